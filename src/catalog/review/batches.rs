//! Lists batches. A caller sees their own, and those of which they may edit all.

use fonds_entity::{
    Kind,
    tables::{batch, change, entity, term},
};
use sea_orm::{
    ActiveEnum, ColumnTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait, Select,
    sea_query::{CommonTableExpression, Expr, ExprTrait, Query, UnionType, WithClause},
};

use super::slice::{Listed, Slice, count};
use crate::catalog::{
    Result,
    access::{Role, View, Viewer},
    changes::{Action, Change},
    handle::Catalog,
    model::{Key, RULE, keys_by_ids, own_terms},
    reader::Reader,
    store::{Compare, Subquery},
};

pub type Batch = batch::Model;

/// From so many entries on, a batch is checked project by project.
const LARGE: i64 = 1000;

#[derive(Clone, Default)]
pub struct BatchFilter {
    pub author: Option<String>,
    pub project: Option<String>,
    /// Milliseconds since 1970. The end is left out.
    pub since: Option<i64>,
    pub until: Option<i64>,
    pub action: Option<Action>,
    pub kind: Option<Kind>,
    pub proposal: Option<String>,
    pub undoes: Option<Key>,
}

/// For a subquery: the entries of `batch` that somebody has asked for.
fn own_entries() -> Select<change::Entity> {
    change::Entity::find()
        .filter(
            change::Column::Seq
                .into_expr()
                .between(batch::Column::FirstSeq.into_expr(), batch::Column::Key.into_expr()),
        )
        .filter(Action::is_edit(change::Entity))
}

fn visible(viewer: &Viewer) -> Select<batch::Entity> {
    let is_own = batch::Column::Author.eq(&viewer.caller.name);
    if viewer.caller.has(Role::Admin) {
        return batch::Entity::find();
    }
    if !viewer.caller.has(Role::Editor) {
        return batch::Entity::find().filter(is_own);
    }
    // Any editor may add an agent, and a rule's collection changes whoever edits its records.
    let is_new_agent = change::Column::Kind
        .among_const([Kind::Person, Kind::Organization])
        .and(change::Column::Action.eq_const(Action::Created));
    let follows_rule = change::Column::Action
        .eq_const(Action::Updated)
        .and(own_terms(change::Column::Key.into_expr(), RULE).exists());
    let is_editable = viewer.covering(change::Entity).and(viewer.readable(change::Entity));
    let mut foreign = own_entries().filter(is_editable.clone().false_or_null());
    foreign = foreign.filter(is_new_agent.or(follows_rule).not());
    let is_small =
        batch::Column::Key.into_expr().sub(batch::Column::FirstSeq.into_expr()).lt(LARGE);
    let has_foreign: Expr = Expr::case(is_small, foreign.clone().exists())
        .finally(exists_outside_own_projects(viewer, foreign))
        .into();
    let is_covered =
        Expr::case(has_foreign, false).finally(own_entries().filter(is_editable).exists());
    batch::Entity::find().filter(is_own.or(is_covered))
}

/// Whether some entries exist, leaving out those in projects of which the editor may edit all. Those are not even read.
fn exists_outside_own_projects(viewer: &Viewer, entries: Select<change::Entity>) -> Expr {
    let (column, project) = (change::Column::ProjectKey, || Expr::col(("logged", "key")));
    // This steps through the log's index, which also has the projects that were deleted as drafts.
    let lowest = change::Entity::find().select_only().expr(column.min());
    let next = Query::select()
        .expr(lowest.clone().filter(column.into_expr().gt(project())).scalar())
        .from("logged")
        .and_where(project().is_not_null())
        .take();
    let all = lowest.into_query().union(UnionType::All, next).take();
    let all = CommonTableExpression::new().table_name("logged").column("key").query(all).to_owned();

    let in_project = entries.clone().filter(column.into_expr().eq(project())).exists();
    // No planner turns a `CASE` into a join that reads the whole batch.
    let has_any = Expr::case(viewer.covering_whole(project()), false).finally(in_project);
    let others = Query::select()
        .with_cte(WithClause::new().recursive(true).cte(all).to_owned())
        .expr(project())
        .from("logged")
        .and_where(has_any.into())
        .take();
    entries.filter(column.is_null()).exists().or(Expr::exists(others))
}

pub(super) async fn visible_batch(view: View<'_>, id: &str) -> Result<Option<Batch>> {
    view.viewer.caller.require(Role::Contributor)?;
    let Ok(key) = id.parse::<Key>() else { return Ok(None) };
    Ok(visible(view.viewer).filter(batch::Column::Key.eq(key)).one(&view.db.in_lane()).await?)
}

pub async fn find_batch(reader: &Reader, id: &str) -> Result<Option<Batch>> {
    visible_batch(reader.primary_view(&*reader.viewer().await?), id).await
}

/// The oldest first.
pub async fn list_batches(
    reader: &Reader,
    filter: BatchFilter,
    slice: Slice,
) -> Result<Listed<Batch>> {
    reader.caller.require(Role::Contributor)?;
    let viewer = reader.viewer().await?;
    let BatchFilter { author, project, since, until, action, kind, proposal, undoes } = filter;
    let project =
        project.map(|id| keys_by_ids([id]).filter(viewer.readable(entity::Entity)).scalar());
    let of_entry = [
        project.map(|key| change::Column::ProjectKey.into_expr().eq(key)),
        action.map(|action| change::Column::Action.eq(action.to_value())),
        kind.map(|kind| change::Column::Kind.eq_const(kind)),
    ];
    let has_entry = of_entry.iter().any(Option::is_some).then(|| {
        of_entry
            .into_iter()
            .flatten()
            .fold(own_entries().filter(is_seen(&viewer)), QueryFilter::filter)
            .exists()
    });
    let conditions = [
        author.map(|author| batch::Column::Author.eq(author)),
        since.map(|moment| batch::Column::At.gte(moment)),
        until.map(|moment| batch::Column::At.lt(moment)),
        proposal.map(|id| batch::Column::ProposalId.eq(id)),
        undoes.map(|key| batch::Column::Undoes.eq(key)),
        has_entry,
    ];
    let all = conditions.into_iter().flatten().fold(visible(&viewer), QueryFilter::filter);
    slice
        .read(reader.primary_view(&viewer).db.in_lane(), all, batch::Column::Key, |batch| batch.key)
        .await
}

/// Whether the caller saw the entity of the entry `change` then, and sees it now.
fn is_seen(viewer: &Viewer) -> Expr {
    let is_hidden_now = entity::Entity::find()
        .filter(entity::Column::Key.into_expr().eq(change::Column::Key.into_expr()))
        .filter(viewer.readable(entity::Entity).false_or_null());
    viewer.readable(change::Entity).and(is_hidden_now.exists().not())
}

/// Its entries about what the caller sees.
pub async fn list_batch_changes(
    reader: &Reader,
    batch: &Batch,
    slice: Slice,
) -> Result<Listed<Change>> {
    let viewer = reader.viewer().await?;
    let all = change::Entity::find()
        .filter(change::Column::Seq.between(batch.first_seq, batch.key))
        .filter(Action::is_edit(change::Entity))
        .filter(is_seen(&viewer));
    let db = reader.primary_view(&viewer).db.in_lane();
    let Listed { items, has_more, total } =
        slice.read(db, all, change::Column::Seq, |entry| entry.seq).await?;
    let items = items.into_iter().map(|(seq, entry)| Ok((seq, Change::of(entry, batch.at)?)));
    Ok(Listed { items: items.collect::<Result<_>>()?, has_more, total })
}

/// The batch without the hidden collections that their rules have changed with it. Nobody asked for those changes.
pub async fn visible_counts(reader: &Reader, batch: &Batch) -> Result<Batch> {
    if reader.caller.has(Role::Admin) || batch.updated == 0 {
        return Ok(batch.clone());
    }
    let viewer = reader.viewer().await?;
    let ruled =
        term::Entity::find().filter(term::Column::Field.eq(RULE)).only(term::Column::EntityKey);
    let hidden = change::Entity::find()
        .filter(change::Column::Key.among(ruled))
        .filter(change::Column::Seq.between(batch.first_seq, batch.key))
        .filter(change::Column::Action.eq_const(Action::Updated))
        .filter(is_seen(&viewer).false_or_null());
    let hidden = count(reader.primary_view(&viewer).db.in_lane(), hidden).await?;
    Ok(Batch { updated: batch.updated - hidden, ..batch.clone() })
}

/// For the caller whose write has just made it.
pub async fn load_batch(catalog: &Catalog, key: Option<Key>) -> Result<Option<Batch>> {
    let Some(key) = key else { return Ok(None) };
    Ok(batch::Entity::find_by_id(key).one(&catalog.store.db()).await?)
}
