//! The key of a rule: a JSONPath of RFC 9535, in which a name may also go without its quotes.

use serde_json_path::JsonPath;

use crate::catalog::Result;

const MAX_BYTES: usize = 500;
/// Each of these multiplies the work on every record, and the parser's too.
const MAX_OF_EACH: [(&str, usize); 4] = [("..", 2), ("?", 2), (",", 4), ("(", 4)];

/// The error says what is wrong with it.
pub fn parse(key: &str) -> Result<JsonPath, String> {
    if key.len() > MAX_BYTES {
        return Err(format!("is longer than {MAX_BYTES} bytes"));
    }
    let (quoted, syntax) = with_quotes(key);
    for (sign, most) in MAX_OF_EACH {
        if syntax.matches(sign).count() > most {
            return Err(format!("has `{sign}` more than {most} times: split it into predicates"));
        }
    }
    JsonPath::parse(&quoted).map_err(|error| {
        format!("is `{key}`, which is no JSONPath such as `$.label.en` or `$['ods:id']` ({error})")
    })
}

/// The path with `[ods:id]` as `['ods:id']`, and what it has outside strings.
fn with_quotes(key: &str) -> (String, String) {
    let (mut quoted, mut syntax, mut rest, mut open) = (String::new(), String::new(), key, None);
    while let Some(letter) = rest.chars().next() {
        rest = &rest[letter.len_utf8()..];
        quoted.push(letter);
        match (open, letter) {
            (Some(_), '\\') => {
                let (escaped, after) = rest.split_at(rest.chars().next().map_or(0, char::len_utf8));
                quoted.push_str(escaped);
                rest = after;
            }
            (Some(quote), _) => open = (letter != quote).then_some(quote),
            (None, '\'' | '"') => open = Some(letter),
            (None, _) => syntax.push(letter),
        }
        if let (None, '[', Some((name, _))) = (open, letter, rest.split_once(']'))
            && name.starts_with(|first: char| first.is_alphabetic() || "@_".contains(first))
            && name.chars().all(|letter| letter.is_alphanumeric() || ":@_-".contains(letter))
        {
            quoted.push_str(&format!("'{name}'"));
            rest = &rest[name.len()..];
        }
    }
    (quoted, syntax)
}
