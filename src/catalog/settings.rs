//! The settings that the catalog's rules depend on.

use std::{sync::Arc, thread::available_parallelism, time::Duration};

use jiff::Timestamp;

use super::{model::TEST_NAAN, store::Location};
use crate::formats::Site;

#[derive(Clone)]
pub struct Settings {
    /// The number of the organization under which ARKs are minted.
    pub naan: String,
    /// Whether anonymous callers go without e-mail addresses.
    pub hide_emails: bool,
    /// The only names that the registry may give its administrators. Without any, all will do.
    pub registry_administrators: Vec<String>,
    /// The size of the cache of entities. With 0, nothing is remembered between requests.
    pub cache_bytes: u64,
    /// How many slow reads run at a time, and how many large queries.
    pub slow_lane: u16,
    /// A streaming replica to read from.
    pub replica: Option<Location>,
    /// The name of the installation. Unless it is the default, it is the publisher of what names none.
    pub name: String,
    pub site: Option<Site>,
    /// The author of what the command line writes, and the note on its batches.
    pub author: Option<String>,
    pub note: Option<String>,
    /// None unless visitors may suggest corrections.
    pub suggestions: Option<SuggestionLimits>,
    pub harvests: HarvestLimits,
    /// None unless DOIs can be registered.
    pub datacite: Option<DataCiteAccount>,
    pub clock: Arc<dyn Fn() -> Timestamp + Send + Sync>,
}

#[derive(Clone, Copy)]
pub struct SuggestionLimits {
    pub bytes: usize,
    /// From all visitors together.
    pub per_hour: u64,
    pub open: u64,
}

#[derive(Clone, Copy)]
pub struct HarvestLimits {
    pub allows_private_addresses: bool,
    /// For one run.
    pub time: Duration,
    /// Of all that one run fetches.
    pub bytes: u64,
}

#[derive(Clone)]
pub struct DataCiteAccount {
    /// Of the REST API.
    pub api: Site,
    pub repository: String,
    pub password: String,
    pub prefix: String,
    /// For one request.
    pub timeout: Duration,
}

impl HarvestLimits {
    pub const DEFAULT: Self =
        Self { allows_private_addresses: false, time: Duration::from_secs(3600), bytes: 1 << 30 };
}

impl Settings {
    pub const DEFAULT_NAME: &str = "fonds";
    pub const DEFAULT_CACHE_BYTES: u64 = 80 << 20;

    /// In UTC.
    pub(super) fn today(&self) -> String {
        jiff::tz::Offset::UTC.to_datetime((self.clock)()).date().to_string()
    }

    /// Half of the cores, so that the other half is free for all else.
    pub fn default_slow_lane() -> u16 {
        available_parallelism().map_or(1, |cores| (cores.get() / 2).clamp(1, 4) as u16)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            naan: TEST_NAAN.to_owned(),
            hide_emails: false,
            registry_administrators: Vec::new(),
            cache_bytes: Self::DEFAULT_CACHE_BYTES,
            slow_lane: Self::default_slow_lane(),
            replica: None,
            name: Self::DEFAULT_NAME.to_owned(),
            site: None,
            author: None,
            note: None,
            suggestions: None,
            harvests: HarvestLimits::DEFAULT,
            datacite: None,
            clock: Arc::new(Timestamp::now),
        }
    }
}
