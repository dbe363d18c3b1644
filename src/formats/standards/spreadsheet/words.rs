//! The lists of words in `words.txt`, and the reader of such lists.

use std::{collections::HashMap, sync::LazyLock};

use fonds_entity::text::fold;

static WORDS: LazyLock<HashMap<&str, Vec<Word>>> = LazyLock::new(|| {
    let word = |text| Word { text, letters: letters(text), spaced: spaced(text) };
    let all = lists(include_str!("words.txt")).into_iter();
    all.map(|(heading, words)| (heading, words.into_iter().map(word).collect())).collect()
});

struct Word {
    text: &'static str,
    letters: String,
    spaced: String,
}

/// Reads a file in which each `[heading]` is followed by entries with commas between them.
pub fn lists(file: &str) -> Vec<(&str, Vec<&str>)> {
    let mut all: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in file.lines().filter(|line| !line.starts_with('#')) {
        if let Some(heading) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            all.push((heading, Vec::new()));
        } else if let Some((_, entries)) = all.last_mut() {
            entries.extend(line.split(',').map(str::trim).filter(|entry| !entry.is_empty()));
        }
    }
    all
}

/// A text without case, accents, spaces and punctuation.
pub fn letters(text: &str) -> String {
    fold(text).chars().filter(|letter| letter.is_alphanumeric()).collect()
}

/// The words of a text, each between spaces, so that a search for one finds no part of another.
pub fn spaced(text: &str) -> String {
    let folded = fold(text);
    let words = folded.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).fold(" ".to_owned(), |all, word| all + word + " ")
}

fn list(heading: &str) -> impl Iterator<Item = &'static Word> + use<> {
    WORDS.get(heading).into_iter().flatten()
}

/// Whether a whole text, as [`letters`] gives it, is in a list.
pub fn is(heading: &str, letters: &str) -> bool {
    list(heading).any(|word| word.letters == letters)
}

/// The same for a text as [`spaced`] gives it, where it matters how the letters are grouped.
pub fn is_phrase(heading: &str, spaced: &str) -> bool {
    list(heading).any(|word| word.spaced == spaced)
}

/// The tag for a language's name that is not English.
pub fn language_tag(name: &str) -> Option<&'static str> {
    let name = letters(name);
    WORDS
        .keys()
        .find_map(|heading| heading.strip_prefix("language ").filter(|_| is(heading, &name)))
}

/// Whether a word of a list is any part of such a text.
pub fn is_in(heading: &str, letters: &str) -> bool {
    list(heading).any(|word| letters.contains(&word.letters))
}

/// Whether a text, as [`spaced`] gives it, has a word or phrase of a list.
pub fn has(heading: &str, spaced: &str) -> bool {
    list(heading).any(|word| spaced.contains(&word.spaced))
}

pub fn starts(heading: &str, spaced: &str) -> bool {
    list(heading).any(|word| spaced.starts_with(&word.spaced))
}

pub fn without(heading: &str, spaced: &str) -> String {
    list(heading).fold(spaced.to_owned(), |rest, word| match rest.contains(&word.spaced) {
        true => rest.replace(&word.spaced, " "),
        false => rest,
    })
}

pub fn is_link(text: &str) -> bool {
    let text = text.trim();
    (text.starts_with("http://") || text.starts_with("https://"))
        && !text.contains(char::is_whitespace)
}

/// Whether a text is a link to one of the sites in a list.
pub fn is_link_to(heading: &str, text: &str) -> bool {
    is_link(text) && list(heading).any(|site| text.contains(site.text))
}
