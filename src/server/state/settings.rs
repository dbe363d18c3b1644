//! The server's settings. Each is a flag and a `FONDS_*` variable.

use std::{path::PathBuf, time::Duration};

use clap::{Args, FromArgMatches};

use super::rate_limit::RateSettings;
use crate::{
    catalog::{TimeLimits, UploadLimits},
    formats::Input,
    graphql::Limits,
    server::{
        http::{cors::Origin, image_host::ImageHost},
        oidc::OidcSettings,
    },
};

const MAX_SECONDS: f64 = 365.0 * 24.0 * 3600.0;
const MEMORY_BUDGET: usize = 768 << 20;

#[derive(Clone, Debug, Args)]
pub struct Settings {
    /// A node_modules folder with graphiql, react and react-dom, in place of the CDN
    #[arg(long, env = "FONDS_GRAPHIQL_ASSETS", value_name = "DIR")]
    pub graphiql_assets: Option<PathBuf>,
    /// The origins whose pages may call the server, with commas; `*` for all, `none` for none
    #[arg(
        long,
        env = "FONDS_CORS_ORIGINS",
        value_name = "ORIGINS",
        value_delimiter = ',',
        default_value = "*"
    )]
    pub cors_origins: Vec<Origin>,
    /// The hosts from which a record's page may show its image, with commas
    #[arg(long, env = "FONDS_IMAGE_HOSTS", value_name = "HOSTS", value_delimiter = ',')]
    pub image_hosts: Vec<ImageHost>,
    /// The address at which harvesters can reach whoever runs the server
    #[arg(long, env = "FONDS_ADMIN_EMAIL", value_name = "ADDRESS", default_value = "nobody@example.invalid", value_parser = email)]
    pub admin_email: String,
    /// How much text of persisted queries to keep
    #[arg(long, env = "FONDS_PERSISTED_QUERY_BYTES", value_name = "BYTES", default_value_t = 16 << 20)]
    pub persisted_query_bytes: u64,
    /// How much memory the responses to anonymous queries may take; 0 turns that cache off
    #[arg(long, env = "FONDS_RESPONSE_CACHE_BYTES", value_name = "BYTES", default_value_t = 64 << 20)]
    pub response_cache_bytes: u64,
    /// How long a sign-in at the desk lasts
    #[arg(long, env = "FONDS_SESSION_LIFETIME", value_name = "SECONDS", value_parser = seconds, default_value = "36000")]
    pub session_lifetime: Duration,
    #[command(flatten)]
    pub oidc: OidcSettings,
    #[command(flatten)]
    pub limits: Limits,
    /// The largest request body
    #[arg(long, env = "FONDS_MAX_BODY_BYTES", value_name = "BYTES", default_value_t = 16 << 20)]
    pub max_body_bytes: usize,
    /// The most that the files of one request may have together
    #[arg(long, env = "FONDS_MAX_UPLOAD_BYTES", value_name = "BYTES", default_value_t = 1 << 30)]
    pub max_upload_bytes: u64,
    #[command(flatten)]
    pub files: FileLimits,
    /// The most memory that all requests together may hold; the default is 768 MiB, and rises with the limits on sizes
    #[arg(long, env = "FONDS_MEMORY_BUDGET", value_name = "BYTES")]
    pub memory_budget: Option<usize>,
    /// The most operations in a batch
    #[arg(long, env = "FONDS_MAX_BATCH", value_name = "N", default_value_t = 20)]
    pub max_batch: usize,
    /// The most operations that one WebSocket may run at a time
    #[arg(long, env = "FONDS_MAX_SOCKET_OPERATIONS", value_name = "N", default_value_t = 100)]
    pub max_socket_operations: usize,
    /// How long a request may take
    #[arg(long, env = "FONDS_REQUEST_TIMEOUT", value_name = "SECONDS", value_parser = seconds, default_value = "30")]
    pub request_timeout: Duration,
    /// How long a mutation may take that reaches many entities, such as publish, and how long an upload
    #[arg(long, env = "FONDS_FAN_OUT_TIMEOUT", value_name = "SECONDS", value_parser = seconds, default_value = "600")]
    pub fan_out_timeout: Duration,
    /// How long a connection may go without sending the head of a request
    #[arg(long, env = "FONDS_IDLE_TIMEOUT", value_name = "SECONDS", value_parser = seconds, default_value = "75")]
    pub idle_timeout: Duration,
    /// How long a client may go without reading any of its answer
    #[arg(long, env = "FONDS_SEND_TIMEOUT", value_name = "SECONDS", value_parser = seconds, default_value = "30")]
    pub send_timeout: Duration,
    /// How long a subscriber may leave a message unread, or take to introduce itself
    #[arg(long, env = "FONDS_SUBSCRIBER_TIMEOUT", value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    pub subscriber_timeout: Duration,
    /// How often a WebSocket is pinged; one that misses two pings in a row is closed
    #[arg(long, env = "FONDS_PING_INTERVAL", value_name = "SECONDS", value_parser = seconds, default_value = "20")]
    pub ping_interval: Duration,
    /// How long a stopping server waits for the requests in flight and for its jobs
    #[arg(long, env = "FONDS_STOP_TIMEOUT", value_name = "SECONDS", value_parser = seconds, default_value = "600")]
    pub stop_timeout: Duration,
    #[command(flatten)]
    pub rates: RateSettings,
}

// `fonds import` has these too.
#[derive(Clone, Copy, Debug, Args)]
pub struct FileLimits {
    /// The most that a workbook or a ZIP file may unpack to
    #[arg(long, env = "FONDS_MAX_UNPACKED_BYTES", value_name = "BYTES", default_value_t = Input::DEFAULT_MAX_UNPACKED_BYTES)]
    pub max_unpacked_bytes: u64,
    /// The most that one entity in a file may take
    #[arg(long, env = "FONDS_MAX_ENTITY_BYTES", value_name = "BYTES", default_value_t = Input::DEFAULT_MAX_ENTITY_BYTES)]
    pub max_entity_bytes: u64,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0 && *seconds <= MAX_SECONDS);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("give a number of seconds above 0, such as 30 or 0.5")
}

fn email(text: &str) -> Result<String, &'static str> {
    let has_parts = text
        .split_once('@')
        .is_some_and(|(name, domain)| !name.is_empty() && domain.trim_matches('.').contains('.'));
    (has_parts && !text.contains(char::is_whitespace))
        .then(|| text.to_owned())
        .ok_or("give an e-mail address")
}

impl Settings {
    /// Whatever the environment says.
    pub fn defaults() -> Result<Self, clap::Error> {
        let command = Self::augment_args(clap::Command::new("serve"));
        let command = command.mut_args(|argument| argument.env(None));
        Self::from_arg_matches(&command.try_get_matches_from(["serve"])?)
    }

    /// By default, there is room for any request that the other limits allow.
    pub fn memory_budget(&self) -> usize {
        let largest = [
            self.limits.max_response_bytes.saturating_mul(3),
            self.max_body_bytes.saturating_mul(48),
        ];
        self.memory_budget.unwrap_or(largest.into_iter().fold(MEMORY_BUDGET, usize::max))
    }

    pub fn upload_limits(&self) -> UploadLimits {
        UploadLimits {
            bytes: self.max_upload_bytes,
            unpacked_bytes: self.files.max_unpacked_bytes,
            entity_bytes: self.files.max_entity_bytes,
        }
    }

    pub fn time_limits(&self) -> TimeLimits {
        TimeLimits { request: self.request_timeout, fan_out: self.fan_out_timeout }
    }
}
