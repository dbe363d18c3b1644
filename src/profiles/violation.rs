//! One way in which a value misses its profile, in words that say how to mend it.

use std::fmt;

use fonds_entity::text::prefix;
use jsonschema::{ValidationError, error::ValidationErrorKind as Failed};
use serde::Serialize;
use serde_json::Value;

use crate::formats::child_pointer;

const MAX_FOUND_BYTES: usize = 120;

#[derive(Clone, Debug, PartialEq, Serialize)]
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
        let described = |error: &ValidationError<'_>| {
            let (subschema, _keyword) = error.schema_path().as_str().rsplit_once('/')?;
            Some(schema.pointer(subschema)?.get("description")?.as_str()?.to_owned())
        };
        let expected = match error.kind() {
            Failed::Required { property } => {
                return vec![Self::new(
                    child_pointer(at, property.as_str().unwrap_or_default()),
                    None,
                    "a value",
                )];
            }
            Failed::AdditionalProperties { unexpected } => {
                let unknown = |key: &String| {
                    Self::new(child_pointer(at, key), found.get(key), "no such property")
                };
                return unexpected.iter().map(unknown).collect();
            }
            Failed::PropertyNames { error: name } => {
                let expected = described(name).unwrap_or_else(|| "another key".to_owned());
                return vec![Self::new(at.to_owned(), Some(name.instance()), expected)];
            }
            Failed::Constant { expected_value } => expected_value.to_string(),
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

    /// Whether values that are computed could mend it.
    pub fn is_absence(&self) -> bool {
        self.found.as_ref().is_none_or(|found| found.as_array().is_some_and(Vec::is_empty))
    }

    /// The pointer with `*` for every index, which is the same for all repeats.
    pub fn pattern(&self) -> String {
        let is_index = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        self.pointer
            .split('/')
            .map(|part| if is_index(part) { "*" } else { part })
            .collect::<Vec<_>>()
            .join("/")
    }

    /// Those of `after` that were not there `before`, wherever in a list they now stand.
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

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.found {
            None => write!(f, "{} is missing", self.pointer),
            Some(found) => write!(f, "{}: found {found}, expected {}", self.pointer, self.expected),
        }
    }
}
