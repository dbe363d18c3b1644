//! The parts of HTTP that all routes share. Nothing here knows the server's state or settings.

pub mod chunks;
pub mod connection;
pub mod cors;
pub mod extensions;
pub mod headers;
pub mod image_host;
pub mod path;
pub mod rejection;
