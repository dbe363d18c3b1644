//! Keeps the cache of entities up to date, by reading the change log.
//!
//! Before a request reads, the log must have been checked recently: since this process last wrote,
//! since another process sent a notification, and within [`MAX_STALENESS`]. So a lost notification
//! or a lost connection delays a change by that long at most.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use fonds_entity::Kind;
use sea_orm::FromQueryResult;

use super::{
    entity_cache::{CacheSnapshot, Changed, EntityCache},
    scope::Scope,
};
use crate::catalog::{
    Result,
    model::Key,
    store::{Counter, KeyRanges, Store, sql},
};

/// The longest that the write of another process goes unseen.
pub const MAX_STALENESS: Duration = Duration::from_millis(50);

/// After more new entries than this, emptying the cache is quicker than reading them.
const MAX_EVICTIONS: usize = 10_000;
/// The cache is also emptied when the counter has moved this far.
pub const RESET_DISTANCE: i64 = 1 << 24;

/// The state of the database, with one new entry of the log if there is any.
#[derive(Default, FromQueryResult)]
struct LogRow {
    next_key: Key,
    structure: i64,
    committed_at: Option<i64>,
    /// The time of the last commit that the cache knows.
    known_at: Option<i64>,
    reserved: Option<String>,
    key: Option<Key>,
    action: Option<String>,
    kind: Option<Kind>,
    project_key: Option<Key>,
    left_project_key: Option<Key>,
}

fn changed_by(rows: &[LogRow]) -> Changed {
    let mut changed = Changed::default();
    for row in rows {
        if let (Some(key), Some(action), Some(kind)) = (row.key, &row.action, row.kind) {
            let projects = [row.project_key, row.left_project_key];
            changed.keys.push(key);
            changed.scopes.extend(Scope::changed_by(action, kind, projects));
        }
    }
    changed
}

pub struct Cache {
    entities: Arc<EntityCache>,
    state: Mutex<State>,
    /// Requests that arrive during a refresh wait here, and share the next one.
    refreshing: tokio::sync::Mutex<()>,
}

struct State {
    /// When the last refresh began, and what it found.
    last: Option<(Instant, CacheSnapshot)>,
    /// The time of the last commit that it found.
    committed_at: Option<i64>,
    /// When this process last learned of a write.
    invalidated_at: Instant,
}

impl Cache {
    pub fn new(bytes: u64) -> Self {
        let state = State { last: None, committed_at: None, invalidated_at: Instant::now() };
        Self {
            entities: Arc::new(EntityCache::new(bytes)),
            state: Mutex::new(state),
            refreshing: tokio::sync::Mutex::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes the next read check the log first.
    pub fn invalidate(&self) {
        self.state().invalidated_at = Instant::now();
    }

    /// The same, unless the cache has seen the log's entry with this number.
    pub fn invalidate_if_behind(&self, change: i64) {
        if self.last().is_some_and(|last| last.counter.next_key <= change) {
            self.invalidate();
        }
    }

    fn last(&self) -> Option<CacheSnapshot> {
        self.state().last.as_ref().map(|(_, snapshot)| snapshot.clone())
    }

    fn refreshed_since(&self, moment: Instant) -> Option<CacheSnapshot> {
        let state = self.state();
        let (began, snapshot) = state.last.as_ref()?;
        (*began > moment).then(|| snapshot.clone())
    }

    /// For a request. With `must_be_current`, it has every write that was committed before this call.
    pub async fn snapshot(&self, store: &Store, must_be_current: bool) -> Result<CacheSnapshot> {
        let now = Instant::now();
        let may_be_stale = self.entities.is_on() && !must_be_current;
        let oldest = now.checked_sub(MAX_STALENESS).filter(|_| may_be_stale).unwrap_or(now);
        let moment = oldest.max(self.state().invalidated_at);
        match self.refreshed_since(moment) {
            Some(snapshot) => Ok(snapshot),
            None => Box::pin(self.refresh(store, moment)).await,
        }
    }

    /// For a write that holds its locks and has found `counter`. Only its records may be outdated.
    pub async fn snapshot_for_write(
        &self,
        store: &Store,
        counter: Counter,
    ) -> Result<CacheSnapshot> {
        let snapshot = match self.last().filter(|last| last.counter.structure == counter.structure)
        {
            Some(last) => last,
            None => self.refresh(store, Instant::now()).await?,
        };
        Ok(snapshot.for_write())
    }

    /// Evicts what has changed, unless a refresh that began after `moment` has done so.
    async fn refresh(&self, store: &Store, moment: Instant) -> Result<CacheSnapshot> {
        let _turn = store.in_time(async { Ok(self.refreshing.lock().await) }).await?;
        if let Some(snapshot) = self.refreshed_since(moment) {
            return Ok(snapshot);
        }
        let (began, known) = (Instant::now(), self.last().map(|last| last.counter.next_key));
        let from = known.unwrap_or(i64::MAX);
        // If PostgreSQL saw the numbers, it would plan the statement anew each time.
        let hidden = |number: i64| sql!("(SELECT CAST({} AS BIGINT))", number);
        let log = sql!(
            "SELECT n.next_key, n.structure, (SELECT at FROM commit_time ORDER BY last_seq DESC LIMIT 1) AS committed_at,
               (SELECT at FROM commit_time WHERE last_seq < {} ORDER BY last_seq DESC LIMIT 1) AS known_at, {} AS reserved, c.*
             FROM counter n LEFT JOIN (
               SELECT key, action, kind, project_key, left_project_key FROM change WHERE seq >= {} AND seq < {} ORDER BY seq LIMIT {}) c ON TRUE",
            hidden(from),
            KeyRanges::reserved(),
            hidden(from),
            hidden(from.saturating_add(RESET_DISTANCE)),
            hidden(MAX_EVICTIONS as i64 + 1)
        );
        let rows: Vec<LogRow> = store.watching().models(log).await?;
        let LogRow { next_key, structure, committed_at, known_at, .. } =
            *rows.first().unwrap_or(&LogRow::default());
        let counter = Counter { next_key, structure };
        // When the database is replaced by an older copy the counter goes back. It may have caught up
        // since, but with other commits.
        let is_gapless = (0..RESET_DISTANCE).contains(&next_key.saturating_sub(from))
            && rows.len() <= MAX_EVICTIONS
            && known_at == self.state().committed_at;
        let changed = is_gapless.then(|| changed_by(&rows));
        let on_replica = store.replica_has(counter.next_key).await;
        let unused =
            KeyRanges::unused(next_key, rows.first().and_then(|row| row.reserved.as_deref()));
        let snapshot = self.entities.evict(changed, counter, unused, on_replica);
        let mut state = self.state();
        (state.last, state.committed_at) = (Some((began, snapshot.clone())), committed_at);
        Ok(snapshot)
    }
}
