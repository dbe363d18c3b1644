//! All datasets that the public sees, as one catalog of DCAT-US.

use std::{collections::BTreeSet, sync::Arc};

use fonds_entity::{
    Kind,
    metadata::{Dataset, KindFields},
};
use serde_json::Value;

use crate::{
    catalog::{
        Result,
        access::Caller,
        handle::Catalog,
        model::find,
        read::{Extent, Listing, Relation, Window, add_computed_values, load_entries, read_page},
        reader::Reader,
    },
    formats::{DataCatalog, Format},
};

const PAGE_SIZE: usize = 200;

/// One page of them, and the window of the next if there is one.
pub async fn public_datasets(
    catalog: &Catalog,
    window: Option<Window>,
) -> Result<(Vec<Value>, Option<Window>)> {
    let (reader, window) =
        (Reader::new(catalog, Caller::anonymous()), window.unwrap_or(Window::first(PAGE_SIZE)));
    let viewer = reader.viewer().await?;
    let view = reader.view(&viewer);
    let page =
        read_page(view, &Listing::new(Some(Kind::Dataset), Relation::All), &window, 0).await?;
    let datasets: Vec<Arc<_>> = page.entities().cloned().collect();
    let mut entries = load_entries(view, &datasets, Extent::Sample).await?;
    add_computed_values(
        view,
        &mut datasets.iter().zip(&mut entries).collect::<Vec<_>>(),
        Extent::Sample,
    )
    .await?;
    let projects = datasets.iter().filter_map(|dataset| dataset.project_key);
    let projects = find::by_keys(view.db, projects.collect::<BTreeSet<_>>()).await?;

    let (format, mut written): (&dyn Format, _) = (&DataCatalog::DcatUs, Vec::new());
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
        written.push(format.write(&entry));
    }
    Ok((written, page.hits.last().filter(|_| page.has_next).map(|last| window.after(last))))
}
