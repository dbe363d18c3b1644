//! The server's settings. Each is a flag and a `FONDS_*` variable.

use std::path::PathBuf;

use super::oidc::OidcSettings;
use crate::graphql::Limits;

const SUBSCRIBER_TIMEOUT: u64 = 10;
const MAX_BODY_BYTES: usize = 16 * 1024 * 1024;

#[derive(Clone, Debug, clap::Args)]
pub struct Settings {
    /// A node_modules folder with graphiql, react and react-dom, in place of the CDN
    #[arg(long, env = "FONDS_GRAPHIQL_ASSETS", value_name = "DIR")]
    pub graphiql_assets: Option<PathBuf>,
    /// The largest request body
    #[arg(long, env = "FONDS_MAX_BODY_BYTES", value_name = "BYTES", default_value_t = MAX_BODY_BYTES)]
    pub max_body_bytes: usize,
    /// How long a subscriber may leave a message unread before it is dropped
    #[arg(long, env = "FONDS_SUBSCRIBER_TIMEOUT", value_name = "SECONDS", default_value_t = SUBSCRIBER_TIMEOUT)]
    pub subscriber_timeout: u64,
    #[command(flatten)]
    pub oidc: OidcSettings,
    #[command(flatten)]
    pub limits: Limits,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            graphiql_assets: None,
            max_body_bytes: MAX_BODY_BYTES,
            subscriber_timeout: SUBSCRIBER_TIMEOUT,
            oidc: OidcSettings::default(),
            limits: Limits::default(),
        }
    }
}
