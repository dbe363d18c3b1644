//! The contacts, documents and distributions of a data catalog.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{List, Reference};

/// Someone to contact about a catalog or dataset.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(name = "ContactFields", input_name = "ContactInput")]
pub struct Contact {
    /// The id of the person or organization.
    #[graphql(skip_output)]
    pub agent: Option<Reference>,
    /// What to ask them about.
    pub role: Option<String>,
    /// The name of the organization that they speak for here.
    pub organization: Option<String>,
}

/// A document about a catalog or dataset.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(input_name = "RelatedDocumentInput")]
pub struct RelatedDocument {
    /// Its title.
    pub title: Option<String>,
    /// What it is, such as `publication` or `documentation`.
    pub category: Option<String>,
    /// Where it is.
    pub url: Option<String>,
}

/// One way to get a dataset.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "DistributionInput")]
pub struct Distribution {
    /// Its identifier in its catalog.
    pub identifier: Option<String>,
    /// How that identifier is built, as a JSON object. It is kept, and not enforced.
    pub identifier_schema: Option<Value>,
    /// Its title.
    pub title: Option<String>,
    /// A concise name.
    pub short_name: Option<String>,
    /// What it holds.
    pub description: Option<String>,
    /// `api`, `by-request`, `download-external` or `download-livewire`.
    pub distribution_type: Option<String>,
    /// A page or an API that leads to it. It is withheld from those without access.
    pub access_url: Option<String>,
    /// The file itself. It is withheld from those without access.
    pub download_url: Option<String>,
    /// The media type of that file.
    pub media_type: Option<String>,
    /// Its format, in words.
    pub format: Option<String>,
    /// The access roles that a caller must all have to get its links.
    pub access_roles: List<String>,
    /// The URI of the standard that it follows.
    pub conforms_to: Option<String>,
    /// The URL of its data dictionary or schema.
    pub described_by: Option<String>,
    /// The media type of `describedBy`.
    pub described_by_type: Option<String>,
}

impl RelatedDocument {
    pub const CATEGORIES: [&str; 13] = [
        "documentation",
        "metadata",
        "platform-metadata",
        "platform-reference",
        "presentation",
        "publication",
        "reference",
        "repository",
        "standard",
        "support-data",
        "vendor-info",
        "video",
        "web",
    ];
}

impl Distribution {
    pub const TYPES: [&str; 4] = ["api", "by-request", "download-external", "download-livewire"];

    pub fn links(&self) -> impl Iterator<Item = &String> {
        self.access_url.iter().chain(&self.download_url)
    }

    pub fn remove_links(&mut self) {
        (self.access_url, self.download_url) = (None, None);
    }
}
