//! What a caller can ask the catalog to do, with a file for each operation.
//!
//! One that changes anything is one `Write`: it authorizes, checks the version, applies the change and
//! validates the result. Whatever is refused leaves the database as it was.

mod agents;
mod bulk_edit;
mod delete;
mod edit;
mod embargoes;
mod erased;
mod erased_earlier;
mod facilities;
mod freeze;
mod list_changes;
mod ownership;
mod permissions;
mod preview;
mod profiles;
mod public_preview;
mod publish;
mod references;
mod revert;
mod revise;
mod sessions;
mod spellings;
mod target;
mod tokens;
mod tombstone;
mod validate;

pub use agents::{Merges, erase_within, load_merges, merge_agents};
pub use bulk_edit::{BulkEdit, store_bulk_edit};
pub use delete::{delete, delete_rows};
pub use edit::{Edit, Target, apply_edits, save, store_edits, violations_of};
pub use embargoes::{end_embargoes, log_ended_inner_embargoes};
pub use erased::{Erased, is_erased};
pub use erased_earlier::finish_erasures;
pub use facilities::{save_facility, update_registry};
pub use freeze::{Freezing, freeze};
pub use permissions::{Permissions, permissions};
pub use preview::{Preview, preview_rule};
pub use profiles::{
    assign_profile, delete_profile, find_profile, list_profiles, profile_for, save_profile,
};
pub use public_preview::preview_for_public;
pub use publish::{announce, publish, publish_within};
pub use references::{check_references, check_scope, check_scope_is_published, check_shortcode};
pub use revert::revert;
pub use sessions::{close_session, create_link, find_session, open_session, redeem_link};
pub use spellings::prune_spellings;
pub use target::{attempts, check_is_free, find_target, write_alone, write_to};
pub use tokens::{
    Token, authenticate, check_expiry, create_token, list_tokens, recheck_token, revoke_token,
};
pub use tombstone::{Withdrawal, first_active_in, tombstone, tombstone_within, withdraw};
pub use validate::{Validation, validate_stored, violations_against};
