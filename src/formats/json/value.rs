//! Tolerant access to JSON values.

use fonds_entity::text::clean;
use serde_json::Value;

use super::stand_in::readable_text;

/// A single value counts as a list of one.
pub fn as_list(json: &Value) -> &[Value] {
    json.as_array().map_or(std::slice::from_ref(json), Vec::as_slice)
}

pub fn as_list_mut(json: Option<&mut Value>) -> &mut [Value] {
    match json {
        Some(Value::Array(all)) => all,
        Some(only) => std::slice::from_mut(only),
        None => &mut [],
    }
}

/// A string or a number, for telling an entity's id before it is read.
pub fn text_at(json: &Value, key: &str) -> Option<String> {
    text_of(json.get(key)?)
}

pub fn text_of(json: &Value) -> Option<String> {
    match json {
        Value::String(text) => clean(&readable_text(text)),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}
