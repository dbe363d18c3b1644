//! Makes the collections that a table's columns `collection` and `parent` call for.
//!
//! They are the entries of a source of their own, so that the next file finds them again, even if a
//! curator has renamed them. `arrangement` then puts the rows into them.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle,
    metadata::{Collection, KindFields, Metadata},
    tables::source_entry,
    text::slug,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{
    Import,
    owners::free_id,
    placements::{Place, PlacedRows},
    sources::Entries,
};
use crate::{
    catalog::{
        Result,
        model::{BATCH, Entity, Key, TABLE_COLLECTIONS, find},
        write::Revision,
    },
    formats::digest,
    profiles::{self, Finding},
};

/// What a collection stands for in its table.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Group {
    Path(Vec<String>),
    /// A row that others name as their parent, and those.
    Children(Key),
}

impl Group {
    /// It is stored, and must not change.
    fn code(&self) -> String {
        match self {
            Self::Path(path) => digest(&path.clone().into()),
            Self::Children(record) => record.to_string(),
        }
    }

    /// The groups that it is in, outermost first, and then itself.
    pub fn with_outer(&self) -> Vec<Self> {
        match self {
            Self::Path(path) => (1..=path.len()).map(|n| Self::Path(path[..n].to_vec())).collect(),
            Self::Children(_) => vec![self.clone()],
        }
    }
}

pub struct TableCollection {
    pub entity: Arc<Entity>,
    /// Whether this import has made it, or has brought it back.
    pub is_new: bool,
    /// Whether a row of this import is in it.
    pub is_used: bool,
    /// A hash of the name that the table last gave it.
    given_name: String,
}

/// The collections that tables have made for one dataset.
pub struct TableCollections {
    pub source: Key,
    by_code: HashMap<String, TableCollection>,
}

impl TableCollections {
    /// One that has been withdrawn takes no rows.
    pub fn get(&self, group: &Group) -> Option<&TableCollection> {
        self.by_code.get(&group.code()).filter(|collection| collection.entity.tombstone.is_none())
    }

    pub fn all(&self) -> impl Iterator<Item = &TableCollection> {
        self.by_code.values().filter(|collection| collection.entity.tombstone.is_none())
    }
}

fn name_hash(name: &str) -> String {
    digest(&name.into())
}

impl Import<'_> {
    /// The groups of the rows at a place. Returns `None` if their parent cannot be found.
    pub(super) async fn groups_at(
        &mut self,
        place: &Place,
        placed: &PlacedRows,
        dataset: &Entity,
    ) -> Result<Option<Vec<Group>>> {
        let Some(parent) = &place.placement.parent else {
            return Ok(Some(place.placement.paths().into_iter().map(Group::Path).collect()));
        };
        let mut record = placed.named(parent, place.file);
        if record.is_none() && place.names_ids {
            let is_row =
                |row: &Arc<Entity>| row.owner_key == Some(dataset.key) && row.tombstone.is_none();
            record = find::holder_of_id(self.write.db(), parent)
                .await?
                .filter(is_row)
                .map(|row| row.key);
        }
        if record.is_none() {
            let label = &self.staging.files[place.file].label;
            self.outcome.report.notice(
                Finding::about(Kind::Record, &place.first).in_file(label),
                "no parent",
                format!("its parent `{parent:.60}` is not exactly one row of this table, so that is ignored"),
            );
        }
        Ok(record.map(|record| vec![Group::Children(record)]))
    }

    /// Finds or makes a collection for each of the groups, and for those that they are in.
    pub(super) async fn collections_for(
        &mut self,
        groups: Vec<Group>,
        placed: &PlacedRows,
        dataset: &Entity,
        project: &Arc<Entity>,
    ) -> Result<TableCollections> {
        let mut collections = self.load_collections(dataset).await?;
        let mut seen = HashSet::new();
        let mut groups: Vec<_> = groups.iter().flat_map(Group::with_outer).collect();
        // A parent may have a new title in a file that has none of its children.
        let changed = placed.rows.iter().filter(|row| row.is_changed && !row.is_new);
        let parents = changed.map(|row| Group::Children(row.record));
        groups.extend(parents.filter(|own| !self.options.prune && collections.get(own).is_some()));
        groups.retain(|group| seen.insert(group.clone()));
        // The collections belong to the project, even for a caller who is bound to the dataset.
        if !groups.is_empty() {
            self.authorize(project).await?;
        }
        for batch in groups.chunks(BATCH) {
            self.store_collections(batch, &mut collections, dataset, project).await?;
        }
        Ok(collections)
    }

    async fn load_collections(&mut self, dataset: &Entity) -> Result<TableCollections> {
        let source = self.write.find_or_create_source(TABLE_COLLECTIONS, &dataset.id).await?.key;
        let db = self.write.db();
        let entries =
            source_entry::Entity::find().filter(source_entry::Column::SourceKey.eq(source));
        let mut by_code = HashMap::new();
        for entries in entries.all(&db).await?.chunks(BATCH) {
            let keys: Vec<_> = entries.iter().map(|entry| entry.entity_key).collect();
            let mut entities = find::by_keys(db, keys).await?;
            by_code.extend(entries.iter().filter_map(|entry| {
                let (code, name) = entry.hash.split_once(' ')?;
                let (entity, given_name) = (entities.remove(&entry.entity_key)?, name.to_owned());
                let known = TableCollection { entity, is_new: false, is_used: false, given_name };
                Some((code.to_owned(), known))
            }));
        }
        Ok(TableCollections { source, by_code })
    }

    async fn store_collections(
        &mut self,
        groups: &[Group],
        collections: &mut TableCollections,
        dataset: &Entity,
        project: &Entity,
    ) -> Result<()> {
        let parents: Vec<_> = groups
            .iter()
            .filter_map(|group| if let Group::Children(key) = group { Some(*key) } else { None })
            .collect();
        let parents = find::by_keys(self.write.db(), parents).await?;
        let (source, mut ids) = (collections.source, HashSet::new());
        let (mut revisions, mut changed) = (Vec::new(), Vec::new());
        for group in groups {
            let (name, id) = match group {
                Group::Path(path) => {
                    let id = format!("{}-{}", dataset.id, slug(&path.join(" ")));
                    (path.last().cloned().unwrap_or_default(), id)
                }
                Group::Children(key) => {
                    let Some(parent) = parents.get(key) else { continue };
                    (parent.name().into_owned(), format!("{}-contents", parent.id))
                }
            };
            let (mut revision, is_new) = match collections.by_code.get_mut(&group.code()) {
                None => (self.new_collection(&id, &mut ids, project).await?, true),
                Some(known) => {
                    known.is_used = true;
                    match self.revise_collection(known, &name, source) {
                        Some(revision) => (revision, known.entity.tombstone.is_some()),
                        None => continue,
                    }
                }
            };
            set_name(&mut revision.after.metadata, &name);
            let counts = self.outcome.entities.entry(Kind::Collection).or_default();
            *(if revision.before.is_some() { &mut counts.updated } else { &mut counts.created }) +=
                1;
            revisions.push(revision);
            changed.push((group.code(), name_hash(&name), is_new));
        }
        let stored = revisions.iter().filter_map(|one| Some(one.before.as_ref()?.key));
        let mut entries = Entries::load(&self.write, stored.collect()).await?;
        for (entity, (code, given_name, is_new)) in
            self.store(revisions).await?.into_iter().zip(changed)
        {
            entries.set(entity.key, (source, entity.key), format!("{code} {given_name}"));
            let stored = TableCollection { entity, is_new, is_used: true, given_name };
            collections.by_code.insert(code, stored);
        }
        entries.save(&mut self.write).await
    }

    /// Brings back one that was pruned, and renames one unless a curator has done so.
    fn revise_collection(
        &mut self,
        known: &TableCollection,
        name: &str,
        source: Key,
    ) -> Option<Revision> {
        let mut revision = Revision::of(known.entity.clone());
        match &known.entity.tombstone {
            Some(tombstone) if tombstone.pruned_by == Some(source) => {
                (revision.after.lifecycle, revision.after.tombstone) = (Lifecycle::Active, None);
            }
            Some(_) => {
                let place = Finding::about(Kind::Collection, &known.entity.id);
                let message = "it is a tombstone here, so the table's rows are not put into it";
                self.outcome.report.notice(place, "withdrawn collection", message);
                return None;
            }
            None if known.entity.name() != name
                && name_hash(&known.entity.name()) == known.given_name => {}
            None => {
                self.outcome.entities.entry(Kind::Collection).or_default().unchanged += 1;
                return None;
            }
        }
        Some(revision)
    }

    /// `taken` has the ids of those that are not stored yet.
    async fn new_collection(
        &mut self,
        id: &str,
        taken: &mut HashSet<String>,
        project: &Entity,
    ) -> Result<Revision> {
        let id = free_id(self.write.db(), id.trim_end_matches('-'), taken).await?;
        taken.insert(id.clone());
        let mut revision = self.create_implied(id, Metadata::empty(Kind::Collection)).await?;
        profiles::BASIC.clone_into(&mut revision.after.profile);
        revision.set_owner(project)?;
        Ok(revision)
    }
}

fn set_name(metadata: &mut Metadata, name: &str) {
    if let Some(collection) = Collection::of_mut(&mut metadata.fields) {
        collection.name = Some(name.to_owned());
    }
}
