//! Removes what earlier releases have left of erased contacts. It runs when a catalog is opened, and
//! writes only if it finds any.

use super::{
    erased::{Erased, Trace, blank, remove_traces},
    target::begin_write,
};
use crate::catalog::{
    Result,
    access::Caller,
    handle::Catalog,
    model::among_ties,
    store::{Db, Sql, sql},
};

pub async fn finish_erasures(catalog: &Catalog) -> Result<()> {
    if erased_contacts(catalog.store.db()).await?.is_empty() {
        return Ok(());
    }
    let mut write = begin_write(catalog, &Caller::command_line()).await?;
    write.log_repair(Vec::new()).await?;
    let traces = erased_contacts(write.db()).await?;
    remove_traces(&mut write, traces).await?;
    write.commit().await?;
    catalog.store.drop_old_pages().await;
    Ok(())
}

/// What `erasePerson` has left in the projects and datasets that name the person as a contact.
async fn erased_contacts(db: Db<'_>) -> Result<Vec<Trace>> {
    let any = sql!(
        "SELECT 1 FROM entity WHERE kind = 'person' AND id > 'contact-' AND id < 'contact.'
         AND lifecycle = 'tombstone' AND metadata = {} LIMIT 1",
        blank()?
    );
    if db.rows(any).await?.is_empty() {
        return Ok(Vec::new());
    }
    let erased = Erased::load(db).await?;
    let naming = sql!(
        "e.key IN (SELECT entity_key FROM term WHERE field {} AND value {})",
        among_ties(),
        Sql::among_strings(erased.ids())
    );
    erased.traces(db, naming).await
}
