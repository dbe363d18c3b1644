//! Batches and their undoing, and proposals.
//!
//! Both undoing and accepting come down to [`stored_edit::StoredEdit`]s, which `apply` turns into a write. An undo
//! works them out from history. A proposal is tried out in a write that is rolled back, and `capture`
//! reads them from that.

mod accept;
mod apply;
mod batches;
mod bulk_edit;
mod capture;
mod diff;
mod erasure;
mod members;
mod proposals;
mod propose;
mod restore;
mod settings;
mod slice;
mod stored_edit;
mod undo;
mod withdrawals;

pub use accept::{Acceptance, Chosen, accept, proposal_violations};
pub use batches::{
    Batch, BatchFilter, find_batch, list_batch_changes, list_batches, load_batch, visible_counts,
};
pub use bulk_edit::edit_in_bulk;
pub use capture::{Captured, capture, first_changes};
pub use diff::{ShownEdit, ShownField, list_proposed_edits};
pub use erasure::erase_person;
pub use proposals::{
    Proposal, ProposalFilter, changed_proposals, decline, find_proposal, last_proposal_change,
    list_proposals,
};
pub use propose::{ProposedOperation, amend, propose, store_proposal};
pub use settings::{require_review, requires_review, withhold_version};
pub use slice::{Listed, Slice};
pub use stored_edit::KINDS_IN_ORDER;
pub use undo::{Undone, undo};
