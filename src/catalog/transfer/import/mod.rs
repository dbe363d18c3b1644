//! Imports files in one transaction.
//!
//! 1. `staging` splits all files into entities and puts those into a scratch database. `catalog_ids`
//!    finds the data catalog that a file without an id belongs to, and `destination` a table's dataset.
//! 2. `batches` writes them, a kind at a time, and `store` decides what becomes of each. `owners` finds
//!    where it belongs, `reimport` and `rows` handle one that exists, and `sources` records where it came from.
//! 3. `lists` sets the members of containers, and `prune` tombstones what a source has dropped.
//! 4. `placements`, `collections` and `arrangement` build the collections that a table calls for.
//! 5. `validate` reports what the files lack.
//!
//! All along, `rights` holds it to what its caller may see and change.

mod arrangement;
mod batches;
mod catalog_ids;
mod catalog_names;
mod collections;
mod destination;
mod latimer;
mod likeness;
mod lists;
mod mappings;
mod options;
mod owners;
mod placements;
mod prune;
mod reimport;
mod report;
mod rights;
mod rows;
mod sources;
mod staging;
mod store;
mod table_dataset;
mod table_overlap;
mod unattended;
mod validate;

use std::collections::{BTreeMap, HashMap};

pub use catalog_names::named_catalogs;
use fonds_entity::Kind;
pub use options::{ImportOptions, Progress};
use owners::Owners;
use placements::Placements;
pub use report::ImportReport;
use serde::{Deserialize, Serialize};
use sources::Sources;
use staging::Staging;

use crate::{
    catalog::{
        Result,
        access::{Caller, Role},
        handle::Catalog,
        model::Key,
        operations::{Erased, Merges, attempts, load_merges},
        reader::Reader,
        review::{Captured, KINDS_IN_ORDER, ShownEdit, capture, first_changes, store_proposal},
        store::{IMPORTS, Wanted},
        write::Write,
    },
    formats::{Input, Site, Understanding},
    profiles::{Report, Severity},
};

#[derive(Debug, Default, Serialize)]
pub struct Imported {
    pub files: usize,
    pub entities: BTreeMap<Kind, Counts>,
    /// How the columns of each table were understood.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<Understanding>,
    /// The datasets that tables went into without naming them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub datasets: Vec<ChosenDataset>,
    #[serde(rename = "findings")]
    pub report: Report,
    /// Whether a strict import met a violation.
    pub refused: bool,
    pub committed: bool,
    /// Why nothing has been written, if `most_withdrawn` has stopped it.
    #[serde(skip)]
    pub(in crate::catalog) needs_review: Option<String>,
    /// The id of its batch, unless it has changed no entity.
    pub batch: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proposal: Option<String>,
    /// The first changes of a dry run.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<ShownEdit>,
    /// What is to become the proposal, once the import has been rolled back.
    #[serde(skip)]
    captured: Option<Captured>,
    /// How many entities its files have.
    #[serde(skip)]
    length: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ChosenDataset {
    pub file: String,
    pub dataset: String,
    /// The project, if that and the dataset have been made for the file.
    pub new_project: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Counts {
    pub created: u64,
    pub updated: u64,
    pub unchanged: u64,
    pub tombstoned: u64,
}

struct Import<'a> {
    write: Write,
    staging: &'a Staging,
    options: &'a ImportOptions,
    site: Site,
    sources: Sources,
    owners: Owners,
    placements: Placements,
    merges: Merges,
    erased: Erased,
    /// The kinds of the referenced entities that have been looked up so far, by id.
    agents: HashMap<String, Kind>,
    /// The containers that are new or have changed, whose lists are to be set, and whether each
    /// still has edits.
    rewritten: HashMap<Key, bool>,
    /// How many entities it overwrites or withdraws that others have written.
    taken_over: u64,
    done: u64,
    outcome: Imported,
}

pub async fn import(
    catalog: &Catalog,
    caller: &Caller,
    mut inputs: Vec<Input>,
    options: &ImportOptions,
) -> Result<Imported> {
    options.authorize(caller)?;
    mappings::load(&Reader::new(catalog, caller.clone()), &mut inputs).await?;
    destination::by_name(catalog.store.db(), &mut inputs, options).await?;
    let mut staging = Staging::load(inputs.clone(), options).await?;
    // A harvest gives its prefix without knowing whether the file has a use for it.
    if options.project.is_none() {
        mappings::check(&inputs, &staging)?;
    }
    let mut ids = staging.container_ids().await?;
    ids.extend(options.dataset.clone());
    let wanted = Wanted { ids, locks: [IMPORTS].into(), ..Wanted::default() };
    let mut attempts = attempts(catalog, caller, wanted).for_proposal();
    loop {
        let write = attempts.begin().await?;
        let outcome = Box::pin(import_in(catalog, write, staging, inputs.clone(), options)).await;
        if let Some(outcome) = attempts.end(outcome).await {
            let mut outcome = outcome?;
            if let Some((title, captured)) =
                options.proposal.as_deref().zip(outcome.captured.take())
            {
                let job = options.job.as_deref().map(|id| outcome.job_result(id)).transpose()?;
                outcome.proposal = Some(
                    store_proposal(catalog, caller, title, None, &captured, job.as_ref()).await?.id,
                );
            }
            return Ok(outcome);
        }
        staging = Staging::load(inputs.clone(), options).await?;
    }
}

async fn import_in(
    catalog: &Catalog,
    mut write: Write,
    staging: Staging,
    mut inputs: Vec<Input>,
    options: &ImportOptions,
) -> Result<Imported> {
    let staging = catalog_ids::settle(write.view(), staging, &mut inputs, options).await?;
    let staging = destination::settle(write.db(), staging, &mut inputs, options).await?;
    write.begin_bulk().await?;
    write.allow_override(options.override_reason.as_deref())?;
    write.label().set_note(options.note.as_deref());
    if options.proposal.is_some() || !write.viewer().caller.has(Role::Editor) {
        write.try_out();
    } else if options.dry_run {
        // Its caller may yet choose to propose.
        write.waive_review();
        if options.shown_changes > 0 {
            write.start_recording();
        }
    }
    let mut import = Import {
        merges: load_merges(write.db()).await?,
        erased: Erased::load(write.db()).await?,
        write,
        staging: &staging,
        options,
        site: catalog.site().cloned().unwrap_or_default(),
        sources: Sources::default(),
        owners: Owners::default(),
        placements: Placements::default(),
        agents: HashMap::new(),
        rewritten: HashMap::new(),
        taken_over: 0,
        done: 0,
        outcome: Imported {
            files: staging.files.len(),
            length: staging.length,
            ..Imported::default()
        },
    };
    import.run().await?;
    import.outcome.needs_review = import.reason_for_review().await?;

    let Import { mut write, mut outcome, .. } = import;
    let tables = staging.files.iter().filter_map(|file| file.table.as_ref());
    outcome.tables = tables.map(|table| table.understanding.clone()).collect();
    outcome.refused = options.strict && outcome.report.count(Severity::Violation) > 0;
    if outcome.refused || outcome.needs_review.is_some() {
        return Ok(outcome);
    }
    if options.dry_run {
        outcome.changes = first_changes(catalog, &mut write, options.shown_changes).await?;
    } else if options.proposal.is_some() {
        outcome.captured =
            Some(capture(catalog, &mut write).await?).filter(|captured| captured.shown > 0);
    } else {
        write.complete_job(options.job.as_deref().map(|id| outcome.job_result(id)).transpose()?);
        (outcome.batch, outcome.committed) =
            (write.commit_batch().await?.map(|key| key.to_string()), true);
        catalog.store.update_statistics(staging.length).await;
    }
    Ok(outcome)
}

impl Import<'_> {
    /// Entities are stored before those that refer to them. Lists are set before the records arrive, so that each record
    /// is counted into its roll-ups once.
    async fn run(&mut self) -> Result<()> {
        for kind in KINDS_IN_ORDER {
            if kind == Kind::Record {
                self.set_lists().await?;
            }
            self.store_kind(kind).await?;
        }
        self.drop_what_is_gone().await?;
        self.arrange_tables().await?;
        self.write.finish_deferred().await?;
        self.validate_containers().await?;
        self.warn_of_published_changes().await?;
        self.validate_envelopes()
    }
}
