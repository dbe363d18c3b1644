//! Inspects a database before anything is written to it, so that one of another program or of a
//! newer release is refused unchanged.

use std::{fs, io, path::Path};

use fonds_migration::{Migrator, MigratorTrait};

use super::{Db, Location, Pool, Sql, connection::Address, db_error::NOT_A_DATABASE, sql};
use crate::catalog::{Error, Result};

/// Of the databases and backups that this release writes: the number of its migrations.
pub fn format_version() -> usize {
    Migrator::migrations().len()
}

impl Location {
    /// For commands such as `backup`, which would otherwise create a database at a mistyped path and succeed.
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
        let pool = Pool::new(Address::for_inspection(self)?, 1);
        let db = Db::Pool(&pool);
        let look = async {
            let version = version_in(db).await?;
            if db.is_postgres() {
                check_encoding(db, version > 0).await?;
            }
            Ok(version)
        };
        let version = look.await;
        pool.close().await;
        version
    }
}

/// Refuses to make a catalog in a database that cannot hold all characters. One that an earlier
/// release has made there must still open. `SQL_ASCII` converts nothing, and so keeps every character.
async fn check_encoding(db: Db<'_>, has_catalog: bool) -> Result<()> {
    const REMEDY: &str = "make one with `createdb --encoding=UTF8 --template=template0`";
    let encoding = sql!("SELECT current_setting('server_encoding')");
    match db.tuples::<String>(encoding).await?.pop().as_deref() {
        Some("UTF8" | "SQL_ASCII") | None => {}
        Some(other) if has_catalog => tracing::warn!(
            "the encoding of the database is {other}, which lacks most characters: {REMEDY}, and restore a backup into it"
        ),
        Some(other) => {
            return Err(Error::Unavailable(format!(
                "its encoding is {other}, which lacks most characters: {REMEDY}"
            )));
        }
    }
    Ok(())
}

async fn version_in(db: Db<'_>) -> Result<usize> {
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

/// False for a file that does not exist and can be made. SQLite would open a read-only file, and leave read-only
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
