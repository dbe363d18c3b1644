//! The root of all queries.

use async_graphql::{Context, ID, Object};

use super::{
    dois::Dois,
    federation::Federation,
    feed::{ChangeConnection, ChangeFilter},
    forms::Forms,
    harvests::Harvests,
    preview::Previews,
    review::Review,
    search::Search,
    tokens::Tokens,
    worklists::Worklists,
};
use crate::{
    catalog::{FEATURES, Relation, Result},
    graphql::{
        execution::Loader,
        types::{
            AllMembers, AnyEntity, AnyNode, Collection, Dataset, Maybe, Organization, Person,
            Project, Record, UmbrellaProject, Viewer, catalog_types::Features, connection::lists,
            filters::text, find, maybe, registry::Registry, validation::Validations, version_id,
        },
    },
};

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

/// Reading is public. What the caller may not see is absent, from lists, counts and roll-ups alike.
#[Object]
impl Query {
    /// The entity of any kind with this id.
    async fn entity(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(
            desc = "Read it as it was at this version.",
            deprecation = "Use `entityVersion`, which is safe for a client's cache."
        )]
        version: Option<i32>,
    ) -> Maybe<AnyEntity> {
        find(ctx, id, version).await
    }

    /// The same as `entity`, under the name by which Relay fetches an object again.
    async fn node(&self, ctx: &Context<'_>, #[graphql(desc = "Its id.")] id: ID) -> Maybe<AnyNode> {
        find(ctx, id, None).await
    }

    /// An entity with the fields and the members that it had at a version. Its `id` is that of the version, which every look-up takes too.
    async fn entity_version(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the entity.")] id: ID,
        #[graphql(desc = "The number of the version.")] version: i32,
    ) -> Maybe<AnyEntity> {
        Box::pin(version_id::find(ctx, &text(id), version)).await.transpose()
    }

    /// The umbrella project with this id.
    async fn umbrella_project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(
            desc = "Read it as it was at this version.",
            deprecation = "Use `entityVersion`, which is safe for a client's cache."
        )]
        version: Option<i32>,
    ) -> Maybe<UmbrellaProject> {
        find(ctx, id, version).await
    }

    /// The project with this id.
    async fn project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(
            desc = "Read it as it was at this version.",
            deprecation = "Use `entityVersion`, which is safe for a client's cache."
        )]
        version: Option<i32>,
    ) -> Maybe<Project> {
        find(ctx, id, version).await
    }

    /// The project with this shortcode.
    async fn project_by_shortcode(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its shortcode, in any case.")] shortcode: String,
    ) -> Maybe<Project> {
        maybe(async { Loader::of(ctx)?.by_shortcode(text(shortcode)).await }).await
    }

    /// The dataset with this id.
    async fn dataset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(
            desc = "Read it as it was at this version.",
            deprecation = "Use `entityVersion`, which is safe for a client's cache."
        )]
        version: Option<i32>,
    ) -> Maybe<Dataset> {
        find(ctx, id, version).await
    }

    /// The collection with this id.
    async fn collection(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(
            desc = "Read it as it was at this version.",
            deprecation = "Use `entityVersion`, which is safe for a client's cache."
        )]
        version: Option<i32>,
    ) -> Maybe<Collection> {
        find(ctx, id, version).await
    }

    /// The record with this id.
    async fn record(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(
            desc = "Read it as it was at this version.",
            deprecation = "Use `entityVersion`, which is safe for a client's cache."
        )]
        version: Option<i32>,
    ) -> Maybe<Record> {
        find(ctx, id, version).await
    }

    /// The person with this id.
    async fn person(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Their id.")] id: ID,
        #[graphql(
            desc = "Read it as it was at this version.",
            deprecation = "Use `entityVersion`, which is safe for a client's cache."
        )]
        version: Option<i32>,
    ) -> Maybe<Person> {
        find(ctx, id, version).await
    }

    /// The organization with this id.
    async fn organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(
            desc = "Read it as it was at this version.",
            deprecation = "Use `entityVersion`, which is safe for a client's cache."
        )]
        version: Option<i32>,
    ) -> Maybe<Organization> {
        find(ctx, id, version).await
    }

    /// The entity with this id, PID, DOI, Handle, ARK, ORCID or ROR id. Of several with one PID, the highest in the hierarchy.
    #[graphql(name = "resolve")]
    async fn resolve_identifier(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "As a URL, or bare.")] identifier: String,
    ) -> Maybe<AnyEntity> {
        maybe(async { Loader::of(ctx)?.resolve(text(identifier)).await }).await
    }

    /// What has changed, in the order of commits. Follow `endCursor` to miss nothing and see nothing twice.
    async fn changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give: 20 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "Start after this cursor. The default is the beginning.")] after: Option<
            String,
        >,
        #[graphql(desc = "Keep only what meets all of these.")] filter: Option<ChangeFilter>,
    ) -> Result<ChangeConnection> {
        ChangeConnection::read(ctx, first, after, filter).await
    }

    #[graphql(flatten)]
    fn lists(&self) -> RootLists {
        RootLists(None)
    }

    /// Who is asking, or `null` without a token.
    async fn viewer(&self, ctx: &Context<'_>) -> Maybe<Viewer> {
        Loader::of(ctx).map(|loader| Viewer::of(loader.caller())).transpose()
    }

    /// What this service can do with collections.
    async fn collection_features(&self) -> Features {
        Features(FEATURES)
    }

    #[graphql(flatten)]
    fn members(&self) -> AllMembers {
        AllMembers(None)
    }

    #[graphql(flatten)]
    fn previews(&self) -> Previews {
        Previews
    }

    #[graphql(flatten)]
    fn search(&self) -> Search {
        Search
    }

    #[graphql(flatten)]
    fn registry(&self) -> Registry {
        Registry
    }

    #[graphql(flatten)]
    fn validations(&self) -> Validations {
        Validations
    }

    #[graphql(flatten)]
    fn review(&self) -> Review {
        Review
    }

    #[graphql(flatten)]
    fn forms(&self) -> Forms {
        Forms
    }

    #[graphql(flatten)]
    fn harvests(&self) -> Harvests {
        Harvests
    }

    #[graphql(flatten)]
    fn dois(&self) -> Dois {
        Dois
    }

    #[graphql(flatten)]
    fn tokens(&self) -> Tokens {
        Tokens
    }

    #[graphql(flatten)]
    fn worklists(&self) -> Worklists {
        Worklists
    }

    #[graphql(flatten)]
    fn federation(&self) -> Federation {
        Federation
    }
}
