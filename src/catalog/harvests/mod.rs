//! Keeps other catalogs' metadata current.
//!
//! `manage` has the harvests themselves. A run is a job: `claim` gives it to one process, `fetch` and `oai` get what has
//! changed, and `run` imports that. `schedule` starts what is due.

mod claim;
mod fetch;
mod manage;
mod oai;
mod period;
mod run;
mod schedule;

pub use manage::{Harvest, NewHarvest, add_harvest, list_harvests, list_runs, remove_harvest};
pub use period::Period;
pub use run::{RunReport, run_harvest, start_harvest};
pub use schedule::{last_successes, run_due_harvests};
