//! Profiles say when an entity is complete. Each is a JSON Schema over one format's spelling of it,
//! with a definition for each kind and one, `envelope`, for what a file holds beside entities.

mod report;
mod violation;

use std::sync::OnceLock;

use fonds_entity::Kind;
use jsonschema::Validator;
pub use report::{Finding, Report, Severity};
use serde_json::Value;
pub use violation::Violation;

use crate::formats::Format;

/// The profiles that can be asked for by name.
pub static PROFILES: [Profile; 8] = [
    Profile::new("dasch", "dasch", include_str!("dasch.json")),
    Profile::new("dasch-v1", "dasch-v1", include_str!("dasch-v1.json")),
    Profile::new("dasch-v2", "dasch-v2", include_str!("dasch-v2.json")),
    Profile::new("virtual-collection", "opends", include_str!("virtual-collection.json")),
    Profile::new("rda", "rda", include_str!("rda.json")),
    Profile::new("dcat-us", "dcat-us", include_str!("dcat-us.json")),
    Profile::new("livewire", "livewire", include_str!("livewire.json")).on_top_of("dcat-us"),
    Profile::new("livewire-strict", "livewire", include_str!("livewire-strict.json"))
        .on_top_of("livewire"),
];

pub static DEFAULT: &Profile = &PROFILES[0];

pub static BASIC: Profile = Profile::new("basic", "dasch", include_str!("basic.json"));

#[derive(Debug, thiserror::Error)]
#[error("profile `{0}` cannot be used: {1}")]
pub struct ProfileError(String, String);

#[derive(Debug)]
pub struct Profile {
    pub name: &'static str,
    format: &'static str,
    source: &'static str,
    /// The profile to which `source` is a JSON merge patch.
    base: Option<&'static str>,
    /// One for each kind and then the envelope, compiled when first needed.
    compiled: [OnceLock<Result<(Value, Validator), String>>; Kind::ALL.len() + 1],
}

impl Profile {
    const fn new(name: &'static str, format: &'static str, source: &'static str) -> Self {
        Self {
            name,
            format,
            source,
            base: None,
            compiled: [const { OnceLock::new() }; Kind::ALL.len() + 1],
        }
    }

    const fn on_top_of(mut self, base: &'static str) -> Self {
        self.base = Some(base);
        self
    }

    pub fn reads(&self, format: &dyn Format) -> bool {
        self.format == format.name()
    }

    pub fn named(name: &str) -> Result<&'static Self, ProfileError> {
        let found = PROFILES.iter().chain([&BASIC]).find(|profile| profile.name == name);
        found.ok_or_else(|| ProfileError(name.to_owned(), "there is none of that name".to_owned()))
    }

    pub fn of(format: &dyn Format) -> Result<&'static Self, ProfileError> {
        Self::named(format.profile())
    }

    pub fn schema(&self) -> Result<Value, ProfileError> {
        let own = serde_json::from_str(self.source)
            .map_err(|error| ProfileError(self.name.to_owned(), error.to_string()))?;
        let Some(base) = self.base else { return Ok(own) };
        let mut schema = Self::named(base)?.schema()?;
        json_patch::merge(&mut schema, &own);
        Ok(schema)
    }

    /// The profile that checks a kind on behalf of this one, and the format that it reads.
    pub fn for_kind(
        &'static self,
        kind: Kind,
    ) -> Result<(&'static Self, &'static dyn Format), ProfileError> {
        match <dyn Format>::named(self.format) {
            Some(format) if format.holds(kind) => Ok((self, format)),
            Some(_) => BASIC.for_kind(kind),
            None => Err(ProfileError(
                self.name.to_owned(),
                format!("there is no format `{}`", self.format),
            )),
        }
    }

    pub fn check(&self, kind: Kind, json: &Value) -> Result<Vec<Violation>, ProfileError> {
        self.check_as(kind as usize, kind.code(), json)
    }

    pub fn check_envelope(&self, json: &Value) -> Result<Vec<Violation>, ProfileError> {
        self.check_as(Kind::ALL.len(), "envelope", json)
    }

    fn check_as(
        &self,
        slot: usize,
        definition: &str,
        json: &Value,
    ) -> Result<Vec<Violation>, ProfileError> {
        let compiled = self.compiled[slot].get_or_init(|| self.compile(definition));
        let (schema, validator) =
            compiled.as_ref().map_err(|cause| ProfileError(self.name.to_owned(), cause.clone()))?;
        if validator.is_valid(json) {
            return Ok(Vec::new());
        }
        Ok(validator
            .iter_errors(json)
            .flat_map(|error| Violation::explain(&error, schema))
            .collect())
    }

    fn compile(&self, definition: &str) -> Result<(Value, Validator), String> {
        let mut schema = self.schema().map_err(|error| error.1)?;
        schema["$ref"] = format!("#/$defs/{definition}").into();
        let validator = jsonschema::options().should_validate_formats(true).build(&schema);
        Ok((schema, validator.map_err(|error| error.to_string())?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_profile_rejects_an_empty_entity_of_every_kind() {
        for profile in &PROFILES {
            for kind in Kind::ALL {
                let (checker, _) = profile.for_kind(kind).unwrap();
                assert_ne!(
                    checker.check(kind, &serde_json::json!({})).unwrap(),
                    [],
                    "{} {kind}",
                    profile.name
                );
            }
        }
    }
}
