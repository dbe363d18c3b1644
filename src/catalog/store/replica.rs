//! A streaming replica, which is read from only while it has all that the primary has.

use std::{
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use fonds_entity::tables::counter;
use sea_orm::{
    EntityTrait, QueryFilter,
    sea_query::{Expr, Func},
};
use tokio::time::{sleep, timeout};

use super::{Db, Location, Pool, connection::Address};
use crate::catalog::{Error, Result};

/// How long readers wait for its answer, and how long it is left alone if there is none.
const ANSWER_TIMEOUT: Duration = Duration::from_millis(500);
const RETRY_AFTER: Duration = Duration::from_secs(5);
/// How long it is given to catch up, and how often it is asked meanwhile.
const CATCH_UP: Duration = Duration::from_millis(25);
const POLL: Duration = Duration::from_millis(1);

pub struct Replica {
    pub readers: Pool,
    probe: Pool,
    failed_at: Mutex<Option<Instant>>,
    /// When it last failed to catch up in time.
    lagged_at: Mutex<Option<Instant>>,
}

impl Replica {
    pub(super) fn new(
        location: &Location,
        primary: &Address,
        readers: u32,
        slow_lane: u32,
    ) -> Result<Self> {
        let address = Address::of(location)
            .map_err(|error| Error::BadInput(format!("--replica {location}: {error}")))?;
        if !matches!((&address, primary), (Address::Postgres(..), Address::Postgres(..))) {
            return Err(Error::BadInput(
                "--replica needs a postgres:// URL, and so does --database".to_owned(),
            ));
        }
        address.warn("--replica");
        let readers = Pool::with_lane(address.clone(), readers, slow_lane);
        let probe = Pool::new(address, 1);
        Ok(Self { readers, probe, failed_at: Mutex::default(), lagged_at: Mutex::default() })
    }

    /// Whether it has all writes up to this counter. While writes keep coming it is always a moment behind,
    /// so this waits that moment, unless waiting has just been in vain.
    pub async fn has(&self, next_key: i64) -> bool {
        let lagged_at = || self.lagged_at.lock().unwrap_or_else(PoisonError::into_inner);
        let may_wait = lagged_at().is_none_or(|moment| moment.elapsed() >= RETRY_AFTER);
        let start = Instant::now();
        loop {
            match self.ask(next_key).await {
                Some(false) if may_wait && start.elapsed() < CATCH_UP => sleep(POLL).await,
                Some(false) if may_wait => {
                    *lagged_at() = Some(Instant::now());
                    return false;
                }
                answer => return answer == Some(true),
            }
        }
    }

    /// None if it cannot be used.
    async fn ask(&self, next_key: i64) -> Option<bool> {
        let failed_at = || self.failed_at.lock().unwrap_or_else(PoisonError::into_inner);
        if failed_at().is_some_and(|moment| moment.elapsed() < RETRY_AFTER) {
            return None;
        }
        // One that has been promoted, or is some other database, follows the primary no more.
        let probe = Db::Pool(&self.probe);
        let ask =
            counter::Entity::find().filter(Expr::from(Func::cust("pg_is_in_recovery"))).all(&probe);
        let cause = match timeout(ANSWER_TIMEOUT, ask).await {
            Ok(Ok(found)) if !found.is_empty() => {
                return Some(found.iter().all(|own| own.next_key >= next_key));
            }
            Ok(Ok(_)) => "it is no standby".to_owned(),
            Ok(Err(error)) => Error::from(error).full_text(),
            Err(late) => late.to_string(),
        };
        tracing::warn!(cause, "the replica cannot be used, so reads go to the primary");
        *failed_at() = Some(Instant::now());
        None
    }
}
