//! `fonds check`

use super::{
    Database, Failure, Outcome,
    terminal::{entities, harmless, note, plural, print},
    with_catalog,
};
use crate::catalog::{self, Caller};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fonds check
  fonds check --repair")]
pub struct Check {
    /// Mend the differences, in one write that other writers wait for
    #[arg(long)]
    repair: bool,
}

impl Check {
    pub async fn run(self, database: Database) -> Outcome {
        database.location.check_has_catalog().await?;
        // A closed pipe must neither stop a repair nor change the exit status.
        let show = |difference| _ = print(harmless(difference));
        let checked = with_catalog(database, async |catalog| {
            Ok(catalog::check(catalog, &Caller::command_line(), self.repair, &show).await?)
        })
        .await?;
        let (all, differences) =
            (entities(checked.entities), plural(checked.differences, "difference"));
        match checked.differences {
            0 => note(format_args!("Checked {all}: no differences.")),
            _ if self.repair => note(format_args!("Checked {all}: mended {differences}.")),
            _ => {
                note(format_args!("Checked {all}: {differences}. Run `fonds check --repair`."));
                return Err(Failure::Refused);
            }
        }
        Ok(())
    }
}
