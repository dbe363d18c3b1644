//! The probes for an orchestrator or a load balancer.

use std::time::Duration;

use axum::{extract::State, http::StatusCode};

use super::App;
use crate::catalog::TimeLimits;

const PATIENCE: Duration = Duration::from_secs(2);

pub async fn live() -> &'static str {
    "live\n"
}

pub async fn ready(State(app): State<App>) -> (StatusCode, &'static str) {
    match (TimeLimits { request: PATIENCE, fan_out: PATIENCE }).apply(app.catalog.ping()).await {
        Ok(()) => (StatusCode::OK, "ready\n"),
        Err(error) => {
            tracing::warn!(cause = error.private_cause().unwrap_or("no answer"), "not ready");
            (StatusCode::SERVICE_UNAVAILABLE, "the database does not answer\n")
        }
    }
}
