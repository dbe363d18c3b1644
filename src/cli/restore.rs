//! `fonds restore`

use std::path::PathBuf;

use super::{
    Database, Outcome,
    terminal::{entities, note},
    with_catalog,
};
use crate::catalog::{self, Backup, Caller};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fonds restore catalog.backup --database restored.db
  fonds restore catalog.backup --database postgres://fonds@localhost/fonds")]
pub struct Restore {
    /// A file that `fonds backup` has made, from either database
    file: PathBuf,
}

impl Restore {
    pub async fn run(self, database: Database) -> Outcome {
        let (backup, location) = (Backup::open(&self.file)?, database.location.clone());
        with_catalog(database, async |catalog| {
            Ok(catalog::restore(catalog, &Caller::command_line(), &backup).await?)
        })
        .await?;
        let (count, made_at) = (entities(backup.entities), backup.made_at);
        note(format_args!("Restored {count} to {location}, as of {made_at:.0}."));
        Ok(())
    }
}
