//! Who is asking, and what they may see.
//!
//! A [`Caller`] is who asks. A [`Viewer`] holds what is hidden from that caller and states the read rule.
//! A [`View`] is a viewer with a connection to read from. Nothing here writes.

mod caller;
mod emails;
mod lookups;
mod restriction;
mod result_cache;
mod rights;
mod view;
mod viewer;
mod viewer_cache;

pub use caller::{Caller, Grants, Role};
pub use emails::holds_address;
pub use lookups::SharedLookups;
pub use restriction::came_with_restricted_catalog;
pub use result_cache::{Basis, ResultCache, ResultKey};
pub use view::{View, living_collection};
pub use viewer::Viewer;
pub use viewer_cache::ViewerCache;
