//! Stand-ins for two things that JSON allows and a `Value` cannot hold: half of a surrogate pair,
//! and a number that no `f64` or 64-bit integer has, such as `1e999`.
//!
//! Reading a file puts them in, and writing one takes them out. The model never has one: it has `�`
//! and the number as text, so the stand-in is kept as the entity's spelling. Each begins with a
//! noncharacter, which Unicode reserves for such use. They are stored, and so must never change.

use std::{borrow::Cow, ops::RangeInclusive};

use serde::de::IgnoredAny;
use serde_json::Value;

use super::child_pointer;

/// Is followed by a character for private use, which tells the surrogate.
const SURROGATE: char = '\u{fdd0}';
const SURROGATES: RangeInclusive<u32> = 0xd800..=0xdfff;
const TO_PRIVATE_USE: u32 = 0x800;
/// Begins a string, whose rest is the number.
const NUMBER: char = '\u{fdd1}';

/// For the inside of a string. It has as many bytes as the escape, so columns in messages hold.
pub fn for_surrogate(unit: u16) -> String {
    [SURROGATE].into_iter().chain(char::from_u32(u32::from(unit) + TO_PRIVATE_USE)).collect()
}

/// The JSON to read in place of a number, if it needs a stand-in.
pub fn for_number(number: &str) -> Option<String> {
    let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, ""));
    let is_lost = if exponent.is_empty() && !digits.contains('.') {
        number.parse::<i64>().is_err() && number.parse::<u64>().is_err()
    } else {
        let value: f64 = number.parse().ok()?;
        value.is_infinite() || (value == 0.0 && digits.contains(|c| matches!(c, '1'..='9')))
    };
    (is_lost && is_number(number)).then(|| format!("\"{NUMBER}{number}\""))
}

fn is_number(text: &str) -> bool {
    text.starts_with(|first: char| first == '-' || first.is_ascii_digit())
        && serde_json::from_str::<IgnoredAny>(text).is_ok()
}

/// The number that a string stands for.
pub fn number_in(text: &str) -> Option<&str> {
    text.strip_prefix(NUMBER).filter(|rest| is_number(rest))
}

fn has_any(text: &str) -> bool {
    !text.is_ascii() && text.contains([SURROGATE, NUMBER])
}

fn replace_surrogates(text: &str, with: impl Fn(u32) -> String) -> String {
    let mut pieces = text.split(SURROGATE);
    let mut replaced = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let mut rest = piece.chars();
        let unit = rest.next().and_then(|told| u32::from(told).checked_sub(TO_PRIVATE_USE));
        match unit.filter(|unit| SURROGATES.contains(unit)) {
            Some(unit) => replaced.extend([&with(unit), rest.as_str()]),
            None => replaced.extend([SURROGATE].into_iter().chain(piece.chars())),
        }
    }
    replaced
}

/// A text as the model has it.
pub fn readable_text(text: &str) -> Cow<'_, str> {
    match number_in(text) {
        Some(number) => number.into(),
        None if has_any(text) => replace_surrogates(text, |_| "\u{fffd}".to_owned()).into(),
        None => text.into(),
    }
}

fn is_within(json: &Value) -> bool {
    match json {
        Value::String(text) => has_any(text),
        Value::Array(all) => all.iter().any(is_within),
        Value::Object(all) => all.iter().any(|(key, one)| has_any(key) || is_within(one)),
        _ => false,
    }
}

/// A value as the model has it. Adds a pointer and a warning to `found` for each stand-in.
pub fn readable<'a>(
    json: &'a Value,
    pointer: &str,
    found: &mut Vec<(String, &'static str)>,
) -> Cow<'a, Value> {
    if !is_within(json) {
        return Cow::Borrowed(json);
    }
    let mut text = |text: &str, pointer: &str| {
        let shown = readable_text(text).into_owned();
        let warning = match number_in(text) {
            Some(_) => {
                "is a number beyond what 64 bits hold, so it is read as text; an export in this format has the number"
            }
            None => {
                "has half of a surrogate pair, which is read as \u{fffd}; an export in this format has it as it came"
            }
        };
        found.extend((shown != text).then(|| (pointer.to_owned(), warning)));
        shown
    };
    Cow::Owned(match json {
        Value::Array(all) => {
            let each = |(index, one)| readable(one, &format!("{pointer}/{index}"), found);
            all.iter().enumerate().map(each).map(Cow::into_owned).collect()
        }
        Value::Object(all) => {
            let keys = Vec::from_iter(all.keys().map(|key| text(key, pointer)));
            let each = |(key, one): (String, _)| {
                let value = readable(one, &child_pointer(pointer, &key), found).into_owned();
                (key, value)
            };
            keys.into_iter().zip(all.values()).map(each).collect()
        }
        other => text(other.as_str().unwrap_or_default(), pointer).into(),
    })
}

/// Turns the stand-ins in serialized JSON back into what they stand for.
pub fn restore(json: String) -> String {
    if !has_any(&json) {
        return json;
    }
    let opening = format!("\"{NUMBER}");
    let mut pieces = json.split(&opening);
    let mut restored = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        // It must be a whole string, and no key.
        let whole = piece.split_once('"').filter(|(number, rest)| {
            is_number(number) && !restored.ends_with('\\') && !rest.starts_with(':')
        });
        restored.extend(whole.map_or([&*opening, piece], |(number, rest)| [number, rest]));
    }
    replace_surrogates(&restored, |unit| format!("\\u{unit:04x}"))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_a_number_that_would_be_lost_has_one() {
        for number in ["1e999", "-1.5E+400", "1e-999", "18446744073709551616"] {
            assert_eq!(for_number(number).map(restore).as_deref(), Some(number));
        }
        for number in ["1e308", "0e999", "-0", "0.1", "18446744073709551615", "01e999", "1e", "-"] {
            assert_eq!(for_number(number), None, "{number}");
        }
    }

    #[test]
    fn a_text_that_only_looks_like_one_stays_text() {
        let texts = json!({ "\u{fdd1}1": ["\u{fdd1}1, 2", "a \"\u{fdd1}1", "\u{fdd0}", "\u{fdd0}\u{fdd0}a"] });
        assert_eq!(restore(texts.to_string()), texts.to_string());
    }
}
