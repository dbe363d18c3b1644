//! `App`, the state that all requests share, and the steps that every route takes with it:
//! authenticating, rate limiting, reading a body and reporting an error.

pub mod auth;
pub mod body;
pub mod form;
mod metrics;
mod persisted_queries;
mod rate_limit;
mod settings;

use std::{io, ops::Deref, sync::Arc};

use axum::{
    http::{HeaderMap, header},
    response::Response,
};
use metrics::Metrics;
use persisted_queries::PersistedQueries;
use rate_limit::RateLimit;
pub use settings::{FileLimits, Settings, seconds};
use tokio::sync::{Semaphore, watch};

use crate::{
    catalog::{Account, Catalog, MemoryBudget, ResultCache},
    formats::Site,
    graphql::Api,
    server::{
        http::{headers, rejection::Rejection},
        oidc::Provider,
    },
};

/// How many large exports run at a time. Each holds a connection to the database and a scratch file.
const CONCURRENT_EXPORTS: usize = 2;

#[derive(Clone)]
pub struct App(Arc<Shared>);

pub struct Shared {
    pub catalog: Catalog,
    pub api: Api,
    pub settings: Settings,
    pub provider: Option<Provider>,
    pub rates: RateLimit,
    pub persisted: PersistedQueries,
    pub responses: ResultCache,
    pub metrics: Metrics,
    pub budget: Arc<MemoryBudget>,
    pub exports: Arc<Semaphore>,
    /// True once the server has been told to stop. Every connection holds a receiver until it ends.
    pub stopping: watch::Sender<bool>,
}

impl Deref for App {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl App {
    pub fn new(catalog: Catalog, settings: Settings) -> io::Result<Self> {
        Ok(Self(Arc::new(Shared {
            api: Api::new(catalog.clone(), settings.limits),
            catalog,
            provider: Provider::new(&settings.oidc),
            rates: RateLimit::new(&settings.rates),
            persisted: PersistedQueries::new(settings.persisted_query_bytes),
            responses: ResultCache::new(settings.response_cache_bytes),
            metrics: Metrics::new().map_err(io::Error::other)?,
            budget: MemoryBudget::new(settings.memory_budget()),
            exports: Arc::new(Semaphore::new(CONCURRENT_EXPORTS)),
            stopping: watch::Sender::new(false),
            settings,
        })))
    }

    /// The server's public address: the configured one, or else that in the `Host` header.
    pub fn site(&self, headers: &HeaderMap) -> Site {
        let reached = || {
            format!("http://{}", headers::text(headers, header::HOST)).parse().unwrap_or_default()
        };
        self.catalog.site().cloned().unwrap_or_else(reached)
    }

    /// An account in the memory budget, with the limit of one request.
    pub fn open_account(&self) -> Account {
        self.budget.open(self.settings.limits.request_memory())
    }

    /// Counts the error in the metrics, and logs the cause that the caller is not told.
    pub fn note(&self, Rejection { error, .. }: &Rejection) {
        self.metrics.count_error(error.code());
        error.private_cause().into_iter().for_each(|cause| tracing::error!("{cause}"));
    }

    pub fn in_plain_text(&self, rejection: Rejection) -> Response {
        self.note(&rejection);
        rejection.respond(|error| format!("{error}\n"))
    }
}
