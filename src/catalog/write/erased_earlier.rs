//! Removes what earlier releases have left of erased contacts. It runs when a catalog is opened, and
//! writes only if it finds any.

use super::erased::{Erased, Trace, blank};
use crate::catalog::{
    Caller, Catalog, Result,
    store::{Db, Sql, sql},
    terms::among_ties,
};

impl Catalog {
    pub(in crate::catalog) async fn finish_erasures(&self) -> Result<()> {
        if erased_contacts(self.store.db()).await?.is_empty() {
            return Ok(());
        }
        let mut write = self.begin(&Caller::command_line()).await?;
        write.tell_of_repair(Vec::new()).await?;
        let traces = erased_contacts(write.db()).await?;
        write.remove_traces(traces).await?;
        write.commit().await?;
        self.store.drop_old_pages().await;
        Ok(())
    }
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
