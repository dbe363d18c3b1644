//! `fonds harvest`

use std::time::Duration;

use fonds_entity::tables::job::Status;
use jiff::Timestamp;

use super::{
    Database, Failure, Outcome,
    terminal::{harmless, note, print},
    with_catalog,
};
use crate::{
    catalog::{
        self, Caller, Catalog, Harvest, HarvestLimits, NewHarvest, Period, RunReport, Slice,
    },
    server::seconds,
};

#[derive(clap::Subcommand)]
#[command(after_help = "Examples:
  fonds harvest add county https://example.org/data.json
  fonds harvest add theses https://example.org/oai --set theses --every 12h
  fonds harvest run county
  fonds harvest list")]
pub enum HarvestCommand {
    /// Keep a file on the web or an OAI-PMH repository imported. Servers run it when it is due
    Add {
        /// A name that no other harvest has
        name: String,
        /// A file in any format that fonds reads, or an OAI-PMH endpoint
        url: String,
        /// The set to take from an OAI-PMH endpoint [default: all records]
        #[arg(long, value_name = "SPEC")]
        set: Option<String>,
        /// The project that it fills [default: a new one, whose id is its name]
        #[arg(long, value_name = "ID")]
        project: Option<String>,
        /// How often it runs: a span such as 30m, 12h or 7d, or never
        #[arg(long, value_name = "SPAN", default_value = NewHarvest::DEFAULT_PERIOD)]
        every: Period,
        /// Make a proposal of every run's changes
        #[arg(long)]
        propose: bool,
        /// Make a proposal of a run that would withdraw more than this share
        #[arg(long, value_name = "PERCENT", default_value_t = NewHarvest::DEFAULT_MOST_WITHDRAWN)]
        most_withdrawn: i64,
    },
    /// Run a harvest now, and wait for its end
    Run {
        /// The harvest's name
        name: String,
        /// Fetch everything, and not only what has changed
        #[arg(long)]
        full: bool,
        #[command(flatten)]
        limits: Limits,
    },
    /// List the harvests: name, URL, project, schedule and last run
    List,
    /// Stop harvesting. What has been brought stays
    Remove {
        /// The harvest's name
        name: String,
    },
}

#[derive(clap::Args)]
pub struct Limits {
    /// How long one run of a harvest may take
    #[arg(long, env = "FONDS_HARVEST_TIMEOUT", value_name = "SECONDS", default_value = "3600", value_parser = seconds)]
    harvest_timeout: Duration,
    /// The most that one run of a harvest may fetch
    #[arg(long, env = "FONDS_MAX_HARVEST_BYTES", value_name = "BYTES", default_value_t = HarvestLimits::DEFAULT.bytes)]
    max_harvest_bytes: u64,
}

impl Limits {
    pub fn with(&self, allows_private_addresses: bool) -> HarvestLimits {
        HarvestLimits {
            allows_private_addresses,
            time: self.harvest_timeout,
            bytes: self.max_harvest_bytes,
        }
    }
}

impl HarvestCommand {
    pub async fn run(self, mut database: Database) -> Outcome {
        if let Self::Run { limits, .. } = &self {
            database.settings.harvests = limits.with(true);
        }
        let admin = Caller::command_line();
        with_catalog(database, async |catalog| match self {
            Self::Add { name, url, set, project, every, propose, most_withdrawn } => {
                let new = NewHarvest {
                    name,
                    url,
                    set,
                    project,
                    period: every,
                    proposes: propose,
                    most_withdrawn,
                };
                let Harvest(added) = catalog::add_harvest(catalog, &admin, new).await?;
                note(format_args!("Added `{0}`. `fonds harvest run {0}` runs it now.", added.name));
                Ok(())
            }
            Self::Run { name, full, .. } => {
                report(&catalog::run_harvest(catalog, &admin, &name, full).await?)
            }
            Self::List => list(catalog, &admin).await,
            Self::Remove { name } => {
                catalog::remove_harvest(catalog, &admin, &name).await?;
                note(format_args!("Removed `{name}`. What it has brought stays."));
                Ok(())
            }
        })
        .await
    }
}

fn report(run: &catalog::Job) -> Outcome {
    let RunReport { message, import } = RunReport::of(run)?;
    if run.status != Status::Succeeded {
        note(format_args!(
            "error[{}]: {}",
            run.error_code.as_deref().unwrap_or("CONFLICT"),
            harmless(message)
        ));
        return Err(Failure::Refused);
    }
    for group in import.iter().flat_map(|report| &report.findings) {
        note(format_args!("warning: {}", harmless(group)));
    }
    print(format_args!("{message}."))?;
    if let Some(batch) = run.batch_key {
        print(format_args!("This is batch {batch}: `fonds undo {batch}` takes it back."))?;
    }
    if let Some(proposal) = &run.proposal_id {
        print(format_args!("This is the proposal {proposal}, for an editor to review."))?;
    }
    Ok(())
}

async fn list(catalog: &Catalog, admin: &Caller) -> Outcome {
    let last = Slice { after: None, before: None, size: 1, from_end: true, counts: false };
    for Harvest(harvest) in catalog::list_harvests(catalog, admin).await? {
        let run = match catalog::list_runs(catalog, admin, &harvest.name, last).await?.items.pop() {
            Some((_, run)) => {
                let moment = Timestamp::from_millisecond(run.created_at).unwrap_or_default();
                format!(
                    "{moment:.0} {}: {}",
                    format!("{:?}", run.status).to_lowercase(),
                    RunReport::of(&run)?.message
                )
            }
            None => "no run yet".to_owned(),
        };
        let set = harvest.oai_set.map(|set| format!(" (set {set})")).unwrap_or_default();
        let columns = [
            harvest.name,
            harvest.url + &set,
            harvest.project_id,
            Period(harvest.period).to_string(),
            run,
        ];
        print(columns.map(harmless).join("\t"))?;
    }
    Ok(())
}
