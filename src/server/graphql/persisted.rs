//! Automatic persisted queries: a client sends the hash of a query, and its text only when asked.

use async_graphql::{ErrorExtensionValues, ServerError};
use quick_cache::{Weighter, sync::Cache};

use super::reply::Answer;
use crate::{catalog::Error, formats::sha256, graphql::Refusal};

/// What an entry takes beside its query.
const ENTRY_BYTES: u64 = 200;
const USUAL_BYTES: u64 = 4096;

#[derive(Clone)]
struct ByLength;

impl Weighter<String, String> for ByLength {
    fn weight(&self, _: &String, query: &String) -> u64 {
        ENTRY_BYTES + query.len() as u64
    }
}

pub struct PersistedQueries(Cache<String, String, ByLength>);

impl PersistedQueries {
    pub fn new(bytes: u64) -> Self {
        Self(Cache::with_weighter((bytes / USUAL_BYTES).min(1 << 16) as usize, bytes, ByLength))
    }

    /// Gives an empty query its text, and checks another against the hash. Returns whether the text came along.
    pub(super) fn fill_in(&self, hash: &str, query: &mut String) -> Result<bool, Answer> {
        if query.is_empty() {
            *query = self.0.get(hash).ok_or_else(not_found)?;
            return Ok(false);
        }
        if sha256(query) != hash {
            let problem =
                "`sha256Hash` is not the hash of the query: compute it from the exact text";
            return Err(Refusal::from(Error::BadInput(problem.to_owned())).into());
        }
        Ok(true)
    }

    pub(super) fn keep(&self, hash: String, query: String) {
        self.0.insert(hash, query);
    }
}

/// Clients look for this very message and code.
fn not_found() -> Answer {
    let mut extensions = ErrorExtensionValues::default();
    extensions.set("code", "PERSISTED_QUERY_NOT_FOUND");
    let error = ServerError::new("PersistedQueryNotFound", None);
    Answer::refused(vec![ServerError { extensions: Some(extensions), ..error }])
}
