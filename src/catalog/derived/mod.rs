//! What is worked out from the entities and stored beside them: roll-ups, counts of records, and the
//! search index. Each part has the code that keeps it up to date and the code that reads it.
//!
//! All of it can be made again from the entities, which is what `fonds check` does.

mod record_counts;
mod rollup;
mod search;

pub use record_counts::{ALL_RECORDS, CountChanges};
pub use rollup::{
    PendingRollups, RolledUp, RollupCounts, RollupQuery, Source, containers_crediting,
    containers_gated_by, read_rollups, rolls_up,
};
pub use search::{IndexUpdate, Ranked, SearchText, Snippet, delete_from_index, with_entities};
