//! Which other sites' pages may call the server. A token is never sent by the browser itself, so
//! such a page gets no more than any anonymous caller.

use std::{str::FromStr, time::Duration};

use axum::http::{HeaderValue, Method, Uri, header};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use super::headers::REQUEST_ID;

const PREFLIGHT_LIFE: Duration = Duration::from_secs(2 * 3600);

#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    Any,
    None,
    One(HeaderValue),
}

impl FromStr for Origin {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().trim_end_matches('/').to_ascii_lowercase();
        let is_origin = |uri: Uri| {
            uri.scheme().is_some() && uri.path_and_query().is_none_or(|rest| rest == "/")
        };
        match text.as_str() {
            "*" => Some(Self::Any),
            "" | "none" => Some(Self::None),
            _ if text.contains('*') || !text.parse().is_ok_and(is_origin) => None,
            _ => text.parse().ok().map(Self::One),
        }
        .ok_or("give a scheme and a host, such as https://example.org, or `*` or `none`")
    }
}

pub fn layer(origins: &[Origin]) -> CorsLayer {
    let named = origins.iter().filter_map(|origin| match origin {
        Origin::One(origin) => Some(origin.clone()),
        _ => None,
    });
    let allowed =
        if origins.contains(&Origin::Any) { AllowOrigin::any() } else { AllowOrigin::list(named) };
    CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods([Method::GET, Method::POST, Method::PUT, Method::DELETE])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([header::ETAG, header::RETRY_AFTER, REQUEST_ID])
        .max_age(PREFLIGHT_LIFE)
}
