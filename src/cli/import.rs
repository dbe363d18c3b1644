//! `fonds import`

use fonds_entity::text::clean;

use super::{
    Database, Failure, Outcome,
    files::Files,
    terminal::{note, plural, print, print_json, progress_bar, warn_of},
    validate::profile_in,
    with_catalog,
};
use crate::{
    catalog::{self, Caller, Counts, ImportOptions, Imported},
    profiles::Severity,
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fonds import project.json
  fonds import metadata/ --strict --prune
  fonds import records.csv --dataset letters
  fonds import https://example.org/data.json --dry-run")]
pub struct Import {
    #[command(flatten)]
    files: Files,
    /// The id of the catalog [default: its identifier or @id, else its URL, else from its publishers]
    #[arg(long, value_name = "ID", value_parser = |id: &str| clean(id).ok_or("give an id"))]
    id: Option<String>,
    /// The name of the catalog [default: its title, else the name that it has, else its top publisher]
    #[arg(long, value_name = "TEXT", value_parser = |name: &str| clean(name).ok_or("give a name"))]
    name: Option<String>,
    /// The dataset for the rows of a spreadsheet, and for other records that name none
    #[arg(long, value_name = "ID", value_parser = |id: &str| clean(id).ok_or("give an id"))]
    dataset: Option<String>,
    /// The profile to check these files against, as `fonds profile list` names it [default: that of each file's format]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Refuse the import if an entity does not meet its profile
    #[arg(long)]
    strict: bool,
    /// Report what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Tombstone what these sources listed before and no longer do
    #[arg(long)]
    prune: bool,
    /// Let --prune tombstone all of a catalog or registry whose file lists nothing
    #[arg(long, requires = "prune")]
    allow_empty: bool,
    /// Let the titles and descriptions of published Livewire datasets change, for this reason
    #[arg(long, value_name = "TEXT")]
    override_reason: Option<String>,
    /// Print the summary and all findings as JSON
    #[arg(long)]
    json: bool,
}

impl Import {
    pub async fn run(self, database: Database) -> Outcome {
        let (mut inputs, _copies) = self.files.find(self.dataset.is_some())?;
        let flag = self.id.as_ref().map(|_| "--id").or(self.name.as_ref().map(|_| "--name"));
        if let Some(flag) = flag.filter(|_| inputs.len() > 1) {
            return Err(Failure::Usage(format!("{flag} names one catalog: give one file")));
        }
        inputs.iter_mut().for_each(|input| input.id.clone_from(&self.id));
        let (format, dataset, strict, dry_run) =
            (self.files.format, self.dataset, self.strict, self.dry_run);
        let imported = with_catalog(database, async |catalog| {
            let profile = match &self.profile {
                Some(name) => Some(profile_in(catalog, name).await?),
                None => None,
            };
            let options = ImportOptions {
                profile,
                name: self.name,
                allow_empty: self.allow_empty,
                format,
                dataset,
                strict,
                dry_run,
                prune: self.prune,
                override_reason: self.override_reason,
                progress: progress_bar(),
                ..ImportOptions::default()
            };
            Ok(catalog::import(catalog, &Caller::command_line(), inputs, &options).await?)
        })
        .await?;

        let shown = if self.json {
            print_json(&imported)
        } else {
            warn_of(&imported.report);
            if imported.refused { Ok(()) } else { print(summary(&imported)) }
        };
        if imported.refused {
            let violations = plural(imported.report.count(Severity::Violation), "violation");
            note(format_args!(
                "error[VALIDATION_FAILED]: nothing was imported: mend the {violations}, or leave out --strict"
            ));
            return Err(Failure::Refused);
        }
        Ok(shown?)
    }
}

fn summary(imported: &Imported) -> String {
    let warnings =
        imported.report.count(Severity::Violation) + imported.report.count(Severity::Notice);
    let (files, warnings) = (plural(imported.files as u64, "file"), plural(warnings, "warning"));
    let mut lines = vec![match imported.committed {
        true => format!("Imported {files} with {warnings}."),
        false => format!("Read {files} with {warnings}. This was a dry run: nothing has changed."),
    }];
    for (kind, counts) in &imported.entities {
        let total = plural(counts.created + counts.updated + counts.unchanged, kind);
        let Counts { created, updated, unchanged, tombstoned } = counts;
        let pruned =
            if *tombstoned > 0 { format!("; {tombstoned} tombstoned") } else { String::new() };
        lines.push(format!(
            "  {total}: {created} new, {updated} updated, {unchanged} unchanged{pruned}"
        ));
    }
    lines.join("\n")
}
