//! Tells who is calling.

use axum::http::{HeaderMap, header::AUTHORIZATION};

use crate::catalog::{Caller, Catalog, Error, Result};

/// Some clients send `Bearer` and nothing else when they have no token.
pub async fn caller(catalog: &Catalog, headers: &HeaderMap) -> Result<Caller> {
    let header = headers
        .get(AUTHORIZATION)
        .map(|value| String::from_utf8_lossy(value.as_bytes()))
        .unwrap_or_default();
    let mut words = header.split_whitespace();
    match (
        words.next().map(|scheme| scheme.eq_ignore_ascii_case("bearer")),
        words.next(),
        words.next(),
    ) {
        (None | Some(true), None, _) => Ok(Caller::anonymous()),
        (Some(true), Some(secret), None) => catalog.authenticate(secret).await,
        _ => Err(Error::Unauthenticated(
            "the header must read `Authorization: Bearer TOKEN`".to_owned(),
        )),
    }
}
