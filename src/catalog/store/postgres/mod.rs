//! Connects to a PostgreSQL server, and sets up the session there.

mod monitor;
mod relay;
mod tls;
mod url;

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use monitor::Monitor;
use sea_orm::sqlx::{
    self, Acquire, ConnectOptions, Connection, PgConnection, PgPool,
    postgres::{PgConnectOptions, PgListener},
};
use tokio::time::timeout;

use self::url::{Setting, Target};
use super::timeouts::{TRIAL_SETTING, WAIT_TIMEOUT, single};

pub use monitor::{Stage, Waiting};

/// How long the connection for notifications may be quiet before it is tested.
const PING_AFTER: Duration = Duration::from_secs(10);

const EVERY_SESSION: &[(&str, &str)] = &[
    ("lock_timeout", "30s"),
    // Compiling a plan, or starting workers for it, takes longer than most of these statements.
    ("jit", "off"),
    ("max_parallel_workers_per_gather", "0"),
    // So that a firewall does not forget an idle connection, and the server forgets a dead one.
    ("tcp_keepalives_idle", "30"),
    ("tcp_keepalives_interval", "10"),
    ("tcp_keepalives_count", "3"),
];

/// These end the session of a frozen process before another writer gives up: the first if it sends
/// nothing, and the second if it takes no rows.
const HOLDING_THE_LOCK: &[(&str, &str)] =
    &[("idle_in_transaction_session_timeout", "20s"), ("tcp_user_timeout", "20s")];

/// Within a long write PostgreSQL knows nothing of the new rows, and would scan tables that it takes for empty.
const WRITING: &[(&str, &str)] = &[("enable_seqscan", "off")];

/// PostgreSQL stops a statement far more cheaply by itself than when it is asked to.
const TRIAL: &[(&str, &str)] = &[("statement_timeout", TRIAL_SETTING)];

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Reading,
    /// Reading, for as long as a trial for the slow lane lasts.
    Trial,
    Writing,
    Migrating,
}

impl Purpose {
    fn settings(self) -> Vec<(&'static str, &'static str)> {
        match self {
            Self::Reading | Self::Trial => EVERY_SESSION.to_vec(),
            Self::Writing => [EVERY_SESSION, HOLDING_THE_LOCK, WRITING].concat(),
            Self::Migrating => [EVERY_SESSION, HOLDING_THE_LOCK].concat(),
        }
    }
}

pub struct Server {
    target: Target,
    /// Whether it has refused settings at the start of a session, as PgBouncer does.
    refuses_settings: AtomicBool,
    monitor: Monitor,
}

/// A connection, with its process on the server.
pub struct Session {
    pub connection: PgConnection,
    pub process: i32,
    /// sqlx loses count of the answers after a `COPY` that is broken off, and would give one statement the rows of another.
    pub is_copying: bool,
    /// How many connections had been found dead when this one was made.
    losses: u64,
    pub server: Arc<Server>,
}

impl Server {
    pub fn at(url: &str) -> sqlx::Result<Self> {
        let (refuses_settings, monitor) = Default::default();
        Ok(Self { target: Target::parse(url)?, refuses_settings, monitor })
    }

    /// What is wrong with its URL, for the log.
    pub fn warnings(&self) -> &[String] {
        &self.target.warnings
    }

    pub async fn session(self: &Arc<Self>, purpose: Purpose) -> sqlx::Result<Session> {
        let (losses, mut connection) = (self.monitor.losses(), self.connection().await?);
        let process = self.set_up(&mut connection, purpose).await?;
        Ok(Session { connection, process, is_copying: false, losses, server: self.clone() })
    }

    /// A pool of sqlx's with one connection, for the APIs that accept nothing else.
    pub async fn pool(&self, purpose: Purpose) -> sqlx::Result<PgPool> {
        let pool = self.reach(|options| single::<sqlx::Postgres>().connect_with(options)).await?;
        self.set_up(&mut *pool.acquire().await?, purpose).await?;
        Ok(pool)
    }

    /// Calls `on_notification` with the payload of each notification, until the connection is lost.
    pub async fn listen(
        &self,
        channel: &str,
        mut on_notification: impl FnMut(&str),
    ) -> sqlx::Result<()> {
        let start = async {
            let mut listener =
                PgListener::connect_with(&self.pool(Purpose::Reading).await?).await?;
            listener.eager_reconnect(false);
            listener.listen(channel).await.map(|()| listener)
        };
        let mut listener = within(WAIT_TIMEOUT, start).await?;
        loop {
            match timeout(PING_AFTER, listener.try_recv()).await {
                Ok(received) => match received? {
                    Some(notification) => on_notification(notification.payload()),
                    None => return Ok(()),
                },
                Err(_) => within(PING_AFTER / 2, listener.acquire().await?.ping())
                    .await
                    .inspect_err(|_| self.monitor.note_loss())?,
            }
        }
    }

    pub async fn cancel(&self, process: i32) -> sqlx::Result<()> {
        let mut other = self.connection().await?;
        sqlx::query("SELECT pg_cancel_backend($1)").bind(process).execute(&mut other).await?;
        other.close().await
    }

    async fn connection(&self) -> sqlx::Result<PgConnection> {
        self.reach(|options| async move { options.connect().await }).await
    }

    /// The URL's settings go along at the start where that is allowed, since some work only then.
    async fn reach<T, F>(&self, connect: impl Fn(PgConnectOptions) -> F) -> sqlx::Result<T>
    where
        F: Future<Output = sqlx::Result<T>>,
    {
        let Target { options, without_settings, .. } = &self.target;
        let Some(without_settings) = without_settings else {
            return connect(self.route(options).await?).await;
        };
        if !self.refuses_settings.load(Ordering::Relaxed) {
            match connect(self.route(options).await?).await {
                Err(sqlx::Error::Database(refusal))
                    if refusal.message().starts_with("unsupported startup parameter") => {}
                outcome => return outcome,
            }
            self.refuses_settings.store(true, Ordering::Relaxed);
        }
        connect(self.route(without_settings).await?).await
    }

    /// The options for one new connection, which lead through a relay if fonds does the TLS itself.
    async fn route(&self, options: &PgConnectOptions) -> sqlx::Result<PgConnectOptions> {
        match &self.target.tls {
            Some(tls) => Ok(relay::relay(Box::pin(tls.connect()).await?, options.clone())?),
            None => Ok(options.clone()),
        }
    }

    /// The URL's settings come after fonds' own, and so win. Returns the process on the server.
    async fn set_up(&self, connection: &mut PgConnection, purpose: Purpose) -> sqlx::Result<i32> {
        let (own, lacks_all) = (purpose.settings(), self.refuses_settings.load(Ordering::Relaxed));
        let is_due = |(name, _): &&Setting| lacks_all || own.iter().any(|(own, _)| own == name);
        let given = self.target.settings.iter().filter(is_due);
        let given = given.map(|(name, value)| (name.as_str(), value.as_str()));
        let fixed = if purpose == Purpose::Trial { TRIAL } else { &[] };
        let all = own.iter().copied().chain(given).chain(fixed.iter().copied());
        let (names, values): (Vec<&str>, Vec<&str>) = all.unzip();
        sqlx::query_scalar(
            "SELECT pg_backend_pid(), COUNT(set_config(name, value, FALSE)) FROM unnest($1, $2) s (name, value)",
        )
        .bind(names)
        .bind(values)
        .fetch_one(connection)
        .await
    }
}

async fn within<T>(
    limit: Duration,
    work: impl Future<Output = sqlx::Result<T>>,
) -> sqlx::Result<T> {
    timeout(limit, work).await.map_err(std::io::Error::from)?
}
