//! What a user has typed, and the SQL that finds and ranks by it.

use std::{ops::Range, sync::Arc};

use fonds_entity::{
    metadata::Prominence,
    text::{fold, is_mark},
};

use super::words::{Word, words};
use crate::catalog::{
    Error, Result,
    model::{LOCAL_IDENTIFIER, local_identifier_key},
    store::{Sql, sql},
};

const MAX_TEXT_BYTES: usize = 2000;
const MAX_WORDS: usize = 64;
/// A shorter prefix would match much of the index.
const SHORTEST_PREFIX: usize = 3;
const QUOTES: [char; 8] = ['"', '“', '”', '„', '«', '»', '「', '」'];

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct SearchText {
    terms: Vec<Term>,
    /// As names are sorted.
    folded: String,
}

/// Words that must follow each other.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Term(Vec<QueryWord>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct QueryWord {
    text: String,
    reach: Reach,
    /// False inside a text without spaces.
    ends_word: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Reach {
    Exact,
    /// Longer words match too, and rank lower.
    Longer,
    /// The last letter of a text without spaces, which the index pairs with whatever follows.
    Open,
}

/// One query of the index.
#[derive(Clone, Copy)]
struct IndexQuery {
    /// Texts of this prominence or more.
    within: Prominence,
    whole_words: bool,
    every_term: bool,
}

const MATCH: IndexQuery =
    IndexQuery { within: Prominence::Description, whole_words: false, every_term: true };
const IN_NAME: IndexQuery = IndexQuery { within: Prominence::Name, ..MATCH };

/// The tests by which hits are ranked. Each outweighs all after it. They look at one entity alone,
/// so that neither the order nor a cursor depends on what else is stored, hidden or not.
const RANKING: [IndexQuery; 5] = [
    IndexQuery { whole_words: true, ..IN_NAME },
    IN_NAME,
    IndexQuery { every_term: false, ..IN_NAME },
    IndexQuery { within: Prominence::Keyword, ..MATCH },
    IndexQuery { whole_words: true, ..MATCH },
];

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
            let words = words(part);
            let belong_together = |a: &Word, b: &Word| {
                is_quoted || (a.is_unspaced && b.is_unspaced && a.span.end == b.span.start)
            };
            for run in words.chunk_by(belong_together) {
                let term =
                    Term(run.iter().map(|word| QueryWord::new(word, part, is_quoted)).collect());
                if !terms.contains(&term) {
                    terms.push(term);
                }
            }
        }
        if terms.iter().flat_map(|Term(run)| run).filter(|word| word.ends_word).count() > MAX_WORDS
        {
            return Err(too_long());
        }
        let folded = fold(text.replace(QUOTES, "").trim());
        Ok((!text.trim().is_empty()).then(|| Arc::new(Self { terms, folded })))
    }

    /// A table `s` with the `key` of each entity that matches.
    pub(in crate::catalog) fn matches(&self) -> Sql {
        if self.terms.is_empty() {
            return sql!("(SELECT key FROM entity WHERE FALSE) s");
        }
        let found = Sql::dialects(
            sql!("SELECT rowid AS key FROM search WHERE search MATCH {}", self.for_sqlite(MATCH)),
            sql!("SELECT key FROM search WHERE words @@ {}", self.for_postgres(MATCH)),
        );
        sql!("({}) s", found)
    }

    /// For the entity `e`; the best is the lowest. Among equals, the higher kind and then the
    /// shorter name come first.
    pub(in crate::catalog) fn rank(&self) -> Sql {
        let lacks = |holds: &dyn Fn(IndexQuery) -> Sql| {
            let ranking = RANKING.into_iter().filter(|_| !self.terms.is_empty());
            ranking.fold(sql!("0"), |sum, query| {
                sql!("2 * ({}) + CASE WHEN {} THEN 0 ELSE 1 END", sum, holds(query))
            })
        };
        let in_sqlite = |query| {
            sql!(
                "e.key IN (SELECT rowid FROM search WHERE search MATCH {})",
                self.for_sqlite(query)
            )
        };
        let in_postgres = |query| sql!("words @@ {}", self.for_postgres(query));
        let lacking = Sql::dialects(
            lacks(&in_sqlite),
            sql!("SELECT {} FROM search WHERE key = e.key", lacks(&in_postgres)),
        );
        sql!(
            "CAST((CASE WHEN e.sort_name = {} OR e.key IN (SELECT entity_key FROM term WHERE field = {} AND value = {})
               THEN 0 ELSE 100 END + ({})) * 10000 + LENGTH(e.sort_name) + 1000 *
               CASE e.kind WHEN 'umbrellaProject' THEN 0 WHEN 'project' THEN 1 WHEN 'dataset' THEN 2
                 WHEN 'collection' THEN 3 WHEN 'record' THEN 5 ELSE 4 END AS BIGINT)",
            self.folded.as_str(),
            LOCAL_IDENTIFIER,
            local_identifier_key(&self.folded),
            lacking
        )
    }

    /// Words hold only letters and digits, so they need no escapes in either syntax.
    fn spell(&self, word: impl Fn(&QueryWord) -> String, next: &str, between: &str) -> String {
        let term = |Term(run): &Term| {
            format!("({})", run.iter().map(&word).collect::<Vec<_>>().join(next))
        };
        self.terms.iter().map(term).collect::<Vec<_>>().join(between)
    }

    fn for_sqlite(&self, query: IndexQuery) -> String {
        let columns = match query.within {
            Prominence::Name => "names",
            Prominence::Keyword => "names keywords",
            Prominence::Description => "names keywords descriptions",
        };
        let word = |word: &QueryWord| format!("\"{}\"{}", word.text, word.star(query));
        let between = if query.every_term { " AND " } else { " OR " };
        format!("{{{columns}}}: ({})", self.spell(word, " + ", between))
    }

    fn for_postgres(&self, query: IndexQuery) -> Sql {
        let weights = match query.within {
            Prominence::Name => "A",
            Prominence::Keyword => "AB",
            Prominence::Description => "",
        };
        let word = |word: &QueryWord| {
            format!("'{}':{}{weights}", word.text, word.star(query))
                .trim_end_matches(':')
                .to_owned()
        };
        let between = if query.every_term { " & " } else { " | " };
        // As a subquery it is parsed once, and not for each row.
        sql!("(SELECT CAST(CAST({} AS TEXT) AS tsquery))", self.spell(word, " <-> ", between))
    }

    /// Each place where a term stands in a text, with the number of that term, from left to right.
    pub(in crate::catalog) fn places(&self, text: &str) -> Vec<(Range<usize>, usize)> {
        let (words, mut places) = (words(text), Vec::new());
        for (number, Term(run)) in self.terms.iter().enumerate() {
            for found in words.windows(run.len().max(1)) {
                if run.iter().zip(found).all(|(sought, word)| sought.accepts(word))
                    && let (Some(first), Some(last)) = (found.first(), found.last())
                {
                    places.push((first.span.start..last.span.end, number));
                }
            }
        }
        places.sort_by_key(|(span, _)| span.start);
        places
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

    fn star(&self, query: IndexQuery) -> &'static str {
        let is_prefix =
            self.reach == Reach::Open || (self.reach == Reach::Longer && !query.whole_words);
        if is_prefix { "*" } else { "" }
    }

    fn accepts(&self, word: &Word) -> bool {
        word.text
            .strip_prefix(&self.text)
            .is_some_and(|rest| rest.is_empty() || self.reach != Reach::Exact)
    }
}
