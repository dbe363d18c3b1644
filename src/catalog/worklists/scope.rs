//! Reads the entities that a worklist is about.

use std::sync::Arc;

use fonds_entity::tables::entity;
use sea_orm::{EntityTrait, QueryFilter, sea_query::Expr};

use crate::catalog::{
    Result,
    access::View,
    model::{Entity, Key, batch_after, find, keys_by_ids},
    resources::allow_fan_out,
    store::{Compare, all_of},
};

/// The next batch of what the caller's role applies to, without tombstones.
pub async fn next_batch(
    view: View<'_>,
    project: Option<&str>,
    condition: Option<Expr>,
    after: Key,
) -> Result<Vec<Arc<Entity>>> {
    allow_fan_out();
    let in_project = project.map(|id| entity::Column::ProjectKey.among(keys_by_ids([id])));
    let own = entity::Entity::find()
        .filter(view.viewer.condition(entity::Entity))
        .filter(view.viewer.covering(entity::Entity))
        .filter(all_of(in_project.into_iter().chain(condition)));
    find::load(view.db.in_lane(), batch_after(after, own)).await
}
