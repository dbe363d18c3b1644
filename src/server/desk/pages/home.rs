//! The overview: a curator's projects, drafts, proposals, incomplete entities and batches.

use axum::response::Response;
use maud::{Markup, html};
use serde_json::json;

use super::{batches, find, incomplete, proposals};
use crate::{
    catalog::{Result, Role},
    server::desk::base::{Desk, Json},
};

/// No part counts, and none reads more than a fixed number of entities.
const QUERY: &str = "query ($projects: [ID!], $datasets: [ID!], $author: String, $proposes: Boolean!, $edits: Boolean!) {
    projects(first: 12, filter: { ids: $projects }, orderBy: { field: NAME }) { pageInfo { hasNextPage } nodes { ...Entry } }
    datasets(first: 12, filter: { ids: $datasets }) { nodes { ...Entry } }
    open: proposals(last: 6, filter: { status: OPEN }) @include(if: $proposes) { nodes { id title author status updatedAt } }
    returned: proposals(last: 6, filter: { status: RETURNED, author: $author }) @include(if: $proposes) { nodes { id title author status updatedAt } }
    drafts: search(text: \"\", first: 6, filter: { lifecycle: DRAFT }, orderBy: { field: UPDATED_AT, direction: DESC }) @include(if: $edits) { nodes { ...Entry } }
    incompleteEntities(first: 5, checkAtMost: 200) @include(if: $edits) { pageInfo { hasNextPage } nodes { entity { ...Entry } violations: fieldViolations { ...Lack } } }
    batches(last: 6) @include(if: $edits) { nodes { ...Written } }
}";

pub async fn show(desk: &Desk) -> Result<Response> {
    let caller = &desk.reader.caller;
    if !desk.has(Role::Reader) {
        return Ok(desk.titled("desk-name", html! { p.lead { (desk.say("desk-no-role")) } }));
    }
    let (proposes, edits) = (desk.has(Role::Contributor), desk.has(Role::Editor));
    let variables = json!({ "projects": caller.projects(), "datasets": caller.datasets(), "author": caller.name(), "proposes": proposes, "edits": edits });
    let answer = desk.ask(QUERY, variables).await?;
    let nodes = |name: &str| answer[name]["nodes"].items();
    let section = |heading: &str, (path, parameters): (&str, &[(&str, &str)]), contents: Markup| {
        html! {
            section {
                div.heading { h2 { (desk.say(heading)) } a href=(desk.url(path, parameters)) { (desk.say("desk-all")) span.unseen { ": " (desk.say(heading)) } } }
                (contents)
            }
        }
    };
    let waiting = nodes("returned").iter().rev().chain(nodes("open").iter().rev());
    let is_partly_checked = nodes("incompleteEntities").is_empty()
        && answer["incompleteEntities"]["pageInfo"]["hasNextPage"].is_true();
    Ok(desk.titled("desk-name", html! {
        (find::search_box(desk))
        div.columns {
            div {
                (section("desk-your-projects", ("/desk/find", &[("kind", "PROJECT")]), desk.list(nodes("projects").iter().chain(nodes("datasets")), |entry| desk.link_to(entry))))
                @if edits {
                    (section("desk-drafts", ("/desk/find", &[("lifecycle", "DRAFT")]), desk.entries(nodes("drafts"))))
                    (section("desk-incomplete", ("/desk/incomplete", &[]), match is_partly_checked {
                        true => html! { p.empty { (desk.say("desk-incomplete-unchecked")) } },
                        false => desk.list(nodes("incompleteEntities"), |one| incomplete::in_short(desk, one)),
                    }))
                }
            }
            div {
                @if proposes { (section("desk-open-proposals", ("/desk/proposals", &[]), desk.list(waiting, |one| proposals::entry(desk, one)))) }
                @if edits { (section("desk-recent-batches", ("/desk/batches", &[]), desk.list(nodes("batches").iter().rev(), |one| batches::entry(desk, one)))) }
            }
        }
    }))
}
