//! Notes what a response depends on, so that it can be cached until one of those things changes.

use std::{
    collections::BTreeSet,
    sync::{Mutex, MutexGuard, PoisonError},
};

use crate::catalog::Scope;

/// It holds none if the response is not to be cached.
pub struct Dependencies(Mutex<Option<BTreeSet<Scope>>>);

impl Dependencies {
    pub fn new(is_wanted: bool) -> Self {
        Self(Mutex::new(is_wanted.then(BTreeSet::new)))
    }

    fn scopes(&self) -> MutexGuard<'_, Option<BTreeSet<Scope>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn add(&self, scopes: impl IntoIterator<Item = Scope>) {
        if let Some(known) = &mut *self.scopes() {
            known.extend(scopes);
        }
    }

    /// After this it holds none.
    pub fn take(&self) -> Option<Vec<Scope>> {
        let scopes = self.scopes().take()?;
        Some(if scopes.contains(&Scope::All) { vec![Scope::All] } else { Vec::from_iter(scopes) })
    }
}
