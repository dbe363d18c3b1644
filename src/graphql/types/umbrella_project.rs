//! The type `UmbrellaProject`.

use async_graphql::{Context, Object};
use fonds_entity::metadata;

use super::{
    Agent, Maybe, Organization, UmbrellaProject, access::how_to_cite, collection::MemberLists,
    connection::lists, first_referred, group::Shared, node::Core, referred, rollups::Rollups,
};
use crate::{
    catalog::{Relation, Result},
    graphql::execution::direct,
};

lists!(UmbrellaProjectLists {
    /// Its projects.
    projects: Project, ProjectFilter => Relation::Listed;
    /// The collections that it lists.
    collections: Collection, CollectionFilter => Relation::Listed, recursive => Relation::Inside;
    /// The collections that it owns, listed or not.
    owned_collections: Collection, CollectionFilter => Relation::Owned;
    /// The datasets of its projects and collections.
    datasets: Dataset, DatasetFilter => Relation::Inside;
    /// The records of its projects and collections, each once.
    records: Record, RecordFilter => Relation::Inside;
});

/// A long-lived initiative that gathers projects.
#[Object(name = "UmbrellaProject", crate = "direct")]
impl UmbrellaProject {
    #[graphql(flatten)]
    fn core(&self) -> &Core {
        &self.core
    }

    #[graphql(flatten)]
    fn fields(&self) -> &metadata::UmbrellaProject {
        &self.fields
    }

    #[graphql(flatten)]
    fn rollups(&self) -> Shared<Rollups<'_>> {
        Shared(Rollups(&self.entity))
    }

    #[graphql(flatten)]
    fn lists(&self) -> UmbrellaProjectLists {
        UmbrellaProjectLists(Some(self.entity.clone()))
    }

    #[graphql(flatten)]
    fn membership(&self) -> Shared<MemberLists> {
        Shared(MemberLists(Some(self.entity.clone())))
    }

    /// How to cite it: the given citation with whatever that lacks, or else a generated one. It ends in a URL that leads to it.
    async fn how_to_cite(&self, ctx: &Context<'_>) -> Maybe<String> {
        how_to_cite(ctx, &self.entity).await
    }

    /// The citation that it was given, if any.
    async fn declared_how_to_cite(&self) -> Option<&str> {
        self.entity.metadata.usage.how_to_cite.as_deref()
    }

    /// Whom to contact.
    async fn contact_points(&self, ctx: &Context<'_>) -> Result<Vec<Agent>> {
        referred(ctx, &self.fields.contact_points).await
    }

    /// The first of `contactPoints`.
    async fn contact_point(&self, ctx: &Context<'_>) -> Maybe<Agent> {
        first_referred(ctx, &self.fields.contact_points).await
    }

    /// The organizations that carry it.
    async fn institutional_partners(&self, ctx: &Context<'_>) -> Result<Vec<Organization>> {
        referred(ctx, &self.fields.institutional_partners).await
    }
}
