//! The fields of a collection.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use crate::values::{Date, LangString, List, TextOrUrl, Url};

#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "CollectionFields", input_name = "CollectionFieldsInput")]
pub struct Collection {
    /// Its name.
    #[graphql(skip_output)]
    pub name: Option<String>,
    /// Other names that it goes by.
    pub alternative_names: List<LangString>,
    /// What it holds, in words or by links.
    pub description: List<TextOrUrl>,
    /// Its keywords.
    pub keywords: List<LangString>,
    /// Where it comes from.
    pub provenance: Option<String>,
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
}
