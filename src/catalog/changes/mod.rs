//! The change log, and what follows it: the cache of entities and the notifier.
//!
//! It only reads the log. `write` adds to it, and `feed` shows it to callers.

mod cache;
mod entity_cache;
mod log;
mod notifier;
mod scope;

pub use cache::{Cache, MAX_STALENESS, RESET_DISTANCE};
pub use entity_cache::{CacheSnapshot, LogMark, StructureVersion};
pub use log::{
    Action, Change, HIDDEN, LogPosition, TOUCHED, commit_time, first_commit_at, log_end,
};
pub use notifier::{Notifier, notification};
pub use scope::Scope;
