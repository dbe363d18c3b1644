//! Why an entity was withdrawn, and what to use in its place.

use async_graphql::{Enum, InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use super::Party;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tombstone {
    /// Milliseconds since 1970.
    pub date: i64,
    pub reason: String,
    pub agent: String,
    /// Who withdrew it, as its source says.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parties: Vec<Party>,
    pub related: Vec<RelatedPid>,
    /// The key of the source whose import pruned it or said so, which alone can bring it back.
    pub pruned_by: Option<i64>,
    /// The id of the agent that took over its references.
    pub merged_into: Option<String>,
    /// Whether the batch that published it was undone. It then has no metadata, and an import may take its id.
    #[serde(default, skip_serializing_if = "crate::is_unset")]
    pub is_undone: bool,
}

/// Something that a tombstone points to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(input_name = "RelatedPidInput")]
pub struct RelatedPid {
    /// Its persistent identifier.
    pub pid: String,
    /// How the tombstoned entity stands to it.
    pub relationship: Relationship,
}

/// How a tombstoned entity stands to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Enum)]
pub enum Relationship {
    /// The other takes its place.
    IsReplacedWith,
    /// The other is the same thing.
    IsDuplicateOf,
    /// The two are connected in some other way.
    RelatedTo,
}
