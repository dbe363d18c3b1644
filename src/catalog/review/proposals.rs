//! Finds proposals, and changes their status. One is seen by its author, and by the editors of all that it touches.

use fonds_entity::{
    tables::{
        entity,
        proposal::{self, Status},
        proposal_scope,
    },
    text::clean,
    values::Restriction,
};
use sea_orm::{
    ActiveEnum,
    ActiveValue::Set,
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select,
    sea_query::{Expr, ExprTrait},
};

use super::slice::{Listed, Slice};
use crate::catalog::{
    Error, Result, Subject,
    access::{Caller, Role, View, Viewer},
    handle::Catalog,
    model::{Checkpoint, keys_by_ids},
    operations::attempts,
    reader::Reader,
    store::{Compare, Subquery, Wanted},
    write::Write,
};

pub type Proposal = proposal::Model;

#[derive(Clone, Default)]
pub struct ProposalFilter {
    pub id: Option<String>,
    pub status: Option<Status>,
    pub author: Option<String>,
    pub project: Option<String>,
}

/// For a subquery: the scopes of `proposal`.
pub(super) fn own_scopes() -> Select<proposal_scope::Entity> {
    proposal_scope::Entity::find()
        .filter(proposal_scope::Column::ProposalId.into_expr().eq(proposal::Column::Id.into_expr()))
}

fn is_reviewer(viewer: &Viewer) -> Expr {
    let (project, dataset) =
        (proposal_scope::Column::ProjectKey, proposal_scope::Column::DatasetKey);
    let is_covered = viewer.covering_keys(project.into_expr(), dataset.into_expr());
    let is_hidden = project.among_keys(viewer.restricted.iter().copied());
    let has_factors = viewer.has_factors_for(Restriction::ProjectMfa);
    Expr::val(viewer.caller.has(Role::Editor))
        .and(own_scopes().filter(is_covered.not().or(is_hidden)).exists().not())
        .and(proposal::Column::NeedsMfa.eq(false).or(Expr::val(has_factors)))
}

fn visible(viewer: &Viewer, filter: ProposalFilter) -> Result<Select<proposal::Entity>> {
    viewer.caller.require(Role::Contributor)?;
    let touches = |id| {
        let project = keys_by_ids([id]).filter(viewer.readable(entity::Entity));
        own_scopes().filter(proposal_scope::Column::ProjectKey.among(project)).exists()
    };
    let conditions = [
        Some(proposal::Column::Author.eq(&viewer.caller.name).or(is_reviewer(viewer))),
        filter.id.map(|id| proposal::Column::Id.eq(id)),
        filter.status.map(|status| proposal::Column::Status.eq(status)),
        filter.author.map(|author| proposal::Column::Author.eq(author)),
        filter.project.map(touches),
    ];
    Ok(conditions.into_iter().flatten().fold(proposal::Entity::find(), QueryFilter::filter))
}

pub(super) async fn visible_proposal(view: View<'_>, id: &str) -> Result<Option<Proposal>> {
    let filter = ProposalFilter { id: Some(id.to_owned()), ..ProposalFilter::default() };
    Ok(visible(view.viewer, filter)?.one(&view.db).await?)
}

pub async fn find_proposal(reader: &Reader, id: &str) -> Result<Option<Proposal>> {
    visible_proposal(reader.primary_view(&*reader.viewer().await?), id).await
}

/// The oldest first.
pub async fn list_proposals(
    reader: &Reader,
    filter: ProposalFilter,
    slice: Slice,
) -> Result<Listed<Proposal>> {
    let all = visible(&*reader.viewer().await?, filter)?;
    slice
        .read(reader.catalog.store.db().in_lane(), all, proposal::Column::Number, |row| row.number)
        .await
}

pub async fn last_proposal_change(reader: &Reader) -> Result<i64> {
    reader.caller.require(Role::Contributor)?;
    Ok(Checkpoint::ProposalChanges.get(reader.catalog.store.db()).await?.unwrap_or(0))
}

/// The next ones that have changed after a number.
pub async fn changed_proposals(
    reader: &Reader,
    filter: ProposalFilter,
    after: i64,
) -> Result<Vec<Proposal>> {
    let changed =
        visible(&*reader.viewer().await?, filter)?.filter(proposal::Column::ChangeNumber.gt(after));
    Ok(changed
        .order_by_asc(proposal::Column::ChangeNumber)
        .limit(100)
        .all(&reader.catalog.store.db())
        .await?)
}

/// Finds one that is in one of some states, and keeps other writes from changing it.
pub(super) async fn claim(
    write: &Write,
    id: &str,
    states: &[Status],
    expected_version: Option<i32>,
) -> Result<Proposal> {
    let lock = proposal::Entity::update_many()
        .col_expr(proposal::Column::UpdatedAt, Expr::val(write.now()));
    lock.filter(proposal::Column::Id.eq(id)).exec(&write.db()).await?;
    let proposal = visible_proposal(write.view(), id)
        .await?
        .ok_or_else(|| Error::not_found("proposal", id))?;
    if !states.contains(&proposal.status) {
        return Err(Error::Conflict(format!(
            "the proposal `{id}` is {} already",
            proposal.status.to_value()
        )));
    }
    match expected_version.filter(|expected| *expected != proposal.version) {
        Some(expected) => Err(Error::Conflict(format!(
            "the proposal `{id}` is at version {}, not {expected}: read it again and retry",
            proposal.version
        ))
        .about(Subject::ExpectedVersion)),
        None => Ok(proposal),
    }
}

pub(super) async fn check_is_reviewer(write: &Write, proposal: &Proposal) -> Result<()> {
    let caller = &write.viewer().caller;
    caller.check_may_write()?;
    match write
        .db()
        .any(proposal::Entity::find_by_id(&proposal.id).filter(is_reviewer(write.viewer())))
        .await?
    {
        true => Ok(()),
        false => Err(Error::Forbidden(format!(
            "`{}` may not review the proposal `{}`: that needs an editor of all that it touches",
            caller.name, proposal.id
        ))),
    }
}

/// It comes last in its write, since all changes to proposals wait for each other from here.
pub(super) async fn conclude(
    write: &Write,
    id: &str,
    status: Status,
    reviewer: String,
    comment: Option<String>,
) -> Result<Proposal> {
    let change = proposal::ActiveModel {
        status: Set(status),
        reviewer: Set(Some(reviewer)),
        comment: Set(comment),
        change_number: Set(Checkpoint::ProposalChanges.increment(write.db()).await?),
        ..Default::default()
    };
    proposal::Entity::update_many()
        .set(change)
        .filter(proposal::Column::Id.eq(id))
        .exec(&write.db())
        .await?;
    proposal::Entity::find_by_id(id)
        .one(&write.db())
        .await?
        .ok_or_else(|| Error::not_found("proposal", id))
}

/// Rejects or returns it. Its author may reject it too, and so withdraw it.
pub async fn decline(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    status: Status,
    comment: &str,
) -> Result<Proposal> {
    caller.require(Role::Contributor)?;
    let blank = || Error::BadInput("the text is blank: tell the author why".to_owned());
    let comment = &clean(comment).ok_or_else(blank)?;
    let decline = |write: Write| async move {
        let states = if status == Status::Rejected {
            &[Status::Open, Status::Returned][..]
        } else {
            &[Status::Open]
        };
        let proposal = claim(&write, id, states, None).await?;
        if status != Status::Rejected || proposal.author != caller.name {
            check_is_reviewer(&write, &proposal).await?;
        }
        let proposal = conclude(&write, id, status, write.author(), Some(comment.clone())).await?;
        write.commit().await.map(|()| proposal)
    };
    attempts(catalog, caller, Wanted::default()).for_proposal().run(decline).await
}
