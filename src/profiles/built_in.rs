//! The profiles that come with fonds.

use std::sync::{Arc, OnceLock};

use fonds_entity::values::REGISTRY;
use serde_json::json;

use super::{Profile, ProfileError};
use crate::formats::{Format, LatimerCore};

pub const DEFAULT: &str = "dasch";

/// For what needs only a name.
pub const BASIC: &str = "basic";

/// A name, its format, its schema, and the profile to which that is a JSON merge patch.
const SOURCES: [(&str, &str, &str, Option<&str>); 13] = [
    (DEFAULT, "dasch", include_str!("dasch.json"), None),
    ("dasch-v1", "dasch-v1", include_str!("dasch-v1.json"), None),
    ("dasch-v2", "dasch-v2", include_str!("dasch-v2.json"), None),
    ("virtual-collection", "opends", include_str!("virtual-collection.json"), None),
    ("rda", "rda", include_str!("rda.json"), None),
    ("dcat-us", "dcat-us", include_str!("dcat-us.json"), None),
    ("livewire", "livewire", include_str!("livewire.json"), Some("dcat-us")),
    ("livewire-strict", "livewire", include_str!("livewire-strict.json"), Some("livewire")),
    ("dissco-record", "latimer-core", include_str!("dissco-record.json"), None),
    (
        "dissco-registry",
        "latimer-core",
        include_str!("dissco-registry.json"),
        Some("dissco-record"),
    ),
    ("csv", "csv", include_str!("spreadsheet.json"), None),
    ("jsonl", "jsonl", include_str!("spreadsheet.json"), None),
    (BASIC, "dasch", include_str!("basic.json"), None),
];

static PARSED: [OnceLock<Arc<Profile>>; SOURCES.len()] = [const { OnceLock::new() }; SOURCES.len()];

impl Profile {
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        SOURCES.into_iter().map(|(name, ..)| name)
    }

    pub fn is_built_in(name: &str) -> bool {
        Self::built_in_names().any(|known| known == name)
    }

    /// One that is built in.
    pub fn named(name: &str) -> Result<Arc<Self>, ProfileError> {
        let fault = |cause: String| ProfileError(name.to_owned(), cause);
        let found = SOURCES.iter().zip(&PARSED).find(|((known, ..), _)| *known == name);
        let (&(_, format, text, patched), parsed) =
            found.ok_or_else(|| fault("no built-in profile has that name".to_owned()))?;
        if let Some(profile) = parsed.get() {
            return Ok(profile.clone());
        }
        let mut schema = serde_json::from_str(text).map_err(|error| fault(error.to_string()))?;
        if let Some(patched) = patched {
            let patch = std::mem::replace(&mut schema, Self::named(patched)?.schema.clone());
            json_patch::merge(&mut schema, &patch);
        }
        let format = <dyn Format>::named(format)
            .ok_or_else(|| fault(format!("there is no format `{format}`")))?;
        Ok(parsed.get_or_init(|| Arc::new(Self::new(name, format, schema))).clone())
    }

    pub fn of(format: &dyn Format) -> Result<Arc<Self>, ProfileError> {
        Self::named(format.profile())
    }

    /// `dissco-registry`, with these as the only administrators.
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
    fn every_profile_rejects_an_empty_entity_of_every_kind() {
        for name in Profile::built_in_names() {
            for kind in Kind::ALL {
                let checker = Profile::named(name).unwrap().for_kind(kind).unwrap();
                assert_ne!(checker.check(kind, &json!({})).unwrap(), [], "{name} {kind}");
            }
        }
    }
}
