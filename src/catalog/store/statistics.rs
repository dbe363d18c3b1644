//! Keeps PostgreSQL's idea of the tables' sizes true during and after a large write.
//!
//! After a dry run or a proposal has been rolled back, autovacuum finds many pages and no row. The planner then takes
//! those tables for empty however much a write adds, and reads a whole index for each look-up.

use super::{Db, Sql, Store};
use crate::catalog::Result;

const LARGE_IMPORT: u64 = 1000;

/// Autovacuum gives way within a second. A vacuum that does not is no reason to fail.
const HOLD_OFF_VACUUM: &str = "DO $$ DECLARE usual TEXT := current_setting('lock_timeout'); BEGIN
  PERFORM set_config('lock_timeout', '2s', TRUE);
  LOCK entity, member, term, rollup, source_entry, change IN SHARE UPDATE EXCLUSIVE MODE;
  PERFORM set_config('lock_timeout', usual, TRUE);
EXCEPTION WHEN lock_not_available OR deadlock_detected THEN NULL; END $$";

/// Each with a column that no plan depends on, since the rows so far say little of those to come.
const COUNT_GROWN_TABLES: &str = "DO $$ DECLARE grown RECORD; BEGIN
  FOR grown IN SELECT t.* FROM (VALUES ('entity', 'version'), ('member', 'since'), ('term', 'entity_key'),
      ('rollup', 'body'), ('source_entry', 'hash'), ('change', 'version')) t (name, sample)
    JOIN pg_class c ON c.oid = CAST(t.name AS regclass)
    WHERE c.reltuples >= 0
      AND pg_stat_get_xact_tuples_inserted(c.oid) - pg_stat_get_xact_tuples_deleted(c.oid) > 500 + 4 * c.reltuples
  LOOP EXECUTE format('ANALYZE (SKIP_LOCKED) %I (%I)', grown.name, grown.sample); END LOOP;
END $$";

impl Db<'_> {
    /// For a transaction that has just written `rows` rows more. From the first call on, autovacuum leaves the tables
    /// alone, since it would not count those rows.
    pub async fn note_growth(self, rows: usize, is_first: bool) -> Result<()> {
        if !self.is_postgres() {
            return Ok(());
        }
        if is_first {
            self.execute(Sql::text(HOLD_OFF_VACUUM)).await?;
        }
        self.write_together(vec![Sql::text(COUNT_GROWN_TABLES)], rows).await
    }
}

impl Store {
    /// After a large import PostgreSQL would plan with the old sizes until it noticed by itself.
    pub async fn update_statistics(&self, imported: u64) {
        if imported >= LARGE_IMPORT && self.db().is_postgres() {
            // The next import may have the tables by now.
            let analyze = Sql::text(
                "ANALYZE (SKIP_LOCKED) entity, member, term, rollup, source_entry, search",
            );
            // The import has been committed, so a failure is only worth a warning.
            if let Err(error) = Db::Pool(&self.writer).execute(analyze).await {
                tracing::warn!(error = error.full_text(), "the statistics were not updated");
            }
        }
    }
}
