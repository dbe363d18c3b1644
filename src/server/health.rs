//! The probes for an orchestrator or a load balancer.

use axum::{extract::State, http::StatusCode};

use super::App;

pub async fn live() -> &'static str {
    "live\n"
}

pub async fn ready(State(app): State<App>) -> (StatusCode, &'static str) {
    match app.catalog.ping().await {
        Ok(()) => (StatusCode::OK, "ready\n"),
        Err(error) => {
            tracing::warn!("not ready: {}", error.private_cause().unwrap_or_default());
            (StatusCode::SERVICE_UNAVAILABLE, "the database does not answer\n")
        }
    }
}
