//! Values as people read them.

use fonds_entity::{
    Kind,
    values::{AccessLevel, AccessRights, License},
};
use jiff::{Timestamp, tz::Offset};
use maud::{Markup, html};

use super::locale::Locale;
use crate::formats::web_url;

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub fn kind_name(locale: Locale, kind: Kind) -> String {
    locale.say(match kind {
        Kind::UmbrellaProject => "kind-umbrella-project",
        Kind::Project => "kind-project",
        Kind::Dataset => "kind-dataset",
        Kind::Collection => "kind-collection",
        Kind::Record => "kind-record",
        Kind::Person => "kind-person",
        Kind::Organization => "kind-organization",
    })
}

pub fn rights_name(locale: Locale, rights: AccessRights) -> String {
    locale.say(match rights {
        AccessRights::Open => "access-open",
        AccessRights::Restricted => "access-restricted",
        AccessRights::Embargoed => "access-embargoed",
        AccessRights::MetadataOnly => "access-metadata-only",
    })
}

pub fn level_name(locale: Locale, level: AccessLevel) -> String {
    locale.say(match level {
        AccessLevel::Public => "access-public",
        AccessLevel::RestrictedPublic => "access-restricted",
        AccessLevel::NonPublic => "access-not-public",
    })
}

/// A Creative Commons licence without a label gets its usual name.
pub fn license_name(license: &License) -> Option<String> {
    let path =
        license.uri.as_deref().and_then(|uri| uri.strip_prefix("https://creativecommons.org/"));
    let usual = path.and_then(|path| match Vec::from_iter(path.split('/'))[..] {
        ["publicdomain", "zero", version, ..] => Some(format!("CC0 {version}")),
        ["licenses", terms, version, ..] => Some(format!("CC {} {version}", terms.to_uppercase())),
        _ => None,
    });
    license.label.clone().or(usual).or_else(|| license.uri.clone())
}

pub fn day(locale: Locale, milliseconds: i64) -> Markup {
    let moment = Timestamp::from_millisecond(milliseconds).unwrap_or_default();
    let date = Offset::UTC.to_datetime(moment);
    let month = locale.phrase("format-month").count(date.month());
    let words = locale
        .phrase("format-date")
        .count(date.day())
        .with("month", month)
        .with("year", date.year());
    html! { time datetime=(format!("{moment:.0}")) { (words) } }
}

/// A link, or plain text if the URL is no web address.
pub fn outside_link(url: &str, text: Option<&str>) -> Markup {
    let text = text.unwrap_or(url);
    html! { @if let Some(url) = web_url(url) { a href=(url) { (text) } } @else { (text) } }
}

pub fn joined(items: impl IntoIterator<Item = Markup>, separator: &str) -> Markup {
    html! { @for (index, item) in items.into_iter().enumerate() { @if index > 0 { (separator) } (item) } }
}
