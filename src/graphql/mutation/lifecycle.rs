//! Publishing, deleting, withdrawing and reverting.

use async_graphql::{Context, ID, Object, SimpleObject};
use fonds_entity::values::RelatedPid;

use super::{checked, inputs, wrap, writer};
use crate::{
    catalog::{self, Result, Withdrawal},
    graphql::types::{Agent, AnyEntity, Person},
};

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
            writer(ctx, |reader| {
                catalog::publish(&reader.catalog, &reader.caller, &id, expected_version)
            })
            .await?,
        )
    }

    /// Withdraws a published entity for good. It leaves lists and roll-ups, and its id and PID still find it.
    async fn tombstone(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Why, for its readers.")] reason: String,
        #[graphql(desc = "What replaces it, or what it is a duplicate of.")] related_pids: Option<
            Vec<RelatedPid>,
        >,
        #[graphql(desc = "Also withdraw the published entities that it owns.")] cascade: Option<
            bool,
        >,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<AnyEntity> {
        let faulty = if reason.trim().is_empty() { "reason" } else { "relatedPids" };
        let withdrawal =
            checked(ctx, faulty, Withdrawal::new(&reason, related_pids.unwrap_or_default()))?;
        let id = inputs::id(id);
        wrap(
            writer(ctx, |reader| {
                catalog::tombstone(
                    &reader.catalog,
                    &reader.caller,
                    &id,
                    expected_version,
                    withdrawal,
                    cascade == Some(true),
                )
            })
            .await?,
        )
    }

    /// Makes a new version with the fields and members of an earlier one, and puts a record back into its dataset.
    async fn revert(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "The version to go back to.")] version: i32,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
    ) -> Result<AnyEntity> {
        let id = inputs::id(id);
        wrap(
            writer(ctx, |reader| {
                catalog::revert(&reader.catalog, &reader.caller, &id, version, expected_version)
            })
            .await?,
        )
    }

    /// Moves every reference from a duplicate person or organization to the one that is kept, which it returns. The duplicate becomes a tombstone.
    async fn merge_agents(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the agent to keep.")] keep: ID,
        #[graphql(desc = "The id of the duplicate.")] duplicate: ID,
    ) -> Result<Agent> {
        let (keep, duplicate) = (inputs::id(keep), inputs::id(duplicate));
        wrap(
            writer(ctx, |reader| {
                catalog::merge_agents(&reader.catalog, &reader.caller, &keep, &duplicate)
            })
            .await?,
        )
    }

    /// Erases a person's details, from history too, and leaves a tombstone. It needs an admin, and cannot be undone.
    async fn erase_person(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Their id, which stays.")] id: ID,
        #[graphql(desc = "Why, for the tombstone's readers.")] reason: String,
    ) -> Result<Person> {
        let id = inputs::id(id);
        wrap(
            writer(ctx, |reader| {
                catalog::erase_person(&reader.catalog, &reader.caller, &id, &reason)
            })
            .await?,
        )
    }

    /// Deletes a draft, and with a facility its draft organization. What was once published can only be tombstoned.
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
            catalog::delete(
                &reader.catalog,
                &reader.caller,
                &id,
                expected_version,
                cascade == Some(true),
            )
        })
        .await?;
        Ok(Deletion { id: ID(id), count })
    }
}
