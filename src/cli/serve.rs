//! `fonds serve`

use std::io;

use tokio::net::TcpListener;

use super::{
    Database, Outcome,
    log::{self, LogFormat},
    terminal::print,
    with_catalog,
};
use crate::{
    catalog::{self, Location, Scratch, SuggestionLimits, TEST_NAAN},
    demo,
    server::{Server, Settings},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fonds serve --demo
  fonds serve --listen 0.0.0.0:8080 --public-url https://archive.example.org
  fonds serve --database postgres://fonds@localhost/fonds")]
pub struct Serve {
    /// The address and port to listen on
    #[arg(long, env = "FONDS_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    listen: String,
    /// Serve an invented archive from a throwaway database, and print an admin token
    #[arg(long, env = "FONDS_DEMO", value_parser = clap::builder::BoolishValueParser::new())]
    demo: bool,
    /// Keep e-mail addresses from anonymous callers
    #[arg(long, env = "FONDS_HIDE_EMAILS", value_parser = clap::builder::BoolishValueParser::new())]
    hide_emails: bool,
    /// Let visitors propose corrections to what is public, without a token
    #[arg(long, env = "FONDS_SUGGESTIONS", value_parser = clap::builder::BoolishValueParser::new())]
    suggestions: bool,
    /// The most that a suggestion may have, in its title and its new values
    #[arg(long, env = "FONDS_MAX_SUGGESTION_BYTES", value_name = "BYTES", default_value_t = 8192)]
    max_suggestion_bytes: usize,
    /// How many suggestions may wait for review
    #[arg(long, env = "FONDS_MAX_SUGGESTIONS", value_name = "N", default_value_t = 500)]
    max_suggestions: u64,
    /// How many suggestions all visitors together may make in an hour
    #[arg(long, env = "FONDS_SUGGESTION_RATE", value_name = "N", default_value_t = 60)]
    suggestion_rate: u64,
    /// Let harvests fetch from loopback, private and link-local addresses, and through a proxy
    #[arg(long, env = "FONDS_HARVEST_PRIVATE_ADDRESSES", value_parser = clap::builder::BoolishValueParser::new())]
    harvest_private_addresses: bool,
    #[command(flatten)]
    harvests: super::harvest::Limits,
    #[command(flatten)]
    datacite: super::datacite::Account,
    /// How much memory the cache of entities may take; 0 turns it off
    #[arg(long, env = "FONDS_CACHE_BYTES", value_name = "BYTES", default_value_t = catalog::Settings::DEFAULT_CACHE_BYTES)]
    cache_bytes: u64,
    /// How many slow reads run at a time, and how many large queries; the default is half of the cores, up to 4
    #[arg(long, env = "FONDS_SLOW_LANE", value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    slow_lane: Option<u16>,
    /// A streaming replica of the PostgreSQL database, to read from while it is up to date
    #[arg(
        long,
        env = "FONDS_REPLICA",
        hide_env_values = true,
        value_name = "URL",
        conflicts_with = "demo"
    )]
    replica: Option<Location>,
    /// The default is text on a terminal, and else one JSON object a line
    #[arg(long, env = "FONDS_LOG_FORMAT", value_name = "FORMAT")]
    log_format: Option<LogFormat>,
    #[command(flatten)]
    settings: Settings,
}

impl Serve {
    pub async fn run(self, mut database: Database) -> Outcome {
        let _log = log::for_server(self.log_format);
        raise_open_files();
        let explain = |error| {
            io::Error::other(format!(
                "cannot listen on {}: {error}; choose another address with --listen",
                self.listen
            ))
        };
        let listener = TcpListener::bind(&self.listen).await.map_err(explain)?;
        let scratch = self.demo.then(Scratch::temporary).transpose()?;
        if let Some(folder) = &scratch {
            database.location = Location::File(folder.path().join("demo.db"));
        }
        database.settings = catalog::Settings {
            hide_emails: self.hide_emails,
            cache_bytes: self.cache_bytes,
            slow_lane: self.slow_lane.unwrap_or(database.settings.slow_lane),
            replica: self.replica,
            datacite: self.datacite.settle(database.settings.site.as_ref())?,
            harvests: self.harvests.with(self.harvest_private_addresses),
            suggestions: self.suggestions.then_some(SuggestionLimits {
                bytes: self.max_suggestion_bytes,
                per_hour: self.suggestion_rate,
                open: self.max_suggestions,
            }),
            ..database.settings
        };
        if database.settings.naan == TEST_NAAN {
            tracing::warn!(
                "ARKs are minted under {TEST_NAAN}, the NAAN for tests, and are not fit to cite: set --naan"
            );
        }
        let location = database.location.clone();
        let stop = stop_signal()?;

        with_catalog(database, async |catalog| {
            let server = Server::new(catalog.clone(), self.settings)?;
            let address = listener.local_addr()?;
            let (data, desk) = match &scratch {
                Some(folder) => {
                    let token = demo::fill(catalog, folder.path()).await?;
                    let admin = catalog::authenticate(catalog, &token).await?;
                    let link = catalog::create_link(catalog, &admin).await?;
                    let data = format!("Admin token: {token}\nThe demo's data is gone when it stops.");
                    (data, format!("/desk/sign-in?link={link}"))
                }
                None => (format!("Database: {location}"), "/desk".to_owned()),
            };
            // Scripts may count the lines, so a new one goes last.
            let greeting = format!(
                "Pages: http://{address}/\nGraphiQL: http://{address}/graphiql\nGraphQL: http://{address}/graphql\n{data}\nDesk: http://{address}{desk}"
            );
            print(greeting)?;
            tokio::select! {
                () = server.serve(listener, stop) => {}
                () = catalog.listen_for_writes() => {}
                () = catalog::run_due_harvests(catalog) => {}
                () = catalog::send_dois(catalog) => {}
            }
            Ok(())
        })
        .await
    }
}

/// Each connection takes a file, and the usual soft limit is 1,024.
fn raise_open_files() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        // macOS reports an unlimited hard limit, but refuses a soft limit above this.
        const PORTABLE: u64 = 10_240;
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let current = current.map(|current| current.max(maximum.unwrap_or(PORTABLE)));
        if let Err(error) = setrlimit(Resource::Nofile, Rlimit { current, maximum }) {
            tracing::warn!(%error, "the limit on open files cannot be raised");
        }
    }
}

/// Installs the signal handlers at once, so that a signal during start-up is not missed.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}
