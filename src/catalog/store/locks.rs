//! The locks that writes take.
//!
//! On SQLite there is one, so writers take turns. On PostgreSQL a write locks only the parts of the
//! catalog that it changes. These are advisory locks, which end with the transaction.

use std::{collections::BTreeSet, time::Duration};

use fonds_entity::tables::reservation;
use sea_orm::{EntityTrait, Value};
use tokio::time::{Instant, sleep};

use super::{
    Counter, Db, KeyRanges, Sql, Store, Transaction, db_error::LOCKED, lock_holder::lock_holder,
    pool::ALL_IN_USE, sql,
};
use crate::catalog::{Error, Result, resources::check_deadline};

/// The key of a project, that of an umbrella project or collection outside any, or a constant below.
pub type Lock = i64;

/// All persons and organizations.
pub const AGENTS: Lock = -1;
pub const SHORTCODES: Lock = -2;
/// Imports take turns, since they share sources and may bring the same ids.
pub const IMPORTS: Lock = -3;
pub const ENDED_EMBARGOES: Lock = -4;
/// Every write shares this one, except one that runs alone.
const CATALOG: Lock = -5;

/// PostgreSQL has room for some thousand locks in all. A write that needs more than this runs alone.
pub const MAX_LOCKS: usize = 1000;

/// A write that waits in PostgreSQL's queue keeps a connection, and one that is to run alone holds up all
/// that come after it. So it leaves the queue after the first of these, or after the second if it does neither harm.
const QUEUE_TIMEOUTS: [&str; 2] = ["50ms", "500ms"];
/// How long it then stays away, in milliseconds.
const PAUSE: std::ops::Range<u64> = 50..150;

/// What a write locks when it begins.
#[derive(Clone, Default)]
pub struct Wanted {
    /// The entities that it is likely to change. One that does not exist needs no lock.
    pub ids: Vec<String>,
    pub locks: BTreeSet<Lock>,
    pub runs_alone: bool,
    /// Whether it gives up at once if another write has one of the locks.
    pub is_optional: bool,
}

/// A transaction that has its locks.
pub struct Locked {
    pub transaction: Transaction,
    pub counter: Counter,
    /// The earliest day on which a project's embargo ends.
    pub first_embargo_end: Option<String>,
    /// None if no other write can run.
    pub beside: Option<Beside>,
}

/// What a write needs that runs beside others.
pub struct Beside {
    pub held: BTreeSet<Lock>,
    /// A lock that is its alone. See the table `reservation`.
    pub owner: Lock,
    /// The keys that were unused when it began.
    pub unused: KeyRanges,
}

/// The lock for the entity or the change `e`.
pub fn lock_of_row() -> Sql {
    sql!(
        "CASE WHEN e.kind IN ('person', 'organization') THEN {} ELSE COALESCE(e.project_key, e.key) END",
        AGENTS
    )
}

/// Catalogs in different schemas of a database must not share locks.
pub(super) fn advisory_key(lock: Sql) -> Sql {
    sql!("({} # (CAST(CAST(CAST('counter' AS regclass) AS oid) AS BIGINT) << 31))", lock)
}

/// Tries the locks that a query selects as `lock`, and gives each with whether it has been had.
fn attempt(locks: Sql, runs_alone: bool) -> Sql {
    let key = advisory_key(sql!("lock"));
    sql!(
        "SELECT lock, CASE WHEN lock = {} THEN pg_try_advisory_xact_lock_shared({}) ELSE pg_try_advisory_xact_lock({}) END
         FROM ({} ORDER BY 1 LIMIT {}) wanted",
        if runs_alone { 0 } else { CATALOG },
        key.clone(),
        key,
        locks,
        MAX_LOCKS as i64 + 1
    )
}

fn listed(locks: impl IntoIterator<Item = Lock>) -> Sql {
    sql!("SELECT unnest({}) AS lock", Value::from(Vec::from_iter(locks)))
}

/// For a write that is under way: takes those of the locks that are free, and returns them.
pub async fn try_locks(db: Db<'_>, locks: &BTreeSet<Lock>) -> Result<BTreeSet<Lock>> {
    let tried: Vec<(Lock, bool)> = db.tuples(attempt(listed(locks.iter().copied()), false)).await?;
    Ok(tried.into_iter().filter(|(_, is_had)| *is_had).map(|(lock, _)| lock).collect())
}

/// How an attempt to lock has ended.
enum Attempt {
    Done(Transaction, BTreeSet<Lock>),
    /// With how long PostgreSQL's settings let a session wait, if they have been read and set a limit.
    Busy(Option<Duration>),
    TooMany,
}

impl Store {
    /// Waits for the locks. None if they are optional, and not free.
    pub async fn lock(&self, wanted: &Wanted) -> Result<Option<Locked>> {
        self.naming_holder(async {
            match self.db().is_postgres() {
                true => self.lock_on_postgres(wanted).await,
                false => self.lock_on_sqlite().await.map(Some),
            }
        })
        .await
    }

    /// For a change that concerns no other write, such as revoking a token. On PostgreSQL it waits for none.
    pub async fn begin_without_locks(&self) -> Result<Transaction> {
        match self.db().is_postgres() {
            true => Ok(self.reserver().begin("BEGIN").await?.0),
            false => Ok(self.naming_holder(self.lock_on_sqlite()).await?.transaction),
        }
    }

    async fn lock_on_sqlite(&self) -> Result<Locked> {
        let begin = "BEGIN IMMEDIATE; SELECT next_key, structure, (SELECT MIN(hides_until) FROM entity WHERE hides_until IS NOT NULL) FROM counter";
        let (transaction, found) = self.writer.begin(begin).await?;
        let row = found.rows.first().ok_or_else(no_counter)?;
        let (next_key, structure, first_embargo_end) = row.try_get_many_by_index()?;
        let counter = Counter { next_key, structure };
        Ok(Locked { transaction, counter, first_embargo_end, beside: None })
    }

    async fn lock_on_postgres(&self, wanted: &Wanted) -> Result<Option<Locked>> {
        let (owner, start) = (fastrand::i64(..-(1 << 40)), Instant::now());
        let (mut runs_alone, mut is_first) = (wanted.runs_alone, true);
        let (transaction, held) = loop {
            // However many wait for a long write, only one of them keeps a connection meanwhile.
            let turn = self.lock_queue.try_acquire();
            let turn = turn.ok().filter(|_| !is_first);
            let timeout = QUEUE_TIMEOUTS[usize::from(turn.is_some() && !runs_alone)];
            let may_queue = !wanted.is_optional && (is_first || turn.is_some());
            match self
                .attempt_locks(wanted, runs_alone, owner, may_queue.then_some(timeout))
                .await?
            {
                Attempt::Done(transaction, held) => break (transaction, held),
                Attempt::TooMany => runs_alone = true,
                Attempt::Busy(_) if wanted.is_optional => return Ok(None),
                Attempt::Busy(Some(limit)) if start.elapsed() >= limit => {
                    return Err(Error::Unavailable(LOCKED.to_owned()));
                }
                Attempt::Busy(_) => {
                    drop(turn);
                    sleep(Duration::from_millis(fastrand::u64(PAUSE))).await;
                }
            }
            is_first = false;
        };
        // A statement of its own, so that it sees what the locks' last holders have committed.
        let state = sql!(
            "SELECT next_key, structure, (SELECT MIN(hides_until) FROM entity WHERE hides_until IS NOT NULL), {} FROM counter {}",
            KeyRanges::reserved(),
            Sql::text(if runs_alone { "FOR UPDATE" } else { "" })
        );
        let db = Db::Transaction(&transaction);
        let (next_key, structure, first_embargo_end, reserved): (_, _, _, Option<String>) =
            db.tuples(state).await?.pop().ok_or_else(no_counter)?;
        if runs_alone && reserved.is_some() {
            db.execute(reservation::Entity::delete_many()).await?;
        }
        let unused = KeyRanges::unused(next_key, reserved.as_deref());
        let beside = (!runs_alone).then_some(Beside { held, owner, unused });
        Ok(Some(Locked {
            transaction,
            counter: Counter { next_key, structure },
            first_embargo_end,
            beside,
        }))
    }

    async fn attempt_locks(
        &self,
        wanted: &Wanted,
        runs_alone: bool,
        owner: Lock,
        queue_timeout: Option<&str>,
    ) -> Result<Attempt> {
        let locks = match runs_alone {
            true => listed([CATALOG]),
            false => sql!(
                "{} UNION SELECT {} FROM entity e WHERE e.id = ANY(CAST((SELECT {}) AS TEXT[]))",
                sql!(
                    "SELECT unnest(CAST((SELECT {}) AS BIGINT[])) AS lock",
                    Value::from(Vec::from_iter(
                        wanted.locks.iter().copied().chain([CATALOG, owner])
                    ))
                ),
                lock_of_row(),
                Value::from(wanted.ids.clone())
            ),
        };
        let (transaction, _) = self.writer.begin("BEGIN").await?;
        let db = Db::Transaction(&transaction);
        let tried: Vec<(Lock, bool)> = db.tuples(attempt(locks, runs_alone)).await?;
        if tried.len() > MAX_LOCKS {
            return Ok(Attempt::TooMany);
        }
        let missing = Vec::from_iter(tried.iter().filter(|(_, is_had)| !is_had).map(|one| one.0));
        if !missing.is_empty() {
            let Some(timeout) = queue_timeout else { return Ok(Attempt::Busy(None)) };
            if let Err(limit) = queue_for(db, missing, runs_alone, timeout).await? {
                return Ok(Attempt::Busy(limit));
            }
        }
        Ok(Attempt::Done(transaction, tried.into_iter().map(|(lock, _)| lock).collect()))
    }

    /// If `wait` gives up on a lock, the error says who has that.
    pub async fn naming_holder<T>(&self, wait: impl Future<Output = Result<T>>) -> Result<T> {
        self.explain_wait(wait.await, true).await
    }

    /// The same for a statement that does more than wait. Its own time limit is to blame unless a write has a lock.
    pub async fn naming_any_holder<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        self.explain_wait(work.await, false).await
    }

    async fn explain_wait<T>(&self, outcome: Result<T>, only_waits: bool) -> Result<T> {
        let (cause, error) = match outcome {
            // Time that ran out in the queue is no fault of the request.
            Err(late @ Error::LimitExceeded(_)) if check_deadline().is_err() => {
                ("another write has the lock".to_owned(), (!only_waits).then_some(late))
            }
            Err(Error::Unavailable(cause)) if cause.starts_with(LOCKED) || cause == ALL_IN_USE => {
                (cause, None)
            }
            outcome => return outcome,
        };
        Err(match Box::pin(lock_holder(&self.location, self.watching())).await {
            Some(holder) => Error::Unavailable(format!("{cause}; the lock is held by {holder}")),
            None => error.unwrap_or(Error::Unavailable(cause)),
        })
    }
}

/// Waits briefly for some locks. If they do not come, the transaction is spent, and the inner error is
/// how long a session may wait in all.
async fn queue_for(
    db: Db<'_>,
    locks: Vec<Lock>,
    runs_alone: bool,
    timeout: &str,
) -> Result<Result<(), Option<Duration>>> {
    let shorten = sql!(
        "SELECT usual, set_config('lock_timeout', {}, TRUE) FROM (
           SELECT CAST(1000 * EXTRACT(EPOCH FROM CAST(current_setting('lock_timeout') AS INTERVAL)) AS BIGINT) AS usual OFFSET 0) s",
        timeout
    );
    let (usual, _): (i64, String) = db.tuples(shorten).await?.pop().unwrap_or_default();
    let key = advisory_key(sql!("lock"));
    let wait = sql!(
        "SELECT set_config('lock_timeout', {}, TRUE) WHERE 0 < (SELECT COUNT(
           CASE WHEN lock = {} THEN pg_advisory_xact_lock_shared({}) ELSE pg_advisory_xact_lock({}) END) FROM ({}) wanted)",
        usual.to_string(),
        if runs_alone { 0 } else { CATALOG },
        key.clone(),
        key,
        listed(locks)
    );
    match db.execute(wait).await {
        Err(Error::Unavailable(cause)) if cause.starts_with(LOCKED) => {
            Ok(Err((usual > 0).then(|| Duration::from_millis(usual.unsigned_abs()))))
        }
        outcome => outcome.map(|_| Ok(())),
    }
}

pub(super) fn no_counter() -> Error {
    Error::internal("`counter` is empty")
}
