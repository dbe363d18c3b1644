//! What one request may ask for.

use super::loader::Loader;
use crate::catalog::{Error, Result};

const DEFAULTS: Limits = Limits {
    max_query_bytes: 100 * 1024,
    max_depth: 20,
    max_aliases: 200,
    max_selections: 20_000,
    max_page_size: 1000,
    max_cost: 100_000_000,
    max_entities: 100_000,
    max_response_bytes: 256 * 1024 * 1024,
};

/// Even with a low `--max-response-bytes`, a request may hold a page of entities.
const LEAST_REQUEST_MEMORY: usize = 24 << 20;
/// What a request takes without being charged: a thread, its share of the allocator, and the
/// buffers of the database's driver.
const UNCOUNTED_MEMORY: usize = 16 << 20;

#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// The longest query text
    #[arg(long, env = "FONDS_MAX_QUERY_BYTES", value_name = "BYTES", default_value_t = DEFAULTS.max_query_bytes)]
    pub max_query_bytes: usize,
    /// The deepest nesting of fields in a query
    #[arg(long, env = "FONDS_MAX_DEPTH", value_name = "N", default_value_t = DEFAULTS.max_depth)]
    pub max_depth: usize,
    /// The most aliases in an operation, with its fragments written out
    #[arg(long, env = "FONDS_MAX_ALIASES", value_name = "N", default_value_t = DEFAULTS.max_aliases)]
    pub max_aliases: usize,
    /// The most fields and spreads in a query, with its fragments written out
    #[arg(long, env = "FONDS_MAX_SELECTIONS", value_name = "N", default_value_t = DEFAULTS.max_selections)]
    pub max_selections: usize,
    /// The most that `first` or `last` may ask for
    #[arg(long, env = "FONDS_MAX_PAGE_SIZE", value_name = "N", default_value_t = DEFAULTS.max_page_size)]
    pub max_page_size: usize,
    /// The most entities that a query could give if all its pages were full
    #[arg(long, env = "FONDS_MAX_COST", value_name = "N", default_value_t = DEFAULTS.max_cost)]
    pub max_cost: u64,
    /// The most entities in one response
    #[arg(long, env = "FONDS_MAX_ENTITIES", value_name = "N", default_value_t = DEFAULTS.max_entities)]
    pub max_entities: usize,
    /// The largest response, as its text and 100 bytes a value. A request takes at most twice that in memory
    #[arg(long, env = "FONDS_MAX_RESPONSE_BYTES", value_name = "BYTES", default_value_t = DEFAULTS.max_response_bytes)]
    pub max_response_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        DEFAULTS
    }
}

impl Limits {
    pub fn of(ctx: &async_graphql::Context<'_>) -> Self {
        Loader::of(ctx).map_or(DEFAULTS, |loader| loader.response_limit.limits)
    }

    /// The most memory that one request may be charged with. Estimates are rough, so this
    /// stays well below twice `--max-response-bytes`.
    pub fn request_memory(&self) -> usize {
        (self.max_response_bytes / 2)
            .saturating_mul(3)
            .saturating_sub(UNCOUNTED_MEMORY)
            .max(LEAST_REQUEST_MEMORY)
    }

    pub fn page_size(&self, argument: &str, size: Option<i32>) -> Result<Option<usize>> {
        let limit = self.max_page_size;
        match size.map(|size| (size, usize::try_from(size))) {
            None => Ok(None),
            Some((size, Err(_))) => {
                Err(Error::BadInput(format!("`{argument}` is {size}: give 0 or more")))
            }
            Some((size, Ok(wanted))) if wanted > limit => Err(Error::LimitExceeded(format!(
                "`{argument}` is {size}, and a page holds at most {limit}: page through with cursors, or raise --max-page-size"
            ))),
            Some((_, Ok(wanted))) => Ok(Some(wanted)),
        }
    }
}
