//! A bounded cache of what has been worked out for anonymous callers, such as the keys on a page or
//! a whole response.
//!
//! A result is given out only while nothing that it depends on has changed, and while the same
//! things are hidden from the public. So it is as fresh as the entities in their cache.

use std::{
    any::{Any, TypeId},
    fmt,
    hash::{Hash, Hasher},
    sync::Arc,
};

use quick_cache::{Weighter, sync::Cache};

use crate::catalog::changes::{LogMark, Scope};

/// The memory of an entry, without its key and its value.
const ENTRY_BYTES: usize = 200;
const TYPICAL_BYTES: u64 = 2000;

/// The state of the catalog for which a result was worked out.
#[derive(Clone, Copy)]
pub struct Basis {
    /// A hash of the day and of all that is hidden on it.
    pub(super) visibility: u64,
    pub(super) mark: LogMark,
}

/// All that a question's `Hash` writes. Unlike a hash, it is never equal for two questions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ResultKey(Vec<u8>);

impl ResultKey {
    /// For a result of the type `T`.
    pub fn of<T: Any>(question: impl Hash) -> Self {
        let mut key = Self(Vec::with_capacity(128));
        (TypeId::of::<T>(), question).hash(&mut key);
        key
    }
}

impl Hasher for ResultKey {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}

/// Only `Viewer::reuse` gives its value.
pub struct CachedResult {
    pub(super) value: Arc<dyn Any + Send + Sync>,
    pub(super) basis: Basis,
    pub(super) scopes: Vec<Scope>,
    bytes: usize,
}

#[derive(Clone)]
struct BySize;

impl Weighter<ResultKey, Arc<CachedResult>> for BySize {
    fn weight(&self, key: &ResultKey, result: &Arc<CachedResult>) -> u64 {
        (ENTRY_BYTES + key.0.capacity() + size_of_val(&result.scopes[..]) + result.bytes) as u64
    }
}

pub struct ResultCache(Cache<ResultKey, Arc<CachedResult>, BySize>);

impl fmt::Debug for ResultCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} cached results", self.0.len())
    }
}

impl ResultCache {
    pub fn new(bytes: u64) -> Self {
        let count = (bytes / TYPICAL_BYTES).clamp(1, 1 << 16) as usize;
        Self(Cache::with_weighter(count, bytes, BySize))
    }

    pub fn get(&self, key: &ResultKey) -> Option<Arc<CachedResult>> {
        self.0.get(key)
    }

    /// The value, which takes `bytes`, must have been read after its basis was taken.
    pub fn insert<T: Any + Send + Sync>(
        &self,
        key: ResultKey,
        (basis, scopes): (Basis, Vec<Scope>),
        value: Arc<T>,
        bytes: usize,
    ) {
        self.0.insert(key, Arc::new(CachedResult { value, basis, scopes, bytes }));
    }
}
