//! Folders for work in progress. A process that is killed cannot remove its own, so each has a file
//! that is locked while it is in use, and a later process removes those that nobody has locked.

use std::{
    fs::{self, File},
    io,
    path::Path,
    sync::Once,
    time::Duration,
};

use tempfile::TempDir;

const PREFIX: &str = ".fonds-scratch-";
const LOCK: &str = ".in-use";

/// A folder has no lock while it is being made or removed, which takes far less than this.
const WITHOUT_LOCK: Duration = Duration::from_secs(60 * 60);

/// Only its owner can enter it, and it is gone when this is dropped.
pub struct Scratch {
    folder: TempDir,
    _lock: File,
}

impl Scratch {
    /// In the system's temporary folder.
    pub fn temporary() -> io::Result<Self> {
        Self::remove_abandoned();
        Self::create(&std::env::temp_dir())
    }

    /// For files that will be renamed into `parent`, and so must be on its file system.
    pub fn within(parent: &Path) -> io::Result<Self> {
        remove_abandoned_in(parent);
        Self::create(parent)
    }

    /// From the system's temporary folder, once in the life of the process.
    pub fn remove_abandoned() {
        static DONE: Once = Once::new();
        DONE.call_once(|| remove_abandoned_in(&std::env::temp_dir()));
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    fn create(parent: &Path) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix(PREFIX).tempdir_in(parent)?;
        // It gets its name once it is locked, so that no other process finds it unlocked.
        let lock = tempfile::NamedTempFile::new_in(folder.path())?;
        // On a file system without locks, no other process can take this one either.
        _ = lock.as_file().try_lock();
        Ok(Self { _lock: lock.persist(folder.path().join(LOCK))?, folder })
    }
}

fn remove_abandoned_in(parent: &Path) {
    let entries = fs::read_dir(parent).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX)) {
        let folder = entry.path();
        if is_abandoned(&folder).unwrap_or(false)
            && let Err(error) = fs::remove_dir_all(&folder)
            && error.kind() != io::ErrorKind::NotFound
        {
            tracing::warn!(%error, "the scratch folder {} cannot be removed", folder.display());
        }
    }
}

fn is_abandoned(folder: &Path) -> io::Result<bool> {
    let found = fs::symlink_metadata(folder)?;
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&found) != rustix::process::geteuid().as_raw() {
        return Ok(false);
    }
    let is_old = found.modified()?.elapsed().is_ok_and(|age| age > WITHOUT_LOCK);
    match File::options().write(true).open(folder.join(LOCK)) {
        _ if !found.is_dir() => Ok(false),
        Ok(lock) => Ok(lock.try_lock().is_ok()),
        Err(error) => Ok(is_old && error.kind() == io::ErrorKind::NotFound),
    }
}
