//! Hashes that are stored, and so must never change.

use fonds_entity::{
    text::{clean, whole_number},
    values::Date,
};
use serde_json::Value;
use sha2::{Digest, Sha256};

/// A hash of a JSON value, whatever the order of its keys.
pub fn digest(value: &Value) -> String {
    fn feed(value: &Value, hash: &mut Sha256) {
        fn text(tag: &[u8], text: &str, hash: &mut Sha256) {
            hash.update(tag);
            hash.update((text.len() as u64).to_le_bytes());
            hash.update(text);
        }
        match value {
            Value::String(string) => return text(b"s", string, hash),
            Value::Array(elements) => {
                hash.update(b"[");
                elements.iter().for_each(|element| feed(element, hash));
            }
            Value::Object(object) => {
                let mut entries: Vec<_> = object.iter().collect();
                entries.sort_unstable_by_key(|(key, _)| *key);
                hash.update(b"{");
                for (key, value) in entries {
                    text(b"k", key, hash);
                    feed(value, hash);
                }
            }
            scalar => return text(b"v", &scalar.to_string(), hash),
        }
        hash.update(b".");
    }
    let mut hash = Sha256::new();
    feed(value, &mut hash);
    format!(
        "{:032x}",
        hash.finalize().iter().take(16).fold(0, |bits, &byte| bits << 8 | u128::from(byte))
    )
}

/// For an id that is derived from content: the same however its values are spelled.
pub fn fingerprint(value: &Value) -> String {
    fn essence(value: &Value) -> Value {
        match value {
            Value::String(text) => clean(text).map(|text| plain_spelling(&text)).into(),
            Value::Number(_) | Value::Bool(_) => plain_spelling(&value.to_string()).into(),
            Value::Array(all) if all.len() == 1 => essence(&all[0]),
            Value::Array(all) => all.iter().map(essence).collect(),
            Value::Object(all) => {
                all.iter().map(|(key, value)| (key.to_ascii_lowercase(), essence(value))).collect()
            }
            other => other.clone(),
        }
    }
    digest(&essence(value))[..12].to_owned()
}

/// One spelling for a date, a whole number, and the case and spaces of a text.
fn plain_spelling(text: &str) -> String {
    const LONGEST_DATE: usize = 64;
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    // A leading zero makes it an identifier, such as `0803`.
    let number = whole_number::<i64>(&text).filter(|_| text == "0.0" || !text.starts_with('0'));
    let text = number.map_or(text, |number| number.to_string());
    let date = (text.len() <= LONGEST_DATE).then(|| text.parse::<Date>().ok()).flatten();
    date.as_ref().map_or(text.as_str(), Date::as_str).to_ascii_lowercase()
}

/// SHA-256, in hexadecimal.
pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    sha256_of_pieces([bytes.as_ref()])
}

pub fn sha256_of_pieces<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> String {
    pieces
        .into_iter()
        .fold(Sha256::new(), Sha256::chain_update)
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_fingerprint_goes_by_values_and_not_by_their_spelling() {
        let of = |value| fingerprint(&json!({ "label": "Mill", "value": value }));
        for (one, other) in [
            (json!("2021-04-03"), json!("3 April 2021")),
            (json!("2021-04-03"), json!(20_210_403)),
            (json!("2021-04-03T10:00:00Z"), json!("2021-04-03 10:00 UTC")),
            (json!(1344), json!(1344.0)),
            (json!(1344), json!("1,344")),
            (json!("Old mill"), json!([" OLD\u{a0}mill"])),
        ] {
            assert_eq!(of(one), of(other.clone()), "{other}");
        }
        for (one, other) in [("0803", "803"), ("03/04/2021", "2021-03-04"), ("1.344", "1344")] {
            assert_ne!(of(json!(one)), of(json!(other)), "{other}");
        }
    }
}
