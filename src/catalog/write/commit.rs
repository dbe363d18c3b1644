//! The last step of a write: it moves the counter, notes the time, and notifies the other servers.

use std::sync::Arc;

use fonds_entity::tables::{commit_time, counter, member};
use sea_orm::{
    ColumnTrait, EntityTrait, QuerySelect,
    sea_query::{Expr, Func},
};

use super::{
    entries::{Entries, insert_staged},
    transaction::Write,
};
use crate::catalog::{
    Error, Result,
    changes::{TOUCHED, notification},
    derived::{ALL_RECORDS, CountChanges},
    model::{Checkpoint, Entity, Key, find},
    store::{Alias, COLLISION, Compare, Lock, Sql, Subquery, delete_reservations, sql},
};

impl Write {
    pub async fn commit(self) -> Result<()> {
        self.commit_batch().await.map(drop)
    }

    /// Returns the key of its batch, unless it has changed no entity.
    pub async fn commit_batch(mut self) -> Result<Option<Key>> {
        self.finish_deferred().await?;
        self.published().await?;
        let may_have_touched_records = self.has_touched;
        self.touch_containers().await?;
        let last_entry = match self.beside.as_ref().map(|beside| beside.owner) {
            Some(owner) => Box::pin(self.close_beside(owner)).await?,
            None => self.close_alone().await?,
        };
        let has_logged = last_entry.is_some();
        if has_logged && self.beside.is_some() {
            Box::pin(self.catch_up(may_have_touched_records)).await?;
        }
        let batch = last_entry.filter(|_| self.label.is_batch());
        self.store_job_result(batch).await?;
        self.memory.commit();
        let outcome = self.transaction.commit().await;
        // A commit that reports an error may still have happened.
        self.catalog.cache.invalidate();
        if outcome.is_ok() {
            self.lessons.get().reserver = None;
            if has_logged {
                self.catalog.notifier.note_write();
            }
        }
        // The next writer has been woken on this thread, and would wait until this response is written.
        tokio::task::yield_now().await;
        outcome.map(|()| batch)
    }

    /// Commits, and returns an entity as the write has left it.
    pub async fn commit_returning(self, key: Key) -> Result<Arc<Entity>> {
        let entity = find::by_key(self.db(), key).await?;
        self.commit().await.map(|()| entity)
    }

    /// All writes share the count of all records, so it is changed last.
    fn total_addition(&self) -> Option<Sql> {
        let mut counts = CountChanges::default();
        counts.add_to(ALL_RECORDS, self.added_records);
        counts.addition()
    }

    /// The time of the last entry in the log. Those times never go back, whatever the clocks of several
    /// servers do.
    fn commit_time(&self) -> Sql {
        let last = commit_time::Entity::find().select_only().expr(commit_time::Column::At.max());
        let last = Func::coalesce([last.scalar(), Expr::Constant(0.into())]);
        Expr::from(Func::greatest([self.catalog.now().as_millisecond().into(), last.into()])).into()
    }

    /// Returns the number of its last entry in the log, if it has any.
    async fn close_alone(&self) -> Result<Option<i64>> {
        let next_key = self.keys.free.start + self.skipped_keys;
        if next_key == self.counter.next_key {
            return Ok(None);
        }
        let structure = self.counter.structure + i64::from(self.changes_structure);
        let count = counter::Entity::update_many()
            .col_expr(counter::Column::NextKey, Expr::val(next_key))
            .col_expr(counter::Column::Structure, Expr::val(structure));
        let last = if let Entries::AmongKeys(last) = self.entries { last } else { None };
        let time = self.commit_time();
        let statements = [
            Some(count.into()),
            self.total_addition(),
            last.map(|last| sql!("INSERT INTO commit_time VALUES ({}, {})", last, time.clone())),
            last.and_then(|last| {
                self.batch_insertion(sql!("{}, {}, {}", last, self.counter.next_key, time), "")
            }),
            last.filter(|_| self.db().is_postgres()).map(|last| notification(last.into())),
        ];
        self.db().execute_together(statements.into_iter().flatten().collect()).await?;
        Ok(last)
    }

    /// The same beside other writes. They wait for the counter from here to the commit.
    async fn close_beside(&mut self, owner: Lock) -> Result<Option<i64>> {
        let store = &self.catalog.clone().store;
        while let Entries::Ahead(taken) = &self.entries {
            // Without the savepoint, the counter would stay locked while the entries are numbered anew.
            self.db().execute(sql!("SAVEPOINT numbered")).await?;
            let counter = counter::Entity::find().only(counter::Column::NextKey).lock_exclusive();
            let counter = self.db().tuples::<i64>(counter);
            if store.naming_holder(counter).await?.iter().all(|next| *next <= taken.start) {
                break;
            }
            self.db().execute(sql!("ROLLBACK TO numbered")).await?;
            self.number_ahead().await?;
        }
        let (staged, end) = match &self.entries {
            Entries::Staged(staged) => (&staged[..], 0),
            Entries::Ahead(taken) => (&[][..], taken.end),
            Entries::AmongKeys(_) => (&[][..], 0),
        };
        let (has_logged, count) = (!staged.is_empty() || end > 0, staged.len() as i64);
        let has_reserved = self.lessons.get().reserver.is_some();
        if !has_logged && !has_reserved && self.skipped_keys == 0 {
            return Ok(None);
        }
        // Each part reads `moved`, so the counter is locked first.
        let after_lock = || sql!("(SELECT next_key FROM moved)");
        let mut parts = vec![sql!(
            "moved AS (UPDATE counter SET next_key = GREATEST(next_key + {}, {}) + {}, 
               structure = structure + CASE WHEN structure = {} THEN {} ELSE {} END RETURNING next_key)",
            if has_logged { 0 } else { self.skipped_keys.max(1) },
            end.max(self.keys.free.start),
            count,
            self.counter.structure,
            i64::from(self.changes_structure),
            // The other write may have hidden a catalog, whose agents these references would show.
            i64::from(self.changes_structure || self.changes_references)
        )];
        parts.extend(has_reserved.then(|| {
            sql!("released AS ({} AND {} > 0)", delete_reservations(owner), after_lock())
        }));
        parts.extend((self.added_records != 0).then(|| {
            sql!(
                "total AS (INSERT INTO record_count SELECT {}, {} FROM moved
                   ON CONFLICT (key) DO UPDATE SET count = record_count.count + excluded.count)",
                ALL_RECORDS,
                self.added_records
            )
        }));
        parts.extend((count > 0).then(|| {
            sql!("logged AS ({})", insert_staged(staged, sql!("{} - {}", after_lock(), count)))
        }));
        // A statement does not see what was committed while it waited, except in a row that it updates.
        parts.extend(has_logged.then(|| {
            sql!(
                "latest AS (INSERT INTO checkpoint SELECT {}, {} FROM moved ON CONFLICT (name)
                   DO UPDATE SET value = GREATEST(CAST(checkpoint.value AS BIGINT), CAST(excluded.value AS BIGINT)) RETURNING value),
                 timed AS (INSERT INTO commit_time SELECT {} - 1, CAST(value AS BIGINT) FROM latest)",
                Checkpoint::CommittedAt.name(),
                self.commit_time(),
                after_lock()
            )
        }));
        let first = match &self.entries {
            Entries::Ahead(taken) => taken.start.into(),
            _ => sql!("{} - {}", after_lock(), count),
        };
        let batch = self.batch_insertion(
            sql!("{} - 1, {}, CAST(value AS BIGINT)", after_lock(), first),
            "FROM latest",
        );
        parts.extend(batch.map(|batch| sql!("labelled AS ({})", batch)));
        let last = sql!("{} - 1", after_lock());
        let notice = if has_logged { notification(last.clone()) } else { Sql::text("SELECT 1") };
        let closing = sql!("WITH {} {}, {}", Sql::join(", ", parts), notice, last);
        let row =
            store.naming_any_holder(self.db().rows(closing)).await?.pop().filter(|_| has_logged);
        Ok(row.map(|row| row.try_get_by_index(1)).transpose()?)
    }

    /// Takes into account what others have committed meanwhile, where no lock has kept them from it. The
    /// counter is locked by now, so there can be no more.
    async fn catch_up(&self, may_have_touched_records: bool) -> Result<()> {
        let first_own = match &self.entries {
            Entries::Ahead(taken) => taken.start.into(),
            Entries::Staged(staged) => {
                sql!("(SELECT next_key FROM counter) - {}", staged.len() as i64)
            }
            Entries::AmongKeys(_) => return Ok(()),
        };
        let is_theirs = sql!("o.seq >= {} AND o.seq < {}", self.counter.next_key, first_own);
        // Harvesters find a record in the project of its last entry.
        if may_have_touched_records {
            let follow_moves = sql!(
                "UPDATE change c SET project_key = e.project_key, owner_key = e.owner_key FROM change o JOIN entity e ON e.key = o.key
                 WHERE {} AND o.left_project_key IS NOT NULL AND c.key = o.key AND c.seq > o.seq AND c.action = {} AND c.project_key <> e.project_key",
                is_theirs.clone(),
                TOUCHED
            );
            self.db().execute(follow_moves).await?;
        }
        if self.is_import_beside_others() {
            let has_arrived = sql!(
                "SELECT 1 FROM change o JOIN member m ON m.id = o.id
                 WHERE {} AND o.action = 'created' AND m.entity_key + 0 IS NULL AND NOT {} LIMIT 1",
                is_theirs,
                self.keys.own.excludes("m".column(member::Column::Key).unindexed_number())
            );
            // A member that the import has left waiting must be linked, and counted.
            if !self.db().rows(has_arrived).await?.is_empty() {
                return Err(Error::Internal(COLLISION.to_owned()));
            }
        }
        Ok(())
    }
}
