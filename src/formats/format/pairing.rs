//! Tells which element of an edited list is which of the earlier list. An edit gives the list
//! whole, so this goes by what the elements have in common.

use std::{cmp::Reverse, collections::HashMap};

use serde_json::Value;

use crate::formats::json::digest;

/// The properties by which a distribution, a contact or a link is known, in any format.
const IDENTIFYING: [&str; 10] = [
    "identifier",
    "downloadURL",
    "accessURL",
    "referenceURL",
    "url",
    "title",
    "name",
    "fn",
    "hasEmail",
    "agent",
];

/// For each element of `before` that is still there, its index in `after`.
pub fn pair(before: &[Value], after: &[Value]) -> HashMap<usize, usize> {
    let mut free: HashMap<String, Vec<usize>> = HashMap::new();
    for (new, element) in after.iter().enumerate().rev() {
        free.entry(digest(element)).or_default().push(new);
    }
    let (mut pairs, mut edited) = (HashMap::new(), Vec::new());
    for (old, element) in before.iter().enumerate() {
        match free.get_mut(&digest(element)).and_then(Vec::pop) {
            Some(new) => _ = pairs.insert(old, new),
            None => edited.push((old, element)),
        }
    }
    let mut free = Vec::from_iter(free.into_values().flatten());
    let mut rated = Vec::new();
    for (old, element) in edited {
        let rate = |new: usize| {
            let is_in_place = old == new && before.len() == after.len();
            let likeness = likeness(element, after.get(new)?, is_in_place)?;
            Some((Reverse(likeness), old.abs_diff(new), old, new))
        };
        rated.extend(free.iter().copied().filter_map(rate).min());
    }
    rated.sort_unstable();
    for (.., old, new) in rated {
        if let Some(place) = free.iter().position(|other| *other == new) {
            pairs.insert(old, free.swap_remove(place));
        }
    }
    pairs
}

/// How many identifying properties two elements share, and how many in all. None if they are not
/// the same element, so that one person's telephone number never goes to another.
fn likeness(old: &Value, new: &Value, is_in_place: bool) -> Option<(usize, usize)> {
    let stated = old.as_object()?.iter().filter(|(key, _)| !key.starts_with(['@', '_']));
    let (shared, changed): (Vec<_>, Vec<_>) =
        stated.partition(|(key, value)| new.get(key) == Some(value));
    let identifying = |properties: &[(&String, &Value)]| {
        properties.iter().filter(|(key, _)| IDENTIFYING.contains(&key.as_str())).count()
    };
    let is_same = match (identifying(&shared), identifying(&changed)) {
        (0, 0) => is_in_place || !shared.is_empty(),
        (0, _) => is_in_place && changed.len() == 1 && !shared.is_empty(),
        _ => true,
    };
    is_same.then(|| (identifying(&shared), shared.len()))
}
