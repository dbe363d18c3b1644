//! Authenticates the caller of a request.

use axum::http::HeaderMap;

use super::App;
use crate::{
    catalog::{self, Caller, Error, Result},
    server::http::{extensions::ClientAddress, headers::cookie, rejection::Rejection},
};

/// Only the desk and the landing pages look at it. The APIs never do.
pub const SESSION_COOKIE: &str = "fonds-session";

impl App {
    /// Who has signed in at the desk with this browser, if anyone has.
    pub async fn session(&self, headers: &HeaderMap) -> Result<Option<Caller>> {
        match cookie(headers, SESSION_COOKIE) {
            Some(secret) => catalog::find_session(&self.catalog, secret).await,
            None => Ok(None),
        }
    }

    /// Authenticates the caller, and applies the rate limit. A request with a bad token counts
    /// against its address.
    pub async fn admit(
        &self,
        address: ClientAddress,
        authorization: &str,
    ) -> Result<Caller, Rejection> {
        let caller = self.caller(authorization).await;
        self.rates.charge(address.0, caller.as_ref().unwrap_or(&Caller::anonymous()), 1)?;
        Ok(caller?)
    }

    /// Some clients send `Bearer` and nothing else when they have no token.
    pub async fn caller(&self, authorization: &str) -> Result<Caller> {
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
                        catalog::check_expiry(&self.catalog, &caller).map(|()| caller)
                    }
                    None => catalog::authenticate(&self.catalog, token).await,
                }
            }
            _ => Err(Error::Unauthenticated(
                "the header must read `Authorization: Bearer TOKEN`".to_owned(),
            )),
        }
    }
}
