//! The time limits that both databases share.

use std::time::Duration;

use sea_orm::sqlx::{self, pool::PoolOptions};

/// How long to wait for a connection or a lock.
pub(super) const WAIT_TIMEOUT: Duration = Duration::from_secs(30);

/// How long a statement that may be slow can run before it must queue in the slow lane.
pub(super) const TRIAL_TIME: Duration = Duration::from_millis(25);
/// The same as a value of PostgreSQL's `statement_timeout`.
pub(super) const TRIAL_SETTING: &str = "25ms";

/// A pool of sqlx's with one connection, which is waited for as long as any other.
pub(super) fn single<D: sqlx::Database>() -> PoolOptions<D> {
    PoolOptions::new().max_connections(1).acquire_timeout(WAIT_TIMEOUT)
}
