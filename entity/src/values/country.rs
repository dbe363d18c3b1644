//! Resolves the name or code of a country to ISO 3166-1.

use std::{collections::HashMap, sync::LazyLock};

use async_graphql::SimpleObject;
use keshvar::{Alpha2, Continent, CountryIterator, Region};

use crate::text::fold;

/// The first name of each is the one that is shown. The library lacks the others.
const NAMES: [(Alpha2, &[&str]); 6] = [
    (Alpha2::CD, &["Democratic Republic of the Congo", "DR Congo"]),
    (Alpha2::CG, &["Republic of the Congo"]),
    (Alpha2::GB, &["United Kingdom", "Scotland", "Wales", "Northern Ireland"]),
    (Alpha2::US, &["United States", "U.S."]),
    (Alpha2::VG, &["British Virgin Islands"]),
    (Alpha2::VI, &["United States Virgin Islands"]),
];

/// Each fits two countries, though the library gives it to one.
const AMBIGUOUS: [&str; 4] = ["Congo", "Kongo", "Saint Martin", "Virgin Islands"];

static INDEX: LazyLock<Index> = LazyLock::new(Index::new);

/// A country, by ISO 3166-1 if its name or code could be resolved.
#[derive(Clone, Debug, PartialEq, SimpleObject)]
pub struct Country {
    /// Its name in English, or else the text as it was given.
    pub name: String,
    /// Its two-letter code. Null if the text fits no country, or several.
    pub code: Option<String>,
    /// Its continent, such as `Europe` or `South America`.
    pub continent: Option<String>,
}

impl Country {
    pub fn named(text: &str) -> Self {
        // A code must be exact but for its case, or `n/a` would be Namibia.
        let by_code = INDEX.by_code.get(&text.trim().to_ascii_uppercase());
        let found = by_code.or_else(|| INDEX.by_name.get(&name_key(text))?.as_ref());
        found.cloned().unwrap_or_else(|| Self {
            name: text.to_owned(),
            code: None,
            continent: None,
        })
    }

    /// Each once, however many of the texts name it.
    pub fn all_named(texts: &[String]) -> Vec<Self> {
        let mut seen = std::collections::HashSet::new();
        let all = texts.iter().map(|text| Self::named(text));
        all.filter(|country| seen.insert(fold(&country.name))).collect()
    }
}

#[derive(Default)]
struct Index {
    by_code: HashMap<String, Country>,
    /// None for a name that fits several.
    by_name: HashMap<String, Option<Country>>,
}

impl Index {
    fn new() -> Self {
        let mut index = Self::default();
        CountryIterator::new().for_each(|entry| index.add(&entry));
        index.by_name.extend(AMBIGUOUS.map(|name| (name_key(name), None)));
        index
    }

    fn add(&mut self, entry: &keshvar::Country) {
        // Only English and its own languages: the other translations have many errors.
        let languages = entry.maybe_official_language_list().unwrap_or_default();
        let translated = |language: &str| entry.translations().get(language).copied();
        let added = NAMES.iter().filter(|(code, _)| *code == entry.alpha2());
        let names: Vec<&str> = added
            .flat_map(|(_, names)| names.iter().copied())
            .chain(translated("en"))
            .chain([entry.iso_short_name(), entry.iso_long_name()])
            .chain(entry.unofficial_name_list().iter().copied())
            .chain(languages.iter().filter_map(|language| translated(language)))
            .collect();
        let code = entry.alpha2().to_string();
        let country = Country {
            name: names.first().copied().unwrap_or_default().to_owned(),
            code: Some(code.clone()),
            continent: Some(continent_of(entry).to_owned()),
        };
        for key in names.into_iter().map(name_key).filter(|key| !key.is_empty()) {
            let known = self.by_name.entry(key).or_insert_with(|| Some(country.clone()));
            known.take_if(|other| *other != country);
        }
        let codes = [code, entry.alpha3().to_string(), entry.number().to_owned()];
        self.by_code.extend(codes.map(|code| (code, country.clone())));
    }
}

/// By the regions of the United Nations (M49), with the Americas divided.
fn continent_of(entry: &keshvar::Country) -> &'static str {
    match (entry.maybe_region(), entry.continent()) {
        (Some(Region::Africa), _) => "Africa",
        (Some(Region::Asia), _) => "Asia",
        (Some(Region::Europe), _) => "Europe",
        (Some(Region::Oceania), _) | (_, Continent::Australia) => "Oceania",
        (_, Continent::NorthAmerica) => "North America",
        (_, Continent::SouthAmerica) => "South America",
        _ => "Antarctica",
    }
}

/// Without case, accents, punctuation and the word "the".
fn name_key(name: &str) -> String {
    let folded = fold(name).replace('&', " and ");
    let words = folded.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| *word != "the").collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resolves_codes_and_names() {
        for (code, texts) in [
            ("GB", "UK|U.K.|gb|GBR|826|united kingdom|Great Britain|Scotland"),
            ("US", "USA|U.S.A.|U.S.|us|United States of America"),
            ("DE", "Deutschland|DEU|GERMANY|Allemagne"),
            ("NL", "The Netherlands|Netherlands (the)|Nederland"),
            ("AT", "Österreich|osterreich"),
            ("CI", "Cote d’Ivoire|Ivory Coast"),
            ("SE", "Sverige"),
            ("CZ", "Czech Republic|Česko"),
            ("BA", "Bosnia & Herzegovina"),
            ("CD", "Congo (Kinshasa)|DR Congo"),
            ("TR", "Turkey|Türkiye"),
        ] {
            for text in texts.split('|') {
                assert_eq!(Country::named(text).code.as_deref(), Some(code), "{text}");
            }
        }
    }

    #[test]
    fn keeps_as_text_what_fits_none_or_several() {
        for text in
            ["Kosovo", "Congo", "Korea", "Virgin Islands", "Sint Maarten", "n/a", "N.A.", "-", "EU"]
        {
            let kept = Country { name: text.to_owned(), code: None, continent: None };
            assert_eq!(Country::named(text), kept);
        }
    }

    #[test]
    fn every_country_is_found_by_the_name_that_it_is_shown_with() {
        assert_eq!(INDEX.by_code.len(), 3 * 249);
        for country in INDEX.by_code.values() {
            assert_eq!(Country::named(&country.name), *country);
        }
    }

    #[test]
    fn knows_continents() {
        let found = ["NZ", "MX", "BR", "TR", "RU", "EG", "AQ"]
            .map(|code| Country::named(code).continent.unwrap());
        let expected = "Oceania, North America, South America, Asia, Europe, Africa, Antarctica";
        assert_eq!(found.join(", "), expected);
    }
}
