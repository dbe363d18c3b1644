//! Keeps an entity's [`Spelling`] true through an edit.
//!
//! A difference is dropped when its field is written differently. That is too much for an unknown
//! property in a list, which should stay with its element. It is too little where the source has
//! several values and the format has room for one, since an edit of the others changes nothing
//! that is written.

use std::collections::HashMap;

use fonds_entity::metadata::Metadata;
use serde_json::{Map, Result, Value};

use super::{Format, gaps::changed_fields, pairing::pair};
use crate::formats::{
    json::{as_list, child_pointer, pointer_keys},
    mapping::Spelling,
    model::Entry,
};

impl Spelling {
    /// Whether an edit that leads to this metadata needs [`Format::follow_edit`], and not just pruning.
    pub fn must_follow_edit(&self, metadata: &Metadata) -> bool {
        self.has_lists() || nested_extras(metadata).next().is_some()
    }
}

/// The unknown properties inside an entity's values, by their pointers.
fn nested_extras(metadata: &Metadata) -> impl Iterator<Item = (&String, &Value)> {
    let all = metadata.identity.extras.iter().filter_map(Value::as_object).flatten();
    all.filter(|(name, _)| name.starts_with('/'))
}

impl dyn Format {
    /// Prunes the spelling, and moves unknown properties to where their elements now are, in it and
    /// in the `extras` of `after`. Those of a removed element go with it.
    pub fn follow_edit(
        &self,
        spelling: &mut Spelling,
        before: &Entry,
        after: &mut Entry,
    ) -> Result<()> {
        let (old, new) = (self.write(before), self.write(after));
        let source = spelling.applied_to(&old);
        spelling.prune(&new);

        let edited = changed_fields(&before.metadata, &after.metadata)?;
        let read = |json: &Value| self.read(after.kind(), &after.id, json).0.metadata;
        for list in spelling.lists() {
            let fields = changed_fields(&read(&new), &read(&list.applied_to(&new)))?;
            if fields.iter().any(|field| field != "extras" && edited.contains(field)) {
                spelling.remove(&list);
            }
        }

        let (exported, mut tracer) = (spelling.applied_to(&new), Tracer::new(self));
        let earlier: HashMap<_, _> = nested_extras(&before.metadata).collect();
        let (mut left, mut arrived) = (Vec::new(), Map::new());
        for (pointer, value) in nested_extras(&after.metadata) {
            if earlier.get(pointer) != Some(&value) {
                // The edit has brought it, as a revert does.
                spelling.add_property(&new, pointer, value);
            } else if let Some(spelled) = source.pointer(pointer)
                && exported.pointer(pointer) != Some(spelled)
            {
                left.push(pointer.clone());
                if let Some(place) = tracer.trace(pointer, [&source, &old, &new]) {
                    spelling.add_property(&new, &place, spelled);
                    arrived.insert(place, value.clone());
                }
            }
        }
        if let Some(Value::Object(extras)) = &mut after.metadata.identity.extras {
            left.sort_unstable();
            extras.retain(|name, _| left.binary_search(name).is_err());
            extras.extend(arrived);
        }
        after.metadata.identity.extras.take_if(|extras| *extras == Value::from(Map::new()));
        Ok(())
    }
}

/// Follows pointers from the source to the entity as it is written after an edit.
struct Tracer<'a> {
    format: &'a dyn Format,
    /// By the pointer of a list in the source.
    pairs: HashMap<String, HashMap<usize, usize>>,
}

impl<'a> Tracer<'a> {
    fn new(format: &'a dyn Format) -> Self {
        Self { format, pairs: HashMap::new() }
    }

    /// `old` and `new` are the entity as written. The source may have other names for their keys,
    /// and a single value where they have a list, or the reverse.
    fn trace(
        &mut self,
        pointer: &str,
        [mut source, mut old, mut new]: [&Value; 3],
    ) -> Option<String> {
        let (mut keys, mut from, mut to) =
            (pointer_keys(pointer).peekable(), String::new(), String::new());
        loop {
            let given = keys.next()?;
            if keys.peek().is_none() {
                return Some(child_pointer(&to, &given));
            }
            let is_given = |key: &&String| {
                self.format.pointer_as_given(source, child_pointer("", key))
                    == child_pointer("", &given)
            };
            let key = new.as_object()?.keys().find(is_given)?;
            (from, to) = (child_pointer(&from, &given), child_pointer(&to, key));
            (source, old, new) = (source.get(&given)?, &old[key], &new[key]);

            let index = if source.is_array() { keys.next()?.parse().ok()? } else { 0 };
            // Where the writer leaves elements out, only the source has them all.
            let olds =
                as_list(if as_list(old).len() == as_list(source).len() { old } else { source });
            let pairs = self.pairs.entry(from.clone()).or_insert_with(|| pair(olds, as_list(new)));
            let new_index = *pairs.get(&index)?;
            from = format!("{from}/{index}");
            if new.is_array() {
                to = format!("{to}/{new_index}");
            }
            (source, old, new) =
                (as_list(source).get(index)?, olds.get(index)?, as_list(new).get(new_index)?);
        }
    }
}
