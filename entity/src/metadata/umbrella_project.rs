//! The fields of an umbrella project.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use crate::values::{LangString, List, Reference, Url};

#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "UmbrellaProjectFields", input_name = "UmbrellaProjectFieldsInput")]
pub struct UmbrellaProject {
    /// Its name.
    #[graphql(skip_output)]
    pub name: Option<String>,
    /// What it is about.
    pub description: Option<LangString>,
    /// Its website.
    pub url: Option<Url>,
    /// Other names that it goes by.
    pub alternative_names: List<LangString>,
    /// The ids of the persons or organizations to contact.
    #[graphql(skip_output)]
    pub contact_points: List<Reference>,
    /// The ids of the organizations that carry it.
    #[graphql(skip_output)]
    pub institutional_partners: List<Reference>,
}
