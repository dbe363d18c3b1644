//! The fields of persons and organizations.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use super::Institution;
use crate::values::{Address, LangString, List, Reference, Url};

#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "PersonFields", input_name = "PersonFieldsInput")]
pub struct Person {
    /// Their given names.
    pub given_names: List<String>,
    /// Their family names.
    pub family_names: List<String>,
    /// Their job titles.
    pub job_titles: List<String>,
    /// The ids of the organizations that they belong to.
    #[graphql(skip_output)]
    pub affiliations: List<Reference>,
    /// Their postal address.
    pub address: Option<Address>,
    /// Their e-mail address.
    pub email: Option<String>,
    /// A further e-mail address.
    pub secondary_email: Option<String>,
    /// Their entries in authority files, such as ORCID.
    pub authority_refs: List<Url>,
}

#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "OrganizationFields", input_name = "OrganizationFieldsInput")]
pub struct Organization {
    /// Its name.
    #[graphql(skip_output)]
    pub name: Option<String>,
    /// Other names that it goes by.
    pub alternative_names: List<LangString>,
    /// The id of the organization that it is part of.
    #[graphql(skip_output)]
    pub parent: Option<Reference>,
    /// Its website.
    pub url: Option<Url>,
    /// Its postal address.
    pub address: Option<Address>,
    /// Its e-mail address.
    pub email: Option<String>,
    /// Its entries in authority files, such as the GND.
    pub authority_refs: List<Url>,
    #[serde_with(skip_apply)]
    #[serde(flatten)]
    #[graphql(flatten)]
    pub institution: Institution,
}
