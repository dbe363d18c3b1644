//! The type `Dataset`.

use async_graphql::{Context, Object};
use fonds_entity::{metadata, values::Url};

use super::{
    Dataset, Maybe, Project,
    access::{Access, unless_withheld},
    collection::MemberLists,
    group::Shared,
    node::Core,
    required_owner,
    rollups::Rollups,
};
use crate::{
    catalog::{Relation, Result},
    graphql::connection::lists,
};

lists!(DatasetLists {
    /// Its records.
    records: Record, RecordFilter => Relation::Owned;
});

/// A part of a project's records. Each record is in exactly one.
#[Object(name = "Dataset")]
impl Dataset {
    #[graphql(flatten)]
    fn core(&self) -> &Core {
        &self.core
    }

    #[graphql(flatten)]
    fn fields(&self) -> &metadata::Dataset {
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
}
