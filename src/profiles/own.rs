//! The profiles that an admin adds.

use fonds_entity::Kind;
use jsonschema::{ValidationError, error::ValidationErrorKind};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{DEFAULT, Profile, ProfileError};
use crate::formats::Format;

/// A profile that an admin has added, as it is stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Definition {
    pub schema: Value,
    /// The name of a built-in profile that must be met as well.
    pub base: Option<String>,
    /// The name of the format whose spelling it checks. Without this, that of its base.
    pub format: Option<String>,
    /// The kinds that the schema checks as a whole.
    pub kinds: Vec<Kind>,
}

impl Profile {
    /// Compiles all of it, so that a fault shows now and not at some later write.
    pub fn define(name: &str, definition: Definition) -> Result<Self, ProfileError> {
        let fault = |cause: String| ProfileError(name.to_owned(), cause);
        let Definition { schema, base, format, kinds } = definition;
        let base = base.as_deref().map(Self::named).transpose()?;
        let format =
            format.as_deref().or(base.as_ref().map(|base| base.format.name())).unwrap_or(DEFAULT);
        let format = <dyn Format>::named(format)
            .ok_or_else(|| fault(format!("there is no format `{format}`")))?;
        if let Some(base) = base.as_ref().filter(|base| !base.reads(format)) {
            return Err(fault(format!(
                "`{}` checks the format {}: leave out the format",
                base.name,
                base.format.name()
            )));
        }
        if !schema.is_object() {
            return Err(fault("its schema is no JSON object".to_owned()));
        }
        let defined =
            ["$defs", "definitions"].iter().filter_map(|place| schema[place].as_object()).flatten();
        for (key, kind) in defined.flat_map(|(key, _)| Kind::ALL.map(|kind| (key, kind.code()))) {
            let is_used = || schema.to_string().contains(&format!("/{key}\""));
            if key != kind && key.trim_end_matches('s').eq_ignore_ascii_case(kind) && !is_used() {
                return Err(fault(format!(
                    "its definition `{key}` checks nothing: call it `{kind}`"
                )));
            }
        }
        if let Some(rule) = ["required", "properties", "allOf", "anyOf", "$ref"]
            .into_iter()
            .find(|rule| kinds.is_empty() && schema.get(rule).is_some())
        {
            return Err(fault(format!(
                "its `{rule}` checks nothing: name the kinds that the schema is for, or move that under `$defs.record` or another kind"
            )));
        }
        let profile = Self { kinds, base, ..Self::new(name, format, schema) };
        let mut checks_something = !profile.validators(None)?.is_empty();
        for kind in Kind::ALL {
            match profile.validators(Some(kind))?.is_empty() {
                true => {}
                false if format.holds(kind) => checks_something = true,
                false => {
                    return Err(fault(format!(
                        "the format {} has no {kind}: choose another",
                        format.name()
                    )));
                }
            }
        }
        checks_something.then_some(profile).ok_or_else(|| {
            fault("it checks nothing: name the kinds that its schema is for, or put a schema under `$defs` for each, as in `$defs.record`".to_owned())
        })
    }
}

/// Why a schema does not compile.
pub(super) fn explain(error: &ValidationError<'_>) -> String {
    match error.kind() {
        ValidationErrorKind::Referencing(cause) => {
            format!(
                "a `$ref` or `$schema` leads to nothing in the schema, and none is ever fetched: copy it into `$defs` ({cause})"
            )
        }
        _ => format!("it is no valid JSON Schema at `{}`: {error}", error.instance_path()),
    }
}
