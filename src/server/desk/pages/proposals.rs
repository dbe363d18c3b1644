//! The list of proposals.

use axum::response::Response;
use maud::{Markup, html};
use serde_json::{Value, json};

use crate::{
    catalog::Result,
    server::desk::base::{Desk, Json, widgets::Start},
};

const STATUSES: [&str; 4] = ["OPEN", "RETURNED", "ACCEPTED", "REJECTED"];

pub fn facts(desk: &Desk, proposal: &Value) -> Markup {
    html! {
        span.meta {
            span.badge { (desk.choice("proposal", proposal["status"].text())) } " "
            @match proposal["author"].as_str() { Some(name) => span dir="auto" { (name) }, None => (desk.say("desk-a-visitor")) }
            " · " (desk.moment(&proposal["updatedAt"]))
        }
    }
}

pub fn entry(desk: &Desk, proposal: &Value) -> Markup {
    html! { a href=(desk.url("/desk/proposal", &[("id", proposal["id"].text())])) dir="auto" { (proposal["title"].text()) } (facts(desk, proposal)) }
}

pub async fn list(desk: &Desk) -> Result<Response> {
    let status =
        STATUSES.into_iter().find(|status| *status == desk.given("status")).unwrap_or("OPEN");
    let query = "query ($status: ProposalStatus, $WINDOW) { proposals(filter: { status: $status }, WINDOW) {
        pageInfo { ...Paging } nodes { id title author status updatedAt } } }";
    let answer = desk.ask(query, desk.window("", Start::Last, json!({ "status": status }))).await?;
    Ok(desk.titled("desk-proposals", html! {
        nav.tabs aria-label=(desk.label("", "status")) {
            @for one in STATUSES { a href=(desk.url("/desk/proposals", &[("status", one)])) aria-current=[(one == status).then_some("page")] { (desk.choice("proposal", one)) } }
        }
        (desk.list(answer["proposals"]["nodes"].items().iter().rev(), |one| entry(desk, one)))
        (desk.pager("", Start::Last, &answer["proposals"], "desk-proposals"))
    }))
}
