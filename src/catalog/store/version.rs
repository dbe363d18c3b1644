//! Finds out what is at a location before anything is written there, so that what is no catalog of
//! this release is left as it was.

use std::{fs, io, path::Path};

use fonds_migration::{Migrator, MigratorTrait};

use super::{Db, Location, Pool, Sql, connection::Address, fault::NOT_A_DATABASE, sql};
use crate::catalog::{Error, Result};

/// Of the databases and backups that this release writes: the number of its migrations.
pub fn format_version() -> usize {
    Migrator::migrations().len()
}

impl Location {
    /// For work that would seem to succeed on the new database that a mistyped path gives.
    pub async fn check_has_catalog(&self) -> Result<()> {
        match self.version().await.map_err(|error| self.cannot_open(error))? {
            0 => Err(Error::NotFound(format!("there is no catalog in {self}: check --database"))),
            _ => Ok(()),
        }
    }

    pub(super) fn cannot_open(&self, error: Error) -> Error {
        Error::Unavailable(format!("cannot open the database {self}: {}", error.full_text()))
    }

    /// 0 where there is nothing yet.
    pub(super) async fn version(&self) -> Result<usize> {
        if let Self::File(path) = self
            && !is_usable_file(path)?
        {
            return Ok(0);
        }
        let pool = Pool::new(Address::for_looking(self)?, 1);
        let version = version_in(Db::Pool(&pool)).await;
        pool.close().await;
        version
    }
}

/// `SQL_ASCII` converts nothing, and so keeps every character too.
async fn check_encoding(db: Db<'_>) -> Result<()> {
    let encoding = sql!("SELECT current_setting('server_encoding')");
    match db.tuples::<String>(encoding).await?.pop().as_deref() {
        Some("UTF8" | "SQL_ASCII") | None => Ok(()),
        Some(other) => Err(Error::Unavailable(format!(
            "its encoding is {other}, which lacks most characters: make one with `createdb --encoding=UTF8 --template=template0`"
        ))),
    }
}

async fn version_in(db: Db<'_>) -> Result<usize> {
    if db.is_postgres() {
        check_encoding(db).await?;
    }
    let tables = Sql::dialects(
        sql!("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*'"),
        // What an extension has brought along is nobody's data.
        sql!(
            "SELECT CAST(c.relname AS TEXT) FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
             WHERE n.nspname = current_schema() AND c.relkind IN ('r', 'p')
               AND NOT EXISTS (SELECT 1 FROM pg_depend WHERE objid = c.oid AND deptype = 'e')"
        ),
    );
    let tables: Vec<String> = db.tuples(sql!("{} ORDER BY 1", tables)).await?;
    let Some(first) = tables.first() else { return Ok(0) };
    let applied: Vec<String> = match tables.iter().any(|table| table == "seaql_migrations") {
        true => db.tuples(sql!("SELECT version FROM seaql_migrations")).await?,
        false => Vec::new(),
    };
    let known = Migrator::get_migration_files();
    let is_known = |name: &&String| known.iter().any(|migration| migration.name() == *name);
    match applied.iter().filter(is_known).count() {
        0 => Err(Error::Unavailable(format!(
            "it belongs to another program, with tables such as `{first}`: give fonds a database of its own"
        ))),
        version if version < applied.len() => Err(Error::Unavailable(format!(
            "it is from a newer release, in format version {}, and this one reads up to {}: upgrade fonds",
            applied.len(),
            known.len()
        ))),
        version => Ok(version),
    }
}

/// False for one that can still be made. SQLite would open a read-only file, and leave read-only
/// files beside it that block all writes even once its mode is put right.
fn is_usable_file(path: &Path) -> Result<bool> {
    let refuse = |cause: &str| Err(Error::Unavailable(cause.to_owned()));
    let exists = match fs::metadata(path) {
        Ok(found) if found.is_dir() => return refuse("it is a folder: give the path of a file"),
        // SQLite takes a file of one byte for an empty one.
        Ok(found) if !found.is_file() || found.len() == 1 => return refuse(NOT_A_DATABASE),
        Ok(_) => true,
        Err(error) if error.kind() == io::ErrorKind::NotFound => false,
        Err(error) => return Err(error.into()),
    };
    let path = if exists { fs::canonicalize(path)? } else { std::path::absolute(path)? };
    let folder = path.parent().unwrap_or(&path);
    if !folder.exists() {
        return refuse(&format!("there is no folder {}: make it first", folder.display()));
    }
    for place in Location::files_of(&path).iter().map(AsRef::as_ref).chain([folder]) {
        match check_is_writable(place) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                return refuse(&format!(
                    "{} is read-only: let this user write to it, or work on a copy ({error})",
                    place.display()
                ));
            }
            _ => {}
        }
    }
    Ok(exists)
}

/// Without opening it, since closing a file gives up all locks that the process has on it.
#[cfg(unix)]
fn check_is_writable(path: &Path) -> io::Result<()> {
    Ok(rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?)
}

#[cfg(not(unix))]
fn check_is_writable(path: &Path) -> io::Result<()> {
    let found = fs::metadata(path)?;
    match found.is_file() && found.permissions().readonly() {
        true => Err(io::ErrorKind::PermissionDenied.into()),
        false => Ok(()),
    }
}
