//! An entity's DOI: where it stands, and registering it.

use axum::response::Response;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{editor::Way, subject::Subject};
use crate::{
    catalog::{Result, Role},
    server::{
        desk::{
            base::{Desk, Json, widgets::english},
            form::Form,
        },
        web::layout::nothing,
    },
};

async fn load(desk: &Desk, subject: &Subject) -> Result<Value> {
    let query = "query ($id: ID!) { doiStatus(id: $id) { lacks registration { doi state isPending objections } } }";
    Ok(desk.ask(query, json!({ "id": subject.id })).await?["doiStatus"].take())
}

fn lacks(status: &Value) -> Markup {
    let all = Vec::from_iter(status["lacks"].items().iter().map(Json::text));
    html! { @if !all.is_empty() { p.note { (english(&format!("DataCite requires {}.", all.join("; ")))) } } }
}

/// For its summary.
pub async fn section(desk: &Desk, subject: &Subject) -> Result<Markup> {
    let status = if desk.has(Role::Editor) { load(desk, subject).await? } else { Value::Null };
    let (own, url) = (&status["registration"], subject.url(desk, "/desk/doi"));
    let state = match own["state"].text() {
        "DRAFT" => "desk-doi-draft",
        "FINDABLE" => "desk-doi-findable",
        "REGISTERED" => "desk-doi-registered",
        _ => "desk-doi-queued",
    };
    Ok(html! { @if !status.is_null() { section {
        h2 { "DOI" }
        @if own.is_null() { p { a href=(url) { (desk.say("desk-doi-register")) } } (lacks(&status)) }
        @else {
            p { code { (own["doi"].text()) } }
            p.meta { (desk.say(state)) @if own["isPending"].is_true() { " · " (desk.say("desk-doi-pending")) } }
            @match own["objections"].as_str() {
                Some(objections) => { p.note { (english(objections)) } p { a href=(url) { (desk.say("desk-doi-again")) } } },
                None => (lacks(&status)),
            }
        }
    } } })
}

pub async fn register(desk: &Desk) -> Result<Response> {
    let (subject, mut form) = (Subject::of(desk).await?, Form::default());
    let status =
        Some(load(desk, &subject).await?).filter(|status| !status.is_null()).ok_or_else(nothing)?;
    if desk.posted.is_some() {
        match desk.mutate("registerDoi", json!({ "id": subject.id }), "{ doi }").await {
            Ok(_) => return Ok(subject.back(desk, "saved")),
            Err(error) => form.refuse(desk, error),
        }
    }
    let is_new = status["registration"].is_null();
    let action = if is_new { "desk-doi-register" } else { "desk-doi-again" };
    form.answer(subject.page(
        desk,
        action,
        desk.post_form(html! {
            (form.head(desk))
            @if is_new { p { (desk.say("desk-doi-effect")) } }
            (lacks(&status))
            (Way::Direct.buttons(desk, action, &desk.entity_url(&subject.id)))
        }),
    ))
}
