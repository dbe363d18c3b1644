//! The forms that change an entity's fields: all of them, its embargo, and a visitor's suggestion.

use axum::response::Response;
use fonds_entity::Kind;
use maud::html;
use serde_json::{Map, Value, json};

use super::{
    editor::{COMMON, Update, Way, apply_profile, fields_of, prefill_amendment},
    inherited,
    subject::Subject,
};
use crate::{
    catalog::{Result, Role},
    server::{
        desk::{
            base::{Desk, Json},
            form::{Field, Form, nest},
        },
        web::layout::nothing,
    },
};

/// What describes an entity. Its rights and links are not for visitors to correct.
const SUGGESTED: [&str; 12] = [
    "name",
    "title",
    "label",
    "givenNames",
    "familyNames",
    "description",
    "dating",
    "dateCreated",
    "places",
    "keywords",
    "provenance",
    "jobTitles",
];

/// The fields of a patch that are lists of other entities. One that is longer than this page is left out of the form.
const LISTS: &str = "query ($id: ID!) { entity(id: $id) {
    ... on Project { umbrellaProject { entityId } collections(first: 200) { pageInfo { hasNextPage } nodes { entityId } } }
    ... on UmbrellaProject {
        collections(first: 200) { pageInfo { hasNextPage } nodes { entityId } }
        projects(first: 200) { pageInfo { hasNextPage } nodes { entityId } }
    }
} }";

pub async fn show(desk: &Desk) -> Result<Response> {
    let subject = Subject::of(desk).await?;
    subject.check_editable()?;
    let mut update = Update::of(desk, &subject);
    if let Some(facility) = subject.facility().filter(|_| update.way == Way::Either) {
        return edit_facility(desk, &subject, facility).await;
    }
    let mut fields = fields_of(subject.kind, "Patch", "patch")?;
    if matches!(subject.kind, Kind::Project | Kind::UmbrellaProject) {
        add_lists(desk, &subject, &mut fields, &mut update.stored).await?;
    }
    if subject.kind == Kind::Dataset
        && desk.has(Role::Admin)
        && !subject.entity["asPatch"]["accessRestriction"].is_null()
    {
        fields.extend(Field::arguments("updateDataset", &["overrideReason"])?);
    }
    let mut form = Form::showing(fields, update.stored.clone());
    prefill_amendment(desk, &mut form, "patch").await?;
    let is_sent = form.receive(desk).await?;
    let fixes_fields = form.value("patch.capabilities")["propertiesAreMutable"] == false;
    let is_confirmed = !fixes_fields || desk.field("_for-good") == "true";
    if is_sent && !is_confirmed {
        form.fault("", html! { (desk.say("desk-for-good-asked")) });
    }
    if is_sent
        && is_confirmed
        && let Some(done) = update.save(desk, &subject, &mut form, Form::changes).await?
    {
        return Ok(done);
    }
    apply_profile(desk, &mut form, "patch", subject.kind, json!({ "of": subject.id })).await?;
    inherited::note(desk, &mut form, "patch", &subject, false).await?;
    form.answer(subject.page(
        desk,
        "desk-edit",
        desk.post_form(html! {
            (form.head(desk))
            (form.controls_folded(desk, "patch", &COMMON))
            (form.controls_folded(desk, "overrideReason", &["overrideReason"]))
            @if fixes_fields {
                div.field.switch {
                    input #_for-good type="checkbox" name="_for-good" value="true" checked[is_confirmed];
                    label for="_for-good" { (desk.say("desk-for-good")) }
                }
            }
            (update.way.buttons(desk, "desk-save", &desk.entity_url(&subject.id)))
        }),
    ))
}

async fn add_lists(
    desk: &Desk,
    subject: &Subject,
    fields: &mut Vec<(String, Field)>,
    stored: &mut Map<String, Value>,
) -> Result<()> {
    let answer = desk.ask(LISTS, json!({ "id": subject.id })).await?;
    for (name, list) in answer["entity"].as_object().into_iter().flatten() {
        let path = format!("patch.{name}");
        if list["pageInfo"]["hasNextPage"].is_true() {
            fields.retain(|(own, _)| *own != path);
        }
        let ids = list["nodes"]
            .as_array()
            .map(|nodes| nodes.iter().map(|node| node["entityId"].clone()).collect());
        stored.insert(path, ids.unwrap_or_else(|| list["entityId"].clone()));
    }
    Ok(())
}

/// The arguments of a facility's mutations, each with its kind, its heading and the fields that come first.
pub const FACILITY_PARTS: [(&str, Kind, &str, &[&str]); 2] = [
    ("organization", Kind::Organization, "fact-institution", &["name", "address", "url"]),
    (
        "collection",
        Kind::Collection,
        "desk-facility-collection",
        &["name", "description", "measurements", "disciplines"],
    ),
];

pub fn facility_fields() -> Result<Vec<(String, Field)>> {
    let parts = FACILITY_PARTS.map(|(prefix, kind, ..)| fields_of(kind, "Patch", prefix));
    Ok(parts.into_iter().collect::<Result<Vec<_>>>()?.concat())
}

pub async fn facility_controls(desk: &Desk, form: &mut Form) -> Result<maud::Markup> {
    for (prefix, kind, ..) in FACILITY_PARTS {
        apply_profile(desk, form, prefix, kind, json!({ "profile": "dissco-record" })).await?;
    }
    Ok(
        html! { @for (prefix, _, heading, first) in FACILITY_PARTS { h2 { (desk.say(heading)) } (form.controls_folded(desk, prefix, first)) } },
    )
}

async fn edit_facility(desk: &Desk, subject: &Subject, facility: &Value) -> Result<Response> {
    let mut stored = subject.values("collection");
    stored.extend(
        Subject::load(desk, facility["organization"]["entityId"].text())
            .await?
            .values("organization"),
    );
    let arguments = json!({ "ror": facility["ror"], "expectedVersion": subject.entity["version"] });
    let mut form = Form::showing(facility_fields()?, stored.clone());
    let update =
        Update { mutation: "updateFacility".to_owned(), arguments, stored, way: Way::Direct };
    if form.receive(desk).await?
        && let Some(done) = update.save(desk, subject, &mut form, Form::changes).await?
    {
        return Ok(done);
    }
    let controls = facility_controls(desk, &mut form).await?;
    form.answer(subject.page(desk, "desk-edit", desk.post_form(html! {
        (form.head(desk)) (controls) (update.way.buttons(desk, "desk-save", &desk.entity_url(&subject.id)))
    })))
}

pub async fn embargo(desk: &Desk) -> Result<Response> {
    let subject = Subject::of(desk).await?;
    subject.check_editable()?;
    let update = Update::of(desk, &subject);
    let fields = Field::some_of(
        &format!("{:?}Patch", subject.kind),
        "patch",
        &["accessRights", "embargoUntil"],
    )?;
    let mut form = Form::showing(fields, update.stored.clone());
    form.prefill("patch.accessRights", &json!("EMBARGOED"));
    let is_sent = form.receive(desk).await?;
    let (end, today) =
        (form.value("patch.embargoUntil"), desk.app.catalog.now().strftime("%F").to_string());
    let is_over = form.value("patch.accessRights") == "EMBARGOED"
        && end.as_str().is_some_and(|end| *end <= *today);
    if is_sent && is_over {
        form.fault("patch.embargoUntil", html! { (desk.say("desk-embargo-over")) });
    }
    if is_sent
        && !is_over
        && let Some(done) = update.save(desk, &subject, &mut form, Form::changes).await?
    {
        return Ok(done);
    }
    inherited::note(desk, &mut form, "patch", &subject, false).await?;
    let effect = match subject.kind {
        Kind::Project => "desk-embargo-project",
        _ => "desk-embargo-other",
    };
    form.answer(subject.page(
        desk,
        "desk-embargo",
        desk.post_form(html! {
            (form.head(desk)) p { (desk.say(effect)) } (form.controls(desk))
            (update.way.buttons(desk, "desk-save", &desk.entity_url(&subject.id)))
        }),
    ))
}

pub async fn suggest(desk: &Desk) -> Result<Response> {
    desk.app.catalog.takes_suggestions().then_some(()).ok_or_else(nothing)?;
    let subject = Subject::of(desk).await?;
    (!subject.is("TOMBSTONE")).then_some(()).ok_or_else(nothing)?;
    let (title, landing) =
        (desk.about("desk-correction-of", subject.name()), desk.page_of(&subject.id));
    let back = html! { a href=(landing) { (desk.say("desk-back-to-page")) } };
    if desk.parameter("done").is_some() {
        return Ok(desk.page(&title, html! { h1 dir="auto" { (title) } p { (back) } }));
    }
    let mut form = Form::showing(
        Field::some_of(&format!("{:?}Patch", subject.kind), "patch", &SUGGESTED)?,
        subject.values("patch"),
    );
    if form.receive(desk).await? {
        let edit = json!({ format!("update{:?}", subject.kind): nest(json!({ "id": subject.id }), form.changes()) });
        let reason = Some(desk.field("_title").trim()).filter(|reason| !reason.is_empty());
        if form.changes().is_empty() {
            form.fault("", html! { (desk.say("desk-suggest-nothing")) });
        } else {
            match desk
                .mutate(
                    "propose",
                    json!({ "title": reason.unwrap_or(&title), "edits": [edit] }),
                    "{ id }",
                )
                .await
            {
                Ok(_) => {
                    return Ok(desk
                        .redirect("/desk/suggest", &[("id", &subject.id), ("done", "suggested")]));
                }
                Err(error) => form.refuse(desk, error),
            }
        }
    }
    form.answer(desk.page(
        &title,
        html! {
            h1 dir="auto" { (title) }
            p.lead { (desk.say("desk-suggest-lead")) }
            (desk.post_form(html! {
                (form.head(desk)) (form.controls(desk))
                div.field {
                    label for="_title" { (desk.say("desk-suggest-reason")) }
                    input #_title type="text" name="_title" value=(desk.field("_title")) dir="auto";
                }
                p.buttons.last { button.primary { (desk.say("desk-suggest-send")) } (back) }
            }))
        },
    ))
}
