//! The values of a catalog.

use fonds_entity::{
    metadata::Catalogued,
    values::{
        AccessLevel, BoundingBox, Distribution, Language, License, RelatedDocument, Restriction,
        Spatial,
    },
};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::formats::mapping::{
    Codec, Lenient, Mapping, Node,
    codecs::{ANY, LICENSE, TEXT, object},
};

const LEVELS: &str = "public, restricted public or non-public";

/// A word of a vocabulary, in any case. None for a blank, and an error for anything else.
fn word<T: DeserializeOwned>(node: &Node<'_>) -> Option<Result<T, serde_json::Error>> {
    let text = if node.value.is_string() { node.text()? } else { node.value.to_string() };
    Some(serde_json::from_value(text.to_lowercase().into()))
}

const LEVEL: Codec<AccessLevel> = Codec {
    read: |node| word(node)?.ok().or_else(|| node.unreadable(LEVELS)),
    write: |level| json!(level),
};

/// Where it is enforced, what cannot be read is never taken for public.
pub const SAFE_LEVEL: Codec<AccessLevel> = Codec {
    read: |node| {
        let level =
            word(node)?.ok().or_else(|| node.unreadable(format!("{LEVELS} (taken as non-public)")));
        level.or(Some(AccessLevel::NonPublic))
    },
    ..LEVEL
};

pub const RESTRICTION: Codec<Restriction> = Codec {
    read: |node| {
        let expected =
            "none, community, project, project-mfa, dataset or dataset-mfa (taken as project-mfa)";
        word(node)?.ok().or_else(|| node.unreadable(expected)).or(Some(Restriction::ProjectMfa))
    },
    write: |restriction| json!(restriction),
};

/// Outside Livewire.
pub fn map_access_level(m: &mut Mapping<'_>, own: &mut Catalogued) {
    m.one("accessLevel", &mut own.access_level, LEVEL);
    // It is no part of DCAT-US, but whoever wrote it relies on it.
    if m.peek("accessRestriction").is_some_and(is_restriction) {
        m.one("accessRestriction", &mut own.access_restriction, RESTRICTION);
    }
}

fn is_restriction(value: &Value) -> bool {
    let word = value.as_str().map(|text| text.trim().to_lowercase());
    serde_json::from_value::<Restriction>(word.into()).is_ok()
}

pub const LICENSE_URI: Codec<License> = Codec { write: |license| json!(license.uri), ..LICENSE };

pub const LANGUAGE: Codec<Language> = Codec {
    read: |node| Some(Language { code: Some(node.text()?), name: None }),
    write: |language| language.tag().into(),
};

pub const DOCUMENT: Codec<RelatedDocument> = Codec {
    read: |node| match node.value {
        Value::String(_) => {
            Some(RelatedDocument { url: Some(node.text()?), ..RelatedDocument::default() })
        }
        _ => node.object(map_document),
    },
    ..object!(map_document)
};

pub const DOCUMENT_URL: Codec<RelatedDocument> =
    Codec { write: |document| json!(document.url), ..DOCUMENT };

fn map_document(m: &mut Mapping<'_>, document: &mut RelatedDocument) {
    m.fixed("@type", Value::Null);
    m.one("referenceTitle", &mut document.title, TEXT);
    m.one("referenceCategory", &mut document.category, TEXT);
    m.one("referenceURL", &mut document.url, TEXT);
}

pub const DISTRIBUTION: Codec<Distribution> = object!(|m, distribution: &mut Distribution| {
    map_distribution(m, distribution);
    read_access_roles(m, distribution);
});

/// They are no part of DCAT-US, but whoever wrote them relies on them.
pub fn read_access_roles(m: &mut Mapping<'_>, distribution: &mut Distribution) {
    if m.is_reading() {
        m.many("accessRole", &mut distribution.access_roles, ACCESS_ROLE);
    }
}

fn map_distribution(m: &mut Mapping<'_>, distribution: &mut Distribution) {
    m.fixed("@type", "dcat:Distribution");
    for (key, field) in [
        ("title", &mut distribution.title),
        ("description", &mut distribution.description),
        ("accessURL", &mut distribution.access_url),
        ("downloadURL", &mut distribution.download_url),
        ("mediaType", &mut distribution.media_type),
        ("format", &mut distribution.format),
        ("conformsTo", &mut distribution.conforms_to),
        ("describedBy", &mut distribution.described_by),
        ("describedByType", &mut distribution.described_by_type),
    ] {
        m.one(key, field, TEXT);
    }
}

pub const LIVEWIRE_DISTRIBUTION: Codec<Distribution> =
    object!(|m, distribution: &mut Distribution| {
        map_distribution(m, distribution);
        m.one("identifier", &mut distribution.identifier, TEXT);
        m.whole("identifierSchema", &mut distribution.identifier_schema, ANY);
        m.one("shortName", &mut distribution.short_name, TEXT);
        m.one("distributionType", &mut distribution.distribution_type, TEXT);
        m.many("accessRole", &mut distribution.access_roles, ACCESS_ROLE);
    });

/// One that cannot be read is a role that nobody has.
const ACCESS_ROLE: Codec<String> = Codec {
    read: |node| node.text().or_else(|| (!node.value.is_string()).then(|| node.value.to_string())),
    ..TEXT
};

pub const POINTS: Codec<Spatial> = Codec {
    read: |node| {
        let lists = match node.value {
            Value::Array(all) if all.iter().all(Value::is_array) => &all[..],
            Value::Array(pair) if pair.len() == 2 => std::slice::from_ref(node.value),
            _ => &[],
        };
        let points = lists.iter().map(|point| Vec::deserialize(Lenient(point)));
        let spatial = match (node.value, points.collect()) {
            (Value::Array(all), Ok(points)) if all.is_empty() || !lists.is_empty() => {
                Spatial { text: None, points }
            }
            (Value::Array(_) | Value::Object(_), _) => {
                Spatial { text: Some(node.value.to_string()), ..Spatial::default() }
            }
            _ => Spatial { text: node.text(), ..Spatial::default() },
        };
        (spatial != Spatial::default()).then_some(spatial)
    },
    write: |spatial| {
        if spatial.points.is_empty() { json!(spatial.text) } else { json!(spatial.points) }
    },
};

/// Always a text, in which points become their box.
pub const PLACE: Codec<Spatial> = Codec {
    write: |spatial| {
        let text =
            |BoundingBox { west, south, east, north }| format!("{west},{south},{east},{north}");
        spatial.text.clone().or_else(|| spatial.bounds().map(text)).into()
    },
    ..POINTS
};
