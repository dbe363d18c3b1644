//! What is checked before a query is parsed.

use crate::{
    catalog::{Error, Result},
    graphql::execution::Limits,
};

/// The parser recurses, so deeper brackets could exhaust the stack.
const MAX_BRACKETS: usize = 64;

pub const BLOCK: &[u8] = br#"""""#;

pub fn check(query: &str, limits: &Limits) -> Result<()> {
    if query.len() > limits.max_query_bytes {
        let limit = limits.max_query_bytes;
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

/// Brackets in strings and comments do not count.
fn deepest_bracket(query: &str) -> usize {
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
pub fn after_string<'a>(mut rest: &'a [u8], end: &[u8], escapable: &[u8]) -> Option<&'a [u8]> {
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
