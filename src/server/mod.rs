//! The HTTP server: routes, settings and authentication.

mod auth;
mod graphiql;
mod graphql;
mod health;
mod oidc;
mod settings;
mod socket;

use std::{sync::Arc, time::Duration};

use axum::{Router, routing::get};
pub use settings::Settings;

use crate::{catalog::Catalog, graphql::Api};

#[derive(Clone)]
struct App {
    catalog: Catalog,
    api: Api,
    provider: Option<Arc<oidc::Provider>>,
    max_body_bytes: usize,
    subscriber_timeout: Duration,
}

pub fn router(catalog: Catalog, settings: &Settings) -> std::io::Result<Router> {
    let app = App {
        api: Api::new(catalog.clone(), settings.limits),
        catalog,
        provider: oidc::Provider::new(&settings.oidc).map(Arc::new),
        max_body_bytes: settings.max_body_bytes,
        subscriber_timeout: Duration::from_secs(settings.subscriber_timeout),
    };
    Ok(Router::new()
        .route("/graphql", get(graphql::by_get).post(graphql::by_post))
        .route("/health/live", get(health::live))
        .route("/health/ready", get(health::ready))
        .with_state(app)
        .merge(graphiql::router(settings.graphiql_assets.as_deref())?))
}
