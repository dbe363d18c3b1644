//! `fonds validate`

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;

use super::{
    Database, Failure, Outcome,
    files::Files,
    terminal::{harmless, note, plural, print, print_json, progress_bar, tally},
    with_catalog,
};
use crate::{
    catalog::{Caller, ImportOptions, Location, Settings},
    profiles::{PROFILES, Profile, Severity},
};

#[derive(clap::Args)]
pub struct Validate {
    #[command(flatten)]
    files: Files,
    /// The profile to meet [default: that of each file's format]
    #[arg(long, value_parser = PossibleValuesParser::new(PROFILES.iter().map(|profile| profile.name)).try_map(|name| Profile::named(&name)))]
    profile: Option<&'static Profile>,
    /// Print all findings as JSON
    #[arg(long)]
    json: bool,
}

impl Validate {
    /// Imports into a throwaway database, so that roll-ups count and the structure is checked too.
    pub async fn run(self) -> Outcome {
        let (inputs, _copies) = self.files.find()?;
        let folder = tempfile::Builder::new().prefix("fonds-validate-").tempdir()?;
        let checked = with_catalog(
            Database {
                location: Location::File(folder.path().join("fonds.db")),
                settings: Settings::default(),
            },
            async |catalog| {
                let (format, profile, progress) = (self.files.format, self.profile, progress_bar());
                let options = ImportOptions {
                    format,
                    profile,
                    progress,
                    dry_run: true,
                    stand_in_projects: true,
                    ..ImportOptions::default()
                };
                Ok(catalog.import(&Caller::command_line(), inputs, &options).await?)
            },
        )
        .await?;

        let violations = checked.report.count(Severity::Violation);
        let shown = if self.json {
            print_json(
                &json!({ "valid": violations == 0, "violations": violations, "findings": checked.report }),
            )
        } else {
            let mut lines = Vec::new();
            for group in checked.report.groups() {
                match group.severity() {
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
