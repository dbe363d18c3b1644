//! Links, and the values that are either a link or a text.

use async_graphql::{Context, InputObject, Object, OneofObject, SimpleObject};
use serde::{Deserialize, Serialize};

use super::{LangString, Translation};
use crate::text::respell;

const TYPES: [&str; 14] = [
    Url::PLAIN,
    "Geonames",
    "Pleiades",
    "Skos",
    "Periodo",
    "Chronontology",
    "GND",
    "VIAF",
    "Grid",
    "ORCID",
    "Creative Commons",
    "DOI",
    "ARK",
    "Gazetteer",
];

/// A link to a page, or to an entry in an authority file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(input_name = "UrlInput")]
pub struct Url {
    /// `URL`, or the authority that it points into, such as `ORCID`, `Geonames` or `DOI`.
    #[graphql(default = "URL")]
    pub r#type: String,
    /// The address.
    pub url: String,
    /// The words to show for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

impl Url {
    pub const PLAIN: &str = "URL";

    pub fn plain(url: String) -> Self {
        Self { r#type: Self::PLAIN.to_owned(), url, text: None }
    }

    pub(crate) fn normalize(&mut self) {
        respell(&mut self.r#type, &TYPES);
    }
}

/// Either a text or a link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, OneofObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "TextOrUrlInput")]
pub enum TextOrUrl {
    /// A text in one or more languages.
    Text(LangString),
    /// A link.
    Url(Url),
}

impl TextOrUrl {
    pub fn as_text(&self) -> Option<&LangString> {
        match self {
            Self::Text(text) => Some(text),
            Self::Url(_) => None,
        }
    }

    pub(crate) fn link_mut(&mut self) -> Option<&mut Url> {
        match self {
            Self::Text(_) => None,
            Self::Url(url) => Some(url),
        }
    }
}

/// A value that is given in words or as a link, such as a discipline or a period.
#[Object]
impl TextOrUrl {
    /// The words, chosen as in `LangString.text`, or the words of the link.
    async fn text(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A language tag, such as `de`.")] lang: Option<String>,
    ) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text.for_reader(ctx, lang.as_deref())),
            Self::Url(url) => url.text.as_deref(),
        }
    }

    /// The words in every language. A link has none.
    async fn translations(&self) -> &[Translation] {
        self.as_text().map_or(&[], LangString::all)
    }

    /// The link, if it is one.
    async fn url(&self) -> Option<&Url> {
        match self {
            Self::Text(_) => None,
            Self::Url(url) => Some(url),
        }
    }
}
