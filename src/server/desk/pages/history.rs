//! An entity's versions, each with what it has changed, and restoring one.

use std::collections::BTreeSet;

use axum::response::Response;
use maud::html;
use serde_json::{Value, json};

use super::{
    actions::{seen_version, version_field},
    subject::Subject,
};
use crate::{
    catalog::Result,
    server::desk::{
        base::{Desk, Json, widgets::Start},
        form::{
            Form,
            values::{self, Change},
        },
    },
};

const FIELDS: &str = "version createdAt author reason snapshot entityVersion { asPatch }";

pub async fn show(desk: &Desk) -> Result<Response> {
    let (subject, mut form) = (Subject::of(desk).await?, Form::default());
    if let Ok(version) = desk.field("_restore").parse::<i32>() {
        match desk.mutate("revert", json!({ "id": subject.id, "version": version, "expectedVersion": seen_version(desk) }), "{ id }").await {
            Ok(_) => return Ok(desk.redirect("/desk/history", &[("id", &subject.id), ("done", "restored")])),
            Err(error) => form.refuse(desk, error),
        }
    }
    let query = format!(
        "query ($id: ID!, $WINDOW) {{ entity(id: $id) {{ versions(WINDOW) {{ pageInfo {{ ...Paging }} nodes {{ {FIELDS} }} }} }} }}"
    );
    let page = desk.ask(&query, desk.window("", Start::Last, json!({ "id": subject.id }))).await?["entity"]["versions"].take();
    // The oldest version on the page is compared with the one before the page.
    let earlier = match page["pageInfo"]["hasPreviousPage"].is_true() {
        true => {
            desk.ask(
                &query,
                json!({ "id": subject.id, "last": 1, "before": page["pageInfo"]["startCursor"] }),
            )
            .await?
        }
        false => Value::Null,
    };
    let versions = page["nodes"].items();
    let states = Vec::from_iter(
        [&earlier["entity"]["versions"]["nodes"][0]].into_iter().chain(versions).map(state),
    );
    let changes = Vec::from_iter(
        states.iter().zip(states.iter().skip(1)).map(|(before, after)| changes(before, after)),
    );
    let sides = changes
        .iter()
        .flatten()
        .flat_map(|change| [(change.field, change.before), (change.field, change.after)]);
    let names = values::names_in(desk, Vec::from_iter(sides)).await?;
    let is_first = |version: &Value| {
        !page["pageInfo"]["hasPreviousPage"].is_true() && versions.first() == Some(version)
    };
    form.answer(subject.page(desk, "desk-history", desk.post_form(html! {
        (form.head(desk)) (version_field(&subject.entity))
        @for (version, changes) in versions.iter().zip(changes).rev() {
            @let (number, title) = (version["version"].number(), desk.phrase("landing-version").with("version", version["version"].number()));
            section.edit {
                div.heading {
                    h2 { (title) }
                    @if subject.can("canUpdate") && version["version"] != subject.entity["version"] {
                        button name="_restore" value=(number) { (desk.say("desk-restore")) span.unseen { ": " (title) } }
                    }
                }
                p.meta { (desk.moment(&version["createdAt"])) " · " span dir="auto" { (version["author"].text()) } @if let Some(reason) = version["reason"].as_str() { " · " (reason) } }
                @if changes.is_empty() { p { (desk.say("desk-version-other")) } }
                @else if is_first(version) { details { summary { (desk.say("desk-fields")) } (values::table(desk, &names, changes)) } }
                @else { (values::table(desk, &names, changes)) }
            }
        }
        (desk.pager("", Start::Last, &page, "desk-history"))
    })))
}

/// The fields of a version, with its lifecycle.
fn state(version: &Value) -> Value {
    let mut all = version["entityVersion"]["asPatch"].as_object().cloned().unwrap_or_default();
    all.insert("lifecycle".to_owned(), version["snapshot"]["__lifecycle"].clone());
    all.into()
}

pub fn changes<'a>(before: &'a Value, after: &'a Value) -> Vec<Change<'a>> {
    let (mut seen, names) = (
        BTreeSet::new(),
        [after, before].into_iter().filter_map(Value::as_object).flat_map(|all| all.keys()),
    );
    let changed = names.filter(|name| before[name] != after[name] && seen.insert(*name));
    changed
        .map(|field| Change { field, heading: None, before: &before[field], after: &after[field] })
        .collect()
}
