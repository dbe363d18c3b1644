//! One connection to either database, whose running statement can be stopped.

use std::{
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
    time::Duration,
};

use futures_util::TryStreamExt;
use sea_orm::{
    DatabaseConnection, ExecResult, QueryResult, Statement,
    sqlx::{
        self, AssertSqlSafe, ConnectOptions, Connection as _, Either, Executor, SqliteConnection,
        postgres::PgQueryResult,
        sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteQueryResult, SqliteSynchronous},
    },
};
use sea_query_sqlx::SqlxValues;

use super::{
    Location, copy,
    postgres::{Purpose, Server, Session, Stage, Waiting},
    timeouts::{WAIT_TIMEOUT, single},
    wal::{self, Log},
};
use crate::catalog::{Error, Result};

/// How many steps SQLite takes between two checks of whether it should stop.
const STEPS_PER_CHECK: i32 = 10_000;

#[derive(Clone)]
pub(super) enum Address {
    Sqlite(Arc<SqliteConnectOptions>),
    Postgres(Arc<Server>, Purpose),
}

impl Address {
    pub fn of(location: &Location) -> sqlx::Result<Self> {
        Ok(match location {
            Location::File(path) => Self::Sqlite(Arc::new(
                sqlite_file(path)
                    .journal_mode(SqliteJournalMode::Wal)
                    .synchronous(SqliteSynchronous::Full)
                    .pragma("journal_size_limit", wal::MAX_BYTES.to_string())
                    .pragma("wal_autocheckpoint", wal::CHECKPOINT_PAGES.to_string())
                    // What is erased must not linger in free pages.
                    .pragma("secure_delete", "ON")
                    // Rows that wait here are not counted yet, and each can take megabytes.
                    .row_buffer_size(16),
            )),
            Location::Postgres(url) => Self::Postgres(Arc::new(Server::at(url)?), Purpose::Reading),
        })
    }

    /// Makes no file, and leaves the journal mode of one as it is.
    pub fn for_inspection(location: &Location) -> sqlx::Result<Self> {
        let Location::File(path) = location else { return Self::of(location) };
        let options = SqliteConnectOptions::new().filename(path).busy_timeout(WAIT_TIMEOUT);
        Ok(Self::Sqlite(Arc::new(options.disable_statement_logging())))
    }

    /// A SQLite file for work in progress, which need not survive a crash.
    pub fn scratch(path: &Path) -> Self {
        let options = sqlite_file(path).journal_mode(SqliteJournalMode::Off);
        Self::Sqlite(Arc::new(options.synchronous(SqliteSynchronous::Off)))
    }

    pub fn for_purpose(&self, purpose: Purpose) -> Self {
        match self {
            Self::Postgres(server, _) => Self::Postgres(server.clone(), purpose),
            sqlite => sqlite.clone(),
        }
    }

    pub fn server(&self) -> Option<&Arc<Server>> {
        match self {
            Self::Postgres(server, _) => Some(server),
            Self::Sqlite(_) => None,
        }
    }

    pub fn log(&self) -> Option<Log> {
        match self {
            Self::Sqlite(options) => Some(Log::of(options)),
            Self::Postgres(..) => None,
        }
    }

    /// Logs the warnings about the URL that was given with `flag`.
    pub fn warn(&self, flag: &str) {
        for warning in self.server().iter().flat_map(|server| server.warnings()) {
            tracing::warn!("{flag}: {warning}");
        }
    }

    pub async fn connect(&self) -> Result<Connection> {
        Ok(match self {
            Self::Sqlite(options) => {
                let (mut connection, stop) = (options.connect().await?, Arc::default());
                let flag: Arc<AtomicBool> = Arc::clone(&stop);
                let goes_on = move || !flag.load(Ordering::Relaxed);
                connection.lock_handle().await?.set_progress_handler(STEPS_PER_CHECK, goes_on);
                Connection::Sqlite(connection, stop)
            }
            Self::Postgres(server, purpose) => {
                server.check_not_silent()?;
                let connect = async { server.session(*purpose).await.map_err(Error::from) };
                Connection::Postgres(server.watch(None, connect).await?)
            }
        })
    }

    /// For SeaORM's migrations.
    pub async fn connect_orm(&self) -> sqlx::Result<DatabaseConnection> {
        Ok(match self {
            Self::Sqlite(options) => {
                single::<sqlx::Sqlite>().connect_with((**options).clone()).await?.into()
            }
            Self::Postgres(server, _) => server.pool(Purpose::Migrating).await?.into(),
        })
    }
}

fn sqlite_file(path: &Path) -> SqliteConnectOptions {
    let options = SqliteConnectOptions::new().filename(path).create_if_missing(true);
    options.busy_timeout(WAIT_TIMEOUT).pragma("cache_size", "-4000").disable_statement_logging()
}

pub(super) enum Connection {
    /// With the flag that stops its statement.
    Sqlite(SqliteConnection, Arc<AtomicBool>),
    Postgres(Session),
}

pub(super) struct Outcome {
    pub rows: Vec<QueryResult>,
    pub result: ExecResult,
}

impl Connection {
    /// Without values, it may be several statements.
    pub async fn run(
        &mut self,
        statement: Statement,
        stage: Stage,
        mut take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<ExecResult> {
        let rows = &AtomicU64::new(0);
        if let Self::Postgres(Session { connection, process, server, is_copying, .. }) = self
            && let Some(data) = copy::data_of(&statement)
        {
            let copy = async { Ok(copy::run(connection, &statement.sql, data).await?) };
            *is_copying = true;
            let done =
                Box::pin(server.watch(Some(Waiting { process: *process, stage, rows }), copy))
                    .await;
            *is_copying = false;
            done?;
            return Ok(PgQueryResult::default().into());
        }
        let (text, values) = (AssertSqlSafe(statement.sql), statement.values.map(SqlxValues));
        macro_rules! fetch {
            ($connection:ident, $result:ty) => {
                async {
                    let mut total = <$result>::default();
                    let mut results = match values {
                        Some(values) => $connection.fetch_many(sqlx::query_with(text, values)),
                        None => $connection.fetch_many(text),
                    };
                    while let Some(result) = results.try_next().await? {
                        match result {
                            Either::Left(done) => total.extend([done]),
                            Either::Right(row) => {
                                rows.fetch_add(1, Ordering::Relaxed);
                                take(row.into())?
                            }
                        }
                    }
                    Ok(total.into())
                }
            };
        }
        match self {
            Self::Sqlite(connection, _) => fetch!(connection, SqliteQueryResult).await,
            Self::Postgres(Session { connection, process, server, .. }) => {
                let waiting = Waiting { process: *process, stage, rows };
                server.watch(Some(waiting), fetch!(connection, PgQueryResult)).await
            }
        }
    }

    pub fn is_suspect(&self) -> bool {
        matches!(self, Self::Postgres(session) if session.is_suspect())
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
            Self::Postgres(Session { connection, process, server, is_copying, .. }) => {
                // Most statements end sooner than a second connection is made.
                let grace = Duration::from_millis(50);
                if !*is_copying
                    && let Ok(answer) = tokio::time::timeout(grace, connection.ping()).await
                {
                    return answer.is_ok();
                }
                if let Err(error) = server.cancel(*process).await {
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
            Self::Postgres(session) => session.connection.close().await,
        }
    }
}
