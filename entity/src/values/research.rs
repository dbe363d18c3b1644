//! The values that only projects have.

use async_graphql::{ComplexObject, Enum, InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use super::{List, Reference, Url};

/// Whether work on a project goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Enum)]
#[serde(rename_all = "camelCase")]
pub enum ProjectStatus {
    /// Work goes on.
    Ongoing,
    /// Work has ended.
    Finished,
}

impl ProjectStatus {
    /// The name in the database.
    pub fn code(self) -> &'static str {
        if self == Self::Ongoing { "ongoing" } else { "finished" }
    }
}

/// A project's data management plan.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(input_name = "DataManagementPlanInput")]
pub struct DataManagementPlan {
    /// Whether it can be consulted.
    pub available: Option<bool>,
    /// Where it is published.
    pub url: Option<Url>,
    /// What the source says in place of a link.
    pub note: Option<String>,
}

/// A publication that came out of a project.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(complex, input_name = "PublicationInput")]
pub struct Publication {
    /// The bibliographic reference.
    pub text: Option<String>,
    /// Links to it.
    pub urls: List<Url>,
}

#[ComplexObject]
impl Publication {
    /// The first of `urls`.
    async fn url(&self) -> Option<&Url> {
        self.urls.first()
    }
}

/// Money given to a project.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(name = "GrantFields", input_name = "GrantInput")]
pub struct Grant {
    /// The grant's id in its source, where that lists grants apart from projects.
    pub source_id: Option<String>,
    /// The ids of the persons or organizations that gave it.
    #[graphql(skip_output)]
    pub funders: List<Reference>,
    /// The funder's number for it.
    pub number: Option<String>,
    /// Its name, or that of the funding scheme.
    pub name: Option<String>,
    /// Its page at the funder.
    pub url: Option<Url>,
}
