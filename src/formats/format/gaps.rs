//! Finds the fields that a format has no place for, by reading back what it wrote.

use fonds_entity::metadata::Metadata;
use jsonptr::PointerBuf;
use serde::de::Error as _;
use serde_json::{Result, Value};

use super::Format;
use crate::formats::model::Entry;

/// The fields that have a value in stored metadata: each one's pointer, its name in GraphQL, and the value.
fn fields(stored: &Value, metadata: &Metadata) -> Vec<(PointerBuf, String, Value)> {
    let groups: [&[&str]; 4] =
        [&["identity"], &["usage"], &["declared"], &["fields", metadata.fields.kind().code()]];
    let of_group = |keys: &[&str]| {
        let group = PointerBuf::from_tokens(keys.iter().copied());
        let own =
            stored.pointer(group.as_str()).and_then(Value::as_object).cloned().unwrap_or_default();
        own.into_iter().map(move |(name, value)| (group.with_trailing_token(&name), name, value))
    };
    groups.into_iter().flat_map(of_group).collect()
}

/// The names of the fields in which two versions of metadata differ. A name may come twice.
pub(super) fn changed_fields(one: &Metadata, other: &Metadata) -> Result<Vec<String>> {
    let (first, second) = (serde_json::to_value(one)?, serde_json::to_value(other)?);
    let all = fields(&first, one).into_iter().chain(fields(&second, other));
    let differs =
        |pointer: &PointerBuf| first.pointer(pointer.as_str()) != second.pointer(pointer.as_str());
    Ok(all.filter(|(pointer, ..)| differs(pointer)).map(|(_, name, _)| name).collect())
}

impl dyn Format {
    fn read_back(&self, id: &str, metadata: &Metadata, written: &Value) -> Result<Value> {
        serde_json::to_value(self.read(metadata.fields.kind(), id, written).0.metadata)
    }

    /// The names of the fields of which `written` lacks all or a part.
    pub fn fields_lost(
        &self,
        id: &str,
        metadata: &Metadata,
        written: &Value,
    ) -> Result<Vec<String>> {
        let (carried, size) = (self.read_back(id, metadata, written)?, |value: &Value| {
            value.as_array().map_or(1, Vec::len)
        });
        let is_lost = |(pointer, _, value): &(PointerBuf, String, Value)| {
            carried.pointer(pointer.as_str()).map_or(0, size) < size(value)
        };
        Ok(fields(&serde_json::to_value(metadata)?, metadata)
            .into_iter()
            .filter(is_lost)
            .map(|(_, name, _)| name)
            .collect())
    }

    /// On a reimport, keeps those fields of `old` that this format cannot express, such as an embargo.
    pub fn keep_unsupported_fields(&self, entry: &mut Entry, old: &Metadata) -> Result<()> {
        let carried =
            self.read_back(&entry.id, old, &self.write(&Entry::new(&entry.id, old.clone())))?;
        let mut merged = serde_json::to_value(&entry.metadata)?;
        for (pointer, name, value) in fields(&serde_json::to_value(old)?, old) {
            if name != "extras"
                && carried.pointer(pointer.as_str()).is_none()
                && merged.pointer(pointer.as_str()).is_none()
            {
                pointer.assign(&mut merged, value).map_err(serde_json::Error::custom)?;
            }
        }
        entry.metadata = serde_json::from_value(merged)?;
        self.keep_unsupported_parts(&mut entry.metadata, old);
        Ok(())
    }
}

/// Makes to `metadata` the changes that lead from `shown` to `wanted`, which are what a format reads
/// from a view of it before and after an edit. What that view lacks, or only computed, stays as it is.
pub fn apply_difference(
    metadata: &mut Metadata,
    shown: &Metadata,
    wanted: &Metadata,
) -> Result<()> {
    fn apply(stored: &mut Value, shown: &Value, wanted: &Value) {
        let is_object = |value: &Value| value.is_object() || value.is_null();
        if !(is_object(shown) && is_object(wanted) && stored.is_object()) {
            return stored.clone_from(wanted);
        }
        let keys = [shown, wanted]
            .into_iter()
            .filter_map(Value::as_object)
            .flat_map(|object| object.keys());
        for key in keys.filter(|key| shown.get(key) != wanted.get(key)) {
            let is_group = ["identity", "usage", "declared", "extras"].contains(&key.as_str());
            if is_group && stored[key].is_null() {
                stored[key] = serde_json::Map::new().into();
            }
            match (wanted.get(key), stored.as_object_mut()) {
                (None, Some(stored)) if !is_group => _ = stored.shift_remove(key),
                _ => apply(&mut stored[key], &shown[key], &wanted[key]),
            }
        }
    }
    let mut stored = serde_json::to_value(&*metadata)?;
    apply(&mut stored, &serde_json::to_value(shown)?, &serde_json::to_value(wanted)?);
    serde_json::from_value(stored).map(|changed| *metadata = changed)
}
