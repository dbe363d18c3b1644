//! What a user has typed, as the terms that must all be found.

use std::{ops::Range, sync::Arc};

use fonds_entity::text::is_mark;

use super::{
    found::Found,
    spellings::{are_joined, as_one_word, parts, spellings, without_umlauts},
    words::{Word, words},
};
use crate::catalog::{Error, Result};

const MAX_TEXT_BYTES: usize = 2000;
const MAX_WORDS: usize = 64;
/// A shorter prefix would match much of the index.
const SHORTEST_PREFIX: usize = 3;
const QUOTES: [char; 8] = ['"', '“', '”', '„', '«', '»', '「', '」'];

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct SearchText {
    pub(super) terms: Vec<Term>,
    /// Without its quotes, since it may be a name or an identifier.
    pub(super) whole: String,
    pub(in crate::catalog) found: Found,
}

/// A phrase as it was typed, and then its other spellings. One of them must be found.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Term(pub Vec<Phrase>);

/// Words that must follow each other.
pub(super) type Phrase = Vec<QueryWord>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct QueryWord {
    pub text: String,
    pub reach: Reach,
    /// False inside a text without spaces.
    ends_word: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Reach {
    Exact,
    /// Longer words match too, and rank lower.
    Longer,
    /// The last letter of a text without spaces, which the index pairs with whatever follows.
    Open,
}

impl SearchText {
    /// None for a blank text.
    pub fn parse(text: &str) -> Result<Option<Arc<Self>>> {
        let too_long = || {
            Error::LimitExceeded(format!(
                "the search has more than {MAX_WORDS} words or {MAX_TEXT_BYTES} bytes: shorten it"
            ))
        };
        if text.len() > MAX_TEXT_BYTES {
            return Err(too_long());
        }
        let (mut terms, parts) = (Vec::new(), text.split(QUOTES).collect::<Vec<_>>());
        for (index, part) in parts.iter().enumerate() {
            // A quote that is never closed is a stray one.
            let is_quoted = index % 2 == 1 && index + 1 < parts.len();
            let belong_together = |a: &Word, b: &Word| {
                let are_unspaced = a.is_unspaced && b.is_unspaced && a.span.end == b.span.start;
                is_quoted || are_unspaced || are_joined(part, a, b)
            };
            for run in words(part).chunk_by(belong_together) {
                let term = Term::new(run, part, is_quoted);
                if !terms.contains(&term) {
                    terms.push(term);
                }
            }
        }
        if terms.iter().flat_map(Term::typed).filter(|word| word.ends_word).count() > MAX_WORDS {
            return Err(too_long());
        }
        let whole = text.replace(QUOTES, "").replace('\0', "").trim().to_owned();
        Ok((!text.trim().is_empty())
            .then(|| Arc::new(Self { terms, whole, found: Found::default() })))
    }

    /// Each place where a term stands in a text, with the number of that term, from left to right.
    pub(in crate::catalog) fn places(&self, text: &str) -> Vec<(Range<usize>, usize)> {
        let (words, mut places) = (words(text), Vec::new());
        let others = spellings(text, &words);
        for (number, Term(phrases)) in self.terms.iter().enumerate() {
            for phrase in phrases {
                for found in words.windows(phrase.len().max(1)) {
                    if phrase.iter().zip(found).all(|(sought, word)| sought.accepts(&word.text))
                        && let (Some(first), Some(last)) = (found.first(), found.last())
                    {
                        places.push((first.span.start..last.span.end, number));
                    }
                }
                if let [sought] = &phrase[..] {
                    let found = others.iter().filter(|(other, _)| sought.accepts(other));
                    places.extend(found.map(|(_, span)| (span.clone(), number)));
                }
            }
        }
        places.sort_by_key(|(span, _)| span.start);
        places
    }
}

impl Term {
    fn new(run: &[Word], text: &str, is_quoted: bool) -> Self {
        let typed = |word| QueryWord::new(word, text, is_quoted);
        let mut phrases = vec![Vec::from_iter(run.iter().map(typed))];
        if let Some(last) = run.last().filter(|last| !is_quoted && !last.is_unspaced) {
            let other = |spelling| {
                let word = Word { text: spelling, span: last.span.clone(), is_unspaced: false };
                QueryWord::new(&word, text, false)
            };
            match as_one_word(run) {
                Some(joined) => phrases.push(vec![other(joined)]),
                None => {
                    phrases.extend(without_umlauts(text, last).map(|word| vec![other(word)]));
                    phrases.push(parts(last).into_iter().map(other).collect());
                }
            }
        }
        phrases.retain(|phrase| !phrase.is_empty());
        Self(phrases)
    }

    /// The same, but with this reach for its last word, however short that is.
    pub fn ending(&self, reach: Reach) -> Self {
        let mut phrases = self.0.clone();
        let last_words = phrases.iter_mut().flat_map(|phrase| phrase.last_mut());
        last_words.filter(|word| word.reach != Reach::Open).for_each(|word| word.reach = reach);
        Self(phrases)
    }

    fn typed(&self) -> &[QueryWord] {
        self.0.first().map_or(&[], Vec::as_slice)
    }
}

impl QueryWord {
    fn new(word: &Word, text: &str, is_quoted: bool) -> Self {
        let (letters, is_starred) = (
            word.text.chars().filter(|letter| !is_mark(*letter)).count(),
            text[word.span.end..].starts_with('*'),
        );
        let reach = match word.is_unspaced {
            true if letters <= 1 => Reach::Open,
            false if is_starred || (!is_quoted && letters >= SHORTEST_PREFIX) => Reach::Longer,
            _ => Reach::Exact,
        };
        Self {
            text: word.text.clone(),
            reach,
            ends_word: !word.is_unspaced || reach == Reach::Open,
        }
    }

    fn accepts(&self, word: &str) -> bool {
        word.strip_prefix(&self.text)
            .is_some_and(|rest| rest.is_empty() || self.reach != Reach::Exact)
    }
}
