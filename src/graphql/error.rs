//! Gives every error in a response its `extensions.code`, in one place.

use async_graphql::{ErrorExtensionValues, Pos, Response, ServerError, Value};

use crate::catalog::Error;

pub fn error_response(error: Error) -> Response {
    let error = ServerError {
        locations: Vec::new(),
        ..async_graphql::Error::from(error).into_server_error(Pos::default())
    };
    finish(Response::from_errors(vec![error]))
}

pub(super) fn finish(mut response: Response) -> Response {
    for error in &mut response.errors {
        let mut extensions = ErrorExtensionValues::default();
        match error.source::<Error>() {
            Some(cause) => {
                extensions.set("code", cause.code());
                if let Error::Invalid { violations, .. } = cause {
                    extensions.set(
                        "violations",
                        async_graphql::to_value(violations).unwrap_or(Value::Null),
                    );
                }
                if let Some(private) = cause.private_cause() {
                    tracing::error!("{private}");
                }
            }
            None if error.message == "Query is nested too deep." => {
                error.message =
                    "the query is nested too deep: split it, or raise --max-depth".to_owned();
                extensions.set("code", "LIMIT_EXCEEDED");
            }
            // Whatever else async-graphql refuses is a fault of the query or its variables.
            None => extensions.set("code", "BAD_USER_INPUT"),
        }
        error.extensions = Some(extensions);
    }
    response
}
