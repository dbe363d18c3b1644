//! Gives out the keys of a write's new rows. No key is used twice, and they rise in the order of creation.

use std::ops::Range;

use super::transaction::Write;
use crate::catalog::{Result, model::Key, store::KeyRanges};

/// Each reservation is four times the one before, so a small write wastes few keys and a large one
/// takes few round trips.
const RESERVED: Range<i64> = 4..1 << 16;

pub(super) struct Keys {
    /// What is left of the last reservation. A write that runs alone has all keys from the counter on.
    pub free: Range<Key>,
    pub own: KeyRanges,
    next_length: i64,
}

impl Keys {
    pub fn starting_at(first: Key) -> Self {
        Self { free: first..Key::MAX, own: KeyRanges::starting_at(first), next_length: 0 }
    }

    pub fn unreserved() -> Self {
        Self { free: 0..0, own: KeyRanges::default(), next_length: RESERVED.start }
    }

    pub fn is_own(&self, key: Key) -> bool {
        self.own.contains(key)
    }
}

impl Write {
    pub async fn new_key(&mut self) -> Result<Key> {
        if self.keys.free.is_empty() {
            let length = self.keys.next_length;
            let range = Box::pin(self.reserve(length, 0)).await?;
            self.keys.own.set(range.clone(), true);
            self.viewer.extend_horizon(range.clone());
            (self.keys.free, self.keys.next_length) = (range, RESERVED.end.min(4 * length));
        }
        self.keys.free.start += 1;
        Ok(self.keys.free.start - 1)
    }

    /// Takes `length` numbers that begin at least `ahead` after the counter, and after its own keys.
    pub(super) async fn reserve(&self, length: i64, ahead: i64) -> Result<Range<Key>> {
        let owner = self.beside.as_ref().map_or(0, |beside| beside.owner);
        self.lessons.get().reserver = Some(owner);
        self.catalog.store.reserve(owner, length, ahead, self.keys.free.end).await
    }
}
