//! Roll-ups: for each container, how many of the active entities in it have each value.
//!
//! The counts are kept up to date on write, so reading them never touches a record. An entity
//! counts once in a container however many paths lead to it, and a path counts only if it passes
//! through active entities. Each count carries a [`gate::Gate`], which lets a reader leave out what
//! an embargo hides, with nothing to recompute when the embargo begins or ends.

mod facets;
mod gate;
mod ledger;
mod read;

pub use facets::{Counted, Facet, keys_of};
pub use ledger::Ledger;
pub use read::{RolledUp, RollupQuery, Source, Tally};
