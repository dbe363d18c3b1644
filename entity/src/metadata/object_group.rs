//! What Latimer Core says of a collection and of the institution that holds it.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::values::{
    Address, Citation, Classification, List, Measurement, OrganisationalUnit, PersonRole,
    Reference, Registration, ResourceRelationship, SourcedIdentifier,
};

/// A collection as a group of objects.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "ObjectGroupFields", input_name = "ObjectGroupFieldsInput")]
pub struct ObjectGroup {
    /// For the institution-wide collection of a facility, the id of its organization.
    #[graphql(skip)]
    pub facility: Option<Reference>,
    /// The most general types of its objects, such as `MaterialEntity` or `InformationArtifact`.
    pub base_types: List<String>,
    /// The collection management systems that it is kept in, such as `Specify`.
    pub management_systems: List<String>,
    /// What sort of collection it is, such as `FossilSpecimens`.
    pub collection_types: List<String>,
    /// The discipline of all its objects.
    pub discipline: List<String>,
    /// The disciplines among its objects, each with its figures.
    pub disciplines: List<Classification>,
    /// The classes among its objects.
    pub classifications: List<Classification>,
    /// Figures and facts about all of it.
    pub measurements: List<Measurement>,
    /// Its identifiers, which may mean something only in its source.
    pub identifiers: List<SourcedIdentifier>,
    /// Citations of it, and resources about it.
    pub references: List<Citation>,
    /// Who is responsible for it.
    pub units: List<OrganisationalUnit>,
    /// The people who are tied to it, such as collectors.
    pub person_roles: List<PersonRole>,
    /// How its source relates it to other resources.
    pub resource_relationships: List<ResourceRelationship>,
    /// The identifiers of this description.
    pub record_identifiers: List<SourcedIdentifier>,
    /// Who made or edited this description. For the registry, its administrators.
    pub record_roles: List<PersonRole>,
    /// The further properties of its record level, as a JSON object.
    pub record_extras: Option<Value>,
    /// For a facility, the details of its entry in the registry.
    pub registration: Option<Registration>,
}

/// An organization as a unit that holds collections.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(name = "InstitutionFields", input_name = "InstitutionFieldsInput")]
pub struct Institution {
    /// What it is, such as `Institution`.
    pub unit_type: Option<String>,
    /// Its identifiers, such as a ROR id or an institution code.
    pub identifiers: List<SourcedIdentifier>,
    /// Its addresses beside `address`.
    pub further_addresses: List<Address>,
    /// Who has which role in it.
    pub person_roles: List<PersonRole>,
}
