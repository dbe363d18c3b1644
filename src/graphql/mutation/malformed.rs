//! Finds every value in an input that the model cannot hold. async-graphql stops at the first, and
//! does not say where that is.

use async_graphql::{
    InputType, Value,
    registry::{MetaType, MetaTypeName, Registry},
};
use fonds_entity::values::{ByteCount, Date, LangString};

use crate::{formats::child_pointer, profiles::Violation};

/// Calls `visit` with the pointer, the type and the value of an input, and of all that is in it. A
/// single value in the place of a list counts as that list's first item.
pub fn walk(
    registry: &Registry,
    (pointer, type_name, value): (&str, &str, &Value),
    visit: &mut impl FnMut(&str, &str, &Value),
) {
    visit(pointer, type_name, value);
    match (MetaTypeName::create(type_name).unwrap_non_null(), value) {
        (_, Value::Null) => {}
        (MetaTypeName::List(item_type), _) => {
            for (index, item) in items(value).iter().enumerate() {
                walk(registry, (&format!("{pointer}/{index}"), item_type, item), visit);
            }
        }
        (_, Value::Object(fields)) => {
            for (name, value) in fields {
                if let Some(field_type) = field_type(registry, type_name, name) {
                    walk(registry, (&child_pointer(pointer, name), field_type, value), visit);
                }
            }
        }
        _ => {}
    }
}

pub fn items(list: &Value) -> &[Value] {
    if let Value::List(items) = list { items } else { std::slice::from_ref(list) }
}

/// The type of an input object's field.
pub fn field_type<'a>(registry: &'a Registry, object: &str, field: &str) -> Option<&'a str> {
    match registry.concrete_type_by_name(object)? {
        MetaType::InputObject { input_fields, .. } => Some(&input_fields.get(field)?.ty),
        _ => None,
    }
}

/// Why `T` refuses this value for one of its fields. It is never empty.
pub fn explain<T: InputType>(field: &str, value: &Value) -> Vec<Violation> {
    let mut registry = Registry::default();
    let object = T::create_type_info(&mut registry);
    let (pointer, mut found) = (child_pointer("", field), Vec::new());
    let type_name = field_type(&registry, &object, field).unwrap_or_default();
    walk(&registry, (&pointer, type_name, value), &mut |pointer, type_name, value| {
        let expected = expectation(pointer, type_name, value);
        found.extend(expected.map(|expected| violation(pointer, value, expected)));
    });
    if found.is_empty() {
        found.push(violation(&pointer, value, format!("a valid {type_name}")));
    }
    found
}

fn violation(pointer: &str, value: &Value, expected: String) -> Violation {
    let found = value.clone().into_json().ok().filter(|found| !found.is_null());
    Violation::new(pointer.to_owned(), found.as_ref(), expected)
}

/// What would be right, if the value itself is wrong.
fn expectation(pointer: &str, type_name: &str, value: &Value) -> Option<String> {
    let expected = match (type_name.trim_end_matches('!'), value) {
        (_, Value::Null) if type_name.ends_with('!') => "a value",
        (_, Value::Null) => return None,
        ("Date", Value::String(text)) => return Some(text.parse::<Date>().err()?.to_string()),
        ("Date", _) => "a date in quotes, such as \"2024-03-31\"",
        ("ByteCount", _) if ByteCount::parse(Some(value.clone())).is_err() => {
            "a whole number of bytes"
        }
        ("String", Value::String(tag))
            if pointer.ends_with("/lang") && !LangString::is_tag(tag) =>
        {
            "a language tag such as `en`"
        }
        ("[TranslationInput!]", _) if items(value).is_empty() => {
            "at least one translation, or null to clear it"
        }
        ("[TranslationInput!]", _) if repeats_a_language(items(value)) => {
            "one text for each language, and none twice"
        }
        _ => return None,
    };
    Some(expected.to_owned())
}

/// Whether they are refused together, though each passes alone.
fn repeats_a_language(translations: &[Value]) -> bool {
    let passes = |some: &[Value]| LangString::parse(Some(Value::List(some.to_vec()))).is_ok();
    translations.chunks(1).all(passes) && !passes(translations)
}
