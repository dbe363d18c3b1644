//! Every rule of the domain, and the only code that touches the database.
//!
//! Nothing is read but through a [`View`], which knows the caller, and nothing is written but
//! through one `Write`, which is one transaction.

mod caller;
mod completeness;
mod entity;
mod error;
mod export;
mod feed;
mod hierarchy;
mod history;
mod identifiers;
mod import;
mod read;
mod render;
mod resolve;
mod rollup;
mod settings;
mod store;
mod terms;
mod tokens;
mod viewer;
mod write;

use std::sync::Arc;

pub use caller::{Caller, Role};
pub use entity::{Entity, Key};
pub use error::{Error, Result};
pub use feed::{Action, Change, ChangeFilter, Changes};
pub use history::{Version, VersionPage, VersionWindow};
pub use identifiers::TEST_NAAN;
pub use import::{Counts, ImportOptions, Imported, Progress};
use jiff::Timestamp;
pub use read::{
    Condition, DEFAULT_PAGE_SIZE, Hit, Listing, Order, OrderField, Page, Reader, Relation, Window,
};
pub use rollup::{Facet, RolledUp, RollupQuery, Source, Tally};
pub use settings::Settings;
pub use store::Location;
use store::{Store, sql};
pub use tokens::Token;
pub use viewer::View;
pub use write::{Edit, MemberEdit, NewMember, Target, Withdrawal};

#[derive(Clone)]
pub struct Catalog {
    store: Arc<Store>,
    settings: Arc<Settings>,
    bell: Arc<feed::Bell>,
}

impl Catalog {
    /// Makes and migrates the database where that is needed.
    pub async fn open(location: &Location, settings: Settings) -> Result<Self> {
        Ok(Self {
            store: Arc::new(Store::open(location).await?),
            settings: Arc::new(settings),
            bell: Arc::default(),
        })
    }

    pub async fn close(&self) -> Result<()> {
        self.store.close().await
    }

    pub async fn ping(&self) -> Result<()> {
        self.store.db().rows(sql!("SELECT 1 FROM counter")).await.map(drop)
    }

    /// How many SQL statements have run since it was opened.
    pub fn statement_count(&self) -> u64 {
        self.store.statement_count()
    }

    fn now(&self) -> Timestamp {
        (self.settings.clock)()
    }

    /// In UTC.
    fn today(&self) -> String {
        self.now().strftime("%Y-%m-%d").to_string()
    }
}
