//! The type `Project`.

use async_graphql::{Context, Object};
use fonds_entity::{Kind, metadata, values::Reference};

use super::{
    Agent, Maybe, Organization, Project, UmbrellaProject,
    access::Access,
    collection::MemberLists,
    connection::lists,
    contact::{self, Contact},
    first_referred,
    group::Shared,
    maybe,
    node::Core,
    referred,
    rollups::Rollups,
    validation::{Report, validate_stored},
    values::Grant,
};
use crate::{
    catalog::{self, Listing, Relation, Result},
    graphql::execution::{Loader, direct},
};

lists!(ProjectLists {
    /// Its datasets.
    datasets: Dataset, DatasetFilter => Relation::Owned;
    /// The collections that it lists, which are usually its outermost ones.
    collections: Collection, CollectionFilter => Relation::Listed, recursive => Relation::Inside;
    /// The collections that it owns, listed or not.
    owned_collections: Collection, CollectionFilter => Relation::Owned;
    /// The records of all its datasets.
    records: Record, RecordFilter => Relation::InProject;
});

/// A research project. It owns its datasets, their records, and its collections.
#[Object(name = "Project", crate = "direct")]
impl Project {
    #[graphql(flatten)]
    fn core(&self) -> &Core {
        &self.core
    }

    #[graphql(flatten)]
    fn fields(&self) -> &metadata::Project {
        &self.fields
    }

    #[graphql(flatten)]
    fn access(&self) -> Access<'_> {
        Access(&self.entity)
    }

    #[graphql(flatten)]
    fn rollups(&self) -> Shared<Rollups<'_>> {
        Shared(Rollups(&self.entity))
    }

    #[graphql(flatten)]
    fn lists(&self) -> ProjectLists {
        ProjectLists(Some(self.entity.clone()))
    }

    #[graphql(flatten)]
    fn membership(&self) -> Shared<MemberLists> {
        Shared(MemberLists(Some(self.entity.clone())))
    }

    /// The umbrella project that it is part of.
    async fn umbrella_project(&self, ctx: &Context<'_>) -> Maybe<UmbrellaProject> {
        let listing = Listing::new(Some(Kind::UmbrellaProject), Relation::Holding);
        maybe(async { Loader::of(ctx)?.first(listing, &self.entity).await }).await
    }

    /// What it and all that it owns, drafts too, still lack for a profile. It is for its editors, and reads all its records.
    async fn report(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The name of the profile. The default is each entity's own.")]
        profile: Option<String>,
    ) -> Maybe<Report> {
        Some(validate_stored(ctx, &self.entity.id, profile, true).await)
    }

    /// Whether its editors too must propose their changes. It is `false` for a caller who may not propose.
    async fn requires_review(&self, ctx: &Context<'_>) -> Result<bool> {
        Box::pin(catalog::requires_review(Loader::of(ctx)?.reader(), &self.entity)).await
    }

    /// Whether its datasets and frozen collections get DOIs by themselves. It is `false` for a caller who is no editor.
    async fn registers_dois(&self, ctx: &Context<'_>) -> Result<bool> {
        Box::pin(catalog::has_automatic_dois(Loader::of(ctx)?.reader(), &self.entity)).await
    }

    /// Its grants.
    async fn grants(&self) -> Vec<Grant<'_>> {
        self.fields.grants.iter().map(Grant).collect()
    }

    /// Who funds it: those that it names, and those who gave its grants.
    async fn funders(&self, ctx: &Context<'_>) -> Result<Vec<Agent>> {
        let of_grants = self.fields.grants.iter().flat_map(|grant| grant.funders.iter());
        let funders: Vec<_> = self.fields.funders.iter().chain(of_grants).cloned().collect();
        referred(ctx, &funders).await
    }

    /// Whom to contact: those that it names, and those of its `contacts`.
    async fn contact_points(&self, ctx: &Context<'_>) -> Result<Vec<Agent>> {
        referred(ctx, &self.contact_ids()).await
    }

    /// The first of `contactPoints`.
    async fn contact_point(&self, ctx: &Context<'_>) -> Maybe<Agent> {
        first_referred(ctx, &self.contact_ids()).await
    }

    /// The contacts of its catalog, each with a role and an organization.
    async fn contacts(&self) -> Vec<Contact<'_>> {
        self.fields.catalogued.contacts.iter().map(Contact).collect()
    }

    /// The organizations that take part in it.
    async fn participating_organizations(&self, ctx: &Context<'_>) -> Result<Vec<Organization>> {
        referred(ctx, &self.fields.participating_organizations).await
    }
}

impl Project {
    fn contact_ids(&self) -> Vec<Reference> {
        self.fields
            .contact_points
            .iter()
            .cloned()
            .chain(contact::agents(&self.fields.catalogued.contacts))
            .collect()
    }
}
