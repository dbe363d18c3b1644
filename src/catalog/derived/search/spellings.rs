//! The other ways in which people type a word: `Oesterreich`, `obrien`, `US`, `covid 19`. The index
//! has them for the words of a text, and a search tries them for the words that were typed.

use std::ops::Range;

use super::words::{Word, normal_form};

/// A word with more runs of letters and digits is a code, and is copied rather than typed.
const MAX_PARTS: usize = 3;

/// Whether two neighbours are one word with an apostrophe, or letters of an acronym such as `U.S.`
pub fn are_joined(text: &str, first: &Word, second: &Word) -> bool {
    let is_letter = |word: &Word| {
        let mut letters = word.text.chars();
        letters.next().is_some_and(char::is_alphabetic) && letters.next().is_none()
    };
    match text.get(first.span.end..second.span.start) {
        _ if first.is_unspaced || second.is_unspaced => false,
        Some("'" | "’" | "‘" | "´" | "`") => true,
        Some("." | ". ") => is_letter(first) && is_letter(second),
        _ => false,
    }
}

/// For several words that are joined, the one that they make.
pub fn as_one_word(run: &[Word]) -> Option<String> {
    (run.len() > 1).then(|| normal_form(&String::from_iter(run.iter().map(|word| &*word.text))))
}

/// With `ue` for `ü`, and so on.
pub fn without_umlauts(text: &str, word: &Word) -> Option<String> {
    let written = text.get(word.span.clone())?;
    written.contains(['ä', 'ö', 'ü', 'Ä', 'Ö', 'Ü']).then(|| {
        normal_form(
            &written.to_lowercase().replace('ä', "ae").replace('ö', "oe").replace('ü', "ue"),
        )
    })
}

/// The runs of letters and of digits, for a word that has both.
pub fn parts(word: &Word) -> Vec<String> {
    let runs = word.text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    match (2..=MAX_PARTS).contains(&runs.clone().count()) {
        true => runs.map(|run| String::from_utf8_lossy(run).into_owned()).collect(),
        false => Vec::new(),
    }
}

/// All of these for the words of a text, each with the place of what it stands for.
pub fn spellings(text: &str, words: &[Word]) -> Vec<(String, Range<usize>)> {
    let mut all = Vec::new();
    for run in words.chunk_by(|first, second| are_joined(text, first, second)) {
        if let Some(((joined, first), last)) = as_one_word(run).zip(run.first()).zip(run.last()) {
            all.push((joined, first.span.start..last.span.end));
        }
        for word in run {
            let others = without_umlauts(text, word).into_iter().chain(parts(word));
            all.extend(others.map(|other| (other, word.span.clone())));
        }
    }
    all
}
