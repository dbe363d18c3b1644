//! Builds the rule of a collection, with a preview of what it selects.

use axum::response::Response;
use fonds_entity::Kind;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{
    editor::{Update, prefill_amendment},
    subject::Subject,
};
use crate::{
    catalog::Result,
    server::{
        desk::{
            base::{Desk, Json, widgets::english},
            form::{Field, Form},
        },
        web::layout::nothing,
    },
};

const RULE: &str = "patch.rule";

/// What rules most often test. Any other JSONPath can be typed.
const KEYS: [&str; 10] = [
    "$.typeOfData",
    "$.keywords[*].*",
    "$.label.*",
    "$.places[*].name",
    "$.languages[*].*",
    "$.license.license.url",
    "$.rights",
    "$.publisher",
    "$.dataset",
    "$.project",
];

pub async fn show(desk: &Desk) -> Result<Response> {
    let subject = Subject::of(desk).await?;
    (subject.kind == Kind::Collection).then_some(()).ok_or_else(nothing)?;
    subject.check_editable()?;
    let update = Update::of(desk, &subject);
    let mut form = Form::showing(
        Field::some_of("CollectionPatch", "patch", &["rule"])?,
        update.stored.clone(),
    );
    prefill_amendment(desk, &mut form, "patch").await?;
    let (is_sent, wants_preview) = (form.receive(desk).await?, desk.field("_do") == "preview");
    let changes =
        |form: &Form| form.changes().into_iter().map(|(path, rule)| (path, tidied(rule))).collect();
    let lacks_test = update.stored.get(RULE).is_none()
        && form.value(RULE).is_object()
        && tidied(form.value(RULE)).is_null();
    if is_sent && !wants_preview && lacks_test {
        form.fault(&format!("{RULE}.type"), html! { (desk.say("desk-missing")) });
    }
    if is_sent
        && !wants_preview
        && !lacks_test
        && let Some(done) = update.save(desk, &subject, &mut form, changes).await?
    {
        return Ok(done);
    }
    form.vocabularies.insert(format!("{RULE}.key"), KEYS.map(str::to_owned).into());
    let preview = if wants_preview {
        preview(desk, tidied(form.value(RULE))).await
    } else {
        html! {}
    };
    form.answer(subject.page(desk, "rule-heading", desk.post_form(html! {
        (form.head(desk))
        p { (desk.say("desk-rule-about")) }
        div.rule { (form.controls(desk)) }
        p.buttons { button name="_do" value="preview" data-live="selected" { (desk.say("desk-rule-preview")) } }
        div #selected aria-live="polite" { (preview) }
        (update.way.buttons(desk, "desk-save", &desk.entity_url(&subject.id)))
    })))
}

/// Without the parts that the form hides for its type.
fn tidied(mut rule: Value) -> Value {
    let unused: &[&str] = match rule["type"].text() {
        "" => return Value::Null,
        "EQUALS" => &["values", "predicates"],
        "IN" => &["value", "predicates"],
        "AND" | "OR" => &["key", "value", "values"],
        _ => &[],
    };
    rule.as_object_mut()
        .into_iter()
        .for_each(|parts| parts.retain(|name, _| !unused.contains(&name.as_str())));
    for inner in rule
        .get_mut("predicates")
        .and_then(Value::as_array_mut)
        .into_iter()
        .flatten()
        .filter(|inner| inner["type"].is_string())
    {
        *inner = tidied(inner.take());
    }
    rule
}

async fn preview(desk: &Desk, rule: Value) -> Markup {
    if rule.is_null() {
        return html! {};
    }
    let query = "query ($rule: RuleInput!) { previewRule(rule: $rule, first: 10) { totalCount nodes { ...Entry } } }";
    match desk.ask(query, json!({ "rule": rule })).await {
        Ok(answer) => {
            let (count, records) = (
                answer["previewRule"]["totalCount"].number(),
                answer["previewRule"]["nodes"].items(),
            );
            html! {
                h2 { (desk.phrase("desk-rule-selects").count(count)) }
                @if !records.is_empty() { (desk.list(records, |record| desk.link_to(record))) }
            }
        }
        Err(error) => html! { p.note { (english(&error.to_string())) } },
    }
}
