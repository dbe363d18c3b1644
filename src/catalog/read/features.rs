//! What the catalog can do with collections, as the RDA Collections API asks it.

use fonds_entity::metadata::Collection;
use serde::Serialize;

use crate::catalog::model::MAX_NESTING;

/// The RDA's `ServiceFeatures`. The GraphQL type `Features` describes each field.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Features {
    pub provides_collection_pids: bool,
    pub collection_pid_provider_type: &'static str,
    pub enforces_access: bool,
    pub supports_pagination: bool,
    pub asynchronous_actions: bool,
    pub rule_based_generation: bool,
    pub max_expansion_depth: usize,
    pub provides_versioning: bool,
    pub supported_collection_operations: [&'static str; 4],
    pub supported_model_types: [&'static str; 3],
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
