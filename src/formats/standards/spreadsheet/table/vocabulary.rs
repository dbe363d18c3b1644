//! Looks a header up in `headers.txt`.

use std::{collections::HashMap, sync::LazyLock};

use fonds_entity::values::{LangString, proper_tag};

use super::fields;
use crate::formats::standards::spreadsheet::{
    columns::{self, ID},
    words::{letters, lists},
};

/// What stands before a term, with `.`, `:` or `_` after it.
const PREFIXES: [&str; 8] =
    ["dcterms", "dct", "dc", "dwc", "dublin core", "item type metadata", "ac", "gbif"];
/// The languages that are recognised at the end of a header without brackets, as in `title_de`.
const LANGUAGES: [&str; 7] = ["en", "de", "fr", "it", "es", "nl", "rm"];
/// The fields for which `Subject 2` is one more column.
const NUMBERED: [&str; 5] = ["keywords", "attributions", "identifiers", "languages", "places"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    Alone,
    Beside,
    UnlessShelf,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub field: String,
    pub detail: Option<String>,
    /// Its place in the file, from 1.
    pub rank: usize,
    pub condition: Option<Condition>,
}

struct Vocabulary {
    terms: HashMap<String, Term>,
    id_ranks: HashMap<String, usize>,
}

static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(|| {
    let (mut terms, mut id_ranks, mut rank) = (HashMap::new(), HashMap::new(), 0);
    for (heading, headers) in lists(include_str!("headers.txt")) {
        let conditions = [
            (" alone", Condition::Alone),
            (" beside", Condition::Beside),
            (" unless shelf", Condition::UnlessShelf),
        ];
        let (target, condition) = conditions
            .into_iter()
            .find_map(|(end, condition)| Some((heading.strip_suffix(end)?, Some(condition))))
            .unwrap_or((heading, None));
        let (field, detail) = target.split_once(':').map_or((target, None), |(a, b)| (a, Some(b)));
        for header in headers {
            rank += 1;
            let key = letters(header) + if header.ends_with('*') { "*" } else { "" };
            if field == ID {
                id_ranks.entry(key).or_insert(rank);
            } else {
                let (field, detail) = (field.to_owned(), detail.map(str::to_owned));
                terms.entry(key).or_insert(Term { field, detail, rank, condition });
            }
        }
    }
    Vocabulary { terms, id_ranks }
});

/// A header without its vocabulary's prefix or address, and whether it had one.
fn local_name(header: &str) -> (&str, bool) {
    if header.contains("://") {
        return (header.rsplit(['/', '#']).next().unwrap_or(header), true);
    }
    let after = |prefix: &str| {
        let (start, rest) = header.split_at_checked(prefix.len())?;
        rest.strip_prefix(['.', ':', '_']).filter(|_| start.eq_ignore_ascii_case(prefix))
    };
    PREFIXES.into_iter().find_map(after).map_or((header, false), |rest| (rest, true))
}

/// Takes off what DSpace and Omeka put after a term, and a hint such as `(YYYY-MM-DD)`.
fn without_suffix(name: &str) -> (&str, Option<&str>) {
    let name = name.split("^^").next().unwrap_or(name).trim();
    let bracketed = name.strip_suffix([']', ')']).and_then(|rest| rest.rsplit_once(['[', '(']));
    let Some((bare, inner)) = bracketed.or_else(|| name.rsplit_once('@')) else {
        return (name, None);
    };
    let hint = letters(inner);
    if ["", "s", "n"].contains(&&*hint) || ["yyyy", "jjjj", "aaaa"].iter().any(|y| hint.contains(y))
    {
        (bare, None)
    } else if LangString::is_tag(inner)
        && inner.split(['-', '_']).next().is_some_and(|first| first.len() == 2)
    {
        (bare, Some(inner))
    } else {
        (name, None)
    }
}

/// What a header stands for. A text's field has the header's language, as in `label@de`.
pub fn term(header: &str) -> Option<Term> {
    let (name, is_prefixed) = local_name(header.trim());
    let (name, mut tag) = without_suffix(name);
    let find = |name: &str| VOCABULARY.terms.get(&letters(name)).cloned();
    let qualified = || {
        let (element, qualifier) = name.split_once('.').filter(|_| is_prefixed)?;
        let mut term = VOCABULARY.terms.get(&(letters(element) + "*"))?.clone();
        let (initial, rest) = qualifier.split_at_checked(1)?;
        term.detail = term.detail.map(|_| initial.to_uppercase() + rest);
        Some(term)
    };
    let numbered = || {
        let term = find(name.trim_end_matches(|letter: char| letter.is_ascii_digit()))?;
        NUMBERED.contains(&term.field.as_str()).then_some(term)
    };
    let mut term = match find(name).or_else(qualified).or_else(numbered) {
        Some(term) => term,
        None => {
            let (bare, end) = name.rsplit_once(['_', ' ', '-', '.'])?;
            tag = Some(LANGUAGES.into_iter().find(|tag| tag.eq_ignore_ascii_case(end))?);
            find(bare).filter(|term| columns::is_translated(&term.field))?
        }
    };
    if let Some(tag) = tag.filter(|_| columns::is_translated(&term.field)) {
        term.field = format!("{}@{}", term.field, proper_tag(tag));
    }
    Some(term)
}

/// How well a header suits the id. The lowest is the best.
pub fn id_rank(header: &str) -> Option<usize> {
    let (name, _) = without_suffix(local_name(header.trim()).0);
    VOCABULARY.id_ranks.get(&letters(name)).copied()
}

/// Whether an import would take an extra of this name for something else.
pub fn is_taken(name: &str) -> bool {
    name.eq_ignore_ascii_case(fields::RECORD_ID)
        || term(name).is_some_and(|term| {
            ![fields::COLLECTION, fields::PARENT, fields::PARENT_KEY].contains(&&*term.field)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_heading_names_a_field() {
        for term in VOCABULARY.terms.values() {
            assert_eq!(fields::named(&term.field).as_ref(), Some(&term.field));
        }
    }

    #[test]
    fn knows_a_term_in_every_dress_and_no_look_alike() {
        for (header, field) in [
            ("dcterms:title", "label"),
            ("dc.title[en_US]", "label@en-US"),
            ("Dublin Core:Title", "label"),
            ("Titel_DE", "label@de"),
            ("http://rs.tdwg.org/dwc/terms/eventDate", "dating"),
            ("Date (YYYY-MM-DD)", "dating"),
            ("dc.subject.lcsh[]", "keywords"),
            ("Creator 2", "attributions"),
        ] {
            assert_eq!(term(header).map(|term| term.field).as_deref(), Some(field), "{header}");
        }
        for header in
            ["dc.date.accessioned", "dateIdentified", "Date (acquired)", "Standort", "Title 2"]
        {
            assert!(term(header).is_none(), "{header}");
        }
    }
}
