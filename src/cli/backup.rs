//! `fonds backup`

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use super::{
    Database, Outcome,
    terminal::{entities, note},
    with_catalog,
};
use crate::catalog::{self, Caller, Error, Location, Scratch, is_backup};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fonds backup catalog.backup
  fonds backup catalog.backup --database postgres://fonds@localhost/fonds")]
pub struct Backup {
    /// A new file, or an earlier backup to replace
    file: PathBuf,
}

impl Backup {
    /// An earlier backup is replaced only once the new one is complete and synced to the disk.
    pub async fn run(self, database: Database) -> Outcome {
        let name = &self.file;
        let unwritable = |error: io::Error| {
            io::Error::other(format!("cannot write to {}: {error}", name.display()))
        };
        let (folder, destination) = resolve(name).map_err(unwritable)?;
        if let Some(cause) = objection(&destination, &database.location).map_err(unwritable)? {
            return Err(Error::Conflict(format!("{} {cause}", name.display())).into());
        }
        database.location.check_has_catalog().await?;
        let nearby = Scratch::within(&folder).map_err(unwritable)?;
        // A temporary file is readable only by its owner, which suits a backup: it includes hidden
        // data.
        let scratch = tempfile::NamedTempFile::new_in(nearby.path()).map_err(unwritable)?;
        let count = with_catalog(database, async |catalog| {
            Ok(catalog::back_up(catalog, &Caller::command_line(), scratch.as_file(), name).await?)
        })
        .await?;
        scratch.as_file().sync_all().map_err(unwritable)?;
        scratch.persist(&destination).map_err(|failure| unwritable(failure.error))?;
        if cfg!(unix) {
            File::open(folder).and_then(|folder| folder.sync_all()).map_err(unwritable)?;
        }
        note(format_args!("Backed up {} to {}.", entities(count), name.display()));
        Ok(())
    }
}

/// The folder and the file that a path stands for, through any links.
fn resolve(path: &Path) -> io::Result<(PathBuf, PathBuf)> {
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let (folder, name) = path.parent().zip(path.file_name()).ok_or(io::ErrorKind::IsADirectory)?;
    let folder = fs::canonicalize(folder)?;
    Ok((folder.clone(), folder.join(name)))
}

fn objection(destination: &Path, database: &Location) -> io::Result<Option<&'static str>> {
    if let Location::File(path) = database
        && let Ok(path) = fs::canonicalize(path)
        && Location::files_of(&path).iter().any(|file| file == destination)
    {
        return Ok(Some("is the database itself: give another file"));
    }
    Ok(match fs::symlink_metadata(destination) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
        Ok(found) if !found.is_file() => Some("is no plain file: give the path of one"),
        Ok(found) if found.len() == 0 || is_backup(File::open(destination)?) => None,
        Ok(_) => Some("exists and is not a backup: give another file, or remove it first"),
    })
}
