//! All datasets that the public sees, as one catalog of DCAT-US 1.1 or 3.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use fonds_entity::{
    Kind,
    metadata::{Dataset, KindFields},
};
use serde_json::Value;

use crate::{
    catalog::{
        Result,
        access::{Caller, View},
        handle::Catalog,
        model::{Entity, Key, find},
        read::{
            Extent, Listing, Relation, Window, add_computed_values, load_entries, parent_ids,
            read_page,
        },
        reader::Reader,
    },
    formats::{DataCatalog, DcatUs3, Format},
};

const PAGE_SIZE: usize = 200;

/// A list of datasets in a public catalog.
#[derive(Clone, Copy, PartialEq)]
pub enum PublicList {
    /// All of them, in DCAT-US 1.1.
    Version1,
    /// In DCAT-US 3, those that are no data services.
    Datasets,
    Services,
}

pub struct PublicPage {
    pub entries: Vec<Value>,
    /// Whether it has passed over any that belong in another list.
    pub has_others: bool,
    pub next: Option<Window>,
}

/// One page of a list.
pub async fn public_datasets(
    catalog: &Catalog,
    list: PublicList,
    window: Option<Window>,
) -> Result<PublicPage> {
    let (reader, window) =
        (Reader::new(catalog, Caller::anonymous()), window.unwrap_or(Window::first(PAGE_SIZE)));
    let viewer = reader.viewer().await?;
    let view = reader.view(&viewer);
    let page =
        read_page(view, &Listing::new(Some(Kind::Dataset), Relation::All), &window, 0).await?;
    let is_listed = |dataset: &&Arc<Entity>| {
        list == PublicList::Version1
            || DcatUs3::is_service(&dataset.metadata) == (list == PublicList::Services)
    };
    let datasets: Vec<Arc<_>> = page.entities().filter(is_listed).cloned().collect();
    let mut entries = load_entries(view, &datasets, Extent::Sample).await?;
    add_computed_values(
        view,
        &mut datasets.iter().zip(&mut entries).collect::<Vec<_>>(),
        Extent::Sample,
    )
    .await?;
    let projects = datasets.iter().filter_map(|dataset| dataset.project_key);
    let projects = find::by_keys(view.db, projects.collect::<BTreeSet<_>>()).await?;

    let (format, mut series): (&'static dyn Format, _) = match list {
        PublicList::Version1 => (&DataCatalog::DcatUs, HashMap::new()),
        _ => (&DcatUs3, series_of(view, &datasets).await?),
    };
    let mut written = Vec::new();
    for (dataset, mut entry) in datasets.iter().zip(entries) {
        if viewer.withholds_links(dataset, &viewer.rights(dataset, &projects)) {
            entry.metadata.remove_links();
        }
        viewer.declare_rights(dataset.owner_chain(&projects), &mut entry.metadata);
        entry.metadata.identity.extras = None;
        if let Some(Dataset { catalogued, offering, .. }) =
            Dataset::of_mut(&mut entry.metadata.fields)
        {
            // Identifiers of different catalogs could meet, unless they are URIs.
            let is_local = |identifier: &mut String| !identifier.contains("://");
            let catalog = entry.computed.owner.as_deref().unwrap_or_default();
            catalogued
                .identifier
                .take_if(|own| is_local(own) || dataset.id != format!("{catalog}/{own}"));
            if let Some(whole) = offering.is_part_of.take_if(is_local) {
                offering.is_part_of = Some(format!("{catalog}/{whole}"));
            }
        }
        let mut json = format.write(&entry);
        DcatUs3::put_in_series(&mut json, series.remove(&dataset.key).unwrap_or_default());
        written.push(json);
    }
    Ok(PublicPage {
        has_others: written.len() < page.entities().count(),
        entries: written,
        next: page.hits.last().filter(|_| page.has_next).map(|last| window.after(last)),
    })
}

/// For each dataset, the series that it is in, as written.
async fn series_of(view: View<'_>, datasets: &[Arc<Entity>]) -> Result<HashMap<Key, Vec<Value>>> {
    let parents = parent_ids(view, datasets.iter().map(|dataset| dataset.key).collect()).await?;
    let ids = Vec::from_iter(BTreeSet::from_iter(parents.values().flatten().cloned()));
    let mut series: HashMap<String, Value> = HashMap::new();
    for (id, collection) in view.by_ids(&ids).await? {
        if collection.is_active() {
            series.extend(DcatUs3::public_series(collection.entry()).map(|json| (id, json)));
        }
    }
    let written =
        |ids: &[String]| Vec::from_iter(ids.iter().filter_map(|id| series.get(id).cloned()));
    Ok(parents.iter().map(|(key, ids)| (*key, written(ids))).collect())
}
