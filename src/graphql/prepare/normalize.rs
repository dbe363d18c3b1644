//! Rewrites valid GraphQL that async-graphql's parser refuses. The result has no comments, no
//! spaces inside a type, and no escapes beyond `\uFFFF`.

use super::text::{BLOCK, after_string};

/// With a comment after it, `... on` is taken for the spread of a fragment called `on`.
pub fn may_be_misread(query: &str) -> bool {
    query.split('#').any(|before| before.trim_end().ends_with("on"))
}

/// None if a string never ends.
pub fn normalize(mut rest: &str) -> Option<String> {
    let is_blank = |letter: char| matches!(letter, ' ' | '\t' | '\r' | '\n' | ',');
    let mut normalized = String::with_capacity(rest.len());
    while let Some(letter) = rest.chars().next() {
        let (bytes, mut length) = (rest.as_bytes(), letter.len_utf8());
        match letter {
            '"' if bytes.starts_with(BLOCK) => {
                length = bytes.len() - after_string(&bytes[BLOCK.len()..], BLOCK, BLOCK)?.len();
                normalized.push_str(rest.get(..length)?);
            }
            '"' => {
                length = bytes.len() - after_string(&bytes[1..], b"\"", b"")?.len();
                push_string(rest.get(..length)?, &mut normalized);
            }
            '#' => length = rest.find(['\r', '\n']).unwrap_or(rest.len()),
            ']' | '!' => {
                normalized.truncate(normalized.trim_end_matches(is_blank).len());
                normalized.push(letter);
            }
            _ if is_blank(letter) && normalized.ends_with('[') => {}
            _ => normalized.push(letter),
        }
        rest = rest.get(length..)?;
    }
    Some(normalized)
}

fn push_string(mut rest: &str, normalized: &mut String) {
    while let Some((before, escape)) = rest.split_once('\\') {
        normalized.push_str(before);
        rest = match wide_escape(escape) {
            // It could be a quote or a line break.
            Some((letter, after)) if letter.is_ascii() => {
                normalized.push_str(&format!("\\u{:04x}", u32::from(letter)));
                after
            }
            Some((letter, after)) => {
                normalized.push(letter);
                after
            }
            None => {
                let mut letters = escape.chars();
                normalized.extend(['\\'].into_iter().chain(letters.next()));
                letters.as_str()
            }
        };
    }
    normalized.push_str(rest);
}

/// The letter of `u{1F600}` or `uD83D\uDE00`, and what follows it.
fn wide_escape(escape: &str) -> Option<(char, &str)> {
    let number =
        |digits: &str| u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
    if let Some(braced) = escape.strip_prefix("u{") {
        let (digits, after) =
            braced.split_at(braced.find(|digit: char| !digit.is_ascii_hexdigit())?);
        return Some((char::from_u32(number(digits)?)?, after.strip_prefix('}')?));
    }
    let (high, rest) = escape.strip_prefix('u')?.split_at_checked(4)?;
    let (low, after) = rest.strip_prefix("\\u")?.split_at_checked(4)?;
    let units = [number(high)?.try_into().ok()?, number(low)?.try_into().ok()?];
    let letter = char::decode_utf16(units).next()?.ok()?;
    (letter.len_utf16() == 2).then_some((letter, after))
}
