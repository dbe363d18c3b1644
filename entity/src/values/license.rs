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
