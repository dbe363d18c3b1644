//! Turns an input value into the texts of its controls, and those back into the value.
//!
//! What is typed is a tree of texts. A list is an object whose keys are the indexes that its rows had
//! when the form was first shown, so each text can be compared with the value that it came from. One that is
//! as it was gives that very value, whatever a browser has done to its line breaks.

use fonds_entity::values::LangString;
use maud::{Markup, html};
use serde_json::{Map, Value, json};

use super::{
    references::id_in,
    shape::{Field, Shape, TRANSLATION},
};
use crate::{formats::without_controls, server::desk::base::Json};

/// A path, and the message that says what is wrong there.
pub type Mistake = (String, &'static str);

pub fn to_typed(field: Field, value: &Value) -> Value {
    let numbered =
        |rows: Vec<Value>| (0..).map(|index: usize| index.to_string()).zip(rows).collect();
    match field.shape() {
        Shape::List(item) => {
            numbered(value.items().iter().map(|one| to_typed(item, one)).collect())
        }
        Shape::Object(_) if value.is_null() => json!({}),
        Shape::Object(parts) => {
            parts.iter().map(|part| (part.name, to_typed(*part, &value[part.name]))).collect()
        }
        Shape::Properties => numbered(
            entries(value)
                .map(|(name, value)| json!({ "name": name, "value": as_text(value) }))
                .collect(),
        ),
        Shape::Reference(_) if !value.is_null() => super::reference("", value.text()).into(),
        _ if field.owner == TRANSLATION
            && field.name == "lang"
            && value == LangString::UNKNOWN_LANGUAGE =>
        {
            "".into()
        }
        _ => as_text(value).into(),
    }
}

pub fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn as_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

fn with_plain_breaks(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Whether a browser would send the one for the other.
fn is_same(typed: &str, seen: &str) -> bool {
    let shown = |text: &str| -> Markup {
        html! { (with_plain_breaks(text)) }
    };
    typed == seen || without_controls(shown(typed)).trim() == without_controls(shown(seen)).trim()
}

/// Whether nothing has been typed. A language alone says nothing.
pub fn is_blank(typed: &Value) -> bool {
    typed.text().trim().is_empty()
        && entries(typed).all(|(name, part)| name == "lang" || is_blank(part))
}

/// `null` if it is blank.
pub fn to_input(
    field: Field,
    typed: &Value,
    seen: &Value,
    path: &str,
    mistakes: &mut Vec<Mistake>,
) -> Value {
    if is_blank(typed) {
        return Value::Null;
    }
    let text = typed.text().trim();
    let mut refuse = |message| {
        mistakes.push((path.to_owned(), message));
        Value::from(text)
    };
    match field.shape() {
        Shape::List(item) => {
            let row = |(index, row): (&String, &Value)| {
                to_input(
                    item,
                    row,
                    &seen[index.parse().unwrap_or(usize::MAX)],
                    &format!("{path}.{index}"),
                    mistakes,
                )
            };
            entries(typed).map(row).filter(|row| !row.is_null()).collect()
        }
        Shape::Object(parts) => object(field, &parts, typed, seen, path, mistakes),
        Shape::Properties => properties(typed, seen, path, mistakes),
        Shape::Reference(_) if text.ends_with(&super::reference("", seen.text())) => seen.clone(),
        Shape::Reference(_) => id_in(text).unwrap_or(text).into(),
        _ if is_same(typed.text(), &as_text(seen)) => seen.clone(),
        Shape::Number => {
            serde_json::from_str(text).map_or_else(|_| refuse("desk-no-number"), Value::Number)
        }
        Shape::Boolean => (text == "true").into(),
        Shape::Text | Shape::Date | Shape::Choice(_) => with_plain_breaks(text).into(),
    }
}

fn object(
    field: Field,
    parts: &[Field],
    typed: &Value,
    seen: &Value,
    path: &str,
    mistakes: &mut Vec<Mistake>,
) -> Value {
    let mut given = Map::new();
    for part in parts {
        let path = format!("{path}.{}", part.name);
        match to_input(*part, &typed[part.name], &seen[part.name], &path, mistakes) {
            Value::Null if field.is_of(TRANSLATION) => {
                _ = given.insert(part.name.to_owned(), LangString::UNKNOWN_LANGUAGE.into())
            }
            Value::Null if part.is_needed() => mistakes.push((path, "desk-missing")),
            Value::Null
                if seen[part.name].is_null() || field.is_one_of() || !part.is_nullable() => {}
            value => _ = given.insert(part.name.to_owned(), value),
        }
    }
    if field.is_one_of() && given.len() > 1 {
        mistakes.push((path.to_owned(), "desk-only-one"));
    }
    // The meaning of the old text must not stay with a new one.
    if field.is_of("DatingInput")
        && given.get("text").is_some_and(|text| *text != seen["text"])
        && given.get("edtf") == seen.get("edtf")
    {
        given.remove("edtf");
    }
    given.into()
}

/// A value that was no text stays JSON if it can be read as such.
fn properties(typed: &Value, seen: &Value, path: &str, mistakes: &mut Vec<Mistake>) -> Value {
    let (mut given, earlier) = (Map::new(), Vec::from_iter(entries(seen)));
    for (index, row) in entries(typed).filter(|(_, row)| !is_blank(row)) {
        let (name, text) = (row["name"].text(), row["value"].text());
        let earlier = index.parse().ok().and_then(|index: usize| earlier.get(index));
        let name = earlier
            .map(|(own, _)| own.as_str())
            .filter(|own| is_same(name, own))
            .unwrap_or(name.trim());
        let value = match earlier {
            Some((_, value)) if is_same(text, &as_text(value)) => (*value).clone(),
            Some((_, value))
                if !value.is_string()
                    && let Ok(json) = serde_json::from_str(text) =>
            {
                json
            }
            _ => with_plain_breaks(text.trim()).into(),
        };
        let is_nameless = name.is_empty() && earlier.is_none_or(|(own, _)| !own.is_empty());
        if given.insert(name.to_owned(), value).is_some() || is_nameless {
            mistakes.push((format!("{path}.{index}"), "desk-own-name"));
        }
    }
    given.into()
}

/// The control that a path into the input leads to, or the nearest that is around it.
pub fn locate(field: Field, typed: &Value, steps: &[Value], path: String) -> String {
    let Some((step, rest)) = steps.split_first() else { return path };
    let found = match field.shape() {
        Shape::List(item) => {
            let mut rows = entries(typed).filter(|(_, row)| !is_blank(row));
            step.as_u64()
                .and_then(|index| rows.nth(index.try_into().ok()?))
                .map(|(index, row)| (item, index.as_str(), row))
        }
        Shape::Object(parts) => parts
            .into_iter()
            .find(|part| *step == part.name)
            .map(|part| (part, part.name, &typed[part.name])),
        _ => None,
    };
    match found {
        Some((field, key, typed)) => locate(field, typed, rest, format!("{path}.{key}")),
        None => path,
    }
}
