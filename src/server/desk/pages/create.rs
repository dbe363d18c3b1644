//! Creating an entity of any kind, or a facility.

use axum::response::Response;
use fonds_entity::Kind;
use maud::html;
use serde_json::{Value, json};

use super::{
    edit::{facility_controls, facility_fields},
    editor::{COMMON, Way, amendable, apply_profile, fields_of, prefill_amendment},
    inherited,
    subject::Subject,
};
use crate::{
    catalog::{Result, Role},
    graphql::registry,
    server::{
        desk::{
            base::{Desk, Json},
            form::{Field, Form, nest, values},
        },
        web::words::kind_name,
    },
};

/// The fields of an input that can say where a new entity goes.
const OWNERS: [&str; 4] = ["dataset", "parent", "project", "umbrellaProject"];

pub fn title(kind: Kind) -> &'static str {
    match kind {
        Kind::UmbrellaProject => "desk-new-umbrella-project",
        Kind::Project => "desk-new-project",
        Kind::Dataset => "desk-new-dataset",
        Kind::Collection => "desk-new-collection",
        Kind::Record => "desk-new-record",
        Kind::Person => "desk-new-person",
        Kind::Organization => "desk-new-organization",
    }
}

pub async fn show(desk: &Desk) -> Result<Response> {
    match Value::from(desk.given("kind")).kind() {
        Some(kind) => create(desk, kind).await,
        None if desk.given("kind") == "facility" => register_facility(desk).await,
        None => choose_kind(desk),
    }
}

fn choose_kind(desk: &Desk) -> Result<Response> {
    let (types, is_bound) = (&registry()?.types, desk.reader.caller.projects().is_some());
    let described = |kind: Kind| match types.get("Kind") {
        Some(async_graphql::registry::MetaType::Enum { enum_values, .. }) => enum_values
            .values()
            .find(|value| Value::from(&*value.name).kind() == Some(kind))?
            .description
            .as_deref(),
        _ => None,
    };
    Ok(desk.titled("desk-new-title", html! {
        ul.choices {
            @for kind in Kind::ALL.into_iter().filter(|kind| !is_bound || !matches!(kind, Kind::Project | Kind::UmbrellaProject)) {
                li { a href=(desk.url("/desk/new", &[("kind", kind.code())])) { (kind_name(desk.locale, kind)) }
                    @if !kind.is_agent() { span.meta { (desk.help(described(kind).unwrap_or_default())) } } }
            }
            @if desk.has(Role::Editor) && !is_bound {
                li { a href=(desk.url("/desk/new", &[("kind", "facility")])) { (desk.say("desk-facility")) }
                    span.meta { (desk.say("desk-facility-about")) } }
            }
        }
    }))
}

fn owner_path(owner: Kind) -> String {
    format!("input.{}", if owner == Kind::Collection { "parent" } else { owner.code() })
}

async fn create(desk: &Desk, kind: Kind) -> Result<Response> {
    let mut fields = fields_of(kind, "Input", "input")?;
    // Members have a page of their own.
    fields.retain(|(_, field)| field.name != "members");
    let mut form = Form::new(fields);
    let edits = prefill_amendment(desk, &mut form, "input").await?;
    let amended = amendable(&edits).unwrap_or(&Value::Null);
    let proposed = |name| values::proposed(amended, name).as_str();
    let holder =
        edits.iter().find(|edit| !edit["isNew"].is_true()).map(|edit| edit["entityId"].text());
    form.prefill("input.id", &amended["entityId"]);
    if let Some(id) = desk.parameter("owner").or(holder).or(proposed("owner")) {
        form.prefill(&owner_path(Subject::load(desk, id).await?.kind), &json!(id));
    }
    let is_sent = form.receive(desk).await?;
    let owner =
        match OWNERS.iter().map(|name| form.value(&format!("input.{name}"))).find(Value::is_string)
        {
            Some(id) if !kind.is_agent() && kind != Kind::Project => {
                Subject::load(desk, id.text()).await.ok()
            }
            _ => None,
        };
    let way =
        Way::of(desk, !desk.has(Role::Editor) || owner.as_ref().is_some_and(Subject::must_propose));
    let publishes = way == Way::Proposal
        && if desk.posted.is_some() {
            desk.field("_publish") == "true"
        } else {
            proposed("lifecycle") != Some("draft")
        };
    if is_sent {
        let (mutation, arguments) = (
            format!("create{kind:?}"),
            nest(json!({ "input": {}, "publish": publishes }), form.changes()),
        );
        let outcome = match way.proposes(desk) {
            true => desk.propose(&mutation, arguments, desk.say(title(kind))).await,
            false => desk
                .mutate(&mutation, arguments, "{ entityId }")
                .await
                .map(|made| created(desk, &made)),
        };
        match outcome {
            Ok(done) => return Ok(done),
            Err(error) => form.refuse(desk, error),
        }
    }
    let of = owner.as_ref().filter(|owner| owner.kind != kind).map(|owner| &owner.id);
    apply_profile(desk, &mut form, "input", kind, json!({ "of": of })).await?;
    if let Some(owner) = owner.as_ref().filter(|owner| owner.kind != kind) {
        inherited::note(desk, &mut form, "input", owner, true).await?;
    }
    let action =
        if way == Way::Proposal || kind.is_agent() { "desk-save" } else { "desk-save-draft" };
    form.answer(desk.titled(title(kind), desk.post_form(html! {
        (form.head(desk))
        @if kind.is_agent() && way != Way::Proposal { p { (desk.say("desk-agents-public")) } }
        (form.controls_folded(desk, "input", &COMMON))
        @if way == Way::Proposal && !kind.is_agent() {
            div.field.switch {
                input #_publish type="checkbox" name="_publish" value="true" checked[publishes];
                label for="_publish" { (desk.say("desk-publish-accepted")) }
            }
        }
        (way.buttons(desk, action, &owner.map_or_else(|| desk.path("/desk"), |owner| desk.entity_url(&owner.id))))
    })))
}

fn created(desk: &Desk, entity: &Value) -> Response {
    desk.redirect("/desk/entity", &[("id", entity["entityId"].text()), ("done", "created")])
}

async fn register_facility(desk: &Desk) -> Result<Response> {
    let mut form =
        Form::new([Field::arguments("registerFacility", &["ror"])?, facility_fields()?].concat());
    if form.receive(desk).await? {
        let arguments = nest(json!({ "organization": {}, "collection": {} }), form.changes());
        match desk.mutate("registerFacility", arguments, "{ collection { entityId } }").await {
            Ok(facility) => return Ok(created(desk, &facility["collection"])),
            Err(error) => form.refuse(desk, error),
        }
    }
    let controls = facility_controls(desk, &mut form).await?;
    form.answer(desk.titled(
        "desk-new-facility",
        desk.post_form(html! {
            (form.head(desk)) (form.controls_folded(desk, "ror", &[])) (controls)
            (Way::Direct.buttons(desk, "desk-save-draft", &desk.path("/desk")))
        }),
    ))
}
