//! A transaction, which keeps one connection until it ends.

use std::{
    sync::{Arc, Weak},
    time::Duration,
};

use sea_orm::{DbBackend, QueryResult, Statement};
use tokio::{task::AbortHandle, time::sleep};

use super::{
    Db, Sql,
    connection::{Address, Outcome},
    lease::Lease,
    pool::in_time,
    postgres::Purpose,
};
use crate::catalog::Result;

/// How often a write shows PostgreSQL that its process is not frozen.
const HEARTBEAT: Duration = Duration::from_secs(1);

/// Rolls back unless it is committed.
pub struct Transaction {
    lease: Arc<tokio::sync::Mutex<Lease>>,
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
        Self { lease, heartbeat, address, backend }
    }

    pub(super) async fn run(&self, statement: Statement) -> Result<Outcome> {
        in_time(&self.address, async { self.lease.lock().await.run(statement).await }).await
    }

    /// For more rows than memory holds: each is handed over as it comes.
    pub async fn for_each_row(
        &self,
        query: Sql,
        take: impl FnMut(QueryResult) -> Result<()>,
    ) -> Result<()> {
        let statement = Db::Transaction(self).statement(query);
        let stream = async { self.lease.lock().await.stream(statement, take).await };
        in_time(&self.address, stream).await.map(drop)
    }

    /// No deadline cuts this short, so a write that has timed out has never happened.
    pub async fn commit(self) -> Result<()> {
        let mut lease = self.lease.lock().await;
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
