//! Corrects rows that earlier releases have stored wrongly, and that need no migration of the tables.
//! It runs when a catalog is opened, and writes only if it finds such rows.

use super::erased::{Erased, Trace, blank};
use crate::{
    catalog::{
        Caller, Catalog, Key, Result,
        store::{Db, Sql, sql},
        terms::among_ties,
    },
    formats::{Format, LatimerCore},
};

impl Catalog {
    pub(in crate::catalog) async fn upgrade(&self) -> Result<()> {
        let db = self.store.db();
        if exposed_institutions(db).await?.is_empty() && erased_contacts(db).await?.is_empty() {
            return Ok(());
        }
        let mut write = self.begin(&Caller::command_line()).await?;
        let keys = exposed_institutions(write.db()).await?;
        for table in ["entity", "revision", "change"] {
            let hide = sql!(
                "UPDATE {} SET lifecycle = 'draft' WHERE key {}",
                Sql::text(table),
                Sql::among_keys(keys.iter().copied())
            );
            write.db().execute(hide).await?;
        }
        write.tell_of_repair(keys).await?;
        let traces = erased_contacts(write.db()).await?;
        write.remove_traces(traces).await?;
        write.commit().await?;
        self.store.drop_old_pages().await;
        Ok(())
    }
}

/// The organizations that `registerFacility` has published with a facility that is still a draft, or
/// has been deleted. One that anything else refers to or lists stays public.
async fn exposed_institutions(db: Db<'_>) -> Result<Vec<Key>> {
    db.tuples(sql!(
        "SELECT e.key FROM entity e WHERE e.kind = 'organization' AND e.id > 'ror:' AND e.id < 'ror;'
         AND e.lifecycle = 'active' AND e.profile = {} AND e.origin IS NULL
         AND NOT EXISTS (SELECT 1 FROM term t {} entity r ON r.key = t.entity_key
           WHERE t.field {} AND t.value = e.id AND (r.lifecycle <> 'draft' OR r.id <> e.id || '/collection'))
         AND NOT EXISTS (SELECT 1 FROM member m WHERE m.entity_key = e.key)",
        LatimerCore.profile(),
        Sql::then_join(),
        among_ties()
    ))
    .await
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
