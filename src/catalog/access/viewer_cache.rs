//! Remembers what is hidden from each caller, so that most requests need not ask the database, and
//! lets anonymous callers share their results.

use std::{
    any::Any,
    hash::{BuildHasher, Hash, RandomState},
    sync::Arc,
};

use quick_cache::sync::Cache;

use super::{
    caller::Caller,
    result_cache::{Basis, CachedResult, ResultCache, ResultKey},
    viewer::Viewer,
};
use crate::catalog::{
    Result,
    changes::{CacheSnapshot, Scope},
    settings::Settings,
    store::Db,
};

const CAPACITY: usize = 256;

pub struct ViewerCache {
    /// By caller and day, since an embargo ends on a day.
    viewers: Cache<(Caller, String), Arc<Viewer>>,
    results: Arc<ResultCache>,
    hasher: RandomState,
}

#[derive(Clone, Debug)]
pub(super) struct SharedResults {
    cache: Arc<ResultCache>,
    /// See [`Basis`].
    visibility: u64,
}

impl ViewerCache {
    pub fn new(result_bytes: u64) -> Self {
        let results = Arc::new(ResultCache::new(result_bytes));
        Self { viewers: Cache::new(CAPACITY), results, hasher: RandomState::new() }
    }

    async fn load(&self, db: Db<'_>, caller: &Caller, settings: &Settings) -> Result<Viewer> {
        let mut viewer = Viewer::load(db, caller, settings).await?;
        viewer.results = caller.is_anonymous().then(|| SharedResults {
            cache: self.results.clone(),
            visibility: self.hasher.hash_one((
                &viewer.today,
                &viewer.embargoed,
                &viewer.restricted,
            )),
        });
        Ok(viewer)
    }

    /// `db` must be no older than the snapshot.
    pub async fn get(
        &self,
        db: Db<'_>,
        caller: &Caller,
        settings: &Settings,
        snapshot: CacheSnapshot,
    ) -> Result<Arc<Viewer>> {
        let slot = (caller.clone(), settings.today());
        let known =
            self.viewers.get(&slot).and_then(|known| Some((known.snapshot.clone()?, known)));
        let viewer = match known {
            Some((then, known)) if then == snapshot => return Ok(known),
            Some((then, known)) if then.structure() == snapshot.structure() => {
                Viewer::clone(&known)
            }
            _ => Box::pin(self.load(db, caller, settings)).await?,
        };
        let is_on = snapshot.is_on();
        let viewer = Arc::new(viewer.with_snapshot(Some(snapshot)));
        if is_on {
            self.viewers.insert(slot, viewer.clone());
        }
        Ok(viewer)
    }

    /// A viewer that reads every entity from the write's own transaction.
    pub async fn get_for_write(
        &self,
        db: Db<'_>,
        caller: &Caller,
        settings: &Settings,
        snapshot: &CacheSnapshot,
    ) -> Result<Viewer> {
        let viewer = self.get(db, caller, settings, snapshot.clone()).await?;
        Ok(Viewer::clone(&viewer).with_snapshot(None))
    }
}

impl Viewer {
    /// None if its results may not be cached.
    pub fn basis(&self) -> Option<Basis> {
        let visibility = self.results.as_ref()?.visibility;
        Some(Basis { visibility, mark: self.snapshot.as_ref()?.mark()? })
    }

    /// The value of a result, if that holds for this viewer.
    pub fn reuse<T: Any + Send + Sync>(&self, result: &CachedResult) -> Option<Arc<T>> {
        let holds = self.basis()?.visibility == result.basis.visibility
            && self.snapshot.as_ref()?.is_unchanged(result.basis.mark, &result.scopes);
        holds.then(|| result.value.clone().downcast().ok())?
    }

    /// What [`Self::remember`] has been given for a question, if that still holds.
    pub(in crate::catalog) fn recall<T: Any + Send + Sync>(
        &self,
        question: impl Hash,
    ) -> Option<Arc<T>> {
        self.reuse(&*self.results.as_ref()?.cache.get(&ResultKey::of::<T>(question))?)
    }

    /// Keeps an answer, which takes `bytes`, until something in `scope` changes.
    pub(in crate::catalog) fn remember<T: Any + Send + Sync>(
        &self,
        question: impl Hash,
        scope: Scope,
        answer: &Arc<T>,
        bytes: usize,
    ) {
        if let (Some(results), Some(basis)) = (&self.results, self.basis()) {
            let key = ResultKey::of::<T>(question);
            results.cache.insert(key, (basis, vec![scope]), answer.clone(), bytes);
        }
    }
}
