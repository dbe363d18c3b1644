//! Remembers where entities came from: each source's envelope, its order, and a hash of each entity.

use std::collections::{HashMap, HashSet};

use fonds_entity::{
    Kind,
    tables::{source, source_entry},
};
use sea_orm::{
    ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter,
    sea_query::{Expr, OnConflict},
};

use super::staging::{StagedFile, StagedItem};
use crate::{
    catalog::{
        Result,
        model::Key,
        store::{Compare, Db},
        write::Write,
    },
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

    pub fn into_all(self) -> Vec<OpenSource> {
        let mut all: Vec<_> = self.open.into_values().collect();
        all.sort_by_key(|source| source.row.key);
        all
    }

    /// Returns the source's key, and the next position in it.
    pub async fn next_position(
        &mut self,
        write: &mut Write,
        id: &str,
        staged: &StagedItem,
        file: &StagedFile,
    ) -> Result<(Key, i64)> {
        let name = (file.format.name(), id.to_owned());
        let source = match self.open.remove(&name) {
            Some(source) => source,
            None => OpenSource {
                row: find_or_create(write, name.0, id).await?,
                format: file.format,
                files: HashSet::new(),
                ids: HashSet::new(),
                has_records: false,
                has_contents: false,
                length: 0,
            },
        };
        let source = self.open.entry(name).or_insert(source);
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
            let envelope = serde_json::to_string(&envelope)?;
            if envelope != source.row.envelope {
                source.row.envelope = envelope;
                source::Entity::update_many()
                    .col_expr(source::Column::Envelope, Expr::value(&source.row.envelope))
                    .filter(source::Column::Key.eq(source.row.key))
                    .exec(&write.db())
                    .await?;
            }
        }
        source.length += 1;
        Ok((source.row.key, source.length - 1))
    }
}

pub async fn find_or_create(write: &mut Write, format: &str, id: &str) -> Result<source::Model> {
    let known = source::Entity::find()
        .filter(source::Column::Id.eq(id))
        .filter(source::Column::Format.eq(format));
    if let Some(row) = known.one(&write.db()).await? {
        return Ok(row);
    }
    let row = source::Model {
        key: write.new_key().await?,
        format: format.to_owned(),
        id: id.to_owned(),
        envelope: "{}".to_owned(),
    };
    source::Entity::insert(row.clone().into_active_model())
        .exec_without_returning(&write.db())
        .await?;
    Ok(row)
}

/// The entries of one batch of entities: those that are stored, and those to store.
pub struct Entries {
    /// By the keys of entity and source.
    known: HashMap<(Key, Key), source_entry::Model>,
    changed: HashMap<(Key, Key), source_entry::Model>,
}

impl Entries {
    /// It must be given all entities that get an entry, except new ones.
    pub async fn load(db: Db<'_>, entities: Vec<Key>) -> Result<Self> {
        let rows = source_entry::Entity::find()
            .filter(source_entry::Column::EntityKey.among_keys(entities))
            .all(&db)
            .await?;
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

    pub async fn save(self, db: Db<'_>) -> Result<()> {
        use source_entry::Column::{Dropped, EntityKey, Hash, Position, SourceKey};
        let mut replace = OnConflict::columns([EntityKey, SourceKey]);
        replace.update_columns([Position, Hash, Dropped]);
        let mut rows: Vec<_> = self.changed.into_values().collect();
        rows.sort_unstable_by_key(|entry| entry.entity_key);
        let (changed, new) = rows
            .into_iter()
            .partition(|row| self.known.contains_key(&(row.entity_key, row.source_key)));
        db.insert(new).await?;
        db.upsert(changed, Some(replace)).await
    }
}
