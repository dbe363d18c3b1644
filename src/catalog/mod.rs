//! Every rule of the domain, and the only code that touches the database.
//!
//! It is built in layers, and each may use only those before it: `resources`, `store`, `model`,
//! `changes`, `access`, `derived`, `read`, `rules`, `validation`, `write`, `policies`, `operations`,
//! `review`, `worklists`, `feed`, `transfer`, `jobs`, `harvests`, `dois` and `maintenance`. The front doors use only what is exported here.
//!
//! Every read for a caller goes through a [`View`], which applies the read rule. Every change goes
//! through a `Write`, which is one transaction.

mod access;
mod changes;
mod derived;
mod dois;
mod error;
mod feed;
mod handle;
mod harvests;
mod jobs;
mod maintenance;
mod model;
mod open;
mod operations;
mod policies;
mod read;
mod reader;
mod resources;
mod review;
mod rules;
mod settings;
mod store;
mod transfer;
mod validation;
mod worklists;
mod write;

pub use access::{
    Basis, Caller, Grants, ResultCache, ResultKey, Role, View, Viewer, living_collection,
};
pub use changes::{Action, Change, Scope};
pub use derived::{RolledUp, RollupCounts, RollupQuery, SearchText, Snippet, Source, read_rollups};
pub use dois::{
    DoiStatus, doi_status, has_automatic_dois, register_doi, send_dois, set_automatic_dois,
};
pub use error::{Error, Fault, FaultCause, Result, Subject};
pub use feed::{ChangeFilter, Changes, latest_cursor, read_changes, watch_changes};
pub use handle::Catalog;
pub use harvests::{
    Harvest, NewHarvest, Period, RunReport, add_harvest, last_successes, list_harvests, list_runs,
    remove_harvest, run_due_harvests, run_harvest, start_harvest,
};
pub use jobs::{
    FileOptions, ImportFiles, ImportRequest, Job, Spool, UploadLimits, cancel_job, find_job,
    has_files, list_jobs, start_import,
};
pub use maintenance::{Backup, back_up, check, is_backup, restore};
pub use model::{Coverage, DateBound, Entity, Facet, Key, Rights, TEST_NAAN};
pub use open::open;
pub use operations::{
    BulkEdit, Edit, Freezing, Permissions, Preview, Target, Token, Validation, Withdrawal,
    assign_profile, authenticate, check_expiry, close_session, create_link, create_token, delete,
    delete_profile, find_profile, find_session, freeze, list_profiles, list_tokens, merge_agents,
    open_session, permissions, preview_for_public, preview_rule, profile_for, publish,
    recheck_token, redeem_link, revert, revoke_token, save, save_facility, save_profile, tombstone,
    update_registry, validate_stored,
};
pub use read::{
    AncestorSource, Condition, DEFAULT_PAGE_SIZE, FEATURES, FacetField, Features, Hit, Holdings,
    Listing, Member, MemberCondition, Order, OrderField, Page, Relation, SearchFacet, Share,
    Suggestions, Version, VersionPage, VersionWindow, Walk, Window, YearSpan, ancestors,
    cached_page, cite, count_facets, count_lists, count_versions, describe, find_by_shortcodes,
    holdings_of, load_summaries, nesting_depths, read_page, read_pages, read_versions,
    resolve_identifiers, suggest, total_holdings, without_own_filters,
};
pub use reader::Reader;
pub use resources::{
    Account, Charge, MemoryBudget, Scratch, TimeLimits, Upload, check_deadline, is_out_of_memory,
    restart_deadline, wait_in_line, with_same_deadline,
};
pub use review::{
    Acceptance, Batch, BatchFilter, Chosen, Listed, Proposal, ProposalFilter, ProposedOperation,
    ShownEdit, ShownField, Slice, Undone, accept, amend, changed_proposals, decline, edit_in_bulk,
    erase_person, find_batch, find_proposal, last_proposal_change, list_batch_changes,
    list_batches, list_proposals, list_proposed_edits, proposal_violations, propose,
    require_review, requires_review, undo, visible_counts, withhold_version,
};
pub use rules::Matcher;
pub use settings::{DataCiteAccount, HarvestLimits, Settings, SuggestionLimits};
pub use store::Location;
pub use transfer::{
    ChosenDataset, Counts, Harvested, ImportOptions, ImportReport, Imported, OaiSelection,
    Progress, PublicList, PublicPage, export, first_commit_time, harvester, import, is_bulk_export,
    list_harvest_items, list_sets, public_datasets, sitemap_boundaries, sitemap_entries,
    validate_files, validate_text,
};
pub use validation::Library;
pub use worklists::{
    DuplicateReason, Duplicates, Incomplete, IncompleteFilter, duplicate_agents,
    incomplete_entities, link_name, unlinked_names,
};
pub use write::{MemberEdit, NewMember, repeatable};
