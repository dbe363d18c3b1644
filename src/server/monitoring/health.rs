//! The probes for an orchestrator or a load balancer.

use std::time::Duration;

use axum::{extract::State, http::StatusCode};
use tokio::time::timeout;

use crate::{catalog::Error, server::state::App};

const PING_TIMEOUT: Duration = Duration::from_secs(2);

pub async fn live() -> &'static str {
    "live\n"
}

pub async fn ready(State(app): State<App>) -> (StatusCode, &'static str) {
    let late = |_| Err(Error::Unavailable("no answer".to_owned()));
    match timeout(PING_TIMEOUT, app.catalog.ping()).await.unwrap_or_else(late) {
        Ok(()) => (StatusCode::OK, "ready\n"),
        Err(error) => {
            tracing::warn!(cause = error.full_text(), "not ready");
            (StatusCode::SERVICE_UNAVAILABLE, "the database does not answer\n")
        }
    }
}
