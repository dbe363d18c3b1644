//! What is done to an entity as a whole. Each page says what will happen, and asks first.

use axum::response::Response;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{editor::Way, subject::Subject};
use crate::{
    catalog::Result,
    server::desk::{
        base::{Desk, Json},
        form::{Field, Form, nest},
    },
};

struct Action {
    mutation: &'static str,
    /// The arguments that the form asks for.
    asks: &'static [&'static str],
    can_be_proposed: bool,
    /// The messages with its name and its effect.
    name: &'static str,
    effect: &'static str,
    /// For the parameter `done`.
    done: &'static str,
}

pub async fn publish(desk: &Desk) -> Result<Response> {
    let effect = "desk-publish-effect";
    run(
        desk,
        Action {
            mutation: "publish",
            asks: &[],
            can_be_proposed: true,
            name: "desk-publish",
            effect,
            done: "published",
        },
    )
    .await
}

pub async fn withdraw(desk: &Desk) -> Result<Response> {
    let effect = "desk-withdraw-effect";
    let asks = &["reason", "relatedPids", "cascade"];
    run(
        desk,
        Action {
            mutation: "tombstone",
            asks,
            can_be_proposed: true,
            name: "desk-withdraw",
            effect,
            done: "withdrawn",
        },
    )
    .await
}

pub async fn delete(desk: &Desk) -> Result<Response> {
    let effect = "desk-delete-effect";
    run(
        desk,
        Action {
            mutation: "delete",
            asks: &["cascade"],
            can_be_proposed: false,
            name: "desk-delete",
            effect,
            done: "deleted",
        },
    )
    .await
}

pub async fn move_record(desk: &Desk) -> Result<Response> {
    let effect = "desk-move-effect";
    run(
        desk,
        Action {
            mutation: "moveRecord",
            asks: &["dataset"],
            can_be_proposed: true,
            name: "desk-move",
            effect,
            done: "saved",
        },
    )
    .await
}

pub async fn freeze(desk: &Desk) -> Result<Response> {
    let effect = "desk-freeze-effect";
    run(
        desk,
        Action {
            mutation: "freezeCollection",
            asks: &["name", "newId"],
            can_be_proposed: false,
            name: "desk-freeze",
            effect,
            done: "frozen",
        },
    )
    .await
}

async fn run(desk: &Desk, action: Action) -> Result<Response> {
    let subject = Subject::of(desk).await?;
    subject.check_editable()?;
    let way =
        if action.can_be_proposed { Way::of(desk, subject.must_propose()) } else { Way::Direct };
    let mut fields = Field::arguments(action.mutation, action.asks)?;
    fields.retain(|(name, _)| name != "cascade" || subject.kind.is_container());
    let mut form = Form::new(fields);
    if form.receive(desk).await? {
        let arguments = nest(
            json!({ "id": subject.id, "expectedVersion": seen_version(desk) }),
            form.changes(),
        );
        let outcome = match way.proposes(desk) {
            true => {
                desk.propose(
                    action.mutation,
                    arguments,
                    format!("{}: {}", desk.say(action.name), subject.name()),
                )
                .await
            }
            false => desk
                .mutate(action.mutation, arguments, "{ id }")
                .await
                .map(|result| after(desk, &subject, &action, &result)),
        };
        match outcome {
            Ok(done) => return Ok(done),
            Err(error) => form.refuse(desk, error),
        }
    }
    let lacks = if action.mutation == "publish" && desk.posted.is_none() {
        subject.lacks(desk).await?
    } else {
        None
    };
    form.answer(subject.page(
        desk,
        action.name,
        desk.post_form(html! {
            (form.head(desk)) (version_field(&subject.entity))
            p { (desk.say(action.effect)) }
            (lacks.unwrap_or_default())
            (form.controls(desk))
            (way.buttons(desk, action.name, &desk.entity_url(&subject.id)))
        }),
    ))
}

fn after(desk: &Desk, subject: &Subject, action: &Action, result: &Value) -> Response {
    let id = match action.mutation {
        "delete" => {
            subject.entity["ancestors"].items().last().map(|owner| owner["entityId"].text())
        }
        _ => Some(result["id"].text()),
    };
    desk.redirect(
        if id.is_some() { "/desk/entity" } else { "/desk" },
        &[("id", id.unwrap_or_default()), ("done", action.done)],
    )
}

/// With this in a form, nothing is done to a version that its user has not seen.
pub fn version_field(shown: &Value) -> Markup {
    html! { input type="hidden" name="_version" value=(shown["version"].number()); }
}

pub fn seen_version(desk: &Desk) -> Option<i32> {
    desk.field("_version").parse().ok()
}
