//! An entity's dating, places and identifiers, and the further columns of its row, as pages show them.

use fonds_entity::{metadata::Metadata, values::Place};
use maud::{Markup, html};

use super::{visit::Visit, words::outside_link};
use crate::catalog::Entity;

/// What tells it from others of its name in a list: its dating, first place and first identifier.
pub fn in_short(entity: &Entity) -> Vec<String> {
    let metadata = &entity.metadata;
    let dating = match metadata.declared_dating() {
        Some(dating) => Some(dating.text.as_str()),
        None => metadata.dating().and(metadata.date()).map(|date| date.day()),
    };
    let place = metadata.places().iter().find_map(|place| place.name.as_deref());
    let identifier = metadata.local_identifiers().next().map(|(_, value)| value);
    // A list does not work out whose links are withheld.
    let links = metadata.withheld_links();
    let all = [dating, place, identifier].into_iter().flatten();
    all.filter(|text| !links.contains(*text)).map(str::to_owned).collect()
}

pub fn place(visit: &Visit, place: &Place) -> Markup {
    let degrees = |degrees: Option<f64>, [plus, minus]: [&str; 2]| {
        degrees.map(|value| {
            format!("{}° {}", value.abs(), visit.locale.say(if value < 0.0 { minus } else { plus }))
        })
    };
    let sides = [
        degrees(place.latitude, ["format-north", "format-south"]),
        degrees(place.longitude, ["format-east", "format-west"]),
    ];
    let point = Vec::from_iter(sides.into_iter().flatten()).join(", ");
    let name = place.name.as_ref().map(|name| {
        html! { a href=(visit.search_by("place", name)) dir="auto" rel="nofollow" { (name) } }
    });
    let mut parts = name
        .into_iter()
        .chain((!point.is_empty()).then(|| html! { (point) }))
        .chain(place.uri.as_deref().map(|uri| outside_link(uri, None)));
    html! {
        @if let Some(first) = parts.next() { (first) }
        @for part in parts { span.role { " · " (part) } }
    }
}

pub fn identifier((kind, value): (Option<&str>, &str)) -> Markup {
    html! { (value) @if let Some(kind) = kind { span.role { " · " (kind) } } }
}

/// `metadata` is the entity's, without what is withheld.
pub fn columns(visit: &Visit, entity: &Entity, metadata: &Metadata) -> Markup {
    let all = Vec::from_iter(metadata.columns().filter(|(name, _)| entity.has_column(name)));
    html! {
        @if !all.is_empty() {
            h2 { (visit.locale.say("landing-more-details")) }
            dl.facts.columns {
                @for (name, texts) in all {
                    // An import puts `file.` before the name of a column of links, to have them withheld.
                    dt dir="auto" { (name.strip_prefix("file.").unwrap_or(name)) }
                    @for text in texts { dd dir="auto" { (text) } }
                }
            }
        }
    }
}
