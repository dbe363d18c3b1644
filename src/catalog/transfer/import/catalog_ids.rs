//! Settles the id of a data catalog that has none.
//!
//! Its format derives one from its publishers. But two catalogs can have the same publisher or none,
//! and a feed's largest publisher can change overnight. So a catalog is known by its datasets: it
//! keeps the id under which those were imported, and never takes that of another.

use std::collections::{BTreeMap, BTreeSet};

use fonds_entity::{Kind, text::slug};
use sea_orm::sea_query::Expr;

use super::{
    catalog_names::catalog_sources,
    likeness::{Contents, Likeness},
    options::ImportOptions,
    staging::Staging,
};
use crate::{
    catalog::{Error, Result, access::View, model::find, store::Db},
    formats::{DataCatalog, Entry, Input},
};

/// A file whose catalog has a derived id.
#[derive(Default)]
struct Feed {
    contents: Contents,
    /// The ids that its publishers could give it on another day.
    other_ids: BTreeSet<String>,
}

impl Feed {
    async fn load(staging: &Staging, file: usize) -> Result<Self> {
        let mut feed = Self::default();
        let add = |dataset: &Entry| {
            feed.contents.add(&dataset.metadata, true);
            feed.other_ids.extend(dataset.publisher_names().flatten().map(|name| slug(&name)));
        };
        staging.each_dataset(file, add).await.map(|()| feed)
    }
}

/// Returns the staged files with their ids settled, which may take reading them again.
pub async fn settle(
    view: View<'_>,
    staging: Staging,
    inputs: &mut [Input],
    options: &ImportOptions,
) -> Result<Staging> {
    if !staging.has_derived_ids() {
        return Ok(staging);
    }
    let mut known = Known::load(view).await?;
    let (mut notices, mut has_moved) = (Vec::new(), false);
    for (index, (file, input)) in staging.files.iter().zip(&mut *inputs).enumerate() {
        let Some(derived) = DataCatalog::derived_id(&file.envelope) else { continue };
        let feed = Feed::load(&staging, index).await?;
        if feed.contents.is_empty() && options.prune {
            let cause = "it lists no datasets and has no id, so it could be any catalog: name the one to prune with --id, and give --allow-empty";
            return Err(Error::BadInput(cause.to_owned()).at(&file.label));
        }
        let (id, is_new) = known
            .id_for(&feed, derived, options.prune)
            .await
            .map_err(|error| error.at(&file.label))?;
        if is_new && id != derived {
            notices.push((index, format!(
                "`{derived}` is taken and has none of these datasets, so this is a new catalog, `{id}`: if they are the same, give --id {derived}"
            )));
        }
        has_moved |= id != derived;
        input.settled_id = Some(id.clone());
        known.in_this_import.entry(id).or_insert(feed.contents);
    }
    let mut staging =
        if has_moved { Staging::load(inputs.to_vec(), options).await? } else { staging };
    if !staging.needs_datasets() {
        staging.check_repeats().await?;
    }
    for (index, notice) in notices {
        if let Some(file) = staging.files.get_mut(index) {
            file.notices.push(notice);
        }
    }
    Ok(staging)
}

/// The catalogs that a feed could be.
struct Known<'a> {
    db: Db<'a>,
    /// The id of each stored one, and whether it is known to be derived. Earlier releases did not say.
    stored: BTreeMap<String, bool>,
    in_this_import: BTreeMap<String, Contents>,
}

impl<'a> Known<'a> {
    async fn load(view: View<'a>) -> Result<Self> {
        let (db, mut stored) = (view.db, BTreeMap::new());
        let sources = catalog_sources(db).await?;
        let catalogs =
            find::by_ids(db, &Vec::from_iter(sources.iter().map(|source| &source.id))).await?;
        let is_seen =
            |id: &String| catalogs.get(id).is_none_or(|catalog| view.viewer.sees(catalog));
        for source in sources.into_iter().filter(|source| is_seen(&source.id)) {
            let envelope = serde_json::from_str(&source.envelope)?;
            *stored.entry(source.id).or_default() |= DataCatalog::derived_id(&envelope).is_some();
        }
        Ok(Self { db, stored, in_this_import: BTreeMap::new() })
    }

    /// Also returns whether that is the id of a new catalog.
    async fn id_for(&self, feed: &Feed, derived: &str, prunes: bool) -> Result<(String, bool)> {
        // `family` has the derived id and those numbered after it, as far as they are taken.
        let (mut unclear, mut family) = (Vec::new(), Vec::new());
        let mut free = derived.to_owned();
        while self.in_this_import.contains_key(&free)
            || find::holder_of_id(self.db, &free).await?.is_some()
        {
            family.push(free);
            free = format!("{derived}-{}", family.len() + 1);
        }
        let others = self
            .stored
            .iter()
            .filter(|(id, is_derived)| **is_derived || feed.other_ids.contains(*id));
        let others: BTreeSet<_> =
            others.map(|(id, _)| id).chain(self.in_this_import.keys()).collect();
        for id in family.iter().chain(others.into_iter().filter(|id| !family.contains(id))) {
            let stored = self.stored_contents(id).await?;
            let Some(contents) = self.in_this_import.get(id).or(stored.as_ref()) else { continue };
            match feed.contents.likeness(contents, family.contains(id)) {
                _ if contents.is_empty() && family.contains(id) => return Ok((id.clone(), false)),
                Likeness::Same => return Ok((id.clone(), false)),
                Likeness::Overlapping if !prunes => return Ok((id.clone(), false)),
                Likeness::Overlapping | Likeness::Unclear => unclear.push(id),
                Likeness::Different => {}
            }
        }
        match unclear.first() {
            None => Ok((free, true)),
            Some(id) => Err(Error::Conflict(format!(
                "it has no id, and only some of its datasets are as in the catalog `{id}`: give --id {id} if it is that catalog, or else another --id"
            ))),
        }
    }

    /// With the tombstones, since a pruned dataset may come back.
    async fn stored_contents(&self, id: &str) -> Result<Option<Contents>> {
        let catalog =
            find::holder_of_id(self.db, id).await?.filter(|_| self.stored.contains_key(id));
        let Some(catalog) = catalog else { return Ok(None) };
        let (mut contents, mut after) = (Contents::default(), 0);
        loop {
            let batch =
                find::owned_by(self.db, &catalog, Kind::Dataset, after, |_| Expr::value(true))
                    .await?;
            let Some(last) = batch.last() else { return Ok(Some(contents)) };
            after = last.key;
            for dataset in batch.iter().filter(|dataset| dataset.origin.is_some()) {
                contents.add(&dataset.metadata, dataset.is_active());
            }
        }
    }
}
