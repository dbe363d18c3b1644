//! Removes what other entities have kept of an erased person. A catalog spells its contacts out, so
//! its project and datasets may have those in their source's spelling and in their `extras`.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle, MetadataOf, dataset,
    metadata::{Metadata, Person},
    person, project,
    tables::{entity, revision},
    values::Tombstone,
};
use sea_orm::{
    ActiveValue::Set, ColumnTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait, Select,
    sea_query::Expr,
};

use crate::{
    catalog::{
        Result,
        model::{BATCH, Entity, Key, Origin, batch_after, find},
        resources::allow_fan_out,
        store::{Compare, Db, Subquery},
        write::{Revision, Write},
    },
    formats::DataCatalog,
};

/// The ids of all persons who have been erased.
pub struct Erased(HashSet<String>);

/// What one entity has kept of erased persons.
pub struct Trace {
    /// Removes it from the present version.
    revision: Revision,
    /// Where they stand among its contacts, in any version.
    places: BTreeSet<usize>,
}

/// The metadata of an erased person.
pub(super) fn blank() -> MetadataOf<Person> {
    MetadataOf::default()
}

pub fn is_erased(entity: &Entity) -> bool {
    entity.tombstone.is_some()
        && !entity.is_undone()
        && entity.metadata == Metadata::empty(Kind::Person)
}

pub(super) fn erased_persons() -> Select<person::Entity> {
    person::Entity::find()
        .filter(person::Column::Lifecycle.eq_const(Lifecycle::Tombstone))
        .filter(person::Column::Metadata.eq(blank()))
}

/// The key, number and metadata of the earlier versions that may have extras of a contact.
async fn earlier_versions(db: Db<'_>, keys: Vec<Key>) -> Result<Vec<(Key, i32, Metadata)>> {
    let rows = revision::Entity::find()
        .filter(revision::Column::Key.among_keys(keys))
        .filter(db.contains(revision::Column::Metadata, DataCatalog::CONTACT_EXTRAS.to_owned()))
        .select_only()
        .columns([revision::Column::Key, revision::Column::Version, revision::Column::Metadata]);
    let rows: Vec<(Key, i32, String)> = db.tuples(rows).await?;
    rows.into_iter().map(|(key, at, json)| Ok((key, at, serde_json::from_str(&json)?))).collect()
}

impl Erased {
    pub async fn load(db: Db<'_>) -> Result<Self> {
        let all = erased_persons().only(person::Column::Id).column(person::Column::Tombstone);
        let all: Vec<(String, Option<Tombstone>)> = db.tuples(all).await?;
        // An undo leaves a blank tombstone too.
        let erased = all
            .into_iter()
            .filter(|(_, tombstone)| tombstone.as_ref().is_none_or(|own| !own.is_undone));
        Ok(Self(erased.map(|(id, _)| id).collect()))
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = &String> {
        self.0.iter()
    }

    pub fn places_in(&self, metadata: &Metadata) -> BTreeSet<usize> {
        let contacts = metadata.catalogued().into_iter().flat_map(|own| own.contacts.iter());
        let agents = contacts.map(|contact| contact.agent.as_ref()).enumerate();
        let erased = agents.filter(|(_, id)| id.is_some_and(|id| self.0.contains(id.as_str())));
        erased.map(|(place, _)| place).collect()
    }

    /// Also keeps a file from bringing them back.
    pub fn remove_from(&self, entity: &mut Entity) -> Result<()> {
        if self.0.is_empty() || entity.metadata.catalogued().is_none() {
            return Ok(());
        }
        let places = self.places_in(&entity.metadata);
        DataCatalog::remove_contact_extras(&mut entity.metadata, &places);
        self.remove_from_origin(&mut entity.origin, !places.is_empty())
    }

    pub fn remove_from_origin(&self, stored: &mut Option<String>, is_named: bool) -> Result<()> {
        let Some(mut origin) = stored.as_deref().map(serde_json::from_str::<Origin>).transpose()?
        else {
            return Ok(());
        };
        let Some(catalog) = DataCatalog::named(&origin.format) else { return Ok(()) };
        // The spelling may have a contact that an edit has taken off the list.
        let is_spelt = || {
            DataCatalog::contacts_in(catalog, &origin.spelling).iter().any(|id| self.0.contains(id))
        };
        if (is_named || is_spelt()) && DataCatalog::forget_contacts(&mut origin.spelling) {
            *stored = Some(serde_json::to_string(&origin)?);
        }
        Ok(())
    }

    /// In all projects and datasets, or in those with the keys that a query selects.
    pub(super) async fn traces(
        &self,
        db: Db<'_>,
        keys: Option<Select<entity::Entity>>,
    ) -> Result<Vec<Trace>> {
        allow_fan_out();
        let projects = project::Entity::find()
            .apply_if(keys.clone(), |all, keys| all.filter(project::Column::Key.among(keys)));
        let datasets = dataset::Entity::find()
            .apply_if(keys, |all, keys| all.filter(dataset::Column::Key.among(keys)));
        let mut traces = self.traces_in(db, projects).await?;
        traces.extend(self.traces_in(db, datasets).await?);
        Ok(traces)
    }

    async fn traces_in<E: EntityTrait>(&self, db: Db<'_>, wanted: Select<E>) -> Result<Vec<Trace>> {
        let (mut traces, mut after) = (Vec::new(), 0);
        while let batch = find::load(db, batch_after(after, wanted.clone())).await?
            && let Some(last) = batch.last()
        {
            after = last.key;
            let keys = batch.iter().map(|entity| entity.key).collect();
            let earlier = earlier_versions(db, keys).await?;
            for entity in batch {
                let own = earlier.iter().filter(|(key, ..)| *key == entity.key);
                let own = own.map(|(.., metadata)| metadata.clone()).collect();
                traces.extend(self.trace_in(entity, own)?);
            }
        }
        Ok(traces)
    }

    fn trace_in(&self, entity: Arc<Entity>, mut earlier: Vec<Metadata>) -> Result<Option<Trace>> {
        let versions = earlier.iter().chain([&entity.metadata]);
        let places = versions.flat_map(|metadata| self.places_in(metadata)).collect();
        let mut revision = Revision::of(entity.clone());
        self.remove_from(&mut revision.after)?;
        let is_in_extras = earlier
            .iter_mut()
            .any(|metadata| DataCatalog::remove_contact_extras(metadata, &places));
        DataCatalog::remove_contact_extras(&mut revision.after.metadata, &places);
        Ok((is_in_extras || revision.after != *entity).then_some(Trace { revision, places }))
    }
}

pub async fn remove_traces(write: &mut Write, mut traces: Vec<Trace>) -> Result<()> {
    while !traces.is_empty() {
        let batch = traces.split_off(traces.len().saturating_sub(BATCH));
        let (revisions, places): (Vec<_>, HashMap<_, _>) = batch
            .into_iter()
            .map(|Trace { revision, places }| {
                let key = revision.after.key;
                (revision, (key, places))
            })
            .unzip();
        write.store(revisions).await?;
        let earlier = earlier_versions(write.db(), places.keys().copied().collect()).await?;
        for (key, version, mut metadata) in earlier {
            let Some(places) = places.get(&key) else { continue };
            if DataCatalog::remove_contact_extras(&mut metadata, places) {
                let metadata = Set(serde_json::to_string(&metadata)?);
                revision::Entity::update_many()
                    .set(revision::ActiveModel { metadata, ..Default::default() })
                    .filter(revision::Column::Key.eq(key))
                    .filter(revision::Column::Version.eq(version))
                    .exec(&write.db())
                    .await?;
            }
        }
    }
    // Any earlier spelling of a catalog may have a contact that it has lost since.
    let catalogued = entity::Entity::find()
        .filter(entity::Column::Kind.among_const([Kind::Project, Kind::Dataset]));
    forget_earlier_spellings(
        write.db(),
        revision::Column::Key.among(catalogued.only(entity::Column::Key)),
    )
    .await
}

/// History keeps them only so that an undo can put them back.
pub(super) async fn forget_earlier_spellings(db: Db<'_>, versions: Expr) -> Result<()> {
    revision::Entity::update_many()
        .set(revision::ActiveModel { origin: Set(None), edited: Set(None), ..Default::default() })
        .filter(versions)
        .filter(revision::Column::Origin.is_not_null())
        .exec(&db)
        .await?;
    Ok(())
}
