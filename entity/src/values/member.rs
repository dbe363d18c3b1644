//! What is said of a member in one collection.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct MemberDetails {
    pub role: Option<String>,
    /// An outside object needs one.
    pub location: Option<String>,
    pub description: Option<String>,
    pub datatype: Option<String>,
    pub ontology: Option<String>,
    pub extras: Option<Map<String, Value>>,
    /// Milliseconds since 1970. None where its source did not say.
    pub date_added: Option<i64>,
    pub date_updated: Option<i64>,
}

impl MemberDetails {
    pub fn undated(&self) -> Self {
        Self { date_added: None, date_updated: None, ..self.clone() }
    }
}
