//! Keeps SQLite's write-ahead log short. SQLite starts it anew only at a moment when nobody reads,
//! which never comes under steady readers, and it keeps the space that a failed write has taken.

use std::{
    fs::{self, File},
    path::PathBuf,
    sync::atomic::{AtomicU32, Ordering},
    time::{Duration, Instant},
};

use sea_orm::sqlx::{
    self, ConnectOptions, Connection, Executor, SqliteConnection, sqlite::SqliteConnectOptions,
};

use super::Location;
use crate::catalog::{Error, Result};

pub(super) const MAX_BYTES: u64 = 16 << 20;
/// Writers wait for each checkpoint, and a page that changes often is copied once for each. So they are as
/// rare as `MAX_BYTES` allows.
pub(super) const CHECKPOINT_PAGES: u64 = 3500;

/// How long the next write may be held up until the readers of older states are done.
const FIRST_WAIT: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(16);
/// A checkpoint may wait for a lock that newer readers have taken over, so it starts again often.
const ATTEMPT: Duration = Duration::from_millis(20);

const HEADER_BYTES: u64 = 32;
const FRAME_HEADER_BYTES: u64 = 24;

pub(super) struct Log {
    options: SqliteConnectOptions,
    path: PathBuf,
    /// How often in a row a reader has outlasted the wait. Each doubles the wait, and the size at
    /// which it is tried again, so that a backup does not slow every write.
    failures: AtomicU32,
}

impl Log {
    /// The database must exist.
    pub fn of(options: &SqliteConnectOptions) -> Self {
        let file = options.get_filename();
        let [_, path, ..] = Location::files_of(&fs::canonicalize(file).unwrap_or(file.to_owned()));
        Self { options: options.clone().busy_timeout(ATTEMPT), path, failures: AtomicU32::new(0) }
    }

    fn bytes(&self) -> u64 {
        fs::metadata(&self.path).map_or(0, |found| found.len())
    }

    pub fn is_too_long(&self) -> bool {
        let bytes = self.bytes();
        if bytes <= MAX_BYTES {
            self.failures.store(0, Ordering::Relaxed);
        }
        bytes > MAX_BYTES.saturating_mul(self.factor().into())
    }

    fn factor(&self) -> u32 {
        2_u32.saturating_pow(self.failures.load(Ordering::Relaxed))
    }

    /// Holds up writers, and no reader.
    pub async fn shorten(&self) {
        let is_too_long = self.is_too_long();
        match self.empty(FIRST_WAIT.saturating_mul(self.factor()).min(LONGEST_WAIT)).await {
            Ok(()) => self.failures.store(0, Ordering::Relaxed),
            Err(error) => {
                self.failures.fetch_add(is_too_long.into(), Ordering::Relaxed);
                let (bytes, cause) = (self.bytes(), error.full_text());
                tracing::info!(bytes, cause, "the write-ahead log cannot be emptied yet");
            }
        }
    }

    /// For what has been erased, which is worth the longest wait.
    pub async fn erase(&self) {
        if let Err(error) = self.empty(LONGEST_WAIT).await {
            let cause = error.full_text();
            tracing::warn!(cause, "the write-ahead log keeps erased data until it is next emptied");
        }
    }

    async fn empty(&self, max_wait: Duration) -> Result<()> {
        let (start, mut connection) = (Instant::now(), self.options.connect().await?);
        let outcome = loop {
            // First, since a checkpoint on a full disk needs the space that this frees.
            let cut = self.cut_off_uncommitted(&mut connection).await;
            let checkpoint = sqlx::query_scalar("PRAGMA wal_checkpoint(TRUNCATE)");
            let error = match checkpoint.fetch_one(&mut connection).await {
                Ok(false) => break Ok(()),
                Ok(true) => Error::Unavailable("a reader or a writer is using it".to_owned()),
                Err(error) if cut.is_ok() => break Err(error.into()),
                Err(error) => error.into(),
            };
            if start.elapsed() >= max_wait {
                break Err(error);
            }
            // A checkpoint does not wait for that of another process.
            tokio::time::sleep(ATTEMPT / 4).await;
        };
        outcome.and(connection.close().await.map_err(Error::from))
    }

    /// Nobody reads what follows the last commit, and nobody writes there while this has the lock.
    async fn cut_off_uncommitted(&self, connection: &mut SqliteConnection) -> Result<()> {
        let page: u64 = pragma(connection, "PRAGMA page_size").await?;
        let version = pragma(connection, "PRAGMA data_version").await?;
        // This counts the committed frames, and is not allowed within a transaction.
        let count = sqlx::query_as("PRAGMA wal_checkpoint(NOOP)");
        let (_, frames, _): (i64, i64, i64) = count.fetch_one(&mut *connection).await?;
        let Ok(frames) = u64::try_from(frames) else { return Ok(()) };
        let committed = HEADER_BYTES + frames * (FRAME_HEADER_BYTES + page);
        if committed >= self.bytes() {
            return Ok(());
        }
        connection.execute("BEGIN IMMEDIATE").await?;
        let cut = async {
            let is_unchanged = version == pragma(connection, "PRAGMA data_version").await?;
            // SQLite has no lock on this file, so closing it gives none up.
            if is_unchanged && committed < self.bytes() {
                File::options().write(true).open(&self.path)?.set_len(committed)?;
            }
            Ok(())
        };
        let outcome: Result<()> = cut.await;
        connection.execute("ROLLBACK").await?;
        outcome
    }
}

async fn pragma(connection: &mut SqliteConnection, text: &'static str) -> sqlx::Result<u64> {
    sqlx::query_scalar(text).fetch_one(connection).await.map(i64::cast_unsigned)
}
