//! Accepts a proposal, or tries that out to learn what is wrong with it.

use std::collections::HashMap;

use fonds_entity::{
    tables::{
        proposal::{self, Status},
        proposal_scope, proposed_edit, reviewed_project,
    },
    text::clean,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::{
    apply::{Applier, Known, Purpose},
    proposals::{Proposal, check_is_reviewer, claim, conclude, own_scopes},
    stored_edit::{LIFECYCLE, MEMBERS, OWNER, StoredEdit, TOMBSTONE, UNREADABLE},
};
use crate::{
    catalog::{
        Error, Result, Subject,
        access::{Caller, Role},
        handle::Catalog,
        model::{BATCH, Key},
        operations::attempts,
        resources::allow_fan_out,
        store::{Compare, Subquery, Wanted},
        write::Write,
    },
    profiles::Finding,
};

/// The author of a batch that comes from a suggestion.
const VISITOR: &str = "a visitor";

#[derive(Default)]
pub struct Acceptance {
    /// None for all edits.
    pub chosen: Option<Vec<Chosen>>,
    pub skips_conflicts: bool,
    pub comment: Option<String>,
    pub expected_version: Option<i32>,
}

pub struct Chosen {
    pub entity_id: String,
    /// None for all.
    pub fields: Option<Vec<String>>,
}

pub async fn accept(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    acceptance: &Acceptance,
) -> Result<Proposal> {
    let accept = |write| accept_in(write, id, acceptance);
    let proposal = attempts(catalog, caller, Wanted::default()).run(accept).await?;
    catalog.store.update_statistics(proposal.edit_count.unsigned_abs()).await;
    Ok(proposal)
}

async fn accept_in(mut write: Write, id: &str, acceptance: &Acceptance) -> Result<Proposal> {
    let proposal = claim(&write, id, &[Status::Open], acceptance.expected_version).await?;
    check_is_reviewer(&write, &proposal).await?;
    let reviewer = write.author();
    let reviewed = reviewed_project::Entity::find().only(reviewed_project::Column::Key);
    let needs_another =
        own_scopes().filter(proposal_scope::Column::ProjectKey.among(reviewed)).exists();
    if proposal.author == reviewer
        && write.db().any(proposal::Entity::find_by_id(id).filter(needs_another)).await?
    {
        return Err(Error::Forbidden(format!(
            "the proposal `{id}` touches a project that requires review, so another than its author must accept it"
        )));
    }
    // What it touches may have moved into such a project since.
    if proposal.author != reviewer {
        write.waive_review();
    }
    write.allow_override(write.viewer().caller.has(Role::Admin).then_some(&proposal.title))?;
    let label = write.label();
    label.author =
        if proposal.author.is_empty() { VISITOR.to_owned() } else { proposal.author.clone() };
    (label.reviewer, label.note, label.proposal) =
        (Some(reviewer.clone()), Some(proposal.title.clone()), Some(id.to_owned()));

    let mut applier = Applier::new(purpose_of(&proposal));
    apply(&mut write, &mut applier, &proposal, acceptance.chosen.as_deref()).await?;
    applier.settle_conflicts(&mut write, acceptance.skips_conflicts)?;
    applier.wrong.into_result(write.view(), &write.profiles()).await?;
    let comment = acceptance.comment.as_deref().and_then(clean);
    let proposal = conclude(&write, id, Status::Accepted, reviewer, comment).await?;
    write.commit().await.map(|()| proposal)
}

fn purpose_of(proposal: &Proposal) -> Purpose {
    if proposal.sources.is_some() { Purpose::Import } else { Purpose::Edits }
}

async fn apply(
    write: &mut Write,
    applier: &mut Applier,
    proposal: &Proposal,
    chosen: Option<&[Chosen]>,
) -> Result<()> {
    allow_fan_out();
    if let Some(sources) = &proposal.sources {
        write.begin_bulk().await?;
        for (key, format, id, envelope) in
            serde_json::from_str::<Vec<(Key, String, String, String)>>(sources)?
        {
            let mut source = write.find_or_create_source(&format, &id).await?;
            write.set_envelope(&mut source, envelope).await?;
            applier.sources.insert(key, source.key);
        }
    }
    let mut unmet = chosen.map(|all| {
        HashMap::<&str, &Chosen>::from_iter(all.iter().map(|one| (&*one.entity_id, one)))
    });
    let mut after = -1;
    loop {
        let rows = proposed_edit::Entity::find()
            .filter(proposed_edit::Column::ProposalId.eq(&proposal.id))
            .filter(proposed_edit::Column::Seq.gt(after))
            .order_by_asc(proposed_edit::Column::Seq)
            .limit(BATCH as u64);
        let rows = rows.all(&write.db()).await?;
        let Some(last) = rows.last() else { break };
        after = last.seq;
        let mut edits = Vec::<StoredEdit>::new();
        for row in rows {
            let mut edit: StoredEdit = serde_json::from_str(&row.body)?;
            match unmet.as_mut().map(|unmet| unmet.remove(&*edit.id)) {
                Some(None) => continue,
                Some(Some(Chosen { fields: Some(fields), .. })) => narrow(&mut edit, fields)?,
                _ => {}
            }
            if edits.last().is_some_and(|last| last.step() != edit.step()) {
                applier.apply(write, std::mem::take(&mut edits), Known::new()).await?;
            }
            edits.push(edit);
        }
        applier.apply(write, edits, Known::new()).await?;
    }
    let unknown = |id: &&str| Err::<(), _>(Error::not_found("edit of", id).about(Subject::id(*id)));
    Error::collect(unmet.iter().flat_map(HashMap::keys).map(unknown))?;
    applier.finish(write).await
}

/// Keeps only some fields. A new entity cannot do without its owner and its lifecycle.
fn narrow(edit: &mut StoredEdit, names: &[String]) -> Result<()> {
    let has = |name: &&String| {
        edit.fields.iter().any(|field| field.name() == *name)
            || [MEMBERS, TOMBSTONE, UNREADABLE].contains(&name.as_str())
    };
    if let Some(name) = names.iter().find(|name| !has(name)) {
        return Err(Error::BadInput(format!(
            "the edit of `{}` has no field `{name:.80}`",
            edit.id
        ))
        .about(Subject::id(&edit.id)));
    }
    let (is_new, count) = (edit.seen.is_none(), edit.fields.len());
    let is_chosen = |name: &str| names.iter().any(|own| own == name);
    edit.fields.retain(|field| {
        is_chosen(field.name()) || is_new && [OWNER, LIFECYCLE].contains(&field.name())
    });
    edit.members.retain(|_| is_chosen(MEMBERS));
    // It then counts as an edit in the catalog, which is no longer as its source has it.
    if edit.fields.len() < count || edit.unreadable.is_some() && !is_chosen(UNREADABLE) {
        edit.provenance.take_if(|_| !is_new);
        edit.provenance.iter_mut().for_each(|own| (own.origin, own.edited) = (None, true));
    }
    Ok(())
}

/// What would keep it from being accepted now, and for an import what its profiles would warn of.
pub async fn proposal_violations(
    catalog: &Catalog,
    caller: &Caller,
    proposal: &Proposal,
) -> Result<Vec<Finding>> {
    if !caller.has(Role::Contributor) || !matches!(proposal.status, Status::Open | Status::Returned)
    {
        return Ok(Vec::new());
    }
    let trial = |mut write: Write| async move {
        write.try_out();
        let mut applier = Applier::new(purpose_of(proposal));
        applier.checks_profiles = true;
        let outcomes = match apply(&mut write, &mut applier, proposal, None).await {
            Ok(()) => [
                applier.check_conflicts(),
                applier.wrong.into_result(write.view(), &write.profiles()).await,
            ],
            Err(Error::Forbidden(message)) => [Err(Error::Conflict(message)), Ok(())],
            refused => [refused, Ok(())],
        };
        match Error::collect(
            outcomes.map(|outcome| outcome.map_err(|error| error.about(Subject::Whole))),
        ) {
            Err(Error::Invalid { faults, .. }) => {
                Ok(faults.into_iter().map(|fault| fault.finding).collect())
            }
            outcome => outcome.map(|_| Vec::new()),
        }
    };
    attempts(catalog, caller, Wanted::default()).for_proposal().run(trial).await
}
