//! What the catalog can do with collections, as the RDA Collections API asks it.

use async_graphql::SimpleObject;
use fonds_entity::metadata::Collection;
use serde::Serialize;

use super::write::MAX_NESTING;

/// What this service can do with collections.
#[derive(Serialize, SimpleObject)]
#[serde(rename_all = "camelCase")]
pub struct Features {
    /// Whether a new collection gets a PID.
    provides_collection_pids: bool,
    /// The kind of those PIDs.
    collection_pid_provider_type: &'static str,
    /// Whether access is controlled.
    enforces_access: bool,
    /// Whether lists come in pages.
    supports_pagination: bool,
    /// Whether a write may be put off until after its answer.
    asynchronous_actions: bool,
    /// Whether a rule can select a collection's members.
    rule_based_generation: bool,
    /// The most levels of sub-collections that can be expanded.
    pub max_expansion_depth: usize,
    /// Whether earlier versions can be read.
    provides_versioning: bool,
    /// The operations on sets of members.
    supported_collection_operations: [&'static str; 4],
    /// The `modelType` of collections that are given none. Any other is kept as it is given.
    supported_model_types: [&'static str; 3],
}

pub const FEATURES: Features = Features {
    provides_collection_pids: true,
    collection_pid_provider_type: "ARK",
    enforces_access: true,
    supports_pagination: true,
    asynchronous_actions: false,
    rule_based_generation: true,
    max_expansion_depth: MAX_NESTING,
    provides_versioning: true,
    supported_collection_operations: ["findMatch", "intersection", "union", "flatten"],
    supported_model_types: Collection::MODEL_TYPES,
};
