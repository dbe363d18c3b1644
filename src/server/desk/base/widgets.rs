//! The small parts that pages share: links to entities, paging, moments and findings.

use jiff::Timestamp;
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{Desk, Json};
use crate::{
    formats::pointer_keys,
    server::web::words::{capitalized, day, kind_name},
};

pub const PAGE_SIZE: usize = 25;

/// Text in which backticks mark code.
pub fn with_code(text: &str) -> Markup {
    html! { @for (index, part) in text.split('`').enumerate() { @if index % 2 == 1 { code { (part) } } @else { (part) } } }
}

/// A message of the API, which has only English.
pub fn english(message: &str) -> Markup {
    let message = message.trim_end_matches(". See `violations` for all that is wrong");
    let starts_with_word =
        message.split(' ').next().is_some_and(|first| first.chars().all(char::is_alphabetic));
    html! { span lang="en" { (with_code(&if starts_with_word { capitalized(message) } else { message.to_owned() })) } }
}

/// Of an entity with the fragment `Entry`.
pub fn name_of(entry: &Value) -> &str {
    entry["label"]["text"].as_str().unwrap_or(entry["name"].text())
}

/// Which end of a list its first page shows.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    First,
    Last,
}

impl Desk {
    pub fn entity_url(&self, id: &str) -> String {
        self.url("/desk/entity", &[("id", id)])
    }

    pub fn link_to(&self, entry: &Value) -> Markup {
        html! { a href=(self.entity_url(entry["entityId"].text())) dir="auto" { (name_of(entry)) } (self.lifecycle_badge(entry)) }
    }

    pub fn lifecycle_badge(&self, entry: &Value) -> Markup {
        let lifecycle = entry["lifecycle"].text();
        html! { @if lifecycle != "ACTIVE" { " " span.badge { (self.choice("lifecycle", lifecycle)) } } }
    }

    pub fn kind_of(&self, name: &Value) -> String {
        name.kind().map(|kind| kind_name(self.locale, kind)).unwrap_or_default()
    }

    /// Entities, each with its kind and id.
    pub fn entries(&self, entries: &[Value]) -> Markup {
        self.list(entries, |entry| html! { (self.link_to(entry)) span.meta { (self.kind_of(&entry["__typename"])) " · " (entry["entityId"].text()) } })
    }

    pub fn list<'a>(
        &self,
        items: impl IntoIterator<Item = &'a Value>,
        show: impl Fn(&'a Value) -> Markup,
    ) -> Markup {
        let items = Vec::from_iter(items);
        html! {
            @if items.is_empty() { p.empty { (self.say("desk-none")) } }
            @else { ul.entries { @for item in items { li { (show(item)) } } } }
        }
    }

    /// The variables with the paging arguments that the parameters `<name>after` and `<name>before` ask for.
    pub fn window(&self, name: &str, start: Start, mut variables: Value) -> Value {
        let [after, before] =
            ["after", "before"].map(|side| self.parameter(&format!("{name}{side}")));
        let is_backwards = before.is_some() || start == Start::Last && after.is_none();
        variables[if is_backwards { "last" } else { "first" }] = json!(PAGE_SIZE);
        (variables["after"], variables["before"]) = (json!(after), json!(before));
        variables
    }

    pub fn pager(&self, name: &str, start: Start, connection: &Value, heading: &str) -> Markup {
        let info = &connection["pageInfo"];
        let url = |(flag, side, cursor): (&str, &str, &str)| {
            let cursor = info[cursor].as_str().filter(|_| info[flag].is_true())?;
            Some(self.varied(|name, _| name != "done", &[(&format!("{name}{side}"), cursor)]))
        };
        let mut sides =
            [("hasPreviousPage", "before", "startCursor"), ("hasNextPage", "after", "endCursor")]
                .map(url);
        if start == Start::Last {
            sides.reverse();
        }
        html! {
            @if sides.iter().any(Option::is_some) {
                nav.paging aria-label=(self.phrase("paging-label").with("list", self.say(heading))) {
                    @if let Some(url) = &sides[0] { a rel="prev" href=(url) { "← " (self.say("paging-previous")) } }
                    @if let Some(url) = &sides[1] { a rel="next" href=(url) { (self.say("paging-next")) " →" } }
                }
            }
        }
    }

    /// A `DateTime` of the API.
    pub fn moment(&self, value: &Value) -> Markup {
        let moment: Timestamp = value.text().parse().unwrap_or_default();
        html! { (day(self.locale, moment.as_millisecond())) ", " (moment.strftime("%H:%M")) " UTC" }
    }

    /// With the fragment `Lack`, or else with a `pointer`, whose names are those of the profile's format.
    pub fn finding(&self, finding: &Value) -> Markup {
        let keys = match finding["fieldPath"].as_array().filter(|path| !path.is_empty()) {
            Some(path) => Vec::from_iter(
                path.iter()
                    .map(|step| step.as_str().map_or_else(|| step.to_string(), str::to_owned)),
            ),
            None => pointer_keys(finding["pointer"].text()).collect(),
        };
        let words = |key: &String| {
            key.parse::<u32>()
                .map_or_else(|_| self.label("", key), |index| index.saturating_add(1).to_string())
        };
        let place = Vec::from_iter(keys.iter().map(words));
        html! {
            @if place.is_empty() { (english(finding["message"].text())) }
            @else { strong { (place.join(" › ")) } ": " (self.violation(Some(&finding["found"]), finding["expected"].text())) }
        }
    }

    pub fn violation(&self, found: Option<&Value>, expected: &str) -> Markup {
        let is_missing = |found: &&Value| found.is_null() || **found == json!([]) || **found == "";
        html! {
            @match found.filter(|found| !is_missing(found)) {
                None => (self.say("desk-missing")),
                Some(found) => (self.phrase("desk-expected")
                    .with("found", html! { code dir="auto" { (found.as_str().map_or_else(|| found.to_string(), str::to_owned)) } })
                    .with("expected", html! { span lang="en" { (with_code(expected)) } })),
            }
        }
    }
}
