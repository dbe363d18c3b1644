//! Makes a proposal: tries its operations out, rolls them back, and stores the edits that they came to.

use std::{
    fs::File,
    io::{BufRead, BufReader},
};

use fonds_entity::{
    tables::{
        proposal::{self, Status},
        proposal_scope, proposed_edit,
    },
    text::clean,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};

use super::{
    capture::{Captured, capture},
    proposals::{Proposal, claim},
    slice,
    stored_edit::StoredEdit,
};
use crate::catalog::{
    Error, Result, Subject,
    access::{Caller, Role},
    handle::Catalog,
    model::{BATCH, BATCH_BYTES, Checkpoint, mint_id},
    operations::{
        BulkEdit, Edit, Target, Withdrawal, attempts, publish_within, store_bulk_edit, store_edits,
        tombstone_within,
    },
    resources::allow_fan_out,
    settings::SuggestionLimits,
    store::{Db, Wanted},
    validation::Violations,
    write::{JobResult, Write},
};

const MAX_TITLE_BYTES: usize = 1000;
const HOUR: i64 = 3_600_000;

/// What a mutation would do.
#[derive(Clone)]
pub enum ProposedOperation {
    Edit(Box<Edit>),
    BulkEdit(Box<BulkEdit>),
    Publish { id: String, expected_version: Option<i32> },
    Tombstone { id: String, expected_version: Option<i32>, withdrawal: Withdrawal, cascade: bool },
}

impl ProposedOperation {
    /// Whether it only changes fields of something that is there.
    fn is_correction(&self) -> bool {
        let Self::Edit(edit) = self else { return false };
        matches!(edit.target, Target::Existing { .. })
            && edit.owner.is_none()
            && edit.umbrella.is_none()
            && edit.members.is_empty()
    }

    async fn run(self, write: &mut Write, wrong: &mut Violations) -> Result<()> {
        match self {
            Self::Edit(edit) => store_edits(write, vec![*edit], wrong).await.map(drop),
            Self::BulkEdit(bulk) => {
                store_bulk_edit(write, &bulk, Violations::without_profiles).await
            }
            Self::Publish { id, expected_version } => {
                publish_within(write, &id, expected_version, wrong).await.map(drop)
            }
            Self::Tombstone { id, expected_version, withdrawal, cascade } => {
                tombstone_within(write, &id, expected_version, withdrawal, cascade).await.map(drop)
            }
        }
    }
}

/// A caller without the role for it makes a suggestion, where those are allowed.
pub async fn propose(
    catalog: &Catalog,
    caller: &Caller,
    title: &str,
    operations: &[ProposedOperation],
) -> Result<Proposal> {
    match catalog.settings.suggestions {
        Some(limits) if !caller.has(Role::Contributor) => {
            if !operations.iter().all(ProposedOperation::is_correction) {
                return Err(Error::Forbidden(
                    "a suggestion can only change the fields of what is public".to_owned(),
                ));
            }
            // Before the trial too, so that a flood takes no locks.
            check_room(catalog.store.db(), limits, catalog.now().as_millisecond()).await?;
        }
        _ => caller.require(Role::Contributor)?,
    }
    let captured = try_out(catalog, caller, operations).await?;
    store_proposal(catalog, caller, title, None, &captured, None).await
}

/// Gives it other edits, and hands it in again.
pub async fn amend(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    title: Option<&str>,
    operations: &[ProposedOperation],
) -> Result<Proposal> {
    caller.require(Role::Contributor)?;
    let captured = try_out(catalog, caller, operations).await?;
    store_proposal(catalog, caller, title.unwrap_or_default(), Some(id), &captured, None).await
}

async fn try_out(
    catalog: &Catalog,
    caller: &Caller,
    operations: &[ProposedOperation],
) -> Result<Captured> {
    let trial = |mut write: Write| async move {
        write.try_out();
        let mut refusals = Vec::new();
        for (index, operation) in operations.iter().cloned().enumerate() {
            let mut wrong = Violations::without_profiles();
            let outcome = match Box::pin(operation.run(&mut write, &mut wrong)).await {
                Ok(()) => wrong.into_result(write.view(), &write.profiles()).await,
                refused => refused,
            };
            refusals.push(outcome.map_err(|error| error.about(Subject::Whole).in_edit(index)));
            // Later operations may depend on this one, and what is half done would mislead them.
            if refusals.last().is_some_and(Result::is_err) {
                break;
            }
        }
        Error::collect(refusals)?;
        capture(catalog, &mut write).await
    };
    attempts(catalog, caller, Wanted::default()).for_proposal().run(trial).await
}

/// With `amended`, it takes the place of that proposal, whose title stays unless one is given.
pub async fn store_proposal(
    catalog: &Catalog,
    caller: &Caller,
    title: &str,
    amended: Option<&str>,
    captured: &Captured,
    job: Option<&JobResult>,
) -> Result<Proposal> {
    let limits = catalog.settings.suggestions.filter(|_| !caller.has(Role::Contributor));
    match limits {
        Some(limits) if title.len() + new_bytes(captured)? > limits.bytes => {
            return Err(Error::LimitExceeded(format!(
                "a suggestion may have {} bytes: shorten it, or raise --max-suggestion-bytes",
                limits.bytes
            )));
        }
        // A visitor is not told, since that would confirm a guess at what is withheld.
        None if captured.shown == 0 => {
            return Err(Error::BadInput("the edits would change nothing".to_owned()));
        }
        _ => {}
    }
    let store = |mut write: Write| async move {
        let (db, now) = (write.db(), write.now());
        let earlier = match amended {
            Some(id) => Some(take_back(&write, id).await?),
            None => None,
        };
        let title = clean(title)
            .or_else(|| Some(earlier.as_ref()?.title.clone()))
            .filter(|title| title.len() <= MAX_TITLE_BYTES);
        let title = title.ok_or_else(|| {
            Error::BadInput(format!("give the proposal a title of up to {MAX_TITLE_BYTES} bytes"))
                .about(Subject::Argument("title"))
        })?;
        let id = earlier.as_ref().map_or_else(mint_id, |earlier| Ok(earlier.id.clone()))?;
        insert_edits(&write, &id, captured).await?;
        let scope = |&(project_key, dataset_key): &_| proposal_scope::Model {
            proposal_id: id.clone(),
            project_key,
            dataset_key,
        };
        db.insert(captured.scopes.iter().map(scope).collect()).await?;

        let change_number = Checkpoint::ProposalChanges.increment(db).await?;
        if let Some(limits) = limits {
            check_room(db, limits, now).await?;
        }
        let proposal = Proposal {
            id,
            number: earlier.as_ref().map_or(change_number, |earlier| earlier.number),
            change_number,
            version: earlier.as_ref().map_or(1, |earlier| earlier.version.saturating_add(1)),
            status: Status::Open,
            title,
            author: if limits.is_some() { String::new() } else { write.author() },
            reviewer: earlier.as_ref().and_then(|earlier| earlier.reviewer.clone()),
            comment: earlier.as_ref().and_then(|earlier| earlier.comment.clone()),
            created_at: earlier.as_ref().map_or(now, |earlier| earlier.created_at),
            updated_at: now,
            edit_count: captured.shown,
            sources: (!captured.sources.is_empty())
                .then(|| serde_json::to_string(&captured.sources))
                .transpose()?,
            needs_mfa: captured.needs_mfa,
        };
        db.insert(vec![proposal.clone()]).await?;
        write.complete_job(
            job.map(|job| JobResult { proposal: Some(proposal.id.clone()), ..job.clone() }),
        );
        write.commit().await.map(|()| proposal)
    };
    attempts(catalog, caller, Wanted::default()).for_proposal().run(store).await
}

/// Deletes a proposal of the caller's that is not decided yet, and returns it.
async fn take_back(write: &Write, id: &str) -> Result<Proposal> {
    let proposal = claim(write, id, &[Status::Open, Status::Returned], None).await?;
    if proposal.author != write.author() {
        return Err(Error::Forbidden(format!("only its author may amend the proposal `{id}`")));
    }
    let deletions = vec![
        proposed_edit::Entity::delete_many()
            .filter(proposed_edit::Column::ProposalId.eq(id))
            .into(),
        proposal_scope::Entity::delete_many()
            .filter(proposal_scope::Column::ProposalId.eq(id))
            .into(),
        proposal::Entity::delete_many().filter(proposal::Column::Id.eq(id)).into(),
    ];
    write.db().execute_together(deletions).await.map(|()| proposal)
}

fn read_edits(
    captured: &Captured,
) -> Result<impl Iterator<Item = Result<(StoredEdit, String)>> + use<>> {
    let lines = BufReader::new(File::open(captured.path())?).lines();
    Ok(lines.map(|line| {
        let line = line?;
        Ok((serde_json::from_str(&line)?, line))
    }))
}

/// The size of the values that it would set.
fn new_bytes(captured: &Captured) -> Result<usize> {
    let bytes = |(edit, _): (StoredEdit, _)| {
        edit.fields
            .iter()
            .map(|field| field.path.len() + field.new.to_string().len())
            .sum::<usize>()
    };
    read_edits(captured)?.map(|edit| edit.map(bytes)).sum()
}

async fn insert_edits(write: &Write, id: &str, captured: &Captured) -> Result<()> {
    let (mut rows, mut bytes) = (Vec::new(), 0);
    for (read, number) in read_edits(captured)?.zip(0_i64..) {
        let (edit, body) = read?;
        bytes += body.len() as i64;
        let (seq, is_shown) = ((edit.step() as i64) << 40 | number, edit.is_shown());
        rows.push(proposed_edit::Model {
            proposal_id: id.to_owned(),
            seq,
            entity_id: edit.id,
            is_shown,
            body,
        });
        if rows.len() == BATCH || bytes > BATCH_BYTES {
            allow_fan_out();
            // This waits for the rows before, so that they do not pile up in memory.
            write.db().any(proposal::Entity::find()).await?;
            write.db().insert(std::mem::take(&mut rows)).await?;
            bytes = 0;
        }
    }
    write.db().insert(rows).await
}

async fn check_room(db: Db<'_>, limits: SuggestionLimits, now: i64) -> Result<()> {
    let count = |condition: Expr| async move {
        let suggestions =
            proposal::Entity::find().filter(proposal::Column::Author.eq("")).filter(condition);
        slice::count(db, suggestions).await.map(i64::unsigned_abs)
    };
    let problem = if count(proposal::Column::Status.eq(Status::Open)).await? >= limits.open {
        format!(
            "{} suggestions wait for review: try again later, or raise --max-suggestions",
            limits.open
        )
    } else if count(proposal::Column::CreatedAt.gt(now - HOUR)).await? >= limits.per_hour {
        format!(
            "there have been {} suggestions in the last hour: try again later, or raise --suggestion-rate",
            limits.per_hour
        )
    } else {
        return Ok(());
    };
    Err(Error::LimitExceeded(problem))
}
