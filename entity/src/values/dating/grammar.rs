//! Turns the text of a dating into EDTF: open ends and lists, around the dates and ranges in them.

use edtf_core::is_valid;

use super::{
    range::{closed, pair},
    scanner::scan,
    span::{Limit, Span},
    token::Token::{self, *},
    words::{self, BLANKS, PERIODS, is_among},
};

/// The year that libraries give as the end of what goes on.
pub const NO_END: i32 = 9999;

pub enum Meaning {
    Undated,
    /// It may still be invalid, by having a 30 February or an end before its start.
    Edtf(String),
}

/// The text must be folded.
pub fn read(text: &str) -> Option<Meaning> {
    let is_zero = text.starts_with('0') && text.bytes().all(|sign| b"0-./".contains(&sign));
    if is_zero || is_among(text, BLANKS) {
        return Some(Meaning::Undated);
    }
    let mut tokens = scan(years_of_period(text).unwrap_or(text))?;
    if tokens.contains(&Undated) && tokens.iter().all(|one| *one == Undated || one.joins_list()) {
        return Some(Meaning::Undated);
    }
    if let Some(bulk) = tokens.iter().position(|token| *token == Bulk) {
        tokens.truncate(bulk);
    }
    if let Some(correction) = tokens.iter().position(|token| *token == Correction) {
        // In a range it corrects only one end.
        if tokens.iter().any(|token| token.joins_range()) {
            return None;
        }
        tokens.drain(..=correction);
    }
    let mut tokens = trimmed(&tokens).to_vec();
    // In `probably before 1920`, the doubt is about the year.
    let start = tokens.iter().position(|token| !matches!(token, Circa | Uncertain))?;
    if matches!(tokens[start], Before | After | From | Between) {
        tokens[..=start].rotate_right(1);
    }
    if tokens[0] == Between {
        tokens.remove(0);
        tokens.iter_mut().filter(|token| **token == And).take(1).for_each(|and| *and = To);
        tokens.iter().find(|token| token.joins_range())?;
    }
    let edtf = closed(&tokens).map(|span| span.written("/"));
    edtf.or_else(|| open(&tokens)).or_else(|| list(&tokens)).map(Meaning::Edtf)
}

/// What `Edo period (1615–1868)` has in brackets.
fn years_of_period(text: &str) -> Option<&str> {
    let (name, years) = text.strip_suffix(')')?.split_once('(')?;
    let is_name = |word: &str| {
        !word.contains(|sign: char| sign.is_ascii_digit() || sign == '?')
            && !matches!(words::meaning(word), Some(Before | After | Or | To | Uncertain))
    };
    let mut names = name.trim_end().rsplit([' ', '-']);
    (is_among(names.next()?, PERIODS) && names.all(is_name)).then_some(years)
}

/// Without the separators at its ends, and without the `n.d.` of `n.d. [1920]` and `1920, n.d.`
fn trimmed(mut tokens: &[Token]) -> &[Token] {
    loop {
        tokens = match tokens {
            [first, rest @ ..] if first.joins_list() => rest,
            [rest @ .., last] if last.joins_list() => rest,
            [Undated, next, ..] if !next.joins_range() => &tokens[1..],
            [rest @ .., Comma | And, Undated] => rest,
            _ => return tokens,
        };
    }
}

/// The year itself counts in `before 1920`, since cataloguers differ on whether it does.
fn open(tokens: &[Token]) -> Option<String> {
    let first = |tokens: &[Token]| Some(ordered(trimmed(tokens))?.first);
    let last = |tokens: &[Token]| Some(ordered(trimmed(tokens))?.last);
    let since = |start: Limit| format!("{start}/..");
    let until = |end: Limit| format!("../{end}");
    let inner = tokens.iter().skip(1).position(|token| matches!(token, Before | After));
    match tokens {
        [rest @ .., Or | And, After] | [rest @ .., OrLater] => {
            first(without_since(rest)).map(since)
        }
        [rest @ .., Or | And, Before] | [rest @ .., OrEarlier] => last(rest).map(until),
        // `after 1920, before 1930`
        _ if inner.is_some() => {
            let (start, end) = tokens.split_at(inner? + 1);
            let start =
                start.strip_suffix(&[Hyphen]).or(start.strip_suffix(&[To])).unwrap_or(start);
            let (start, limit) = (first(without_since(start))?, last(&end[1..])?);
            Some(if end[0] == Before { format!("{start}/{limit}") } else { since(start) })
        }
        [rest @ .., Hyphen | To | Slash] | [rest @ .., Hyphen | To | Slash, Present] => {
            first(without_since(rest)).map(since)
        }
        [rest @ .., Hyphen | To | Slash, Number(year)] if year.value == NO_END => {
            first(rest).map(since)
        }
        [rest @ .., Hyphen | To, Uncertain | Undated] => Some(format!("{}/", first(rest)?)),
        [Uncertain | Undated, Hyphen | To, rest @ ..] => Some(format!("/{}", last(rest)?)),
        [Before | To, rest @ ..] => last(rest).map(until),
        [From, rest @ ..] if rest.contains(&To) || is_range_of_years(rest) => {
            Some(closed(rest)?.written("/"))
        }
        [After | From, rest @ ..] => first(rest).map(since),
        _ => None,
    }
}

fn without_since(tokens: &[Token]) -> &[Token] {
    if let [After | From, rest @ ..] = tokens { rest } else { tokens }
}

fn is_range_of_years(tokens: &[Token]) -> bool {
    tokens.contains(&Hyphen) && closed(tokens).is_some_and(|span| span.first != span.last)
}

/// A date or range that is valid by itself, for where only one of its ends is written out.
fn ordered(tokens: &[Token]) -> Option<Span> {
    closed(tokens).filter(|span| is_valid(&span.written("/")))
}

/// An EDTF set. Where that cannot hold the elements, the years around them.
fn list(tokens: &[Token]) -> Option<String> {
    let two = pair(tokens, |token| matches!(token, And | Or));
    let spans = two.map(Vec::from).or_else(|| elements(tokens))?;
    if !spans.iter().all(|span| is_valid(&span.written("/"))) {
        return None;
    }
    let elements = Vec::from_iter(spans.iter().map(|span| span.written(".."))).join(",");
    let set =
        if tokens.contains(&Or) { format!("[{elements}]") } else { format!("{{{elements}}}") };
    if is_valid(&set) { Some(set) } else { Some(Span::around(&spans)?.written("/")) }
}

/// A comma may be within a date, so each element is the longest that can be read.
fn elements(mut tokens: &[Token]) -> Option<Vec<Span>> {
    let mut spans = Vec::new();
    while !tokens.is_empty() {
        let mut ends = (1..=tokens.len())
            .rev()
            .filter(|end| tokens.get(*end).is_none_or(|next| next.joins_list()));
        let (end, span) = ends.find_map(|end| Some((end, closed(&tokens[..end])?)))?;
        // In `500, 400 BC` the era may be meant for both.
        if span.first.year < 1 && spans.iter().any(|before: &Span| before.first.year > 0) {
            return None;
        }
        spans.push(span);
        tokens = trimmed(&tokens[end..]);
    }
    Some(spans)
}
