//! Keeps requests for URLs that come over the API out of the server's own network.
//!
//! The check is in the resolver. So it holds for every redirect, and for the very addresses that are connected to.

use std::{
    io,
    net::{IpAddr, Ipv4Addr},
};

use ipnet::IpNet;
use ureq::{
    Agent,
    config::{Config, ConfigBuilder},
    http::Uri,
    typestate::AgentScope,
    unversioned::{
        resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver},
        transport::{DefaultConnector, NextTimeout},
    },
};

/// From IANA's registries of special-purpose addresses, with multicast.
const NOT_PUBLIC: &str = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 \
    192.0.2.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 \
    2001::/23 2001:db8::/32 3fff::/20";

fn is_public(address: IpAddr) -> bool {
    let inner = |high: u16, low: u16| {
        is_public(Ipv4Addr::from(u32::from(high) << 16 | u32::from(low)).into())
    };
    if let IpAddr::V6(address) = address {
        match address.segments() {
            // IPv4 in IPv6: mapped, by NAT64, and by 6to4.
            [0, 0, 0, 0, 0, 0xffff, high, low]
            | [0x64, 0xff9b, 0, 0, 0, 0, high, low]
            | [0x2002, high, low, ..] => return inner(high, low),
            [0x2000..0x4000, ..] => {}
            _ => return false,
        }
    }
    NOT_PUBLIC
        .split_whitespace()
        .all(|net| net.parse().is_ok_and(|net: IpNet| !net.contains(&address)))
}

#[derive(Debug)]
struct PublicResolver;

impl Resolver for PublicResolver {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let all = DefaultResolver::default().resolve(uri, config, timeout)?;
        match all.iter().all(|address| is_public(address.ip())) {
            true => Ok(all),
            false => Err(io::Error::other(format!(
                "{} is no public address: start the server with --harvest-private-addresses, or use `fonds harvest run`",
                uri.host().unwrap_or_default()
            )).into()),
        }
    }
}

/// It uses no proxy, since that would resolve the names itself.
pub fn public_agent(config: ConfigBuilder<AgentScope>) -> Agent {
    Agent::with_parts(config.proxy(None).build(), DefaultConnector::new(), PublicResolver)
}

#[cfg(test)]
mod tests {
    use super::is_public;

    #[test]
    fn only_addresses_of_the_internet_are_public() {
        let public = "1.1.1.1 9.255.255.255 11.0.0.0 100.128.0.1 172.15.255.255 172.32.0.0 223.255.255.255 2606:4700::1 \
            ::ffff:1.1.1.1 64:ff9b::101:101 2002:101:101::";
        let other = "0.0.0.0 10.0.0.1 100.64.0.1 127.0.0.1 127.9.9.9 169.254.1.1 172.16.0.1 172.31.255.255 192.168.1.1 \
            198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 ::127.0.0.1 ::ffff:127.0.0.1 ::ffff:10.0.0.1 64:ff9b::a00:1 \
            64:ff9b:1::1 2002:7f00:1:: 2001::1 fc00::1 fd00::1 fe80::1 fec0::1 ff02::1";
        for (all, expected) in [(public, true), (other, false)] {
            for address in all.split_whitespace() {
                assert_eq!(is_public(address.parse().unwrap()), expected, "{address}");
            }
        }
    }
}
