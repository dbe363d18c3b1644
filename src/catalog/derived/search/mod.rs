//! Full-text search, on SQLite's FTS5 and PostgreSQL's `tsvector`.
//!
//! The databases only look words up. Splitting, folding, ranking and highlighting happen here, so
//! both find the same, and what a user types never reaches them as syntax.

mod found;
mod index;
mod passages;
mod query;
mod snippet;
mod spellings;
mod text;
mod words;

pub use found::Ranked;
pub use index::{IndexUpdate, delete_from_index};
pub use query::with_entities;
pub use snippet::Snippet;
pub use text::SearchText;
