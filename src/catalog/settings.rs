//! The settings that the catalog's rules depend on.

use std::sync::Arc;

use jiff::Timestamp;

use super::TEST_NAAN;
use crate::formats::Site;

#[derive(Clone)]
pub struct Settings {
    /// The number of the organization under which ARKs are minted.
    pub naan: String,
    /// Whether anonymous callers go without e-mail addresses.
    pub hide_emails: bool,
    /// The only names that the registry may give its administrators. Without any, all will do.
    pub registry_administrators: Vec<String>,
    pub site: Option<Site>,
    pub clock: Arc<dyn Fn() -> Timestamp + Send + Sync>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            naan: TEST_NAAN.to_owned(),
            hide_emails: false,
            registry_administrators: Vec::new(),
            site: None,
            clock: Arc::new(Timestamp::now),
        }
    }
}
