//! Remembers what is hidden from each caller, so that most requests need not ask the database.

use std::sync::Arc;

use quick_cache::sync::Cache;

use super::{caller::Caller, viewer::Viewer};
use crate::catalog::{Result, changes::CacheSnapshot, settings::Settings, store::Db};

const CAPACITY: usize = 256;

/// By caller and day, since an embargo ends on a day.
pub struct ViewerCache(Cache<(Caller, String), Arc<Viewer>>);

impl Default for ViewerCache {
    fn default() -> Self {
        Self(Cache::new(CAPACITY))
    }
}

impl ViewerCache {
    /// `db` must be no older than the snapshot.
    pub async fn get(
        &self,
        db: Db<'_>,
        caller: &Caller,
        settings: &Settings,
        snapshot: CacheSnapshot,
    ) -> Result<Arc<Viewer>> {
        let slot = (caller.clone(), settings.today());
        let known = self.0.get(&slot).and_then(|known| Some((known.snapshot.clone()?, known)));
        let viewer = match known {
            Some((then, known)) if then == snapshot => return Ok(known),
            // The agents of a restricted catalog become visible when any visible record refers to them.
            Some((then, known))
                if then.structure() == snapshot.structure() && known.restricted.is_empty() =>
            {
                Viewer::clone(&known)
            }
            _ => Box::pin(Viewer::load(db, caller, settings)).await?,
        };
        let is_on = snapshot.is_on();
        let viewer = Arc::new(viewer.with_snapshot(Some(snapshot)));
        if is_on {
            self.0.insert(slot, viewer.clone());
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
        // The snapshot may be older than the records that decide which agents are hidden.
        match viewer.restricted.is_empty() {
            true => Ok(Viewer::clone(&viewer).with_snapshot(None)),
            false => Viewer::load(db, caller, settings).await,
        }
    }
}
