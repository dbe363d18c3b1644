//! Opens a database with its pools of connections, and migrates it on first use.

use std::{
    fmt,
    path::{Path, PathBuf},
    str::FromStr,
};

use fonds_entity::tables::counter;
use fonds_migration::{Migrator, MigratorTrait};
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, DbErr, EntityTrait, SqliteTransactionMode,
    TransactionOptions, TransactionTrait,
};
use tokio::sync::Semaphore;

use super::{
    Db, Pool, PoolLoad, Transaction, connection::Address, format_version, pool::in_time,
    replica::Replica,
};
use crate::catalog::Result;

const READERS: u32 = 8;
const WRITERS: u32 = 4;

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
    /// The first key that no committed write has passed. It rises with each write that changes what is read.
    pub next_key: i64,
    /// Rises with each write that changes more than records.
    pub structure: i64,
}

pub struct Store {
    readers: Pool,
    /// Writers wait in line here, and take no reader's place.
    pub(super) writer: Pool,
    /// On PostgreSQL.
    reserver: Option<Pool>,
    /// One permit, to wait in PostgreSQL's queue for a lock that has not come the first time.
    pub(super) lock_queue: Semaphore,
    /// For readiness checks and for polling the change log, which must not wait behind slow reads.
    probe: Pool,
    replica: Option<Replica>,
    address: Address,
    pub(super) location: Location,
}

impl Store {
    pub async fn open(
        location: &Location,
        replica: Option<&Location>,
        slow_lane: u32,
    ) -> Result<Self> {
        let address = prepare(location).await.map_err(|error| location.cannot_open(error))?;
        let readers = Pool::with_lane(address.clone(), READERS, slow_lane);
        let is_postgres = address.server().is_some();
        let writer = Pool::for_writing(&address, if is_postgres { WRITERS } else { 1 });
        let reserver = is_postgres.then(|| Pool::for_writing(&address, 1));
        let (probe, lock_queue) = (Pool::new(address.clone(), 1), Semaphore::new(1));
        let replica = replica
            .map(|replica| Replica::new(replica, &address, READERS, slow_lane))
            .transpose()?;
        let store = Self {
            readers,
            writer,
            reserver,
            lock_queue,
            probe,
            replica,
            address,
            location: location.clone(),
        };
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

    /// Calls `on_notification` with the payload of each notification, until the connection is lost. On SQLite it ends at once.
    pub async fn listen(&self, channel: &str, on_notification: impl FnMut(&str)) -> Result<()> {
        let Some(server) = self.address.server() else { return Ok(()) };
        Ok(server.listen(channel, on_notification).await?)
    }

    pub async fn ping(&self) -> Result<()> {
        counter::Entity::find().all(&self.watching()).await?;
        Ok(())
    }

    pub async fn snapshot(&self) -> Result<Transaction> {
        self.readers.snapshot().await
    }

    /// Gives `read` a pool for reading, which is one of the slow lane's if it may be slow.
    pub async fn read<'a, T, F>(
        &'a self,
        may_be_slow: bool,
        read: impl Fn(&'a Pool) -> F,
    ) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        match self.readers.lane.as_ref().filter(|_| may_be_slow) {
            Some(lane) => lane.run(read).await,
            None => read(&self.readers).await,
        }
    }

    /// For transactions that must not wait for a connection behind long writes.
    pub(super) fn reserver(&self) -> &Pool {
        self.reserver.as_ref().unwrap_or(&self.writer)
    }

    /// Applies the deadline to a wait for another task that is querying the database.
    pub async fn in_time<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        in_time(&self.address, work).await
    }

    /// Empties SQLite's write-ahead log, which holds old copies of pages.
    pub async fn drop_old_pages(&self) {
        self.writer.erase_log().await;
    }

    pub fn load(&self) -> Vec<(&'static str, PoolLoad)> {
        self.pools().map(|(name, pool)| (name, pool.load())).collect()
    }

    /// All but the probes.
    fn pools(&self) -> impl Iterator<Item = (&'static str, &Pool)> {
        let replica = self
            .replica
            .iter()
            .map(|replica| (["replica", "replica_slow", "replica_trial"], &replica.readers));
        let readers = [(["read", "slow", "trial"], &self.readers)].into_iter().chain(replica);
        let readers = readers.flat_map(|(names, pool)| {
            let lane = pool.lane.iter().flat_map(|lane| [&lane.slow, &lane.trial]);
            names.into_iter().zip([pool].into_iter().chain(lane))
        });
        readers
            .chain([("write", &self.writer)])
            .chain(self.reserver.iter().map(|pool| ("reserve", pool)))
    }

    /// Lets SQLite fold its write-ahead log back into the one file.
    pub async fn close(&self) {
        self.probe.close().await;
        for (_, pool) in self.pools() {
            pool.close().await;
        }
    }
}

/// Migrates only if the version is old, so that opening does not wait for the write lock otherwise.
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
