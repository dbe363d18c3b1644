//! Gives a GraphQL answer its media type, its status, and its headers for caches.
//!
//! async-graphql-axum's `GraphQLResponse` always has the status 200, one media type and `data`.

use std::mem::take;

use async_graphql::{Name, ServerError, Value};
use axum::{
    body::Body,
    http::{HeaderMap, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use fonds_entity::text::prefix;

use super::json::json;
use crate::{
    catalog::{Account, Error},
    formats::sha256_of_pieces,
    graphql::Refusal,
    server::{
        http::{chunks::Chunks, extensions::OperationNames, headers, rejection::Rejection},
        state::App,
    },
};

const JSON: &str = "application/json";
const GRAPHQL_RESPONSE: &str = "application/graphql-response+json";
const MAX_NAME_BYTES: usize = 100;

pub struct Answer {
    /// The JSON, with the errors.
    pub body: Chunks,
    pub errors: Vec<ServerError>,
    pub operation: Option<Name>,
    has_run: bool,
    is_unavailable: bool,
}

/// Whether an outage or an overload has left the response with nothing to show. A client may repeat
/// such a request, so this never holds after a write.
pub fn is_unavailable(response: &async_graphql::Response) -> bool {
    let is_empty = match &response.data {
        Value::Object(fields) => fields.values().all(|field| *field == Value::Null),
        _ => true,
    };
    let is_temporary = |error: &ServerError| {
        matches!(error.source(), Some(Error::Unavailable(_) | Error::Busy(_)))
    };
    let has_committed = || Account::current().is_some_and(|account| account.has_committed());
    is_empty && response.errors.iter().any(is_temporary) && !has_committed()
}

impl Answer {
    pub fn of(response: async_graphql::Response, operation: Option<Name>) -> Self {
        let is_unavailable = is_unavailable(&response);
        let async_graphql::Response { data, errors, .. } = response;
        // This gets the status 503, and the specification allows data only with 200.
        let data = if is_unavailable { Value::Null } else { data };
        Self { body: json(&errors, Some(data)), errors, operation, has_run: true, is_unavailable }
    }

    pub fn refused(errors: Vec<ServerError>) -> Self {
        let body = json(&errors, None);
        Self { body, errors, operation: None, has_run: false, is_unavailable: false }
    }

    /// From the body of an earlier one that had no errors.
    pub fn repeated(body: Chunks, operation: Option<Name>) -> Self {
        Self { body, errors: Vec::new(), operation, has_run: true, is_unavailable: false }
    }
}

impl From<Refusal> for Answer {
    fn from(refusal: Refusal) -> Self {
        Self::refused(refusal.into_response().errors)
    }
}

pub fn count_errors(app: &App, errors: &[ServerError]) {
    for error in errors {
        if let Some(Value::String(code)) = error.extensions.as_ref().and_then(|all| all.get("code"))
        {
            app.metrics.count_error(code);
        }
    }
}

pub struct Reply<'a> {
    app: &'a App,
    request: &'a HeaderMap,
    media_type: Option<&'static str>,
}

impl<'a> Reply<'a> {
    pub fn to(app: &'a App, request: &'a HeaderMap) -> Self {
        Self { app, request, media_type: headers::media_type(request, &[JSON, GRAPHQL_RESPONSE]) }
    }

    pub fn check_acceptable(&self) -> Result<(), Rejection> {
        self.media_type.map(drop).ok_or_else(|| {
            let problem = format!("`Accept` must allow {GRAPHQL_RESPONSE} or {JSON}");
            Rejection::new(StatusCode::NOT_ACCEPTABLE, Error::BadInput(problem))
        })
    }

    pub fn rejection(&self, rejection: Rejection) -> Response {
        rejection.respond(|error| self.one(Refusal::from(error).into()))
    }

    pub fn one(&self, mut answer: Answer) -> Response {
        // Clients of the older media type look into the body only if the status is 200.
        let is_refused = !answer.has_run && self.media_type == Some(GRAPHQL_RESPONSE);
        let status = if is_refused { StatusCode::BAD_REQUEST } else { StatusCode::OK };
        let body = take(&mut answer.body);
        self.respond(status, &[answer], body)
    }

    pub fn batch(&self, mut answers: Vec<Answer>) -> Response {
        let mut body = Chunks::default();
        for (index, answer) in answers.iter_mut().enumerate() {
            body.push(if index == 0 { b"[" } else { b"," });
            body.append(take(&mut answer.body));
        }
        body.push(b"]");
        self.respond(StatusCode::OK, &answers, body)
    }

    /// A cache may keep it, but has to ask again each time: an edit or an embargo holds at once.
    pub fn cacheable(&self, mut answer: Answer, is_anonymous: bool) -> Response {
        if !answer.errors.is_empty() {
            return self.one(answer);
        }
        let body = take(&mut answer.body);
        // Weak, since compression changes the bytes.
        let tag = format!("W/\"{}\"", prefix(&sha256_of_pieces(body.iter()), 32));
        let is_known = headers::items(self.request, header::IF_NONE_MATCH).any(|known| {
            known == "*" || known.trim_start_matches("W/") == tag.trim_start_matches("W/")
        });
        let (status, body) = if is_known {
            (StatusCode::NOT_MODIFIED, Chunks::default())
        } else {
            (StatusCode::OK, body)
        };
        let mut response = self.respond(status, &[answer], body);
        let caching = if is_anonymous { "public, no-cache" } else { "private, no-cache" };
        response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static(caching));
        response.headers_mut().extend(tag.parse().map(|tag| (header::ETAG, tag)));
        response
    }

    fn respond(&self, status: StatusCode, answers: &[Answer], body: Chunks) -> Response {
        let media_type = match self.media_type {
            Some(GRAPHQL_RESPONSE) => "application/graphql-response+json; charset=utf-8",
            _ => "application/json; charset=utf-8",
        };
        let headers = [
            (header::CONTENT_TYPE, media_type),
            (header::CACHE_CONTROL, "no-store"),
            (header::VARY, "Accept, Accept-Language, Authorization"),
        ];
        let headers = headers.map(|(name, value)| (name, HeaderValue::from_static(value)));
        let is_unavailable =
            !answers.is_empty() && answers.iter().all(|answer| answer.is_unavailable);
        let status = if is_unavailable { StatusCode::SERVICE_UNAVAILABLE } else { status };
        let retry = is_unavailable.then_some([(header::RETRY_AFTER, "1")]);
        let mut response = (status, headers, retry, Body::new(body)).into_response();
        answers.iter().for_each(|answer| count_errors(self.app, &answer.errors));
        let names: Vec<_> = answers
            .iter()
            .filter_map(|answer| Some(prefix(answer.operation.as_ref()?, MAX_NAME_BYTES)))
            .collect();
        if !names.is_empty() {
            response.extensions_mut().insert(OperationNames(names.join(",")));
        }
        response
    }
}
