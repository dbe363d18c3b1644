//! The values of version 3. Most can be given as an object or as a text, and are read either way.

use fonds_entity::{
    metadata::{Catalogued, Declared},
    values::{
        AccessLevel, Date, LangString, Language, License, LocalIdentifier, RelatedDocument,
        Translation,
    },
};
use percent_encoding::percent_encode_byte;
use serde_json::{Value, json};

use crate::formats::{
    json::{as_list, text_at, text_of},
    mapping::{
        Codec, Mapping, Node,
        codecs::{LANG_STRING, LICENSE, MOMENT, PLAIN_TEXT, RFC_3339, TEXT, object},
    },
    standards::dcat::values::{LANGUAGE, map_access_level},
};

/// Reads an object with `map`, and a text with `from_text`.
pub fn object_or_text<T: Default + PartialEq>(
    node: &Node<'_>,
    map: fn(&mut Mapping<'_>, &mut T),
    from_text: fn(String) -> T,
) -> Option<T> {
    if node.value.is_object() { node.object(map) } else { node.text().map(from_text) }
}

/// For a property that has a list where the model has one value.
pub fn first_of<'a, T>(m: &mut Mapping<'a>, key: &'a str, field: &mut Option<T>, codec: Codec<T>) {
    let mut all = Vec::from_iter(field.take());
    m.many(key, &mut all, codec);
    *field = all.into_iter().next();
}

/// The first of some keys that the source has, or else the first of them.
pub fn key_among(m: &Mapping<'_>, keys: [&'static str; 2]) -> &'static str {
    keys.into_iter().find(|key| m.peek(key).is_some()).unwrap_or(keys[0])
}

/// A plain text, a map of languages, or JSON-LD's `@value` with its `@language`.
pub const TRANSLATED: Codec<LangString> = Codec {
    read: |node| {
        if node.value.is_array() {
            let texts = Vec::from_iter(node.elements().iter().filter_map(TRANSLATED_ELEMENT.read));
            return LangString::new(texts.iter().flat_map(LangString::all).cloned());
        }
        (TRANSLATED_ELEMENT.read)(node)
    },
    ..PLAIN_TEXT
};

const TRANSLATED_ELEMENT: Codec<LangString> = Codec {
    read: |node| match text_at(node.value, "@value") {
        Some(value) => {
            let lang = text_at(node.value, "@language").filter(|tag| LangString::is_tag(tag));
            let lang = lang.unwrap_or_else(|| LangString::UNKNOWN_LANGUAGE.to_owned());
            LangString::new([Translation { lang, value }])
        }
        None => (LANG_STRING.read)(node),
    },
    ..PLAIN_TEXT
};

/// The same, where the model has one language.
pub const LABEL: Codec<String> =
    Codec { read: |node| Some((TRANSLATED.read)(node)?.pick([]).to_owned()), ..TEXT };

/// A label before it is read.
pub fn text_in(json: &Value) -> Option<String> {
    let first = || json.as_object()?.values().find_map(text_of);
    text_of(json).or_else(|| text_at(json, "@value")).or_else(|| text_at(json, "en")).or_else(first)
}

/// They may also be a list for each language.
pub fn map_keywords(m: &mut Mapping<'_>, keywords: &mut Vec<LangString>) {
    let by_language = m.peek("keyword").and_then(Value::as_object);
    let Some(lists) = by_language.filter(|lists| lists.keys().all(|tag| LangString::is_tag(tag)))
    else {
        return m.many("keyword", keywords, TRANSLATED);
    };
    m.fixed("keyword", Value::Null);
    for (tag, words) in lists {
        let words = as_list(words).iter().filter_map(text_of);
        keywords.extend(words.map(|word| LangString::single(tag, word)));
    }
}

/// An absolute IRI, with escapes for what it may not have. None for a text that is no such address.
pub fn iri(text: &str) -> Option<String> {
    url::Url::parse(text).ok().filter(|url| !url.cannot_be_a_base() || !text.contains(' '))?;
    let after_scheme = text.find("://").map_or(0, |at| at + 3);
    let host_end =
        text[after_scheme..].find(['/', '?', '#']).map_or(text.len(), |at| after_scheme + at);
    let mut escaped = String::new();
    for (at, sign) in text.char_indices() {
        let is_allowed = match sign {
            '%' => text
                .get(at + 1..at + 3)
                .is_some_and(|code| code.bytes().all(|digit| digit.is_ascii_hexdigit())),
            '[' | ']' => after_scheme > 0 && at < host_end,
            '#' => text.find('#') == Some(at),
            _ => !sign.is_control() && !" \"<>\\^`{|}\u{fffd}".contains(sign),
        };
        match is_allowed {
            true => escaped.push(sign),
            false => escaped.extend(sign.to_string().bytes().map(percent_encode_byte)),
        }
    }
    Some(escaped)
}

pub const IRI: Codec<String> = Codec {
    read: |node| text_at(node.value, "@id").or_else(|| node.text()),
    write: |text| iri(text).into(),
};

/// A time of day needs its zone and its seconds. Without them only the day is written.
pub const DATE: Codec<Date> = Codec {
    write: |date| {
        let is_complete = (RFC_3339.write)(date) == date.as_str();
        Value::from(if is_complete { date.as_str() } else { date.day() })
    },
    ..MOMENT
};

/// The words of ISO 19115 and Dublin Core, each with the duration that version 1.1 has for it.
#[rustfmt::skip]
const FREQUENCIES: [(&str, Option<&str>); 23] = [
    ("continual", Some("R/PT1S")), ("continuous", Some("R/PT1S")), ("daily", Some("R/P1D")),
    ("threeTimesAWeek", Some("R/P0.33W")), ("semiweekly", Some("R/P3.5D")), ("weekly", Some("R/P1W")),
    ("threeTimesAMonth", Some("R/P0.33M")), ("fortnightly", Some("R/P2W")), ("biweekly", Some("R/P2W")),
    ("semimonthly", Some("R/P0.5M")), ("monthly", Some("R/P1M")), ("bimonthly", Some("R/P2M")),
    ("quarterly", Some("R/P3M")), ("threeTimesAYear", Some("R/P4M")), ("biannually", Some("R/P6M")),
    ("semiannual", Some("R/P6M")), ("annually", Some("R/P1Y")), ("annual", Some("R/P1Y")),
    ("biennial", Some("R/P2Y")), ("triennial", Some("R/P3Y")), ("asNeeded", None), ("notPlanned", None),
    ("unknown", None),
];

fn frequency(text: &str) -> Option<&str> {
    let known = FREQUENCIES.iter().find(|(word, _)| word.eq_ignore_ascii_case(text));
    let is_valid =
        text == "irregular" || text.strip_prefix("R/P").is_some_and(|rest| !rest.is_empty());
    known.map(|&(word, duration)| duration.unwrap_or(word)).or(is_valid.then_some(text))
}

pub const FREQUENCY: Codec<String> = Codec {
    read: |node| {
        let text = (IRI.read)(node)?;
        Some(frequency(&text).unwrap_or(&text).to_owned())
    },
    write: |text| frequency(text).into(),
};

/// An identifier before it is read.
pub fn identifier_of(json: &Value) -> Option<String> {
    let json = as_list(json).first()?;
    text_of(json).or_else(|| text_at(json, "@id")).or_else(|| text_at(json, "notation"))
}

pub const IDENTIFIER: Codec<String> = Codec {
    read: |node| {
        object_or_text(
            node,
            |m, value| map_text(m, key_among(m, ["@id", "notation"]), value),
            |text| text,
        )
    },
    ..TEXT
};

/// For an object of which the model has one text.
fn map_text(m: &mut Mapping<'_>, key: &'static str, text: &mut String) {
    let mut value = Some(std::mem::take(text)).filter(|text| !text.is_empty());
    m.fixed("@type", Value::Null);
    m.whole(key, &mut value, LABEL);
    *text = value.unwrap_or_default();
}

pub const OTHER_IDENTIFIER: Codec<LocalIdentifier> = Codec {
    read: |node| {
        object_or_text(node, map_other_identifier, |value| LocalIdentifier { r#type: None, value })
    },
    ..object!(map_other_identifier)
};

fn map_other_identifier(m: &mut Mapping<'_>, identifier: &mut LocalIdentifier) {
    m.fixed("@type", "Identifier");
    m.one("schemaAgency", &mut identifier.r#type, TEXT);
    map_text(m, key_among(m, ["notation", "@id"]), &mut identifier.value);
}

pub const CONCEPT: Codec<String> = Codec {
    read: |node| {
        object_or_text(
            node,
            |m, label| map_text(m, key_among(m, ["prefLabel", "@id"]), label),
            |text| text,
        )
    },
    write: |label| json!({ "@type": "Concept", "prefLabel": label }),
};

/// An agent of which the model has only the name.
pub const NAME: Codec<String> = Codec {
    read: |node| {
        object_or_text(
            node,
            |m, name| map_text(m, key_among(m, ["name", "prefLabel"]), name),
            |text| text,
        )
    },
    write: |name| json!({ "name": name }),
};

pub const STANDARD: Codec<String> = Codec {
    read: |node| {
        let map = |m: &mut Mapping<'_>, name: &mut String| {
            let is_text = m.peek("identifier").is_some_and(Value::is_string);
            map_text(m, key_among(m, ["@id", if is_text { "identifier" } else { "title" }]), name);
        };
        object_or_text(node, map, |text| text)
    },
    write: |name| match iri(name) {
        Some(iri) => json!({ "@type": "Standard", "@id": iri }),
        None => json!({ "@type": "Standard", "title": name }),
    },
};

/// Where a document or a data dictionary is.
pub fn map_address(m: &mut Mapping<'_>, address: &mut Option<String>) {
    let key = m.spelled_as("accessURL", |json| {
        ["accessURL", "downloadURL", "@id"].into_iter().find(|key| json[key].is_string())
    });
    m.one(key, address, IRI);
}

/// A document needs a title. One that has none is called by its address.
fn map_document(m: &mut Mapping<'_>, document: &mut RelatedDocument) {
    m.fixed("@type", "Document");
    m.whole("title", &mut document.title, LABEL);
    m.fixed("title", document.url.clone());
    map_address(m, &mut document.url);
    document.title.take_if(|title| Some(&*title) == document.url.as_ref());
}

pub const DOCUMENT: Codec<RelatedDocument> = Codec {
    read: |node| {
        object_or_text(node, map_document, |url| RelatedDocument {
            url: Some(url),
            ..RelatedDocument::default()
        })
    },
    ..object!(map_document)
};

/// A document of which the model has only the address.
pub const PAGE: Codec<String> = Codec {
    read: |node| (DOCUMENT.read)(node)?.url,
    write: |url| match iri(url) {
        Some(url) => {
            (DOCUMENT.write)(&RelatedDocument { url: Some(url), ..RelatedDocument::default() })
        }
        None => Value::Null,
    },
};

pub const LICENSE_NAME: Codec<License> =
    Codec { read: |node| (IRI.read)(node).map(License::named), ..LICENSE };

/// The schema has room for two letters.
const LANGUAGE_CODE: Codec<Language> = Codec {
    write: |language| {
        let tag = language.bcp47().unwrap_or_default();
        tag.split('-').next().filter(|code| code.len() == 2).into()
    },
    ..LANGUAGE
};

/// What catalogs, datasets and services alike declare, apart from their licences and credits.
pub fn map_declared(m: &mut Mapping<'_>, declared: &mut Declared) {
    m.many("language", &mut declared.languages, LANGUAGE_CODE);
    m.many("rightsHolder", &mut declared.copyright, NAME);
}

/// `accessRights` is one of the three levels of version 1.1, or else prose. The level is also written
/// as `accessLevel`. Returns the prose that was read.
pub fn map_access(
    m: &mut Mapping<'_>,
    own: &mut Catalogued,
    prose: Option<String>,
) -> Option<String> {
    map_access_level(m, own);
    let level = own.access_level.and_then(|level| text_of(&json!(level)));
    let mut text = level.or(prose);
    m.whole("accessRights", &mut text, CONCEPT_TEXT);
    m.peek("accessRights")?;
    let text = text?;
    match serde_json::from_value::<AccessLevel>(text.to_lowercase().into()) {
        Ok(level) => {
            own.access_level = own.access_level.max(Some(level));
            None
        }
        Err(_) => Some(text),
    }
}

const CONCEPT_TEXT: Codec<String> = Codec { read: CONCEPT.read, ..TEXT };
