//! The settings that the catalog's rules depend on.

use std::sync::Arc;

use jiff::Timestamp;

use super::{Location, TEST_NAAN};
use crate::formats::Site;

#[derive(Clone)]
pub struct Settings {
    /// The number of the organization under which ARKs are minted.
    pub naan: String,
    /// Whether anonymous callers go without e-mail addresses.
    pub hide_emails: bool,
    /// The only names that the registry may give its administrators. Without any, all will do.
    pub registry_administrators: Vec<String>,
    /// Of the cache of entities. With 0, nothing is remembered between requests.
    pub cache_bytes: u64,
    /// A streaming replica to read from.
    pub replica: Option<Location>,
    /// The name of the installation, and the publisher of what names none.
    pub name: String,
    pub site: Option<Site>,
    pub clock: Arc<dyn Fn() -> Timestamp + Send + Sync>,
}

impl Settings {
    pub const DEFAULT_CACHE_BYTES: u64 = 64 << 20;
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            naan: TEST_NAAN.to_owned(),
            hide_emails: false,
            registry_administrators: Vec::new(),
            cache_bytes: Self::DEFAULT_CACHE_BYTES,
            replica: None,
            name: "fonds".to_owned(),
            site: None,
            clock: Arc::new(Timestamp::now),
        }
    }
}
