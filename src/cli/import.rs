//! `fonds import`

use std::{fs, path::PathBuf};

use fonds_entity::text::{clean, prefix};
use serde_json::Value;

use super::{
    Database, Failure, Outcome,
    files::Files,
    terminal::{harmless, note, plural, print, print_json, progress_bar, warn_of},
    validate::profile_in,
    with_catalog,
};
use crate::{
    catalog::{
        self, Caller, ChosenDataset, Counts, ImportOptions, Imported, ShownEdit, ShownField,
    },
    formats::{Input, MappingOptions},
    profiles::Severity,
};

/// Of a value in the changes of a dry run.
const SHOWN_LENGTH: usize = 100;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fonds import inventory.xlsx
  fonds import project.json
  fonds import metadata/ --strict --prune
  fonds import records.csv --dataset letters
  fonds import inventory.csv --map 'Signatur=id' --map 'Preis=ignore'
  fonds import https://example.org/data.json --dry-run")]
pub struct Import {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    columns: Columns,
    /// The id of the catalog [default: its identifier or @id, else its URL, else from its publishers]
    #[arg(long, value_name = "ID", value_parser = |id: &str| clean(id).ok_or("give an id"))]
    id: Option<String>,
    /// The name of the catalog, or of the dataset that is made for a table [default: from the file]
    #[arg(long, value_name = "TEXT", value_parser = |name: &str| clean(name).ok_or("give a name"))]
    name: Option<String>,
    /// The dataset for the rows of a table, and for other records that name none [default for a table: one named after its file]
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
    /// How many of its changes a dry run shows, with one for each entity
    #[arg(long, value_name = "COUNT", default_value_t = 10, requires = "dry_run")]
    show_changes: usize,
    /// Store the changes as a proposal, for an editor to review
    #[arg(long, conflicts_with = "dry_run")]
    propose: bool,
    /// Make new entities drafts, which the public does not see until they are published
    #[arg(long)]
    draft: bool,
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

#[derive(clap::Args)]
pub struct Columns {
    /// What a column of a table holds, as HEADER=FIELD; or HEADER=ignore; or FIELD:=VALUE for a constant. May be repeated
    #[arg(long, value_name = "RULE")]
    map: Vec<String>,
    /// A file with such a rule on each line
    #[arg(long, value_name = "FILE")]
    map_file: Option<PathBuf>,
    /// Recognise the columns of a table anew: of what its dataset remembers, only the ids stay
    #[arg(long)]
    remap: bool,
    /// What to put before the ids of a table [default: what its dataset remembers]
    #[arg(long, value_name = "TEXT")]
    id_prefix: Option<String>,
}

impl Columns {
    pub fn apply_to(&self, inputs: &mut [Input]) -> Result<(), Failure> {
        let mut rules = Vec::new();
        if let Some(path) = &self.map_file {
            let text = fs::read_to_string(path).map_err(|error| {
                catalog::Error::BadInput(format!("{}: cannot be read: {error}", path.display()))
            })?;
            // A header may begin with `#`, or be nothing else.
            let is_rule = |line: &String| {
                line != "#"
                    && !line.starts_with("# ")
                    && (!line.starts_with('#') || line.contains('='))
            };
            rules.extend(text.lines().filter_map(clean).filter(is_rule));
        }
        rules.extend_from_slice(&self.map);
        let id_prefix = self.id_prefix.as_deref().map(|prefix| prefix.trim_start().to_owned());
        let mapping =
            MappingOptions { rules, id_prefix, is_anew: self.remap, ..Default::default() };
        inputs.iter_mut().for_each(|input| input.mapping = mapping.clone());
        Ok(())
    }
}

/// How the columns of each table were understood.
pub fn columns_of(imported: &Imported) -> Vec<String> {
    let texts = Vec::from_iter(imported.tables.iter().map(ToString::to_string));
    texts.iter().flat_map(|text| text.lines()).map(harmless).collect()
}

impl Import {
    pub async fn run(self, database: Database) -> Outcome {
        let (mut inputs, _copies) = self.files.find(self.dataset.is_some())?;
        let flag = self.id.as_ref().map(|_| "--id").or(self.name.as_ref().map(|_| "--name"));
        if let Some(flag) = flag.filter(|_| inputs.len() > 1) {
            return Err(Failure::Usage(format!("{flag} names one catalog: give one file")));
        }
        self.columns.apply_to(&mut inputs)?;
        inputs.iter_mut().for_each(|input| input.id.clone_from(&self.id));
        let (format, dataset, strict, dry_run) =
            (self.files.format, self.dataset, self.strict, self.dry_run);
        let untitled = || format!("An import of {}", plural(inputs.len() as u64, "file"));
        let proposal =
            self.propose.then(|| database.settings.note.clone().unwrap_or_else(untitled));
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
                shown_changes: self.show_changes,
                draft: self.draft,
                proposal,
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
            columns_of(&imported).into_iter().for_each(|line| _ = print(line));
            warn_of(&imported.report);
            if imported.refused { Ok(()) } else { print(summary(&imported, dry_run, self.draft)) }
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

/// A long value is cut short.
fn describe(edit: &ShownEdit) -> Vec<String> {
    let shown = |value: &Value| match value.to_string() {
        _ if value.is_null() => "nothing".to_owned(),
        text if prefix(&text, SHOWN_LENGTH).len() < text.len() => {
            format!("{}…", prefix(&text, SHOWN_LENGTH))
        }
        text => text,
    };
    let line = |ShownField { field, before, after, .. }: &ShownField| match edit.is_new {
        true => format!("    {field}: {}", shown(after)),
        false => format!("    {field}: {} → {}", shown(before), shown(after)),
    };
    let head = format!(
        "  {} {} `{}`",
        if edit.is_new { "create" } else { "change" },
        edit.kind,
        edit.entity_id
    );
    [head].into_iter().chain(edit.fields.iter().map(line)).map(harmless).collect()
}

fn summary(imported: &Imported, is_dry_run: bool, is_draft: bool) -> String {
    let warnings =
        imported.report.count(Severity::Violation) + imported.report.count(Severity::Notice);
    let (files, warnings) = (plural(imported.files as u64, "file"), plural(warnings, "warning"));
    let mut lines = vec![match imported.committed {
        true => format!("Imported {files} with {warnings}."),
        false if is_dry_run => {
            format!("Read {files} with {warnings}. This was a dry run: nothing has changed.")
        }
        false => format!("Read {files} with {warnings}."),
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
    for ChosenDataset { file, dataset, new_project } in &imported.datasets {
        lines.push(match (new_project, imported.committed) {
            (Some(project), true) if is_draft => format!("Made the project `{project}` and the dataset `{dataset}` for {file}, as drafts."),
(Some(project), true) => format!(
                "Made the project `{project}` and the dataset `{dataset}` for {file}. They are public, and `fonds serve` shows them."
            ),
            (Some(project), false) => {
                format!("It would make the project `{project}` and the dataset `{dataset}` for {file}.")
            }
            (None, _) => format!("The rows of {file} belong to the dataset `{dataset}`."),
        });
    }
    lines.extend(
        (!imported.changes.is_empty()).then(|| {
            "It would begin with these changes (--show-changes sets how many):".to_owned()
        }),
    );
    lines.extend(imported.changes.iter().flat_map(describe));
    lines.extend(match (&imported.batch, &imported.proposal) {
        (Some(batch), _) => {
            Some(format!("This is batch {batch}: `fonds undo {batch}` takes it back."))
        }
        (_, Some(proposal)) => Some(format!(
            "This is the proposal `{proposal}`: nothing changes until it is accepted."
        )),
        _ => {
            (!imported.committed && !is_dry_run).then(|| "There is nothing to propose.".to_owned())
        }
    });
    lines.join("\n")
}
