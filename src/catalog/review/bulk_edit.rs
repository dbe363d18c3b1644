//! Makes one edit to many records, as a batch.

use super::batches::{Batch, load_batch};
use crate::catalog::{
    Result,
    access::Caller,
    handle::Catalog,
    operations::{BulkEdit, attempts, store_bulk_edit},
    store::Wanted,
    validation::Violations,
    write::Write,
};

/// None if it changes nothing.
pub async fn edit_in_bulk(
    catalog: &Catalog,
    caller: &Caller,
    bulk: &BulkEdit,
    note: Option<&str>,
) -> Result<Option<Batch>> {
    let edit = |mut write: Write| async move {
        write.label().set_note(note);
        store_bulk_edit(&mut write, bulk, Violations::default).await?;
        write.commit_batch().await
    };
    load_batch(catalog, attempts(catalog, caller, Wanted::default()).run(edit).await?).await
}
