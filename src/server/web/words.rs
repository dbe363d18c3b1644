//! Values as people read them.

use fonds_entity::{
    Kind,
    values::{AccessLevel, AccessRights, License},
};
use jiff::Timestamp;
use maud::{Markup, html};

use crate::formats::web_url;

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub fn kind_name(kind: Kind) -> String {
    capitalized(&kind.to_string())
}

pub fn rights_name(rights: AccessRights) -> &'static str {
    match rights {
        AccessRights::Open => "Open",
        AccessRights::Restricted => "Restricted",
        AccessRights::Embargoed => "Under embargo",
        AccessRights::MetadataOnly => "Metadata only",
    }
}

pub fn level_name(level: AccessLevel) -> &'static str {
    match level {
        AccessLevel::Public => "Public",
        AccessLevel::RestrictedPublic => "Restricted",
        AccessLevel::NonPublic => "Not public",
    }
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

/// With commas between the thousands.
pub fn number(value: impl ToString) -> String {
    let digits = value.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    Vec::from_iter(groups).join(",")
}

pub fn day(milliseconds: i64) -> Markup {
    let moment = Timestamp::from_millisecond(milliseconds).unwrap_or_default();
    html! { time datetime=(format!("{moment:.0}")) { (moment.strftime("%-d %B %Y")) } }
}

/// A link, or plain text if the URL is no web address.
pub fn outside_link(url: &str, text: Option<&str>) -> Markup {
    let text = text.unwrap_or(url);
    html! { @if let Some(url) = web_url(url) { a href=(url) { (text) } } @else { (text) } }
}

pub fn joined(items: impl IntoIterator<Item = Markup>, separator: &str) -> Markup {
    html! { @for (index, item) in items.into_iter().enumerate() { @if index > 0 { (separator) } (item) } }
}
