//! A pool of connections, and transactions on them. Unlike SeaORM's, it stops the statement of a
//! caller that has gone, and spends no round trip on taking a connection back.

use std::sync::{
    Arc, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicU64, AtomicUsize, Ordering},
};

use sea_orm::{DbBackend, QueryResult, Statement};
use tokio::{
    runtime::Handle,
    sync::{OwnedSemaphorePermit, Semaphore},
    time::timeout,
};

use super::{
    Db, Sql,
    connection::{Address, Connection, Outcome, PATIENCE},
    fault::LOCKED,
};
use crate::catalog::{Error, Result, deadline::in_time};

type Idle = Arc<Mutex<Vec<Connection>>>;

fn lock(idle: &Idle) -> MutexGuard<'_, Vec<Connection>> {
    idle.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Pool {
    address: Address,
    size: u32,
    places: Arc<Semaphore>,
    idle: Idle,
    waiting: AtomicUsize,
    statements: Arc<AtomicU64>,
}

#[derive(Clone, Copy, Debug)]
pub struct PoolLoad {
    pub size: usize,
    pub busy: usize,
    pub idle: usize,
    pub waiting: usize,
    pub statements: u64,
}

impl Pool {
    pub(super) fn new(address: Address, size: u32) -> Self {
        let places = Arc::new(Semaphore::new(size as usize));
        let (idle, waiting, statements) = Default::default();
        Self { address, size, places, idle, waiting, statements }
    }

    /// On a SQLite file for work in progress, which need not survive a crash.
    pub fn scratch(path: &std::path::Path) -> Self {
        Self::new(Address::scratch(path), 1)
    }

    pub(super) fn backend(&self) -> DbBackend {
        match self.address {
            Address::Sqlite(_) => DbBackend::Sqlite,
            Address::Postgres(_) => DbBackend::Postgres,
        }
    }

    pub(super) fn load(&self) -> PoolLoad {
        let size = self.size as usize;
        PoolLoad {
            size,
            busy: size - self.places.available_permits(),
            idle: lock(&self.idle).len(),
            waiting: self.waiting.load(Ordering::Relaxed),
            statements: self.statements.load(Ordering::Relaxed),
        }
    }

    async fn lease(&self) -> Result<Lease> {
        struct InLine<'a>(&'a AtomicUsize);
        impl Drop for InLine<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, Ordering::Relaxed);
            }
        }
        let place = {
            self.waiting.fetch_add(1, Ordering::Relaxed);
            let _in_line = InLine(&self.waiting);
            timeout(PATIENCE, self.places.clone().acquire_owned()).await
        };
        let Ok(Ok(place)) = place else {
            return Err(Error::Unavailable("no connection to the database is free".to_owned()));
        };
        let idle = lock(&self.idle).pop();
        let connection = match idle {
            Some(connection) => connection,
            None => match timeout(PATIENCE, Box::pin(self.address.connect())).await {
                Ok(connection) => connection
                    .map_err(|error| unreachable_database(Error::from(error).full_text()))?,
                Err(late) => return Err(unreachable_database(late)),
            },
        };
        Ok(Lease {
            held: Some((connection, place)),
            home: self.idle.clone(),
            backend: self.backend(),
            statements: self.statements.clone(),
            is_running: false,
            in_transaction: false,
        })
    }

    /// Idle connections do not notice a restart of PostgreSQL, so the first statement on one gets a
    /// second try. It must therefore be one that can be repeated.
    async fn start(&self, statement: Statement, begins: bool) -> Result<(Lease, Outcome)> {
        let attempt = async |statement| {
            let mut lease = self.lease().await?;
            lease.in_transaction = begins;
            lease.run(statement).await.map(|outcome| (lease, outcome))
        };
        let may_be_stale = self.backend() == DbBackend::Postgres && !lock(&self.idle).is_empty();
        let again = may_be_stale.then(|| statement.clone());
        match (attempt(statement).await, again) {
            (Err(Error::Unavailable(cause)), Some(statement)) if !cause.starts_with(LOCKED) => {
                lock(&self.idle).clear();
                Box::pin(attempt(statement)).await
            }
            (outcome, _) => outcome,
        }
    }

    pub(super) async fn run(&self, statement: Statement) -> Result<Outcome> {
        Ok(in_time(self.start(statement, false)).await?.1)
    }

    /// `begin` may go on with a query, whose rows come with the transaction.
    pub(super) async fn begin(&self, begin: &'static str) -> Result<(Transaction, Outcome)> {
        let backend = self.backend();
        let (lease, outcome) =
            in_time(self.start(Statement::from_string(backend, begin), true)).await?;
        Ok((Transaction { lease: lease.into(), backend }, outcome))
    }

    /// Waits for the connections that are in use.
    pub(super) async fn close(&self) {
        let _all = timeout(PATIENCE, self.places.acquire_many(self.size)).await;
        self.places.close();
        let idle = std::mem::take(&mut *lock(&self.idle));
        for connection in idle {
            if let Err(error) = connection.close().await {
                tracing::warn!(%error, "a connection was not closed in good order");
            }
        }
    }
}

fn unreachable_database(cause: impl std::fmt::Display) -> Error {
    Error::Unavailable(format!("cannot connect to the database: {cause}"))
}

/// A connection on loan. It goes back idle and outside any transaction, or not at all.
struct Lease {
    held: Option<(Connection, OwnedSemaphorePermit)>,
    home: Idle,
    backend: DbBackend,
    statements: Arc<AtomicU64>,
    is_running: bool,
    in_transaction: bool,
}

impl Lease {
    async fn run(&mut self, statement: Statement) -> Result<Outcome> {
        let mut rows = Vec::new();
        let keep = |row| {
            rows.push(row);
            Ok(())
        };
        let changed = self.stream(statement, keep).await?;
        Ok(Outcome { rows, changed })
    }

    async fn stream(
        &mut self,
        statement: Statement,
        take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<u64> {
        let Some((connection, _)) = self.held.as_mut().filter(|_| !self.is_running) else {
            return Err(unreachable_database("the transaction was broken off"));
        };
        self.statements.fetch_add(1, Ordering::Relaxed);
        self.is_running = true;
        let outcome = connection.run(statement, take).await;
        self.is_running = false;
        if matches!(outcome, Err(Error::Unavailable(_))) {
            self.held = None;
        }
        outcome
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some((mut connection, place)) = self.held.take() else { return };
        let (is_running, in_transaction) = (self.is_running, self.in_transaction);
        if !is_running && !in_transaction {
            return lock(&self.home).push(connection);
        }
        let (home, rollback) =
            (self.home.clone(), Statement::from_string(self.backend, "ROLLBACK"));
        let recover = async move {
            if (!is_running || connection.abort().await)
                && (!in_transaction || connection.run(rollback, |_| Ok(())).await.is_ok())
            {
                lock(&home).push(connection);
            }
            drop(place);
        };
        if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(timeout(PATIENCE, recover));
        }
    }
}

/// Rolls back unless it is committed.
pub struct Transaction {
    lease: tokio::sync::Mutex<Lease>,
    pub(super) backend: DbBackend,
}

impl Transaction {
    pub(super) async fn run(&self, statement: Statement) -> Result<Outcome> {
        in_time(async { self.lease.lock().await.run(statement).await }).await
    }

    /// For more rows than memory holds: each is handed over as it comes.
    pub async fn for_each_row(
        &self,
        query: Sql,
        take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<()> {
        let statement = Db::Transaction(self).statement(query);
        in_time(async { self.lease.lock().await.stream(statement, take).await }).await.map(drop)
    }

    /// No deadline cuts this short, so a write that has timed out has never happened.
    pub async fn commit(self) -> Result<()> {
        let mut lease = self.lease.into_inner();
        lease.run(Statement::from_string(self.backend, "COMMIT")).await?;
        lease.in_transaction = false;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::catalog::{
        TimeLimits,
        store::{Location, sql},
    };

    #[tokio::test]
    async fn a_statement_that_times_out_is_stopped() {
        let folder = tempfile::tempdir().unwrap();
        let location = std::env::var("FONDS_TEST_POSTGRES")
            .map_or(Location::File(folder.path().join("db")), Location::Postgres);
        let pool = Pool::new(Address::of(&location).unwrap(), 1);
        let db = Db::Pool(&pool);
        let endless = sql!(
            "WITH RECURSIVE endless (n) AS (SELECT 1 UNION ALL SELECT n FROM endless) SELECT COUNT(*) FROM endless"
        );
        let limit = Duration::from_millis(500);
        let limits = TimeLimits { request: limit, fan_out: limit };
        let error = limits.apply(db.rows(endless)).await.unwrap_err();
        assert!(error.to_string().contains("--request-timeout"), "{error}");

        // There is one connection, so this needs the first statement to have ended.
        assert_eq!(db.rows(sql!("SELECT 1")).await.unwrap().len(), 1);
        assert!(pool.backend() == DbBackend::Postgres || pool.load().idle == 1);
        if db.is_postgres() {
            let running = sql!(
                "SELECT 1 FROM pg_stat_activity WHERE state = 'active' AND query LIKE 'WITH RECURSIVE endless%'"
            );
            let gone = async { while !db.rows(running.clone()).await.unwrap().is_empty() {} };
            timeout(PATIENCE, gone).await.unwrap();
        }
    }
}
