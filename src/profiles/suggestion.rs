//! Finds the word that a mistyped one was meant to be.

use fonds_entity::text::prefix;

const MAX_COMPARED_BYTES: usize = 120;
/// From 0 to 1: how much of a word must be the same for it to be suggested.
const MIN_SIMILARITY: f64 = 0.6;

pub fn nearest_spelling<'a>(given: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let given = prefix(given, MAX_COMPARED_BYTES).to_lowercase();
    let rated = known
        .map(|word| (strsim::normalized_damerau_levenshtein(&given, &word.to_lowercase()), word));
    let near = rated.filter(|(similarity, _)| *similarity >= MIN_SIMILARITY);
    near.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, word)| word)
}
