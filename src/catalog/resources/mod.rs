//! What a request or a command may use up: time, memory, temporary folders and turns for jobs.
//!
//! It knows nothing of entities or of SQL.

pub mod deadline;
mod local_jobs;
mod memory;
mod scratch;
mod threads;

pub use deadline::{
    TimeLimits, allow_fan_out, blame_outage, check_deadline, has_deadline, restart_deadline,
    wait_in_line, with_same_deadline,
};
pub use local_jobs::{JobState, LocalJob, LocalJobs, Upload};
pub use memory::{Account, Charge, MemoryBudget, UnlimitedMemory, is_out_of_memory};
pub use scratch::Scratch;
pub use threads::on_own_thread;
