//! Reads the headers of a request: lists, preferences and credentials.

use axum::http::{HeaderMap, HeaderName, header};
use fonds_entity::values::PreferredLanguages;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const MAX_PREFERENCES: usize = 32;

/// The value of a header, or an empty string if it is absent.
pub fn text(headers: &HeaderMap, name: HeaderName) -> &str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

pub fn authorization(headers: &HeaderMap) -> String {
    headers
        .get(header::AUTHORIZATION)
        .map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned())
        .unwrap_or_default()
}

pub fn cookie<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    // Another cookie of the same site may have bytes that are no ASCII.
    let lines = headers.get_all(header::COOKIE).into_iter();
    let pairs = lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
    pairs
        .filter_map(|pair| str::from_utf8(pair).ok())
        .find_map(|pair| pair.trim().strip_prefix(name)?.strip_prefix('='))
}

/// The comma-separated items of all lines of a header.
pub fn items(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let lines = headers.get_all(name).into_iter().filter_map(|line| line.to_str().ok());
    lines.flat_map(|line| line.split(',')).map(str::trim).filter(|item| !item.is_empty())
}

/// Each item with its `q`, the most wanted first.
fn weighted(headers: &HeaderMap, name: HeaderName) -> Vec<(&str, f32)> {
    let weigh = |item| {
        let mut parts = str::split(item, ';').map(str::trim);
        let value = parts.next()?;
        let weight = parts.find_map(|part| part.strip_prefix("q=").or(part.strip_prefix("Q=")));
        Some((value, weight.map_or(Some(1.0), |weight| weight.parse().ok())?))
    };
    let mut all: Vec<(&str, f32)> =
        items(headers, name).take(MAX_PREFERENCES).filter_map(weigh).collect();
    all.sort_by(|a, b| b.1.total_cmp(&a.1));
    all
}

pub fn languages(headers: &HeaderMap) -> PreferredLanguages {
    let wanted = weighted(headers, header::ACCEPT_LANGUAGE).into_iter();
    PreferredLanguages(
        wanted.filter(|(_, weight)| *weight > 0.0).map(|(tag, _)| tag.to_owned()).collect(),
    )
}

/// The offer that `Accept` ranks highest, or the first if it has no preference. This is not the
/// crate headers-accept, because that finds no match for `application/json; charset=utf-8`.
pub fn media_type<'a>(headers: &HeaderMap, offers: &[&'a str]) -> Option<&'a str> {
    let ranges = weighted(headers, header::ACCEPT);
    if ranges.is_empty() {
        return offers.first().copied();
    }
    let place = |offer: &'a str| {
        let named =
            |wanted: &str| ranges.iter().position(|(range, _)| range.eq_ignore_ascii_case(wanted));
        let family = || named(&format!("{}/*", offer.split('/').next()?));
        let (place, is_named) = match named(offer) {
            Some(place) => (place, true),
            None => (family().or_else(|| named("*/*"))?, false),
        };
        let weight = ranges.get(place).map(|(_, weight)| *weight).filter(|weight| *weight > 0.0)?;
        Some((offer, weight, (!is_named, place)))
    };
    let best = offers
        .iter()
        .copied()
        .filter_map(place)
        .min_by(|a, b| b.1.total_cmp(&a.1).then(a.2.cmp(&b.2)));
    best.map(|(offer, ..)| offer)
}
