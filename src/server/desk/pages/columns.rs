//! How the columns of an uploaded table were understood, beside samples, and corrections to that.

use maud::{Markup, html};
use serde_json::{Value, json};

use crate::server::desk::base::{Desk, Json, labels::message_id, widgets::english};

const PARTS: [&str; 3] = ["field", "language", "detail"];

/// Such as "Places › Latitude" for `places.latitude`.
fn field_name(desk: &Desk, field: &str) -> String {
    let by_parts = || Vec::from_iter(field.split('.').map(|part| desk.label("", part))).join(" › ");
    desk.locale.find(&message_id("choice", &["column", field])).unwrap_or_else(by_parts)
}

fn control_name(table: usize, column: usize, part: &str) -> String {
    format!("_column.{table}.{column}.{part}")
}

/// What has been chosen for a part of a column, or else what the job has understood.
fn chosen<'a>(
    desk: &'a Desk,
    (table, index, column): (usize, usize, &'a Value),
    part: &str,
) -> &'a str {
    let name = control_name(table, index, part);
    let posted = desk.posted.iter().flatten().find(|(own, _)| *own == name);
    posted.map_or(column[part].text(), |(_, value)| value.trim())
}

/// The option `columns` for the next run: the earlier corrections, with those that have just been made.
pub fn corrections(desk: &Desk, job: &Value) -> Vec<Value> {
    let mut all = job["options"]["columns"].items().to_vec();
    for (number, table) in job["report"]["tables"].items().iter().enumerate() {
        let id = desk.field(&format!("_id.{number}")).parse::<usize>().ok();
        for (index, column) in table["columns"].items().iter().enumerate() {
            let [field, language, detail] =
                PARTS.map(|part| chosen(desk, (number, index, column), part));
            let is_id = id.map_or(column["isId"].is_true(), |id| id == index);
            if [field, language, detail] == PARTS.map(|part| column[part].text())
                && is_id == column["isId"].is_true()
            {
                continue;
            }
            let known = table["fields"]
                .items()
                .iter()
                .find(|known| known["name"] == field)
                .unwrap_or(&Value::Null);
            let given = |text: &str, flag: &str| {
                json!(Some(text).filter(|text| !text.is_empty() && known[flag].is_true()))
            };
            let header = &column["header"];
            all.retain(|earlier| earlier["header"] != *header);
            all.extend(is_id.then(|| json!({ "header": header, "field": "id" })));
            // A column that is no longer the id is still kept.
            let field =
                if field == "id" && !is_id && column["isId"].is_true() { "extras" } else { field };
            if !(is_id && field == "id") {
                all.push(json!({ "header": header, "field": field, "language": given(language, "takesLanguage"), "detail": given(detail, "takesDetail") }));
            }
        }
    }
    all
}

pub fn show(desk: &Desk, job: &Value) -> Markup {
    let headings =
        ["desk-column", "desk-samples", "desk-read-as", "desk-column-id"].map(|id| desk.say(id));
    html! {
        @for (number, table) in job["report"]["tables"].items().iter().enumerate() {
            h2 { (desk.about("desk-columns-of", table["file"].text())) }
            @for note in table["notes"].items() { p.note { (english(note.text())) } }
            table.diff.mapping {
                thead { tr { @for heading in &headings { th scope="col" { (heading) } } } }
                tbody { @for (index, column) in table["columns"].items().iter().enumerate() {
                    @let header = column["header"].text();
                    tr {
                        th scope="row" dir="auto" { @if header.is_empty() { (index + 1) } @else { (header) } }
                        td { @for sample in column["samples"].items() { span.sample dir="auto" { (sample.text()) } } }
                        td { (controls(desk, table, (number, index, column))) }
                        td { label { input type="radio" name={ "_id." (number) } value=(index) checked[column["isId"].is_true()]; span.wide-unseen { " " (headings[3]) } span.unseen { ": " (header) } } }
                    }
                } }
            }
        }
    }
}

fn controls(
    desk: &Desk,
    table: &Value,
    place @ (number, index, column): (usize, usize, &Value),
) -> Markup {
    let [field, language, detail] =
        PARTS.map(|part| (control_name(number, index, part), chosen(desk, place, part)));
    let label = |message| format!("{}: {}", desk.say(message), column["header"].text());
    let mut options = Vec::from_iter(
        table["fields"].items().iter().map(|one| (field_name(desk, one["name"].text()), one)),
    );
    options.sort_by(|a, b| a.0.cmp(&b.0));
    let details = options
        .iter()
        .find(|(_, one)| one["name"] == field.1)
        .map_or(&[][..], |(_, one)| one["details"].items());
    let list = (!details.is_empty()).then(|| format!("{}-terms", detail.0));
    html! {
        div.column {
            select name=(field.0) aria-label=(label("desk-read-as")) {
                @if !options.iter().any(|(_, one)| one["name"] == field.1) { option value=(field.1) selected { (field_name(desk, field.1)) } }
                @for (words, one) in &options {
                    option value=(one["name"].text()) selected[one["name"] == field.1] data-language[one["takesLanguage"].is_true()] data-detail[one["takesDetail"].is_true()] { (words) }
                }
            }
            input.language type="text" name=(language.0) value=(language.1) aria-label=(label("facet-language")) placeholder=(desk.say("facet-language"));
            input.detail type="text" name=(detail.0) value=(detail.1) list=[&list] aria-label=(label("desk-column-detail")) placeholder=(desk.say("desk-column-detail"));
            @if let Some(id) = list { datalist id=(id) { @for term in details { option value=(term.text()) {} } } }
        }
    }
}
