//! Gives every error in a response its `extensions.code`, in one place.

use async_graphql::{ErrorExtensionValues, Response, Value};

use crate::catalog::Error;

/// One fault can fail every item of a long list.
const MAX_ERRORS: usize = 100;

pub fn finish(mut response: Response) -> Response {
    response.errors.sort_by_key(|error| !is_limit(error));
    response.errors.truncate(MAX_ERRORS);
    let mut logged = None;
    for error in &mut response.errors {
        let (mut extensions, cause) = (ErrorExtensionValues::default(), error.source::<Error>());
        // Whatever async-graphql itself refuses is a fault of the query or its variables.
        extensions.set("code", cause.map_or("BAD_USER_INPUT", Error::code));
        if let Some(Error::Invalid { violations, .. }) = cause {
            extensions
                .set("violations", async_graphql::to_value(violations).unwrap_or(Value::Null));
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

/// Where a value of fonds' own has said what it found, the names of the types around it add nothing.
fn without_wrapping(message: &str) -> &str {
    let inner = message.strip_prefix("Failed to parse \"").and_then(|rest| rest.split_once("\": "));
    let inner = inner.map(|(_, inner)| inner).filter(|inner| inner.starts_with("found `"));
    inner.and_then(|inner| inner.split(" (occurred while parsing").next()).unwrap_or(message)
}

fn is_limit(error: &async_graphql::ServerError) -> bool {
    matches!(error.source::<Error>(), Some(Error::LimitExceeded(_) | Error::Busy(_)))
}

/// The data of a query that ran into a limit is an arbitrary part, whose gaps would read as absence.
pub fn unless_cut_short(mut response: Response) -> Response {
    if response.errors.first().is_some_and(is_limit) {
        response.errors.truncate(1);
        response.data = Value::Null;
    }
    response
}
