//! Exports in the formats that have a document for each entity and are never read.

use std::{collections::HashSet, fs, path::Path};

use super::Exported;
use crate::{
    catalog::{
        Error, Result,
        access::View,
        read::{Listing, Relation, Window, describe, read_page},
    },
    formats::{Rendering, Site, file_stem},
};

const BATCH: usize = 200;

/// One entity, or else all that the format has a place for.
pub(super) async fn render_all(
    view: View<'_>,
    rendering: Rendering,
    id: Option<&str>,
    (site, installation): (&Site, &str),
    folder: &Path,
) -> Result<Exported> {
    let (name, extension) = (rendering.name(), rendering.extension());
    let (mut outcome, mut paths) = (Exported::default(), HashSet::new());
    let mut window = Some(Window::first(BATCH));
    while let Some(present) = window.take() {
        let mut entities = match id {
            Some(id) => vec![
                view.by_id(id).await?.ok_or_else(|| Error::not_found("published entity", id))?,
            ],
            None => {
                let page = read_page(view, &Listing::new(None, Relation::All), &present, 0).await?;
                window = page.hits.last().filter(|_| page.has_next).map(|last| present.after(last));
                page.hits.into_iter().filter_map(|hit| hit.entity).collect()
            }
        };
        if let Some(unsupported) = entities
            .iter()
            .find(|entity| id.is_some() && !(entity.is_active() && rendering.holds(entity.kind())))
        {
            let what = if unsupported.is_active() {
                unsupported.kind().to_string()
            } else {
                "tombstone".to_owned()
            };
            return Err(Error::BadInput(format!(
                "{name} has no place for the {what} `{}`: read it over GraphQL",
                unsupported.id
            )));
        }
        entities.retain(|entity| rendering.holds(entity.kind()));
        for (entity, description) in
            entities.iter().zip(describe(view, &entities, site, installation).await?)
        {
            // Some file systems ignore case.
            let mut stem = file_stem(&entity.id);
            if !paths.insert(stem.to_lowercase()) {
                stem = format!("{stem}_{}", entity.key);
            }
            let path = format!("{stem}.{extension}");
            fs::write(folder.join(&path), rendering.write(&description))?;
            outcome.files.push(path);
            outcome.report_unreadable(entity, name)?;
            *outcome.entities.entry(entity.kind()).or_default() += 1;
        }
    }
    Ok(outcome)
}
