//! Proposing, reviewing and undoing.

use async_graphql::{Context, ID, InputObject, Object};
use fonds_entity::{tables::proposal::Status, text::clean};

use super::{
    input_path, inputs,
    proposed_edits::{ProposedEditInput, operations},
    wrap, writer,
};
use crate::{
    catalog::{self, Acceptance, Chosen, Result},
    graphql::types::{AnyEntity, Project, batch::Batch, proposal::Proposal},
};

/// One of a proposal's edits, or a part of it.
#[derive(InputObject)]
struct ChosenEdit {
    /// The id of its entity.
    entity_id: ID,
    /// The names of the fields to accept. The default is all.
    fields: Option<Vec<String>>,
}

async fn decline(ctx: &Context<'_>, id: ID, status: Status, text: &str) -> Result<Proposal> {
    let id = inputs::id(id);
    writer(ctx, |reader| catalog::decline(&reader.catalog, &reader.caller, &id, status, text))
        .await
        .map(Proposal)
}

#[derive(Default)]
pub struct ReviewMutations;

#[Object]
impl ReviewMutations {
    /// Puts back what a batch has changed, as a new batch. That is `null` if nothing was left to put back.
    async fn undo_batch(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the batch.")] id: ID,
        #[graphql(
            desc = "Leave alone what has been changed again since. Without this, any such conflict refuses the undo."
        )]
        skip_conflicts: Option<bool>,
        #[graphql(desc = "Why.")] note: Option<String>,
    ) -> Result<Option<Batch>> {
        let (id, note) = (inputs::id(id), note.as_deref().and_then(clean));
        let undo = writer(ctx, |reader| {
            catalog::undo(
                &reader.catalog,
                &reader.caller,
                &id,
                skip_conflicts == Some(true),
                note.as_deref(),
            )
        });
        Ok(undo.await?.batch.map(Batch))
    }

    /// Stores edits for an editor to accept. It needs the role `contributor`, unless the server takes suggestions.
    async fn propose(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What it is about.")] title: String,
        #[graphql(desc = "In order. One may name what an earlier one creates.")] edits: Vec<
            ProposedEditInput,
        >,
    ) -> Result<Proposal> {
        let operations = operations(edits).map_err(|error| input_path::locate(ctx, error))?;
        writer(ctx, |reader| catalog::propose(&reader.catalog, &reader.caller, &title, &operations))
            .await
            .map(Proposal)
    }

    /// For its author: replaces the edits of a proposal that is open or returned, and hands it in again.
    async fn amend_proposal(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "A new title.")] title: Option<String>,
        #[graphql(desc = "All of its edits, as for `propose`.")] edits: Vec<ProposedEditInput>,
    ) -> Result<Proposal> {
        let (id, operations) =
            (inputs::id(id), operations(edits).map_err(|error| input_path::locate(ctx, error))?);
        writer(ctx, |reader| {
            catalog::amend(&reader.catalog, &reader.caller, &id, title.as_deref(), &operations)
        })
        .await
        .map(Proposal)
    }

    /// Applies a proposal as one batch, with the rights of the caller and the profiles as they are now.
    async fn accept_proposal(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Accept only these edits, and drop the others.")] only: Option<
            Vec<ChosenEdit>,
        >,
        #[graphql(
            desc = "Leave out the fields that have a conflict. Without this, any conflict refuses the acceptance."
        )]
        skip_conflicts: Option<bool>,
        #[graphql(desc = "For its author.")] comment: Option<String>,
        #[graphql(
            desc = "Refuse unless the proposal is at this version, so that nothing unread is accepted."
        )]
        expected_version: Option<i32>,
    ) -> Result<Proposal> {
        let chosen =
            |ChosenEdit { entity_id, fields }| Chosen { entity_id: inputs::id(entity_id), fields };
        let acceptance = Acceptance {
            chosen: only.map(|all| all.into_iter().map(chosen).collect()),
            skips_conflicts: skip_conflicts == Some(true),
            comment,
            expected_version,
        };
        let id = inputs::id(id);
        writer(ctx, |reader| catalog::accept(&reader.catalog, &reader.caller, &id, &acceptance))
            .await
            .map(Proposal)
    }

    /// Closes a proposal without applying it. Its author may do this too.
    async fn reject_proposal(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "Why, for its author.")] reason: String,
    ) -> Result<Proposal> {
        decline(ctx, id, Status::Rejected, &reason).await
    }

    /// Gives a proposal back to its author to amend.
    async fn return_proposal(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
        #[graphql(desc = "What to amend.")] comment: String,
    ) -> Result<Proposal> {
        decline(ctx, id, Status::Returned, &comment).await
    }

    /// For an admin: makes a project's editors propose their changes, for another editor to accept.
    async fn require_review(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the project.")] project: ID,
        #[graphql(desc = "`false` ends it.")] required: Option<bool>,
    ) -> Result<Project> {
        let id = inputs::id(project);
        wrap(
            writer(ctx, |reader| {
                catalog::require_review(
                    &reader.catalog,
                    &reader.caller,
                    &id,
                    required != Some(false),
                )
            })
            .await?,
        )
    }

    /// For an admin: keeps one earlier version of an entity from the public.
    async fn withhold_version(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the entity.")] id: ID,
        #[graphql(desc = "The number of the version.")] version: i32,
        #[graphql(desc = "`false` shows it again.")] withheld: Option<bool>,
    ) -> Result<AnyEntity> {
        let id = inputs::id(id);
        wrap(
            writer(ctx, |reader| {
                catalog::withhold_version(
                    &reader.catalog,
                    &reader.caller,
                    &id,
                    version,
                    withheld != Some(false),
                )
            })
            .await?,
        )
    }
}
