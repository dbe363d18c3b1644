//! Shows the values of fields for reading, and changes as before and after.

use fonds_entity::values::LangString;
use maud::{Markup, html};
use serde_json::Value;

use super::{Names, convert::entries};
use crate::{
    catalog::Result,
    graphql::registry,
    server::desk::base::{Desk, Json},
};

/// A longer list shows how many more it has.
const MOST_ITEMS: usize = 100;

/// Whether some input type has a field of this name whose type passes the test.
fn has_type(name: &str, test: impl Fn(&str, &async_graphql::registry::Registry) -> bool) -> bool {
    use async_graphql::registry::{MetaType, MetaTypeName};
    registry().is_ok_and(|registry| {
        registry.types.iter().any(|(owner, one)| match one {
            MetaType::InputObject { input_fields, .. } if !owner.ends_with("Filter") => {
                input_fields
                    .get(name)
                    .is_some_and(|field| test(MetaTypeName::concrete_typename(&field.ty), registry))
            }
            _ => false,
        })
    })
}

fn is_reference(name: &str) -> bool {
    name == "owner" || has_type(name, |type_name, _| type_name == "ID")
}

fn is_choice(name: &str, text: &str) -> bool {
    use async_graphql::registry::MetaType;
    let letters = |text: &str| text.replace(['_', '-', ' '], "").to_lowercase();
    name == "lifecycle"
        || has_type(
            name,
            |type_name, registry| matches!(registry.types.get(type_name), Some(MetaType::Enum { enum_values, .. }) if enum_values.keys().any(|value| letters(value) == letters(text))),
        )
}

fn is_empty(value: &Value) -> bool {
    value.is_null() || value.as_array().is_some_and(Vec::is_empty)
}

/// Whether two values differ only in the parts that they leave empty.
pub fn is_alike(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Array(one), Value::Array(other)) => {
            one.len() == other.len()
                && one.iter().zip(other).all(|(one, other)| is_alike(one, other))
        }
        (Value::Object(_), Value::Object(_)) => {
            entries(one).chain(entries(other)).all(|(name, _)| is_alike(&one[name], &other[name]))
        }
        _ => one == other || is_empty(one) && is_empty(other),
    }
}

/// The names of the entities that some fields refer to.
pub async fn names_in<'a>(
    desk: &Desk,
    fields: impl IntoIterator<Item = (&'a str, &'a Value)>,
) -> Result<Names> {
    let (mut ids, mut pending) = (Vec::new(), Vec::from_iter(fields));
    while let Some((name, value)) = pending.pop() {
        pending.extend(value.items().iter().take(MOST_ITEMS).map(|item| (name, item)));
        pending.extend(entries(value).map(|(name, part)| (name.as_str(), part)));
        ids.extend(value.as_str().filter(|_| is_reference(name)));
    }
    Names::load(desk, &ids).await
}

/// The new value of a field, in an edit with the fragment `Change`.
pub fn proposed<'a>(edit: &'a Value, name: &str) -> &'a Value {
    let change = edit["fields"].items().iter().find(|change| change["field"] == name);
    change.map_or(&Value::Null, |change| &change["after"])
}

/// The same for edits with the fragment `Change`, and for their entities.
pub async fn names_in_edits(desk: &Desk, edits: &[Value]) -> Result<Names> {
    let changes = edits.iter().flat_map(|edit| edit["fields"].items());
    let sides = changes
        .flat_map(|change| ["before", "after"].map(|side| (change["field"].text(), &change[side])));
    let ids = edits.iter().map(|edit| ("id", &edit["entityId"]));
    let mut names = names_in(desk, Vec::from_iter(sides.chain(ids))).await?;
    for edit in edits {
        let parts = ["name", "title", "label", "givenNames", "familyNames"]
            .into_iter()
            .map(|name| proposed(edit, name));
        let name = Vec::from_iter(parts.filter_map(|part| {
            [part, &part[0], &part[0]["value"]].into_iter().find_map(Value::as_str)
        }))
        .join(" ");
        names.new.extend((!name.is_empty()).then(|| (edit["entityId"].text().to_owned(), name)));
    }
    Ok(names)
}

/// `name` is that of the field.
pub fn show(desk: &Desk, names: &Names, name: &str, value: &Value) -> Markup {
    let is_text = |value: &Value| value["lang"].is_string() && value["value"].is_string();
    let filled = Vec::from_iter(
        entries(value)
            .filter(|(name, part)| !is_empty(part) && (*name != "type" || **part != "URL")),
    );
    html! {
        @match value {
            _ if is_empty(value) => span.empty { "—" },
            Value::Bool(is_so) => (desk.say(if *is_so { "desk-yes" } else { "desk-no" })),
            Value::String(id) if is_reference(name) && names.get(id).is_some() => a href=(desk.entity_url(id)) dir="auto" { (names.get(id).unwrap_or(id)) },
            Value::String(id) if is_reference(name) && names.new.contains_key(id) => span dir="auto" { (names.new.get(id).unwrap_or(id)) },
            Value::String(text) if is_choice(name, text) => (desk.choice(name, text)),
            Value::String(text) => span.text dir="auto" { (text) },
            Value::Array(items) if items.iter().all(is_text) => @for text in items {
                span.translated {
                    span.text dir="auto" { (text["value"].text()) }
                    @if text["lang"] != LangString::UNKNOWN_LANGUAGE { " " span.badge { (text["lang"].text()) } } " "
                }
            },
            Value::Array(items) if items.len() == 1 => @for item in items { (show(desk, names, name, item)) },
            Value::Array(items) => ul.values {
                @for item in items.iter().take(MOST_ITEMS) { li { (show(desk, names, name, item)) } }
                @if items.len() > MOST_ITEMS { li { (desk.phrase("desk-and-more").count(items.len() - MOST_ITEMS)) } }
            },
            Value::Object(_) if name == "members" && let Some(index) = value["index"].as_i64() => {
                (index + 1) ". " (show(desk, names, "id", &value["id"]))
                @for (key, part) in filled.iter().filter(|(key, _)| !["id", "index"].contains(&key.as_str())) { " · " (show(desk, names, key, part)) }
            },
            Value::Object(_) if is_free(name) => dl.values { @for (key, part) in entries(value) {
                div { dt dir="auto" { (key) } dd { span.text dir="auto" { (part.as_str().map_or_else(|| part.to_string(), str::to_owned)) } } }
            } },
            Value::Object(_) if matches!(filled[..], [(key, _)] if ["text", "url", "name", "agent", "value", "uri"].contains(&key.as_str())) => @for (key, part) in &filled { (show(desk, names, key, part)) },
            Value::Object(_) => dl.values { @for (key, part) in &filled {
                div { dt { (desk.label("", key)) } dd { (show(desk, names, key, part)) } }
            } },
            other => (other),
        }
    }
}

/// Whether its keys are people's own.
fn is_free(name: &str) -> bool {
    has_type(name, |type_name, _| type_name == "JSON")
}

/// A field's name, what goes before that in its row, and its values before and after.
pub struct Change<'a> {
    pub field: &'a str,
    pub heading: Option<Markup>,
    pub before: &'a Value,
    pub after: &'a Value,
}

impl<'a> Change<'a> {
    /// From a `FieldChange` of the API.
    pub fn of(change: &'a Value) -> Self {
        Self {
            field: change["field"].text(),
            heading: None,
            before: &change["before"],
            after: &change["after"],
        }
    }
}

pub fn table(desk: &Desk, names: &Names, changes: Vec<Change<'_>>) -> Markup {
    let sides = [desk.say("desk-before"), desk.say("desk-after")];
    let has_before = changes.iter().any(|change| !is_empty(change.before));
    html! {
        table.diff {
            thead { tr { th scope="col" { span.unseen { (desk.say("desk-field")) } } @if has_before { th scope="col" { (sides[0]) } } th scope="col" { (sides[1]) } } }
            tbody { @for change in changes {
                @let (before, after) = without_common_properties(&change);
                tr {
                    th scope="row" { @match &change.heading { Some(heading) => (heading), None => (desk.label("", change.field)) } }
                    @if has_before { td.before data-side=(sides[0]) { (show(desk, names, change.field, &before)) } }
                    td.after data-side=(sides[1]) { (show(desk, names, change.field, &after)) }
                }
            } }
        }
    }
}

/// A table's row may have dozens of further columns, among which the changed one would be lost.
fn without_common_properties(Change { field, before, after, .. }: &Change<'_>) -> (Value, Value) {
    let own = |side: &Value, other: &Value| match side {
        Value::Object(all) if is_free(field) && side != other => {
            all.clone().into_iter().filter(|(name, value)| other.get(name) != Some(value)).collect()
        }
        _ => side.clone(),
    };
    (own(before, after), own(after, before))
}

/// The heading of an edit with the fragment `Change`.
pub fn edit_heading(desk: &Desk, names: &Names, edit: &Value) -> Markup {
    let id = edit["entityId"].text();
    let given = names.new.get(id).map(String::as_str);
    html! {
        h3 {
            @match names.get(id) { Some(name) => a href=(desk.entity_url(id)) dir="auto" { (name) }, None => span dir="auto" { (given.unwrap_or(id)) } }
            @if edit["isNew"].is_true() { " " span.badge { (desk.say("desk-is-new")) } }
        }
        span.meta { (desk.kind_of(&edit["kind"])) " · " (id) }
    }
}
