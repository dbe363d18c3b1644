//! Gives an earlier version of an entity an id of its own. Clients cache objects by their ids, so a
//! version under the entity's id would overwrite the present entity there.

use std::sync::Arc;

use async_graphql::Context;

use super::Wrapper;
use crate::{
    catalog::{Entity, Result, VersionWindow},
    graphql::execution::Loader,
};

const SEPARATOR: &str = "~version~";

pub fn format(entity: &Entity) -> String {
    format!("{}{SEPARATOR}{}", entity.id, entity.version)
}

/// The entity's id and the version's number.
pub fn parse(id: &str) -> Option<(&str, i32)> {
    let (id, version) = id.rsplit_once(SEPARATOR)?;
    Some((id, version.parse().ok()?))
}

/// One version of an entity, under its version id.
pub async fn find<T: Wrapper>(ctx: &Context<'_>, id: &str, version: i32) -> Result<Option<T>> {
    let loader = Loader::of(ctx)?;
    let Some(present) = loader.by_id(id).await? else { return Ok(None) };
    Ok(load(loader, &present, version).await?.and_then(|past| wrap(past, &present)))
}

pub async fn load(loader: &Loader, present: &Entity, version: i32) -> Result<Option<Arc<Entity>>> {
    let page = loader.versions(VersionWindow::only(version), present.key).await?;
    Ok(page.versions.first().map(|version| version.entity.clone()))
}

/// It gets today's lifecycle, as the member of a frozen collection has, since both have one id.
pub fn wrap<T: Wrapper>(mut past: Arc<Entity>, present: &Entity) -> Option<T> {
    if (past.lifecycle, &past.tombstone) != (present.lifecycle, &present.tombstone) {
        let own = Arc::make_mut(&mut past);
        (own.lifecycle, own.tombstone) = (present.lifecycle, present.tombstone.clone());
    }
    T::wrap(past).map(T::with_version_id)
}
