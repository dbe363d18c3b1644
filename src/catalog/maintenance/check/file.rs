//! Has SQLite check its own pages and indexes. PostgreSQL has no such check built in.

use super::{Check, WHOLE_CATALOG};
use crate::catalog::{
    Error, Result,
    store::{DAMAGED, sql},
};

impl Check<'_> {
    pub(super) async fn file(&mut self) -> Result<()> {
        if self.db().is_postgres() {
            return Ok(());
        }
        let mut faults: Vec<String> = self.db().tuples(sql!("PRAGMA integrity_check")).await?;
        faults.retain(|fault| fault != "ok");
        if let Some(fault) = faults.iter().find(|fault| !fault.to_lowercase().contains("fts5")) {
            return Err(Error::Internal(format!("{DAMAGED} ({fault})")));
        }
        let Some(fault) = faults.first() else { return Ok(()) };
        self.report_difference(WHOLE_CATALOG, "search index", fault).await?;
        let rebuild = sql!("INSERT INTO search (search) VALUES ('rebuild')");
        self.repair(vec![WHOLE_CATALOG], [rebuild]).await
    }
}
