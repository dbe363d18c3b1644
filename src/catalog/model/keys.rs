//! Turns texts of any length into keys that fit in an index.

use fonds_entity::text::{fold, prefix};

use crate::{catalog::store::storable, formats::digest};

const MAX_KEY_BYTES: usize = 200;

/// A text that fits in an index, and is equal only for equal texts.
pub fn index_key(text: &str) -> String {
    storable(match text.len() > MAX_KEY_BYTES {
        true => format!("{}#{}", prefix(text, MAX_KEY_BYTES), digest(&text.into())),
        false => text.to_owned(),
    })
}

/// The same, whatever the case and accents.
pub fn folded_key(text: &str) -> String {
    index_key(&fold(text))
}

/// Without its parameters.
pub fn media_type_key(name: &str) -> String {
    folded_key(name.split(';').next().unwrap_or(name).trim())
}
