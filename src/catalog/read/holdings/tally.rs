//! One breakdown of some objects, such as that by discipline.

use std::{cmp::Reverse, collections::BTreeMap};

use fonds_entity::text::fold;

/// The objects that have something in common.
#[derive(Clone, Debug)]
pub struct Share {
    /// None for the objects of which it is not known.
    pub value: Option<String>,
    /// For a country, its code in ISO 3166-1.
    pub code: Option<String>,
    pub count: u64,
}

impl Share {
    const UNKNOWN: &str = "unknown";

    pub fn name(&self) -> &str {
        self.value.as_deref().unwrap_or(Self::UNKNOWN)
    }
}

/// The shares that are known, by a key that is the same for all spellings of a value.
#[derive(Clone, Default)]
pub struct Tally(BTreeMap<String, Share>);

impl Tally {
    pub fn of(value: String, code: Option<String>, count: u64) -> Self {
        let mut tally = Self::default();
        tally.add_if_new(fold(&value), Share { value: Some(value), code, count });
        tally
    }

    /// Of several counts for one key, the first is taken.
    pub fn from_counts(
        counts: impl Iterator<Item = (String, u64)>,
        key: fn(&str) -> String,
    ) -> Self {
        let mut tally = Self::default();
        for (value, count) in counts {
            tally.add_if_new(key(&value), Share { value: Some(value), code: None, count });
        }
        tally
    }

    fn add_if_new(&mut self, key: String, share: Share) {
        // Latimer Core's vocabularies have these two words for a value that is not known.
        if ![Share::UNKNOWN, "unspecified"].contains(&key.as_str()) {
            self.0.entry(key).or_insert(share);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn sum(&self) -> u64 {
        self.0.values().fold(0, |sum, share| sum.saturating_add(share.count))
    }

    pub fn add(&mut self, other: Self) {
        for (key, share) in other.0 {
            let count = share.count;
            let known = self.0.entry(key).or_insert(Share { count: 0, ..share });
            known.count = known.count.saturating_add(count);
        }
    }

    /// Takes from another the shares that it lacks and wants.
    pub fn fill_from(&mut self, other: Self, wants: impl Fn(&str) -> bool) {
        for (key, share) in other.0.into_iter().filter(|(key, _)| wants(key)) {
            self.add_if_new(key, share);
        }
    }

    /// Takes each count to include the next, and leaves of it what that has not. None if one is
    /// smaller than the next.
    pub fn without_overlap(mut self) -> Option<Self> {
        let mut next = 0;
        for share in self.0.values_mut().rev() {
            (share.count, next) = (share.count.checked_sub(next)?, share.count);
        }
        Some(self)
    }

    /// In the order of their names, and then what is unknown.
    pub fn by_name(self, total: u64) -> Vec<Share> {
        let rest = Share { value: None, code: None, count: total.saturating_sub(self.sum()) };
        self.0.into_values().chain(Some(rest).filter(|rest| rest.count > 0)).collect()
    }

    /// The largest first, and what is unknown last.
    pub fn by_size(self, total: u64) -> Vec<Share> {
        let mut shares = self.by_name(total);
        shares.sort_by_key(|share| (share.value.is_none(), Reverse(share.count)));
        shares
    }
}
