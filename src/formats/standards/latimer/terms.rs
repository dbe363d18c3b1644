//! The many names of one property: with or without `ltc:` and `has`, and singular or plural.

use serde_json::{Map, Value};

use crate::formats::{
    json::{child_pointer, pointer_keys},
    mapping::Mapping,
};

pub const RECORDS: &str = "RegistryRecords";
pub const GROUPS: &str = "ObjectGroups";
pub const AGENTS: &str = "Agents";
pub const REGISTRATION: &str = "RecordLevelFullRegistryRecord";
pub const RECORD_LEVEL: &str = "ltc:hasRecordLevel";
pub const REFERENCES: &str = "ltc:hasReference";
pub const IDENTIFIERS: &str = "ltc:hasIdentifier";
pub const UNITS: &str = "ltc:hasOrganisationalUnit";
pub const ROLES: &str = "ltc:hasPersonRole";
pub const PEOPLE: &str = "People";
pub const ADDRESSES: &str = "Addresses";
pub const CLASSIFICATIONS: &str = "ObjectClassification";
pub const MEASUREMENTS: &str = "MeasurementOrFacts";
pub const RELATIONSHIPS: &str = "ResourceRelationships";

/// The properties that hold objects, and whether one object may stand without a list around it.
const CLASSES: [(&str, bool); 14] = [
    (RECORDS, false),
    (GROUPS, false),
    (AGENTS, false),
    (REGISTRATION, false),
    (UNITS, false),
    (MEASUREMENTS, false),
    (RECORD_LEVEL, true),
    (REFERENCES, true),
    (IDENTIFIERS, true),
    (ROLES, true),
    (PEOPLE, true),
    (ADDRESSES, true),
    (CLASSIFICATIONS, true),
    (RELATIONSHIPS, true),
];

/// The other properties that the profiles check.
const CHECKED: [&str; 13] = [
    "collectionName",
    "description",
    "baseTypeOfCollection",
    "collectionManagementSystem",
    "typeOfCollections",
    "disciplines",
    "license",
    "rightsHolder",
    "fullName",
    "identifier",
    "organisationalUnitName",
    "measurementType",
    "measurementValue",
];

fn stem(key: &str) -> String {
    let name = key.rsplit(':').next().unwrap_or(key).to_lowercase().replace("ization", "isation");
    let name = name.strip_prefix("has").unwrap_or(&name);
    // These two are different properties.
    let is_discipline = name.starts_with("discipline");
    match if is_discipline { name } else { name.trim_end_matches(['s', 'e']) } {
        "person" => "peopl",
        "licenc" => "licen",
        "recordlevelregistryarray" => "recordlevel",
        "basetypeofobjectgroup" => "basetypeofcollection",
        "identifiervalu" => "identifier",
        "adminfullnam" => "fullnam",
        other => other,
    }
    .to_owned()
}

fn holds_objects(value: &Value) -> bool {
    value.is_object() || value.as_array().is_some_and(|all| all.iter().all(Value::is_object))
}

/// The name under which an object has a property.
pub fn key_in<'a>(json: &'a Value, term: &str) -> Option<&'a str> {
    let object = json.as_object()?;
    if let Some((key, _)) = object.get_key_value(term).filter(|(_, value)| !value.is_null()) {
        return Some(key);
    }
    // `identifier` and `dcterms:references` are texts, where `Identifier` and `Reference` are classes.
    let (wanted, is_class) = (stem(term), CLASSES.iter().any(|(class, _)| *class == term));
    let fits = |value: &Value| {
        if is_class {
            holds_objects(value)
        } else {
            wanted != "identifier" || !holds_objects(value)
        }
    };
    let mut all = object.iter().filter(|(_, value)| !value.is_null() && fits(value));
    all.find(|(key, _)| stem(key) == wanted).map(|(key, _)| key.as_str())
}

/// The key to map a property under.
pub fn key<'a>(m: &mut Mapping<'a>, term: &'a str) -> &'a str {
    m.spelled_as(term, |json| key_in(json, term))
}

pub fn with_standard_keys(json: &Value) -> Value {
    let Value::Object(object) = json else {
        return json
            .as_array()
            .map_or(json.clone(), |all| all.iter().map(with_standard_keys).collect());
    };
    let terms = CLASSES.into_iter().chain(CHECKED.map(|term| (term, false)));
    let known: Vec<_> =
        terms.filter_map(|(term, wraps)| Some((key_in(json, term)?, term, wraps))).collect();
    let mut standard = Map::new();
    for (key, value) in object {
        let value = with_standard_keys(value);
        match known.iter().find(|(given, ..)| given == key) {
            Some((_, term, true)) if value.is_object() => {
                standard.insert((*term).to_owned(), vec![value].into())
            }
            Some((_, term, _)) => standard.insert((*term).to_owned(), value),
            None => standard.insert(key.clone(), value),
        };
    }
    standard.into()
}

pub fn pointer_as_given(mut json: &Value, pointer: &str) -> String {
    let mut given = String::new();
    for step in pointer_keys(pointer) {
        if json.is_object() && step == "0" && json.get("0").is_none() {
            continue;
        }
        let key = key_in(json, &step).unwrap_or(&step);
        given = child_pointer(&given, key);
        json = json.pointer(&child_pointer("", key)).unwrap_or(&Value::Null);
    }
    given
}
