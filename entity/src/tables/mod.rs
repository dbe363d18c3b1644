//! One module a table. Constraints and indexes are in the migrations.

pub mod batch;
pub mod change;
pub mod checkpoint;
pub mod commit_time;
pub mod counter;
pub mod entity;
pub mod former_entity;
pub mod former_member;
pub mod former_source_entry;
pub mod job;
mod junction;
pub mod member;
pub mod profile;
pub mod proposal;
pub mod proposal_scope;
pub mod proposed_edit;
pub mod record_count;
pub mod reservation;
pub mod reviewed_project;
pub mod revision;
pub mod rollup;
pub mod search;
pub mod session;
pub mod source;
pub mod source_entry;
pub mod term;
pub mod token;
