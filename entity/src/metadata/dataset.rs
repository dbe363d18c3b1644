//! The fields of a dataset.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use super::{Catalogued, Offering};
use crate::values::{Date, LangString, List, TextOrUrl, Url};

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
