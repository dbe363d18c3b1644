//! The type `Collection`.

use async_graphql::{Context, ID, Object};
use fonds_entity::{
    metadata,
    values::{Capabilities, Country, Url},
};

use super::{
    AnyEntity, Collection, Maybe, Project, Wrapper,
    access::{Access, unless_withheld},
    connection::{EntityOrder, lists},
    dating::Dated,
    filters::MemberFilter,
    find,
    group::Shared,
    member_lists::{Measures, MemberOperations},
    neighbors::Neighbors,
    node::Core,
    owner,
    redacted::Redacted,
    registry::{Facility, Holdings},
    rollups::Rollups,
    version_id,
};
use crate::{
    catalog::{Relation, Result},
    graphql::execution::{Loader, direct},
};

lists!(CollectionLists {
    /// The records among its members. With a client's cache, read a frozen collection through `memberships`.
    records: Record, RecordFilter => Relation::Listed, recursive => Relation::Inside;
    /// The collections among its members. With a client's cache, read a frozen collection through `memberships`.
    collections: Collection, CollectionFilter => Relation::Listed, recursive => Relation::Inside;
    /// The collections that it is a member of.
    parents: Collection, CollectionFilter => Relation::Holding;
    /// The projects that list it.
    projects: Project, ProjectFilter => Relation::Holding;
    /// The umbrella projects that list it.
    umbrella_projects: UmbrellaProject, UmbrellaProjectFilter => Relation::Holding;
});

lists!(MemberLists {
    /// The collections that it is a member of.
    member_of: Collection, CollectionFilter => Relation::Holding;
});

/// A grouping of records, collections or other entities. It lists its members and does not own them.
#[Object(name = "Collection", crate = "direct")]
impl Collection {
    #[graphql(flatten)]
    fn core(&self) -> &Core {
        &self.core
    }

    #[graphql(flatten)]
    fn fields(&self) -> Redacted<'_, metadata::Collection> {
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
    fn lists(&self) -> CollectionLists {
        CollectionLists(Some(self.entity.clone()))
    }

    #[graphql(flatten)]
    fn operations(&self) -> Shared<MemberOperations> {
        Shared(MemberOperations(Some(self.entity.clone())))
    }

    #[graphql(flatten)]
    fn measures(&self) -> Measures<'_> {
        Measures(&self.entity)
    }

    /// One member with the previous and the next, or `null` if it is not in the list.
    async fn neighbors(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the member.")] of: ID,
        #[graphql(desc = "Keep only the members that meet all of these.")] filter: Option<
            Box<MemberFilter>,
        >,
        #[graphql(desc = "How to sort the members.")] order_by: Option<EntityOrder>,
    ) -> Maybe<Neighbors> {
        Box::pin(Neighbors::find(ctx, &self.entity, of, filter, order_by)).await.transpose()
    }

    /// What may be done with it. A rule takes away order, roles and editing by hand.
    async fn capabilities(&self) -> Capabilities {
        self.entity.capabilities()
    }

    /// Whether it is a copy that `freezeCollection` has made.
    async fn is_frozen(&self) -> bool {
        self.entity.is_frozen()
    }

    /// The published collection that it is a frozen copy of, at the version that was frozen.
    #[graphql(
        deprecation = "Use `frozenVersion`. This has the id of the present collection, and overwrites that in a client's cache."
    )]
    async fn frozen_from(&self, ctx: &Context<'_>) -> Maybe<Collection> {
        let (id, version) = self.fields.frozen.as_ref()?.from.as_ref()?;
        find(ctx, id.into(), Some(*version)).await
    }

    /// The version of a published collection that it is a frozen copy of, under the id of that version.
    async fn frozen_version(&self, ctx: &Context<'_>) -> Maybe<Collection> {
        let (id, version) = self.fields.frozen.as_ref()?.from.as_ref()?;
        Box::pin(version_id::find(ctx, id, *version)).await.transpose()
    }

    /// The project or umbrella project that owns it. Without one, it belongs to whoever made it.
    async fn owner(&self, ctx: &Context<'_>) -> Maybe<AnyEntity> {
        owner(ctx, self.entity.owner_key).await
    }

    /// The project that owns it.
    async fn project(&self, ctx: &Context<'_>) -> Maybe<Project> {
        owner(ctx, self.entity.project_key).await
    }

    /// The facility whose institution-wide collection it is.
    async fn facility(&self) -> Option<Facility> {
        Facility::wrap(self.entity.clone())
    }

    /// The objects that its measurements count, or else those of the collections in it.
    async fn holdings(&self, ctx: &Context<'_>) -> Result<Holdings> {
        Loader::of(ctx)?.holdings(Some(&self.entity)).await.map(Holdings)
    }

    /// Its `countries` by ISO 3166-1, each once.
    async fn resolved_countries(&self) -> Vec<Country> {
        Country::all_named(&self.fields.countries)
    }

    /// Where to download it. Withheld from the public unless it is open.
    async fn distribution(&self, ctx: &Context<'_>) -> Maybe<&Url> {
        unless_withheld(ctx, &self.entity, self.fields.distribution.as_ref()).await
    }
}
