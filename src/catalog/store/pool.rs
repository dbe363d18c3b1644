//! A pool of connections, on deadpool. It spends no round trip on lending a connection or taking it
//! back, where sqlx's pool pings each one that is returned.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use deadpool::{
    Runtime,
    managed::{self, Metrics, PoolError, QueueMode, RecycleError, RecycleResult, TimeoutType},
};
use futures_util::FutureExt;
use sea_orm::{DbBackend, Statement};
use tokio::time::{sleep, timeout};

use super::{
    Transaction,
    connection::{Address, Connection, Outcome},
    db_error::LOCKED,
    lease::Lease,
    postgres::{Purpose, Stage},
    slow_lane::SlowLane,
    timeouts::{TRIAL_TIME, WAIT_TIMEOUT},
    wal::Log,
};
use crate::catalog::{
    Error, Result,
    resources::{check_deadline, deadline},
};

pub(super) const ALL_IN_USE: &str = "no connection to the database is free";

/// How often a pool that is closing looks whether its connections have come back.
const CLOSING_POLL: Duration = Duration::from_millis(1);

pub(super) struct Connector(Address);

impl managed::Manager for Connector {
    /// A connection, or the error that has ended it.
    type Type = Result<Connection>;
    type Error = Error;

    async fn create(&self) -> Result<Self::Type> {
        Box::pin(self.0.connect()).await.map(Ok)
    }

    async fn recycle(&self, slot: &mut Self::Type, _: &Metrics) -> RecycleResult<Error> {
        match slot {
            Ok(connection) if !connection.is_suspect() => Ok(()),
            _ => Err(RecycleError::message("the connection may be dead")),
        }
    }
}

pub struct Pool {
    connections: managed::Pool<Connector>,
    pub(super) statements: Arc<AtomicU64>,
    /// Of the SQLite database that it writes to.
    pub(super) log: Option<Arc<Log>>,
    /// For each statement, where the database does not enforce one itself.
    pub(super) time_limit: Option<Duration>,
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
        #[expect(clippy::expect_used, reason = "it fails only if no runtime is named")]
        let connections = managed::Pool::builder(Connector(address))
            .max_size(size as usize)
            // The connection that was used last is the likeliest to have the statement prepared.
            .queue_mode(QueueMode::Lifo)
            .wait_timeout(Some(WAIT_TIMEOUT))
            .create_timeout(Some(WAIT_TIMEOUT))
            .runtime(Runtime::Tokio1)
            .build()
            .expect("the runtime is named");
        Self { connections, statements: Arc::default(), log: None, time_limit: None, lane: None }
    }

    pub(super) fn for_writing(address: &Address, size: u32) -> Self {
        Self {
            log: address.log().map(Arc::new),
            ..Self::new(address.for_purpose(Purpose::Writing), size)
        }
    }

    /// With further connections for slow reads.
    pub(super) fn with_lane(address: Address, size: u32, width: u32) -> Self {
        Self { lane: Some(Box::new(SlowLane::new(&address, width))), ..Self::new(address, size) }
    }

    /// A statement that takes longer than `TRIAL_TIME` fails with `Error::Busy`.
    pub(super) fn for_trials(address: &Address, size: u32) -> Self {
        let time_limit = address.server().is_none().then_some(TRIAL_TIME);
        Self { time_limit, ..Self::new(address.for_purpose(Purpose::Trial), size) }
    }

    /// On a SQLite file for work in progress, which need not survive a crash.
    pub fn scratch(path: &std::path::Path) -> Self {
        Self::new(Address::scratch(path), 1)
    }

    fn address(&self) -> &Address {
        &self.connections.manager().0
    }

    pub(super) fn backend(&self) -> DbBackend {
        match self.address() {
            Address::Sqlite(_) => DbBackend::Sqlite,
            Address::Postgres(..) => DbBackend::Postgres,
        }
    }

    pub(super) fn load(&self) -> PoolLoad {
        let status = self.connections.status();
        // deadpool counts a caller as waiting while its connection is being made. Here that is busy.
        let callers = status.size - status.available + status.waiting;
        PoolLoad {
            size: status.max_size,
            busy: callers.min(status.max_size),
            idle: status.available,
            waiting: callers.saturating_sub(status.max_size),
            statements: self.statements.load(Ordering::Relaxed),
        }
    }

    async fn lease(&self) -> Result<Lease> {
        match self.connections.get().await {
            Ok(slot) => Ok(Lease::new(slot, self)),
            Err(PoolError::Backend(error)) => Err(unreachable_database(error.full_text())),
            Err(PoolError::Timeout(TimeoutType::Create)) => Err(unreachable_database(
                format_args!("no answer within {} s", WAIT_TIMEOUT.as_secs()),
            )),
            Err(_) => Err(Error::Unavailable(ALL_IN_USE.to_owned())),
        }
    }

    fn take_idle(&self) -> impl Iterator<Item = Connection> + use<> {
        self.connections.retain(|_, _| false).removed.into_iter().flatten()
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
                self.take_idle().for_each(drop);
                Box::pin(async { attempt(self.lease().await?, statement).await }).await
            }
            (outcome, _) => outcome,
        }
    }

    pub(super) async fn run(&self, statement: Statement) -> Result<Outcome> {
        Ok(in_time(self.address(), self.start(statement, false)).await?.1)
    }

    /// `begin` may go on with a query, whose rows come with the transaction.
    pub(super) async fn begin(&self, begin: &'static str) -> Result<(Transaction, Outcome)> {
        let begin = Statement::from_string(self.backend(), begin);
        let (lease, outcome) = in_time(self.address(), self.start(begin, true)).await?;
        Ok((Transaction::new(lease, self.address().clone()), outcome))
    }

    /// A transaction that sees one state of the database throughout.
    pub async fn snapshot(&self) -> Result<Transaction> {
        let begin = match self.backend() {
            DbBackend::Postgres => "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
            _ => "BEGIN",
        };
        Ok(self.begin(begin).await?.0)
    }

    /// Empties the write-ahead log of SQLite. The writes of this pool wait meanwhile.
    pub(super) async fn erase_log(&self) {
        if let Some(log) = &self.log {
            let _writer = self.connections.get().await;
            log.erase().await;
        }
    }

    /// Waits for the connections that are in use.
    pub(super) async fn close(&self) {
        let all_are_back = async {
            while self.load().busy > 0 {
                sleep(CLOSING_POLL).await;
            }
        };
        _ = timeout(WAIT_TIMEOUT, all_are_back).await;
        // deadpool would only drop them, and SQLite folds its log back when the last one is closed.
        let idle = self.take_idle();
        self.connections.close();
        for connection in idle {
            if let Err(error) = connection.close().await {
                tracing::warn!(%error, "a connection was not closed in good order");
            }
        }
    }
}

pub(super) fn unreachable_database(cause: impl std::fmt::Display) -> Error {
    Error::Unavailable(format!("cannot connect to the database: {cause}"))
}

/// Drops `work` at the deadline. If the database is silent by then, the error is an outage and not a
/// request that has asked for too much.
pub(super) async fn in_time<T>(
    address: &Address,
    work: impl Future<Output = Result<T>>,
) -> Result<T> {
    check_deadline()?;
    // The outer error is that of the deadline, and the inner one that of the work.
    match (deadline::in_time(work.map(Ok)).await, address.server()) {
        (Err(late @ Error::LimitExceeded(_)), Some(server)) => {
            Box::pin(server.check_answers()).await.and(Err(late))
        }
        (outcome, _) => outcome?,
    }
}

#[cfg(test)]
mod tests {
    use fonds_entity::tables::checkpoint;

    use super::*;
    use crate::catalog::{
        resources::TimeLimits,
        store::{Db, Location, sql},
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
        let pool = Pool::for_writing(&address, 1);
        let (transaction, _) = pool.begin("BEGIN").await.unwrap();
        std::thread::sleep(Duration::from_secs(4));
        transaction.commit().await.unwrap();
    }

    #[tokio::test]
    async fn after_a_write_is_dropped_amid_many_rows_each_statement_gets_its_own_answer() {
        let folder = tempfile::tempdir().unwrap();
        let pool = Pool::new(address(&folder, ""), 1);
        let row = |index| checkpoint::Model { name: format!("{index}"), value: String::new() };
        let rows = Vec::from_iter((0..10_000).map(row));
        for pause in 0..15_i64 {
            let (transaction, _) = pool.begin("BEGIN").await.unwrap();
            let db = Db::Transaction(&transaction);
            let table =
                sql!("CREATE TEMPORARY TABLE checkpoint (name TEXT PRIMARY KEY, value TEXT)");
            db.execute(table).await.unwrap();
            db.insert(rows.clone()).await.unwrap();
            sleep(Duration::from_millis(2 * pause as u64)).await;
            drop(transaction);
            let echo = sql!("SELECT CAST({} AS BIGINT)", pause);
            assert_eq!(Db::Pool(&pool).tuples::<i64>(echo).await.unwrap(), [pause]);
        }
    }

    #[tokio::test]
    async fn only_a_timeout_is_blamed_on_a_silent_database() {
        let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("postgres://fonds@{}/fonds", silent.local_addr().unwrap());
        let address = Address::of(&Location::Postgres(url)).unwrap();
        let limit = Duration::from_millis(200);
        let limits = TimeLimits { request: limit, fan_out: limit };

        let too_large = async { Err::<(), _>(Error::LimitExceeded("too large".to_owned())) };
        let error = limits.apply(in_time(&address, too_large)).await.unwrap_err();
        assert_eq!(error.full_text(), "too large");

        let endless = std::future::pending::<Result<()>>();
        let error = limits.apply(in_time(&address, endless)).await.unwrap_err();
        assert_eq!(error.full_text(), "the database does not answer");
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
            timeout(WAIT_TIMEOUT, gone).await.unwrap();
        }
    }
}
