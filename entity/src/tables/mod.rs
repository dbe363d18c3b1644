//! One module a table. Constraints and indexes are in the migrations.

pub mod entity;
pub mod member;
pub mod revision;
pub mod rollup;
pub mod source;
pub mod source_entry;
pub mod term;
pub mod token;
