//! A list in one cell.

use fonds_entity::text::clean;
use serde_json::Value;

/// A list in CSV: with `|` between its elements, or as JSON where that would not come back.
pub fn joined(elements: &[Value]) -> Value {
    let texts = elements.iter().map(|element| element.as_str().unwrap_or_default());
    let joined = texts.collect::<Vec<_>>().join("|");
    match elements {
        [] => Value::Null,
        _ if split(&joined) == elements => joined.into(),
        _ => elements.into(),
    }
}

pub fn split(cell: &str) -> Vec<Value> {
    let is_text = |one: &Value| one.is_string() || one.is_null() || one.is_array();
    let json = serde_json::from_str::<Vec<Value>>(cell).ok().filter(|all| all.iter().all(is_text));
    let separator = if cell.contains('|') { '|' } else { ';' };
    json.unwrap_or_else(|| cell.split(separator).map(|part| clean(part).into()).collect())
}
