//! One connection to either database, whose running statement can be stopped.

use std::{
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use futures_util::TryStreamExt;
use sea_orm::{
    DatabaseConnection, QueryResult, Statement,
    sqlx::{
        self, AssertSqlSafe, ConnectOptions, Connection as _, Either, Executor, PgConnection,
        SqliteConnection,
        pool::PoolOptions,
        postgres::{PgConnectOptions, PgListener},
        sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous},
    },
};
use sea_query_sqlx::SqlxValues;

use super::Location;
use crate::catalog::Result;

/// How long to wait for a connection or a lock.
pub(super) const PATIENCE: Duration = Duration::from_secs(30);

/// How many steps SQLite takes between two looks at whether it should stop.
const STEPS_PER_LOOK: i32 = 10_000;

#[derive(Clone)]
pub(super) enum Address {
    Sqlite(Arc<SqliteConnectOptions>),
    Postgres(Arc<PgConnectOptions>),
}

impl Address {
    pub fn of(location: &Location) -> sqlx::Result<Self> {
        Ok(match location {
            Location::File(path) => Self::Sqlite(Arc::new(
                sqlite_file(path)
                    .journal_mode(SqliteJournalMode::Wal)
                    .synchronous(SqliteSynchronous::Full)
                    // What is erased must not linger in free pages.
                    .pragma("secure_delete", "ON"),
            )),
            Location::Postgres(url) => Self::Postgres(Arc::new(
                url.parse::<PgConnectOptions>()?
                    .disable_statement_logging()
                    // Compiling a plan, or starting workers for it, takes longer than most of these statements.
                    .options([
                        ("lock_timeout", "30s"),
                        ("jit", "off"),
                        ("max_parallel_workers_per_gather", "0"),
                    ]),
            )),
        })
    }

    /// Makes no file, and leaves the journal mode of one as it is.
    pub fn for_looking(location: &Location) -> sqlx::Result<Self> {
        let Location::File(path) = location else { return Self::of(location) };
        let options = SqliteConnectOptions::new().filename(path).busy_timeout(PATIENCE);
        Ok(Self::Sqlite(Arc::new(options.disable_statement_logging())))
    }

    /// A SQLite file for work in progress, which need not survive a crash.
    pub fn scratch(path: &Path) -> Self {
        let options = sqlite_file(path).journal_mode(SqliteJournalMode::Off);
        Self::Sqlite(Arc::new(options.synchronous(SqliteSynchronous::Off)))
    }

    /// Within a long write PostgreSQL knows nothing of the new rows, and would scan tables that it takes for empty.
    pub fn for_writing(&self) -> Self {
        match self {
            Self::Postgres(options) => {
                Self::Postgres(Arc::new((**options).clone().options([("enable_seqscan", "off")])))
            }
            sqlite => sqlite.clone(),
        }
    }

    pub async fn listen(&self, channel: &str, mut hear: impl FnMut(&str)) -> sqlx::Result<()> {
        let Self::Postgres(options) = self else { return Ok(()) };
        let pool = single::<sqlx::Postgres>().connect_lazy_with((**options).clone());
        let mut listener = PgListener::connect_with(&pool).await?;
        listener.eager_reconnect(false);
        listener.listen(channel).await?;
        while let Some(notification) = listener.try_recv().await? {
            hear(notification.payload());
        }
        Ok(())
    }

    pub async fn connect(&self) -> sqlx::Result<Connection> {
        Ok(match self {
            Self::Sqlite(options) => {
                let (mut connection, stop) = (options.connect().await?, Arc::default());
                let flag: Arc<AtomicBool> = Arc::clone(&stop);
                let goes_on = move || !flag.load(Ordering::Relaxed);
                connection.lock_handle().await?.set_progress_handler(STEPS_PER_LOOK, goes_on);
                Connection::Sqlite(connection, stop)
            }
            Self::Postgres(options) => {
                let mut connection = options.connect().await?;
                let ask = sqlx::query_scalar("SELECT pg_backend_pid()");
                let process = ask.fetch_one(&mut connection).await?;
                Connection::Postgres(connection, process, options.clone())
            }
        })
    }

    /// For SeaORM's migrations.
    pub async fn connect_orm(&self) -> sqlx::Result<DatabaseConnection> {
        Ok(match self {
            Self::Sqlite(options) => {
                single::<sqlx::Sqlite>().connect_with((**options).clone()).await?.into()
            }
            Self::Postgres(options) => {
                single::<sqlx::Postgres>().connect_with((**options).clone()).await?.into()
            }
        })
    }
}

fn single<D: sqlx::Database>() -> PoolOptions<D> {
    PoolOptions::new().max_connections(1).acquire_timeout(PATIENCE)
}

fn sqlite_file(path: &Path) -> SqliteConnectOptions {
    let options = SqliteConnectOptions::new().filename(path).create_if_missing(true);
    options.busy_timeout(PATIENCE).pragma("cache_size", "-4000").disable_statement_logging()
}

pub(super) enum Connection {
    /// With the flag that stops its statement.
    Sqlite(SqliteConnection, Arc<AtomicBool>),
    /// With its process on the server, and the way there.
    Postgres(PgConnection, i32, Arc<PgConnectOptions>),
}

pub(super) struct Outcome {
    pub rows: Vec<QueryResult>,
    pub changed: u64,
}

impl Connection {
    /// Without values, it may be several statements. Returns the number of rows changed.
    pub async fn run(
        &mut self,
        statement: Statement,
        mut take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<u64> {
        let (text, values) = (AssertSqlSafe(statement.sql), statement.values.map(SqlxValues));
        let mut changed = 0;
        macro_rules! fetch {
            ($connection:ident) => {{
                let mut results = match values {
                    Some(values) => $connection.fetch_many(sqlx::query_with(text, values)),
                    None => $connection.fetch_many(text),
                };
                while let Some(result) = results.try_next().await? {
                    match result {
                        Either::Left(done) => changed += done.rows_affected(),
                        Either::Right(row) => take(row.into())?,
                    }
                }
            }};
        }
        match self {
            Self::Sqlite(connection, _) => fetch!(connection),
            Self::Postgres(connection, ..) => fetch!(connection),
        }
        Ok(changed)
    }

    /// Ends a statement that nobody waits for any more. Returns whether the connection is fit for another.
    pub async fn abort(&mut self) -> bool {
        match self {
            Self::Sqlite(connection, stop) => {
                stop.store(true, Ordering::Relaxed);
                let is_idle = connection.ping().await.is_ok();
                stop.store(false, Ordering::Relaxed);
                is_idle
            }
            Self::Postgres(connection, process, options) => {
                // Most statements end sooner than a second connection is made.
                let grace = Duration::from_millis(50);
                if let Ok(answer) = tokio::time::timeout(grace, connection.ping()).await {
                    return answer.is_ok();
                }
                if let Err(error) = cancel(options, *process).await {
                    tracing::warn!(%error, "a statement could not be cancelled");
                }
                // The signal may arrive late, and would hit the next statement.
                false
            }
        }
    }

    pub async fn close(self) -> sqlx::Result<()> {
        match self {
            Self::Sqlite(connection, _) => connection.close().await,
            Self::Postgres(connection, ..) => connection.close().await,
        }
    }
}

async fn cancel(options: &PgConnectOptions, process: i32) -> sqlx::Result<()> {
    let mut other = options.connect().await?;
    sqlx::query("SELECT pg_cancel_backend($1)").bind(process).execute(&mut other).await?;
    other.close().await
}
