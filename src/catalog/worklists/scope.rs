//! Reads the entities that a worklist is about.

use std::sync::Arc;

use fonds_entity::tables::entity;
use sea_orm::{EntityTrait, QueryFilter, Select, sea_query::Expr};

use crate::catalog::{
    Result,
    access::View,
    model::{Entity, Key, batch_after, find, keys_by_ids},
    resources::allow_fan_out,
    store::{Compare, all_of},
};

/// What the caller's role applies to, without tombstones.
pub fn in_scope(view: View<'_>, project: Option<&str>) -> Select<entity::Entity> {
    entity::Entity::find()
        .filter(view.viewer.condition(entity::Entity))
        .filter(view.viewer.covering(entity::Entity))
        .filter(all_of(project.map(|id| entity::Column::ProjectKey.among(keys_by_ids([id])))))
}

/// The next batch of that.
pub async fn next_batch(
    view: View<'_>,
    project: Option<&str>,
    condition: Option<Expr>,
    after: Key,
) -> Result<Vec<Arc<Entity>>> {
    allow_fan_out();
    let own = in_scope(view, project).filter(all_of(condition));
    find::load(view.db.in_lane(), batch_after(after, own)).await
}
