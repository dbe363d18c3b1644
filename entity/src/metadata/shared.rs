//! The groups of fields that several kinds have.

use async_graphql::InputObject;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::values::{AccessRights, Attribution, Date, Language, License, List};

/// What every kind has.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, InputObject)]
#[serde(rename_all = "camelCase")]
pub struct Identity {
    /// A persistent identifier. Without one, publishing mints an ARK.
    pub pid: Option<String>,
    /// The version number that its source gave it.
    pub source_version: Option<i32>,
    /// Properties that the model has no field for, as a JSON object.
    pub extras: Option<Value>,
}

/// How a project, dataset, collection or record is cited and reached.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, InputObject)]
#[serde(rename_all = "camelCase")]
pub struct Usage {
    /// How to cite it. Without this, a citation is generated.
    pub how_to_cite: Option<String>,
    /// Who may reach the data. Without this, the rights of its owner apply. An owner's embargo applies in any case.
    pub access_rights: Option<AccessRights>,
    /// The day on which an embargo ends.
    pub embargo_until: Option<Date>,
}

/// The values that a container declares beside those that roll up from its contents.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, InputObject)]
#[serde(rename_all = "camelCase")]
pub struct Declared {
    /// Licences, beside those of its contents.
    pub licenses: List<License>,
    /// Copyright holders, beside those of its contents.
    pub copyright: List<String>,
    /// Attributions, beside those of its contents.
    pub attributions: List<Attribution>,
    /// Types of data (`XML`, `Text`, `Image`, `Video`, `Audio`), beside those of its contents.
    pub type_of_data: List<String>,
    /// Languages of the data, beside those of its contents.
    pub languages: List<Language>,
}

/// [`Declared`] as any kind has it: a record has one licence where a dataset has a list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contribution<'a> {
    pub licenses: &'a [License],
    pub copyright: &'a [String],
    pub attributions: &'a [Attribution],
    pub type_of_data: &'a [String],
    pub languages: &'a [Language],
}
