//! Turns texts of any length into keys that fit in an index.

use fonds_entity::text::{fold, is_mark, prefix};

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

/// The runs of letters and of digits in a shelf mark or the like, folded: `a`, `1` and `23` for `A1/23`.
pub fn identifier_parts(identifier: &str) -> Vec<String> {
    let letters = Vec::from_iter(fold(identifier).chars());
    let class = |letter: &char| {
        (letter.is_alphanumeric() || is_mark(*letter)).then_some(letter.is_ascii_digit())
    };
    let runs = letters.chunk_by(|a, b| class(a) == class(b));
    runs.filter(|run| run.first().and_then(class).is_some()).map(String::from_iter).collect()
}

/// The same for `A 1/23` and `a1-23`.
pub fn local_identifier_key(identifier: &str) -> String {
    match identifier_parts(identifier) {
        parts if parts.is_empty() => folded_key(identifier),
        parts => index_key(&parts.join(" ")),
    }
}

/// The same for an address with `http` or `https`, and with or without a closing slash.
pub fn statement_key(identity: &str) -> String {
    let address = ["http://", "https://"].iter().find_map(|scheme| identity.strip_prefix(scheme));
    folded_key(address.map_or(identity, |address| address.trim_end_matches('/')))
}

/// Without its parameters.
pub fn media_type_key(name: &str) -> String {
    folded_key(name.split(';').next().unwrap_or(name).trim())
}
