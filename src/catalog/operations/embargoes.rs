//! Puts the end of an embargo into the change log.

use super::target::begin_write;
use crate::catalog::{Result, access::Caller, handle::Catalog, store::sql};

/// An embargo ends on its day without this. The log learns of it from the next write, or here.
pub async fn end_embargoes(catalog: &Catalog) -> Result<()> {
    let due =
        sql!("SELECT 1 FROM entity WHERE hides_until <= {} LIMIT 1", catalog.settings.today());
    if catalog.store.db().rows(due).await?.is_empty() {
        return Ok(());
    }
    begin_write(catalog, &Caller::command_line()).await?.commit().await
}
