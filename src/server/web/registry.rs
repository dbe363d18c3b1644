//! `/registry`: the facilities, and charts of what they hold.

use axum::response::Response;
use fonds_entity::Kind;
use maud::html;

use super::{charts, paging::Paged, visit::Visit, words::outside_link};
use crate::catalog::{self, Condition, Listing, Order, OrderField, Relation, Result};

pub async fn show(visit: Visit) -> Response {
    visit.answer(Box::pin(page(&visit)).await)
}

async fn page(visit: &Visit) -> Result<Response> {
    let locale = visit.locale;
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
        h1 { (locale.say("registry-heading")) }
        @if count == 0 {
            p.lead { (locale.phrase("registry-empty").with("mutation", html! { code { "registerFacility" } })) }
        } @else {
            p.lead { (locale.phrase("registry-summary").count(count).with("objects", locale.phrase("registry-objects").count(total))) }
            div.charts { (charts::by_place(locale, &all)) (charts::by_content(locale, &all)) }
            (charts::warnings(locale, &all))
            section #facilities {
                h2 { (locale.say("registry-facilities")) }
                (list.position())
                table {
                    thead { tr { th scope="col" { (locale.say("registry-collection")) } th scope="col" { (locale.say("registry-ror")) } th.number scope="col" { (locale.say("fact-objects")) } } }
                    tbody {
                        @for (collection, holder) in collections.iter().zip(&holder_ids) {
                            tr {
                                th scope="row" { (visit.link(collection)) @if let Some(holder) = holders.get(*holder) { span.meta { (visit.link(holder)) } } }
                                td.code { @if let Some(ror) = collection.ror() { (outside_link(&ror.url(), Some(&ror.to_string()))) } }
                                td.number { (holdings.get(&collection.key).and_then(|own| own.objects).map_or_else(|| locale.say("registry-not-counted"), |count| locale.number(count))) }
                            }
                        }
                    }
                }
                (list.links(visit, "registry-facilities"))
            }
        }
    };
    Ok(visit.document(locale.say("site-registry"), html! {}, main))
}
