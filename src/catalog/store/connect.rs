//! Opens a database with many readers and one writer, and migrates it on first use.

use std::{
    fmt,
    path::{Path, PathBuf},
    str::FromStr,
};

use fonds_migration::{Migrator, MigratorTrait};
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, DbErr, SqliteTransactionMode,
    TransactionOptions, TransactionTrait,
};

use super::{
    Db, Pool, PoolLoad, Sql, Transaction,
    connection::Address,
    fault::LOCKED,
    format_version,
    holder::lock_holder,
    pool::{ALL_IN_USE, in_time},
    replica::Replica,
    sql,
};
use crate::catalog::{Error, Result};

const READERS: u32 = 8;
const LARGE_IMPORT: u64 = 1000;

/// A SQLite file or a PostgreSQL URL.
#[derive(Clone, Debug)]
pub enum Location {
    File(PathBuf),
    Postgres(String),
}

impl Location {
    /// A SQLite file, and those that SQLite may keep beside it.
    pub fn files_of(path: &Path) -> [PathBuf; 4] {
        ["", "-wal", "-shm", "-journal"].map(|suffix| {
            let mut name = path.as_os_str().to_owned();
            name.push(suffix);
            name.into()
        })
    }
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
            Self::Postgres(url) => match url::Url::parse(url) {
                Ok(url) => {
                    let server = &url[url::Position::BeforeHost..url::Position::AfterPath];
                    write!(f, "postgres://{server}")
                }
                // There is no telling which part of it is the password.
                Err(_) => f.write_str("postgres://…"),
            },
        }
    }
}

/// The one row of the table `counter`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counter {
    /// The first unused key. It rises with each write that changes what is read.
    pub next_key: i64,
    /// Rises with each write that changes more than records.
    pub structure: i64,
}

pub struct Store {
    readers: Pool,
    /// One connection, so that writers wait in line here and take no reader's place.
    writer: Pool,
    /// For readiness and for looks at the change log, which must not wait behind slow reads.
    probe: Pool,
    replica: Option<Replica>,
    address: Address,
    location: Location,
}

impl Store {
    pub async fn open(location: &Location, replica: Option<&Location>) -> Result<Self> {
        let address = prepare(location).await.map_err(|error| location.cannot_open(error))?;
        let [readers, probe] = [READERS, 1].map(|size| Pool::new(address.clone(), size));
        let writer = Pool::for_writing(&address);
        let replica =
            replica.map(|replica| Replica::new(replica, &address, READERS)).transpose()?;
        let store = Self { readers, writer, probe, replica, address, location: location.clone() };
        // While a connection is open SQLite keeps the files that reading needs, which a full disk would refuse.
        if !store.db().is_postgres() {
            store.ping().await.map_err(|error| location.cannot_open(error))?;
        }
        Ok(store)
    }

    pub fn db(&self) -> Db<'_> {
        Db::Pool(&self.readers)
    }

    /// The replica, if there is one and it is wanted.
    pub fn reading(&self, on_replica: bool) -> Db<'_> {
        self.replica
            .as_ref()
            .filter(|_| on_replica)
            .map_or(self.db(), |replica| Db::Pool(&replica.readers))
    }

    pub async fn replica_has(&self, next_key: i64) -> bool {
        match &self.replica {
            Some(replica) => replica.has(next_key).await,
            None => false,
        }
    }

    pub fn watching(&self) -> Db<'_> {
        Db::Pool(&self.probe)
    }

    /// Calls `hear` with the payload of each notification, until the connection is lost. On SQLite it ends at once.
    pub async fn listen(&self, channel: &str, hear: impl FnMut(&str)) -> Result<()> {
        let Some(server) = self.address.server() else { return Ok(()) };
        Ok(server.listen(channel, hear).await?)
    }

    pub async fn ping(&self) -> Result<()> {
        Db::Pool(&self.probe).rows(sql!("SELECT 1 FROM counter")).await.map(drop)
    }

    /// A transaction that sees one state of the database throughout.
    pub async fn snapshot(&self) -> Result<Transaction> {
        let postgres = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
        Ok(self.readers.begin(if self.db().is_postgres() { postgres } else { "BEGIN" }).await?.0)
    }

    /// Waits until no other process writes. The last of the three says whether an embargo has ended by `today`.
    pub async fn lock(&self, today: &str) -> Result<(Transaction, Counter, bool)> {
        let locked = async {
            let begin = match self.db().is_postgres() {
                true => {
                    "BEGIN; SELECT next_key, structure, (SELECT MIN(hides_until) FROM entity WHERE hides_until IS NOT NULL) FROM counter FOR UPDATE"
                }
                false => {
                    "BEGIN IMMEDIATE; SELECT next_key, structure, (SELECT MIN(hides_until) FROM entity WHERE hides_until IS NOT NULL) FROM counter"
                }
            };
            let (transaction, found) = self.writer.begin(begin).await?;
            let row = found.rows.first().ok_or_else(|| Error::internal("`counter` is empty"))?;
            let (next_key, structure, first_end): (_, _, Option<String>) =
                row.try_get_many_by_index()?;
            Ok((
                transaction,
                Counter { next_key, structure },
                first_end.is_some_and(|day| *day <= *today),
            ))
        };
        let cause = match locked.await {
            // Time that ran out in the queue is no fault of the request.
            Err(Error::LimitExceeded(_)) => "another write has the lock".to_owned(),
            Err(Error::Unavailable(cause)) if cause.starts_with(LOCKED) || cause == ALL_IN_USE => {
                cause
            }
            outcome => return outcome,
        };
        Err(Error::Unavailable(
            match Box::pin(lock_holder(&self.location, self.watching())).await {
                Some(holder) => format!("{cause}; the lock is held by {holder}"),
                None => cause,
            },
        ))
    }

    /// For the wait on another task that asks the database.
    pub async fn in_time<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        in_time(&self.address, work).await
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

    pub fn load(&self) -> Vec<(&'static str, PoolLoad)> {
        let replica = self.replica.iter().map(|replica| ("replica", replica.readers.load()));
        [("read", self.readers.load()), ("write", self.writer.load())]
            .into_iter()
            .chain(replica)
            .collect()
    }

    /// Lets SQLite fold its write-ahead log back into the one file.
    pub async fn close(&self) {
        for pool in [&self.probe, &self.readers, &self.writer] {
            pool.close().await;
        }
    }
}

/// Looking first also spares a reader the wait for another process's long import.
async fn prepare(location: &Location) -> Result<Address> {
    let address = Address::of(location)?;
    address.warn("--database");
    if location.version().await? < format_version() {
        let orm = address.connect_orm().await?;
        migrate(&orm).await.and(orm.close().await)?;
    }
    Ok(address)
}

async fn migrate(db: &DatabaseConnection) -> Result<(), DbErr> {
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
