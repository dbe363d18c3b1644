//! An entity's place in the hierarchy, as breadcrumbs show it.

use std::sync::Arc;

use fonds_entity::Kind;

use super::lists::{Listing, Page, Relation, Window, read_page};
use crate::catalog::{
    Result,
    access::View,
    model::{Entity, Key, MAX_NESTING},
};

/// How many of the lists that hold an entity are looked at, the oldest first.
const HOLDERS_READ: usize = 20;

/// Where ancestors are read from: a [`View`], or a loader that batches the reads of many entities.
pub trait AncestorSource: Sync {
    fn entity(&self, key: Key) -> impl Future<Output = Result<Option<Arc<Entity>>>> + Send;

    fn holders(
        &self,
        listing: Listing,
        window: Window,
        key: Key,
    ) -> impl Future<Output = Result<Arc<Page>>> + Send;
}

impl AncestorSource for View<'_> {
    async fn entity(&self, key: Key) -> Result<Option<Arc<Entity>>> {
        Ok(self.by_keys(vec![key]).await?.remove(&key))
    }

    async fn holders(&self, listing: Listing, window: Window, key: Key) -> Result<Arc<Page>> {
        read_page(*self, &listing, &window, key).await.map(Arc::new)
    }
}

/// From the top of the hierarchy down to the entity that owns or lists this one.
pub async fn ancestors(source: &impl AncestorSource, entity: &Entity) -> Result<Vec<Arc<Entity>>> {
    let mut found: Vec<Arc<Entity>> = Vec::new();
    // The levels are read one by one, so a write in between could lead in a circle.
    while found.len() < MAX_NESTING + Kind::ALL.len()
        && let Some(above) = parent(source, found.last().map_or(entity, Arc::as_ref)).await?
    {
        found.push(above);
    }
    found.reverse();
    Ok(found)
}

async fn parent(source: &impl AncestorSource, entity: &Entity) -> Result<Option<Arc<Entity>>> {
    let holder_kind = match entity.kind() {
        Kind::Project => Some(Kind::UmbrellaProject),
        Kind::Collection => Some(Kind::Collection),
        _ => None,
    };
    if holder_kind.is_some() {
        let listing = Listing::new(holder_kind, Relation::Holding);
        let holders = source.holders(listing, Window::first(HOLDERS_READ), entity.key).await?;
        // Anyone may list a collection. Its place is among those of its own owner.
        let is_kin = |holder: &&Arc<Entity>| {
            entity.kind() == Kind::Project || holder.owner_key == entity.owner_key
        };
        if let Some(holder) = holders.entities().find(is_kin) {
            return Ok(Some(holder.clone()));
        }
    }
    match entity.owner_key {
        Some(owner) => source.entity(owner).await,
        None => Ok(None),
    }
}
