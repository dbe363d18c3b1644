//! Sign-in by the bearer tokens of an OpenID Connect provider. `code_flow` has that of the desk.

mod claims;
mod code_flow;

use std::time::{Duration, Instant};

use claims::{RoleName, names};
pub use code_flow::Attempt;
use jsonwebtoken::{
    AlgorithmFamily, DecodingKey, Validation,
    errors::ErrorKind,
    jwk::{Jwk, PublicKeyUse},
};
use serde_json::Value;
use tokio::sync::Mutex;

use crate::{
    catalog::{Caller, Error, Grants, Result},
    http_client,
};

/// A key that the provider has withdrawn stops working within this time.
const KEY_LIFETIME: Duration = Duration::from_secs(300);
/// Tokens with made-up key ids cannot make fonds ask the provider more often than this.
const FETCH_INTERVAL: Duration = Duration::from_secs(1);
const FETCH_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, clap::Args)]
pub struct OidcSettings {
    /// Accept the bearer tokens of this OpenID Connect provider
    #[arg(long, env = "FONDS_OIDC_ISSUER", value_name = "URL", requires = "oidc_audience")]
    oidc_issuer: Option<String>,
    /// The audience that its tokens must name
    #[arg(long, env = "FONDS_OIDC_AUDIENCE", value_name = "NAME", requires = "oidc_issuer")]
    oidc_audience: Option<String>,
    /// The client as which the desk signs people in [default: the audience]
    #[arg(long, env = "FONDS_OIDC_CLIENT_ID", value_name = "NAME", requires = "oidc_issuer")]
    oidc_client_id: Option<String>,
    /// That client's secret, if it has one
    #[arg(
        long,
        env = "FONDS_OIDC_CLIENT_SECRET",
        hide_env_values = true,
        value_name = "SECRET",
        requires = "oidc_issuer"
    )]
    oidc_client_secret: Option<String>,
    /// The scopes that the desk asks for beside openid, with commas
    #[arg(
        long,
        env = "FONDS_OIDC_SCOPES",
        value_name = "SCOPES",
        value_delimiter = ',',
        requires = "oidc_issuer"
    )]
    oidc_scopes: Vec<String>,
    /// Where its keys are [default: found through the issuer]
    #[arg(long, env = "FONDS_OIDC_JWKS_URL", value_name = "URL", requires = "oidc_issuer")]
    oidc_jwks_url: Option<String>,
    /// The claim with a caller's roles, with dots for a nested one [default: roles]
    #[arg(long, env = "FONDS_OIDC_ROLES_CLAIM", value_name = "CLAIM", requires = "oidc_issuer")]
    oidc_roles_claim: Option<String>,
    /// What that claim calls the roles, with semicolons [default: reader, editor and admin]
    #[arg(
        long,
        env = "FONDS_OIDC_ROLE_NAMES",
        value_name = "ROLE=NAME",
        value_delimiter = ';',
        requires = "oidc_issuer"
    )]
    oidc_role_names: Vec<RoleName>,
    /// The claim with the ids of a caller's projects, or * for all [default: roles apply to all projects]
    #[arg(long, env = "FONDS_OIDC_PROJECTS_CLAIM", value_name = "CLAIM", requires = "oidc_issuer")]
    oidc_projects_claim: Option<String>,
    /// The claim with the ids of further datasets to which a caller's role applies
    #[arg(
        long,
        env = "FONDS_OIDC_DATASETS_CLAIM",
        value_name = "CLAIM",
        requires = "oidc_projects_claim"
    )]
    oidc_datasets_claim: Option<String>,
    /// The claim with a caller's Livewire access roles [default: access_roles]
    #[arg(
        long,
        env = "FONDS_OIDC_ACCESS_ROLES_CLAIM",
        value_name = "CLAIM",
        requires = "oidc_issuer"
    )]
    oidc_access_roles_claim: Option<String>,
}

pub struct Provider {
    settings: OidcSettings,
    issuer: String,
    keys: std::sync::Mutex<Keys>,
    /// When the keys were last fetched. The lock is held during a fetch, so that only one request
    /// makes it.
    asked: Mutex<Option<Instant>>,
}

#[derive(Clone, Default)]
struct Keys {
    all: Vec<(Option<String>, DecodingKey)>,
    fetched: Option<Instant>,
}

fn refusal(cause: &str) -> Error {
    Error::Unauthenticated(format!("the token {cause}: sign in again"))
}

/// For a token with a good signature. Signing in again will not help, and the setting may be wrong.
fn mismatch(token: &str, cause: &str, claim: &str, flag: &str, expected: &str) -> Error {
    let claims: Value = jsonwebtoken::dangerous::insecure_decode_claims(token).unwrap_or_default();
    let found = &claims[claim];
    Error::Unauthenticated(format!(
        "the token {cause}: its `{claim}` is {found}, and {flag} is {expected:?}, which must match exactly"
    ))
}

impl Provider {
    pub fn new(settings: &OidcSettings) -> Option<Self> {
        Some(Self {
            issuer: settings.oidc_issuer.clone()?,
            settings: settings.clone(),
            keys: Default::default(),
            asked: Mutex::default(),
        })
    }

    /// The catalog checks the expiry, by its own clock.
    pub async fn verify(&self, token: &str) -> Result<Caller> {
        let header =
            jsonwebtoken::decode_header(token).map_err(|_| refusal("is malformed or unsigned"))?;
        let mut validation = Validation::new(header.alg);
        validation.set_issuer(&[&self.issuer]);
        validation.set_audience(self.settings.oidc_audience.as_slice());
        validation.set_required_spec_claims(&["exp", "iss", "aud", "sub"]);
        (validation.validate_exp, validation.validate_nbf) = (false, true);

        let mut cause = "is not signed by a key of the provider";
        for key in self.keys_for(header.kid.as_deref()).await? {
            match jsonwebtoken::decode::<Value>(token, &key, &validation)
                .map_err(|error| error.into_kind())
            {
                Ok(verified) => return self.caller(&verified.claims),
                Err(ErrorKind::InvalidIssuer) => {
                    return Err(mismatch(
                        token,
                        "is from another issuer",
                        "iss",
                        "--oidc-issuer",
                        &self.issuer,
                    ));
                }
                Err(ErrorKind::InvalidAudience) => {
                    let audience = self.settings.oidc_audience.as_deref().unwrap_or_default();
                    return Err(mismatch(
                        token,
                        "is for another audience",
                        "aud",
                        "--oidc-audience",
                        audience,
                    ));
                }
                Err(ErrorKind::ImmatureSignature) => cause = "is not valid yet",
                Err(ErrorKind::MissingRequiredClaim(_)) => {
                    cause = "lacks one of the claims exp, iss, aud and sub"
                }
                Err(_) => {}
            }
        }
        Err(refusal(cause))
    }

    fn caller(&self, claims: &Value) -> Result<Caller> {
        let (subject, expiry) = claims["sub"]
            .as_str()
            .zip(claims["exp"].as_f64())
            .ok_or_else(|| refusal("has no subject or expiry"))?;
        let roles = names(claims, self.settings.oidc_roles_claim.as_deref().unwrap_or("roles"));
        let role = claims::role(&roles, &self.settings.oidc_role_names);
        // Providers leave out an empty claim, so a missing one must mean no project, never all.
        let projects =
            self.settings.oidc_projects_claim.as_deref().map(|claim| names(claims, claim));
        let projects = projects.filter(|ids| !ids.iter().any(|id| id == "*"));
        let grants = Grants {
            datasets: self
                .settings
                .oidc_datasets_claim
                .iter()
                .flat_map(|claim| names(claims, claim))
                .collect(),
            access_roles: names(
                claims,
                self.settings.oidc_access_roles_claim.as_deref().unwrap_or("access_roles"),
            ),
            has_mfa: names(claims, "amr").iter().any(|method| method == "mfa"),
        };
        Ok(Caller::signed_in(subject, role, projects, grants, (expiry * 1000.0) as i64))
    }

    /// Asks the provider again if the keys are old, or if it may have rotated them.
    async fn keys_for(&self, id: Option<&str>) -> Result<Vec<DecodingKey>> {
        let known = || {
            let keys = self.keys.lock().map(|keys| keys.clone()).unwrap_or_default();
            let matching = keys
                .all
                .into_iter()
                .filter(|(own, _)| id.is_none() || own.as_deref() == id)
                .map(|(_, key)| key);
            (matching.collect::<Vec<_>>(), keys.fetched)
        };
        let (matching, fetched) = known();
        if !matching.is_empty() && fetched.is_some_and(|moment| moment.elapsed() < KEY_LIFETIME) {
            return Ok(matching);
        }
        // A request that has a possibly matching key need not wait for another request's fetch.
        let asked = if matching.is_empty() {
            Some(self.asked.lock().await)
        } else {
            self.asked.try_lock().ok()
        };
        if let Some(mut asked) = asked
            && asked.is_none_or(|moment| moment.elapsed() >= FETCH_INTERVAL)
        {
            let (issuer, url) = (self.issuer.clone(), self.settings.oidc_jwks_url.clone());
            let fetched = tokio::task::spawn_blocking(move || fetch_keys(&issuer, url))
                .await
                .map_err(Error::internal)?;
            *asked = Some(Instant::now());
            match (fetched, self.keys.lock()) {
                (Ok(all), Ok(mut keys)) => *keys = Keys { all, fetched: *asked },
                (Err(error), _) => {
                    tracing::warn!("the keys of {} cannot be fetched: {error}", self.issuer)
                }
                (Ok(_), Err(error)) => return Err(Error::internal(error)),
            }
        }
        match known() {
            (_, None) => Err(Error::Unavailable(format!(
                "the keys of {} have never been fetched",
                self.issuer
            ))),
            (matching, Some(_)) => Ok(matching),
        }
    }
}

fn fetch_keys(
    issuer: &str,
    url: Option<String>,
) -> Result<Vec<(Option<String>, DecodingKey)>, String> {
    let agent: ureq::Agent =
        http_client::builder().timeout_global(Some(FETCH_TIMEOUT)).build().into();
    let get = |url: &str| {
        let json = agent.get(url).call().and_then(|answer| answer.into_body().read_json::<Value>());
        json.map_err(|error| format!("{url}: {}", http_client::explain(&error)))
    };
    let url = match url {
        Some(url) => url,
        None => {
            let url = format!("{}/.well-known/openid-configuration", issuer.trim_end_matches('/'));
            let discovery = get(&url)?;
            if let Some(own) = discovery["issuer"].as_str().filter(|own| *own != issuer) {
                tracing::warn!(
                    "--oidc-issuer is `{issuer}`, but the provider calls itself `{own}`: tokens with that issuer are refused"
                );
            }
            let keys = discovery["jwks_uri"].as_str();
            keys.ok_or_else(|| format!("{url} has no `jwks_uri`: give --oidc-jwks-url"))?.to_owned()
        }
    };
    signing_keys(&get(&url)?).map_err(|error| format!("{url} is no key set: {error}"))
}

/// Skips keys of unknown types, so that they do not spoil the others, and shared secrets.
fn signing_keys(set: &Value) -> serde_json::Result<Vec<(Option<String>, DecodingKey)>> {
    let set: Vec<Value> = serde_json::from_value(set["keys"].clone())?;
    let signing = set
        .into_iter()
        .filter_map(|key| serde_json::from_value::<Jwk>(key).ok())
        .filter(|key| key.common.public_key_use != Some(PublicKeyUse::Encryption));
    let keys = signing
        .filter_map(|jwk| Some((jwk.common.key_id.clone(), DecodingKey::from_jwk(&jwk).ok()?)));
    Ok(keys.filter(|(_, key)| key.family() != AlgorithmFamily::Hmac).collect())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::signing_keys;

    #[test]
    fn rejects_an_answer_that_is_no_key_set() {
        for answer in [json!([]), json!("down for maintenance"), json!({})] {
            assert!(signing_keys(&answer).is_err(), "{answer}");
        }
    }

    #[test]
    fn allows_a_set_with_a_key_of_an_unknown_type() {
        let set = json!({ "keys": [{ "kty": "unknown" }] });
        assert!(signing_keys(&set).is_ok_and(|keys| keys.is_empty()));
    }
}
