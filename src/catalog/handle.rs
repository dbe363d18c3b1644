//! An open catalog: the database, the settings and the caches that all requests of a process share.

use std::{ops::Deref, sync::Arc};

use jiff::Timestamp;

use super::{
    Result,
    access::{SharedLookups, ViewerCache},
    changes::{Cache, MAX_STALENESS, Notifier},
    model::mint_ark,
    resources::LocalJobs,
    rules::RuleCache,
    settings::Settings,
    store::{Location, PoolLoad, Store},
    validation::Library,
};
use crate::formats::Site;

/// Of the cache, the part that holds pages of keys, counts and facets.
const RESULTS_DIVISOR: u64 = 16;

/// Cloning it is cheap. What can be done with it is in `operations`, `feed`, `transfer` and `maintenance`.
#[derive(Clone)]
pub struct Catalog(Arc<Shared>);

pub struct Shared {
    pub(super) store: Store,
    pub(super) settings: Settings,
    pub(super) profiles: Arc<Library>,
    pub(super) cache: Cache,
    pub(super) viewers: ViewerCache,
    /// On the primary, and on the replica.
    pub(super) lookups: [SharedLookups; 2],
    pub(super) rules: RuleCache,
    pub(super) notifier: Notifier,
    pub(super) jobs: LocalJobs,
}

impl Deref for Catalog {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl Catalog {
    /// Makes the database and migrates its tables, where that is needed.
    pub(super) async fn connect(location: &Location, settings: Settings) -> Result<Self> {
        let result_bytes = settings.cache_bytes / RESULTS_DIVISOR;
        Ok(Self(Arc::new(Shared {
            store: Store::open(location, settings.replica.as_ref(), settings.slow_lane.into())
                .await?,
            cache: Cache::new(settings.cache_bytes - result_bytes),
            viewers: ViewerCache::new(result_bytes),
            lookups: [(); 2].map(|()| SharedLookups::new(Settings::default_slow_lane().into())),
            rules: RuleCache::default(),
            profiles: Arc::new(Library::new(&settings)?),
            settings,
            notifier: Notifier::default(),
            jobs: LocalJobs::default(),
        })))
    }

    /// Returns once all servers would show what this process has written.
    pub async fn close(&self) {
        let seen_at = self.notifier.last_write().map(|moment| moment + MAX_STALENESS);
        self.jobs.delete_all_files();
        self.store.close().await;
        if let Some(moment) = seen_at {
            tokio::time::sleep_until(moment.into()).await;
        }
    }

    /// Returns once this process has no job under way.
    pub async fn finish_jobs(&self) {
        self.jobs.all_ended().await;
    }

    pub async fn ping(&self) -> Result<()> {
        self.store.ping().await
    }

    /// Receives the notifications of other processes' writes, for as long as it is awaited.
    pub async fn listen_for_writes(&self) {
        self.notifier.listen(&self.store, &self.cache).await;
    }

    /// How busy each pool of connections is.
    pub fn load(&self) -> Vec<(&'static str, PoolLoad)> {
        self.store.load()
    }

    /// Where the installation is on the web, if it has been told.
    pub fn site(&self) -> Option<&Site> {
        self.settings.site.as_ref()
    }

    /// Whether visitors may propose corrections.
    pub fn takes_suggestions(&self) -> bool {
        self.settings.suggestions.is_some()
    }

    pub fn slow_lane(&self) -> usize {
        self.settings.slow_lane.into()
    }

    pub fn name(&self) -> &str {
        &self.settings.name
    }

    pub fn mint_pid(&self) -> Result<String> {
        mint_ark(&self.settings.naan)
    }

    pub fn now(&self) -> Timestamp {
        (self.settings.clock)()
    }
}
