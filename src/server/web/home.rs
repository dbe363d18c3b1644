//! The home page.

use axum::response::Response;
use fonds_entity::Kind;
use maud::html;

use super::{
    visit::Visit,
    words::{day, kind_name, number},
};
use crate::catalog::{self, Listing, Order, OrderField, Relation, Result, Window};

const RECENT: usize = 8;

/// A path, its name, and what it is for.
const DOORS: [[&str; 3]; 6] = [
    ["/graphiql", "GraphiQL", "Explore the GraphQL API at /graphql, with examples."],
    ["/v1/openapi.json", "RDA Collections API", "Read and edit collections under /v1."],
    ["/oai?verb=Identify", "OAI-PMH", "Harvest in Dublin Core or DataCite."],
    ["/data.json", "data.json", "All public datasets as DCAT-US."],
    ["/sitemap.xml", "Sitemap", "Every page, for search engines."],
    ["/registry", "Registry", "Collection facilities and what they hold."],
];

pub async fn show(visit: Visit) -> Response {
    visit.answer(Box::pin(page(&visit)).await)
}

async fn page(visit: &Visit) -> Result<Response> {
    let (mut totals, mut recent) = (Vec::new(), Vec::new());
    for kind in Kind::ALL {
        let listing = Listing {
            order: Order { field: OrderField::UpdatedAt, descending: true },
            ..Listing::new(Some(kind), Relation::All)
        };
        totals.extend(
            Some(visit.count(&listing, 0).await?)
                .filter(|count| *count > 0)
                .map(|count| (kind, count)),
        );
        recent.extend(
            catalog::read_page(visit.view(), &listing, &Window::first(RECENT), 0)
                .await?
                .hits
                .into_iter()
                .filter_map(|hit| hit.entity),
        );
    }
    recent.sort_by_key(|entity| std::cmp::Reverse(entity.updated_at));
    recent.truncate(RECENT);
    let name = visit.app.catalog.name();
    let main = html! {
        section.hero {
            h1 { (name) }
            p.lead { "Projects, datasets, collections and records, and the people behind them." }
            (visit.search_form("", &[]))
        }
        @if totals.is_empty() { p { "Nothing has been published yet. Bring your files with " code { "fonds import" } "." } }
        ul.totals aria-label="Totals" {
            @for (kind, count) in totals {
                li { a href={ (visit.path("/search")) "?kind=" (kind.code()) } { strong { (number(count)) } " " (kind) @if count != 1 { "s" } } }
            }
        }
        div.columns {
            section {
                h2 { "Recent changes" }
                ul.entries { @for entity in &recent { li { (visit.link(entity)) span.meta { (kind_name(entity.kind())) " · " (day(entity.updated_at)) } } } }
            }
            section #for-machines {
                h2 { "APIs and harvesting" }
                ul.entries { @for [path, name, purpose] in DOORS { li { a href=(visit.path(path)) { (name) } span.meta { (purpose) } } } }
            }
        }
    };
    Ok(visit.document(name, html! {}, main))
}
