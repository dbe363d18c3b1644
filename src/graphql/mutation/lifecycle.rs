//! Publishing and deleting drafts.

use async_graphql::{Context, ID, Object, SimpleObject};

use super::{inputs, wrap, writer};
use crate::{catalog::Result, graphql::types::AnyEntity};

/// What a deletion removed.
#[derive(SimpleObject)]
struct Deletion {
    /// The id of the draft, which is free again.
    id: ID,
    /// How many entities were deleted, with those that it owned.
    count: u64,
}

#[derive(Default)]
pub struct LifecycleMutations;

#[Object]
impl LifecycleMutations {
    /// Publishes an entity together with the drafts that it owns, if all meet their profile. Each gets an ARK unless it has a PID.
    async fn publish(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<AnyEntity> {
        let id = inputs::id(id);
        wrap(
            writer(ctx, |reader| reader.catalog.publish(&reader.caller, &id, expected_version))
                .await?,
        )
    }

    /// Deletes a draft. What was once published cannot be deleted.
    async fn delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
        #[graphql(desc = "Also delete the drafts that it owns.")] cascade: Option<bool>,
    ) -> Result<Deletion> {
        let id = inputs::id(id);
        let count = writer(ctx, |reader| {
            reader.catalog.delete(&reader.caller, &id, expected_version, cascade == Some(true))
        })
        .await?;
        Ok(Deletion { id: ID(id), count })
    }
}
