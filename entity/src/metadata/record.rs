//! The fields of a record.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use crate::values::{
    Attribution, Date, Dating, File, LangString, Language, License, List, LocalIdentifier, Place,
    RightsStatement,
};

#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "RecordFields", input_name = "RecordFieldsInput")]
pub struct Record {
    /// What it is called.
    pub label: Option<LangString>,
    /// What it shows or says.
    pub description: Option<LangString>,
    /// Its keywords.
    pub keywords: List<LangString>,
    /// Its type of data: `XML`, `Text`, `Image`, `Video` or `Audio`.
    pub type_of_data: Option<String>,
    /// Who publishes it.
    pub publisher: Option<String>,
    /// Its licence.
    pub license: Option<License>,
    /// Who holds the rights to it.
    pub copyright: Option<String>,
    /// Who worked on it.
    #[graphql(skip_output)]
    pub attributions: List<Attribution>,
    /// Where it comes from.
    pub provenance: Option<String>,
    /// When it was made.
    pub date_created: Option<Date>,
    /// When its data last changed.
    pub date_modified: Option<Date>,
    /// When it was published.
    pub date_published: Option<Date>,
    /// When it was made, where that is no exact date: `ca. 1920`, `1914-18` or `n.d.`
    #[graphql(skip_output)]
    pub dating: Option<Dating>,
    /// The places that it shows or comes from.
    pub places: List<Place>,
    /// Its local identifiers, such as a shelf mark or a catalog number.
    pub identifiers: List<LocalIdentifier>,
    /// The languages that it is in.
    pub languages: List<Language>,
    /// What is said of the rights to it, where that is no licence.
    pub rights_statement: Option<RightsStatement>,
    /// Its extent in words, such as `4 pages` or `12 MB`.
    pub size: Option<String>,
    /// Whom it is meant for.
    pub audience: List<String>,
    /// The file that it describes.
    #[graphql(skip_output)]
    pub file: Option<File>,
}

impl Record {
    pub const TYPES_OF_DATA: [&str; 5] = ["XML", "Text", "Image", "Video", "Audio"];
}
