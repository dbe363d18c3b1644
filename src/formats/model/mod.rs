//! What formats exchange with the catalog: an [`Item`] is an entity as JSON from a file, and an
//! [`Entry`] is an entity in the terms of the model.

mod cards;
mod entry;
mod item;
mod placement;
mod site;

pub use cards::{Card, Cards};
pub use entry::{Computed, Entry, Links, Listed};
pub use item::{Envelope, Item};
pub use placement::Placement;
pub use site::Site;
