//! Words a syntax error in one line. The parser's own is a drawing with the names of its rules.

use async_graphql::{Pos, ServerError, parser::Error};
use fonds_entity::text::prefix;

const SHOWN_BYTES: usize = 40;

/// The rules of the parser's grammar that mean something to a reader.
const RULES: [(&str, &str); 20] = [
    ("executable_definition", "an operation or a fragment"),
    ("selection", "a field"),
    ("selection_set", "`{`"),
    ("name", "a name"),
    ("value", "a value"),
    ("const_value", "a value that is no variable"),
    ("argument", "an argument such as `id: 1`"),
    ("const_argument", "an argument such as `id: 1`"),
    ("arguments", "`(`"),
    ("object_field", "a field such as `id: 1`"),
    ("const_object_field", "a field such as `id: 1`"),
    ("variable", "a variable such as `$id`"),
    ("variable_definition", "a variable such as `$id: ID`"),
    ("variable_definitions", "`(`"),
    ("default_value", "`=`"),
    ("type_", "a type"),
    ("type_condition", "`on` and a type"),
    ("directive", "a directive"),
    ("directives", "a directive"),
    ("EOI", "the end"),
];

pub fn explain(query: &str, error: Error) -> ServerError {
    let Error::Syntax { message, start, .. } = &error else { return error.into() };
    let rules = message.rsplit_once("= expected ").map_or("", |(_, rules)| rules);
    let mut expected = Vec::new();
    for rule in rules.split([',', ' ']) {
        let words = RULES.iter().find(|(name, _)| *name == rule).map(|(_, words)| *words);
        expected.extend(words.filter(|words| !expected.contains(words)));
    }
    let rest = from(query, *start);
    let problem = match rest.split_whitespace().next() {
        None if query.trim().is_empty() => "the query is empty".to_owned(),
        None => "the query ends too early: close every bracket and string".to_owned(),
        Some(_) if is_unclosed_string(rest) => {
            "a string is not closed, or has a bad escape".to_owned()
        }
        Some(found) if expected.is_empty() => {
            format!("unexpected `{}`", prefix(found, SHOWN_BYTES))
        }
        Some(found) => {
            format!("found `{}`, expected {}", prefix(found, SHOWN_BYTES), expected.join(" or "))
        }
    };
    let Pos { line, column } = start;
    ServerError::new(
        format!("syntax error at line {line}, column {column}: {problem}"),
        Some(*start),
    )
}

/// The text from a place on.
fn from(query: &str, place: Pos) -> &str {
    let lines = query.split_inclusive('\n').take(place.line.saturating_sub(1));
    let line = query.get(lines.map(str::len).sum::<usize>()..).unwrap_or_default();
    let mut letters = line.chars();
    letters.by_ref().take(place.column.saturating_sub(1)).for_each(drop);
    letters.as_str()
}

fn is_unclosed_string(rest: &str) -> bool {
    let line = rest.lines().next().unwrap_or_default();
    line.strip_prefix('"').is_some_and(|inside| !inside.contains('"'))
}
