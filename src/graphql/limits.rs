//! What one request may ask for.

use crate::catalog::{Error, Result};

/// The parser recurses, so deeper brackets could exhaust the stack.
const MAX_BRACKETS: usize = 64;

const DEFAULTS: Limits = Limits { max_query_bytes: 100 * 1024, max_depth: 20, max_page_size: 1000 };

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Limits {
    /// The longest query text
    #[arg(long, env = "FONDS_MAX_QUERY_BYTES", value_name = "BYTES", default_value_t = DEFAULTS.max_query_bytes)]
    pub max_query_bytes: usize,
    /// The deepest nesting of fields in a query
    #[arg(long, env = "FONDS_MAX_DEPTH", value_name = "N", default_value_t = DEFAULTS.max_depth)]
    pub max_depth: usize,
    /// The most that `first` or `last` may ask for
    #[arg(long, env = "FONDS_MAX_PAGE_SIZE", value_name = "N", default_value_t = DEFAULTS.max_page_size)]
    pub max_page_size: usize,
}

impl Default for Limits {
    fn default() -> Self {
        DEFAULTS
    }
}

impl Limits {
    pub(super) fn of(ctx: &async_graphql::Context<'_>) -> Self {
        ctx.data_opt().copied().unwrap_or_default()
    }

    pub(super) fn check_text(&self, query: &str) -> Result<()> {
        if query.len() > self.max_query_bytes {
            let limit = self.max_query_bytes;
            return Err(Error::LimitExceeded(format!(
                "the query is longer than {limit} bytes: pass data as variables, or raise --max-query-bytes"
            )));
        }
        if deepest_bracket(query) > MAX_BRACKETS {
            return Err(Error::LimitExceeded(format!(
                "the query nests brackets more than {MAX_BRACKETS} deep"
            )));
        }
        Ok(())
    }

    pub(super) fn page_size(&self, argument: &str, size: Option<i32>) -> Result<Option<usize>> {
        let limit = self.max_page_size;
        match size.map(|size| (size, usize::try_from(size))) {
            None => Ok(None),
            Some((size, Err(_))) => {
                Err(Error::BadInput(format!("`{argument}` is {size}: give 0 or more")))
            }
            Some((size, Ok(wanted))) if wanted > limit => Err(Error::LimitExceeded(format!(
                "`{argument}` is {size}, and a page holds at most {limit}: page through with cursors"
            ))),
            Some((_, Ok(wanted))) => Ok(Some(wanted)),
        }
    }
}

/// Brackets in strings and comments do not count.
fn deepest_bracket(query: &str) -> usize {
    const BLOCK: &[u8] = br#"""""#;
    let (mut rest, mut depth, mut deepest) = (query.as_bytes(), 0_usize, 0);
    while let Some((&byte, tail)) = rest.split_first() {
        let after_block = rest.strip_prefix(BLOCK).map(|inside| after_string(inside, BLOCK, BLOCK));
        rest = match (byte, after_block) {
            // The parser may read on past a block that never ends, so all that follows must count.
            (_, Some(None)) => {
                return deepest
                    .max(depth + rest.iter().filter(|byte| b"{[(".contains(byte)).count());
            }
            (_, Some(Some(after))) => after,
            (b'"', _) => after_string(tail, b"\"", b"").unwrap_or_default(),
            (b'#', _) => {
                &tail[tail.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(tail.len())..]
            }
            _ => tail,
        };
        depth = (depth + usize::from(b"{[(".contains(&byte)))
            .saturating_sub(usize::from(b"}])".contains(&byte)));
        deepest = deepest.max(depth);
    }
    deepest
}

/// What follows the string's `end`. A backslash escapes what starts with `escapable`.
fn after_string<'a>(mut rest: &'a [u8], end: &[u8], escapable: &[u8]) -> Option<&'a [u8]> {
    loop {
        rest = match (rest.strip_prefix(end), rest.split_first()?) {
            (Some(after), _) => return Some(after),
            (None, (b'\\', escaped)) if escaped.starts_with(escapable) => {
                escaped.get(escapable.len().max(1)..)?
            }
            (None, (_, tail)) => tail,
        };
    }
}
