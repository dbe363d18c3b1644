//! Tells who is calling.

use axum::http::{HeaderMap, header::AUTHORIZATION};

use super::App;
use crate::catalog::{Caller, Error, Result};

pub fn authorization(headers: &HeaderMap) -> String {
    headers
        .get(AUTHORIZATION)
        .map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned())
        .unwrap_or_default()
}

impl App {
    /// Some clients send `Bearer` and nothing else when they have no token.
    pub(super) async fn caller(&self, authorization: &str) -> Result<Caller> {
        let mut words = authorization.split_whitespace();
        match (
            words.next().map(|scheme| scheme.eq_ignore_ascii_case("bearer")),
            words.next(),
            words.next(),
        ) {
            (None | Some(true), None, _) => Ok(Caller::anonymous()),
            // An API token has no dots, and a JWT has two.
            (Some(true), Some(token), None) => {
                match self.provider.as_ref().filter(|_| token.contains('.')) {
                    Some(provider) => {
                        let caller = provider.verify(token).await?;
                        self.catalog.check_expiry(&caller).map(|()| caller)
                    }
                    None => self.catalog.authenticate(token).await,
                }
            }
            _ => Err(Error::Unauthenticated(
                "the header must read `Authorization: Bearer TOKEN`".to_owned(),
            )),
        }
    }
}
