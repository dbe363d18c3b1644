//! Finds and cancels jobs. One is seen by its author and by admins.

use std::{collections::HashMap, time::Duration};

use fonds_entity::tables::job;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryTrait, Select};
use tokio::time::timeout;

use super::run::{cancellation, failure, update};
use crate::catalog::{
    Error, Result,
    access::{Caller, Role},
    handle::Catalog,
    resources::JobState,
    review::{Listed, Slice},
};

/// How long a read waits to mark an abandoned job as failed.
const PATIENCE: Duration = Duration::from_millis(500);
pub(in crate::catalog) const ABANDONED: &str =
    "its server has stopped, and nothing was changed: start it again";

pub type Job = job::Model;

fn visible(caller: &Caller) -> Result<Select<job::Entity>> {
    caller.require(Role::Contributor)?;
    let author = (!caller.has(Role::Admin)).then_some(&caller.name);
    Ok(job::Entity::find()
        .filter(job::Column::Kind.eq(super::import::KIND))
        .apply_if(author, |all, name| all.filter(job::Column::Author.eq(name))))
}

/// `local` must have been read before the row, so that a job which is not in it has stored its outcome.
async fn up_to_date(catalog: &Catalog, local: &HashMap<String, JobState>, job: Job) -> Result<Job> {
    if !job.status.is_pending() {
        return Ok(job);
    }
    if let Some(&JobState { status, done, total }) = local.get(&job.id) {
        return Ok(Job { status, done, total, ..job });
    }
    if job.leased_until > catalog.now().as_millisecond() {
        return Ok(job);
    }
    // If SQLite's lock is taken, it may be the job that has it, and so cannot renew its lease.
    let give_up = update(catalog, &job.id, |now| failure("UNAVAILABLE", ABANDONED.to_owned(), now));
    _ = timeout(PATIENCE, give_up).await;
    Ok(job::Entity::find_by_id(&job.id).one(&catalog.store.db()).await?.unwrap_or(job))
}

pub async fn find_job(catalog: &Catalog, caller: &Caller, id: &str) -> Result<Option<Job>> {
    let local = catalog.jobs.states();
    match visible(caller)?.filter(job::Column::Id.eq(id)).one(&catalog.store.db()).await? {
        Some(job) => up_to_date(catalog, &local, job).await.map(Some),
        None => Ok(None),
    }
}

pub(super) async fn existing_job(catalog: &Catalog, caller: &Caller, id: &str) -> Result<Job> {
    find_job(catalog, caller, id).await?.ok_or_else(|| Error::not_found("job", id))
}

/// The oldest first.
pub async fn list_jobs(catalog: &Catalog, caller: &Caller, slice: Slice) -> Result<Listed<Job>> {
    list_selected(catalog, visible(caller)?, slice).await
}

pub(in crate::catalog) async fn list_selected(
    catalog: &Catalog,
    jobs: Select<job::Entity>,
    slice: Slice,
) -> Result<Listed<Job>> {
    let local = catalog.jobs.states();
    let mut listed =
        slice.read(catalog.store.db(), jobs, job::Column::Number, |job| job.number).await?;
    for (number, job) in std::mem::take(&mut listed.items) {
        listed.items.push((number, up_to_date(catalog, &local, job).await?));
    }
    Ok(listed)
}

/// One that has ended stays as it is.
pub async fn cancel_job(catalog: &Catalog, caller: &Caller, id: &str) -> Result<Job> {
    let job = existing_job(catalog, caller, id).await?;
    match catalog.jobs.get(id) {
        _ if !job.status.is_pending() => return Ok(job),
        Some(local) => {
            local.stop.notify_one();
            _ = local.state.subscribe().wait_for(|state| !state.status.is_pending()).await;
        }
        None => _ = update(catalog, id, cancellation).await?,
    }
    existing_job(catalog, caller, id).await
}
