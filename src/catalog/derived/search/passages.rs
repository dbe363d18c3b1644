//! The texts of an entity that are searched.

use std::collections::BTreeSet;

use fonds_entity::metadata::{Passage, Prominence};

use super::words::words;
use crate::catalog::model::{Entity, identifier_parts};

/// An identifier with more parts, such as a UUID, is copied and not typed.
const MAX_TYPED_PARTS: usize = 8;

/// The most prominent first.
pub fn passages(entity: &Entity) -> Vec<Passage<'_>> {
    let mut all = entity.metadata.passages();
    all.extend(entity.metadata.column_passages(|name| entity.has_column(name)));
    all
}

/// Further words for its identifiers, so that `MS0042` and `ms 42` find `MS-0042`.
pub fn other_spellings(entity: &Entity, passages: &[Passage<'_>]) -> Option<Passage<'static>> {
    let mut all = BTreeSet::new();
    for (_, identifier) in entity.metadata.local_identifiers() {
        let parts = identifier_parts(identifier);
        // One that equals a link is not among the passages, and must not be found.
        if parts.len() > MAX_TYPED_PARTS || passages.iter().all(|one| one.text != identifier) {
            continue;
        }
        let is_number = |part: &String| part.starts_with(|first: char| first.is_ascii_digit());
        let pairs = parts.iter().zip(parts.iter().skip(1));
        let joined =
            pairs.filter(|(a, b)| is_number(a) != is_number(b)).map(|(a, b)| a.clone() + b);
        let short = parts.iter().map(|part| part.trim_start_matches('0').to_owned());
        let own = words(identifier);
        let is_new = |word: &String| !word.is_empty() && own.iter().all(|one| one.text != *word);
        all.extend(parts.iter().cloned().chain(joined).chain(short).filter(is_new));
    }
    let text = Vec::from_iter(all).join(" ");
    let prominence = Prominence::Description;
    (!text.is_empty()).then(|| Passage { prominence, text: text.into(), lang: None })
}
