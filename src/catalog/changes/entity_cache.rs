//! A bounded cache of entities. It holds them whole, and the read rule is applied to what is taken out.

use std::{
    collections::HashMap,
    fmt,
    sync::{Arc, PoisonError, RwLock},
};

use fonds_entity::Kind;
use quick_cache::{Weighter, sync::Cache};

use super::scope::Scope;
use crate::catalog::{
    model::{Entity, HitRow, Key},
    store::{Counter, KeyRanges},
};

/// About what a short record takes in memory.
const TYPICAL_BYTES: u64 = 2400;
const TYPICAL_HIT_BYTES: u64 = 200;
/// Of the cache, the part that holds the rows of search hits.
const HIT_ROWS_DIVISOR: u64 = 5;

#[derive(Clone)]
struct BySize;

impl Weighter<Key, Arc<Entity>> for BySize {
    fn weight(&self, _: &Key, entity: &Arc<Entity>) -> u64 {
        entity.footprint.bytes as u64
    }
}

impl Weighter<Key, (Arc<HitRow>, u32)> for BySize {
    fn weight(&self, _: &Key, (_, bytes): &(Arc<HitRow>, u32)) -> u64 {
        (*bytes).into()
    }
}

pub struct EntityCache {
    entities: Cache<Key, Arc<Entity>, BySize>,
    /// Each with its size when it was put in, since its share of its terms changes.
    hit_rows: Cache<Key, (Arc<HitRow>, u32), BySize>,
    /// An entity keeps its id, and no key is used twice, so these never go stale.
    keys: Cache<String, Key>,
    history: RwLock<History>,
    is_on: bool,
}

#[derive(Default)]
struct History {
    generation: Generation,
    /// For each scope that has changed since the last reset, the first unused key after that change.
    changed_at: HashMap<Scope, Key>,
}

/// What some entries of the log have changed.
#[derive(Default)]
pub struct Changed {
    pub keys: Vec<Key>,
    pub scopes: Vec<Scope>,
}

/// The place in the log at which a snapshot was taken.
#[derive(Clone, Copy)]
pub struct LogMark {
    resets: u64,
    next_key: Key,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Generation {
    /// Rises with each eviction, so that a row which was read before one is not put in after it.
    evictions: u64,
    /// How often the whole cache has been emptied.
    resets: u64,
}

impl EntityCache {
    pub fn new(bytes: u64) -> Self {
        let count =
            |bytes: u64, each: u64| usize::try_from(bytes / each).unwrap_or(usize::MAX).max(1);
        let (is_on, hit_bytes) = (bytes > 0, bytes / HIT_ROWS_DIVISOR);
        let bytes = bytes - hit_bytes;
        Self {
            entities: Cache::with_weighter(count(bytes, TYPICAL_BYTES), bytes, BySize),
            hit_rows: Cache::with_weighter(count(hit_bytes, TYPICAL_HIT_BYTES), hit_bytes, BySize),
            keys: Cache::new(count(bytes, TYPICAL_BYTES)),
            history: RwLock::default(),
            is_on,
        }
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Evicts what has changed, or with `None` everything.
    pub fn evict(
        self: &Arc<Self>,
        changed: Option<Changed>,
        counter: Counter,
        unused: KeyRanges,
        on_replica: bool,
    ) -> CacheSnapshot {
        let mut history = self.history.write().unwrap_or_else(PoisonError::into_inner);
        let History { generation, changed_at } = &mut *history;
        match changed {
            Some(Changed { keys, scopes }) => {
                generation.evictions += u64::from(!keys.is_empty());
                for key in &keys {
                    self.entities.remove(key);
                    self.hit_rows.remove(key);
                }
                let scopes = scopes.into_iter().chain([Scope::All]);
                changed_at.extend(scopes.map(|scope| (scope, counter.next_key)));
            }
            None => {
                generation.resets += 1;
                self.entities.clear();
                self.hit_rows.clear();
                changed_at.clear();
            }
        }
        let (cache, generation) = (self.clone(), *generation);
        CacheSnapshot { cache, generation, counter, unused, on_replica, is_for_write: false }
    }
}

/// The cache, together with the place in the change log up to which it is known to be current.
#[derive(Clone)]
pub struct CacheSnapshot {
    cache: Arc<EntityCache>,
    generation: Generation,
    pub counter: Counter,
    unused: KeyRanges,
    /// Whether the replica had caught up with that place.
    pub on_replica: bool,
    is_for_write: bool,
}

/// Stays the same for as long as nothing but records is written.
#[derive(Clone, Copy, PartialEq)]
pub struct StructureVersion {
    /// An older copy of the database repeats numbers, and empties the cache.
    resets: u64,
    number: i64,
}

impl PartialEq for CacheSnapshot {
    fn eq(&self, other: &Self) -> bool {
        let state = |one: &Self| (one.generation, one.counter, one.on_replica, one.is_for_write);
        state(self) == state(other)
    }
}

impl fmt::Debug for CacheSnapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.counter.fmt(f)
    }
}

impl CacheSnapshot {
    /// For a write of records alone, which may take their owners and agents from the cache.
    pub(super) fn for_write(self) -> Self {
        Self { is_for_write: true, ..self }
    }

    pub fn is_on(&self) -> bool {
        self.cache.is_on
    }

    pub fn structure(&self) -> StructureVersion {
        StructureVersion { resets: self.generation.resets, number: self.counter.structure }
    }

    /// The keys that were still unused at this place in the log.
    pub fn unused_keys(&self) -> Option<&KeyRanges> {
        (!self.is_for_write).then_some(&self.unused)
    }

    /// None for a write, which reads what it has not committed yet.
    pub fn mark(&self) -> Option<LogMark> {
        let mark = LogMark { resets: self.generation.resets, next_key: self.counter.next_key };
        (self.is_on() && !self.is_for_write).then_some(mark)
    }

    /// Whether none of these scopes is known to have changed since the mark.
    pub fn is_unchanged(&self, since: LogMark, scopes: &[Scope]) -> bool {
        let history = self.cache.history.read().unwrap_or_else(PoisonError::into_inner);
        let holds = |scope| history.changed_at.get(scope).is_none_or(|at| *at <= since.next_key);
        history.generation.resets == since.resets && scopes.iter().all(holds)
    }

    fn is_current_for(&self, entity: &Entity) -> bool {
        !self.is_for_write || !matches!(entity.kind(), Kind::Record | Kind::Collection)
    }

    pub fn by_key(&self, key: Key) -> Option<Arc<Entity>> {
        self.cache.entities.get(&key).filter(|entity| self.is_current_for(entity))
    }

    pub fn by_id(&self, id: &str) -> Option<Arc<Entity>> {
        self.by_key(self.cache.keys.get(id)?).filter(|entity| entity.id == id)
    }

    pub fn hit_row(&self, key: Key) -> Option<Arc<HitRow>> {
        self.cache.hit_rows.get(&key).filter(|_| !self.is_for_write).map(|(row, _)| row)
    }

    /// As [`Self::insert`] does for entities.
    pub fn insert_hit_rows(&self, rows: &[Arc<HitRow>]) {
        let history = self.cache.history.read().unwrap_or_else(PoisonError::into_inner);
        if history.generation == self.generation && !self.is_for_write {
            for row in rows {
                let bytes = row.bytes().try_into().unwrap_or(u32::MAX);
                self.cache.hit_rows.insert(row.key, (row.clone(), bytes));
            }
        }
    }

    /// Caches entities that were read after this snapshot was taken, unless an eviction has come between.
    pub(in crate::catalog) fn insert<'a>(
        &self,
        entities: impl Iterator<Item = &'a Arc<Entity>>,
        with_ids: bool,
    ) {
        let history = self.cache.history.read().unwrap_or_else(PoisonError::into_inner);
        if history.generation != self.generation {
            return;
        }
        for entity in entities.filter(|entity| self.is_current_for(entity)) {
            self.cache.entities.insert(entity.key, entity.clone());
            if with_ids {
                self.cache.keys.insert(entity.id.clone(), entity.key);
            }
        }
    }
}
