//! Hashes that are stored, and so must never change.

use fonds_entity::text::clean;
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

/// For an id that is derived from content: the same whatever its spaces, accents and case.
pub fn fingerprint(value: &Value) -> String {
    fn essence(value: &Value) -> Value {
        match value {
            Value::String(text) => clean(text).map(|text| text.to_ascii_lowercase()).into(),
            Value::Number(_) | Value::Bool(_) => value.to_string().into(),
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

/// In hexadecimal.
pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
