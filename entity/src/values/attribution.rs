//! Credit for work, and references to the agents who get it.

use async_graphql::{ID, InputObject};
use serde::{Deserialize, Serialize};

use super::List;

/// The id of a person or organization, which an import may not have delivered yet.
pub type Reference = ID;

/// Who did what.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, InputObject)]
#[graphql(name = "AttributionInput")]
pub struct Attribution {
    /// The id of the person or organization.
    pub agent: Option<Reference>,
    /// A name, for someone who is not in the catalog.
    pub name: Option<String>,
    /// What they did, such as `Editor`.
    pub roles: List<String>,
}

impl Attribution {
    /// Adds those that it does not have yet, whatever their case.
    pub fn add_roles(&mut self, roles: Vec<String>) {
        for role in roles {
            if !self.roles.iter().any(|known| known.eq_ignore_ascii_case(&role)) {
                self.roles.push(role);
            }
        }
    }
}
