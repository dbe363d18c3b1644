//! The one write path: a [`Write`] is one transaction, for a mutation and for an import alike.
//!
//! `store.rs` stores entities and `members.rs` changes lists. Both keep history, roll-ups, the search
//! index and the change log up to date, so their callers cannot forget to.
//!
//! A write locks the projects that it changes (`locks.rs`), so a check that passes here (no cycle, no other
//! owner) still holds at the commit. On SQLite each write runs alone.

mod attempts;
mod authorize;
mod batch;
mod bulk;
mod capabilities;
mod change;
mod commit;
mod dependents;
mod entries;
mod former;
mod job;
mod keys;
mod locks;
mod log;
mod member_rows;
mod members;
mod nesting;
mod policy;
mod positions;
mod revision;
mod rows;
mod rule_members;
mod sources;
mod store;
mod transaction;

pub use attempts::{Attempts, Repeatable, repeatable};
pub use authorize::{Authority, authority, is_repeated_in_files, is_unshared, sharing_projects};
pub use former::{FormerEntity, FormerPlace};
pub use job::{JobResult, update_pending_job};
pub use members::{MemberEdit, NewMember, ResolvedMember};
pub use policy::{Intent, Policy, Watched};
pub use positions::{members_of, members_where, numbering, places_in_umbrellas};
pub use revision::Revision;
pub use sources::ENVELOPE;
pub use transaction::{Recorded, Write};
