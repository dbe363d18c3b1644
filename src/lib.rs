//! A GraphQL gateway for research metadata.
//!
//! fonds is meant to be used as a program. This library has its command line, [`run`], and a way
//! to serve it from within another program, [`Service`].

#![recursion_limit = "256"]

mod blocking;
mod catalog;
mod cli;
mod demo;
mod formats;
mod graphql;
mod http_client;
mod profiles;
mod server;

use std::{io, sync::Arc, time::SystemTime};

pub use cli::run;

/// fonds on one database, with the default settings.
pub struct Service {
    catalog: catalog::Catalog,
    router: axum::Router,
}

impl Service {
    /// Opens the path of a SQLite file or a `postgres://` URL, and migrates it where that is needed.
    pub async fn open(database: &str) -> io::Result<Self> {
        Self::open_with_clock(database, SystemTime::now).await
    }

    /// The same, with the clock by which embargoes end and tokens expire.
    pub async fn open_with_clock(
        database: &str,
        clock: impl Fn() -> SystemTime + Send + Sync + 'static,
    ) -> io::Result<Self> {
        let location = database.parse().map_err(io::Error::other)?;
        let settings = catalog::Settings {
            clock: Arc::new(move || clock().try_into().unwrap_or_default()),
            ..Default::default()
        };
        let catalog = catalog::open(&location, settings)
            .await
            .map_err(|error| io::Error::other(error.full_text()))?;
        let settings = server::Settings::defaults().map_err(io::Error::other)?;
        Ok(Self { router: server::Server::new(catalog.clone(), settings)?.router, catalog })
    }

    /// All routes of `fonds serve`. The rate limit needs axum's `ConnectInfo<SocketAddr>`.
    pub fn router(&self) -> axum::Router {
        self.router.clone()
    }

    /// How many SQL statements it has run.
    pub fn statement_count(&self) -> u64 {
        self.catalog.load().iter().map(|(_, pool)| pool.statements).sum()
    }
}
