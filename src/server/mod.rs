//! The HTTP server: routes, settings, and what every front door shares.

mod auth;
mod body;
mod connection;
mod cors;
mod data_json;
mod export;
mod graphiql;
mod graphql;
mod headers;
mod health;
mod listen;
mod memory;
mod metrics;
mod oai;
mod observe;
mod oidc;
mod path;
mod pieces;
mod rate_limit;
mod rda;
mod rejection;
mod settings;
mod web;

use std::{io, ops::Deref, sync::Arc};

use axum::{
    Router,
    middleware::from_fn_with_state,
    routing::{any, get},
};
pub use settings::Settings;
use tokio::sync::{Semaphore, watch};
use tower_http::compression::{CompressionLayer, CompressionLevel, predicate::SizeAbove};

use crate::{
    catalog::{Catalog, MemoryBudget},
    graphql::Api,
};

/// A smaller body fits into one packet as it is.
const COMPRESS_ABOVE_BYTES: u64 = 1024;

#[derive(Clone)]
struct App(Arc<Shared>);

struct Shared {
    catalog: Catalog,
    api: Api,
    settings: Settings,
    provider: Option<oidc::Provider>,
    rates: rate_limit::RateLimit,
    persisted: graphql::PersistedQueries,
    metrics: metrics::Metrics,
    budget: Arc<MemoryBudget>,
    exports: Arc<Semaphore>,
    /// True from the signal to stop. Every connection holds a receiver until it has ended.
    stopping: watch::Sender<bool>,
}

impl Deref for App {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

pub struct Server {
    app: App,
    pub router: Router,
}

impl Server {
    pub fn new(catalog: Catalog, settings: Settings) -> io::Result<Self> {
        let app = App(Arc::new(Shared {
            api: Api::new(catalog.clone(), settings.limits),
            catalog,
            provider: oidc::Provider::new(&settings.oidc),
            rates: rate_limit::RateLimit::new(&settings.rates),
            persisted: graphql::PersistedQueries::new(settings.persisted_query_bytes),
            metrics: metrics::Metrics::new().map_err(io::Error::other)?,
            budget: MemoryBudget::new(settings.memory_budget()),
            exports: Arc::new(Semaphore::new(export::AT_ONCE)),
            stopping: watch::Sender::new(false),
            settings,
        }));
        let compression = CompressionLayer::new()
            .quality(CompressionLevel::Precise(3))
            .compress_when(SizeAbove::new(COMPRESS_ABOVE_BYTES));
        let router = Router::new()
            .route("/graphql", get(graphql::by_get).post(graphql::by_post))
            .route("/v1/{*operation}", any(rda::handle))
            .route("/data.json", get(data_json::show))
            .route("/health/live", get(health::live))
            .route("/health/ready", get(health::ready))
            .route("/metrics", get(metrics::show))
            .route("/export/{format}/{*id}", get(export::show))
            .route("/oai", get(oai::by_get).post(oai::by_post))
            .merge(web::router())
            .with_state(app.clone())
            .merge(graphiql::router(app.settings.graphiql_assets.as_deref())?)
            .layer(from_fn_with_state(app.clone(), memory::account_for))
            .layer(compression)
            .layer(cors::layer(&app.settings.cors_origins))
            .layer(from_fn_with_state(app.clone(), observe::observe));
        Ok(Self { app, router })
    }
}
