//! Remembers where entities came from: each source's envelope, its order, and a hash of each entity.

use std::collections::{HashMap, HashSet};

use fonds_entity::{
    Kind,
    tables::{source, source_entry},
};

use super::staging::{StagedFile, StagedItem};
use crate::{
    catalog::{Result, model::Key, write::Write},
    formats::{Envelope, Format, Item},
};

#[derive(Default)]
pub struct Sources {
    /// By format and id.
    open: HashMap<(&'static str, String), OpenSource>,
}

pub struct OpenSource {
    pub row: source::Model,
    pub format: &'static dyn Format,
    files: HashSet<usize>,
    /// The ids that it has in this import, except those of records. There can be too many of those
    /// for memory, so they are looked up in the staging database.
    pub ids: HashSet<String>,
    pub has_records: bool,
    /// Whether it has a dataset or a collection, other than the one that it is about.
    pub has_contents: bool,
    length: i64,
}

impl Sources {
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.open.values().map(|source| source.row.key)
    }

    pub fn is_open(&self, format: &'static dyn Format, id: &str) -> bool {
        self.open.contains_key(&(format.name(), id.to_owned()))
    }

    pub fn all(&self) -> Vec<&OpenSource> {
        let mut all: Vec<_> = self.open.values().collect();
        all.sort_by_key(|source| source.row.key);
        all
    }

    pub async fn open(
        &mut self,
        write: &mut Write,
        format: &'static dyn Format,
        id: &str,
    ) -> Result<&mut OpenSource> {
        let name = (format.name(), id.to_owned());
        let source = match self.open.remove(&name) {
            Some(source) => source,
            None => OpenSource {
                row: write.find_or_create_source(name.0, id).await?,
                format,
                files: HashSet::new(),
                ids: HashSet::new(),
                has_records: false,
                has_contents: false,
                length: 0,
            },
        };
        Ok(self.open.entry(name).or_insert(source))
    }

    /// Returns the source's key, and the next position in it.
    pub async fn next_position(
        &mut self,
        write: &mut Write,
        id: &str,
        staged: &StagedItem,
        file: &StagedFile,
    ) -> Result<(Key, i64)> {
        let source = self.open(write, file.format, id).await?;
        match staged.item.kind {
            Kind::Record => source.has_records = true,
            _ => drop(source.ids.insert(staged.item.id.clone())),
        }
        let Item { kind, id: own, json, .. } = &staged.item;
        // A feed that has failed may list `null` or `{}`.
        let is_stated = json.as_object().is_some_and(|properties| !properties.is_empty());
        source.has_contents |= kind.is_container() && own != id && is_stated;
        if source.files.insert(staged.file) {
            let mut envelope: Envelope = serde_json::from_str(&source.row.envelope)?;
            envelope
                .extend(file.envelope.clone().into_iter().filter(|(_, value)| !value.is_null()));
            write.set_envelope(&mut source.row, serde_json::to_string(&envelope)?).await?;
        }
        source.length += 1;
        Ok((source.row.key, source.length - 1))
    }
}

/// The entries of one batch of entities: those that are stored, and those to store.
pub struct Entries {
    /// By the keys of entity and source.
    known: HashMap<(Key, Key), source_entry::Model>,
    changed: HashMap<(Key, Key), source_entry::Model>,
}

impl Entries {
    /// It must be given all entities that get an entry, except new ones.
    pub async fn load(write: &Write, entities: Vec<Key>) -> Result<Self> {
        let rows = write.source_entries(entities).await?;
        Ok(Self {
            known: rows.into_iter().map(|row| ((row.entity_key, row.source_key), row)).collect(),
            changed: HashMap::new(),
        })
    }

    pub fn hash(&self, entity: Key, source: Key) -> Option<&str> {
        self.known.get(&(entity, source)).map(|entry| entry.hash.as_str())
    }

    pub fn set(&mut self, entity_key: Key, place: (Key, i64), hash: String) {
        self.set_with_dropped(entity_key, place, hash, false);
    }

    /// A `dropped` entry remembers the hash, and does not count as listing the entity.
    pub fn set_with_dropped(
        &mut self,
        entity_key: Key,
        (source_key, position): (Key, i64),
        hash: String,
        dropped: bool,
    ) {
        let entry = source_entry::Model { source_key, entity_key, position, hash, dropped };
        if self.known.get(&(entity_key, source_key)) != Some(&entry) {
            self.changed.insert((entity_key, source_key), entry);
        }
    }

    pub async fn save(mut self, write: &mut Write) -> Result<()> {
        let changes = self.changed.into_iter().map(|(key, entry)| (self.known.remove(&key), entry));
        write.save_entries(changes.collect()).await
    }
}
