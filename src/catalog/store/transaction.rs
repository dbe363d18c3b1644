//! A transaction, which keeps one connection until it ends.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
    time::Duration,
};

use futures_util::{
    FutureExt,
    future::{BoxFuture, Shared},
};
use sea_orm::{DbBackend, QueryResult, Statement};
use tokio::{
    task::{AbortHandle, JoinSet},
    time::sleep,
};

use super::{
    Db, Sql,
    connection::{Address, Outcome},
    lease::Lease,
    pool::in_time,
    postgres::Purpose,
};
use crate::catalog::{Error, Result};

/// How often a write shows PostgreSQL that its process is not frozen.
const HEARTBEAT: Duration = Duration::from_secs(1);

/// Ends when all statements that were enqueued have run, or one has failed. Dropping it stops them.
type Queue = Option<Shared<BoxFuture<'static, Result<()>>>>;

/// Rolls back unless it is committed.
pub struct Transaction {
    lease: Arc<tokio::sync::Mutex<Lease>>,
    queue: Mutex<Queue>,
    heartbeat: Option<AbortHandle>,
    address: Address,
    pub(super) backend: DbBackend,
}

impl Transaction {
    /// The transaction must have begun on `lease`.
    pub(super) fn new(lease: Lease, address: Address) -> Self {
        let (backend, lease) = (lease.backend, Arc::new(lease.into()));
        let heartbeat = matches!(address, Address::Postgres(_, Purpose::Writing))
            .then(|| tokio::spawn(keep_alive(Arc::downgrade(&lease))).abort_handle());
        Self { lease, queue: Mutex::default(), heartbeat, address, backend }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The connection, once the statements that were enqueued have run.
    async fn idle_lease(&self) -> Result<tokio::sync::MutexGuard<'_, Lease>> {
        let queue = self.queue().clone();
        drain(queue).await?;
        Ok(self.lease.lock().await)
    }

    pub(super) async fn run(&self, statement: Statement) -> Result<Outcome> {
        in_time(&self.address, async { self.idle_lease().await?.run(statement).await }).await
    }

    /// Runs a statement in the background, after those before it.
    pub(super) fn enqueue(&self, statement: Statement) {
        let (mut queue, lease, mut task) = (self.queue(), self.lease.clone(), JoinSet::new());
        let earlier = queue.take();
        task.spawn(async move {
            drain(earlier).await?;
            lease.lock().await.run(statement).await.map(drop)
        });
        let outcome = async move {
            task.join_next().await.transpose().map_err(Error::internal)?.unwrap_or(Ok(()))
        };
        *queue = Some(outcome.boxed().shared());
    }

    /// For more rows than memory holds: each is handed over as it comes.
    pub async fn for_each_row(
        &self,
        query: Sql,
        take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<()> {
        let statement = Db::Transaction(self).statement(query);
        let stream = async { self.idle_lease().await?.stream(statement, take).await };
        in_time(&self.address, stream).await.map(drop)
    }

    /// No deadline cuts this short, so a write that has timed out has never happened.
    pub async fn commit(self) -> Result<()> {
        let mut lease = self.idle_lease().await?;
        self.heartbeat.iter().for_each(AbortHandle::abort);
        lease.run(Statement::from_string(self.backend, "COMMIT")).await?;
        lease.in_transaction = false;
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        self.heartbeat.iter().for_each(AbortHandle::abort);
    }
}

async fn drain(queue: Queue) -> Result<()> {
    match queue {
        Some(queue) => queue.await,
        None => Ok(()),
    }
}

/// PostgreSQL ends a write transaction that stays idle, and a write may compute for long between two statements.
async fn keep_alive(lease: Weak<tokio::sync::Mutex<Lease>>) {
    loop {
        sleep(HEARTBEAT).await;
        let Some(lease) = lease.upgrade() else { return };
        if let Ok(mut lease) = lease.try_lock() {
            let ping = Statement::from_string(lease.backend, "SELECT 1");
            // The next statement meets the same error.
            _ = lease.send(ping, |_| Ok(())).await;
        }
    }
}
