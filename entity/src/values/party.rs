//! The agents, identifiers and relationships of openDS. They are part of what names them, and no
//! entities of their own.

use async_graphql::{Enum, InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use super::{Date, List};
use crate::text::respell;

const IDENTIFIER_TYPES: [&str; 22] = [
    "ARK",
    "arXiv",
    "bibcode",
    "DOI",
    "EAN13",
    "EISSN",
    "Handle",
    "IGSN",
    "ISBN",
    "ISSN",
    "ISTC",
    "LISSN",
    "Locally unique identifier",
    "LSID",
    "Other",
    "PMID",
    "PURL",
    "UPC",
    "URL",
    "URN",
    "UUID",
    "w3id",
];
const GUPRI_LEVELS: [&str; 5] = [
    "LocallyUniqueStable",
    "GloballyUniqueStable",
    "GloballyUniqueStableResolvable",
    "GloballyUniqueStablePersistentResolvable",
    "GloballyUniqueStablePersistentResolvableFDOCompliant",
];
const IDENTIFIER_STATUSES: [&str; 3] = ["Preferred", "Alternative", "Superseded"];

/// What a party is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Enum)]
#[serde(rename_all = "camelCase")]
pub enum PartyType {
    /// A human being.
    Person,
    /// An institution or a group.
    Organization,
    /// A program.
    Software,
}

/// Someone or something that has acted, as openDS describes an agent.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "PartyInput")]
pub struct Party {
    /// Its `@id`.
    pub iri: Option<String>,
    /// What it is.
    pub r#type: Option<PartyType>,
    /// Its main identifier, such as an ORCID.
    pub identifier: Option<String>,
    /// Its name.
    pub name: Option<String>,
    /// What it did.
    pub roles: List<PartyRole>,
    /// Its e-mail address.
    pub email: Option<String>,
    /// Its website.
    pub url: Option<String>,
    /// All its identifiers.
    pub identifiers: List<Identifier>,
}

/// What a party did, and when.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "PartyRoleInput")]
pub struct PartyRole {
    /// Its `@id`.
    pub iri: Option<String>,
    /// Its name, such as `curator`.
    pub name: Option<String>,
    /// When it began.
    pub start_date: Option<Date>,
    /// When it ended.
    pub end_date: Option<Date>,
    /// The party's rank among those with this role, from 1.
    pub position: Option<i32>,
}

/// An identifier, with what is known of it.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "IdentifierInput")]
pub struct Identifier {
    /// Its `@id`.
    pub iri: Option<String>,
    /// What it is called, such as `ORCID`.
    pub title: Option<String>,
    /// Its scheme, such as `DOI` or `URL`.
    pub r#type: Option<String>,
    /// The identifier itself.
    pub value: Option<String>,
    /// The media types in which it resolves.
    pub formats: List<String>,
    /// Keywords for it.
    pub subjects: List<String>,
    /// Whether it stands on a physical label.
    pub is_part_of_label: Option<bool>,
    /// How far it is globally unique, persistent and resolvable.
    pub gupri_level: Option<String>,
    /// `Preferred`, `Alternative` or `Superseded`.
    pub status: Option<String>,
}

/// A link from a collection to something elsewhere.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "EntityRelationshipInput")]
pub struct EntityRelationship {
    /// Its `@id`.
    pub iri: Option<String>,
    /// How the two are related, such as `hasExternalSpecimen`.
    pub relationship: Option<String>,
    /// The identifier of that kind of relationship.
    pub relationship_id: Option<String>,
    /// The identifier of the other thing.
    pub related_id: Option<String>,
    /// Where the other thing resolves.
    pub related_uri: Option<String>,
    /// When the link was made.
    pub established_date: Option<Date>,
    /// Notes on it.
    pub remarks: Option<String>,
    /// Who made it.
    pub agents: List<Party>,
}

impl Party {
    pub(crate) fn normalize(&mut self) {
        for identifier in self.identifiers.iter_mut() {
            identifier.r#type.iter_mut().for_each(|term| respell(term, &IDENTIFIER_TYPES));
            identifier.gupri_level.iter_mut().for_each(|term| respell(term, &GUPRI_LEVELS));
            identifier.status.iter_mut().for_each(|term| respell(term, &IDENTIFIER_STATUSES));
        }
    }
}
