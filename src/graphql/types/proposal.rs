//! The type `Proposal`, and its diff.

use std::sync::Arc;

use async_graphql::{Context, ID, InputObject, Object};
use fonds_entity::{Kind, tables::proposal::Status};
use serde_json::Value;

use super::{
    DateTime, Maybe, as_patch,
    batch::Batch,
    filters::text,
    numbered::{NumberedConnection, cursor, slice},
    validation::Finding,
};
use crate::{
    catalog::{self, Result, ShownEdit, ShownField, Slice},
    formats::JsonShape,
    graphql::execution::Loader,
};

/// Narrows a list of proposals.
#[derive(Default, InputObject)]
pub struct ProposalFilter {
    /// It has this id.
    id: Option<ID>,
    /// It stands here.
    status: Option<Status>,
    /// It has this author. An empty text selects the visitors' suggestions.
    author: Option<String>,
    /// It touches the project with this id, or something that the project owns.
    project: Option<ID>,
}

impl From<ProposalFilter> for catalog::ProposalFilter {
    fn from(ProposalFilter { id, status, author, project }: ProposalFilter) -> Self {
        Self { id: id.map(text), status, author: author.map(text), project: project.map(text) }
    }
}

#[derive(Clone)]
pub struct Proposal(pub catalog::Proposal);

/// Edits that are not applied until an editor accepts them. Only its author and the editors of all that it touches see it.
#[Object]
impl Proposal {
    /// Its id.
    async fn id(&self) -> ID {
        ID(self.0.id.clone())
    }

    /// What it is about. It becomes the note of its batch.
    async fn title(&self) -> &str {
        &self.0.title
    }

    /// Where it stands.
    async fn status(&self) -> Status {
        self.0.status
    }

    /// Who made it, or `null` for a visitor's suggestion.
    async fn author(&self) -> Option<&str> {
        Some(self.0.author.as_str()).filter(|name| !name.is_empty())
    }

    /// Who last accepted, rejected or returned it.
    async fn reviewer(&self) -> Option<&str> {
        self.0.reviewer.as_deref()
    }

    /// What the reviewer said.
    async fn comment(&self) -> Option<&str> {
        self.0.comment.as_deref()
    }

    /// It starts at 1, and rises when its author amends it.
    async fn version(&self) -> i32 {
        self.0.version
    }

    /// When it was made.
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.created_at)
    }

    /// When it was last amended or reviewed.
    async fn updated_at(&self) -> DateTime {
        DateTime(self.0.updated_at)
    }

    /// For the argument `after` of the subscription `proposalChanged`.
    async fn cursor(&self) -> String {
        cursor(self.0.change_number)
    }

    /// The batch that its acceptance has made, if that changed anything.
    async fn batch(&self, ctx: &Context<'_>) -> Maybe<Batch> {
        if self.0.status != Status::Accepted {
            return None;
        }
        let filter =
            catalog::BatchFilter { proposal: Some(self.0.id.clone()), ..Default::default() };
        let one = Slice { after: None, before: None, size: 1, from_end: false, counts: false };
        let found =
            async { Box::pin(catalog::list_batches(Loader::of(ctx)?.reader(), filter, one)).await };
        found.await.map(|mut listed| listed.items.pop().map(|(_, batch)| Batch(batch))).transpose()
    }

    /// What it would change, with an item for each entity.
    async fn edits(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")]
        first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
        #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
        #[graphql(desc = "End before this cursor.")] before: Option<String>,
    ) -> Result<NumberedConnection<ProposedEdit>> {
        let (loader, slice) = (Loader::of(ctx)?, slice(ctx, [first, last], [after, before])?);
        let listed =
            Box::pin(catalog::list_proposed_edits(loader.reader(), &self.0, slice)).await?;
        for (_, edit) in &listed.items {
            loader.response_limit.take_stored(1, JsonShape::of(&serde_json::to_vec(edit)?))?;
        }
        NumberedConnection::new(ctx, slice, listed.map(|edit| ProposedEdit(Arc::new(edit))))
    }

    /// Its conflicts, and what it would make entities lack for their profiles. This tries all of it out, so ask for one proposal at a time.
    async fn violations(&self, ctx: &Context<'_>) -> Result<Vec<Finding>> {
        let reader = Loader::of(ctx)?.reader();
        let findings =
            Box::pin(catalog::proposal_violations(&reader.catalog, &reader.caller, &self.0))
                .await?;
        Ok(findings.into_iter().map(Finding).collect())
    }
}

#[derive(Clone)]
pub(super) struct ProposedEdit(pub Arc<ShownEdit>);

/// What a proposal or a dry run would do to one entity.
#[Object]
impl ProposedEdit {
    /// The id of the entity.
    async fn entity_id(&self) -> ID {
        ID(self.0.entity_id.clone())
    }

    /// Its kind.
    async fn kind(&self) -> Kind {
        self.0.kind
    }

    /// Whether the proposal creates it.
    async fn is_new(&self) -> bool {
        self.0.is_new
    }

    /// The proposed values as a patch, for `amendProposal`. It is `null` if the edit changes more than fields. A new entity's `owner` and `lifecycle` are left out.
    async fn as_patch(&self, ctx: &Context<'_>) -> Option<Value> {
        let is_given_apart = |field: &str| self.0.is_new && ["owner", "lifecycle"].contains(&field);
        let changes = self.0.fields.iter().filter(|change| !is_given_apart(&change.field));
        as_patch::of_changes(&ctx.schema_env.registry, self.0.kind, &Vec::from_iter(changes))
    }

    /// The fields that would change.
    async fn fields(&self) -> Vec<FieldChange<'_>> {
        self.0.fields.iter().map(FieldChange).collect()
    }
}

struct FieldChange<'a>(&'a ShownField);

/// A field with the value that the author of a proposal saw, and the proposed one.
#[Object]
impl FieldChange<'_> {
    /// Its name, or one of `owner`, `lifecycle`, `tombstone`, `members`, and `unreadable` for what a file has that fonds cannot read and shows as text.
    async fn field(&self) -> &str {
        &self.0.field
    }

    /// The value that the author saw. For `members`, those that would leave or change.
    async fn before(&self) -> Option<&Value> {
        Some(&self.0.before).filter(|value| !value.is_null())
    }

    /// The proposed value. For `members`, those that would join or change.
    async fn after(&self) -> Option<&Value> {
        Some(&self.0.after).filter(|value| !value.is_null())
    }

    /// Whether the field has got a third value since, or the entity can no longer be changed so.
    async fn has_conflict(&self) -> bool {
        self.0.has_conflict
    }
}
