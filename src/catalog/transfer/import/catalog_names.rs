//! Names a data catalog by `--name`, or by its top publisher if its file has no title.

use std::sync::Arc;

use fonds_entity::{Kind, Lifecycle, tables::source};
use sea_orm::{EntityTrait, QueryFilter};

use super::{Import, store::Candidate};
use crate::{
    catalog::{
        Result,
        access::View,
        model::{Entity, find},
        read::{Extent, load_entries},
        store::{Compare, Db},
        write::Revision,
    },
    formats::DataCatalog,
};

impl Import<'_> {
    /// The name that an entity is to have, if it is a catalog and that is not its title. A catalog
    /// keeps the name that it has, so that it does not change as datasets come and go.
    pub(super) async fn catalog_name(
        &self,
        candidate: &Candidate,
        stored: Option<&Entity>,
    ) -> Result<Option<String>> {
        let Candidate { entry, staged, .. } = candidate;
        if entry.kind() != Kind::Project || !staged.format.takes_id() {
            return Ok(None);
        }
        if self.options.name.is_some() || entry.metadata.name().is_some() {
            return Ok(self.options.name.clone());
        }
        if let Some(known) = stored.and_then(|stored| stored.metadata.name()) {
            return Ok(Some(known.into_owned()));
        }
        let mut publishers = DataCatalog::top_publishers();
        self.staging.each_dataset(staged.file, |dataset| publishers.add(dataset)).await?;
        Ok(publishers.first())
    }
}

/// For a catalog that is unchanged in its file, and so keeps its edits.
pub fn renaming(catalog: Arc<Entity>, name: Option<String>) -> Result<Option<Revision>> {
    let is_new = |name: &String| catalog.metadata.name().as_deref() != Some(name);
    let Some(name) = name.filter(is_new).filter(|_| catalog.is_active()) else { return Ok(None) };
    let mut revision = Revision::of(catalog);
    rename(&mut revision.after, &name)?;
    Ok(Some(revision))
}

pub fn rename(catalog: &mut Entity, name: &str) -> Result<()> {
    let Some(mut origin) = catalog.origin()? else { return Ok(()) };
    let mut spelling = origin.spelling.clone();
    DataCatalog::rename(&mut catalog.metadata, &mut spelling, name);
    if DataCatalog::named(&origin.format).is_some() {
        origin.spelling = spelling;
    }
    catalog.origin = Some(serde_json::to_string(&origin)?);
    Ok(())
}

/// The sources that are data catalogs. Each has the id of its project.
pub async fn catalog_sources(db: Db<'_>) -> Result<Vec<source::Model>> {
    let formats = DataCatalog::formats().map(|catalog| catalog.name());
    Ok(source::Entity::find()
        .filter(source::Column::Format.among_strings(formats))
        .all(&db)
        .await?)
}

/// The catalogs that an earlier release stored without a name, each with the name that an import
/// gives it now. Nothing is written.
pub async fn named_catalogs(view: View<'_>) -> Result<Vec<Entity>> {
    let ids = Vec::from_iter(catalog_sources(view.db).await?.into_iter().map(|source| source.id));
    let mut named = Vec::new();
    for catalog in find::holders_of_ids(view.db, &ids).await?.into_values() {
        if catalog.kind() != Kind::Project
            || !catalog.is_active()
            || catalog.metadata.name().is_some()
        {
            continue;
        }
        let (mut publishers, mut after) = (DataCatalog::top_publishers(), 0);
        loop {
            let published = find::in_lifecycle(Lifecycle::Active);
            let batch = find::owned_by(view.db, &catalog, Kind::Dataset, after, published).await?;
            let Some(last) = batch.last() else { break };
            after = last.key;
            load_entries(view, &batch, Extent::Sample)
                .await?
                .iter()
                .for_each(|one| publishers.add(one));
        }
        if let Some(name) = publishers.first() {
            let mut catalog = Entity::clone(&catalog);
            rename(&mut catalog, &name)?;
            named.push(catalog);
        }
    }
    Ok(named)
}
