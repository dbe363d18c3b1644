//! An admin's page of API tokens.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use maud::{Markup, html};
use serde_json::{Value, json};

use super::editor::Way;
use crate::{
    catalog::Result,
    server::{
        desk::{
            base::{Desk, Json},
            form::{Field, Form, nest},
        },
        web::layout::nothing,
    },
};

async fn load(desk: &Desk) -> Result<Value> {
    Ok(desk
        .ask("{ tokens { name role projectIds datasetIds accessRoles expiresAt } }", json!({}))
        .await?["tokens"]
        .take())
}

pub async fn show(desk: &Desk) -> Result<Response> {
    let tokens = load(desk).await?;
    let mut form = Form::new(Field::arguments(
        "createToken",
        &["name", "role", "projects", "expiresAt", "datasets", "accessRoles"],
    )?);
    if form.receive(desk).await? {
        match desk.mutate("createToken", nest(json!({}), form.changes()), "{ secret }").await {
            Ok(token) => {
                return Ok(
                    (StatusCode::CREATED, created(desk, token["secret"].text())).into_response()
                );
            }
            Err(error) => form.refuse(desk, error),
        }
    }
    form.answer(desk.titled("desk-tokens", html! {
        (desk.list(tokens.items(), |token| html! {
            div.heading {
                span { strong dir="auto" { (token["name"].text()) } (facts(desk, token)) }
                a href=(desk.url("/desk/revoke", &[("name", token["name"].text())])) { (desk.say("desk-revoke")) span.unseen { ": " (token["name"].text()) } }
            }
        }))
        h2 { (desk.say("desk-new-token")) }
        (desk.post_form(html! {
            (form.head(desk)) (form.controls(desk))
            p.buttons { button.primary { (desk.say("desk-create-token")) } }
        }))
    }))
}

fn facts(desk: &Desk, token: &Value) -> Markup {
    let texts = |names: &[&str]| {
        Vec::from_iter(names.iter().flat_map(|name| token[name].items()).map(Json::text)).join(", ")
    };
    let (bounds, roles) = (texts(&["projectIds", "datasetIds"]), texts(&["accessRoles"]));
    html! {
        span.meta {
            (desk.choice("role", token["role"].text())) " · "
            @if bounds.is_empty() { (desk.say("desk-all-projects")) } @else { (bounds) }
            @if !roles.is_empty() { " · " (roles) }
            @if !token["expiresAt"].is_null() { " · " (desk.phrase("desk-until").with("moment", desk.moment(&token["expiresAt"]))) }
        }
    }
}

fn created(desk: &Desk, secret: &str) -> Response {
    desk.titled(
        "desk-new-token",
        html! {
            div.field {
                label for="secret" { (desk.say("desk-token-secret")) }
                input #secret type="text" readonly value=(secret) autofocus;
            }
            p { a href=(desk.path("/desk/tokens")) { (desk.say("desk-to-tokens")) } }
        },
    )
}

pub async fn revoke(desk: &Desk) -> Result<Response> {
    let (tokens, name) = (load(desk).await?, desk.given("name"));
    let token = tokens.items().iter().find(|token| token["name"] == name).ok_or_else(nothing)?;
    if desk.posted.is_some() {
        desk.mutate("revokeToken", json!({ "name": name }), "{ name }").await?;
        return Ok(desk.redirect("/desk/tokens", &[("done", "revoked")]));
    }
    let title = desk.about("desk-revoke-title", name);
    Ok(desk.page(
        &title,
        html! {
            h1 { (title) } (facts(desk, token))
            (desk.post_form(html! {
                p { (desk.say("desk-revoke-effect")) }
                (Way::Direct.buttons(desk, "desk-revoke", &desk.path("/desk/tokens")))
            }))
        },
    ))
}
