//! The texts of automatic persisted queries, by their hashes.

use quick_cache::{Weighter, sync::Cache};

/// The memory of an entry, without its query.
const ENTRY_BYTES: u64 = 200;
const USUAL_BYTES: u64 = 4096;

#[derive(Clone)]
struct ByLength;

impl Weighter<String, String> for ByLength {
    fn weight(&self, _: &String, query: &String) -> u64 {
        ENTRY_BYTES + query.len() as u64
    }
}

pub struct PersistedQueries(Cache<String, String, ByLength>);

impl PersistedQueries {
    pub fn new(bytes: u64) -> Self {
        Self(Cache::with_weighter((bytes / USUAL_BYTES).min(1 << 16) as usize, bytes, ByLength))
    }

    pub fn get(&self, hash: &str) -> Option<String> {
        self.0.get(hash)
    }

    pub fn insert(&self, hash: String, query: String) {
        self.0.insert(hash, query);
    }
}
