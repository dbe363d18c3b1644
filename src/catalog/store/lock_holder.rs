//! Finds out who has the lock, for a writer that gives up.

use std::{path::Path, time::Duration};

use super::{Db, Location, sql};
use crate::catalog::resources::TimeLimits;

const QUERY_TIMEOUT: Duration = Duration::from_secs(2);

/// None if nobody has it by now, or if the system does not tell.
pub(super) async fn lock_holder(location: &Location, db: Db<'_>) -> Option<String> {
    match location {
        Location::File(path) => process_writing(path),
        // The time of the request itself is up.
        Location::Postgres(_) => {
            TimeLimits { request: QUERY_TIMEOUT, fan_out: QUERY_TIMEOUT }
                .apply(session_writing(db))
                .await
        }
    }
}

/// The oldest write that is not waiting itself. That is nearly always the one that holds up the others.
async fn session_writing(db: Db<'_>) -> Option<String> {
    let holder = sql!(
        "SELECT concat('the session ', a.pid, ' (', concat_ws(', ', NULLIF(a.application_name, ''), 'user ' || a.usename,
           'from ' || host(a.client_addr), a.state, 'begun ' || round(EXTRACT(EPOCH FROM now() - a.xact_start)) || ' s ago'), ')')
         FROM pg_locks l JOIN pg_stat_activity a ON a.pid = l.pid
         WHERE a.datname = current_database() AND l.granted
           AND (l.locktype = 'advisory' OR l.relation = to_regclass('counter') AND l.mode <> 'AccessShareLock')
           AND cardinality(pg_blocking_pids(a.pid)) = 0
         ORDER BY a.xact_start LIMIT 1"
    );
    db.tuples(holder).await.ok()?.pop()
}

/// To ask the file itself it would have to be opened, and closing it would give up this process's locks.
#[cfg(target_os = "linux")]
fn process_writing(database: &Path) -> Option<String> {
    use std::{fs, os::unix::fs::MetadataExt};

    /// A writer locks this byte of the file `-shm`.
    const WRITER_BYTE: &str = "120";

    let [_, _, index, _] = Location::files_of(&fs::canonicalize(database).ok()?);
    let inode = format!(":{}", fs::metadata(index).ok()?.ino());
    let locks = fs::read_to_string("/proc/locks").ok()?;
    let process =
        locks.lines().find_map(|line| match Vec::from_iter(line.split_whitespace())[..] {
            [_, "POSIX", _, "WRITE", process, file, WRITER_BYTE, _] if file.ends_with(&inode) => {
                Some(process)
            }
            _ => None,
        })?;
    let name = fs::read_to_string(format!("/proc/{process}/comm"));
    let name = name.map(|name| format!(" ({})", name.trim())).unwrap_or_default();
    Some(format!("the process {process}{name}"))
}

#[cfg(not(target_os = "linux"))]
fn process_writing(_: &Path) -> Option<String> {
    None
}
