//! Gives every error in a response its `extensions.code`, in one place.

use async_graphql::{ErrorExtensionValues, Response, Value};

use crate::catalog::Error;

/// A response keeps this many errors, since one fault can fail every item of a long list.
pub const MAX_ERRORS: usize = 100;

pub fn finish(mut response: Response) -> Response {
    response.errors.sort_by_key(|error| !is_limit(error));
    response.errors.truncate(MAX_ERRORS);
    let mut logged = None;
    for error in &mut response.errors {
        let (mut extensions, cause) = (ErrorExtensionValues::default(), error.source::<Error>());
        // Whatever async-graphql itself refuses is a fault of the query or its variables.
        extensions.set("code", cause.map_or("BAD_USER_INPUT", Error::code));
        if let Some(Error::Invalid { faults, .. }) = cause {
            extensions.set("violations", async_graphql::to_value(faults).unwrap_or(Value::Null));
        }
        if let Some(private) = cause.and_then(Error::private_cause)
            && logged.replace(private.to_owned()).as_deref() != Some(private)
        {
            tracing::error!("{private}");
        }
        if cause.is_none() {
            error.message = without_wrapping(&error.message).to_owned();
        }
        error.extensions = Some(extensions);
    }
    response
}

/// Strips async-graphql's `Failed to parse "Type"` from a message of fonds' own, which is clear
/// without it.
fn without_wrapping(message: &str) -> &str {
    let inner = message.strip_prefix("Failed to parse \"").and_then(|rest| rest.split_once("\": "));
    let inner = inner.map(|(_, inner)| inner).filter(|inner| inner.starts_with("found `"));
    inner.and_then(|inner| inner.split(" (occurred while parsing").next()).unwrap_or(message)
}

fn is_limit(error: &async_graphql::ServerError) -> bool {
    matches!(error.source::<Error>(), Some(Error::LimitExceeded(_) | Error::Busy(_)))
}

/// Drops the data of a query that ran into a limit. It is an arbitrary part, and a client would
/// take the gaps for things that do not exist.
pub fn without_partial_data(mut response: Response) -> Response {
    if response.errors.first().is_some_and(is_limit) {
        response.errors.truncate(1);
        response.data = Value::Null;
    }
    response
}
