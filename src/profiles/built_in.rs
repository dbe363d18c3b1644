//! The profiles that come with fonds: those that each format brings, and `basic`.

use std::sync::{Arc, LazyLock, OnceLock};

use fonds_entity::values::REGISTRY;
use serde_json::json;

use super::{Profile, ProfileError};
use crate::formats::{Format, LatimerCore, ProfileSource, SNAPSHOT, format_profiles};

pub const DEFAULT: &str = "dasch";

/// The profile that requires only a name.
pub const BASIC: &str = "basic";

static BASIC_SOURCE: ProfileSource = ProfileSource::new(BASIC, include_str!("basic.json"));

struct BuiltIn {
    source: &'static ProfileSource,
    format: &'static dyn Format,
    /// Parsed when it is first needed.
    parsed: OnceLock<Arc<Profile>>,
}

static BUILT_IN: LazyLock<Vec<BuiltIn>> = LazyLock::new(|| {
    let all = format_profiles().chain([(&BASIC_SOURCE, SNAPSHOT)]);
    all.map(|(source, format)| BuiltIn { source, format, parsed: OnceLock::new() }).collect()
});

impl Profile {
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|built_in| built_in.source.name)
    }

    pub fn is_built_in(name: &str) -> bool {
        Self::built_in_names().any(|known| known == name)
    }

    /// Finds a built-in profile.
    pub fn named(name: &str) -> Result<Arc<Self>, ProfileError> {
        let fault = |cause: String| ProfileError(name.to_owned(), cause);
        let BuiltIn { source, format, parsed } = BUILT_IN
            .iter()
            .find(|built_in| built_in.source.name == name)
            .ok_or_else(|| fault("no built-in profile has that name".to_owned()))?;
        if let Some(profile) = parsed.get() {
            return Ok(profile.clone());
        }
        let schema = source.schema().map_err(|error| fault(error.to_string()))?;
        Ok(parsed.get_or_init(|| Arc::new(Self::new(name, *format, schema))).clone())
    }

    pub fn of(format: &dyn Format) -> Result<Arc<Self>, ProfileError> {
        Self::named(format.profile())
    }

    /// The profile `dissco-registry`, restricted so that it accepts only these administrators.
    pub fn registry_of(administrators: &[String]) -> Result<Self, ProfileError> {
        let base = Self::named(LatimerCore.profile_of(REGISTRY))?;
        let each = |key: &str, schema| json!({ "properties": { key: { "items": schema } } });
        let name = json!({ "fullName": { "enum": administrators } });
        let mut role = each("People", json!({ "required": ["fullName"], "properties": name }));
        role["properties"]["fullName"] = name["fullName"].clone();
        let rule = each("ltc:hasRecordLevel", each("ltc:hasPersonRole", role));
        let mut schema = json!({ "$defs": { "collection": { "dependentSchemas": { "RegistryRecords": rule } } } });
        schema["description"] = base.schema["description"].clone();
        Ok(Self { base: Some(base.clone()), ..Self::new(&base.name, base.format, schema) })
    }
}

#[cfg(test)]
mod tests {
    use fonds_entity::Kind;

    use super::*;

    #[test]
    fn no_two_profiles_have_the_same_name() {
        let names = Vec::from_iter(Profile::built_in_names());
        assert_eq!(
            std::collections::HashSet::<_>::from_iter(&names).len(),
            names.len(),
            "{names:?}"
        );
    }

    #[test]
    fn every_profile_rejects_an_empty_entity_of_every_kind() {
        for name in Profile::built_in_names() {
            for kind in Kind::ALL {
                let checker = Profile::named(name).unwrap().for_kind(kind).unwrap();
                assert_ne!(checker.check(kind, &json!({})).unwrap(), [], "{name} {kind}");
            }
        }
    }
}
