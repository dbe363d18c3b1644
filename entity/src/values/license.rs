//! Licences, and the one spelling of a Creative Commons URI.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use super::Date;

const CREATIVE_COMMONS: &str = "https://creativecommons.org/";

/// The terms on which data may be used.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(input_name = "LicenseInput")]
pub struct License {
    /// Its URI. Creative Commons URIs take the form `https://creativecommons.org/licenses/by/4.0/`.
    pub uri: Option<String>,
    /// Its short name, such as `CC BY 4.0`.
    pub label: Option<String>,
    /// The day from which it applies.
    pub date: Option<Date>,
    /// What it covers, or other remarks.
    pub details: Option<String>,
}

impl License {
    /// From a text that is a URI or else a name.
    pub fn named(text: String) -> Self {
        let (uri, label) =
            if text.contains("://") { (Some(text), None) } else { (None, Some(text)) };
        Self { uri, label, ..Self::default() }
    }

    /// What makes two licences the same.
    pub fn identity(&self) -> Option<&str> {
        self.uri.as_deref().or(self.label.as_deref())
    }

    pub fn is_creative_commons(&self) -> bool {
        self.uri.as_deref().is_some_and(|uri| uri.starts_with(CREATIVE_COMMONS))
    }

    /// Whether a name such as `CC BY 4.0` or `public domain` fits its URI.
    /// `None` unless both are of Creative Commons.
    pub fn fits_name(&self, name: &str) -> Option<bool> {
        let terms = match self.uri.as_deref()?.strip_prefix(CREATIVE_COMMONS)?.split_once('/')? {
            ("licenses", rest) => rest.split('/').next()?,
            (other, _) => other,
        };
        let name = name.to_lowercase();
        let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let words = Vec::from_iter(words);
        let agrees = |term| words.contains(&term) == terms.split('-').any(|own| own == term);
        match words[..] {
            ["cc0", ..] | ["cc", "0" | "zero", ..] | ["public", "domain", ..] => {
                Some(terms == "publicdomain")
            }
            ["cc", "by", ..] => {
                let version =
                    words.iter().find(|word| word.starts_with(|c: char| c.is_ascii_digit()));
                let has_version = version.is_none_or(|major| {
                    self.uri.iter().any(|uri| uri.contains(&format!("/{major}.")))
                });
                Some(has_version && ["by", "nc", "nd", "sa"].into_iter().all(agrees))
            }
            _ => None,
        }
    }

    /// Drops what a Creative Commons URI has beside the licence: `www.`, `deed.de`, `legalcode`.
    pub fn canonical_uri(uri: &str) -> String {
        let lower = uri.to_ascii_lowercase();
        let bare = lower.split_once("://").map_or(lower.as_str(), |(_, rest)| rest);
        let path = bare.trim_start_matches("www.").strip_prefix("creativecommons.org/");
        let Some(path) =
            path.filter(|path| path.starts_with("licenses/") || path.starts_with("publicdomain/"))
        else {
            return uri.to_owned();
        };
        let segments = path.split(['?', '#']).next().unwrap_or(path).split('/');
        let names_a_page = |segment: &&str| {
            ["deed", "legalcode", "rdf"].iter().any(|page| segment.starts_with(page))
        };
        segments
            .filter(|segment| !segment.is_empty() && !names_a_page(segment))
            .fold(CREATIVE_COMMONS.to_owned(), |uri, segment| uri + segment + "/")
    }

    pub(crate) fn normalize(&mut self) {
        self.uri = self.uri.as_deref().map(Self::canonical_uri);
    }
}

#[cfg(test)]
mod tests {
    use super::License;

    #[test]
    fn spellings_of_one_licence_meet() {
        for uri in [
            "http://creativecommons.org/licenses/by/4.0",
            "https://www.creativecommons.org/licenses/BY/4.0/deed.de",
            "creativecommons.org/licenses/by/4.0/legalcode.fr#s2",
            "https://creativecommons.org/licenses/by/4.0/?ref=chooser-v1",
        ] {
            assert_eq!(License::canonical_uri(uri), "https://creativecommons.org/licenses/by/4.0/");
        }
    }

    #[test]
    fn other_licences_stay_apart() {
        for uri in
            ["https://creativecommons.org/licenses/by-nc/3.0/ch/", "http://example.org/Terms/deed"]
        {
            assert_eq!(License::canonical_uri(uri), uri);
        }
    }
}
