//! `/metrics`, in Prometheus' text format.

use axum::{
    extract::State,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use prometheus::TEXT_FORMAT;

use crate::server::state::App;

pub async fn show(State(app): State<App>) -> Response {
    match app.metrics.render(&app) {
        Ok(text) => ([(header::CONTENT_TYPE, TEXT_FORMAT)], text).into_response(),
        Err(error) => {
            tracing::error!(%error, "the metrics cannot be shown");
            StatusCode::INTERNAL_SERVER_ERROR.into_response()
        }
    }
}
