//! What an import is told of a table's columns.

use std::{collections::HashMap, sync::Arc};

use serde_json::{Map, Value};

#[derive(Clone, Debug, Default)]
pub struct MappingOptions {
    /// The values of `--map`. Of two for one column, the later holds.
    pub rules: Vec<String>,
    /// What to put before the ids, in place of what the dataset remembers.
    pub id_prefix: Option<String>,
    /// Whether to forget what the dataset remembers, but for its ids.
    pub is_anew: bool,
    /// By the id of each dataset that tables were imported into, the envelope of those.
    pub remembered: Arc<HashMap<String, Map<String, Value>>>,
}

impl MappingOptions {
    pub fn is_given(&self) -> bool {
        !self.rules.is_empty() || self.id_prefix.is_some() || self.is_anew
    }
}
