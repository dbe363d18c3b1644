//! Reads the JSON body of a request, within the limits.

use std::time::Duration;

use axum::{
    body::{Body, BodyDataStream, HttpBody},
    http::{HeaderMap, StatusCode, header},
};
use futures_util::StreamExt;
use tokio::time::timeout;

use super::App;
use crate::{
    catalog::{Account, Error},
    formats::{JsonShape, MAX_NESTING},
    server::http::{chunks::Chunks, headers, rejection::Rejection},
};

/// How long the rest of a refused body is read and discarded. A client that is still sending would
/// otherwise get a reset in place of the response.
const LINGER: Duration = Duration::from_secs(5);

/// A body may have one JSON value for this many bytes of its limit. A parsed value takes about a
/// hundred bytes, so `[0,0,0…` would otherwise grow fifty-fold.
const BYTES_PER_VALUE: usize = 16;
const MIN_VALUES: usize = 1_000_000;
/// A request holds its JSON as values, as checked variables, and as the arguments made of those.
const PARSED_VALUE_BYTES: usize = 3 * 100;
/// How often a string is copied on its way from the body into an SQL statement.
const TEXT_COPIES: usize = 7;

impl App {
    pub async fn json_body(&self, headers: &HeaderMap, body: Body) -> Result<Vec<u8>, Rejection> {
        let body = self.body(body).await?;
        check_media_type(headers).map(|()| body)
    }

    /// Reads a body of any media type, within the limits on size, time and memory.
    pub async fn body(&self, body: Body) -> Result<Vec<u8>, Rejection> {
        let (limit, time_limit) = (self.settings.max_body_bytes, self.settings.request_timeout);
        let (announced, mut chunks) = (body.size_hint().lower(), body.into_data_stream());
        let read = async {
            if announced > limit as u64 {
                return Err(body_too_large(limit));
            }
            read_all(&mut chunks, limit).await
        };
        let late = |_| {
            let problem =
                "the body did not arrive in time: send it again, or raise --request-timeout";
            Err(Rejection::new(
                StatusCode::REQUEST_TIMEOUT,
                Error::LimitExceeded(problem.to_owned()),
            ))
        };
        let body = timeout(time_limit, read)
            .await
            .unwrap_or_else(late)
            .inspect_err(|_| discard(chunks))?;
        self.admit_json(&body).await?;
        Ok(body)
    }

    /// Checks JSON that is about to be parsed, and charges the request with its values.
    pub async fn admit_json(&self, json: &[u8]) -> Result<(), Error> {
        take(parsed_bytes(self.check_json_shape(json)?)).await
    }

    /// Checks the nesting and the number of values of JSON that has not been parsed yet.
    pub fn check_json_shape(&self, json: &[u8]) -> Result<JsonShape, Error> {
        let max_values = MIN_VALUES.max(self.settings.max_body_bytes / BYTES_PER_VALUE);
        let shape = JsonShape::of(json);
        Err(Error::LimitExceeded(match shape {
            _ if shape.depth > MAX_NESTING => {
                format!("the JSON nests more than {MAX_NESTING} deep")
            }
            _ if shape.values > max_values => format!(
                "the JSON has more than {max_values} values: split the request, or raise --max-body-bytes"
            ),
            _ => return Ok(shape),
        }))
    }
}

/// For the rest of a body that has been refused.
pub(super) fn discard(mut chunks: BodyDataStream) {
    tokio::spawn(timeout(LINGER, async move { while let Some(Ok(_)) = chunks.next().await {} }));
}

/// Charges the request with what it has been sent, or waits briefly for room.
pub(super) async fn take(bytes: usize) -> Result<(), Error> {
    match Account::current() {
        Some(account) => account.take_input(bytes).await,
        None => Ok(()),
    }
}

pub fn parsed_bytes(shape: JsonShape) -> usize {
    TEXT_COPIES * shape.bytes + shape.values * PARSED_VALUE_BYTES
}

async fn read_all(chunks: &mut BodyDataStream, limit: usize) -> Result<Vec<u8>, Rejection> {
    let mut body = Chunks::default();
    while let Some(chunk) = chunks.next().await {
        let chunk =
            chunk.map_err(|_| Error::BadInput("the body broke off: send it again".to_owned()))?;
        if body.length() + chunk.len() > limit {
            return Err(body_too_large(limit));
        }
        // Charged as it arrives, since announcing a large body costs the sender nothing.
        take(chunk.len()).await?;
        body.push(&chunk);
    }
    Ok(body.join())
}

pub fn too_large(what: &str, limit: usize) -> Error {
    Error::LimitExceeded(format!(
        "the {what} is larger than {limit} bytes: split the request, or raise --max-body-bytes"
    ))
}

pub(super) fn body_too_large(limit: usize) -> Rejection {
    Rejection::new(StatusCode::PAYLOAD_TOO_LARGE, too_large("body", limit))
}

fn check_media_type(all: &HeaderMap) -> Result<(), Rejection> {
    let is_json = |found: mime::Mime| {
        let is_utf8 = |charset: mime::Name<'_>| charset == mime::UTF_8 || charset == "utf8";
        found.essence_str() == "application/json"
            && found.get_param(mime::CHARSET).is_none_or(is_utf8)
    };
    let problem = if !headers::text(all, header::CONTENT_TYPE).parse().is_ok_and(is_json) {
        "the body must be JSON in UTF-8: send `Content-Type: application/json`"
    } else if !["", "identity"].contains(&headers::text(all, header::CONTENT_ENCODING)) {
        "the body must not be compressed: leave out `Content-Encoding`"
    } else {
        return Ok(());
    };
    Err(Rejection::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, Error::BadInput(problem.to_owned())))
}
