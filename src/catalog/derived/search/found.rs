//! What the statements of one search have found. A search with its total and its facets would otherwise ask
//! the index three times.

use std::{
    hash::{Hash, Hasher},
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
};

use crate::catalog::{access::ResultKey, model::Key, resources::Charge, store::Sql};

/// It belongs to a text that one request has parsed, and so to one viewer. Comparisons ignore it.
#[derive(Debug, Default)]
pub struct Found {
    /// Selects the keys that match, if a linked agent or an identifier can add any.
    pub(super) wider_matches: OnceLock<Option<Sql>>,
    hits: Mutex<Hits>,
}

/// The rank and the key of each hit that the caller sees.
pub type Ranked = Arc<[(i64, Key)]>;

/// For each filter.
type Hits = Vec<(ResultKey, Ranked, Charge)>;

impl Found {
    fn all_hits(&self) -> MutexGuard<'_, Hits> {
        self.hits.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn hits(&self, filter: impl Hash) -> Option<Ranked> {
        let filter = ResultKey::of::<Self>(filter);
        self.all_hits().iter().find(|(own, ..)| *own == filter).map(|(_, keys, _)| keys.clone())
    }

    /// Keeps them if the request has room.
    pub fn add_hits(&self, filter: impl Hash, keys: Ranked) {
        if let Ok(charge) = Charge::new(size_of_val(&*keys)) {
            self.all_hits().push((ResultKey::of::<Self>(filter), keys, charge));
        }
    }
}

impl PartialEq for Found {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Found {}

impl Hash for Found {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
