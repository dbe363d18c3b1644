//! Keeps reads that take long away from the connections and the cores that other requests need.
//!
//! The text of a statement says only that it may be slow: a search for a rare word is quick. So
//! while the lane is full, a statement gets a short trial, and queues only if that is not enough.

use std::sync::Arc;

use tokio::sync::Semaphore;

use super::{Pool, connection::Address};
use crate::catalog::{Error, Result, resources::wait_in_line};

const TRIALS: u32 = 3;

pub(super) struct SlowLane {
    turns: Arc<Semaphore>,
    pub slow: Pool,
    pub trial: Pool,
}

impl SlowLane {
    pub fn new(address: &Address, width: u32) -> Self {
        Self {
            turns: Arc::new(Semaphore::new(width as usize)),
            slow: Pool::new(address.clone(), width),
            trial: Pool::for_trials(address, TRIALS),
        }
    }

    /// It may call `read` twice.
    pub async fn run<'a, T, F>(&'a self, read: impl Fn(&'a Pool) -> F) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        let _turn = match self.turns.clone().try_acquire_owned() {
            Ok(turn) => turn,
            Err(_) => match Box::pin(read(&self.trial)).await {
                Err(Error::Busy(_)) => {
                    let busy = "other slow reads are running: try again, or raise --slow-lane";
                    wait_in_line(&self.turns, busy).await?
                }
                outcome => return outcome,
            },
        };
        read(&self.slow).await
    }
}

#[cfg(test)]
mod tests {
    use futures_util::future::join_all;

    use crate::catalog::store::{
        Db, Location, Pool, connection::Address, sql, timeouts::TRIAL_TIME,
    };

    #[tokio::test]
    async fn slow_statements_hold_up_neither_plain_nor_quick_ones() {
        let folder = tempfile::tempdir().unwrap();
        let location = std::env::var("FONDS_TEST_POSTGRES")
            .map_or(Location::File(folder.path().join("db")), Location::Postgres);
        let pool = Pool::with_lane(Address::of(&location).unwrap(), 2, 1);
        let (db, lane) = (Db::Pool(&pool), pool.lane.as_ref().unwrap());
        db.rows(sql!("SELECT 1")).await.unwrap();
        // The bound is far away. It ends the statement if the test leaves it behind in PostgreSQL.
        let slow = sql!(
            "WITH RECURSIVE long (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM long WHERE n < 30000000) SELECT COUNT(*) FROM long"
        );
        let crowd = join_all((0..10).map(|_| db.in_lane().rows(slow.clone())));
        let others = async {
            while lane.trial.load().statements < 9 || lane.trial.load().busy > 0 {
                tokio::time::sleep(TRIAL_TIME).await;
            }
            assert_eq!((lane.slow.load().statements, pool.load().busy), (1, 0));
            db.rows(sql!("SELECT 2")).await.unwrap();
            // On a busy machine, even this can outlast a trial.
            let quick = (0..20).map(|_| Box::pin(db.in_lane().rows(sql!("SELECT 3"))));
            futures_util::future::select_all(quick).await.0.unwrap();
        };
        tokio::select! {
            _ = crowd => panic!("the slow statements have ended first"),
            () = others => {}
        }
    }
}
