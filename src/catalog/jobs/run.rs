//! Stores a job, runs it in the background under a lease, and stores how it has ended.

use std::{sync::Arc, time::Duration};

use fonds_entity::tables::job::{self, Status};
use sea_orm::{ActiveValue::Set, ColumnTrait, EntityTrait, QueryFilter};
use tokio::{task::JoinSet, time::sleep};

use crate::catalog::{
    Error, Result,
    access::Caller,
    handle::Catalog,
    model::{Checkpoint, mint_id},
    resources::{JobState, LocalJob},
    store::Db,
    write::update_pending_job,
};

/// In milliseconds.
const LEASE: i64 = 15_000;
const KEPT_FOR: i64 = 7 * 24 * 3_600_000;
const RENEWAL: Duration = Duration::from_secs(1);
/// How often it tries to store its outcome in a database that is busy or away.
const MOST_TRIES: usize = 30;

/// A job that this process has taken on. Once this is dropped, the lease lapses.
pub struct Claim {
    catalog: Catalog,
    pub id: String,
    pub local: Arc<LocalJob>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.catalog.jobs.remove(&self.id);
    }
}

/// In a transaction of its own. Returns false if the job has ended already.
pub async fn update(
    catalog: &Catalog,
    id: &str,
    change: impl FnOnce(i64) -> job::ActiveModel,
) -> Result<bool> {
    let transaction = catalog.store.begin_without_locks().await?;
    let change = change(catalog.now().as_millisecond());
    let is_pending = update_pending_job(Db::Transaction(&transaction), id, change).await?;
    transaction.commit().await.map(|()| is_pending)
}

pub fn cancellation(now: i64) -> job::ActiveModel {
    job::ActiveModel {
        status: Set(Status::Cancelled),
        ended_at: Set(Some(now)),
        ..Default::default()
    }
}

pub fn failure(code: &str, message: String, now: i64) -> job::ActiveModel {
    job::ActiveModel {
        status: Set(Status::Failed),
        ended_at: Set(Some(now)),
        error_code: Set(Some(code.to_owned())),
        error_message: Set(Some(message)),
        ..Default::default()
    }
}

impl Claim {
    /// Stores a new job, and deletes those of its kind that are old.
    pub async fn create(
        catalog: &Catalog,
        caller: &Caller,
        kind: &str,
        request: String,
    ) -> Result<(Self, job::Model)> {
        let transaction = catalog.store.begin_without_locks().await?;
        let db = Db::Transaction(&transaction);
        job::Entity::delete_many()
            .filter(job::Column::Kind.eq(kind))
            .filter(job::Column::LeasedUntil.lt(catalog.now().as_millisecond() - KEPT_FOR))
            .exec(&db)
            .await?;
        let created = Self::create_in(catalog, db, caller, kind, request).await?;
        transaction.commit().await.map(|()| created)
    }

    pub async fn create_in(
        catalog: &Catalog,
        db: Db<'_>,
        caller: &Caller,
        kind: &str,
        request: String,
    ) -> Result<(Self, job::Model)> {
        let (id, now) = (mint_id()?, catalog.now().as_millisecond());
        let claim = Self {
            local: catalog.jobs.add(&id, &caller.name)?,
            catalog: catalog.clone(),
            id: id.clone(),
        };
        let row = job::Model {
            id,
            number: Checkpoint::Jobs.increment(db).await?,
            kind: kind.to_owned(),
            status: Status::Queued,
            author: caller.name.clone(),
            request,
            created_at: now,
            ended_at: None,
            leased_until: now + LEASE,
            done: 0,
            total: None,
            report: None,
            error_code: None,
            error_message: None,
            batch_key: None,
            proposal_id: None,
        };
        db.insert(vec![row.clone()]).await.map(|()| (claim, row))
    }

    /// Waits for its turn. `work` gives the last change to the row, which counts unless its commit has made one.
    pub async fn run(self, work: impl Future<Output = job::ActiveModel>) {
        self.run_after(async { Ok(()) }, |()| work).await;
    }

    /// The same, after something that need not wait for its turn, and may end the job early.
    pub async fn run_after<T, F: Future<Output = job::ActiveModel>>(
        self,
        first: impl Future<Output = Result<T, job::ActiveModel>>,
        work: impl FnOnce(T) -> F,
    ) {
        let (catalog, local) = (&self.catalog, &self.local);
        let mut renewal = JoinSet::new();
        renewal.spawn(renew(catalog.clone(), self.id.clone(), local.clone()));
        // It keeps its turn until its outcome is stored, or the next job would take SQLite's lock first.
        let mut turn = None;
        let in_turn = async {
            let prepared = match first.await {
                Ok(prepared) => prepared,
                Err(outcome) => return outcome,
            };
            turn = Some(catalog.jobs.turn.lock().await);
            local.state.send_modify(|state| state.status = Status::Running);
            work(prepared).await
        };
        let outcome = tokio::select! {
            biased;
            () = local.stop.notified() => cancellation(catalog.now().as_millisecond()),
            outcome = in_turn => outcome,
        };
        // One that has not begun cannot have committed, so it need not wait for the database to tell.
        if turn.is_none() {
            local.state.send_modify(|state| state.status = Status::Cancelled);
        }
        self.store_outcome(outcome).await;
        // Those who wait for its end now find that in the row.
        catalog.jobs.remove(&self.id);
        local.state.send_modify(|state| state.status = Status::Cancelled);
    }

    async fn store_outcome(&self, outcome: job::ActiveModel) {
        for tries_left in (0..MOST_TRIES).rev() {
            match update(&self.catalog, &self.id, |_| outcome.clone()).await {
                Ok(_) => return,
                Err(Error::Unavailable(_)) if tries_left > 0 => sleep(RENEWAL).await,
                Err(error) => {
                    return tracing::error!(
                        error = error.full_text(),
                        job = self.id,
                        "the outcome of a job was not stored"
                    );
                }
            }
        }
    }
}

/// Also stores the progress, and stops the work if another server has ended the job. On SQLite it waits while the
/// work has the lock, and so does anyone who would declare the lease lapsed.
async fn renew(catalog: Catalog, id: String, local: Arc<LocalJob>) {
    let renewal = |now: i64| {
        let JobState { status, done, total } = *local.state.borrow();
        let mut change = job::ActiveModel {
            leased_until: Set(now + LEASE),
            done: Set(done),
            total: Set(total),
            ..Default::default()
        };
        if status.is_pending() {
            change.status = Set(status);
        }
        change
    };
    loop {
        sleep(RENEWAL).await;
        if matches!(update(&catalog, &id, renewal).await, Ok(false)) {
            return local.stop.notify_one();
        }
    }
}
