//! Opens a database with many readers and one writer, and migrates it on first use.

use std::{fmt, path::PathBuf, str::FromStr};

use fonds_migration::{Migrator, MigratorTrait};
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, DbErr, SqliteTransactionMode,
    TransactionOptions, TransactionTrait,
};

use super::{Db, Pool, PoolLoad, Sql, Transaction, connection::Address, sql};
use crate::catalog::{Error, Result};

const READERS: u32 = 8;
const LARGE_IMPORT: u64 = 1000;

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
    readers: Pool,
    /// One connection, so that writers wait in line here and take no reader's place.
    writer: Pool,
    /// A server that is only busy is still ready.
    probe: Pool,
}

impl Store {
    pub async fn open(location: &Location) -> Result<Self> {
        let explain = |error: &dyn fmt::Display| {
            Error::Unavailable(format!("cannot open the database {location}: {error}"))
        };
        let address = Address::of(location).map_err(|error| explain(&error))?;
        let orm = address.connect_orm().await.map_err(|error| explain(&error))?;
        migrate(&orm).await.and(orm.close().await).map_err(|error| explain(&error))?;
        let [readers, writer, probe] = [READERS, 1, 1].map(|size| Pool::new(address.clone(), size));
        Ok(Self { readers, writer, probe })
    }

    pub fn db(&self) -> Db<'_> {
        Db::Pool(&self.readers)
    }

    pub async fn ping(&self) -> Result<()> {
        Db::Pool(&self.probe).rows(sql!("SELECT 1 FROM counter")).await.map(drop)
    }

    /// A transaction that sees one state of the database throughout.
    pub async fn snapshot(&self) -> Result<Transaction> {
        let postgres = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
        self.readers.begin(if self.db().is_postgres() { postgres } else { "BEGIN" }).await
    }

    /// Waits until no other process writes. Returns the transaction and the first unused key.
    pub async fn lock(&self) -> Result<(Transaction, i64)> {
        let locked = async {
            let begin = if self.db().is_postgres() { "BEGIN" } else { "BEGIN IMMEDIATE" };
            let transaction = self.writer.begin(begin).await?;
            let lock = Sql::dialects(Sql::default(), sql!("FOR UPDATE"));
            let counter = sql!("SELECT next_key FROM counter {}", lock);
            let next_key = Db::Transaction(&transaction).tuples(counter).await?.pop();
            Ok((transaction, next_key.ok_or_else(|| Error::internal("`counter` is empty"))?))
        };
        // Time that ran out in the queue is no fault of the request.
        locked.await.map_err(|error| match error {
            Error::LimitExceeded(_) => Error::Unavailable("another write has the lock".to_owned()),
            other => other,
        })
    }

    /// After a large import PostgreSQL would plan with the old sizes until it noticed by itself.
    pub async fn update_statistics(&self, imported: u64) {
        if imported >= LARGE_IMPORT && self.db().is_postgres() {
            self.tidy(sql!("ANALYZE entity, member, term, rollup, source_entry, search")).await;
        }
    }

    /// Empties SQLite's write-ahead log, which holds old copies of pages.
    pub async fn drop_old_pages(&self) {
        if !self.db().is_postgres() {
            self.tidy(sql!("PRAGMA wal_checkpoint(TRUNCATE)")).await;
        }
    }

    /// The write before it has been committed, so a failure is only worth a warning.
    async fn tidy(&self, statement: Sql) {
        if let Err(error) = Db::Pool(&self.writer).execute(statement).await {
            tracing::warn!(error = error.full_text(), "the database was not tidied after a write");
        }
    }

    pub fn load(&self) -> [(&'static str, PoolLoad); 2] {
        [("read", self.readers.load()), ("write", self.writer.load())]
    }

    /// Lets SQLite fold its write-ahead log back into the one file.
    pub async fn close(&self) {
        for pool in [&self.probe, &self.readers, &self.writer] {
            pool.close().await;
        }
    }
}

async fn migrate(db: &DatabaseConnection) -> Result<(), DbErr> {
    // Looking first spares a reader the wait for another process's long import.
    if Migrator::get_pending_migrations_read_only(db).await?.is_empty() {
        return Ok(());
    }
    let sqlite_transaction_mode = Some(SqliteTransactionMode::Immediate);
    let options = TransactionOptions { sqlite_transaction_mode, ..Default::default() };
    let transaction = db.begin_with_options(options).await?;
    if db.get_database_backend() == DbBackend::Postgres {
        transaction
            .execute_unprepared("SELECT pg_advisory_xact_lock(hashtext('fonds migrations'))")
            .await?;
    }
    Migrator::up(&transaction, None).await?;
    transaction.commit().await
}
