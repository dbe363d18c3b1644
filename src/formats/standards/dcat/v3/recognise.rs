//! Tells a file of version 3 from one of 1.1, and a catalog from a lone entry.

use serde_json::Value;

use super::{
    IN_SERIES,
    class::{CATALOG_LISTS, Class},
};
use crate::formats::{
    json::as_list,
    standards::dcat::file::{LIST, declares_earlier, declares_version_3},
};

pub fn is_catalog(outline: &Value) -> bool {
    let is_list = |key: &str| outline[key].is_array() || outline[key].is_object();
    match Class::stated_in(outline) {
        Some(class) => class == Class::Catalog && CATALOG_LISTS.iter().any(|(key, _)| is_list(key)),
        None => is_list(LIST),
    }
}

/// Whether it is a dataset, a data service or a series.
pub fn is_entry(json: &Value) -> bool {
    let has = |key: &str| json.get(key).is_some();
    match Class::stated_in(json) {
        Some(class) => class != Class::Catalog && has("title"),
        None => ["title", "contactPoint"].into_iter().all(has),
    }
}

pub fn is_version_3(outline: &Value) -> bool {
    let entries = match outline {
        _ if is_catalog(outline) => as_list(&outline[LIST]),
        Value::Array(all) if all.iter().any(is_entry) => &all[..],
        _ if is_entry(outline) => std::slice::from_ref(outline),
        _ => return false,
    };
    if declares_version_3(outline) {
        return true;
    }
    let nests = |(key, _): &(&str, Class)| *key != LIST && outline[key][0]["title"].is_string();
    let is_certain = outline["conformsTo"].is_object()
        || CATALOG_LISTS.iter().any(nests)
        || entries.iter().any(has_new_shapes);
    // Version 1.1 requires `accessLevel`, and version 3 does not have it.
    let is_likely = entries.iter().all(|entry| entry.get("accessLevel").is_none())
        && entries.iter().chain([outline]).any(has_new_names);
    (is_certain || is_likely) && !declares_earlier(outline)
}

fn has_new_shapes(entry: &Value) -> bool {
    let is_object = |key: &str| as_list(&entry[key]).first().is_some_and(Value::is_object);
    let is_kind = |contact: &Value| contact["@type"] == "Kind";
    ["identifier", "landingPage", "otherIdentifier", IN_SERIES].into_iter().any(is_object)
        || entry["temporal"][0].is_object()
        || as_list(&entry["contactPoint"]).iter().any(is_kind)
}

fn has_new_names(json: &Value) -> bool {
    let is_new_class = |class: Class| {
        json["@type"] == class.name() || matches!(class, Class::Service | Class::Series)
    };
    Class::stated_in(json).is_some_and(is_new_class)
        || json["contactPoint"].is_array()
        || ["accessRights", "endpointURL"].iter().any(|key| json.get(key).is_some())
}
