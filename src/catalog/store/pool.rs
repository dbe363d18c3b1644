//! A pool of connections, and transactions on them. Unlike SeaORM's, it stops the statement of a
//! caller that has gone, and spends no round trip on taking a connection back.

use std::{
    sync::{
        Arc, Mutex, MutexGuard, PoisonError, Weak,
        atomic::{AtomicU64, AtomicUsize, Ordering},
    },
    time::Duration,
};

use sea_orm::{DbBackend, ExecResult, QueryResult, Statement};
use tokio::{
    runtime::Handle,
    sync::{OwnedSemaphorePermit, Semaphore},
    task::AbortHandle,
    time::{sleep, timeout},
};

use super::{
    Db, Sql,
    connection::{Address, Connection, Outcome, PATIENCE},
    fault::{LOCKED, TOO_SLOW},
    postgres::{Purpose, Stage},
    row_size::row_bytes,
    slow_lane::{SlowLane, TRIAL_TIME},
    wal::Log,
};
use crate::catalog::{
    Error, Result,
    resources::{Charge, check_deadline, deadline},
};

pub(super) const ALL_IN_USE: &str = "no connection to the database is free";

/// How often a write shows PostgreSQL that its process is not frozen.
const HEARTBEAT: Duration = Duration::from_secs(1);
/// How long a PostgreSQL connection that may be dead keeps its place, to be stopped or rolled back.
const RECOVERY: Duration = Duration::from_secs(5);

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
    /// Of the SQLite database that it writes to.
    log: Option<Arc<Log>>,
    /// For each statement, where the database does not see to that itself.
    time_limit: Option<Duration>,
    pub(super) lane: Option<Box<SlowLane>>,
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
        Self {
            address,
            size,
            places,
            idle,
            waiting,
            statements,
            log: None,
            time_limit: None,
            lane: None,
        }
    }

    pub(super) fn for_writing(address: &Address) -> Self {
        Self {
            log: address.log().map(Arc::new),
            ..Self::new(address.for_purpose(Purpose::Writing), 1)
        }
    }

    /// With further connections for slow reads.
    pub(super) fn with_lane(address: Address, size: u32, width: u32) -> Self {
        Self { lane: Some(Box::new(SlowLane::new(&address, width))), ..Self::new(address, size) }
    }

    /// A statement that outlasts its trial fails with `Error::Busy`.
    pub(super) fn for_trials(address: &Address, size: u32) -> Self {
        let time_limit = address.server().is_none().then_some(TRIAL_TIME);
        Self { time_limit, ..Self::new(address.for_purpose(Purpose::Trial), size) }
    }

    /// On a SQLite file for work in progress, which need not survive a crash.
    pub fn scratch(path: &std::path::Path) -> Self {
        Self::new(Address::scratch(path), 1)
    }

    pub(super) fn backend(&self) -> DbBackend {
        match self.address {
            Address::Sqlite(_) => DbBackend::Sqlite,
            Address::Postgres(..) => DbBackend::Postgres,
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
            return Err(Error::Unavailable(ALL_IN_USE.to_owned()));
        };
        let idle = std::iter::from_fn(|| lock(&self.idle).pop()).find(|idle| !idle.is_suspect());
        let stage = if idle.is_some() { Stage::Reused } else { Stage::Fresh };
        let connection = match idle {
            Some(connection) => connection,
            None => match timeout(PATIENCE, Box::pin(self.address.connect())).await {
                Ok(connection) => {
                    connection.map_err(|error| unreachable_database(error.full_text()))?
                }
                Err(late) => return Err(unreachable_database(late)),
            },
        };
        Ok(Lease {
            connection: Ok(connection),
            place: Some(place),
            stage,
            log: self.log.clone(),
            time_limit: self.time_limit,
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
        let attempt = async |mut lease: Lease, statement| {
            lease.in_transaction = begins;
            lease.run(statement).await.map(|outcome| (lease, outcome))
        };
        let lease = self.lease().await?;
        let may_be_stale = self.backend() == DbBackend::Postgres && lease.stage == Stage::Reused;
        let again = may_be_stale.then(|| statement.clone());
        match (attempt(lease, statement).await, again) {
            (Err(Error::Unavailable(cause)), Some(statement)) if !cause.starts_with(LOCKED) => {
                lock(&self.idle).clear();
                Box::pin(async { attempt(self.lease().await?, statement).await }).await
            }
            (outcome, _) => outcome,
        }
    }

    pub(super) async fn run(&self, statement: Statement) -> Result<Outcome> {
        Ok(in_time(&self.address, self.start(statement, false)).await?.1)
    }

    /// `begin` may go on with a query, whose rows come with the transaction.
    pub(super) async fn begin(&self, begin: &'static str) -> Result<(Transaction, Outcome)> {
        let (address, backend) = (self.address.clone(), self.backend());
        let (lease, outcome) =
            in_time(&address, self.start(Statement::from_string(backend, begin), true)).await?;
        let lease = Arc::new(lease.into());
        let heartbeat = matches!(address, Address::Postgres(_, Purpose::Writing))
            .then(|| tokio::spawn(keep_alive(Arc::downgrade(&lease))).abort_handle());
        Ok((Transaction { lease, heartbeat, address, backend }, outcome))
    }

    /// A transaction that sees one state of the database throughout.
    pub async fn snapshot(&self) -> Result<Transaction> {
        let begin = match self.backend() {
            DbBackend::Postgres => "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
            _ => "BEGIN",
        };
        Ok(self.begin(begin).await?.0)
    }

    /// For SQLite's writer. Its own writes wait meanwhile.
    pub(super) async fn erase_log(&self) {
        if let Some(log) = &self.log {
            let _place = self.places.acquire().await;
            log.erase().await;
        }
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

/// Drops `work` when the time is up, which is the request's fault only if the database answers.
pub(super) async fn in_time<T>(
    address: &Address,
    work: impl Future<Output = Result<T>>,
) -> Result<T> {
    check_deadline()?;
    match (deadline::in_time(work).await, address.server()) {
        (Err(late @ Error::LimitExceeded(_)), Some(server)) => {
            Box::pin(server.check_answers()).await.and(Err(late))
        }
        (outcome, _) => outcome,
    }
}

/// PostgreSQL ends a write that is silent for long, and one may have much to do between two statements.
async fn keep_alive(lease: Weak<tokio::sync::Mutex<Lease>>) {
    loop {
        sleep(HEARTBEAT).await;
        let Some(lease) = lease.upgrade() else { return };
        if let Ok(mut lease) = lease.try_lock() {
            let ping = Statement::from_string(lease.backend, "SELECT 1");
            // The next statement meets the same error.
            _ = lease.send(ping, |_| Ok(())).await;
        }
    }
}

/// A connection on loan. It goes back idle and outside any transaction, or not at all.
struct Lease {
    /// Or the error that has ended it.
    connection: Result<Connection>,
    place: Option<OwnedSemaphorePermit>,
    stage: Stage,
    home: Idle,
    log: Option<Arc<Log>>,
    time_limit: Option<Duration>,
    backend: DbBackend,
    statements: Arc<AtomicU64>,
    is_running: bool,
    in_transaction: bool,
}

impl Lease {
    async fn run(&mut self, statement: Statement) -> Result<Outcome> {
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

    async fn stream(
        &mut self,
        statement: Statement,
        take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<ExecResult> {
        self.statements.fetch_add(1, Ordering::Relaxed);
        self.send(statement, take).await
    }

    async fn send(
        &mut self,
        statement: Statement,
        take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<ExecResult> {
        let connection = self.connection.as_mut().map_err(|error| error.clone())?;
        if std::mem::replace(&mut self.is_running, true) {
            return Err(unreachable_database("the transaction was broken off"));
        }
        let stage = std::mem::replace(&mut self.stage, Stage::Begun);
        let outcome = connection.run(statement, stage, take).await;
        self.is_running = false;
        if let Err(error @ Error::Unavailable(_)) = &outcome {
            self.connection = Err(error.clone());
        }
        outcome
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let connection =
            std::mem::replace(&mut self.connection, Err(Error::Internal(String::new())));
        // A write may have failed because it has filled the disk with the log.
        let has_failed =
            matches!(&connection, Err(Error::Unavailable(cause)) if !cause.starts_with(LOCKED));
        let log = self.log.take().filter(|log| has_failed || log.is_too_long());
        let (is_running, in_transaction) = (self.is_running, self.in_transaction);
        if !is_running && !in_transaction && log.is_none() {
            return lock(&self.home).extend(connection);
        }
        let (home, place) = (self.home.clone(), self.place.take());
        let limit = if self.backend == DbBackend::Postgres { RECOVERY } else { PATIENCE };
        let rollback = Statement::from_string(self.backend, "ROLLBACK");
        let recover = async move {
            if let Ok(mut connection) = connection
                && (!is_running || connection.abort().await)
                && (!in_transaction
                    || connection.run(rollback, Stage::Begun, |_| Ok(())).await.is_ok())
            {
                lock(&home).push(connection);
            }
        };
        if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(async move {
                _ = timeout(limit, recover).await;
                if let Some(log) = log {
                    log.shorten().await;
                }
                drop(place);
            });
        }
    }
}

/// Rolls back unless it is committed.
pub struct Transaction {
    lease: Arc<tokio::sync::Mutex<Lease>>,
    heartbeat: Option<AbortHandle>,
    address: Address,
    pub(super) backend: DbBackend,
}

impl Transaction {
    pub(super) async fn run(&self, statement: Statement) -> Result<Outcome> {
        in_time(&self.address, async { self.lease.lock().await.run(statement).await }).await
    }

    /// For more rows than memory holds: each is handed over as it comes.
    pub async fn for_each_row(
        &self,
        query: Sql,
        take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<()> {
        let statement = Db::Transaction(self).statement(query);
        let stream = async { self.lease.lock().await.stream(statement, take).await };
        in_time(&self.address, stream).await.map(drop)
    }

    /// No deadline cuts this short, so a write that has timed out has never happened.
    pub async fn commit(self) -> Result<()> {
        let mut lease = self.lease.lock().await;
        self.heartbeat.iter().for_each(AbortHandle::abort);
        lease.run(Statement::from_string(self.backend, "COMMIT")).await?;
        lease.in_transaction = false;
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        self.heartbeat.iter().for_each(AbortHandle::abort);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::{
        resources::TimeLimits,
        store::{Location, sql},
    };

    fn address(folder: &tempfile::TempDir, parameters: &str) -> Address {
        let location = match std::env::var("FONDS_TEST_POSTGRES") {
            Ok(url) => Location::Postgres(url + parameters),
            Err(_) => Location::File(folder.path().join("db")),
        };
        Address::of(&location).unwrap()
    }

    #[tokio::test(flavor = "multi_thread")]
    async fn a_write_that_is_busy_between_two_statements_keeps_its_transaction() {
        let folder = tempfile::tempdir().unwrap();
        let address = address(&folder, "?options[idle_in_transaction_session_timeout]=3s");
        let pool = Pool::for_writing(&address);
        let (transaction, _) = pool.begin("BEGIN").await.unwrap();
        std::thread::sleep(Duration::from_secs(4));
        transaction.commit().await.unwrap();
    }

    #[tokio::test]
    async fn a_statement_that_times_out_is_stopped() {
        let folder = tempfile::tempdir().unwrap();
        let pool = Pool::new(address(&folder, ""), 1);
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
