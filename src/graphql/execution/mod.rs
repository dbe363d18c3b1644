//! What an operation runs with: its dataloader, its limits, and the counting that enforces them.

mod dependencies;
pub mod direct;
pub mod error;
pub mod field_limiter;
mod json;
mod limits;
mod loader;
pub mod response_limit;
mod size;
mod writer;

pub use dependencies::Dependencies;
pub use json::write_json;
pub use limits::Limits;
pub use loader::Loader;
pub use size::{List, Repeats, Size};
pub use writer::{Direct, DirectFields, Writer};
