//! Gives every request its id, its deadline, its line in the log and its place in the metrics.
//!
//! The log has the route, and never the URL, a header's token or a body.

use std::time::Instant;

use axum::{
    extract::{MatchedPath, Request, State},
    http::{HeaderMap, HeaderName, HeaderValue, header},
    middleware::Next,
    response::Response,
};
use tracing::{Instrument, field};

use crate::server::{
    http::{
        extensions::{ClientAddress, OperationNames},
        headers::{self, REQUEST_ID},
    },
    state::App,
};

const TRACEPARENT: HeaderName = HeaderName::from_static("traceparent");
const MAX_ID_BYTES: usize = 64;

pub async fn observe(State(app): State<App>, request: Request, next: Next) -> Response {
    let (start, (mut head, body)) = (Instant::now(), request.into_parts());
    let (address, id) = (app.settings.rates.client_address(&head), request_id(&head.headers));
    head.extensions.insert(ClientAddress(address));
    let (method, path) = (head.method.clone(), head.extensions.get::<MatchedPath>().cloned());
    let route = path.as_ref().map_or("unknown", MatchedPath::as_str);
    let (trace_id, parent_id) = trace_parent(&head.headers).unzip();
    // The span has the level `error`, so that errors are logged with the request id under any
    // filter.
    let span = tracing::error_span!("request", request_id = id, trace_id, parent_id);

    let answer = app.settings.time_limits().apply(next.run(Request::from_parts(head, body)));
    let mut response = answer.instrument(span.clone()).await;

    let (status, took) = (response.status(), start.elapsed());
    app.metrics.count_request(route, &method, status, took);
    let is_probe = route.starts_with("/health/") || route == "/metrics";
    if !is_probe || !status.is_success() {
        let operation = response.extensions().get::<OperationNames>().map(|names| names.0.as_str());
        let (client, status) = (address.map(field::display), status.as_u16());
        let milliseconds = took.as_micros() as f64 / 1000.0;
        span.in_scope(
            || tracing::info!(%method, route, status, milliseconds, client, operation, "answered"),
        );
    }
    let headers = response.headers_mut();
    headers.extend(id.parse().map(|id| (REQUEST_ID, id)));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}

/// A gateway's `X-Request-Id` if it is plausible, or else a new id.
fn request_id(all: &HeaderMap) -> String {
    let given = headers::text(all, REQUEST_ID);
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.:=".contains(&byte);
    match (1..=MAX_ID_BYTES).contains(&given.len()) && given.bytes().all(is_plain) {
        true => given.to_owned(),
        false => format!("{:032x}", fastrand::u128(..)),
    }
}

/// The trace and the caller's span, from W3C Trace Context. A malformed header counts as absent.
fn trace_parent(all: &HeaderMap) -> Option<(&str, &str)> {
    let mut parts = headers::text(all, TRACEPARENT).split('-');
    let mut hex = |length| {
        let is_hex =
            |part: &str| part.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
        parts.next().filter(|part| part.len() == length && is_hex(part))
    };
    let (version, trace, parent, _flags) = (hex(2)?, hex(32)?, hex(16)?, hex(2)?);
    let is_set = |id: &str| id.bytes().any(|digit| digit != b'0');
    // A later version may add fields.
    let is_whole = version != "ff" && (version != "00" || parts.next().is_none());
    (is_whole && is_set(trace) && is_set(parent)).then_some((trace, parent))
}
