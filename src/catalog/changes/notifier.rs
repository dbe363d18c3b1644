//! Wakes the subscribers of the change feed after a write.
//!
//! One task polls the end of the change log, and only that task wakes subscribers. A write in this
//! process, or a PostgreSQL notification from another, only makes it poll at once. Notifications are
//! not trusted further, because one may come from a catalog in another schema, and after a failover
//! the numbers in the log may go back.

use std::{
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use tokio::{
    sync::{Notify, watch},
    time::{sleep, timeout},
};

use super::{cache::Cache, log::LogPosition};
use crate::catalog::{
    Result,
    store::{Sql, Store, sql},
};

const CHANNEL: &str = "fonds_changes";

/// How often the log is polled: without notifications, and with them.
const POLL: Duration = Duration::from_millis(100);
const RARE_POLL: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Notifier {
    subscribers: watch::Sender<()>,
    poll_now: Notify,
    is_polling: AtomicBool,
    receives_notifications: AtomicBool,
    last_write: Mutex<Option<Instant>>,
}

/// Notifies the other processes. PostgreSQL delivers it at the commit.
pub fn notification(last_change: Sql) -> Sql {
    sql!("SELECT pg_notify({}, CAST({} AS TEXT))", CHANNEL, last_change)
}

impl Notifier {
    /// When this process last added to the change log.
    pub fn last_write(&self) -> Option<Instant> {
        *self.last_write.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// To be called when this process has committed entries to the change log.
    pub fn note_write(&self) {
        *self.last_write.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
        self.poll_now.notify_one();
    }

    /// Receives PostgreSQL's notifications, and reconnects if they stop. It never returns.
    pub async fn listen(&self, store: &Store, cache: &Cache) {
        while store.db().is_postgres() {
            let receive = |payload: &str| {
                self.receives_notifications.store(true, Ordering::Relaxed);
                if let Ok(change) = payload.parse() {
                    cache.invalidate_if_behind(change);
                }
                self.poll_now.notify_one();
            };
            if let Err(error) = store.listen(CHANNEL, receive).await {
                tracing::debug!("notifications cannot be had: {}", error.full_text());
            }
            self.receives_notifications.store(false, Ordering::Relaxed);
            sleep(RARE_POLL).await;
        }
        std::future::pending().await
    }

    /// Also returns whether nothing polls yet, in which case the caller must start [`Self::poll`].
    pub fn subscribe(&self) -> (watch::Receiver<()>, bool) {
        (self.subscribers.subscribe(), !self.is_polling.swap(true, Ordering::SeqCst))
    }

    /// Wakes all subscribers whenever the end of the log has moved. Returns when the last has left.
    pub async fn poll<F: Future<Output = Result<LogPosition>>>(&self, read_end: impl Fn() -> F) {
        let mut seen = None;
        loop {
            let is_notified = self.receives_notifications.load(Ordering::Relaxed);
            _ = timeout(if is_notified { RARE_POLL } else { POLL }, self.poll_now.notified()).await;
            if self.subscribers.receiver_count() == 0 {
                self.is_polling.store(false, Ordering::SeqCst);
                // A subscriber may have come between the count and the flag.
                if self.subscribers.receiver_count() == 0
                    || self.is_polling.swap(true, Ordering::SeqCst)
                {
                    return;
                }
            }
            match read_end().await {
                Ok(end) if seen.replace(end) == Some(end) => {}
                Ok(_) => self.subscribers.send_replace(()),
                Err(error) => {
                    tracing::debug!("the change log cannot be read: {}", error.full_text())
                }
            }
        }
    }
}
