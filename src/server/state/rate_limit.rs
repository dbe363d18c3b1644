//! How many requests one token, or one address without a token, may make.

use std::{
    net::{IpAddr, Ipv6Addr, SocketAddr},
    num::NonZeroU32,
    sync::atomic::{AtomicU64, Ordering},
};

use axum::{
    extract::ConnectInfo,
    http::{StatusCode, header, request::Parts},
};
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter, clock::Clock};
use ipnet::IpNet;

use crate::{
    catalog::{Caller, Error},
    server::http::rejection::Rejection,
};

/// Every so many requests, the callers whose quota is full again are forgotten.
const SWEEP_EVERY: u64 = 10_000;

#[derive(Clone, Debug, clap::Args)]
pub struct RateSettings {
    /// The most operations a minute for one token, or one address without a token; 0 for no limit
    #[arg(long, env = "FONDS_RATE_LIMIT", value_name = "N", default_value_t = 1200)]
    rate_limit: u32,
    /// The addresses and networks without a rate limit, with commas, or `none`
    #[arg(long, env = "FONDS_RATE_LIMIT_EXEMPT", value_name = "NETWORKS", value_parser = networks, default_value = "127.0.0.0/8,::1")]
    rate_limit_exempt: Networks,
    /// The addresses and networks of the proxies whose X-Forwarded-For is believed, with commas
    #[arg(long, env = "FONDS_TRUSTED_PROXIES", value_name = "NETWORKS", value_parser = networks, default_value = "none")]
    trusted_proxies: Networks,
}

#[derive(Clone, Debug)]
struct Networks(Vec<IpNet>);

impl Networks {
    fn contains(&self, address: IpAddr) -> bool {
        self.0.iter().any(|network| network.contains(&address))
    }
}

fn networks(text: &str) -> Result<Networks, String> {
    let network = |text: &str| {
        let parsed = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        parsed
            .map_err(|_| format!("`{text}` is no address or network: give one such as 10.0.0.0/8"))
    };
    let all = text.split(',').map(str::trim).filter(|text| !["", "none"].contains(text));
    all.map(network).collect::<Result<_, _>>().map(Networks)
}

impl RateSettings {
    /// The nearest hop that is not a trusted proxy. Earlier entries of `X-Forwarded-For` could be
    /// forged by the client.
    pub fn client_address(&self, request: &Parts) -> Option<IpAddr> {
        let mut address = request.extensions.get::<ConnectInfo<SocketAddr>>()?.ip().to_canonical();
        let lines = request.headers.get_all("x-forwarded-for").iter().rev();
        let mut hops = lines.flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b','));
        while self.trusted_proxies.contains(address)
            && let Some(hop) = hops.next()
        {
            let hop = str::from_utf8(hop).unwrap_or_default().trim();
            let parsed =
                hop.parse().or_else(|_| hop.parse::<SocketAddr>().map(|socket| socket.ip()));
            // All hops without a valid address count as one client, and not as the proxy.
            address = parsed.unwrap_or(Ipv6Addr::UNSPECIFIED.into()).to_canonical();
        }
        Some(address)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum RateKey {
    Token(String),
    Address(IpAddr),
}

pub struct RateLimit {
    limiter: Option<(DefaultKeyedRateLimiter<RateKey>, NonZeroU32)>,
    exempt: Networks,
    requests: AtomicU64,
}

impl RateLimit {
    pub fn new(settings: &RateSettings) -> Self {
        let limiter = NonZeroU32::new(settings.rate_limit)
            .map(|rate| (RateLimiter::keyed(Quota::per_minute(rate)), rate));
        Self { limiter, exempt: settings.rate_limit_exempt.clone(), requests: AtomicU64::new(0) }
    }

    pub fn charge(
        &self,
        address: Option<IpAddr>,
        caller: &Caller,
        operations: usize,
    ) -> Result<(), Rejection> {
        let operations = NonZeroU32::new(operations.try_into().unwrap_or(u32::MAX));
        let address = address.filter(|address| !self.exempt.contains(*address));
        let (Some((limiter, rate)), Some(address), Some(operations)) =
            (&self.limiter, address, operations)
        else {
            return Ok(());
        };
        if self.requests.fetch_add(1, Ordering::Relaxed).is_multiple_of(SWEEP_EVERY) {
            limiter.retain_recent();
        }
        let key = match (caller.name(), address) {
            (Some(name), _) => RateKey::Token(name.to_owned()),
            // One household has a whole /64.
            (None, IpAddr::V6(address)) => {
                RateKey::Address(Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into())
            }
            (None, address) => RateKey::Address(address),
        };
        let Ok(Err(until)) = limiter.check_key_n(&key, operations.min(*rate)) else {
            return Ok(());
        };
        let seconds = until.wait_time_from(limiter.clock().now()).as_secs() + 1;
        let error = Error::LimitExceeded(format!(
            "this is more than {rate} operations a minute: try again in {seconds} s, or raise --rate-limit"
        ));
        Err(Rejection::new(StatusCode::TOO_MANY_REQUESTS, error)
            .with(header::RETRY_AFTER, seconds.into()))
    }
}
