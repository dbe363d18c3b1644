//! Work that outlasts its request. That is the import of uploaded files, and the runs of harvests.
//!
//! A job is a row of `job`, whose lease its server renews. Whoever finds the lease lapsed marks the job as failed.
//! Its work commits only together with the row, and only if that is still pending (`write/job.rs`). So a job that
//! shows as failed or cancelled has changed nothing, even if its server was only slow.

mod find;
mod import;
mod run;
mod spool;

pub(super) use find::{ABANDONED, list_selected};
pub use find::{Job, cancel_job, find_job, list_jobs};
pub use import::{FileOptions, ImportFiles, ImportRequest, has_files, start_import};
pub(super) use run::{Claim, failure};
pub use spool::{Spool, UploadLimits};
