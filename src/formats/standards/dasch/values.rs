//! The value types as `dasch` and `dasch-v1` write them, each with its `__type`.

use fonds_entity::values::{
    Address, Attribution, DataManagementPlan, Grant, LangString, Language, License, ProjectStatus,
    TextOrUrl, Url,
};
use serde_json::Value;

use super::has_any;
use crate::formats::mapping::{
    Codec, Mapping, Node,
    codecs::{DAY, FLAG, LANG_STRING, REFERENCE, TEXT, object},
};

/// Also reads a bare address.
pub const URL: Codec<Url> = Codec { read: read_url, write: |url| write_url(url, Some("URL")) };

pub const TEXT_OR_URL: Codec<TextOrUrl> =
    Codec { read: read_text_or_url, write: |value| write_text_or_url(value, URL) };

pub const ADDRESS: Codec<Address> = object!(|m, address| {
    m.fixed("__type", "Address");
    map_address(m, address);
});

pub const ATTRIBUTION: Codec<Attribution> = object!(|m, credit: &mut Attribution| {
    m.fixed("__type", "Attribution");
    m.one("agent", &mut credit.agent, REFERENCE);
    m.one("name", &mut credit.name, TEXT);
    m.many("roles", &mut credit.roles, TEXT);
});

pub const GRANT: Codec<Grant> = object!(|m, grant: &mut Grant| {
    m.one("__id", &mut grant.source_id, TEXT);
    m.fixed("__type", "Grant");
    map_grant(m, grant, URL);
});

pub const LICENSE: Codec<License> = Codec {
    read: |node| match node.value {
        Value::String(_) => node.text().map(License::named),
        _ => node.object(map_license),
    },
    write: |license| Mapping::write_object(license, map_license),
};

/// A language by its names.
pub const LANGUAGE: Codec<Language> = Codec {
    read: |node| Some(Language { code: None, name: Some((LANG_STRING.read)(node)?) }),
    write: |language| language.names().as_ref().map_or(Value::Null, LANG_STRING.write),
};

pub const STATUS: Codec<ProjectStatus> = Codec {
    read: |node| match node.text()?.to_ascii_lowercase().as_str() {
        "ongoing" => Some(ProjectStatus::Ongoing),
        "finished" => Some(ProjectStatus::Finished),
        _ => node.unreadable("Ongoing or Finished"),
    },
    write: |status| {
        Value::from(if *status == ProjectStatus::Ongoing { "Ongoing" } else { "Finished" })
    },
};

pub fn map_plan(m: &mut Mapping<'_>, plan: &mut DataManagementPlan) {
    m.fixed("__type", "DataManagementPlan");
    m.one("available", &mut plan.available, FLAG);
    m.one("url", &mut plan.url, URL);
}

pub fn map_address(m: &mut Mapping<'_>, address: &mut Address) {
    m.one("street", &mut address.street, TEXT);
    m.one("postalCode", &mut address.postal_code, TEXT);
    m.one("locality", &mut address.locality, TEXT);
    m.one("country", &mut address.country, TEXT);
    m.one("canton", &mut address.canton, TEXT);
    m.one("additional", &mut address.additional, TEXT);
}

/// Both real versions write an empty string for a part of an address that is not known.
pub fn fill_address(m: &mut Mapping<'_>) {
    for part in ["street", "postalCode", "locality", "country"] {
        m.fixed(part, "");
    }
}

pub fn map_grant(m: &mut Mapping<'_>, grant: &mut Grant, url: Codec<Url>) {
    m.many("funders", &mut grant.funders, REFERENCE);
    m.one("number", &mut grant.number, TEXT);
    m.one("name", &mut grant.name, TEXT);
    m.one("url", &mut grant.url, url);
}

fn map_license(m: &mut Mapping<'_>, license: &mut License) {
    let link_type = if license.is_creative_commons() { "Creative Commons" } else { Url::PLAIN };
    let mut link = license.identity().map(|_| UrlParts {
        marker: Some("URL"),
        r#type: Some(link_type.to_owned()),
        url: license.uri.clone(),
        text: license.label.clone(),
    });
    m.fixed("__type", "License");
    m.one("license", &mut link, URL_PARTS);
    m.one("date", &mut license.date, DAY);
    m.one("details", &mut license.details, TEXT);
    (license.uri, license.label) = link.map(|link| (link.url, link.text)).unwrap_or_default();
}

/// A URL object in which anything may be missing.
#[derive(Clone, Default, PartialEq)]
struct UrlParts {
    marker: Option<&'static str>,
    r#type: Option<String>,
    url: Option<String>,
    text: Option<String>,
}

const URL_PARTS: Codec<UrlParts> = Codec {
    read: |node| match node.value {
        Value::Object(_) => node.object(map_url),
        _ => Some(UrlParts { url: Some(node.text()?), ..UrlParts::default() }),
    },
    write: |parts| Mapping::write_object(parts, map_url),
};

fn map_url(m: &mut Mapping<'_>, parts: &mut UrlParts) {
    m.fixed("__type", parts.marker);
    m.one("type", &mut parts.r#type, TEXT);
    m.one("url", &mut parts.url, TEXT);
    m.one("text", &mut parts.text, TEXT);
}

impl UrlParts {
    fn link(self) -> Option<Url> {
        Some(Url {
            r#type: self.r#type.unwrap_or_else(|| Url::PLAIN.to_owned()),
            url: self.url?,
            text: self.text,
        })
    }
}

pub fn read_url(node: &Node<'_>) -> Option<Url> {
    let parts = (URL_PARTS.read)(node)?;
    if parts.url.is_none() && parts.text.is_some() {
        return node.unreadable("a link with a `url`");
    }
    parts.link()
}

pub fn write_url(link: &Url, marker: Option<&'static str>) -> Value {
    let Url { r#type, url, text } = link.clone();
    (URL_PARTS.write)(&UrlParts { marker, r#type: Some(r#type), url: Some(url), text })
}

pub fn read_text_or_url(node: &Node<'_>) -> Option<TextOrUrl> {
    let is_address = |text: &str| {
        text.trim().starts_with("http") && text.contains("://") && !text.trim().contains(' ')
    };
    if !has_any(node.value, &["__type", "type", "url"])
        && !node.value.as_str().is_some_and(is_address)
    {
        return (LANG_STRING.read)(node).map(TextOrUrl::Text);
    }
    let parts = (URL_PARTS.read)(node)?;
    match parts.url {
        Some(_) => parts.link().map(TextOrUrl::Url),
        None => {
            Some(TextOrUrl::Text(LangString::single(LangString::UNKNOWN_LANGUAGE, parts.text?)))
        }
    }
}

pub fn write_text_or_url(value: &TextOrUrl, url: Codec<Url>) -> Value {
    match value {
        TextOrUrl::Text(text) => (LANG_STRING.write)(text),
        TextOrUrl::Url(link) => (url.write)(link),
    }
}
