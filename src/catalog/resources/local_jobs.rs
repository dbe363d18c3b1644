//! What a process knows of its own jobs. On SQLite an import holds the only write lock, so its progress and
//! its cancellation cannot go through the database.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use fonds_entity::tables::job::Status;
use tokio::sync::{Notify, watch};

use super::Scratch;
use crate::{
    catalog::{Error, Result},
    formats::Input,
};

/// How many jobs a caller may have pending, and of how many the files are kept. So nobody can fill the disk.
const MOST_PER_CALLER: usize = 5;

/// A file that a caller has sent. It is deleted with the last clone of the last file of its request.
#[derive(Clone)]
pub struct Upload {
    pub(in crate::catalog) input: Input,
    pub(in crate::catalog) _folder: Arc<Scratch>,
}

#[derive(Clone, Copy)]
pub struct JobState {
    pub status: Status,
    pub done: i64,
    pub total: Option<i64>,
}

pub struct LocalJob {
    author: String,
    pub state: watch::Sender<JobState>,
    pub stop: Notify,
}

struct KeptFiles {
    job: String,
    author: String,
    files: Vec<Upload>,
}

#[derive(Default)]
pub struct LocalJobs {
    /// By id, until their outcome is stored.
    pending: watch::Sender<HashMap<String, Arc<LocalJob>>>,
    /// The oldest first.
    kept: Mutex<Vec<KeptFiles>>,
    /// Imports take turns in the database anyway, and each needs memory while it waits there.
    pub turn: tokio::sync::Mutex<()>,
    /// Each harvest with the time of its last success, as this server has last read them.
    pub harvests: watch::Sender<Vec<(String, Option<i64>)>>,
}

impl LocalJobs {
    pub fn add(&self, id: &str, author: &str) -> Result<Arc<LocalJob>> {
        let state = watch::Sender::new(JobState { status: Status::Queued, done: 0, total: None });
        let job = Arc::new(LocalJob { author: author.to_owned(), state, stop: Notify::new() });
        let is_added = self.pending.send_if_modified(|all| {
            let has_room =
                all.values().filter(|job| job.author == author).count() < MOST_PER_CALLER;
            all.extend(has_room.then(|| (id.to_owned(), job.clone())));
            has_room
        });
        is_added.then_some(job).ok_or_else(|| {
            Error::LimitExceeded(format!(
                "`{author}` has {MOST_PER_CALLER} jobs under way: wait for one, or cancel it"
            ))
        })
    }

    pub fn remove(&self, id: &str) {
        self.pending.send_modify(|all| _ = all.remove(id));
    }

    pub fn get(&self, id: &str) -> Option<Arc<LocalJob>> {
        self.pending.borrow().get(id).cloned()
    }

    pub fn states(&self) -> HashMap<String, JobState> {
        self.pending.borrow().iter().map(|(id, job)| (id.clone(), *job.state.borrow())).collect()
    }

    pub async fn all_ended(&self) {
        _ = self.pending.subscribe().wait_for(HashMap::is_empty).await;
    }

    fn kept(&self) -> MutexGuard<'_, Vec<KeptFiles>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn keep_files(&self, job: &str, author: &str, files: Vec<Upload>) {
        let mut kept = self.kept();
        let own = Vec::from_iter((0..kept.len()).filter(|index| kept[*index].author == author));
        if own.len() >= MOST_PER_CALLER {
            kept.remove(own[0]);
        }
        kept.push(KeptFiles { job: job.to_owned(), author: author.to_owned(), files });
    }

    pub fn files_of(&self, job: &str, author: &str) -> Option<Vec<Upload>> {
        self.kept()
            .iter()
            .find(|kept| kept.job == job && kept.author == author)
            .map(|kept| kept.files.clone())
    }

    pub fn delete_files_of(&self, job: &str) {
        self.kept().retain(|kept| kept.job != job);
    }

    pub fn delete_all_files(&self) {
        self.kept().clear();
    }
}
