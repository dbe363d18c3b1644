//! The type `Dataset`.

use async_graphql::{Context, Object};
use fonds_entity::{
    Kind, metadata,
    values::{Date, Distribution, Period, Url},
};

use super::{
    Agent, Dataset, Maybe, Organization, Project,
    access::{Access, links_are_withheld, unless_withheld},
    collection::MemberLists,
    connection::lists,
    contact::{self, Contact},
    dating::Dated,
    first_referred,
    group::Shared,
    maybe,
    node::Core,
    redacted::Redacted,
    referred, required_owner,
    rollups::Rollups,
};
use crate::{
    catalog::{Listing, Relation, Result},
    graphql::execution::{Loader, direct},
};

lists!(DatasetLists {
    /// Its records.
    records: Record, RecordFilter => Relation::Owned;
    /// The datasets of its catalog whose `isPartOf` names it.
    parts: Dataset, DatasetFilter => Relation::Parts;
});

/// A part of a project's records. Each record is in exactly one.
#[Object(name = "Dataset", crate = "direct")]
impl Dataset {
    #[graphql(flatten)]
    fn core(&self) -> &Core {
        &self.core
    }

    #[graphql(flatten)]
    fn fields(&self) -> Redacted<'_, metadata::Dataset> {
        Redacted::of(&self.core)
    }

    #[graphql(flatten)]
    fn dated(&self) -> Dated<'_> {
        Dated(&self.core)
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
    fn lists(&self) -> DatasetLists {
        DatasetLists(Some(self.entity.clone()))
    }

    #[graphql(flatten)]
    fn membership(&self) -> Shared<MemberLists> {
        Shared(MemberLists(Some(self.entity.clone())))
    }

    /// The project that owns it.
    async fn project(&self, ctx: &Context<'_>) -> Result<Project> {
        required_owner(ctx, self.entity.project_key).await
    }

    /// Where to download it. Withheld from the public unless it is open.
    async fn distribution(&self, ctx: &Context<'_>) -> Maybe<&Url> {
        unless_withheld(ctx, &self.entity, self.fields.distribution.as_ref()).await
    }

    /// The ways to get it, as its catalog lists them.
    async fn distributions(&self, ctx: &Context<'_>) -> Result<Vec<Distribution>> {
        let mut all =
            self.redacted::<metadata::Dataset>(ctx).await?.offering.distributions.to_vec();
        if !all.is_empty() && links_are_withheld(ctx, &self.entity).await? {
            all.iter_mut().for_each(Distribution::remove_links);
        }
        Ok(all)
    }

    /// `datePublished`, or what its catalog has in place of a date.
    async fn issued(&self, ctx: &Context<'_>) -> Maybe<&str> {
        let own = self.redacted::<metadata::Dataset>(ctx).await;
        own.map(|own| {
            own.offering.issued.as_deref().or(own.date_published.as_ref().map(Date::as_str))
        })
        .transpose()
    }

    /// `dateModified`, or what its catalog has in place of a date, such as `R/P1D`.
    async fn modified(&self, ctx: &Context<'_>) -> Maybe<&str> {
        let own = self.redacted::<metadata::Dataset>(ctx).await;
        own.map(|own| {
            own.offering.modified.as_deref().or(own.date_modified.as_ref().map(Date::as_str))
        })
        .transpose()
    }

    /// The start and end of `temporal`, where that can be read.
    async fn period(&self) -> Option<Period> {
        Period::read(self.fields.offering.temporal.as_deref()?)
    }

    /// The dataset that `isPartOf` names.
    async fn part_of(&self, ctx: &Context<'_>) -> Maybe<Dataset> {
        self.fields.offering.is_part_of.as_ref()?;
        let listing = Listing::new(Some(Kind::Dataset), Relation::Whole);
        maybe(async { Loader::of(ctx)?.first(listing, &self.entity).await }).await
    }

    /// The organizations that publish it. Each has its `parent`.
    async fn publishers(&self, ctx: &Context<'_>) -> Result<Vec<Organization>> {
        referred(ctx, &self.fields.offering.publishers).await
    }

    /// The first of `publishers`.
    async fn publisher(&self, ctx: &Context<'_>) -> Maybe<Organization> {
        first_referred(ctx, &self.fields.offering.publishers).await
    }

    /// Whom to contact, each with a role and an organization.
    async fn contacts(&self, ctx: &Context<'_>) -> Result<Vec<Contact<'_>>> {
        let fields = self.core.redacted::<metadata::Dataset>(ctx).await?;
        Ok(fields.catalogued.contacts.iter().map(Contact).collect())
    }

    /// The agents of `contacts`.
    async fn contact_points(&self, ctx: &Context<'_>) -> Result<Vec<Agent>> {
        referred(ctx, &Vec::from_iter(contact::agents(&self.fields.catalogued.contacts))).await
    }
}
