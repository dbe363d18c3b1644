//! The one write path: a [`Write`] is one transaction, for a mutation and for an import alike.
//!
//! `store.rs` stores entities and `members.rs` changes lists. Both keep history, roll-ups, the search
//! index and the change log up to date, so their callers cannot forget to.
//!
//! Writers take turns, on PostgreSQL as on SQLite. So a check that passes here (no cycle, no other
//! owner) still holds at the commit, without a lock for each rule.

mod authorize;
mod capabilities;
mod change;
mod dependents;
mod log;
mod member_rows;
mod members;
mod nesting;
mod policy;
mod positions;
mod revision;
mod rows;
mod rule_members;
mod store;
mod transaction;

pub use authorize::{Authority, authority, is_unshared};
pub use members::{MemberEdit, NewMember, ResolvedMember};
pub use policy::{Intent, Policy, Watched};
pub use positions::{members_of, members_where, numbering, places_in_umbrellas};
pub use revision::Revision;
pub use transaction::Write;
