//! Puts the end of an embargo into the change log.

use fonds_entity::tables::entity;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::target::begin_write;
use crate::catalog::{Result, access::Caller, handle::Catalog};

/// Readers go by the date, so an embargo ends on its day anyway. This makes an empty write if one
/// is due, since every write begins by logging the embargoes that have ended.
pub async fn end_embargoes(catalog: &Catalog) -> Result<()> {
    let due =
        entity::Entity::find().filter(entity::Column::HidesUntil.lte(catalog.settings.today()));
    if !catalog.store.db().any(due).await? {
        return Ok(());
    }
    begin_write(catalog, &Caller::command_line()).await?.commit().await
}
