//! Where a table puts one of its rows.

use fonds_entity::text::clean;
use serde::{Deserialize, Serialize};

/// The cells of the columns `collection` and `parent`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Placement {
    pub path: Option<String>,
    pub parent: Option<String>,
    /// What the column `parent` calls this row.
    pub reference: Option<String>,
}

impl Placement {
    /// The names of the collections in each of its paths, outermost first.
    pub fn paths(&self) -> Vec<Vec<String>> {
        let mut paths = Vec::new();
        for path in self.path.iter().flat_map(|cell| cell.split('|')) {
            // Where `>` separates the names, a slash is part of one. So it is in a link.
            let separator = if path.contains('>') || path.contains("://") { '>' } else { '/' };
            let names: Vec<_> = path.split(separator).filter_map(clean).collect();
            if !names.is_empty() && !paths.contains(&names) {
                paths.push(names);
            }
        }
        paths
    }
}
