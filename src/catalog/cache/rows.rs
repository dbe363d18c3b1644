//! A bounded cache of entities. It holds them whole: the read rule is applied on the way out.

use std::{
    collections::{BTreeSet, HashMap},
    fmt,
    sync::{Arc, PoisonError, RwLock},
};

use fonds_entity::Kind;
use quick_cache::{Weighter, sync::Cache};

use crate::catalog::{Entity, Key, Result, View, store::Counter};

/// About what a short record takes in memory.
const TYPICAL_BYTES: u64 = 2400;

#[derive(Clone)]
struct BySize;

impl Weighter<Key, Arc<Entity>> for BySize {
    fn weight(&self, _: &Key, entity: &Arc<Entity>) -> u64 {
        entity.footprint.bytes as u64
    }
}

pub struct Rows {
    entities: Cache<Key, Arc<Entity>, BySize>,
    /// An entity keeps its id, and no key is used twice, so these need no eviction to be true.
    keys: Cache<String, Key>,
    /// Rises with each eviction, so that a row which was read before it is not put in after it.
    generation: RwLock<u64>,
    is_on: bool,
}

impl Rows {
    pub fn new(bytes: u64) -> Self {
        let count = usize::try_from(bytes / TYPICAL_BYTES).unwrap_or(usize::MAX).max(1);
        Self {
            entities: Cache::with_weighter(count, bytes, BySize),
            keys: Cache::new(count),
            generation: RwLock::default(),
            is_on: bytes > 0,
        }
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Without keys, all.
    pub fn forget(
        self: &Arc<Self>,
        keys: Option<Vec<Key>>,
        counter: Counter,
        on_replica: bool,
    ) -> Lookout {
        let mut generation = self.generation.write().unwrap_or_else(PoisonError::into_inner);
        *generation += u64::from(keys.as_ref().is_none_or(|keys| !keys.is_empty()));
        match keys {
            Some(keys) => keys.iter().for_each(|key| drop(self.entities.remove(key))),
            None => self.entities.clear(),
        }
        Lookout {
            rows: self.clone(),
            generation: *generation,
            counter,
            on_replica,
            is_for_write: false,
        }
    }
}

/// The cache, as of one look at the change log.
#[derive(Clone)]
pub struct Lookout {
    rows: Arc<Rows>,
    generation: u64,
    pub counter: Counter,
    /// Whether the replica had all that the log had.
    pub on_replica: bool,
    is_for_write: bool,
}

impl PartialEq for Lookout {
    fn eq(&self, other: &Self) -> bool {
        let state = |one: &Self| (one.generation, one.counter, one.on_replica, one.is_for_write);
        state(self) == state(other)
    }
}

impl fmt::Debug for Lookout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.counter.fmt(f)
    }
}

impl Lookout {
    /// For a write of records alone, which leaves their owners and agents as they are.
    pub(super) fn for_write(self) -> Self {
        Self { is_for_write: true, ..self }
    }

    pub fn is_on(&self) -> bool {
        self.rows.is_on
    }

    pub fn horizon(&self) -> Option<Key> {
        (!self.is_for_write).then_some(self.counter.next_key)
    }

    fn covers(&self, entity: &Entity) -> bool {
        !self.is_for_write || !matches!(entity.kind(), Kind::Record | Kind::Collection)
    }

    pub fn by_key(&self, key: Key) -> Option<Arc<Entity>> {
        self.rows.entities.get(&key).filter(|entity| self.covers(entity))
    }

    pub fn by_id(&self, id: &str) -> Option<Arc<Entity>> {
        self.by_key(self.rows.keys.get(id)?).filter(|entity| entity.id == id)
    }

    fn keep<'a>(&self, entities: impl Iterator<Item = &'a Arc<Entity>>, with_ids: bool) {
        let generation = self.rows.generation.read().unwrap_or_else(PoisonError::into_inner);
        for entity in
            entities.filter(|entity| *generation == self.generation && self.covers(entity))
        {
            self.rows.entities.insert(entity.key, entity.clone());
            if with_ids {
                self.rows.keys.insert(entity.id.clone(), entity.key);
            }
        }
    }
}

/// These see every entity.
impl View<'_> {
    pub(in crate::catalog) fn lookout(&self) -> Option<&Lookout> {
        self.viewer.lookout.as_ref().filter(|lookout| lookout.is_on())
    }

    pub(in crate::catalog) async fn rows_by_keys(
        self,
        keys: impl IntoIterator<Item = Key>,
    ) -> Result<HashMap<Key, Arc<Entity>>> {
        let mut keys = Vec::from_iter(keys);
        let Some(lookout) = self.lookout() else { return self.db.by_keys(keys).await };
        let mut found = HashMap::with_capacity(keys.len());
        keys.retain(|key| lookout.by_key(*key).map(|entity| found.insert(*key, entity)).is_none());
        let loaded = self.db.by_keys(keys).await?;
        lookout.keep(loaded.values(), false);
        found.extend(loaded);
        Ok(found)
    }

    /// The datasets and projects that own some entities, by their keys.
    pub(in crate::catalog) async fn owners_of(
        self,
        entities: &[Arc<Entity>],
    ) -> Result<HashMap<Key, Arc<Entity>>> {
        let keys = entities.iter().flat_map(|entity| [entity.owner_key, entity.project_key]);
        let keys: BTreeSet<_> = keys.flatten().collect();
        self.rows_by_keys(keys).await
    }

    pub(in crate::catalog) async fn rows_by_ids<S: AsRef<str> + Sync>(
        self,
        ids: &[S],
    ) -> Result<HashMap<String, Arc<Entity>>> {
        let Some(lookout) = self.lookout() else { return self.db.by_ids(ids).await };
        let (mut found, mut missing) = (Vec::new(), Vec::from_iter(ids.iter().map(AsRef::as_ref)));
        missing.retain(|id| lookout.by_id(id).map(|entity| found.push(entity)).is_none());
        let mut loaded = self.db.by_ids(&missing).await?;
        lookout.keep(loaded.values(), true);
        loaded.extend(found.into_iter().map(|entity| (entity.id.clone(), entity)));
        Ok(loaded)
    }
}
