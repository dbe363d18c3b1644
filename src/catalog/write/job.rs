//! Ends a job in the transaction of its work, so that it has succeeded exactly if that is committed.

use fonds_entity::tables::job::{self, Status};
use sea_orm::{ActiveValue::Set, ColumnTrait, EntityTrait, QueryFilter};

use super::transaction::Write;
use crate::catalog::{
    Error, Result,
    model::Key,
    store::{Compare, Db},
};

#[derive(Clone)]
pub struct JobResult {
    pub id: String,
    /// How many steps it had.
    pub total: i64,
    pub report: String,
    pub proposal: Option<String>,
}

impl JobResult {
    pub fn as_change(&self, now: i64) -> job::ActiveModel {
        job::ActiveModel {
            status: Set(Status::Succeeded),
            ended_at: Set(Some(now)),
            done: Set(self.total),
            total: Set(Some(self.total)),
            report: Set(Some(self.report.clone())),
            proposal_id: Set(self.proposal.clone()),
            ..Default::default()
        }
    }
}

/// Returns false if the job has ended already, and then changes nothing.
pub async fn update_pending_job(db: Db<'_>, id: &str, change: job::ActiveModel) -> Result<bool> {
    let update = job::Entity::update_many()
        .set(change)
        .filter(job::Column::Id.eq(id))
        .filter(job::Column::Status.among_const(Status::PENDING));
    Ok(update.exec(&db).await?.rows_affected > 0)
}

impl Write {
    /// The commit will store this, and fail if the job has been cancelled or given up meanwhile.
    pub fn complete_job(&mut self, result: Option<JobResult>) {
        self.job = result;
    }

    pub(super) async fn store_job_result(&self, batch: Option<Key>) -> Result<()> {
        let Some(result) = &self.job else { return Ok(()) };
        let change = job::ActiveModel {
            batch_key: Set(batch),
            ..result.as_change(self.catalog.now().as_millisecond())
        };
        match Box::pin(update_pending_job(self.db(), &result.id, change)).await? {
            true => Ok(()),
            false => Err(Error::Conflict(format!("the job `{}` has ended already", result.id))),
        }
    }
}
