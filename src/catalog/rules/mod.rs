//! Rules that select the records of a collection.
//!
//! This works out what a rule selects. `write/rule_members.rs` stores that as ordinary members, so
//! reading a rule-based collection evaluates nothing.

mod cache;
mod matcher;
mod path;
mod scan;
mod selection;

pub use cache::{RuleCache, Rules};
pub use matcher::Matcher;
pub use scan::scan_records;
pub use selection::{MemberChanges, Selected, load_rules, member_changes};
