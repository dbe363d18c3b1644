//! One caller's reads during one request.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use super::{
    Result,
    access::{Caller, Role, View, Viewer},
    changes::CacheSnapshot,
    handle::Catalog,
    model::{Entity, Key},
};

pub struct Reader {
    pub catalog: Catalog,
    pub caller: Caller,
    viewer: Mutex<Option<Arc<Viewer>>>,
    /// For the entities whose permissions were asked for: whether only the caller's projects share them.
    pub(in crate::catalog) unshared: tokio::sync::Mutex<HashMap<Key, bool>>,
}

impl Reader {
    pub fn new(catalog: &Catalog, caller: Caller) -> Self {
        Self {
            catalog: catalog.clone(),
            caller,
            viewer: Mutex::default(),
            unshared: Default::default(),
        }
    }

    fn loaded_viewer(&self) -> MutexGuard<'_, Option<Arc<Viewer>>> {
        self.viewer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What the caller may see. It is worked out once for the request.
    pub async fn viewer(&self) -> Result<Arc<Viewer>> {
        if let Some(viewer) = self.loaded_viewer().clone() {
            return Ok(viewer);
        }
        let viewer = Box::pin(self.load_viewer()).await?;
        Ok(self.loaded_viewer().get_or_insert(viewer).clone())
    }

    async fn load_viewer(&self) -> Result<Arc<Viewer>> {
        let (catalog, caller) = (&self.catalog, &self.caller);
        // An editor may have just written through another server, and must see that write.
        let must_be_current = caller.has(Role::Editor);
        let snapshot = catalog.cache.snapshot(&catalog.store, must_be_current).await?;
        let db = catalog.store.reading(snapshot.on_replica);
        catalog.viewers.get(db, caller, &catalog.settings, snapshot).await
    }

    pub fn view<'a>(&'a self, viewer: &'a Viewer) -> View<'a> {
        let on_replica = viewer.snapshot.as_ref().is_some_and(|snapshot| snapshot.on_replica);
        View { db: self.catalog.store.reading(on_replica), viewer }
    }

    /// For what changes without an entry in the log, by which a replica's lag is told.
    pub(in crate::catalog) fn primary_view<'a>(&'a self, viewer: &'a Viewer) -> View<'a> {
        View { db: self.catalog.store.db(), viewer }
    }

    /// The same as `View::by_ids`, but a single id may share its statement with other requests.
    pub async fn by_ids(
        &self,
        viewer: &Viewer,
        ids: &[&String],
    ) -> Result<HashMap<String, Arc<Entity>>> {
        let view = self.view(viewer);
        let (id, snapshot) = match (ids, view.snapshot()) {
            ([id], Some(snapshot)) if snapshot.by_id(id).is_none() => (id, snapshot),
            _ => return view.by_ids(ids).await,
        };
        let lookups = &self.catalog.lookups[usize::from(snapshot.on_replica)];
        let found = lookups.by_id(view.db, id).await?;
        snapshot.insert(found.iter(), true);
        let shown = found.and_then(|entity| viewer.show(entity));
        Ok(shown.into_iter().map(|entity| (entity.id.clone(), entity)).collect())
    }

    /// For a read that must not wait. None if the viewer has not been worked out yet.
    pub fn with_viewer<T>(&self, read: impl FnOnce(&Viewer) -> Option<T>) -> Option<T> {
        read(self.loaded_viewer().as_ref()?)
    }

    /// An entity that the caller sees, if the cache has it.
    pub fn cached(
        &self,
        find: impl FnOnce(&CacheSnapshot) -> Option<Arc<Entity>>,
    ) -> Option<Arc<Entity>> {
        self.with_viewer(|viewer| viewer.show(find(viewer.snapshot.as_ref()?)?))
    }

    /// To be called after a write, which may have changed what the caller may see.
    pub fn refresh(&self) {
        self.loaded_viewer().take();
        if let Ok(mut unshared) = self.unshared.try_lock() {
            unshared.clear();
        }
    }
}
