//! Profiles say when an entity is complete. Each is a JSON Schema over one format's spelling of it,
//! with a definition for each kind and one, `envelope`, for what a file holds beside entities.

mod built_in;
mod own;
mod report;
mod suggestion;
mod violation;

use std::sync::{Arc, OnceLock};

pub use built_in::{BASIC, DEFAULT};
use fonds_entity::Kind;
use jsonschema::{Validator, error::ValidationErrorKind};
pub use own::Definition;
pub use report::{Finding, Group, Report, Severity};
use serde_json::Value;
pub use suggestion::nearest_spelling;
pub use violation::Violation;

use crate::formats::Format;

#[derive(Debug, thiserror::Error)]
#[error("profile `{0}` cannot be used: {1}")]
pub struct ProfileError(String, String);

/// Schemas with their validators, all of which must hold.
type Compiled = Result<Vec<(Value, Validator)>, String>;

#[derive(Debug)]
pub struct Profile {
    pub name: String,
    pub format: &'static dyn Format,
    pub schema: Value,
    /// The kinds that the schema checks as a whole, and not by a definition.
    pub kinds: Vec<Kind>,
    /// The profile that must be met as well.
    pub base: Option<Arc<Profile>>,
    /// One for each kind and then the envelope, compiled when first needed.
    compiled: [OnceLock<Compiled>; Kind::ALL.len() + 1],
}

impl Profile {
    fn new(name: &str, format: &'static dyn Format, schema: Value) -> Self {
        Self {
            name: name.to_owned(),
            format,
            schema,
            kinds: Vec::new(),
            base: None,
            compiled: Default::default(),
        }
    }

    pub fn reads(&self, format: &dyn Format) -> bool {
        self.format.name() == format.name()
    }

    /// This profile, or `basic` for a kind that its format does not hold.
    pub fn for_kind(self: Arc<Self>, kind: Kind) -> Result<Arc<Self>, ProfileError> {
        if self.format.holds(kind) { Ok(self) } else { Self::named(BASIC) }
    }

    pub fn check(&self, kind: Kind, json: &Value) -> Result<Vec<Violation>, ProfileError> {
        self.check_as(Some(kind), json)
    }

    pub fn check_envelope(&self, json: &Value) -> Result<Vec<Violation>, ProfileError> {
        self.check_as(None, json)
    }

    fn check_as(&self, kind: Option<Kind>, given: &Value) -> Result<Vec<Violation>, ProfileError> {
        let mut found =
            self.base.as_ref().map_or(Ok(Vec::new()), |base| base.check_as(kind, given))?;
        let standard = self.format.with_standard_keys(given);
        let json = standard.as_ref().unwrap_or(given);
        for (schema, validator) in
            self.validators(kind)?.iter().filter(|(_, validator)| !validator.is_valid(json))
        {
            let known = found.len();
            for mut violation in
                validator.iter_errors(json).flat_map(|error| Violation::explain(&error, schema))
            {
                violation.pointer = self.format.pointer_as_given(given, violation.pointer);
                if !found[..known].contains(&violation) {
                    found.push(violation);
                }
            }
        }
        Ok(found)
    }

    /// Each text in `json` that is not among the values which the profile lists for its place, with those values.
    pub fn unlisted(
        &self,
        kind: Kind,
        json: &Value,
    ) -> Result<Vec<(String, Vec<String>)>, ProfileError> {
        let mut found = Vec::new();
        for error in self
            .validators(Some(kind))?
            .iter()
            .flat_map(|(_, validator)| validator.iter_errors(json))
        {
            if let (ValidationErrorKind::Enum { options }, Some(text)) =
                (error.kind(), error.instance().as_str())
            {
                let options = options.as_array().into_iter().flatten().filter_map(Value::as_str);
                found.push((text.to_owned(), options.map(str::to_owned).collect()));
            }
        }
        found.extend(self.base.as_ref().map_or(Ok(Vec::new()), |base| base.unlisted(kind, json))?);
        Ok(found)
    }

    /// The validators for a kind, or for the envelope if there is no kind.
    fn validators(&self, kind: Option<Kind>) -> Result<&[(Value, Validator)], ProfileError> {
        let compile = |schema: Value| {
            let validator = jsonschema::options().should_validate_formats(true).build(&schema);
            validator.map(|validator| (schema, validator)).map_err(|error| own::explain(&error))
        };
        let compiled = self.compiled[kind.map_or(Kind::ALL.len(), |kind| kind as usize)]
            .get_or_init(|| {
                let whole =
                    kind.filter(|kind| self.kinds.contains(kind)).map(|_| self.schema.clone());
                self.definition(kind.map_or("envelope", Kind::code))
                    .into_iter()
                    .chain(whole)
                    .map(compile)
                    .collect()
            });
        compiled.as_deref().map_err(|cause| ProfileError(self.name.clone(), cause.clone()))
    }

    /// A schema that is only one of its definitions.
    fn definition(&self, name: &str) -> Option<Value> {
        let place = ["$defs", "definitions"]
            .into_iter()
            .find(|place| self.schema[place].get(name).is_some())?;
        let mut schema = self.schema.as_object()?.clone();
        schema.retain(|key, _| ["$schema", "$id", "$defs", "definitions"].contains(&key.as_str()));
        schema.insert("$ref".to_owned(), format!("#/{place}/{name}").into());
        Some(schema.into())
    }
}
