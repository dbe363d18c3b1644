//! The command line, which acts as an admin. Results go to standard output, and the rest to
//! standard error. The exit status is 0, 1 for refused input, or 2 for wrong usage.

mod backup;
mod check;
mod completions;
mod datacite;
mod download;
mod export;
mod files;
mod harvest;
mod import;
mod log;
mod profile;
mod query;
mod restore;
mod serve;
mod terminal;
mod token;
mod undo;
mod validate;

use std::{io, process::ExitCode};

use clap::{
    Parser, Subcommand,
    builder::{PossibleValue, PossibleValuesParser, TypedValueParser},
};
use fonds_entity::text::clean;
use terminal::{note, print};

use crate::{
    catalog::{self, Catalog, Location, Settings, TEST_NAAN},
    formats::{ExportFormat, Format, Site},
    graphql,
};

/// Deeply nested queries need more than the default.
const STACK_BYTES: usize = 16 * 1024 * 1024;

/// A GraphQL gateway for research metadata
#[derive(Parser)]
#[command(name = "fonds", version, next_help_heading = "Global options")]
#[command(after_help = "Examples:
  fonds serve --demo
  fonds import project.json
  fonds import --help")]
struct Cli {
    /// The path of a SQLite file, or a postgres:// URL
    #[arg(
        long,
        global = true,
        env = "FONDS_DATABASE",
        hide_env_values = true,
        value_name = "PATH|URL",
        default_value = "fonds.db"
    )]
    database: Location,
    /// The number under which ARKs are minted; the default is the one for tests
    #[arg(long, global = true, env = "FONDS_NAAN", value_name = "NAAN", default_value = TEST_NAAN, value_parser = parse_naan)]
    naan: String,
    /// Where the server is on the web, for links to it [default: the host that a request names]
    #[arg(long, global = true, env = "FONDS_PUBLIC_URL", value_name = "URL")]
    public_url: Option<Site>,
    /// The name of this installation, for its pages and as the publisher of what names none
    #[arg(long, global = true, env = "FONDS_SITE_NAME", value_name = "NAME", default_value = "fonds", value_parser = |name: &str| clean(name).ok_or("give a name"))]
    site_name: String,
    /// The only names that the registry may give its administrators, with semicolons [default: any]
    #[arg(
        long,
        global = true,
        env = "FONDS_REGISTRY_ADMINISTRATORS",
        value_name = "NAMES",
        value_delimiter = ';'
    )]
    registry_administrators: Vec<String>,
    /// Who makes the command's changes, for history [default: command line]
    #[arg(long, global = true, env = "FONDS_AUTHOR", value_name = "NAME", value_parser = |name: &str| clean(name).ok_or("give a name"))]
    author: Option<String>,
    /// Why, as a note on the command's batch or as the title of its proposal
    #[arg(long, global = true, value_name = "TEXT", value_parser = |note: &str| clean(note).ok_or("give a text"))]
    note: Option<String>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the pages, GraphQL and the other APIs
    Serve(Box<serve::Serve>),
    /// Import files or folders, all or nothing
    Import(import::Import),
    /// Take back an import or any other batch of changes
    Undo(undo::Undo),
    /// Add, run, list and remove harvests, which keep other catalogs imported
    #[command(subcommand)]
    Harvest(harvest::HarvestCommand),
    /// Export a project or a part of it, or everything
    Export(export::Export),
    /// Check files against a profile, and change nothing
    Validate(validate::Validate),
    /// Run a GraphQL query or mutation as an admin
    Query(query::Query),
    /// Copy the whole catalog into one file, even while it is served
    Backup(backup::Backup),
    /// Fill an empty database from a backup
    Restore(restore::Restore),
    /// Compare roll-ups, counts, rule memberships and the search index with the entities
    Check(check::Check),
    /// Create, list and revoke API tokens
    #[command(subcommand)]
    Token(token::TokenCommand),
    /// Add, list, assign and delete profiles
    #[command(subcommand)]
    Profile(profile::ProfileCommand),
    /// Print completions for a shell
    Completions(completions::Completions),
    /// Print the GraphQL schema
    #[command(after_help = "Examples:
  fonds schema > schema.graphql")]
    Schema {
        /// As a subgraph of Apollo Federation 2
        #[arg(long)]
        federation: bool,
    },
}

enum Failure {
    Catalog(catalog::Error),
    Io(io::Error),
    Usage(String),
    /// The command has already printed the reason.
    Refused,
}

type Outcome = Result<(), Failure>;

impl From<catalog::Error> for Failure {
    fn from(error: catalog::Error) -> Self {
        Self::Catalog(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// Runs the `fonds` command with the arguments of this process.
pub fn run() -> ExitCode {
    let cli = Cli::parse();
    if !matches!(cli.command, Command::Serve(_)) {
        log::for_command();
    }
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .thread_stack_size(STACK_BYTES)
        .build();
    let outcome =
        runtime.map_err(Failure::Io).and_then(|runtime| runtime.block_on(Box::pin(cli.run())));
    match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        // The reader has closed the pipe, as `head` does, which is no failure.
        Err(Failure::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Usage(message)) => {
            note(format_args!("error: {message}"));
            return ExitCode::from(2);
        }
        Err(Failure::Catalog(error)) => {
            note(format_args!("error[{}]: {}", error.code(), error.full_text()))
        }
        Err(Failure::Io(error)) => note(format_args!("error: {error}")),
        Err(Failure::Refused) => {}
    }
    ExitCode::FAILURE
}

impl Cli {
    async fn run(self) -> Outcome {
        let mut database = Database {
            location: self.database,
            settings: Settings {
                naan: self.naan,
                site: self.public_url,
                name: self.site_name,
                author: self.author,
                note: self.note,
                registry_administrators: self
                    .registry_administrators
                    .iter()
                    .filter_map(|name| clean(name))
                    .collect(),
                ..Settings::default()
            },
        };
        match self.command {
            Command::Serve(serve) => serve.run(database).await,
            Command::Import(import) => import.run(database).await,
            Command::Export(export) => {
                with_catalog(database, async |catalog| export.run(catalog).await).await
            }
            Command::Undo(undo) => {
                with_catalog(database, async |catalog| undo.run(catalog).await).await
            }
            Command::Harvest(harvest) => harvest.run(database).await,
            Command::Validate(validate) => validate.run(database).await,
            Command::Backup(backup) => backup.run(database).await,
            Command::Restore(restore) => restore.run(database).await,
            Command::Check(check) => check.run(database).await,
            Command::Profile(profile) => {
                with_catalog(database, async |catalog| profile.run(catalog).await).await
            }
            Command::Query(query) => {
                database.settings.datacite =
                    query.datacite.clone().settle(database.settings.site.as_ref())?;
                with_catalog(database, async |catalog| query.run(catalog).await).await
            }
            Command::Token(token) => {
                with_catalog(database, async |catalog| token.run(catalog).await).await
            }
            Command::Completions(completions) => completions.run(),
            Command::Schema { federation: true } => Ok(print(graphql::subgraph_sdl().trim_end())?),
            Command::Schema { federation: false } => Ok(print(graphql::sdl().trim_end())?),
        }
    }
}

/// A catalog that has not been opened yet.
#[derive(Clone)]
struct Database {
    location: Location,
    settings: Settings,
}

fn parse_naan(text: &str) -> Result<String, &'static str> {
    let is_naan = (5..=16).contains(&text.len())
        && text.bytes().all(|b| b.is_ascii_digit() || b.is_ascii_lowercase());
    is_naan
        .then(|| text.to_owned())
        .ok_or("give the five digits that the ARK Alliance has assigned to you")
}

async fn with_catalog<T>(
    database: Database,
    work: impl AsyncFnOnce(&Catalog) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let catalog = catalog::open(&database.location, database.settings).await?;
    let outcome = work(&catalog).await;
    catalog.close().await;
    outcome
}

fn format_parser() -> impl TypedValueParser<Value = &'static dyn Format> {
    let (csv, workbook) = (ExportFormat::CSV, ExportFormat::Workbook.name());
    let names = <dyn Format>::readable().map(|format| {
        PossibleValue::new(format.name()).aliases((format.name() == csv.name()).then_some(workbook))
    });
    PossibleValuesParser::new(names).try_map(move |name| {
        let format = <dyn Format>::readable()
            .find(|one| one.name() == name)
            .or((name == workbook).then_some(csv));
        format.ok_or("there is no such format")
    })
}
