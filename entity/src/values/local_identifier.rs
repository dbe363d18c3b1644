//! The numbers and marks by which an institution knows its holdings.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

/// An identifier that means something where the thing is kept, such as a shelf mark.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(input_name = "LocalIdentifierInput")]
pub struct LocalIdentifier {
    /// What it is, such as `shelf mark` or `catalog number`.
    pub r#type: Option<String>,
    /// The identifier itself.
    pub value: String,
}
