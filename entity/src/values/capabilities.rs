//! What may be done with a collection.

use async_graphql::SimpleObject;
use serde::{Deserialize, Serialize};

/// What may be done with a collection, in the terms of the RDA Collections API.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, SimpleObject)]
#[serde(default, rename_all = "camelCase")]
pub struct Capabilities {
    /// Whether the order of its members has a meaning, so that they can be placed and read by index.
    pub is_ordered: bool,
    /// Whether new members can go only to the end.
    pub appends_to_end: bool,
    /// Whether its members can have roles.
    pub supports_roles: bool,
    /// Whether its members can be added, changed and removed.
    pub membership_is_mutable: bool,
    /// Whether its own fields can change, these capabilities among them.
    pub properties_are_mutable: bool,
    /// The `datatype` that all its members must have.
    pub restricted_to_type: Option<String>,
    /// The most members that it takes.
    pub max_length: Option<i64>,
    /// Whether a collection can be a member.
    pub allows_sub_collections: bool,
}

/// Everything is allowed.
impl Default for Capabilities {
    fn default() -> Self {
        Self {
            is_ordered: true,
            appends_to_end: false,
            supports_roles: true,
            membership_is_mutable: true,
            properties_are_mutable: true,
            restricted_to_type: None,
            max_length: None,
            allows_sub_collections: true,
        }
    }
}
