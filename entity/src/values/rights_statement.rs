//! What is said of the rights to something, where that is no licence.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

/// A statement about rights that is no licence, such as `In Copyright`. It has no effect on access.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(input_name = "RightsStatementInput")]
pub struct RightsStatement {
    /// The statement in words.
    pub text: Option<String>,
    /// Its address, such as one at rightsstatements.org.
    pub uri: Option<String>,
}

impl RightsStatement {
    /// What a filter calls it: its address, or else its text.
    pub fn identity(&self) -> Option<&str> {
        self.uri.as_deref().or(self.text.as_deref())
    }
}
