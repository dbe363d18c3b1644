//! The entities that do not meet their profile.

use axum::response::Response;
use maud::{Markup, html};
use serde_json::{Value, json};

use crate::{
    catalog::Result,
    server::desk::{
        base::{Desk, Json},
        form::{Field, Form, nest},
    },
};

/// One page checks a fixed number of entities, so it costs the same in a catalog of any size.
const QUERY: &str = "query ($filter: IncompleteFilter, $after: String) { incompleteEntities(first: 25, after: $after, checkAtMost: 2000, filter: $filter) {
    pageInfo { ...Paging } nodes { entity { ...Entry } violations: fieldViolations { ...Lack } } } }";

const FINDINGS_SHOWN: usize = 6;

pub fn in_short(desk: &Desk, incomplete: &Value) -> Markup {
    let count = incomplete["violations"].items().len();
    html! {
        (desk.link_to(&incomplete["entity"]))
        span.meta { (desk.finding(&incomplete["violations"][0])) @if count > 1 { " … " (desk.phrase("desk-and-more").count(count - 1)) } }
    }
}

pub async fn show(desk: &Desk) -> Result<Response> {
    let mut form = Form::new(Field::all_of("IncompleteFilter", "filter")?);
    form.receive_query(desk).await?;
    let profiles = desk.ask("{ profiles { name } }", json!({})).await?;
    form.vocabularies.insert(
        "filter.profile".to_owned(),
        profiles["profiles"].items().iter().map(|one| one["name"].text().to_owned()).collect(),
    );
    let answer =
        desk.ask(QUERY, nest(json!({ "after": desk.parameter("after") }), form.changes())).await?;
    let (found, info) =
        (answer["incompleteEntities"]["nodes"].items(), &answer["incompleteEntities"]["pageInfo"]);
    let next = info["endCursor"]
        .as_str()
        .filter(|_| info["hasNextPage"].is_true())
        .map(|cursor| desk.varied(|_, _| true, &[("after", cursor)]));
    Ok(desk.titled("desk-incomplete", html! {
        p.lead { (desk.say("desk-incomplete-about")) }
        (form.filters(desk, "/desk/incomplete"))
        div #found {
            @if found.is_empty() && let Some(next) = &next {
                p role="status" { (desk.say("desk-checking")) " " a href=(next) data-continues="found" { (desk.say("desk-check-on")) } }
            } @else {
                (desk.list(found, |one| html! {
                    div.heading {
                        span { (desk.link_to(&one["entity"])) span.meta { (desk.kind_of(&one["entity"]["__typename"])) } }
                        a href=(desk.url("/desk/edit", &[("id", one["entity"]["entityId"].text())])) { (desk.say("desk-edit")) span.unseen { ": " (one["entity"]["name"].text()) } }
                    }
                    @let findings = one["violations"].items();
                    ul.findings {
                        @for finding in findings.iter().take(FINDINGS_SHOWN) { li { (desk.finding(finding)) } }
                        @if findings.len() > FINDINGS_SHOWN { li { (desk.phrase("desk-and-more").count(findings.len() - FINDINGS_SHOWN)) } }
                    }
                }))
                @if let Some(next) = &next { p.paging { a rel="next" href=(next) { (desk.say("paging-next")) " →" } } }
            }
        }
    }))
}
