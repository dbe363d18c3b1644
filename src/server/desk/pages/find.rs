//! Finds entities of any kind, drafts too.

use axum::response::Response;
use fonds_entity::Kind;
use maud::{Markup, html};
use serde_json::{Value, json};

use crate::{
    catalog::Result,
    server::{
        desk::base::{Desk, Json, widgets::Start},
        web::words::kind_name,
    },
};

const QUERY: &str = "query ($text: String!, $filter: SearchFilter, $order: EntityOrder, $WINDOW) {
    search(text: $text, filter: $filter, orderBy: $order, WINDOW) { pageInfo { ...Paging } nodes { ...Entry ancestors { name } } } }";

pub fn search_box(desk: &Desk) -> Markup {
    form(desk, html! {})
}

fn form(desk: &Desk, filters: Markup) -> Markup {
    html! {
        form.finder role="search" action=(desk.path("/desk/find")) {
            input type="search" name="q" value=(desk.given("q")) dir="auto" aria-label=(desk.say("search-label")) placeholder=(desk.say("desk-find-placeholder"));
            (filters)
            button.primary { (desk.say("desk-find")) }
        }
    }
}

pub async fn show(desk: &Desk) -> Result<Response> {
    let (text, kind) = (desk.given("q"), Value::from(desk.given("kind")).kind());
    let lifecycle = desk.parameter("lifecycle").filter(|given| ["DRAFT", "ACTIVE"].contains(given));
    let name_of = |kind: Kind| async_graphql::InputType::to_value(&kind).to_string();
    let order = match lifecycle {
        _ if !text.is_empty() => Value::Null,
        Some("DRAFT") => json!({ "field": "UPDATED_AT", "direction": "DESC" }),
        _ => kind.map_or(Value::Null, |_| json!({ "field": "NAME" })),
    };
    let variables = json!({ "text": text, "filter": { "kind": kind.map(name_of), "lifecycle": lifecycle }, "order": order });
    let answer = desk.ask(QUERY, desk.window("", Start::First, variables)).await?;
    let filters = html! {
        select name="kind" aria-label=(desk.say("facet-kind")) {
            option value="" { (desk.say("desk-any-kind")) }
            @for one in Kind::ALL { option value=(name_of(one)) selected[kind == Some(one)] { (kind_name(desk.locale, one)) } }
        }
        select name="lifecycle" aria-label=(desk.label("", "lifecycle")) {
            option value="" { (desk.say("desk-any-lifecycle")) }
            @for one in ["DRAFT", "ACTIVE"] { option value=(one) selected[lifecycle == Some(one)] { (desk.choice("lifecycle", one)) } }
        }
    };
    Ok(desk.titled("desk-find", html! {
        (form(desk, filters))
        (desk.list(answer["search"]["nodes"].items(), |entry| html! {
            (desk.link_to(entry))
            span.meta { (desk.kind_of(&entry["__typename"])) @if let Some(owner) = entry["ancestors"].items().last() { " · " span dir="auto" { (owner["name"].text()) } } }
        }))
        (desk.pager("", Start::First, &answer["search"], "search-results"))
    }))
}
