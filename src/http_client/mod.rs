//! The client for the requests that fonds makes itself: for an identity provider's keys, for
//! files to import, for harvests, and to DataCite.

mod guard;

use std::{sync::Arc, time::Duration};

use base64::{Engine, prelude::BASE64_STANDARD};
pub use guard::public_agent;
use jiff::{Timestamp, fmt::rfc2822::DateTimeParser};
use percent_encoding::percent_decode_str;
use rustls_native_certs::{load_certs_from_paths, load_native_certs};
use ureq::{
    Agent, RequestBuilder,
    config::ConfigBuilder,
    http::HeaderMap,
    tls::{Certificate, RootCerts, TlsConfig},
    typestate::{AgentScope, WithoutBody},
};
use url::Url;

/// It reads the system's certificates, so it blocks, and a new one knows what was installed since.
pub fn builder() -> ConfigBuilder<AgentScope> {
    // The provider is named here, since a program that embeds fonds may have installed none.
    #[allow(deprecated, reason = "sqlx links ring, and a second provider makes its TLS panic")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(provider)
        .root_certs(roots())
        .build();
    Agent::config_builder().tls_config(tls).user_agent(concat!("fonds/", env!("CARGO_PKG_VERSION")))
}

/// Those that `SSL_CERT_FILE` and `SSL_CERT_DIR` name, the system's, and the built-in public ones.
fn roots() -> RootCerts {
    let native = load_native_certs();
    for error in &native.errors {
        tracing::warn!("certificate authorities cannot be read: {error}");
    }
    // With either variable set, `load_native_certs` leaves out the system's own.
    let system = openssl_probe::candidate_cert_dirs()
        .flat_map(|folder| load_certs_from_paths(None, Some(folder)).certs);
    let built_in = webpki_root_certs::TLS_SERVER_ROOT_CERTS.iter().cloned();
    let all = native.certs.into_iter().chain(system).chain(built_in);
    all.map(|root| Certificate::from_der(&root).to_owned()).into()
}

/// The error's text, with the remedy for a certificate that nobody trusted has signed.
pub fn explain(error: &ureq::Error) -> String {
    let tls = match error {
        ureq::Error::Rustls(error) => Some(error),
        ureq::Error::Io(error) => error.get_ref().and_then(|cause| cause.downcast_ref()),
        _ => None,
    };
    match tls {
        Some(rustls::Error::InvalidCertificate(rustls::CertificateError::UnknownIssuer)) => {
            "the server's certificate is from an unknown authority: to trust it, name the authority's certificate in SSL_CERT_FILE".to_owned()
        }
        _ => error.to_string(),
    }
}

/// The URL as messages and ids have it: without a password or a fragment. None for a path.
pub fn public_url(text: &str) -> Option<String> {
    let (scheme, rest) = text.split_once("://")?;
    let (rest, scheme) = (rest.split('#').next()?, scheme.to_ascii_lowercase());
    let (authority, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let host = authority.rsplit('@').next()?;
    matches!(scheme.as_str(), "http" | "https").then(|| format!("{scheme}://{host}{path}"))
}

/// ureq sends a URL's user and password as they are written, so those with escapes get their header here.
pub fn get(agent: &Agent, url: &str) -> RequestBuilder<WithoutBody> {
    let credentials = Url::parse(url)
        .map(|url| format!("{}:{}", url.username(), url.password().unwrap_or_default()));
    match credentials.ok().filter(|text| text.contains('%')) {
        Some(text) => {
            let encoded = BASE64_STANDARD.encode(Vec::from_iter(percent_decode_str(&text)));
            agent.get(url).header("authorization", format!("Basic {encoded}"))
        }
        None => agent.get(url),
    }
}

/// The header is in seconds, or a moment.
pub fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get("retry-after")?.to_str().ok()?.trim();
    let until = || {
        let moment = DateTimeParser::new().parse_timestamp(text).ok()?;
        Some(Timestamp::now().duration_until(moment).try_into().unwrap_or_default())
    };
    text.parse().ok().map(Duration::from_secs).or_else(until)
}
