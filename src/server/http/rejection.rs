//! An error with its HTTP status. Each route gives it a body in its own format.

use axum::{
    http::{HeaderName, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};

use crate::catalog::Error;

pub struct Rejection {
    pub status: StatusCode,
    pub error: Error,
    header: Option<Box<(HeaderName, HeaderValue)>>,
}

impl Rejection {
    pub fn new(status: StatusCode, error: Error) -> Self {
        Self { status, error, header: None }
    }

    pub fn with(self, name: HeaderName, value: HeaderValue) -> Self {
        Self { header: Some(Box::new((name, value))), ..self }
    }

    pub fn respond<B: IntoResponse>(self, body: impl FnOnce(Error) -> B) -> Response {
        (self.status, self.header.map(|header| [*header]), body(self.error)).into_response()
    }
}

impl From<Error> for Rejection {
    fn from(error: Error) -> Self {
        let error = error.plain();
        let status = match error {
            Error::Unauthenticated(_) => {
                return Self::new(StatusCode::UNAUTHORIZED, error)
                    .with(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
            }
            Error::Busy(_) => {
                return Self::new(StatusCode::SERVICE_UNAVAILABLE, error)
                    .with(header::RETRY_AFTER, HeaderValue::from_static("1"));
            }
            Error::BadInput(_) | Error::Invalid { .. } | Error::LimitExceeded(_) => {
                StatusCode::BAD_REQUEST
            }
            Error::Forbidden(_) => StatusCode::FORBIDDEN,
            Error::NotFound(_) => StatusCode::NOT_FOUND,
            Error::Conflict(_) => StatusCode::CONFLICT,
            Error::Source(_) | Error::Unavailable(_) => StatusCode::SERVICE_UNAVAILABLE,
            Error::Internal(_) => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error)
    }
}
