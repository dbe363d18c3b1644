//! What the middleware and the handlers tell each other through a request or a response.

use std::net::IpAddr;

/// Where a request comes from. None if a program that embeds fonds does not say.
#[derive(Clone, Copy)]
pub struct ClientAddress(pub Option<IpAddr>);

/// The names of the operations that a response answers, for the log.
#[derive(Clone)]
pub struct OperationNames(pub String);
