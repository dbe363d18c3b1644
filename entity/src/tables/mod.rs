//! One module a table. Constraints and indexes are in the migrations.

pub mod change;
pub mod checkpoint;
pub mod commit_time;
pub mod counter;
pub mod entity;
pub mod former_member;
mod junction;
pub mod member;
pub mod profile;
pub mod record_count;
pub mod reservation;
pub mod revision;
pub mod rollup;
pub mod search;
pub mod source;
pub mod source_entry;
pub mod term;
pub mod token;
