//! `/registry`: the facilities, and charts of what they hold.

use axum::response::Response;
use fonds_entity::Kind;
use maud::html;

use super::{
    charts,
    paging::Paged,
    visit::Visit,
    words::{number, outside_link},
};
use crate::catalog::{self, Condition, Listing, Order, OrderField, Relation, Result};

pub async fn show(visit: Visit) -> Response {
    visit.answer(Box::pin(page(&visit)).await)
}

async fn page(visit: &Visit) -> Result<Response> {
    let (view, order) = (visit.view(), Order { field: OrderField::Name, descending: false });
    let listing = Listing {
        order,
        ..Listing::new(Some(Kind::Collection), Relation::All).with([Condition::Facility])
    };
    let list = Paged::read(visit, &listing, 0, "facilities").await?;
    let (count, all) = (list.count, catalog::total_holdings(view).await?);
    let collections = Vec::from_iter(list.page.entities().cloned());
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
            div.charts { (charts::by_place(&all)) (charts::by_content(&all)) }
            (charts::warnings(&all))
            section #facilities {
                h2 { "Facilities" }
                (list.position())
                table {
                    thead { tr { th scope="col" { "Collection and institution" } th scope="col" { "ROR id" } th.number scope="col" { "Objects" } } }
                    tbody {
                        @for (collection, holder) in collections.iter().zip(&holder_ids) {
                            tr {
                                th scope="row" { (visit.link(collection)) @if let Some(holder) = holders.get(*holder) { span.meta { (visit.link(holder)) } } }
                                td.code { @if let Some(ror) = collection.ror() { (outside_link(&ror.url(), Some(&ror.to_string()))) } }
                                td.number { (holdings.get(&collection.key).and_then(|own| own.objects).map_or("not counted".to_owned(), number)) }
                            }
                        }
                    }
                }
                (list.links(visit, "facilities"))
            }
        }
    };
    Ok(visit.document("Registry", html! {}, main))
}
