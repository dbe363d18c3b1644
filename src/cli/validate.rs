//! `fonds validate`

use std::sync::Arc;

use serde_json::json;

use super::{
    Database, Failure, Outcome,
    files::Files,
    import::{Columns, columns_of},
    terminal::{harmless, note, plural, print, print_json, progress_bar, tally},
    with_catalog,
};
use crate::{
    catalog::{self, Catalog, Error, ImportOptions, Library, Location},
    profiles::{Profile, Severity},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fonds validate metadata/
  fonds validate catalog.json --profile livewire-strict --json")]
pub struct Validate {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    columns: Columns,
    /// The profile to meet, as `fonds profile list` names it [default: that of each file's format]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Print all findings as JSON
    #[arg(long)]
    json: bool,
}

impl Validate {
    pub async fn run(self, database: Database) -> Outcome {
        let settings = database.settings.clone();
        let profile = match &self.profile {
            Some(name) => Some(find_profile(name, database).await?),
            None => None,
        };
        let (mut inputs, _copies) = self.files.find(false)?;
        self.columns.apply_to(&mut inputs)?;
        let options = ImportOptions {
            format: self.files.format,
            profile,
            progress: progress_bar(),
            ..ImportOptions::default()
        };
        let checked = catalog::validate_files(settings, inputs, options).await?;

        let violations = checked.report.count(Severity::Violation);
        let shown = if self.json {
            print_json(
                &json!({ "valid": violations == 0, "violations": violations, "findings": checked.report }),
            )
        } else {
            let mut lines = columns_of(&checked);
            for group in checked.report.groups() {
                match group.severity {
                    Severity::Violation => lines.push(harmless(group)),
                    Severity::Notice => note(format_args!("warning: {group}")),
                }
            }
            let entities =
                tally(checked.entities.iter().map(|(kind, counts)| (*kind, counts.created)));
            lines.push(format!(
                "{} in {} ({entities}).",
                plural(violations, "violation"),
                plural(checked.files as u64, "file")
            ));
            print(lines.join("\n"))
        };
        if violations > 0 { Err(Failure::Refused) } else { Ok(shown?) }
    }
}

/// Only a profile of one's own needs the database, and none is made for it.
async fn find_profile(name: &str, database: Database) -> Result<Arc<Profile>, Failure> {
    let is_absent = matches!(&database.location, Location::File(path) if !path.exists());
    if Profile::is_built_in(name) || is_absent {
        let names = Vec::from_iter(Profile::built_in_names()).join(", ");
        return Library::new(&database.settings)?.built_in(name).map_err(|_| {
            Failure::Usage(format!("there is no profile `{name}`: take one of {names}"))
        });
    }
    with_catalog(database, async |catalog| profile_in(catalog, name).await).await
}

/// The profile that `--profile` names.
pub(super) async fn profile_in(catalog: &Catalog, name: &str) -> Result<Arc<Profile>, Failure> {
    match catalog::find_profile(catalog, name).await {
        Err(Error::NotFound(message)) => Err(Failure::Usage(message)),
        found => Ok(found?),
    }
}
