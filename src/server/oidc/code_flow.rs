//! Signs a browser in at the provider: the authorization code flow, with PKCE.

use std::{error::Error as StdError, io, iter::successors};

use openidconnect::{
    AuthorizationCode, ClientId, ClientSecret, CsrfToken, EndpointMaybeSet, EndpointNotSet,
    EndpointSet, HttpRequest, HttpResponse, IssuerUrl, Nonce, OAuth2TokenResponse,
    PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, Scope, TokenResponse,
    core::{CoreAuthenticationFlow, CoreClient, CoreProviderMetadata},
};
use serde::{Deserialize, Serialize};

use super::{FETCH_TIMEOUT, OidcSettings, Provider};
use crate::{
    catalog::{Caller, Error, Result},
    http_client,
};

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

/// The secrets of one sign-in. The browser keeps them meanwhile, so it may come back to another server.
#[derive(Serialize, Deserialize)]
pub struct Attempt {
    state: CsrfToken,
    nonce: Nonce,
    verifier: PkceCodeVerifier,
}

impl Provider {
    /// Returns the address to send the browser to. The provider sends it back to `callback`.
    pub async fn begin_sign_in(&self, callback: String) -> Result<(String, Attempt)> {
        let settings = self.settings.clone();
        let begin = move || {
            let (client, (challenge, verifier)) =
                (discover(&settings, callback)?, PkceCodeChallenge::new_random_sha256());
            let (url, state, nonce) = client
                .authorize_url(
                    CoreAuthenticationFlow::AuthorizationCode,
                    CsrfToken::new_random,
                    Nonce::new_random,
                )
                .add_scopes(settings.oidc_scopes.into_iter().map(Scope::new))
                .set_pkce_challenge(challenge)
                .url();
            Ok((url.into(), Attempt { state, nonce, verifier }))
        };
        tokio::task::spawn_blocking(begin).await.map_err(Error::internal)?
    }

    pub async fn finish_sign_in(
        &self,
        callback: String,
        attempt: Attempt,
        state: &str,
        code: &str,
    ) -> Result<Caller> {
        if attempt.state.secret() != state {
            return Err(Error::Unauthenticated(
                "the provider's answer is to another attempt".to_owned(),
            ));
        }
        let (settings, code) = (self.settings.clone(), AuthorizationCode::new(code.to_owned()));
        let exchange = move || {
            let client = discover(&settings, callback)?;
            let request =
                client.exchange_code(code).map_err(refusal)?.set_pkce_verifier(attempt.verifier);
            let tokens = request.request(&send).map_err(refusal)?;
            let id_token = tokens.id_token().ok_or_else(|| {
                Error::Unauthenticated("the provider gave no ID token".to_owned())
            })?;
            id_token.claims(&client.id_token_verifier(), &attempt.nonce).map_err(refusal)?;
            Ok::<_, Error>((id_token.to_string(), tokens.access_token().secret().clone()))
        };
        let (id_token, access_token) =
            tokio::task::spawn_blocking(exchange).await.map_err(Error::internal)??;
        // It is verified by now, and the claims with roles are not among those that the library reads.
        let caller = self
            .caller(&jsonwebtoken::dangerous::insecure_decode_claims(id_token).map_err(refusal)?)?;
        if caller.role().is_some() {
            return Ok(caller);
        }
        // Some providers put the roles only into the token that is meant for the API.
        let by_access = self.verify(&access_token).await.ok();
        Ok(by_access.filter(|other| other.name() == caller.name()).unwrap_or(caller))
    }
}

/// It asks the provider each time, so a rotation of keys needs no restart.
fn discover(settings: &OidcSettings, callback: String) -> Result<Client> {
    let issuer = IssuerUrl::new(settings.oidc_issuer.clone().unwrap_or_default())
        .map_err(Error::internal)?;
    let metadata = CoreProviderMetadata::discover(&issuer, &send).map_err(|error| {
        Error::Unavailable(format!("{} cannot be asked: {}", issuer.as_str(), with_causes(&error)))
    })?;
    let id = settings
        .oidc_client_id
        .clone()
        .or_else(|| settings.oidc_audience.clone())
        .unwrap_or_default();
    let client = CoreClient::from_provider_metadata(
        metadata,
        ClientId::new(id),
        settings.oidc_client_secret.clone().map(ClientSecret::new),
    );
    Ok(client.set_redirect_uri(RedirectUrl::new(callback).map_err(Error::internal)?))
}

fn send(request: HttpRequest) -> io::Result<HttpResponse> {
    // A redirect would take the code and the secret to another address.
    let config = http_client::builder()
        .timeout_global(Some(FETCH_TIMEOUT))
        .max_redirects(0)
        .http_status_as_error(false);
    let explain = |error| io::Error::other(http_client::explain(&error));
    let (head, mut body) =
        ureq::Agent::from(config.build()).run(request).map_err(explain)?.into_parts();
    Ok(HttpResponse::from_parts(head, body.read_to_vec().map_err(explain)?))
}

fn refusal(error: impl StdError + 'static) -> Error {
    Error::Unauthenticated(format!(
        "the provider has not confirmed the sign-in: {}",
        with_causes(&error)
    ))
}

fn with_causes(error: &(dyn StdError + 'static)) -> String {
    Vec::from_iter(successors(Some(error), |error| (*error).source()).map(ToString::to_string))
        .join(": ")
}
