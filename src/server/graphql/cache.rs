//! Keeps the responses to anonymous queries, for as long as the catalog says that they hold.

use std::sync::Arc;

use async_graphql::{Name, Request};

use super::reply::Answer;
use crate::{
    catalog::{Basis, Caller, Reader, ResultKey, Scope},
    graphql::{Refusal, RequestContext},
    server::{http::chunks::Chunks, state::App},
};

/// A longer response would push out too many others.
const MAX_BYTES: usize = 1 << 20;

struct CachedResponse {
    body: Vec<u8>,
    operation: Option<Name>,
}

/// None if the response may not be cached.
pub fn key_of(app: &App, request: &Request, context: &RequestContext) -> Option<ResultKey> {
    let reader = context.anonymous_reader().filter(|_| app.settings.response_cache_bytes > 0)?;
    let variables = serde_json::to_vec(&request.variables).ok()?;
    let question = (&request.query, &request.operation_name, variables, reader);
    Some(ResultKey::of::<CachedResponse>(question))
}

pub async fn get(app: &App, key: &ResultKey) -> Option<Answer> {
    let cached = app.responses.get(key)?;
    let viewer = match Reader::new(&app.catalog, Caller::anonymous()).viewer().await {
        Ok(viewer) => viewer,
        // Running the query would wait for the same error once more.
        Err(error) => return Some(Answer::of(Refusal::from(error).into_response(), None)),
    };
    let response = viewer.reuse::<CachedResponse>(&cached)?;
    let mut body = Chunks::default();
    body.push(&response.body);
    app.metrics.count_cached_response();
    Some(Answer::repeated(body, response.operation.clone()))
}

pub fn insert(app: &App, key: ResultKey, validity: (Basis, Vec<Scope>), answer: &Answer) {
    let bytes = answer.body.length();
    if answer.errors.is_empty() && bytes <= MAX_BYTES {
        let body = Vec::from_iter(answer.body.iter()).concat();
        let response = CachedResponse { body, operation: answer.operation.clone() };
        app.responses.insert(key, validity, Arc::new(response), bytes);
    }
}
