//! The differences between a source and what the writer makes of its values: stray spaces,
//! decomposed accents, other names for a field, values that could not be read.
//!
//! Each difference is guarded by a hash of the field as written. Once the field is edited the hash
//! no longer fits, so an export never brings an old value back.
//!
//! For example, a file has `"name": " Mills"`, and the model `Mills`. The spelling records
//! `" Mills"` at `/name`, with the hash of `"Mills"`. An export restores the space for as long as
//! the name is still `Mills`.

use jsonptr::Pointer;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Remarks;
use crate::formats::json::{child_pointer, digest, pointer_keys};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Spelling(Vec<Difference>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Difference {
    at: String,
    /// Empty where the source has nothing there. An `Option` would confuse that with `null`.
    source: Vec<Value>,
    guard: String,
    hash: Option<String>,
}

impl Difference {
    fn holds_for(&self, written: &Value) -> bool {
        written.pointer(&self.guard).map(digest) == self.hash
    }

    fn is_whole_list(&self) -> bool {
        self.source.first().and_then(Value::as_array).is_some_and(|all| all.len() > 1)
    }
}

impl Spelling {
    pub fn between(written: &Value, source: &Value, remarks: &Remarks) -> Self {
        let mut comparison = Comparison { root: written, ties: &remarks.ties, found: Vec::new() };
        comparison.compare(Some(written), Some(source), "", None);
        Self(comparison.found)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Drops what belongs to fields that have been edited.
    pub fn prune(&mut self, written: &Value) {
        self.0.retain(|difference| difference.holds_for(written));
    }

    /// Takes over those differences of an earlier spelling that are under the given keys.
    pub fn keep(&mut self, earlier: Self, is_kept: impl Fn(&str) -> bool) {
        let stays = |difference: &Difference| {
            let key = pointer_keys(&difference.at).next();
            !difference.guard.is_empty() && key.is_some_and(|key| is_kept(&key))
        };
        self.0.extend(earlier.0.into_iter().filter(stays));
    }

    /// What the source has under a key at its top, if that is kept whole.
    pub fn source_of(&self, key: &str) -> Option<&Value> {
        self.0.iter().find(|difference| difference.at == child_pointer("", key))?.source.first()
    }

    /// Drops the differences under some keys, and returns whether there were any.
    pub(in crate::formats) fn forget_under(&mut self, keys: &[&str]) -> bool {
        let length = self.0.len();
        self.0.retain(|one| {
            pointer_keys(&one.at).next().is_none_or(|key| !keys.contains(&key.as_str()))
        });
        self.0.len() < length
    }

    pub(in crate::formats) fn has_lists(&self) -> bool {
        self.0.iter().any(Difference::is_whole_list)
    }

    /// Each list of several values that is kept whole, as a spelling of its own.
    pub(in crate::formats) fn lists(&self) -> Vec<Self> {
        let lists = self.0.iter().filter(|one| one.is_whole_list() && !one.guard.is_empty());
        lists.map(|list| Self(vec![list.clone()])).collect()
    }

    pub(in crate::formats) fn remove(&mut self, part: &Self) {
        self.0.retain(|difference| !part.0.contains(difference));
    }

    /// Adds a property to an object inside what is written, unless that is absent or has it.
    pub(in crate::formats) fn add_property(&mut self, written: &Value, at: &str, value: &Value) {
        let Some((parent, _)) = at.rsplit_once('/').filter(|(parent, _)| !parent.is_empty()) else {
            return;
        };
        if written.pointer(at).is_some() || !written.pointer(parent).is_some_and(Value::is_object) {
            return;
        }
        let mut ancestors = parent.match_indices('/').filter_map(|(end, _)| parent.get(..end));
        let list =
            ancestors.find(|ancestor| written.pointer(ancestor).is_some_and(Value::is_array));
        let guard = list.unwrap_or(parent).to_owned();
        // The elements of a long list all have the same guard.
        let known = self.0.last().filter(|last| last.guard == guard).map(|last| last.hash.clone());
        let hash = known.unwrap_or_else(|| written.pointer(&guard).map(digest));
        self.0.push(Difference { at: at.to_owned(), source: vec![value.clone()], guard, hash });
    }

    /// Lets the export stay as it is, though the value under a key goes from `earlier` to `present`.
    pub(in crate::formats) fn keep_through_change(
        &mut self,
        key: &str,
        earlier: Option<Value>,
        present: &Value,
    ) {
        let (at, hash) = (child_pointer("", key), Some(digest(present)));
        match self.0.iter_mut().find(|difference| difference.at == at) {
            Some(known) => known.hash = hash,
            None => self.0.push(Difference {
                guard: at.clone(),
                at,
                source: Vec::from_iter(earlier),
                hash,
            }),
        }
    }

    /// Whether the source had values that it marked as computed, which only the whole entity guards.
    pub fn has_computed(&self) -> bool {
        self.0.iter().any(|difference| difference.guard.is_empty())
    }

    /// Whether those values would come back.
    pub fn restores_computed(&self, written: &Value) -> bool {
        self.0.iter().any(|difference| difference.guard.is_empty() && difference.holds_for(written))
    }

    pub fn forget_computed(&mut self) {
        self.0.retain(|difference| !difference.guard.is_empty());
    }

    pub(in crate::formats) fn applied_to(&self, written: &Value) -> Value {
        let mut restored = written.clone();
        self.restore(&mut restored);
        restored
    }

    pub fn restore(&self, written: &mut Value) {
        let holding: Vec<_> =
            self.0.iter().filter(|difference| difference.holds_for(written)).collect();
        for Difference { at, source, .. } in holding {
            let Ok(at) = Pointer::parse(at) else { continue };
            let Some((parent, token)) = at.split_back() else {
                // The source was no object at all.
                source.iter().for_each(|whole| written.clone_from(whole));
                continue;
            };
            let key = token.decoded().into_owned();
            match (written.pointer_mut(parent.as_str()), source.first()) {
                (Some(Value::Object(object)), Some(value)) => {
                    drop(object.insert(key, value.clone()))
                }
                (Some(Value::Object(object)), None) => drop(object.shift_remove(&key)),
                (Some(Value::Array(elements)), Some(value)) => {
                    if let Some(element) =
                        key.parse().ok().and_then(|index: usize| elements.get_mut(index))
                    {
                        *element = value.clone();
                    }
                }
                _ => {}
            }
        }
    }
}

struct Comparison<'a> {
    root: &'a Value,
    ties: &'a [(String, String)],
    found: Vec<Difference>,
}

impl Comparison<'_> {
    fn compare(
        &mut self,
        written: Option<&Value>,
        source: Option<&Value>,
        at: &str,
        guard: Option<&str>,
    ) {
        if written == source {
            return;
        }
        let guard = guard.or(self
            .ties
            .iter()
            .find(|(tied, _)| tied == at)
            .map(|(_, guard)| guard.as_str()));
        match (written, source) {
            (Some(Value::Object(written)), Some(Value::Object(source))) => {
                for key in
                    written.keys().chain(source.keys().filter(|key| !written.contains_key(*key)))
                {
                    self.compare(written.get(key), source.get(key), &child_pointer(at, key), guard);
                }
            }
            // An edit may reorder a list, so the whole list guards what is in it.
            (Some(Value::Array(written)), Some(Value::Array(source)))
                if written.len() == source.len() =>
            {
                for (index, (written, source)) in written.iter().zip(source).enumerate() {
                    self.compare(
                        Some(written),
                        Some(source),
                        &format!("{at}/{index}"),
                        guard.or(Some(at)),
                    );
                }
            }
            _ => {
                let guard = guard.unwrap_or(at).to_owned();
                let hash = self.root.pointer(&guard).map(digest);
                self.found.push(Difference {
                    at: at.to_owned(),
                    source: source.into_iter().cloned().collect(),
                    guard,
                    hash,
                });
            }
        }
    }
}
