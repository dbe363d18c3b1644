//! The home page.

use axum::response::Response;
use fonds_entity::Kind;
use maud::html;

use super::{
    visit::Visit,
    words::{day, kind_name},
};
use crate::catalog::{self, Listing, Order, OrderField, Relation, Result, Window};

const RECENT: usize = 8;

/// A path, its name, and the message that says what it is for.
const DOORS: [[&str; 3]; 5] = [
    ["/graphiql", "GraphiQL", "home-graphiql"],
    ["/v1/openapi.json", "RDA Collections API", "home-rda"],
    ["/oai?verb=Identify", "OAI-PMH", "home-oai"],
    ["/data.json", "data.json", "home-data-json"],
    ["/sitemap.xml", "Sitemap", "home-sitemap"],
];

fn total_message(kind: Kind) -> &'static str {
    match kind {
        Kind::UmbrellaProject => "total-umbrella-projects",
        Kind::Project => "total-projects",
        Kind::Dataset => "total-datasets",
        Kind::Collection => "total-collections",
        Kind::Record => "total-records",
        Kind::Person => "total-persons",
        Kind::Organization => "total-organizations",
    }
}

pub async fn show(visit: Visit) -> Response {
    visit.answer(Box::pin(page(&visit)).await)
}

async fn page(visit: &Visit) -> Result<Response> {
    let locale = visit.locale;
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
    let (name, registry) = (visit.app.catalog.name(), locale.say("site-registry"));
    let main = html! {
        section.hero {
            h1 { (name) }
            p.lead { (locale.say("home-lead")) }
            (visit.search_form("", &[]))
        }
        @if totals.is_empty() { p { (locale.phrase("home-empty").with("command", html! { code { "fonds import" } })) } }
        ul.totals aria-label=(locale.say("home-totals")) {
            @for (kind, count) in totals {
                li { a href={ (visit.path("/search")) "?kind=" (kind.code()) } { strong { (locale.number(count)) } " " (locale.phrase(total_message(kind)).count(count)) } }
            }
        }
        div.columns {
            section {
                h2 { (locale.say("home-recent")) }
                ul.entries { @for entity in &recent { li { (visit.link(entity)) span.meta { (kind_name(locale, entity.kind())) " · " (day(locale, entity.updated_at)) } } } }
            }
            section #for-machines {
                h2 { (locale.say("site-apis")) }
                ul.entries {
                    @for [path, name, purpose] in DOORS.into_iter().chain([["/registry", registry.as_str(), "home-registry"]]) {
                        li { a href=(visit.path(path)) { (name) } span.meta { (locale.say(purpose)) } }
                    }
                }
            }
        }
    };
    Ok(visit.document(name, html! {}, main))
}
