//! Rules that select records. Their members are stored as any others, and `write/select.rs` keeps
//! them up to date, so reading a rule-based collection evaluates nothing.

mod matcher;
mod path;
mod scan;
mod selection;

pub use matcher::Matcher;
pub use scan::Preview;
pub use selection::{Moves, Selected};
