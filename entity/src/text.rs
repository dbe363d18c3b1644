//! Clean text for the model, and folded text for comparing and sorting.

use std::{borrow::Cow, str::FromStr};

use serde_json::Value;
pub use unicode_normalization::char::is_combining_mark as is_mark;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Trims and composes (NFC) a text. A blank one is no value.
pub fn clean(text: &str) -> Option<String> {
    let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\0'));
    if text.is_empty() {
        None
    } else if !text.contains('\0') && (text.is_ascii() || is_nfc(text)) {
        Some(text.to_owned())
    } else {
        Some(text.nfc().filter(|&c| c != '\0').collect())
    }
}

/// Composes (NFC) the texts in JSON that the model keeps without a field for it.
pub fn composed(json: &Value) -> Cow<'_, Value> {
    fn is_composed(json: &Value) -> bool {
        match json {
            Value::String(text) => text.is_ascii() || is_nfc(text),
            Value::Array(all) => all.iter().all(is_composed),
            Value::Object(all) => all.values().all(is_composed),
            _ => true,
        }
    }
    Cow::Owned(match json {
        _ if is_composed(json) => return Cow::Borrowed(json),
        Value::Array(all) => all.iter().map(|one| composed(one).into_owned()).collect(),
        Value::Object(all) => {
            all.iter().map(|(key, one)| (key, composed(one).into_owned())).collect()
        }
        text => text.as_str().map(|text| text.nfc().collect::<String>()).into(),
    })
}

/// In Indic scripts, Thai, Japanese and their like, a mark makes another word and is no accent.
fn is_accent(letter: char) -> bool {
    const NUKTA: char = '\u{93c}';
    let spells = matches!(letter, '\u{900}'..='\u{1aaf}' | '\u{1b00}'..='\u{1cff}' | '\u{3099}'..='\u{309a}' | '\u{a800}'..='\u{abff}');
    matches!(letter, NUKTA | 'ʻ' | 'ʼ' | 'ʾ' | 'ʿ') || (is_mark(letter) && !spells)
}

/// Removes case and accents, so that `Zürich` meets `zurich` and `Straße` meets `strasse`.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(text.len());
    for letter in text.nfkd().filter(|&c| !is_accent(c)).flat_map(char::to_lowercase) {
        match letter {
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ħ' => folded.push('h'),
            'ŧ' => folded.push('t'),
            'þ' => folded.push_str("th"),
            'ı' => folded.push('i'),
            'ς' => folded.push('σ'),
            other => folded.push(other),
        }
    }
    folded
}

/// The longest start of `text` that fits in `bytes`.
pub fn prefix(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

/// The first words of a name, folded and joined by hyphens, for an id.
pub fn slug(name: &str) -> String {
    const MAX_BYTES: usize = 80;
    let folded = fold(name);
    let words = prefix(&folded, MAX_BYTES).split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
}

/// Its digits may be in groups of three. `1.234` could be either, and is none.
pub fn whole_number<T: FromStr>(text: &str) -> Option<T> {
    let text = text.strip_suffix(".0").unwrap_or(text);
    let has_dots = text.matches('.').count() > 1;
    let mut groups = text.split(|c| ",'’ \u{a0}\u{202f}".contains(c) || (c == '.' && has_dots));
    let first = groups.next()?;
    let rest: Vec<_> = groups.collect();
    let is_grouped =
        rest.iter().all(|group| group.len() == 3 && (1..=3).contains(&first.len()) && first != "0");
    [first, &rest.concat()].concat().parse().ok().filter(|_| is_grouped)
}

/// Gives a term the case that its vocabulary has. Other terms stay as they are.
pub fn respell(term: &mut String, vocabulary: &[&str]) {
    if let Some(proper) = vocabulary.iter().find(|proper| proper.eq_ignore_ascii_case(term)) {
        term.replace_range(.., proper);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cleans_spaces_accents_and_nul() {
        assert_eq!(clean("\u{a0} Zu\u{308}r\0ich\n").as_deref(), Some("Zürich"));
        assert_eq!(clean(" \t"), None);
    }

    #[test]
    fn folds_case_and_accents() {
        assert_eq!(fold("Zürcher Straße, ΟΔΌΣ, Łódź"), "zurcher strasse, οδοσ, lodz");
    }

    #[test]
    fn reads_whole_numbers_and_guesses_none() {
        for text in ["1234567", "1,234,567", "1.234.567", "1'234'567", "1 234 567", "1234567.0"] {
            assert_eq!(whole_number(text), Some(1_234_567_u64), "{text}");
        }
        for text in ["1.234", "1,23", "0,123", "1234,567", "-4", "about 40", "1e3"] {
            assert_eq!(whole_number::<u64>(text), None, "{text}");
        }
    }

    #[test]
    fn cuts_between_characters() {
        assert_eq!(prefix("aüb", 2), "a");
        assert_eq!(prefix("aüb", 99), "aüb");
    }
}
