//! The HTTP server. Its folders are layers, and each uses only those before it:
//!
//! 1. `http` and `oidc`, which hold no state of the server,
//! 2. `state`, which all requests share,
//! 3. `middleware`, and the routes: `graphql`, `graphiql`, `rda`, `oai`, `web`, `downloads`,
//!    `desk` and `monitoring`,
//! 4. this file and `listen`, which put them together.

mod desk;
mod downloads;
mod graphiql;
mod graphql;
mod http;
mod listen;
mod middleware;
mod monitoring;
mod oai;
mod oidc;
mod rda;
mod state;
mod web;

use std::io;

use axum::{
    Router,
    middleware::from_fn_with_state,
    routing::{any, get},
};
use downloads::{data_json, export};
use http::cors;
use middleware::{compression, memory, observe};
use monitoring::{health, metrics};
use state::App;
pub use state::{FileLimits, Settings, seconds};

use crate::catalog::Catalog;

pub struct Server {
    app: App,
    pub router: Router,
}

impl Server {
    pub fn new(catalog: Catalog, settings: Settings) -> io::Result<Self> {
        let app = App::new(catalog, settings)?;
        let router = Router::new()
            .route("/graphql", get(graphql::by_get).post(graphql::by_post))
            .route("/v1/{*operation}", any(rda::handle))
            .route("/data.json", get(data_json::show))
            .route("/dcat-us-3.json", get(data_json::show_version_3))
            .route("/health/live", get(health::live))
            .route("/health/ready", get(health::ready))
            .route("/metrics", get(metrics::show))
            .route("/export/{format}/{*id}", get(export::show))
            .route("/oai", get(oai::by_get).post(oai::by_post))
            .merge(web::router())
            .merge(desk::router(&app))
            .with_state(app.clone())
            .merge(graphiql::router(app.settings.graphiql_assets.as_deref())?)
            // The outermost comes first. Added one by one, each would be boxed and copied for every request.
            .layer((
                from_fn_with_state(app.clone(), observe::observe),
                cors::layer(&app.settings.cors_origins),
                compression(),
                from_fn_with_state(app.clone(), memory::account_for),
            ));
        Ok(Self { app, router })
    }
}
