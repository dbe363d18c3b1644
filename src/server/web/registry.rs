//! `/registry`: the facilities, and charts of what they hold.

use axum::response::Response;
use fonds_entity::Kind;
use maud::{Markup, html};

use super::{
    visit::Visit,
    words::{number, outside_link},
};
use crate::catalog::{self, Condition, Listing, Order, OrderField, Relation, Result, Share};

/// A chart shows this many bars at most. The table below it has all values.
const MAX_BARS: usize = 12;

pub async fn show(visit: Visit) -> Response {
    visit.answer(Box::pin(page(&visit)).await)
}

async fn page(visit: &Visit) -> Result<Response> {
    let (view, order) = (visit.view(), Order { field: OrderField::Name, descending: false });
    let listing = Listing {
        order,
        ..Listing::new(Some(Kind::Collection), Relation::All).with([Condition::Facility])
    };
    let (page, count, all) = (
        visit.page(&listing, 0, "facilities").await?,
        visit.count(&listing, 0).await?,
        catalog::total_holdings(view).await?,
    );
    let collections = Vec::from_iter(page.entities().cloned());
    let holder_ids =
        Vec::from_iter(collections.iter().map(|one| one.institution().unwrap_or_default()));
    let (holders, holdings) =
        (view.by_ids(&holder_ids).await?, catalog::holdings_of(view, &collections).await?);
    let total = all.objects.unwrap_or(0);
    let main = html! {
        h1 { "Registry of collection facilities" }
        @if count == 0 {
            p.lead { "No facility is registered yet. Import a record in Latimer Core, or use the mutation " code { "registerFacility" } "." }
        } @else {
            p.lead { (number(count)) @if count == 1 { " facility holds " } @else { " facilities hold " } (number(total)) " objects." }
            div.charts {
                (chart("By discipline", "Discipline", &all.by_discipline, total))
                (chart("By country", "Country", &all.by_country, total))
                (chart("By level of digitisation", "MIDS level", &all.by_mids_level, total))
                (chart("By management system", "System", &all.by_system, total))
            }
            section #facilities {
                h2 { "Facilities" }
                table {
                    thead { tr { th scope="col" { "Institution and collection" } th scope="col" { "ROR id" } th.number scope="col" { "Objects" } } }
                    tbody {
                        @for (collection, holder) in collections.iter().zip(&holder_ids) {
                            tr {
                                th scope="row" { @if let Some(holder) = holders.get(*holder) { (visit.link(holder)) } span.meta { (visit.link(collection)) } }
                                td.code { @if let Some(ror) = collection.ror() { (outside_link(&ror.url(), Some(&ror.to_string()))) } }
                                td.number { (holdings.get(&collection.key).and_then(|own| own.objects).map_or("not counted".to_owned(), number)) }
                            }
                        }
                    }
                }
                (visit.paging(&listing, &page, "facilities", "facilities"))
            }
        }
    };
    Ok(visit.document("Registry", html! {}, main))
}

/// A screen reader gets the table alone.
fn chart(title: &str, column: &str, shares: &[Share], total: u64) -> Markup {
    let percent = |count: u64, of: u64| 100.0 * count as f64 / of.max(1) as f64;
    let most = shares.iter().map(|(_, count)| *count).max().unwrap_or(0);
    html! {
        section {
            h2 { (title) }
            @if shares.is_empty() {
                p.meta { "No facility has given this." }
            } @else {
                div.bars aria-hidden="true" {
                    @for (name, count) in shares.iter().take(MAX_BARS) {
                        span { (name) }
                        svg { rect width=(format!("{:.2}%", percent(*count, most).max(0.5))) height="100%" rx="2" {} }
                        span.number { (number(count)) }
                    }
                }
                details {
                    summary { "Table" span.unseen { " of objects " (title.to_lowercase()) } }
                    table {
                        thead { tr { th scope="col" { (column) } th.number scope="col" { "Objects" } th.number scope="col" { "Share" } } }
                        tbody { @for (name, count) in shares { tr { th scope="row" { (name) } td.number { (number(count)) } td.number { (format!("{:.1}%", percent(*count, total.max(most)))) } } } }
                    }
                }
            }
        }
    }
}
