//! A value that does not meet its profile, with a message that says what is expected.

use std::fmt;

use fonds_entity::text::prefix;
use jsonptr::Pointer;
use jsonschema::{ValidationError, error::ValidationErrorKind as Failed};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::nearest_spelling;
use crate::formats::child_pointer;

const MAX_FOUND_BYTES: usize = 120;
const MAX_OPTIONS_SHOWN: usize = 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Violation {
    pub pointer: String,
    /// None where the value is missing. A long one is cut short.
    pub found: Option<Value>,
    pub expected: String,
}

impl Violation {
    pub fn new(pointer: String, found: Option<&Value>, expected: impl Into<String>) -> Self {
        let shorten =
            |value: &Value| match value.as_str().map_or_else(|| value.to_string(), str::to_owned) {
                text if text.len() > MAX_FOUND_BYTES => {
                    format!("{}…", prefix(&text, MAX_FOUND_BYTES)).into()
                }
                _ => value.clone(),
            };
        Self { pointer, found: found.map(shorten), expected: expected.into() }
    }

    pub(super) fn explain(error: &ValidationError<'_>, schema: &Value) -> Vec<Self> {
        let (at, found) = (error.instance_path().as_str(), error.instance().as_ref());
        let beside = |error: &ValidationError<'_>, keyword: &str| {
            let parent = Pointer::parse(error.schema_path().as_str()).ok()?.parent()?;
            schema.pointer(parent.as_str())?.get(keyword)
        };
        let described =
            |error: &ValidationError<'_>| Some(beside(error, "description")?.as_str()?.to_owned());
        let expected = match error.kind() {
            Failed::Required { property } => {
                return vec![Self::new(
                    child_pointer(at, property.as_str().unwrap_or_default()),
                    None,
                    "a value",
                )];
            }
            Failed::AdditionalProperties { unexpected } => {
                let known = beside(error, "properties").and_then(Value::as_object);
                let unknown = |key: &String| {
                    let hint = suggestion(
                        key,
                        known.into_iter().flat_map(|known| known.keys()).map(String::as_str),
                    );
                    Self::new(
                        child_pointer(at, key),
                        found.get(key),
                        format!("no such property{hint}"),
                    )
                };
                return unexpected.iter().map(unknown).collect();
            }
            Failed::PropertyNames { error: name } => {
                let expected = described(name).unwrap_or_else(|| "another key".to_owned());
                return vec![Self::new(at.to_owned(), Some(name.instance()), expected)];
            }
            Failed::Constant { expected_value } => expected_value.to_string(),
            Failed::Enum { options }
                if let Some(options) =
                    options.as_array().filter(|all| all.len() > MAX_OPTIONS_SHOWN) =>
            {
                let hint = suggestion(
                    found.as_str().unwrap_or_default(),
                    options.iter().filter_map(Value::as_str),
                );
                format!("one of the {} values of its list{hint}", options.len())
            }
            Failed::Enum { options } => {
                let options: Vec<_> =
                    options.as_array().into_iter().flatten().map(Value::to_string).collect();
                format!("one of {}", options.join(", "))
            }
            Failed::MinItems { limit } | Failed::MinProperties { limit } => {
                format!("at least {limit}")
            }
            failed => described(error).unwrap_or_else(|| {
                match (failed, schema.pointer(error.schema_path().as_str())) {
                    (Failed::Type { .. }, Some(Value::String(name)))
                        if name == "object" && found.is_array() =>
                    {
                        "a single object".to_owned()
                    }
                    (Failed::Type { .. }, Some(types)) => format!("the type {types}"),
                    _ => format!("a value that meets `{}`", error.schema_path()),
                }
            }),
        };
        vec![Self::new(at.to_owned(), Some(found), expected)]
    }

    /// Whether a value is missing, so that a computed one could satisfy the profile.
    pub fn is_absence(&self) -> bool {
        self.found.as_ref().is_none_or(|found| found.as_array().is_some_and(Vec::is_empty))
    }

    /// What repeats of this violation have in common: the pointer with `*` for every index, or, in a
    /// spreadsheet, the column without its row. The latter is no pointer, so this works on text.
    pub fn pattern(&self) -> String {
        let is_index = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        let column = self.pointer.split_once(", ").filter(|_| !self.pointer.starts_with('/'));
        column
            .map_or(self.pointer.as_str(), |(_, column)| column)
            .split('/')
            .map(|part| if is_index(part) { "*" } else { part })
            .collect::<Vec<_>>()
            .join("/")
    }

    /// The violations that an edit has added. One that only moved within a list is not new.
    pub fn added(mut before: Vec<Self>, mut after: Vec<Self>) -> Vec<Self> {
        after.retain(|new| {
            let same = |old: &Self| {
                old.expected == new.expected
                    && old.found == new.found
                    && old.pattern() == new.pattern()
            };
            before.iter().position(same).map(|index| before.swap_remove(index)).is_none()
        });
        after
    }
}

/// Names the nearest spelling, if any is near.
fn suggestion<'a>(given: &str, known: impl Iterator<Item = &'a str>) -> String {
    nearest_spelling(given, known).map(|word| format!(" (perhaps `{word}`)")).unwrap_or_default()
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.found {
            None => write!(f, "{} is missing", self.pointer),
            Some(found) => write!(f, "{}: found {found}, expected {}", self.pointer, self.expected),
        }
    }
}
