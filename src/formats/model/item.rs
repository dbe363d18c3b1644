//! What a file is split into: an item for each entity, and an envelope for the rest.

use fonds_entity::Kind;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{Links, Placement};
use crate::formats::json::fingerprint;

/// What a file holds beside its entities, in the format's own terms. Under `document` it may
/// keep the rest of the file, which the profile checks.
pub type Envelope = Map<String, Value>;

/// One entity as a file has it.
#[derive(Debug, Serialize, Deserialize)]
pub struct Item {
    pub kind: Kind,
    pub id: String,
    /// Where it stands in the file.
    pub pointer: String,
    pub json: Value,
    /// The id of the source that it is part of. What a project owns is part of that project's.
    pub source: String,
    /// The owners and members that follow from where it stands in the file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub implied: Option<Links>,
    /// For a row of a table that has a column for collections or parents.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub placement: Option<Placement>,
    /// Parts of `json` that stand elsewhere in the file, or under another header: the pointer here, and the place there.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub relocated: Vec<(String, String)>,
    /// What had to be assumed, such as its id.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub warning: Option<String>,
}

impl Item {
    pub(in crate::formats) const NO_ID: &str =
        "it has no id, so this one was derived from its content";

    /// An entity without an id gets one from its content, which is the same on every import.
    pub(in crate::formats) fn new(
        kind: Kind,
        id: Option<String>,
        pointer: String,
        json: Value,
    ) -> Self {
        let warning = id.is_none().then(|| Self::NO_ID.to_owned());
        let id = id.unwrap_or_else(|| format!("{}-{}", kind.code(), fingerprint(&json)));
        Self {
            kind,
            source: id.clone(),
            id,
            pointer,
            json,
            implied: None,
            placement: None,
            relocated: Vec::new(),
            warning,
        }
    }
}
