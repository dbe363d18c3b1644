//! Reading on behalf of a caller. Every call takes a batch, so that the number of statements
//! depends on the shape of a query and not on the number of rows.

mod condition;
mod cursor;
mod listing;
mod member;
mod page;
mod walk;

use std::{collections::HashMap, sync::Arc};

pub use condition::Condition;
pub use cursor::{DEFAULT_PAGE_SIZE, Window};
use fonds_entity::Kind;
pub use listing::{Listing, Order, OrderField, Relation};
pub(super) use member::{MEMBER_COLUMNS, has_datatype};
pub use member::{Member, MemberCondition};
pub use page::{Hit, Page};
use tokio::sync::Mutex;
pub use walk::Walk;

use super::{Caller, Catalog, Entity, Error, Key, Result, View, viewer::Viewer};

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
    /// What the caller may see, worked out once.
    pub async fn viewer(&self) -> Result<Arc<Viewer>> {
        let mut known = self.viewer.lock().await;
        match &*known {
            Some(viewer) => Ok(viewer.clone()),
            None => {
                let viewer =
                    Box::pin(Viewer::load(self.catalog.store.db(), &self.caller, &self.catalog))
                        .await?;
                Ok(known.insert(Arc::new(viewer)).clone())
            }
        }
    }

    pub fn view<'a>(&'a self, viewer: &'a Viewer) -> View<'a> {
        View { db: self.catalog.store.db(), viewer }
    }

    /// A write may have changed what the caller may see.
    pub async fn refresh(&self) {
        self.viewer.lock().await.take();
    }
}

impl View<'_> {
    pub async fn by_keys(self, keys: Vec<Key>) -> Result<HashMap<Key, Arc<Entity>>> {
        let mut found = self.db.by_keys(keys).await?;
        found.retain(|_, entity| self.viewer.sees(entity));
        found.values_mut().for_each(|entity| self.viewer.redact(entity));
        Ok(found)
    }

    pub async fn by_ids<S: AsRef<str> + Sync>(
        self,
        ids: &[S],
    ) -> Result<HashMap<String, Arc<Entity>>> {
        let mut found = self.db.by_ids(ids).await?;
        found.retain(|_, entity| self.viewer.sees(entity));
        found.values_mut().for_each(|entity| self.viewer.redact(entity));
        Ok(found)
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
