//! Tells the cache and the subscribers of a write: at once if it is this process's, by NOTIFY if
//! it is another's on PostgreSQL, and in any case by a look at the log soon after.
//!
//! Only that look wakes subscribers, and all else brings it forward. A notification may be from a
//! catalog in another schema, and after a failover the numbers in the log may go back.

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

use super::{
    Catalog,
    feed::head,
    store::{Sql, sql},
};

const CHANNEL: &str = "fonds_changes";

/// How often the log is looked at for subscribers: without notifications, and with them.
const POLL: Duration = Duration::from_millis(100);
const RARE_POLL: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Bell {
    subscribers: watch::Sender<()>,
    look_now: Notify,
    is_watched: AtomicBool,
    is_notified: AtomicBool,
    last_write: Mutex<Option<Instant>>,
}

impl Bell {
    pub fn last_write(&self) -> Option<Instant> {
        *self.last_write.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Catalog {
    /// `is_logged` if it has added to the change log.
    pub(super) fn tell_of_write(&self, is_logged: bool) {
        self.cache.outdate();
        if is_logged {
            *self.bell.last_write.lock().unwrap_or_else(PoisonError::into_inner) =
                Some(Instant::now());
            self.bell.look_now.notify_one();
        }
    }

    /// For PostgreSQL, which delivers it at the commit.
    pub(super) fn notification(&self, last_change: i64) -> Sql {
        sql!("SELECT pg_notify({}, {})", CHANNEL, last_change.to_string())
    }

    /// Listens to the other processes for as long as it is awaited.
    pub async fn hear_others(&self) {
        while self.store.db().is_postgres() {
            let hear = |payload: &str| {
                self.bell.is_notified.store(true, Ordering::Relaxed);
                if let Ok(change) = payload.parse() {
                    self.cache.hear_of(change);
                }
                self.bell.look_now.notify_one();
            };
            if let Err(error) = self.store.listen(CHANNEL, hear).await {
                tracing::debug!("notifications cannot be had: {}", error.full_text());
            }
            self.bell.is_notified.store(false, Ordering::Relaxed);
            sleep(RARE_POLL).await;
        }
        std::future::pending().await
    }

    /// Changes whenever there may be something new in the log.
    pub fn listen(&self) -> watch::Receiver<()> {
        let receiver = self.bell.subscribers.subscribe();
        if !self.bell.is_watched.swap(true, Ordering::SeqCst) {
            tokio::spawn(self.clone().watch_log());
        }
        receiver
    }

    /// One task for all subscribers, which ends with the last of them.
    async fn watch_log(self) {
        let mut seen = None;
        loop {
            let pause =
                if self.bell.is_notified.load(Ordering::Relaxed) { RARE_POLL } else { POLL };
            _ = timeout(pause, self.bell.look_now.notified()).await;
            if self.bell.subscribers.receiver_count() == 0 {
                self.bell.is_watched.store(false, Ordering::SeqCst);
                // One may have come between the count and the flag.
                if self.bell.subscribers.receiver_count() == 0
                    || self.bell.is_watched.swap(true, Ordering::SeqCst)
                {
                    return;
                }
            }
            let look = async {
                self.end_embargoes().await?;
                head(self.store.db()).await
            };
            match look.await {
                Ok(head) if seen.replace(head) == Some(head) => {}
                Ok(_) => self.bell.subscribers.send_replace(()),
                Err(error) => {
                    tracing::debug!("the change log cannot be read: {}", error.full_text())
                }
            }
        }
    }
}
