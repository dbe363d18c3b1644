//! What needs a curator's work. These lists read all that they are about, so they are for editors.

mod duplicates;
mod incomplete;
mod names;
mod scope;

pub use duplicates::{DuplicateReason, Duplicates, duplicate_agents};
pub use incomplete::{Incomplete, IncompleteFilter, incomplete_entities};
pub use names::{link_name, unlinked_names};
