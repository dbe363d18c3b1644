//! What an operation runs with: its dataloader, its limits, and the counting that enforces them.

pub mod eager;
pub mod error;
pub mod field_limiter;
mod limits;
mod loader;
pub mod response_limit;
mod size;

pub use limits::Limits;
pub use loader::Loader;
pub use size::{List, Repeats, Size};
