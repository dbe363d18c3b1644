//! Tells a slow statement from a dead connection and from a server that hangs, which all look alike
//! to whoever waits. Once an answer is overdue, it asks the server on a connection of its own.
//!
//! TCP's keep-alives could not do this: the system of a frozen server answers them, as a proxy does.

use std::{
    io,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use sea_orm::sqlx::{self, PgConnection};
use tokio::time::{sleep, timeout};

use super::{Server, Session, within};
use crate::catalog::{
    Error, Result,
    resources::{blame_outage, has_deadline},
    store::timeouts::WAIT_TIMEOUT,
};

/// After this long an answer is overdue.
const OVERDUE_AFTER: Duration = Duration::from_secs(1);
/// How long a request waits for a server that is silent. A command waits for `WAIT_TIMEOUT`.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(5);
/// How long a request that has timed out waits to learn whether the server is to blame.
const DIAGNOSIS_TIMEOUT: Duration = Duration::from_secs(2);
/// For this long after a silence, requests fail at once. Otherwise those in a queue would each wait in turn.
const RETRY_AFTER: Duration = Duration::from_secs(1);

/// A session that has only just become idle may have its answer on the way.
const ACTIVE_PROCESSES: &str = "SELECT pid FROM pg_stat_activity WHERE datname = current_database()
    AND (state LIKE 'idle%' AND state_change < clock_timestamp() - INTERVAL '0.5 s') IS NOT TRUE";

#[derive(Default)]
pub struct Monitor {
    probe: tokio::sync::Mutex<Probe>,
    /// How many statements have been answered, on all connections.
    answers: AtomicU64,
    losses: AtomicU64,
    silent_at: Mutex<Option<Instant>>,
}

#[derive(Default)]
struct Probe {
    connection: Option<PgConnection>,
    /// With the moment at which it came.
    last: Option<(Instant, Report)>,
}

#[derive(Clone)]
enum Report {
    /// The processes that are running a statement.
    Active(Arc<[i32]>),
    /// The server responds, if only by refusing one more connection.
    Alive,
    Silent,
}

/// What has been done on a connection since it was taken from the pool.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// Nothing, and it is new.
    Fresh,
    /// Nothing, and it was idle before. It may have died then, so a statement gets a second try.
    Reused,
    Begun,
}

/// A statement that has been sent.
pub struct Waiting<'a> {
    pub process: i32,
    pub stage: Stage,
    /// How many of its rows have come.
    pub rows: &'a AtomicU64,
}

impl Monitor {
    pub fn losses(&self) -> u64 {
        self.losses.load(Relaxed)
    }

    pub fn note_loss(&self) {
        self.losses.fetch_add(1, Relaxed);
    }

    fn silent_at(&self) -> MutexGuard<'_, Option<Instant>> {
        self.silent_at.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn give_up(&self) -> Error {
        *self.silent_at() = Some(Instant::now());
        self.note_loss();
        silence()
    }
}

fn silence() -> Error {
    blame_outage();
    Error::Unavailable("the database does not answer".to_owned())
}

impl Session {
    /// Whether another connection has died since this one was made. The same cause has likely killed both.
    pub fn is_suspect(&self) -> bool {
        self.losses != self.server.monitor.losses()
    }
}

impl Server {
    /// Comes before a new connection is made.
    pub fn check_not_silent(&self) -> Result<()> {
        let is_recent =
            self.monitor.silent_at().is_some_and(|moment| moment.elapsed() < RETRY_AFTER);
        if is_recent { Err(silence()) } else { Ok(()) }
    }

    /// Drops `work` once it is clear that no answer will come. Without a statement, it is a connection being made.
    pub async fn watch<T>(
        self: &Arc<Self>,
        statement: Option<Waiting<'_>>,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let failure = async {
            sleep(OVERDUE_AFTER).await;
            Box::pin(self.failure(statement)).await
        };
        tokio::select! {
            biased;
            outcome = work => outcome.inspect(|_| _ = self.monitor.answers.fetch_add(1, Relaxed)),
            error = failure => Err(error),
        }
    }

    /// For a request that has run out of time.
    pub async fn check_answers(self: &Arc<Self>) -> Result<()> {
        let answers = self.monitor.answers.load(Relaxed);
        let report = timeout(DIAGNOSIS_TIMEOUT, self.report()).await.unwrap_or(Report::Silent);
        match report {
            Report::Silent if answers == self.monitor.answers.load(Relaxed) => Err(silence()),
            _ => Ok(()),
        }
    }

    /// Returns once the connection or the server is found dead, and never while the statement runs.
    async fn failure(self: &Arc<Self>, statement: Option<Waiting<'_>>) -> Error {
        let max_wait = if has_deadline() { SILENCE_TIMEOUT } else { WAIT_TIMEOUT };
        let rows = || statement.as_ref().map(|statement| statement.rows.load(Relaxed));
        let (mut healthy_at, mut seen) = (Instant::now(), statement.as_ref().map(|_| 0));
        loop {
            let report = self.report().await;
            let is_late = healthy_at.elapsed() >= max_wait;
            match (report, &statement) {
                _ if rows() != seen => (healthy_at, seen) = (Instant::now(), rows()),
                (Report::Silent, _) if is_late => return self.monitor.give_up(),
                (Report::Silent, _) => {}
                (Report::Active(all), Some(Waiting { process, stage, .. }))
                    if *stage != Stage::Fresh && !all.contains(process) =>
                {
                    if is_late || *stage == Stage::Reused {
                        self.monitor.note_loss();
                        return Error::Unavailable("a connection to the database is dead".into());
                    }
                }
                _ => healthy_at = Instant::now(),
            }
            sleep(OVERDUE_AFTER).await;
        }
    }

    /// Concurrent callers share one query. It runs in its own task, so a caller that is dropped does not cancel it.
    async fn report(self: &Arc<Self>) -> Report {
        let (server, asked_at) = (self.clone(), Instant::now());
        let shared = async move {
            let mut probe = server.monitor.probe.lock().await;
            if let Some((_, report)) = probe.last.as_ref().filter(|(at, _)| *at > asked_at) {
                return report.clone();
            }
            let answers = server.monitor.answers.load(Relaxed);
            let report = match server.ask(&mut probe.connection).await {
                Ok(processes) => Report::Active(processes.into()),
                _ if answers != server.monitor.answers.load(Relaxed) => Report::Alive,
                Err(sqlx::Error::Io(error)) if is_out_of_reach(&error) => Report::Silent,
                Err(_) => Report::Alive,
            };
            probe.last = Some((Instant::now(), report.clone()));
            report
        };
        tokio::spawn(shared).await.unwrap_or(Report::Alive)
    }

    async fn ask(&self, kept: &mut Option<PgConnection>) -> sqlx::Result<Vec<i32>> {
        if let Some(connection) = kept
            && let Ok(processes) = within(OVERDUE_AFTER, active_processes(connection)).await
        {
            return Ok(processes);
        }
        *kept = None;
        within(SILENCE_TIMEOUT, async {
            active_processes(kept.insert(self.connection().await?)).await
        })
        .await
    }
}

async fn active_processes(connection: &mut PgConnection) -> sqlx::Result<Vec<i32>> {
    sqlx::query_scalar(ACTIVE_PROCESSES).fetch_all(connection).await
}

/// Other errors may be this process's own, such as too many open files.
fn is_out_of_reach(error: &io::Error) -> bool {
    use io::ErrorKind::{ConnectionRefused, HostUnreachable, NetworkUnreachable, TimedOut};
    matches!(error.kind(), TimedOut | ConnectionRefused | HostUnreachable | NetworkUnreachable)
}
