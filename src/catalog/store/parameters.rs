//! Makes the parameters of a statement fit its database. Every statement passes through here.

use sea_orm::{DbBackend, Statement, Value};

/// PostgreSQL refuses NUL in text, so it is replaced in every parameter, on both databases.
pub fn storable(text: String) -> String {
    if text.contains('\0') { text.replace('\0', "\u{fffd}") } else { text }
}

/// SQLite has no arrays. It gets each as JSON, and `= ANY(…)` as a subquery over that JSON.
pub(super) fn adapt(mut statement: Statement) -> Statement {
    let mut has_json_array = false;
    for value in statement.values.iter_mut().flat_map(|values| &mut values.0) {
        replace_nul(value);
        if statement.db_backend == DbBackend::Sqlite
            && let Value::Array(_, Some(items)) = value
        {
            let json = serde_json::Value::from_iter(items.drain(..).map(json_item));
            (*value, has_json_array) = (json.to_string().into(), true);
        }
    }
    if has_json_array {
        statement.sql = statement.sql.replace("= ANY(?)", "IN (SELECT value FROM json_each(?))");
    }
    statement
}

fn replace_nul(value: &mut Value) {
    match value {
        Value::String(Some(text)) => *text = storable(std::mem::take(text)),
        Value::Array(_, Some(items)) => items.iter_mut().for_each(replace_nul),
        _ => {}
    }
}

fn json_item(item: Value) -> serde_json::Value {
    match item {
        Value::String(text) => text.into(),
        other => sea_orm::sea_query::sea_value_to_json_value(&other),
    }
}
