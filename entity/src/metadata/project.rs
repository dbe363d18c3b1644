//! The fields of a project.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use super::Catalogued;
use crate::values::{
    DataManagementPlan, Date, Grant, LangString, List, ProjectStatus, Publication, Reference,
    TextOrUrl, Url,
};

#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "ProjectFields", input_name = "ProjectFieldsInput")]
pub struct Project {
    /// Its name.
    #[graphql(skip_output)]
    pub name: Option<String>,
    /// Its short code, by convention four hexadecimal digits.
    pub shortcode: Option<String>,
    /// Its full, formal name.
    pub official_name: Option<String>,
    /// Other names that it goes by.
    pub alternative_names: List<LangString>,
    /// Whether work on it goes on.
    pub status: Option<ProjectStatus>,
    /// One or two sentences for lists.
    pub teaser_text: Option<String>,
    /// What it is about.
    pub description: Option<LangString>,
    /// A summary of its data.
    pub r#abstract: Option<LangString>,
    /// When it began.
    pub start_date: Option<Date>,
    /// When it ended, or will end.
    pub end_date: Option<Date>,
    /// The year in which its data was published.
    pub data_publication_year: Option<String>,
    /// Where its data is shown.
    pub url: Option<Url>,
    /// A further website.
    pub secondary_url: Option<Url>,
    /// Its keywords.
    pub keywords: List<LangString>,
    /// Its fields of research.
    pub disciplines: List<TextOrUrl>,
    /// The periods that it studies.
    pub temporal_coverage: List<TextOrUrl>,
    /// The places that it studies.
    pub spatial_coverage: List<Url>,
    /// Its data management plan.
    pub data_management_plan: Option<DataManagementPlan>,
    /// What it has published.
    pub publications: List<Publication>,
    /// Its grants.
    #[graphql(skip_output)]
    pub grants: List<Grant>,
    /// The ids of those who fund it.
    #[graphql(skip_output)]
    pub funders: List<Reference>,
    /// What is said of its funding in place of grants, such as `No funding`.
    pub funding_note: Option<String>,
    /// The ids of the persons or organizations to contact.
    #[graphql(skip_output)]
    pub contact_points: List<Reference>,
    /// Where its data comes from.
    pub provenance: Option<String>,
    /// Links to documentation of its data.
    pub documentation_material: List<Url>,
    /// Links to further material.
    pub additional_material: List<Url>,
    /// The credit line of its cover image.
    pub image_credit: Option<String>,
    /// The `@id` of its catalog.
    pub iri: Option<String>,
    /// The `@context` of its catalog.
    pub json_ld_context: Option<String>,
    /// The ids of the organizations that take part in it.
    #[graphql(skip_output)]
    pub participating_organizations: List<Reference>,
    #[serde_with(skip_apply)]
    #[serde(flatten)]
    #[graphql(flatten)]
    pub catalogued: Catalogued,
}
