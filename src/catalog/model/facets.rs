//! What is counted of an entity, and what makes two values the same.

use std::collections::BTreeMap;

use fonds_entity::{
    metadata::Contribution,
    values::{Attribution, Date, LangString, Language, License, List},
};
use serde::Serialize;

use super::keys::{folded_key, index_key};
use crate::catalog::Result;

/// A facet under which every entity is counted, so its rows list all `ProjectPaths` of a container.
pub const EVERYTHING: &str = "everything";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Facet {
    License,
    Copyright,
    Attribution,
    TypeOfData,
    Language,
    /// The ranges that find a language's tag. It serves filters, and is never shown.
    LanguageRange,
}

impl Facet {
    /// Those that are shown.
    pub const ALL: [Self; 5] =
        [Self::License, Self::Copyright, Self::Attribution, Self::TypeOfData, Self::Language];

    pub fn code(self) -> &'static str {
        match self {
            Self::License => "license",
            Self::Copyright => "copyright",
            Self::Attribution => "credit",
            Self::TypeOfData => "typeOfData",
            Self::Language => "language",
            Self::LanguageRange => "languageRange",
        }
    }

    /// The facets in which a filter by this one looks.
    pub fn filtered(self) -> impl Iterator<Item = Self> {
        [self].into_iter().chain((self == Self::Language).then_some(Self::LanguageRange))
    }

    /// The keys of the values that a filter's text can mean.
    pub fn keys_for(self, text: &str) -> Vec<String> {
        match self {
            Self::License => vec![index_key(&License::canonical_uri(text))],
            Self::Language => {
                let by_code = Language { code: Some(text.to_ascii_lowercase()), name: None }.key();
                by_code.into_iter().chain([folded_key(text)]).collect()
            }
            // A name is no range, so that filtering by a facet's value gives as many as its count.
            Self::LanguageRange => {
                let range = Language { code: Some(text.to_owned()), name: None };
                let ranges = if LangString::is_tag(text) { range.ranges() } else { Vec::new() };
                ranges.iter().take(1).map(|range| index_key(range)).collect()
            }
            _ => vec![folded_key(text)],
        }
    }
}

/// A value that rolls up.
pub trait Counted: Clone + Serialize {
    /// The same for values that count as one.
    fn key(&self) -> Option<String>;

    /// The parts that may differ between values with one key, each under a text that orders them.
    fn variants(&self) -> Vec<(String, Self)>;

    /// Takes in another value with the same key.
    fn merge(&mut self, other: Self);
}

impl Counted for String {
    fn key(&self) -> Option<String> {
        Some(folded_key(self))
    }

    fn variants(&self) -> Vec<(String, Self)> {
        vec![(index_key(self), self.clone())]
    }

    fn merge(&mut self, _: Self) {}
}

impl Counted for License {
    fn key(&self) -> Option<String> {
        self.identity().map(index_key)
    }

    /// The earliest comes first, and one without a date last.
    fn variants(&self) -> Vec<(String, Self)> {
        let date = self.date.as_ref().map_or("~", Date::as_str);
        let order = format!("{date} {}", self.label.as_deref().unwrap_or("~"));
        vec![(index_key(&order), Self { details: None, ..self.clone() })]
    }

    fn merge(&mut self, other: Self) {
        self.date = self.date.take().into_iter().chain(other.date).min();
        self.label = self.label.take().or(other.label);
        self.details = self.details.take().or(other.details);
    }
}

impl Counted for Attribution {
    fn key(&self) -> Option<String> {
        let by_agent = self.agent.as_ref().map(|id| index_key(&format!("agent {}", id.as_str())));
        by_agent.or_else(|| Some(index_key(&format!("name {}", self.name.as_ref()?))))
    }

    fn variants(&self) -> Vec<(String, Self)> {
        let bare = Self {
            agent: self.agent.clone(),
            name: self.name.clone().filter(|_| self.agent.is_none()),
            roles: List::default(),
        };
        let with_role = |role: &String| {
            (index_key(role), Self { roles: List(vec![role.clone()]), ..bare.clone() })
        };
        if self.roles.is_empty() {
            vec![(" ".to_owned(), bare)]
        } else {
            self.roles.iter().map(with_role).collect()
        }
    }

    fn merge(&mut self, other: Self) {
        self.add_roles(other.roles.0);
    }
}

impl Counted for Language {
    fn key(&self) -> Option<String> {
        self.identity().as_deref().map(index_key)
    }

    /// The one with the most translations comes first.
    fn variants(&self) -> Vec<(String, Self)> {
        let lacking =
            999_usize.saturating_sub(self.name.as_ref().map_or(0, |name| name.all().len()));
        vec![(index_key(&format!("{lacking:03} {}", serde_json::json!(self))), self.clone())]
    }

    fn merge(&mut self, other: Self) {
        self.code = self.code.take().or(other.code);
        self.name = self.name.take().or(other.name);
    }
}

pub fn keys_of(facet: Facet, values: Contribution<'_>) -> Vec<String> {
    fn keys<T: Counted>(values: &[T]) -> Vec<String> {
        values.iter().filter_map(T::key).collect()
    }
    match facet {
        Facet::License => keys(values.licenses),
        Facet::Copyright => keys(values.copyright),
        Facet::Attribution => keys(values.attributions),
        Facet::TypeOfData => keys(values.type_of_data),
        Facet::Language => keys(values.languages),
        Facet::LanguageRange => {
            let ranges = values.languages.iter().flat_map(Language::ranges);
            ranges.map(|range| index_key(&range)).collect()
        }
    }
}

/// What one row of a roll-up counts: a facet, a value's key, and one of its variants or an empty
/// text.
pub type CountedItem = (&'static str, String, String);

/// All that an entity is counted under, each once, with the JSON of the variants.
pub fn counted_items(values: Contribution<'_>) -> Result<BTreeMap<CountedItem, String>> {
    fn add<T: Counted>(
        lines: &mut BTreeMap<CountedItem, String>,
        facet: Facet,
        values: &[T],
    ) -> Result<()> {
        for (key, value) in values.iter().filter_map(|value| Some((value.key()?, value))) {
            for (variant, part) in value.variants() {
                lines.insert((facet.code(), key.clone(), variant), serde_json::to_string(&part)?);
            }
            lines.insert((facet.code(), key, String::new()), String::new());
        }
        Ok(())
    }
    let mut lines = BTreeMap::from([((EVERYTHING, String::new(), String::new()), String::new())]);
    add(&mut lines, Facet::License, values.licenses)?;
    add(&mut lines, Facet::Copyright, values.copyright)?;
    add(&mut lines, Facet::Attribution, values.attributions)?;
    add(&mut lines, Facet::TypeOfData, values.type_of_data)?;
    add(&mut lines, Facet::Language, values.languages)?;
    for range in keys_of(Facet::LanguageRange, values) {
        lines.insert((Facet::LanguageRange.code(), range, String::new()), String::new());
    }
    Ok(lines)
}
