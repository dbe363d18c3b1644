//! Automatic persisted queries: a client sends the hash of a query, and its text only when asked.

use async_graphql::{ErrorExtensionValues, ServerError};

use super::reply::Answer;
use crate::{catalog::Error, formats::sha256, graphql::Refusal, server::state::App};

/// Looks up the text of an empty query, and checks any other against the hash. Returns whether the
/// client has sent the text.
pub fn fill_in(app: &App, hash: &str, query: &mut String) -> Result<bool, Box<Answer>> {
    if query.is_empty() {
        *query = app.persisted.get(hash).ok_or_else(not_found)?;
        return Ok(false);
    }
    if sha256(query) != hash {
        let problem = "`sha256Hash` is not the hash of the query: compute it from the exact text";
        return Err(Box::new(Refusal::from(Error::BadInput(problem.to_owned())).into()));
    }
    Ok(true)
}

/// Clients look for this very message and code.
fn not_found() -> Answer {
    let mut extensions = ErrorExtensionValues::default();
    extensions.set("code", "PERSISTED_QUERY_NOT_FOUND");
    let error = ServerError::new("PersistedQueryNotFound", None);
    Answer::refused(vec![ServerError { extensions: Some(extensions), ..error }])
}
