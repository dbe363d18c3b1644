//! The type `Batch`.

use async_graphql::{Context, ID, InputObject, MergedObject, Object, SimpleObject};
use fonds_entity::Kind;

use super::{
    DateTime,
    catalog_types::ChangeAction,
    change::Change,
    filters::text,
    numbered::{NumberedConnection, slice},
};
use crate::{
    catalog::{self, Result},
    graphql::execution::Loader,
};

/// Narrows a list of batches. One and the same change must meet `project`, `action` and `kind`.
#[derive(Default, InputObject)]
pub struct BatchFilter {
    /// It has this author.
    author: Option<String>,
    /// It was made at this moment or later.
    since: Option<DateTime>,
    /// It was made before this moment.
    until: Option<DateTime>,
    /// It changes the project with this id, or something that the project owns.
    project: Option<ID>,
    /// It has a change of this sort.
    action: Option<ChangeAction>,
    /// It changes an entity of this kind.
    kind: Option<Kind>,
    /// It undoes the batch with this id.
    undoes: Option<ID>,
}

impl From<BatchFilter> for catalog::BatchFilter {
    fn from(filter: BatchFilter) -> Self {
        Self {
            author: filter.author.map(text),
            project: filter.project.map(text),
            since: filter.since.map(|moment| moment.0),
            until: filter.until.map(|moment| moment.0),
            action: filter.action.map(Into::into),
            kind: filter.kind,
            proposal: None,
            // No batch has the key 0.
            undoes: filter.undoes.map(|id| id.parse().unwrap_or(0)),
        }
    }
}

/// How many changes of each sort a batch has.
#[derive(SimpleObject)]
struct BatchCounts {
    /// New entities, whether as drafts or published at once.
    created: i64,
    /// New versions of entities, also of a collection whose members have changed.
    updated: i64,
    /// Drafts that were published.
    published: i64,
    /// Entities that were withdrawn.
    tombstoned: i64,
    /// Drafts that were deleted.
    deleted: i64,
}

#[derive(Clone)]
pub struct Batch(pub catalog::Batch);

impl Batch {
    async fn as_seen(&self, ctx: &Context<'_>) -> Result<catalog::Batch> {
        Box::pin(catalog::visible_counts(Loader::of(ctx)?.reader(), &self.0)).await
    }
}

/// All that one write has changed: a mutation, an import, an accepted proposal or an undo.
#[Object]
impl Batch {
    /// For `undoBatch`.
    async fn id(&self) -> ID {
        ID(self.0.key.to_string())
    }

    /// The name of a token, `oidc:` and a subject, `command line` or what `--author` gave, or `a visitor`.
    async fn author(&self) -> &str {
        &self.0.author
    }

    /// Who accepted the proposal that it comes from.
    async fn reviewer(&self) -> Option<&str> {
        self.0.reviewer.as_deref()
    }

    /// Why it was made.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// When it was committed.
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.at)
    }

    /// The sum of its `counts`.
    async fn change_count(&self, ctx: &Context<'_>) -> Result<i64> {
        Ok(self.as_seen(ctx).await?.change_count())
    }

    /// How many changes of each sort it has.
    async fn counts(&self, ctx: &Context<'_>) -> Result<BatchCounts> {
        let catalog::Batch { created, updated, published, tombstoned, deleted, .. } =
            self.as_seen(ctx).await?;
        Ok(BatchCounts { created, updated, published, tombstoned, deleted })
    }

    /// How many conflicts `skipConflicts` has left alone, in an undo or an acceptance.
    async fn skipped_conflicts(&self) -> i64 {
        self.0.skipped.unwrap_or(0)
    }

    /// The id of the batch that it undoes.
    async fn undoes(&self) -> Option<ID> {
        self.0.undoes.map(|key| ID(key.to_string()))
    }

    /// The id of the proposal that it comes from.
    async fn proposal_id(&self) -> Option<ID> {
        self.0.proposal_id.clone().map(ID)
    }

    /// Its changes to what the caller sees.
    async fn changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")]
        first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
        #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
        #[graphql(desc = "End before this cursor.")] before: Option<String>,
    ) -> Result<NumberedConnection<BatchChange>> {
        let slice = slice(ctx, [first, last], [after, before])?;
        let listed =
            Box::pin(catalog::list_batch_changes(Loader::of(ctx)?.reader(), &self.0, slice))
                .await?;
        NumberedConnection::new(ctx, slice, listed.map(|change| BatchChange(Change(change))))
    }
}

/// One change in a batch.
#[derive(Clone, MergedObject)]
struct BatchChange(Change);
