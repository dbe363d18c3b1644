//! What DCAT-US and Livewire say of a catalog, which is a project here, and of its datasets.

use std::sync::Arc;

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Fields, Metadata};
use crate::values::{
    AccessLevel, Contact, Distribution, List, Reference, RelatedDocument, Restriction, Spatial,
};

/// What a catalog and its datasets both have.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "CataloguedInput")]
pub struct Catalogued {
    /// Its identifier in its catalog, or the catalog's own.
    pub identifier: Option<String>,
    /// How that identifier is built, as a JSON object. It is kept, and not enforced.
    pub identifier_schema: Option<Value>,
    /// A concise name.
    pub short_name: Option<String>,
    /// How public it is. This restricts nothing unless `accessRestriction` has a value.
    pub access_level: Option<AccessLevel>,
    /// Who may see a catalog, or have a dataset's links. With any value, Livewire's rules apply.
    pub access_restriction: Option<Restriction>,
    /// Whom to contact, each with a role and an organization.
    #[graphql(skip_output)]
    pub contacts: List<Contact>,
    /// Documents about it.
    pub references: List<RelatedDocument>,
    /// The URI of the standard that it follows.
    pub conforms_to: Option<String>,
    /// The URL of its data dictionary or schema.
    pub described_by: Option<String>,
}

/// What only a dataset has.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "OfferingInput")]
pub struct Offering {
    /// The ids of the organizations that publish it.
    #[graphql(skip_output)]
    pub publishers: List<Reference>,
    /// The ways to get it.
    #[graphql(skip_output)]
    pub distributions: List<Distribution>,
    /// When it was released. A date becomes `datePublished`, and other text is kept as it is.
    #[graphql(skip_output)]
    pub issued: Option<String>,
    /// When it last changed. A date becomes `dateModified`, and other text, such as `R/P1D`, is kept as it is.
    #[graphql(skip_output)]
    pub modified: Option<String>,
    /// How often it is published, such as `R/P1Y`.
    pub accrual_periodicity: Option<String>,
    /// The time that it covers, such as `2020-01-01/2024-03-31`.
    pub temporal: Option<String>,
    /// The places that it covers.
    pub spatial: Option<Spatial>,
    /// Its main subjects.
    pub themes: List<String>,
    /// The `identifier` of the dataset in the same catalog that it is part of.
    pub is_part_of: Option<String>,
    /// Its DOI.
    pub doi_name: Option<String>,
    /// Its page at its publisher.
    pub landing_page: Option<String>,
    /// The media type of `describedBy`.
    pub described_by_type: Option<String>,
    /// Why access to it is limited, and how to get it.
    pub rights: Option<String>,
    /// Whether it meets its agency's guidelines on information quality.
    pub data_quality: Option<bool>,
    /// The federal bureaus behind it, such as `015:11`.
    pub bureau_codes: List<String>,
    /// The federal programs behind it, such as `015:001`.
    pub program_codes: List<String>,
    /// The federal IT investment that it belongs to.
    pub primary_it_investment_uii: Option<String>,
    /// The URL of its notice under the Privacy Act.
    pub system_of_records: Option<String>,
}

impl Metadata {
    pub fn catalogued(&self) -> Option<&Catalogued> {
        match &self.fields {
            Fields::Project(project) => Some(&project.catalogued),
            Fields::Dataset(dataset) => Some(&dataset.catalogued),
            _ => None,
        }
    }

    pub fn offering(&self) -> Option<&Offering> {
        if let Fields::Dataset(dataset) = &self.fields { Some(&dataset.offering) } else { None }
    }

    /// Whether Livewire's rules apply to it.
    pub fn is_livewire(&self) -> bool {
        self.catalogued().is_some_and(|own| own.access_restriction.is_some())
    }

    /// The restriction that holds, if any does.
    pub fn restriction(&self) -> Option<Restriction> {
        let own = self.catalogued()?;
        match (own.access_restriction?, own.access_level) {
            (Restriction::None, None | Some(AccessLevel::Public)) => None,
            (Restriction::None, Some(AccessLevel::RestrictedPublic)) => {
                Some(Restriction::Community)
            }
            (Restriction::None, Some(AccessLevel::NonPublic)) => Some(Restriction::Project),
            (given, _) => Some(given),
        }
    }

    /// Whether a restriction or an access role keeps anything of it from the public.
    pub fn is_guarded(&self) -> bool {
        let mut distributions =
            self.offering().into_iter().flat_map(|own| own.distributions.iter());
        self.restriction().is_some() || distributions.any(|one| !one.access_roles.is_empty())
    }

    fn catalogued_mut(&mut self) -> Option<&mut Catalogued> {
        match &mut self.fields {
            Fields::Project(project) => Some(&mut Arc::make_mut(project).catalogued),
            Fields::Dataset(dataset) => Some(&mut Arc::make_mut(dataset).catalogued),
            _ => None,
        }
    }

    /// Makes Livewire's rules apply to it.
    pub fn make_livewire(&mut self) {
        if let Some(own) = self.catalogued_mut() {
            own.access_restriction.get_or_insert(Restriction::None);
        }
    }

    /// Makes the `accessLevel` that it has no more public than this one.
    pub fn limit_access_level(&mut self, limit: AccessLevel) {
        if let Some(level) = self.catalogued_mut().and_then(|own| own.access_level.as_mut()) {
            *level = limit.max(*level);
        }
    }
}
