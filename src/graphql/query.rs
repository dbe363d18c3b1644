//! The root of all queries.

use async_graphql::{Context, ID, Object};
use fonds_entity::{Kind, text::clean};

use super::{
    connection::lists,
    loader::Loader,
    types::{
        AnyEntity, Collection, Dataset, Maybe, Organization, Person, Project, Record,
        UmbrellaProject, Wrapper, maybe,
    },
};
use crate::catalog::{Condition, Listing, Relation};

pub struct Query;

lists!(RootLists {
    /// All umbrella projects.
    umbrella_projects: UmbrellaProject, UmbrellaProjectFilter => Relation::All;
    /// All projects.
    projects: Project, ProjectFilter => Relation::All;
    /// All datasets.
    datasets: Dataset, DatasetFilter => Relation::All;
    /// All collections, the nested ones too.
    collections: Collection, CollectionFilter => Relation::All;
    /// All records.
    records: Record, RecordFilter => Relation::All;
    /// All persons.
    persons: Person, PersonFilter => Relation::All;
    /// All organizations.
    organizations: Organization, OrganizationFilter => Relation::All;
});

async fn find<T: Wrapper>(ctx: &Context<'_>, id: ID) -> Maybe<T> {
    maybe(async { Loader::of(ctx)?.by_id(&clean(&id).unwrap_or_default()).await }).await
}

/// Reading is public. What the caller may not see is absent, from lists, counts and roll-ups alike.
#[Object]
impl Query {
    /// The entity of any kind with this id.
    async fn entity(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Maybe<AnyEntity> {
        find(ctx, id).await
    }

    /// The umbrella project with this id.
    async fn umbrella_project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Maybe<UmbrellaProject> {
        find(ctx, id).await
    }

    /// The project with this id.
    async fn project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Maybe<Project> {
        find(ctx, id).await
    }

    /// The project with this shortcode.
    async fn project_by_shortcode(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its shortcode, in any case.")] shortcode: String,
    ) -> Maybe<Project> {
        let conditions = vec![Condition::Shortcode(clean(&shortcode).unwrap_or_default())];
        let listing = Listing { conditions, ..Listing::new(Some(Kind::Project), Relation::All) };
        maybe(async { Loader::of(ctx)?.first(listing, 0).await }).await
    }

    /// The dataset with this id.
    async fn dataset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Maybe<Dataset> {
        find(ctx, id).await
    }

    /// The collection with this id.
    async fn collection(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Maybe<Collection> {
        find(ctx, id).await
    }

    /// The record with this id.
    async fn record(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Maybe<Record> {
        find(ctx, id).await
    }

    /// The person with this id.
    async fn person(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Their id.")] id: ID,
    ) -> Maybe<Person> {
        find(ctx, id).await
    }

    /// The organization with this id.
    async fn organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Maybe<Organization> {
        find(ctx, id).await
    }

    #[graphql(flatten)]
    fn lists(&self) -> RootLists {
        RootLists(None)
    }
}
