//! Gives a harvest to one run at a time, among all processes.

use fonds_entity::tables::{
    harvest,
    job::{self, Status},
};
use sea_orm::{ActiveValue::Set, ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::manage::{KIND, runs_of};
use crate::catalog::{
    Result,
    access::Caller,
    handle::Catalog,
    jobs::{ABANDONED, Claim, Job, failure},
    store::Db,
    write::update_pending_job,
};

const RUNS_KEPT: u64 = 100;
/// In seconds: how long after a failure it is tried again at the latest.
const RETRY: i64 = 900;

/// None if another run has it, or has had it since `row` was read.
pub async fn claim(catalog: &Catalog, row: &harvest::Model) -> Result<Option<(Claim, Job)>> {
    let now = catalog.now().as_millisecond();
    // The lease counts even for a job that has ended, since its run has yet to move the harvest on.
    let leased = job::Entity::find_by_id(&row.job_id).filter(job::Column::LeasedUntil.gt(now));
    if catalog.jobs.get(&row.job_id).is_some() || catalog.store.db().any(leased).await? {
        return Ok(None);
    }
    let transaction = catalog.store.begin_without_locks().await?;
    let db = Db::Transaction(&transaction);
    let (claim, job) =
        Claim::create_in(catalog, db, &Caller::harvest(&row.name), KIND, "{}".to_owned()).await?;
    // It stays due until the run has ended, so that a killed one is taken up again.
    let due_at = Some(row.due_at.unwrap_or(now).min(now));
    let take = harvest::Entity::update_many()
        .set(harvest::ActiveModel {
            job_id: Set(job.id.clone()),
            due_at: Set(due_at),
            ..Default::default()
        })
        .filter(harvest::Column::Name.eq(&row.name))
        .filter(harvest::Column::JobId.eq(&row.job_id))
        .filter(
            row.due_at
                .map_or(harvest::Column::DueAt.is_null(), |due| harvest::Column::DueAt.eq(due)),
        );
    if take.exec(&db).await?.rows_affected == 0 {
        return Ok(None);
    }
    update_pending_job(db, &row.job_id, failure("UNAVAILABLE", ABANDONED.to_owned(), now)).await?;
    let old =
        runs_of(&row.name).order_by_desc(job::Column::Number).offset(RUNS_KEPT).one(&db).await?;
    if let Some(old) = old {
        job::Entity::delete_by_id(old.id).exec(&db).await?;
    }
    transaction.commit().await.map(|()| Some((claim, job)))
}

/// Moves the harvest on after its run has ended. Returns the run, unless the harvest has been removed.
pub async fn release(
    catalog: &Catalog,
    row: &harvest::Model,
    id: &str,
    position: Option<String>,
) -> Result<Option<Job>> {
    let transaction = catalog.store.begin_without_locks().await?;
    let (db, now) = (Db::Transaction(&transaction), catalog.now().as_millisecond());
    let job = job::Entity::find_by_id(id).one(&db).await?;
    let position =
        position.filter(|_| job.as_ref().is_some_and(|job| job.status == Status::Succeeded));
    let wait = row.period.map(|period| if position.is_some() { period } else { period.min(RETRY) });
    let mut change = harvest::ActiveModel {
        job_id: Set(String::new()),
        due_at: Set(wait.map(|seconds| now + 1000 * seconds)),
        ..Default::default()
    };
    if let Some(position) = position {
        (change.position, change.succeeded_at) = (Set(position), Set(Some(now)));
    }
    harvest::Entity::update_many()
        .set(change)
        .filter(harvest::Column::JobId.eq(id))
        .exec(&db)
        .await?;
    transaction.commit().await.map(|()| job)
}
