//! `fonds undo`

use serde_json::json;

use super::{
    Outcome,
    terminal::{note, plural, print, print_json},
};
use crate::catalog::{self, Caller, Catalog, Error, Undone};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fonds undo 1442
  fonds undo 1442 --skip-conflicts --note 'The wrong table'")]
pub struct Undo {
    /// The id of the batch, as `fonds import` prints it and the query `batches` lists it
    batch: String,
    /// Leave alone what has been changed again since, in place of refusing
    #[arg(long)]
    skip_conflicts: bool,
    /// Print the id of the new batch and the skipped conflicts as JSON
    #[arg(long)]
    json: bool,
}

impl Undo {
    pub async fn run(self, catalog: &Catalog) -> Outcome {
        let caller = Caller::command_line();
        let outcome = catalog::undo(catalog, &caller, &self.batch, self.skip_conflicts, None).await;
        if let Err(Error::Invalid { faults, .. }) = &outcome {
            faults.iter().for_each(|fault| note(&fault.finding.message));
        }
        let Undone { batch, skipped } = outcome?;
        skipped.iter().for_each(|conflict| note(format_args!("warning: skipped: {conflict}")));
        let unlisted =
            batch.as_ref().and_then(|batch| batch.skipped).unwrap_or(0) - skipped.len() as i64;
        if unlisted > 0 {
            note(format_args!("warning: skipped: {unlisted} more"));
        }
        Ok(match batch {
            batch if self.json => print_json(
                &json!({ "batch": batch.map(|batch| batch.key.to_string()), "skipped": skipped }),
            ),
            Some(new) => {
                let changes = plural(new.change_count().unsigned_abs(), "change");
                print(format_args!(
                    "Undid batch {} with {changes}. This is batch {}.",
                    self.batch, new.key
                ))
            }
            None => print(format_args!("Nothing of batch {} was left to undo.", self.batch)),
        }?)
    }
}
