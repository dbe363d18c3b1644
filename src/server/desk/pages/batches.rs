//! The list of batches, one batch with its changes, and undoing it.

use axum::response::Response;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{editor::Way, subject::Subject};
use crate::{
    catalog::{Error, Result, Role},
    server::{
        desk::{
            base::{Desk, Json, widgets::Start},
            form::{Field, Form, nest},
        },
        web::layout::nothing,
    },
};

const COUNTS: [(&str, &str); 5] = [
    ("created", "desk-count-created"),
    ("updated", "desk-count-updated"),
    ("published", "desk-count-published"),
    ("tombstoned", "desk-count-tombstoned"),
    ("deleted", "desk-count-deleted"),
];

/// Such as "3 created, 1 changed".
pub fn counts_in_words(desk: &Desk, counts: &Value) -> String {
    let given = COUNTS.iter().filter(|(name, _)| counts[name].number() > 0);
    Vec::from_iter(
        given.map(|(name, message)| desk.phrase(message).count(counts[name].number()).text()),
    )
    .join(", ")
}

fn title(desk: &Desk, batch: &Value) -> String {
    let own = desk.about("desk-batch", batch["id"].text());
    let first = batch["first"]["nodes"][0]["entity"]["name"].as_str();
    match (batch["note"].as_str(), first) {
        (Some(note), _) => format!("{own}: {note}"),
        (None, Some(name)) => {
            format!("{own}: {name}{}", if batch["changeCount"].number() > 1 { ", …" } else { "" })
        }
        (None, None) => own,
    }
}

fn facts(desk: &Desk, batch: &Value) -> Markup {
    html! {
        span.meta {
            (counts_in_words(desk, &batch["counts"])) " · " span dir="auto" { (batch["author"].text()) }
            @if let Some(reviewer) = batch["reviewer"].as_str() { ", " (desk.about("desk-accepted-by", reviewer)) }
            " · " (desk.moment(&batch["createdAt"]))
            @if let Some(id) = batch["undoes"].as_str() { " · " a href=(desk.url("/desk/batch", &[("id", id)])) { (desk.about("desk-undoes", id)) } }
        }
    }
}

/// With the fragment `Written`.
pub fn entry(desk: &Desk, batch: &Value) -> Markup {
    html! { a href=(desk.url("/desk/batch", &[("id", batch["id"].text())])) dir="auto" { (title(desk, batch)) } (facts(desk, batch)) }
}

pub async fn list(desk: &Desk) -> Result<Response> {
    let mut form = Form::new(Field::some_of(
        "BatchFilter",
        "filter",
        &["project", "author", "action", "kind"],
    )?);
    form.receive_query(desk).await?;
    let query = "query ($filter: BatchFilter, $WINDOW) { batches(filter: $filter, WINDOW) { pageInfo { ...Paging } nodes { ...Written } } }";
    let answer =
        desk.ask(query, desk.window("", Start::Last, nest(json!({}), form.changes()))).await?;
    Ok(desk.titled(
        "desk-batches",
        html! {
            p.lead { (desk.say("desk-batches-about")) }
            (form.filters(desk, "/desk/batches"))
            (desk.list(answer["batches"]["nodes"].items().iter().rev(), |batch| entry(desk, batch)))
            (desk.pager("", Start::Last, &answer["batches"], "desk-batches"))
        },
    ))
}

async fn load(desk: &Desk) -> Result<Value> {
    let query = "query ($id: ID!, $WINDOW) {
        batch(id: $id) { ...Written changes(WINDOW) { pageInfo { ...Paging } nodes { action kind entityId version entity { ...Entry } } } }
        undone: batches(last: 1, filter: { undoes: $id }) { nodes { id } }
    }";
    let answer =
        desk.ask(query, desk.window("", Start::First, json!({ "id": desk.given("id") }))).await?;
    if answer["batch"].is_null() { Err(nothing()) } else { Ok(answer) }
}

fn changes(desk: &Desk, batch: &Value) -> Markup {
    html! {
        (desk.list(batch["changes"]["nodes"].items(), |change| html! {
            @if change["entity"].is_null() { (change["entityId"].text()) } @else { (desk.link_to(&change["entity"])) }
            span.meta {
                (desk.kind_of(&change["kind"])) " · " (desk.choice("action", change["action"].text()))
                @if !change["entity"].is_null() {
                    " · " a href=(desk.url("/desk/history", &[("id", change["entityId"].text())])) { (desk.phrase("landing-version").with("version", change["version"].number())) }
                }
            }
        }))
        (desk.pager("", Start::First, &batch["changes"], "desk-changes"))
    }
}

pub async fn show(desk: &Desk) -> Result<Response> {
    let answer = load(desk).await?;
    let (batch, title) = (&answer["batch"], title(desk, &answer["batch"]));
    let ids = batch["changes"]["nodes"].items().iter().map(|change| change["entityId"].text());
    let needs_review = Subject::needs_review(desk, ids.collect()).await?;
    Ok(desk.page(&title, html! {
        h1 dir="auto" { (title) }
        (facts(desk, batch))
        p.buttons {
            @match answer["undone"]["nodes"][0]["id"].as_str() {
                Some(id) => a href=(desk.url("/desk/batch", &[("id", id)])) { (desk.about("desk-undone-by", id)) },
                None if needs_review => span.meta { (desk.say("desk-undo-needs-admin")) },
                None if desk.has(Role::Editor) => a.button href=(desk.url("/desk/undo", &[("id", batch["id"].text())])) { (desk.say("desk-undo")) },
                None => {},
            }
            @if let Some(id) = batch["proposalId"].as_str() { a href=(desk.url("/desk/proposal", &[("id", id)])) { (desk.say("desk-its-proposal")) } }
        }
        h2 { (desk.say("desk-changes")) }
        (changes(desk, batch))
    }))
}

pub async fn undo(desk: &Desk) -> Result<Response> {
    let answer = load(desk).await?;
    let (batch, id) = (&answer["batch"], desk.given("id"));
    let (mut form, mut has_conflicts) =
        (Form::new(Field::arguments("undoBatch", &["note", "skipConflicts"])?), false);
    if form.receive(desk).await? {
        match desk.mutate("undoBatch", nest(json!({ "id": id }), form.changes()), "{ id }").await {
            Ok(Value::Null) => {
                return Ok(desk.redirect("/desk/batch", &[("id", id), ("done", "unchanged")]));
            }
            Ok(undo) => {
                return Ok(
                    desk.redirect("/desk/batch", &[("id", undo["id"].text()), ("done", "undone")])
                );
            }
            Err(error) => {
                has_conflicts = error.code() == Error::Conflict(String::new()).code();
                form.refuse(desk, error);
            }
        }
    }
    // Skipping is offered once the conflicts have been shown.
    form.fields.retain(|(name, _)| name != "skipConflicts" || has_conflicts);
    form.answer(desk.titled(
        "desk-undo",
        html! {
            p { (entry(desk, batch)) }
            (desk.post_form(html! {
                (form.head(desk))
                p { (desk.say("desk-undo-effect")) }
                (form.controls(desk))
                (Way::Direct.buttons(desk, "desk-undo", &desk.url("/desk/batch", &[("id", id)])))
            }))
        },
    ))
}
