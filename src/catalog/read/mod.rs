//! Reading on behalf of a caller. Every call takes a batch, so that the number of statements
//! depends on the shape of a query and not on the number of rows.

mod condition;
mod cursor;
mod key_pages;
mod listing;
mod member;
mod page;
mod walk;

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

pub use condition::Condition;
pub use cursor::{DEFAULT_PAGE_SIZE, Window};
use fonds_entity::Kind;
pub use listing::{Listing, Order, OrderField, Relation};
pub(super) use member::{MEMBER_COLUMNS, has_datatype};
pub use member::{Member, MemberCondition};
pub use page::{Hit, Page};
pub use walk::Walk;

use super::{Caller, Catalog, Entity, Error, Key, Result, View, cache::Lookout, viewer::Viewer};

/// One caller's reads during one request.
pub struct Reader {
    pub catalog: Catalog,
    pub caller: Caller,
    viewer: Mutex<Option<Arc<Viewer>>>,
}

impl Catalog {
    pub fn reader(&self, caller: Caller) -> Reader {
        Reader { catalog: self.clone(), caller, viewer: Mutex::default() }
    }
}

impl Reader {
    fn known(&self) -> MutexGuard<'_, Option<Arc<Viewer>>> {
        self.viewer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What the caller may see, worked out once.
    pub async fn viewer(&self) -> Result<Arc<Viewer>> {
        if let Some(viewer) = self.known().clone() {
            return Ok(viewer);
        }
        let viewer = Box::pin(self.catalog.viewer_for(&self.caller)).await?;
        Ok(self.known().get_or_insert(viewer).clone())
    }

    pub fn view<'a>(&'a self, viewer: &'a Viewer) -> View<'a> {
        let on_replica = viewer.lookout.as_ref().is_some_and(|lookout| lookout.on_replica);
        View { db: self.catalog.store.reading(on_replica), viewer }
    }

    /// An entity that the caller sees, if it can be had without waiting.
    pub fn at_hand(
        &self,
        find: impl FnOnce(&Lookout) -> Option<Arc<Entity>>,
    ) -> Option<Arc<Entity>> {
        let known = self.known();
        let viewer = known.as_ref()?;
        viewer.show(find(viewer.lookout.as_ref()?)?)
    }

    /// A write may have changed what the caller may see.
    pub fn refresh(&self) {
        self.known().take();
    }
}

impl View<'_> {
    pub async fn by_keys(self, keys: Vec<Key>) -> Result<HashMap<Key, Arc<Entity>>> {
        Ok(self.shown(self.rows_by_keys(keys).await?))
    }

    pub async fn by_ids<S: AsRef<str> + Sync>(
        self,
        ids: &[S],
    ) -> Result<HashMap<String, Arc<Entity>>> {
        Ok(self.shown(self.rows_by_ids(ids).await?))
    }

    fn shown<K>(self, mut found: HashMap<K, Arc<Entity>>) -> HashMap<K, Arc<Entity>> {
        found.retain(|_, entity| self.viewer.sees(entity));
        found.values_mut().for_each(|entity| self.viewer.redact(entity));
        found
    }

    /// One that is no tombstone. The error for a tombstone says when it was withdrawn, and why.
    pub async fn collection(self, id: &str) -> Result<Arc<Entity>> {
        living_collection(self.by_id(id).await?, id)
    }

    pub async fn by_id(self, id: &str) -> Result<Option<Arc<Entity>>> {
        Ok(self.by_ids(&[id]).await?.remove(id))
    }
}

pub fn living_collection(found: Option<Arc<Entity>>, id: &str) -> Result<Arc<Entity>> {
    let found = found.filter(|entity| entity.kind() == Kind::Collection);
    let collection = found.ok_or_else(|| Error::not_found(Kind::Collection, id))?;
    let Some(tombstone) = &collection.tombstone else { return Ok(collection) };
    let date = jiff::Timestamp::from_millisecond(tombstone.date).unwrap_or_default();
    Err(Error::NotFound(format!("{collection} was deleted at {date:.3}: {}", tombstone.reason)))
}
