//! The cancel guard around a pooled connection: it stops the statement of a caller that has gone, and
//! rolls back what that caller has left open.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use deadpool::managed::Object;
use sea_orm::{DbBackend, ExecResult, QueryResult, Statement};
use tokio::{runtime::Handle, time::timeout};

use super::{
    connection::Outcome,
    db_error::{LOCKED, TOO_SLOW},
    pool::{Connector, Pool, unreachable_database},
    postgres::Stage,
    row_size::row_bytes,
    timeouts::WAIT_TIMEOUT,
    wal::Log,
};
use crate::catalog::{Error, Result, resources::Charge};

/// How long a PostgreSQL connection that may be dead keeps its place, to be stopped or rolled back.
const RECOVERY_TIMEOUT: Duration = Duration::from_secs(5);

/// A connection taken from the pool. It is returned idle and outside any transaction, or not at all.
pub(super) struct Lease {
    /// Taken only when the lease is dropped.
    slot: Option<Object<Connector>>,
    pub stage: Stage,
    log: Option<Arc<Log>>,
    time_limit: Option<Duration>,
    pub backend: DbBackend,
    statements: Arc<AtomicU64>,
    is_running: bool,
    pub in_transaction: bool,
}

impl Lease {
    pub fn new(slot: Object<Connector>, pool: &Pool) -> Self {
        let is_new = Object::metrics(&slot).recycle_count == 0;
        Self {
            slot: Some(slot),
            stage: if is_new { Stage::Fresh } else { Stage::Reused },
            log: pool.log.clone(),
            time_limit: pool.time_limit,
            backend: pool.backend(),
            statements: pool.statements.clone(),
            is_running: false,
            in_transaction: false,
        }
    }

    pub async fn run(&mut self, statement: Statement) -> Result<Outcome> {
        let (mut rows, mut charge, mut is_cut_off) = (Vec::new(), Charge::default(), false);
        let keep = |row| {
            if charge.is_counted() {
                charge.add(row_bytes(&row)).inspect_err(|_| is_cut_off = true)?;
            }
            rows.push(row);
            Ok(())
        };
        let result = match self.time_limit {
            Some(limit) => {
                timeout(limit, self.stream(statement, keep)).await.unwrap_or(Err(TOO_SLOW))
            }
            None => self.stream(statement, keep).await,
        };
        // The database goes on sending, and has to be stopped.
        self.is_running |= is_cut_off;
        Ok(Outcome { rows, result: result? })
    }

    pub async fn stream(
        &mut self,
        statement: Statement,
        take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<ExecResult> {
        self.statements.fetch_add(1, Ordering::Relaxed);
        self.send(statement, take).await
    }

    /// Without counting the statement.
    pub async fn send(
        &mut self,
        statement: Statement,
        take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<ExecResult> {
        let slot = self.slot.as_deref_mut().ok_or_else(ended)?;
        let connection = slot.as_mut().map_err(|error| error.clone())?;
        if std::mem::replace(&mut self.is_running, true) {
            return Err(ended());
        }
        let stage = std::mem::replace(&mut self.stage, Stage::Begun);
        let outcome = connection.run(statement, stage, take).await;
        self.is_running = false;
        // Waiting for a lock in vain does PostgreSQL's session no harm.
        let is_sound =
            |cause: &str| self.backend == DbBackend::Postgres && cause.starts_with(LOCKED);
        if let Err(error @ Error::Unavailable(cause)) = &outcome
            && !is_sound(cause)
        {
            *slot = Err(error.clone());
        }
        outcome
    }
}

fn ended() -> Error {
    unreachable_database("the transaction was broken off")
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(mut slot) = self.slot.take() else { return };
        // A write may have failed because it has filled the disk with the log.
        let has_failed =
            matches!(&*slot, Err(Error::Unavailable(cause)) if !cause.starts_with(LOCKED));
        let log = self.log.take().filter(|log| has_failed || log.is_too_long());
        let (is_running, in_transaction) = (self.is_running, self.in_transaction);
        if !is_running && !in_transaction && log.is_none() {
            return release(slot);
        }
        // The connection is out of its slot until it is fit again, so the pool never gets it half done.
        let connection = std::mem::replace(&mut *slot, Err(ended()));
        let limit =
            if self.backend == DbBackend::Postgres { RECOVERY_TIMEOUT } else { WAIT_TIMEOUT };
        let rollback = Statement::from_string(self.backend, "ROLLBACK");
        let recover = async move {
            let mut connection = connection.ok()?;
            let is_fit = (!is_running || connection.abort().await)
                && (!in_transaction
                    || connection.run(rollback, Stage::Begun, |_| Ok(())).await.is_ok());
            is_fit.then_some(connection)
        };
        if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(async move {
                if let Ok(Some(connection)) = timeout(limit, recover).await {
                    *slot = Ok(connection);
                }
                if let Some(log) = log {
                    log.shorten().await;
                }
                release(slot);
            });
        }
    }
}

/// A slot without a connection leaves the pool, so that it is not counted as idle.
fn release(slot: Object<Connector>) {
    if slot.is_err() {
        drop(Object::take(slot));
    }
}
