//! The links from a landing page to its exports. None leads to an empty file.

use std::collections::HashMap;

use fonds_entity::Kind;
use maud::{Markup, html};

use super::{visit::Visit, words::joined};
use crate::{
    catalog::{self, Entity, Listing, Relation, Result, Window},
    formats::{ExportFormat, Rendering},
};

pub fn citations(visit: &Visit, entity: &Entity) -> Markup {
    let all = Rendering::all_for(entity.kind()).filter(|rendering| rendering.is_citation());
    joined(all.map(|rendering| link(visit, entity, ExportFormat::Rendering(rendering))), " · ")
}

pub async fn downloads(visit: &Visit, entity: &Entity) -> Result<Markup> {
    let formats =
        Vec::from_iter(ExportFormat::downloads(entity.kind(), entity.project_key.is_some()));
    let mut has_items = HashMap::new();
    for kind in Kind::ALL {
        if formats.iter().any(|format| format.item_kind() == Some(kind)) {
            has_items.insert(kind, contains_any(visit, entity, kind).await?);
        }
    }
    let is_empty = |format: &ExportFormat| {
        format.item_kind().is_some_and(|kind| has_items.get(&kind) == Some(&false))
    };
    let offered = formats.into_iter().filter(|format| !is_empty(format));
    Ok(joined(offered.map(|format| link(visit, entity, format)), " · "))
}

fn link(visit: &Visit, entity: &Entity, format: ExportFormat) -> Markup {
    html! { a.code href=(visit.export_of(format.name(), &entity.id)) rel="nofollow" { (format.title()) } }
}

/// At any depth, and as far as the public sees.
async fn contains_any(visit: &Visit, container: &Entity, kind: Kind) -> Result<bool> {
    let of = |relation| Listing::new(Some(kind), relation);
    let listings = match container.kind() {
        Kind::Dataset => vec![of(Relation::Owned)],
        Kind::Project => vec![of(Relation::InProject)],
        // `Inside` takes a pass over all contents, which the first leaf spares most collections.
        _ => vec![Listing::leaves(), of(Relation::Inside)],
    };
    for listing in listings {
        let page =
            catalog::read_page(visit.view(), &listing, &Window::first(1), container.key).await?;
        if page.entities().any(|entity| entity.kind() == kind) {
            return Ok(true);
        }
    }
    Ok(false)
}
