//! Opens a database with many readers and one writer, and migrates it on first use.

use std::{
    fmt,
    path::{Path, PathBuf},
    str::FromStr,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use fonds_migration::{Migrator, MigratorTrait};
use sea_orm::{
    AccessMode, ConnectOptions, ConnectionTrait, Database, DatabaseConnection, DatabaseTransaction,
    DbBackend, DbErr, IsolationLevel, SqliteTransactionMode, TransactionOptions, TransactionTrait,
    sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous},
};

use super::{Db, sql};
use crate::catalog::{Error, Result};

const READERS: u32 = 8;
const LARGE_IMPORT: u64 = 1000;
const PATIENCE: Duration = Duration::from_secs(30);

/// A SQLite file or a PostgreSQL URL.
#[derive(Clone, Debug)]
pub enum Location {
    File(PathBuf),
    Postgres(String),
}

impl FromStr for Location {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once("://") {
            Some(("postgres" | "postgresql", _)) => Ok(Self::Postgres(text.to_owned())),
            None if !text.is_empty() && text != ":memory:" => Ok(Self::File(text.into())),
            _ => Err("give the path of a SQLite file, or a postgres:// URL".to_owned()),
        }
    }
}

/// Leaves out a URL's user, password and parameters.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Postgres(url) => {
                let url = url.split('?').next().unwrap_or_default();
                let server =
                    url.rsplit_once('@').or(url.split_once("://")).map_or("", |(_, server)| server);
                write!(f, "postgres://{server}")
            }
        }
    }
}

pub struct Store {
    readers: DatabaseConnection,
    /// One connection, so that writers wait in line here and take no reader's place.
    writer: DatabaseConnection,
    statements: Arc<AtomicU64>,
}

impl Store {
    pub async fn open(location: &Location) -> Result<Self> {
        let explain = |error: DbErr| {
            Error::Unavailable(format!("cannot open the database {location}: {error}"))
        };
        let statements = Arc::new(AtomicU64::new(0));
        let connect = async |size| {
            let mut pool = Database::connect(options(location, size)).await.map_err(explain)?;
            let statements = statements.clone();
            pool.set_metric_callback(move |_| _ = statements.fetch_add(1, Ordering::Relaxed));
            Ok::<_, Error>(pool)
        };
        let writer = connect(1).await?;
        migrate(&writer).await.map_err(explain)?;
        Ok(Self { readers: connect(READERS).await?, writer, statements })
    }

    pub fn db(&self) -> Db<'_> {
        Db::Pool(&self.readers)
    }

    /// A transaction that sees one state of the database throughout.
    pub async fn snapshot(&self) -> Result<DatabaseTransaction> {
        let is_postgres = self.db().is_postgres();
        let isolation = is_postgres.then_some(IsolationLevel::RepeatableRead);
        Ok(self
            .readers
            .begin_with_config(isolation, is_postgres.then_some(AccessMode::ReadOnly))
            .await?)
    }

    /// Waits until no other process writes. Returns the transaction and the first unused key.
    pub async fn lock(&self) -> Result<(DatabaseTransaction, i64)> {
        let transaction = begin_immediate(&self.writer).await?;
        let db = Db::Transaction(&transaction);
        let lock = if db.is_postgres() { " FOR UPDATE" } else { "" };
        let next_key =
            db.tuples(sql!("SELECT next_key FROM counter{}", super::Sql::text(lock))).await?.pop();
        Ok((transaction, next_key.ok_or_else(|| Error::internal("the table `counter` is empty"))?))
    }

    /// After a large import PostgreSQL would plan with the old sizes until it noticed by itself.
    pub async fn update_statistics(&self, imported: u64) {
        if imported >= LARGE_IMPORT
            && self.db().is_postgres()
            && let Err(error) = self
                .writer
                .execute_unprepared("ANALYZE entity, member, term, rollup, source_entry")
                .await
        {
            tracing::warn!(%error, "the planner's statistics were not updated");
        }
    }

    /// Empties SQLite's write-ahead log, which holds old copies of pages.
    pub async fn drop_old_pages(&self) {
        if !self.db().is_postgres()
            && let Err(error) =
                self.writer.execute_unprepared("PRAGMA wal_checkpoint(TRUNCATE)").await
        {
            tracing::warn!(%error, "the write-ahead log was not emptied");
        }
    }

    pub fn statement_count(&self) -> u64 {
        self.statements.load(Ordering::Relaxed)
    }

    /// Lets SQLite fold its write-ahead log back into the one file.
    pub async fn close(&self) -> Result<()> {
        self.readers.close_by_ref().await?;
        Ok(self.writer.close_by_ref().await?)
    }
}

/// A SQLite file for work in progress, which need not survive a crash.
pub async fn scratch_database(path: &Path) -> Result<DatabaseConnection> {
    let path = path.to_owned();
    let mut options = options(&Location::File(path.clone()), 1);
    options.map_sqlx_sqlite_opts(move |sqlite| {
        let sqlite = sqlite.filename(&path).create_if_missing(true);
        sqlite.journal_mode(SqliteJournalMode::Off).synchronous(SqliteSynchronous::Off)
    });
    Ok(Database::connect(options).await?)
}

fn options(location: &Location, size: u32) -> ConnectOptions {
    let mut options = match location {
        Location::Postgres(url) => ConnectOptions::new(url),
        // The path is set apart from the URL, where `?` and `%` would have a meaning.
        Location::File(_) => ConnectOptions::new("sqlite:unnamed"),
    };
    options
        .max_connections(size)
        .acquire_timeout(PATIENCE)
        .sqlx_logging(false)
        .test_before_acquire(false);
    if let Location::File(path) = location {
        let path = path.clone();
        options.map_sqlx_sqlite_opts(move |sqlite| {
            let sqlite = sqlite.filename(&path).create_if_missing(true).busy_timeout(PATIENCE);
            sqlite
                .journal_mode(SqliteJournalMode::Wal)
                .synchronous(SqliteSynchronous::Full)
                .pragma("cache_size", "-32000")
                // What is erased must not linger in free pages.
                .pragma("secure_delete", "ON")
        });
    } else {
        // Compiling a plan takes longer than any of these statements.
        options.map_sqlx_postgres_opts(|postgres| {
            postgres.options([("lock_timeout", "30s"), ("jit", "off")])
        });
    }
    options
}

async fn begin_immediate(db: &DatabaseConnection) -> Result<DatabaseTransaction, DbErr> {
    let sqlite_transaction_mode = Some(SqliteTransactionMode::Immediate);
    db.begin_with_options(TransactionOptions { sqlite_transaction_mode, ..Default::default() })
        .await
}

async fn migrate(db: &DatabaseConnection) -> Result<(), DbErr> {
    // Looking first spares a reader the wait for another process's long import.
    if Migrator::get_pending_migrations_read_only(db).await?.is_empty() {
        return Ok(());
    }
    let transaction = begin_immediate(db).await?;
    if db.get_database_backend() == DbBackend::Postgres {
        transaction
            .execute_unprepared("SELECT pg_advisory_xact_lock(hashtext('fonds migrations'))")
            .await?;
    }
    Migrator::up(&transaction, None).await?;
    transaction.commit().await
}
