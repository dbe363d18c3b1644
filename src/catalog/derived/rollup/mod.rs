//! Roll-ups: for each container, how many of the active entities in it have each value.
//!
//! The counts are kept up to date on write, so reading them never touches a record. An entity counts
//! once in a container however many paths lead to it, and a path counts only if it passes through
//! active entities. Each count is stored with the projects on those paths ([`paths::ProjectPaths`]). A
//! reader skips the counts that an embargo hides, so nothing is recomputed when one begins or ends.

mod containers;
mod paths;
mod pending;
mod read;

pub use containers::{containers_crediting, containers_gated_by};
pub use pending::PendingRollups;
pub use read::{RolledUp, RollupCounts, RollupQuery, Source, read_rollups, rolls_up};
