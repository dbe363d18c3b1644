//! Every rule of the domain, and the only code that touches the database.
//!
//! Nothing is read but through a [`View`], which knows the caller, and nothing is written but
//! through one `Write`, which is one transaction.

mod backup;
mod cache;
mod caller;
mod check;
mod completeness;
mod coverage;
mod deadline;
mod describe;
mod emails;
mod entity;
mod error;
mod export;
mod features;
mod feed;
mod footprint;
mod harvest;
mod hierarchy;
mod history;
mod holdings;
mod identifiers;
mod import;
mod memory;
mod news;
mod profiles;
mod public_catalog;
mod read;
mod record_counts;
mod render;
mod resolve;
mod restriction;
mod rights;
mod rollup;
mod rules;
mod scratch;
mod search;
mod settings;
mod store;
mod terms;
mod tokens;
mod validation;
mod viewer;
mod write;

use std::sync::Arc;

pub use backup::{Backup, is_backup};
pub use caller::{Caller, Grants, Role};
pub use coverage::Coverage;
pub use deadline::{
    TimeLimits, check_deadline, restart_deadline, wait_in_line, with_same_deadline,
};
pub use entity::{Entity, Key};
pub use error::{Error, Result};
pub use features::{FEATURES, Features};
pub use feed::{Action, Change, ChangeFilter, Changes};
pub use harvest::{Harvest, Harvested};
pub use history::{Version, VersionPage, VersionWindow};
pub use holdings::{Holdings, Share};
pub use identifiers::TEST_NAAN;
pub use import::{Counts, ImportOptions, Imported, Progress};
use jiff::Timestamp;
pub use memory::{Account, Charge, MemoryBudget};
pub use profiles::Library;
pub use read::{
    Condition, DEFAULT_PAGE_SIZE, Hit, Listing, Member, MemberCondition, Order, OrderField, Page,
    Reader, Relation, Walk, Window, living_collection,
};
pub use rights::Rights;
pub use rollup::{Facet, RolledUp, RollupQuery, Source, Tally};
pub use rules::{Matcher, Preview};
pub use scratch::Scratch;
pub use search::{FacetField, SearchFacet, SearchText, Snippet};
pub use settings::Settings;
use store::Store;
pub use store::{Location, PoolLoad};
pub use tokens::Token;
pub use validation::Validation;
pub use viewer::{View, Viewer};
pub use write::{Edit, Freezing, MemberEdit, NewMember, Target, Withdrawal};

use crate::formats::Site;

#[derive(Clone)]
pub struct Catalog {
    store: Arc<Store>,
    settings: Arc<Settings>,
    profiles: Arc<profiles::Library>,
    cache: Arc<cache::Cache>,
    bell: Arc<news::Bell>,
}

impl Catalog {
    /// Makes and migrates the database where that is needed.
    pub async fn open(location: &Location, settings: Settings) -> Result<Self> {
        Scratch::remove_abandoned();
        let catalog = Self {
            store: Arc::new(
                Store::open(location, settings.replica.as_ref(), settings.slow_lane.into()).await?,
            ),
            cache: Arc::new(cache::Cache::new(settings.cache_bytes)),
            profiles: Arc::new(profiles::Library::new(&settings)?),
            settings: Arc::new(settings),
            bell: Arc::default(),
        };
        // A database that takes no writes must still open.
        if let Err(error) = Box::pin(catalog.finish_erasures()).await {
            tracing::warn!(
                error = error.full_text(),
                "what earlier releases left of erased contacts was not removed"
            );
        }
        Ok(catalog)
    }

    /// Returns once all servers would show what this process has written.
    pub async fn close(&self) {
        let seen_at = self.bell.last_write().map(|moment| moment + cache::LEASE);
        self.store.close().await;
        if let Some(moment) = seen_at {
            tokio::time::sleep_until(moment.into()).await;
        }
    }

    pub async fn ping(&self) -> Result<()> {
        self.store.ping().await
    }

    /// Of the pools for reading and for writing.
    pub fn load(&self) -> Vec<(&'static str, PoolLoad)> {
        self.store.load()
    }

    /// Where the installation is on the web, if it has been told.
    pub fn site(&self) -> Option<&Site> {
        self.settings.site.as_ref()
    }

    pub fn slow_lane(&self) -> usize {
        self.settings.slow_lane.into()
    }

    pub fn name(&self) -> &str {
        &self.settings.name
    }

    pub fn mint_pid(&self) -> Result<String> {
        identifiers::mint_ark(&self.settings.naan)
    }

    pub fn now(&self) -> Timestamp {
        (self.settings.clock)()
    }

    /// In UTC.
    fn today(&self) -> String {
        jiff::tz::Offset::UTC.to_datetime(self.now()).date().to_string()
    }
}
