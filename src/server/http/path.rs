//! Reads the ids in the path of a URL.

use fonds_entity::text::clean;
use percent_encoding::percent_decode_str;

/// Percent-decodes an id, and cleans it as the catalog does before storing it.
pub fn decoded(text: &str) -> String {
    clean(&percent_decode_str(text).decode_utf8_lossy()).unwrap_or_default()
}
