//! The places and the catalog numbers among a specimen's properties, which stay in its `extras`.

use fonds_entity::values::{List, LocalIdentifier, Place};
use serde_json::Value;

use crate::formats::json::{as_list, text_at};

/// From the smallest to the largest.
const PLACE_NAMES: [&str; 7] = [
    "dwc:locality",
    "dwc:municipality",
    "dwc:county",
    "dwc:island",
    "dwc:stateProvince",
    "dwc:waterBody",
    "dwc:country",
];

/// The titles that Darwin Core and ABCD give a catalog number.
const CATALOG_NUMBERS: [&str; 2] = ["dwc:catalogNumber", "abcd:unitID"];

pub fn places(events: Option<&Value>) -> List<Place> {
    let locations = events.into_iter().flat_map(as_list).map(|event| &event["ods:hasLocation"]);
    locations.flat_map(as_list).map(place).collect()
}

fn place(location: &Value) -> Place {
    let mut names = Vec::from_iter(PLACE_NAMES.iter().filter_map(|key| text_at(location, key)));
    names.dedup();
    let degrees = |key| text_at(&location["ods:hasGeoreference"], key)?.parse::<f64>().ok();
    let (latitude, longitude) = (degrees("dwc:decimalLatitude"), degrees("dwc:decimalLongitude"));
    let (latitude, longitude) = Place { latitude, longitude, ..Place::default() }.point().unzip();
    Place { name: (!names.is_empty()).then(|| names.join(", ")), latitude, longitude, uri: None }
}

pub fn catalog_numbers(identifiers: Option<&Value>) -> List<LocalIdentifier> {
    let is_catalog_number =
        |one: &&Value| CATALOG_NUMBERS.iter().any(|title| one["dcterms:title"] == *title);
    let numbers = identifiers.into_iter().flat_map(as_list).filter(is_catalog_number);
    let values = numbers.filter_map(|one| text_at(one, "dcterms:identifier"));
    values
        .map(|value| LocalIdentifier { r#type: Some("catalog number".to_owned()), value })
        .collect()
}
