//! The classes of Latimer Core with which the DiSSCo registry describes a collection.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Date, List};
use crate::text::whole_number;

/// An identifier, with who gave it.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "SourcedIdentifierInput")]
pub struct SourcedIdentifier {
    /// The identifier itself.
    pub value: Option<String>,
    /// What it is, such as `URI` or `acronym`.
    pub r#type: Option<String>,
    /// Who gave it, such as `ROR`.
    pub source: Option<String>,
    /// Its further properties, as a JSON object.
    pub extras: Option<Value>,
}

/// A figure or a fact about a collection.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "MeasurementInput")]
pub struct Measurement {
    /// What is measured. `Object count` and `MIDS-0 object count` to `MIDS-3 object count` go into `holdings`.
    pub r#type: Option<String>,
    /// The figure. A count of objects must be a whole number, such as `250000` or `250,000`.
    pub value: Option<String>,
    /// Its unit.
    pub unit: Option<String>,
    /// How it was found.
    pub method: Option<String>,
    /// The fact, in words.
    pub text: Option<String>,
    /// Notes on it.
    pub remarks: Option<String>,
    /// Its further properties, as a JSON object.
    pub extras: Option<Value>,
}

/// A class of the objects in a collection, such as a discipline.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "ClassificationInput")]
pub struct Classification {
    /// Its name.
    pub name: Option<String>,
    /// Its level, such as `Discipline`. Without one, it counts as a discipline only if it has the name of one.
    pub level: Option<String>,
    /// Figures for the objects of this class.
    pub measurements: List<Measurement>,
    /// Its further properties, as a JSON object.
    pub extras: Option<Value>,
}

/// A citation, a home page, a logo or another resource about something.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "CitationInput")]
pub struct Citation {
    /// What it is.
    pub r#type: Option<String>,
    /// The citation, or a few words on it.
    pub text: Option<String>,
    /// Where it is.
    pub uri: Option<String>,
    /// More about it.
    pub details: Option<String>,
    /// Its further properties, as a JSON object.
    pub extras: Option<Value>,
}

/// A person who is named in a role, and is no entity.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "NamedPersonInput")]
pub struct NamedPerson {
    /// Their whole name.
    pub full_name: Option<String>,
    /// Their given name.
    pub given_name: Option<String>,
    /// Their family name.
    pub family_name: Option<String>,
    /// Their identifiers, such as an ORCID.
    pub identifiers: List<SourcedIdentifier>,
    /// Its further properties, as a JSON object.
    pub extras: Option<Value>,
}

/// A role, and who has it.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "PersonRoleInput")]
pub struct PersonRole {
    /// Its name.
    pub role: Option<String>,
    /// When it began.
    pub start_date: Option<Date>,
    /// When it ended.
    pub end_date: Option<Date>,
    /// Who has it.
    pub people: List<NamedPerson>,
    /// Its further properties, as a JSON object.
    pub extras: Option<Value>,
}

/// An institution or department that is responsible for a collection.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "OrganisationalUnitInput")]
pub struct OrganisationalUnit {
    /// Whether it stands for the facility's organization, which then has the details.
    pub is_facility: Option<bool>,
    /// Its name.
    pub name: Option<String>,
    /// What it is, such as `Institution` or `Section`.
    pub r#type: Option<String>,
    /// Its identifiers.
    pub identifiers: List<SourcedIdentifier>,
    /// Its further properties, as a JSON object.
    pub extras: Option<Value>,
}

/// How a collection stands to another resource, as its source says it.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "ResourceRelationshipInput")]
pub struct ResourceRelationship {
    /// Such as `contains` or `part of`.
    pub relationship: Option<String>,
    /// The identifier of the other.
    pub related_id: Option<String>,
    /// The name of the other.
    pub related_name: Option<String>,
    /// Its further properties, as a JSON object.
    pub extras: Option<Value>,
}

/// The identifiers, the rights and the makers of a facility's entry in the registry.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "RegistrationInput")]
pub struct Registration {
    /// Its identifiers.
    pub identifiers: List<SourcedIdentifier>,
    /// Its licence.
    pub license: Option<String>,
    /// Who holds the rights to it.
    pub rights_holder: Option<String>,
    /// Who made or edited it.
    pub person_roles: List<PersonRole>,
    /// Its further properties, as a JSON object.
    pub extras: Option<Value>,
}

impl Measurement {
    const COUNT: &str = "object count";

    /// Whether it counts objects: all of them, or those at a MIDS level.
    pub fn counts_objects(&self) -> bool {
        self.r#type.as_ref().is_some_and(|name| name.to_lowercase().ends_with(Self::COUNT))
    }

    pub fn is_total(&self) -> bool {
        self.r#type.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(Self::COUNT))
    }

    /// Such as `MIDS-2`.
    pub fn mids_level(&self) -> Option<String> {
        let name = self.r#type.as_ref().filter(|_| self.counts_objects())?.to_lowercase();
        let level = name.strip_prefix("mids")?.chars().find(char::is_ascii_digit)?;
        Some(format!("MIDS-{level}"))
    }

    pub fn count(&self) -> Option<u64> {
        whole_number(self.value.as_deref()?)
    }

    /// Whether it would go into the holdings if its value were a whole number.
    pub fn is_unreadable_count(&self) -> bool {
        (self.is_total() || self.mids_level().is_some()) && self.count().is_none()
    }

    pub fn total_among(measurements: &[Self]) -> Option<u64> {
        measurements.iter().filter(|one| one.is_total()).find_map(Self::count)
    }
}

impl Classification {
    pub fn object_count(&self) -> Option<u64> {
        Measurement::total_among(&self.measurements)
    }
}

impl NamedPerson {
    pub fn name(&self) -> Option<String> {
        let parts = [&self.given_name, &self.family_name].into_iter().flatten().cloned();
        self.full_name.clone().or_else(|| parts.reduce(|given, family| format!("{given} {family}")))
    }
}
