//! Turns a database's error into the catalog's, with advice for the operator.

use sea_orm::{DbErr, RuntimeErr, sqlx};

use crate::catalog::Error;

const FULL: &str =
    "the disk is full, that of the database or of the temporary folder: free some space";
const FAILING: &str = "the disk is full or failing: free some space, or see the system's log";
pub(super) const LOCKED: &str =
    "the database is locked by another process: try again when that has finished";
const SILENT: &str =
    "the database has ended a transaction in which this process was silent for too long: try again";
const READ_ONLY: &str = "the database is read-only: give one that takes writes";
const DENIED: &str = "the user lacks a right on the database: grant it, or connect as the owner";
pub(super) const NOT_A_DATABASE: &str =
    "the file is not a database: check --database, or use `fonds restore` if it is a backup";
pub const DAMAGED: &str = "the database is damaged: restore a backup into a new one";

/// How the cause of an internal error begins if the write should be tried again.
pub const COLLISION: &str = "the write has collided with another";

pub(super) const TOO_SLOW: Error = Error::Busy("the database has stopped a slow statement");

/// Whether another statement would only wait in vain. A full disk still takes a deletion.
pub fn is_out_of_reach(error: &Error) -> bool {
    matches!(error, Error::Unavailable(cause) if !cause.starts_with(FULL))
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        diagnose(&error)
    }
}

/// Carries an error through SeaORM. `diagnose` takes it out again unchanged.
impl From<Error> for DbErr {
    fn from(error: Error) -> Self {
        Self::Query(RuntimeErr::SqlxError(sqlx::Error::AnyDriverError(error.into()).into()))
    }
}

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Self {
        match &error {
            DbErr::Conn(RuntimeErr::SqlxError(cause))
            | DbErr::Exec(RuntimeErr::SqlxError(cause))
            | DbErr::Query(RuntimeErr::SqlxError(cause)) => diagnose(cause),
            _ => Self::internal(error),
        }
    }
}

fn diagnose(error: &sqlx::Error) -> Error {
    let answer = match error {
        sqlx::Error::Database(answer) => answer,
        sqlx::Error::AnyDriverError(own) => {
            return own.downcast_ref().cloned().unwrap_or_else(|| Error::internal(error));
        }
        sqlx::Error::Io(_) | sqlx::Error::Tls(_) | sqlx::Error::Protocol(_) => {
            return Error::Unavailable(error.to_string());
        }
        _ => return Error::internal(error),
    };
    let code = answer.code().unwrap_or_default();
    // PostgreSQL's codes have five characters. SQLite's are shorter, with the class in the low byte.
    let (postgres, sqlite) = match code.len() {
        5 => (&*code, 0),
        _ => ("", code.parse::<u32>().unwrap_or_default() & 0xff),
    };
    if postgres == "57014" {
        return TOO_SLOW;
    }
    // SQLite has no code of its own for a statement with too many tables.
    if answer.message().ends_with("subqueries nested too deep") {
        return Error::LimitExceeded(
            "the query has too many words and filters: leave some out".to_owned(),
        );
    }
    let explained = |advice| format!("{advice} ({})", answer.message());
    // A lost connection, a replica's conflict with recovery, a lack of resources, a shutdown.
    let is_outage = ["08", "40001", "53", "57"].iter().any(|class| postgres.starts_with(class));
    Error::Unavailable(match (postgres, sqlite) {
        ("53100", _) | (_, 13) => explained(FULL),
        ("58030", _) | (_, 10) => explained(FAILING),
        // So PostgreSQL 15 refuses a connection on a full disk, without a code for it.
        _ if answer.message().starts_with("could not write init file") => explained(FAILING),
        ("55P03", _) | (_, 5 | 6) => explained(LOCKED),
        ("25P03", _) => explained(SILENT),
        ("25006", _) | (_, 8) => explained(READ_ONLY),
        ("42501", _) => explained(DENIED),
        (_, 26) => NOT_A_DATABASE.to_owned(),
        ("XX001" | "XX002", _) | (_, 11) => return Error::Internal(explained(DAMAGED)),
        // Two writes have waited for each other, or have taken the same id.
        ("40P01" | "23505", _) => return Error::Internal(explained(COLLISION)),
        _ if is_outage => error.to_string(),
        _ => return Error::internal(error),
    })
}
