//! What a process remembers between requests, and how that stays true.
//!
//! Before it reads, a request makes sure that the change log has been looked at lately: since this
//! process last wrote, since another told of a write, and within [`LEASE`]. So a lost notification
//! or a lost connection costs time, and never leaves a stale row behind.

mod rows;

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

pub use rows::Lookout;
use rows::Rows;

use super::{
    Caller, Catalog, Key, Result, Role, Viewer,
    store::{Counter, Db, sql},
    write::Rules,
};

/// The longest that the write of another process goes unseen.
pub const LEASE: Duration = Duration::from_millis(50);

/// After more new keys than this, starting afresh is quicker than reading them.
const MAX_EVICTIONS: i64 = 10_000;
const VIEWERS: usize = 256;

/// The counter, a changed entity, and the times of the last commit and of the last known one.
type LogRow = (i64, i64, Option<Key>, Option<i64>, Option<i64>);

pub struct Cache {
    rows: Arc<Rows>,
    /// By caller and day.
    viewers: quick_cache::sync::Cache<(Caller, String), Arc<Viewer>>,
    rules: Mutex<Option<(i64, Rules)>>,
    state: Mutex<State>,
    /// Requests that come during a look at the log share the next one.
    looking: tokio::sync::Mutex<()>,
}

struct State {
    /// When the last look began, and what it found.
    last: Option<(Instant, Lookout)>,
    /// The time of the last commit that it found.
    committed_at: Option<i64>,
    /// When a write was last heard of.
    outdated_at: Instant,
}

impl Cache {
    pub fn new(bytes: u64) -> Self {
        Self {
            rows: Arc::new(Rows::new(bytes)),
            viewers: quick_cache::sync::Cache::new(VIEWERS),
            rules: Mutex::default(),
            state: Mutex::new(State {
                last: None,
                committed_at: None,
                outdated_at: Instant::now(),
            }),
            looking: tokio::sync::Mutex::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// With the structure that they were read at.
    pub(super) fn rules(&self) -> MutexGuard<'_, Option<(i64, Rules)>> {
        self.rules.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_on(&self) -> bool {
        self.rows.is_on()
    }

    /// The next read looks at the log first.
    pub fn outdate(&self) {
        self.state().outdated_at = Instant::now();
    }

    /// The same, if the log has an entry of this number that the cache has not seen.
    pub fn hear_of(&self, change: i64) {
        if self.last().is_some_and(|last| last.counter.next_key <= change) {
            self.outdate();
        }
    }

    fn last(&self) -> Option<Lookout> {
        self.state().last.as_ref().map(|(_, lookout)| lookout.clone())
    }

    fn since(&self, moment: Instant) -> Option<Lookout> {
        let state = self.state();
        let (began, lookout) = state.last.as_ref()?;
        (*began > moment).then(|| lookout.clone())
    }
}

impl Catalog {
    /// Whoever may write has perhaps just done so through another server, and gets no lease.
    pub(super) async fn viewer_for(&self, caller: &Caller) -> Result<Arc<Viewer>> {
        let now = Instant::now();
        let has_lease = self.cache.is_on() && !caller.has(Role::Editor);
        let expiry = now.checked_sub(LEASE).filter(|_| has_lease).unwrap_or(now);
        let moment = expiry.max(self.cache.state().outdated_at);
        let lookout = match self.cache.since(moment) {
            Some(lookout) => lookout,
            None => Box::pin(self.look(moment)).await?,
        };
        self.viewer_at(self.store.reading(lookout.on_replica), caller, lookout).await
    }

    /// One that reads all from the write's own transaction.
    pub(super) async fn viewer_for_write(
        &self,
        db: Db<'_>,
        caller: &Caller,
        lookout: &Lookout,
    ) -> Result<Viewer> {
        let viewer = self.viewer_at(db, caller, lookout.clone()).await?;
        // The lookout may be older than the records that decide which agents are hidden.
        match viewer.veiled.is_empty() {
            true => Ok(Viewer::clone(&viewer).with(None)),
            false => Viewer::load(db, caller, self).await,
        }
    }

    /// `db` must be no older than the lookout.
    async fn viewer_at(
        &self,
        db: Db<'_>,
        caller: &Caller,
        lookout: Lookout,
    ) -> Result<Arc<Viewer>> {
        let slot = (caller.clone(), self.today());
        let known =
            self.cache.viewers.get(&slot).and_then(|known| Some((known.lookout.clone()?, known)));
        let viewer = match known {
            Some((then, known)) if then == lookout => return Ok(known),
            // Any record can bring an agent of a hidden catalog to light.
            Some((then, known))
                if then.counter.structure == lookout.counter.structure
                    && known.veiled.is_empty() =>
            {
                Viewer::clone(&known)
            }
            _ => Box::pin(Viewer::load(db, caller, self)).await?,
        };
        let viewer = Arc::new(viewer.with(Some(lookout)));
        if self.cache.is_on() {
            self.cache.viewers.insert(slot, viewer.clone());
        }
        Ok(viewer)
    }

    /// For a write that holds the lock: a lookout on the structure that it has found.
    pub(super) async fn lookout_for_write(&self, counter: Counter) -> Result<Lookout> {
        let lookout =
            match self.cache.last().filter(|last| last.counter.structure == counter.structure) {
                Some(last) => last,
                None => self.look(Instant::now()).await?,
            };
        Ok(lookout.for_write())
    }

    /// Forgets what has changed, unless a look that began after `moment` has done so.
    async fn look(&self, moment: Instant) -> Result<Lookout> {
        let _turn = self.store.in_time(async { Ok(self.cache.looking.lock().await) }).await?;
        if let Some(lookout) = self.cache.since(moment) {
            return Ok(lookout);
        }
        let (began, known) = (Instant::now(), self.cache.last().map(|last| last.counter.next_key));
        let from = known.unwrap_or(i64::MAX);
        let log = sql!(
            "SELECT n.next_key, n.structure, c.key, (SELECT at FROM commit_time ORDER BY last_seq DESC LIMIT 1),
               (SELECT at FROM commit_time WHERE last_seq < {} ORDER BY last_seq DESC LIMIT 1)
             FROM counter n
             LEFT JOIN (SELECT key FROM change WHERE seq >= {} AND seq <= {} ORDER BY seq) c ON TRUE",
            from,
            from,
            from.saturating_add(MAX_EVICTIONS)
        );
        let rows: Vec<LogRow> = self.store.watching().tuples(log).await?;
        let (next_key, structure, _, committed_at, known_at) =
            rows.first().copied().unwrap_or_default();
        let counter = Counter { next_key, structure };
        // When the database is replaced by an older copy the counter goes back. It may have caught up
        // since, but with other commits.
        let is_gapless = (0..=MAX_EVICTIONS).contains(&next_key.saturating_sub(from))
            && known_at == self.cache.state().committed_at;
        if !is_gapless {
            self.cache.viewers.clear();
            self.cache.rules().take();
        }
        let changed = is_gapless.then(|| rows.iter().filter_map(|(_, _, key, ..)| *key).collect());
        let on_replica = self.store.replica_has(counter.next_key).await;
        let lookout = self.cache.rows.forget(changed, counter, on_replica);
        let mut state = self.cache.state();
        (state.last, state.committed_at) = (Some((began, lookout.clone())), committed_at);
        Ok(lookout)
    }
}
