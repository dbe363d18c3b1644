//! Selects records, and changes one field in all of them after a preview.

use axum::response::Response;
use fonds_entity::Kind;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::editor::{Way, apply_profile, fields_of};
use crate::{
    catalog::Result,
    formats::sha256,
    server::desk::{
        base::{
            Desk, Json,
            widgets::{Start, english},
        },
        form::{
            Field, Form, nest,
            values::{self, Change},
        },
    },
};

const FILTERS: [&str; 10] = [
    "text",
    "project",
    "dataset",
    "collection",
    "agent",
    "keyword",
    "typeOfData",
    "lifecycle",
    "dateFrom",
    "dateUntil",
];

/// Each record has its own.
const UNIQUE: [&str; 4] = ["pid", "sourceVersion", "extras", "file"];

const QUERY: &str = "query ($filter: RecordFilter, $WINDOW) { records(filter: $filter, WINDOW) {
    totalCount pageInfo { ...Paging } nodes { ...Entry asPatch permissions { canUpdate } } } }";

pub async fn show(desk: &Desk) -> Result<Response> {
    let mut filters = Form::new(Field::some_of("RecordFilter", "filter", &FILTERS)?);
    filters.receive_query(desk).await?;
    let selection = nest(json!({}), filters.changes());
    let found = match selection.get("filter") {
        Some(_) => Some(desk.ask(QUERY, desk.window("", Start::First, selection.clone())).await),
        None => None,
    };
    let mut fields = fields_of(Kind::Record, "Patch", "patch")?;
    fields.retain(|(_, field)| !UNIQUE.contains(&field.name));
    if let (Some(Ok(found)), Some(field)) =
        (&found, fields.iter().find(|(_, field)| field.name == desk.given("field")))
    {
        return change(desk, selection, &found["records"], field.clone()).await;
    }
    Ok(desk.titled(
        "desk-bulk-title",
        html! {
            p.lead { (desk.say("desk-bulk-about")) }
            (filters.filters(desk, "/desk/bulk"))
            @match found {
                Some(Ok(found)) => (selected(desk, &found["records"], &fields)),
                Some(Err(error)) => div.faults role="alert" { p { (english(&error.to_string())) } },
                None => {},
            }
        },
    ))
}

fn count_in_words(desk: &Desk, records: &Value) -> Markup {
    html! { (desk.phrase("desk-selected").count(records["totalCount"].number())) }
}

fn selected(desk: &Desk, records: &Value, fields: &[(String, Field)]) -> Markup {
    let mut options = Vec::from_iter(
        fields.iter().map(|(_, field)| (desk.label(field.owner, field.name), field.name)),
    );
    options.sort();
    html! {
        h2 { (count_in_words(desk, records)) }
        @if !records["nodes"].items().is_empty() {
            form.filters action=(desk.path("/desk/bulk")) {
                    @for (name, value) in desk.query.iter().filter(|(name, value)| name.starts_with("filter.") && !value.is_empty()) { input type="hidden" name=(name) value=(value); }
                    div.field {
                        label for="field" { (desk.say("desk-bulk-field")) }
                        select #field name="field" { @for (label, name) in options { option value=(name) { (label) } } }
                    }
                    p.buttons { button.primary { (desk.say("desk-go-on")) } }
            }
            (desk.list(records["nodes"].items(), |record| desk.link_to(record)))
            (desk.pager("", Start::First, records, "list-records"))
        }
    }
}

async fn change(
    desk: &Desk,
    selection: Value,
    records: &Value,
    (path, field): (String, Field),
) -> Result<Response> {
    let (mut form, shown) = (Form::new(vec![(path.clone(), field)]), records["nodes"].items());
    let is_sent = form.receive(desk).await?;
    let (value, label) = (form.value(&path), desk.label(field.owner, field.name));
    let way =
        Way::of(desk, !shown.iter().all(|record| record["permissions"]["canUpdate"].is_true()));
    // Nothing is applied but the very value that has been previewed, and to as many records.
    let previewed = sha256(json!([value, records["totalCount"]]).to_string());
    if is_sent && desk.field("_previewed") == previewed && desk.field("_do") != "preview" {
        let note = desk.about("desk-bulk-note", &label);
        let arguments = nest(
            selection.clone(),
            [(path.clone(), value.clone()), ("note".to_owned(), json!(note))],
        );
        let outcome = match way.proposes(desk) {
            true => desk.propose("updateRecordsWhere", arguments, note).await,
            false => {
                desk.mutate("updateRecordsWhere", arguments, "{ id }").await.map(
                    |batch| match batch["id"].as_str() {
                        Some(id) => desk.redirect("/desk/batch", &[("id", id), ("done", "saved")]),
                        None => desk.redirect("/desk", &[("done", "unchanged")]),
                    },
                )
            }
        };
        match outcome {
            Ok(done) => return Ok(done),
            Err(error) => form.refuse(desk, error),
        }
    }
    apply_profile(
        desk,
        &mut form,
        "patch",
        Kind::Record,
        json!({ "of": records["nodes"][0]["entityId"] }),
    )
    .await?;
    let sides = shown.iter().map(|record| &record["asPatch"][field.name]).chain([&value]);
    let names =
        values::names_in(desk, Vec::from_iter(sides.map(|side| (field.name, side)))).await?;
    let row = |record| Change {
        field: field.name,
        heading: Some(desk.link_to(record)),
        before: &record["asPatch"][field.name],
        after: &value,
    };
    let back = desk.varied(|name, _| name != "field", &[]);
    form.answer(desk.titled("desk-bulk-title", desk.post_form(html! {
        (form.head(desk))
        p { a href=(back) { (count_in_words(desk, records)) } ". " (desk.say("desk-bulk-replaces")) }
        (form.controls(desk))
        p.buttons { button.primary[!is_sent] name="_do" value="preview" { (desk.say("desk-preview")) } }
        @if is_sent {
            input type="hidden" name="_previewed" value=(previewed);
            h2 { (desk.say("desk-preview")) }
            (values::table(desk, &names, shown.iter().map(row).collect()))
            @if records["pageInfo"]["hasNextPage"].is_true() { p { (desk.phrase("desk-and-more").count(records["totalCount"].number() - shown.len() as i64)) } }
            (way.buttons(desk, "desk-bulk-apply", &back))
        }
    })))
}
