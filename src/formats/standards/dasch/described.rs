//! Datings, places, local identifiers, languages and rights statements in `dasch`.

use std::sync::Arc;

use fonds_entity::{
    metadata::{Fields, Metadata},
    values::{Dating, Language, List, LocalIdentifier, Place, Reading, RightsStatement},
};
use serde_json::Value;

use super::values::LANGUAGE;
use crate::formats::mapping::{
    Codec, Mapping, Node,
    codecs::{LANG_STRING, TEXT, object},
};

pub fn map_described(m: &mut Mapping<'_>, metadata: &mut Metadata) {
    let (dating, places, statement, identifiers, languages) = match &mut metadata.fields {
        Fields::Dataset(own) => {
            let own = Arc::make_mut(own);
            let identifiers = Some(&mut own.identifiers);
            (&mut own.dating, &mut own.places, &mut own.rights_statement, identifiers, None)
        }
        Fields::Collection(own) => {
            let own = Arc::make_mut(own);
            (&mut own.dating, &mut own.places, &mut own.rights_statement, None, None)
        }
        Fields::Record(own) => {
            let own = Arc::make_mut(own);
            let (identifiers, languages) = (Some(&mut own.identifiers), Some(&mut own.languages));
            (&mut own.dating, &mut own.places, &mut own.rights_statement, identifiers, languages)
        }
        _ => return,
    };
    // Earlier releases kept properties of these names in `extras`. Such a one stays under its name
    // for as long as the field has no value.
    let is_reading = m.is_reading();
    if is_reading || dating.is_some() {
        m.one("dating", dating, DATING);
    }
    if is_reading || !places.is_empty() {
        m.many("places", places, PLACE);
    }
    if let Some(identifiers) = identifiers.filter(|all| is_reading || !all.is_empty()) {
        m.many("identifiers", identifiers, IDENTIFIER);
    }
    if let Some(languages) = languages.filter(|all| is_reading || !all.is_empty()) {
        let coded = coded(languages);
        m.many("languages", languages, LANGUAGE);
        map_language_codes(m, coded, languages);
    }
    if is_reading || statement.is_some() {
        m.one("rightsStatement", statement, STATEMENT);
    }
}

pub fn coded(languages: &[Language]) -> Vec<Language> {
    languages.iter().filter(|language| language.code.is_some()).cloned().collect()
}

/// A language string has no place for a code, so the codes stand in a list beside the names.
pub fn map_language_codes(
    m: &mut Mapping<'_>,
    mut codes: Vec<Language>,
    languages: &mut List<Language>,
) {
    m.many("languageCodes", &mut codes, CODED_LANGUAGE);
    for coded in codes {
        let is_same =
            |language: &&mut Language| language.code.is_none() && language.name == coded.names();
        if let Some(language) = languages.iter_mut().find(is_same) {
            *language = coded;
        }
    }
}

/// A codec for an object, for which a bare text may stand.
macro_rules! object_or_text {
    ($map:expr, $from_text:expr) => {
        Codec {
            read: |node| match node.value {
                Value::Object(_) => node.object($map),
                _ => node.text().map($from_text),
            },
            write: |value| Mapping::write_object(value, $map),
        }
    };
}

const CODED_LANGUAGE: Codec<Language> = object!(|m, language: &mut Language| {
    m.one("code", &mut language.code, TEXT);
    m.one("name", &mut language.name, LANG_STRING);
});

const DATING: Codec<Dating> = object_or_text!(map_dating, |text| Dating::read(&text));

const PLACE: Codec<Place> =
    object_or_text!(map_place, |name| Place { name: Some(name), ..Place::default() });

const IDENTIFIER: Codec<LocalIdentifier> =
    object_or_text!(map_identifier, |value| LocalIdentifier { r#type: None, value });

const STATEMENT: Codec<RightsStatement> =
    object_or_text!(map_statement, |text| RightsStatement { text: Some(text), uri: None });

const EDTF: Codec<String> = Codec {
    read: |node| {
        let is_valid = |edtf: &String| Reading::of_edtf(edtf).is_some();
        Some(node.text()?).filter(is_valid).or_else(|| node.unreadable(Dating::EXPECTED_EDTF))
    },
    ..TEXT
};

const LATITUDE: Codec<f64> =
    Codec { read: |node| read_degrees(node, 90.0), write: |&degrees| degrees.into() };

const LONGITUDE: Codec<f64> = Codec { read: |node| read_degrees(node, 180.0), ..LATITUDE };

fn read_degrees(node: &Node<'_>, limit: f64) -> Option<f64> {
    let degrees = node.text()?.parse().ok().filter(|degrees: &f64| degrees.abs() <= limit);
    degrees.or_else(|| node.unreadable(format!("degrees from -{limit} to {limit}")))
}

/// For a text that the model cannot be without.
fn map_text(m: &mut Mapping<'_>, key: &'static str, text: &mut String) {
    let mut given = Some(std::mem::take(text)).filter(|text| !text.is_empty());
    m.one(key, &mut given, TEXT);
    *text = given.unwrap_or_default();
}

fn map_dating(m: &mut Mapping<'_>, dating: &mut Dating) {
    map_text(m, "text", &mut dating.text);
    m.one("edtf", &mut dating.edtf, EDTF);
}

fn map_place(m: &mut Mapping<'_>, place: &mut Place) {
    m.one("name", &mut place.name, TEXT);
    m.one("latitude", &mut place.latitude, LATITUDE);
    m.one("longitude", &mut place.longitude, LONGITUDE);
    m.one("uri", &mut place.uri, TEXT);
}

fn map_identifier(m: &mut Mapping<'_>, identifier: &mut LocalIdentifier) {
    m.one("type", &mut identifier.r#type, TEXT);
    map_text(m, "value", &mut identifier.value);
}

fn map_statement(m: &mut Mapping<'_>, statement: &mut RightsStatement) {
    m.one("text", &mut statement.text, TEXT);
    m.one("uri", &mut statement.uri, TEXT);
}
