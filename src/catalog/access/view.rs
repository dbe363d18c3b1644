//! Looks entities up for a caller: through the cache, and under the read rule.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use fonds_entity::Kind;

use super::viewer::Viewer;
use crate::catalog::{
    Error, Result,
    changes::CacheSnapshot,
    model::{Entity, HitRow, Key, Rights, find, load_hit_rows},
    store::Db,
};

/// A connection together with what its caller may see. Every function that reads for a caller takes one.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(in crate::catalog) db: Db<'a>,
    pub(in crate::catalog) viewer: &'a Viewer,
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

    /// Those that the caller sees, in the order of their keys.
    pub(in crate::catalog) async fn hit_rows(self, keys: &[Key]) -> Result<Vec<Arc<HitRow>>> {
        let (snapshot, mut rows, mut missing) =
            (self.snapshot(), Vec::with_capacity(keys.len()), Vec::new());
        for &key in keys {
            match snapshot.and_then(|snapshot| snapshot.hit_row(key)) {
                Some(row) => rows.push(row),
                None => missing.push(key),
            }
        }
        let loaded = load_hit_rows(self.db, missing).await?;
        snapshot.iter().for_each(|snapshot| snapshot.insert_hit_rows(&loaded));
        rows.extend(loaded);
        rows.retain(|row| self.viewer.sees(row));
        rows.sort_by_key(|row| row.key);
        Ok(rows)
    }

    /// One that is no tombstone. The error for a tombstone says when it was withdrawn, and why.
    pub async fn collection(self, id: &str) -> Result<Arc<Entity>> {
        living_collection(self.by_id(id).await?, id)
    }

    pub async fn by_id(self, id: &str) -> Result<Option<Arc<Entity>>> {
        Ok(self.by_ids(&[id]).await?.remove(id))
    }

    /// The rights of some owners. They apply to what these own, even where the caller cannot see
    /// the owners.
    pub async fn rights_of_owners(self, keys: Vec<Key>) -> Result<HashMap<Key, Rights>> {
        let owners = Vec::from_iter(self.rows_by_keys(keys).await?.into_values());
        let above = self.owners_of(&owners).await?;
        Ok(owners.iter().map(|owner| (owner.key, self.viewer.rights(owner, &above))).collect())
    }

    /// Names an entity in a message, unless it is hidden from the caller.
    pub(in crate::catalog) async fn name_if_visible(self, key: Key) -> Result<String> {
        let entity = find::by_key(self.db, key).await?;
        Ok(if self.viewer.sees(&entity) {
            entity.to_string()
        } else {
            format!("another {}", entity.kind())
        })
    }
}

/// These do not apply the read rule.
impl View<'_> {
    pub(in crate::catalog) fn snapshot(&self) -> Option<&CacheSnapshot> {
        self.viewer.snapshot.as_ref().filter(|snapshot| snapshot.is_on())
    }

    pub(in crate::catalog) async fn rows_by_keys(
        self,
        keys: impl IntoIterator<Item = Key>,
    ) -> Result<HashMap<Key, Arc<Entity>>> {
        let mut keys = Vec::from_iter(keys);
        let Some(snapshot) = self.snapshot() else { return find::by_keys(self.db, keys).await };
        let mut found = HashMap::with_capacity(keys.len());
        keys.retain(|key| snapshot.by_key(*key).map(|entity| found.insert(*key, entity)).is_none());
        let loaded = find::by_keys(self.db, keys).await?;
        snapshot.insert(loaded.values(), false);
        found.extend(loaded);
        Ok(found)
    }

    /// The datasets and projects that own some entities, by their keys.
    pub(in crate::catalog) async fn owners_of(
        self,
        entities: &[Arc<Entity>],
    ) -> Result<HashMap<Key, Arc<Entity>>> {
        let keys = entities.iter().flat_map(|entity| [entity.owner_key, entity.project_key]);
        let keys: BTreeSet<_> = keys.flatten().collect();
        self.rows_by_keys(keys).await
    }

    pub(in crate::catalog) async fn rows_by_ids<S: AsRef<str> + Sync>(
        self,
        ids: &[S],
    ) -> Result<HashMap<String, Arc<Entity>>> {
        let Some(snapshot) = self.snapshot() else { return find::by_ids(self.db, ids).await };
        let (mut found, mut missing) = (Vec::new(), Vec::from_iter(ids.iter().map(AsRef::as_ref)));
        missing.retain(|id| snapshot.by_id(id).map(|entity| found.push(entity)).is_none());
        let mut loaded = find::by_ids(self.db, &missing).await?;
        snapshot.insert(loaded.values(), true);
        loaded.extend(found.into_iter().map(|entity| (entity.id.clone(), entity)));
        Ok(loaded)
    }
}

pub fn living_collection(found: Option<Arc<Entity>>, id: &str) -> Result<Arc<Entity>> {
    let found = found.filter(|entity| entity.kind() == Kind::Collection);
    let collection = found.ok_or_else(|| Error::not_found(Kind::Collection, id))?;
    let Some(tombstone) = &collection.tombstone else { return Ok(collection) };
    let date = jiff::Timestamp::from_millisecond(tombstone.date).unwrap_or_default();
    Err(Error::NotFound(format!("{collection} was deleted at {date:.3}: {}", tombstone.reason)))
}
