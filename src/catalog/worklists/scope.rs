//! Reads the entities that a worklist is about.

use std::sync::Arc;

use fonds_entity::{Kind, Lifecycle, tables::entity};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryTrait, Select,
    sea_query::{Asterisk, Expr, ExprTrait, Query, SelectStatement, UnionType},
};

use crate::catalog::{
    Result,
    access::View,
    model::{Entity, Key, batch_after, find, keys_by_ids},
    resources::allow_fan_out,
    store::{Compare, Subquery, all_of},
};

/// What the caller's role applies to, without tombstones.
pub fn in_scope(view: View<'_>, project: Option<&str>) -> Select<entity::Entity> {
    let is_in = |id| entity::Column::ProjectKey.into_expr().eq(keys_by_ids([id]).scalar());
    entity::Entity::find()
        .filter(view.viewer.condition(entity::Entity))
        .filter(view.viewer.covering(entity::Entity))
        .filter(all_of(project.map(is_in)))
}

/// Selects a batch of keys for each owner and kind. None if there are no owners.
fn next_keys(
    own: &Select<entity::Entity>,
    owners: &[Expr],
    kinds: &[Kind],
    after: Key,
) -> Option<SelectStatement> {
    // An index has the keys in order only for one owner and one kind. Any other query would sort the whole project.
    let mut parts = owners.iter().flat_map(|owner| {
        kinds.iter().map(|kind| {
            let part =
                own.clone().filter(owner.clone()).filter(entity::Column::Kind.eq_const(*kind));
            let part = batch_after(after, part.only(entity::Column::Key)).into_query();
            Query::select().column(Asterisk).from_subquery(part, "part").take()
        })
    });
    Some(parts.next()?.unions(parts.map(|part| (UnionType::All, part))).take())
}

/// The next batch of what is in scope.
pub async fn next_batch(
    view: View<'_>,
    project: Option<&str>,
    kinds: &[Kind],
    condition: Option<Expr>,
    after: Key,
) -> Result<Vec<Arc<Entity>>> {
    allow_fan_out();
    let own = in_scope(view, project).filter(all_of(condition));
    let owners = view.viewer.covering_one_by_one().filter(|_| project.is_none());
    let owners = owners.unwrap_or_else(|| vec![all_of(None)]);
    let Some(keys) = next_keys(&own, &owners, kinds, after) else { return Ok(Vec::new()) };
    let mut keys: Vec<Key> = view.db.in_lane().tuples(keys).await?;
    keys.sort_unstable();
    keys.dedup();
    keys.truncate(find::BATCH);
    load_in_order(view, &keys).await
}

/// The keys of the drafts in scope. With a condition on their kind, SQLite would not use the index of drafts.
pub async fn drafts(view: View<'_>, project: Option<&str>) -> Result<Vec<Key>> {
    let drafts =
        in_scope(view, project).filter(entity::Column::Lifecycle.eq_const(Lifecycle::Draft));
    view.db.in_lane().tuples(drafts.only(entity::Column::Key)).await
}

/// For at most a batch of keys.
pub async fn load_in_order(view: View<'_>, keys: &[Key]) -> Result<Vec<Arc<Entity>>> {
    allow_fan_out();
    let wanted =
        entity::Entity::find().filter(entity::Column::Key.among_keys(keys.iter().copied()));
    let mut entities = find::load(view.db.in_lane(), wanted).await?;
    // It may have been moved or withdrawn since its key was read.
    entities.retain(|entity| entity.tombstone.is_none() && view.viewer.sees(entity));
    entities.sort_unstable_by_key(|entity| entity.key);
    Ok(entities)
}
