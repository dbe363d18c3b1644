//! The fields of a dataset.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use super::{Catalogued, Offering};
use crate::values::{
    Date, Dating, LangString, List, LocalIdentifier, Place, RightsStatement, TextOrUrl, Url,
};

#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "DatasetFields", input_name = "DatasetFieldsInput")]
pub struct Dataset {
    /// Its title.
    pub title: Option<String>,
    /// Other titles that it goes by.
    pub alternative_titles: List<LangString>,
    /// What it holds.
    pub description: Option<LangString>,
    /// Links to descriptions that are kept elsewhere.
    pub description_urls: List<Url>,
    /// Its keywords.
    pub keywords: List<LangString>,
    /// How far work on it is: `In planning`, `Ongoing`, `On hold` or `Finished`.
    pub progress: Option<String>,
    /// When it was made.
    pub date_created: Option<Date>,
    /// When its data last changed.
    pub date_modified: Option<Date>,
    /// When it was published.
    pub date_published: Option<Date>,
    /// When its contents were made, where that is no exact date: `ca. 1920`, `1914-18` or `n.d.`
    #[graphql(skip_output)]
    pub dating: Option<Dating>,
    /// The places that its contents show or come from.
    pub places: List<Place>,
    /// Its local identifiers, such as a shelf mark or a catalog number.
    pub identifiers: List<LocalIdentifier>,
    /// What is said of the rights to it, where that is no licence.
    pub rights_statement: Option<RightsStatement>,
    /// Where to download it.
    #[graphql(skip_output)]
    pub distribution: Option<Url>,
    /// Links to pages about it.
    pub urls: List<Url>,
    /// Further remarks or links.
    pub additional: List<TextOrUrl>,
    #[serde_with(skip_apply)]
    #[serde(flatten)]
    #[graphql(flatten)]
    pub catalogued: Catalogued,
    #[serde_with(skip_apply)]
    #[serde(flatten)]
    #[graphql(flatten)]
    pub offering: Offering,
}
