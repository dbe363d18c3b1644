//! An entity's summary: what it says, what it lacks, what it holds, and what can be done with it.

use axum::{http::header::CONTENT_DISPOSITION, response::Response};
use fonds_entity::Kind;
use maud::{Markup, html};
use serde_json::json;

use super::{create, doi, editor::COMMON, inherited, subject::Subject};
use crate::{
    catalog::{Result, Role},
    formats::ExportFormat,
    server::{
        desk::{
            base::{Desk, Json, widgets::Start},
            form::{Form, values},
        },
        downloads::export,
    },
};

/// The field of each list that a kind owns, with its heading and the kind of its items.
fn lists(kind: Kind) -> &'static [(&'static str, &'static str, Kind)] {
    const COLLECTIONS: (&str, &str, Kind) =
        ("ownedCollections", "list-collections", Kind::Collection);
    match kind {
        Kind::UmbrellaProject => &[("projects", "list-projects", Kind::Project), COLLECTIONS],
        Kind::Project => &[("datasets", "list-datasets", Kind::Dataset), COLLECTIONS],
        Kind::Dataset => &[("records", "list-records", Kind::Record)],
        Kind::Collection | Kind::Record | Kind::Person | Kind::Organization => &[],
    }
}

pub async fn show(desk: &Desk) -> Result<Response> {
    let subject = Subject::of(desk).await?;
    let contents = contents(desk, &subject).await?;
    let mut fields = Vec::from_iter(
        subject.entity["asPatch"]
            .as_object()
            .into_iter()
            .flatten()
            .map(|(name, value)| (name.as_str(), value)),
    );
    fields.retain(|(name, _)| *name != "capabilities");
    fields.sort_by_key(|(name, _)| {
        COMMON
            .iter()
            .position(|common| common == name)
            .unwrap_or(COMMON.len() + usize::from(*name == "extras"))
    });
    let (names, lacks) =
        (values::names_in(desk, fields.clone()).await?, subject.lacks(desk).await?);
    let mut form = Form::default();
    inherited::note(desk, &mut form, "", &subject, false).await?;
    let doi = doi::section(desk, &subject).await?;
    let tombstone = &subject.entity["tombstone"];
    Ok(subject.page(desk, "desk-tab-summary", html! {
        div.landing {
            div {
                @if !tombstone.is_null() {
                    section.notice { h2 { (desk.phrase("tombstone-date").with("date", desk.moment(&tombstone["date"]))) } p dir="auto" { (tombstone["reason"].text()) } }
                }
                (lacks.unwrap_or_default())
                (contents)
                section {
                    h2 { (desk.say("desk-fields")) }
                    dl.summary {
                        dt { (desk.label("", "id")) } dd { code { (subject.id) } }
                        @for (name, value) in fields { dt { (desk.label("", name)) } dd { (values::show(desk, &names, name, value)) @if name == "accessRights" && let Some(note) = form.notes.get(".accessRights") { p.note { (note) } } } }
                    }
                }
            }
            aside aria-label=(desk.say("desk-actions")) { (actions(desk, &subject)) (doi) }
        }
    }))
}

pub async fn contents(desk: &Desk, subject: &Subject) -> Result<Markup> {
    let mut all = Vec::new();
    for list in lists(subject.kind) {
        all.push(content(desk, subject, list).await?);
    }
    Ok(html! { @for list in all { (list) } })
}

async fn content(
    desk: &Desk,
    subject: &Subject,
    &(field, heading, kind): &(&str, &str, Kind),
) -> Result<Markup> {
    let query = format!(
        "query ($id: ID!, $WINDOW) {{ entity(id: $id) {{ ... on {:?} {{ list: {field}(WINDOW) {{ totalCount pageInfo {{ ...Paging }} nodes {{ ...Entry }} }} }} }} }}",
        subject.kind
    );
    let answer =
        desk.ask(&query, desk.window(field, Start::First, json!({ "id": subject.id }))).await?;
    let list = &answer["entity"]["list"];
    Ok(html! {
        section {
            div.heading {
                h2 { (desk.say(heading)) " " span.count { (desk.locale.number(list["totalCount"].number())) } }
                @if subject.can("canPropose") { a href=(desk.url("/desk/new", &[("kind", kind.code()), ("owner", &subject.id)])) { "+ " (desk.say(create::title(kind))) } }
            }
            (desk.list(list["nodes"].items(), |entry| desk.link_to(entry)))
            (desk.pager(field, Start::First, list, heading))
        }
    })
}

fn actions(desk: &Desk, subject: &Subject) -> Markup {
    let (kind, id, may) = (subject.kind, subject.id.as_str(), subject.can("canPropose"));
    let (is_draft, is_editor) = (subject.is("DRAFT"), may && desk.has(Role::Editor));
    let has_records = matches!(kind, Kind::Project | Kind::Dataset | Kind::Collection)
        && !subject.is("TOMBSTONE");
    let of = |path| subject.url(desk, path);
    let links = [
        (may && is_draft, subject.publish_url(desk), "desk-publish"),
        (
            may && !kind.is_agent() && kind != Kind::UmbrellaProject && !subject.has_fixed_fields(),
            of("/desk/embargo"),
            "desk-embargo",
        ),
        (may && kind == Kind::Record, of("/desk/move"), "desk-move"),
        (
            may && kind == Kind::Dataset,
            desk.url("/desk/import", &[("dataset", id)]),
            "desk-import-here",
        ),
        (
            may && has_records,
            desk.url("/desk/bulk", &[(&format!("filter.{}", kind.code()), id)]),
            "desk-bulk-here",
        ),
        (
            !subject.must_propose()
                && kind == Kind::Collection
                && subject.is("ACTIVE")
                && !subject.entity["isFrozen"].is_true(),
            of("/desk/freeze"),
            "desk-freeze",
        ),
        (is_editor && kind.is_agent(), desk.url("/desk/merge", &[("one", id)]), "desk-merge-with"),
        (
            is_editor && kind == Kind::Project,
            desk.url("/desk/incomplete", &[("filter.project", id)]),
            "desk-incomplete-here",
        ),
        (
            is_editor && kind == Kind::Project,
            desk.url("/desk/names", &[("project", id)]),
            "desk-names",
        ),
        (
            is_editor && kind == Kind::Project,
            desk.url("/desk/batches", &[("filter.project", id)]),
            "desk-batches-here",
        ),
        (may && subject.is("ACTIVE"), of("/desk/withdraw"), "desk-withdraw"),
        (subject.can("canDelete"), of("/desk/delete"), "desk-delete"),
    ];
    let links = Vec::from_iter(links.into_iter().filter(|(is_offered, ..)| *is_offered));
    html! {
        section { h2 { (desk.phrase("landing-version").with("version", subject.entity["version"].number())) } p.meta { (desk.moment(&subject.entity["updatedAt"])) } }
        @if !links.is_empty() {
            section { h2 { (desk.say("desk-actions")) } ul.actions { @for (_, url, name) in links { li { a href=(url) { (desk.say(name)) } } } } }
        }
        @if has_records && !is_draft {
            section {
                h2 { (desk.say("desk-download")) }
                p { @for (format, name) in [(ExportFormat::Workbook.name(), "Excel"), (ExportFormat::CSV.name(), "CSV")] {
                    a.button href=(desk.url("/desk/download", &[("id", id), ("format", format)])) { (name) } " "
                } }
                p.meta { (desk.say("desk-download-help")) }
            }
        }
    }
}

pub async fn download(desk: &Desk) -> Result<Response> {
    let mut response = export::download(
        &desk.app,
        &desk.reader.caller,
        desk.given("format"),
        desk.given("id"),
        desk.site.clone(),
    )
    .await?;
    if let Some(disposition) = response.headers_mut().get_mut(CONTENT_DISPOSITION)
        && let Ok(saved) = String::from_utf8_lossy(disposition.as_bytes())
            .replacen("inline", "attachment", 1)
            .parse()
    {
        *disposition = saved;
    }
    Ok(response)
}
