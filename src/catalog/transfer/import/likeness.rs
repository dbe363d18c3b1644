//! Tells by their datasets whether two feeds are the same catalog on different days.

use std::collections::HashMap;

use fonds_entity::metadata::{Dataset, KindFields, Metadata};
use serde_json::{Value, json};

use crate::formats::digest;

/// The least that is needed of a catalog's datasets to know them again.
#[derive(Default)]
pub struct Contents {
    datasets: Vec<Marks>,
    by_identifier: HashMap<String, usize>,
    by_title: HashMap<String, usize>,
    /// How many of them are not tombstones.
    listed: usize,
    names_publishers: bool,
}

/// Hashes of what a dataset says. None where it says nothing.
struct Marks {
    identifier: Option<String>,
    title: Option<String>,
    publisher: Option<String>,
    /// Its description, its keywords and its links.
    content: [Option<String>; 3],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    Same,
    /// It has the same derived id, and the few datasets that it shares are the same. Adding it to that
    /// catalog overwrites nothing else, but pruning by it might withdraw another's datasets.
    Overlapping,
    /// Too alike to be taken for another catalog, and not enough to overwrite it.
    Unclear,
    Different,
}

impl Marks {
    fn of(metadata: &Metadata) -> Option<Self> {
        let own = Dataset::of(&metadata.fields)?;
        let mark = |value: Value| (!value.is_null() && value != json!([])).then(|| digest(&value));
        // A publisher without a `name` may say who it is in another property.
        let extras = metadata.identity.extras.iter().filter_map(Value::as_object).flatten();
        let unnamed = extras.filter(|(name, _)| name.starts_with("/publisher/"));
        let links = Vec::from_iter(metadata.links().chain(&own.offering.landing_page));
        Some(Self {
            identifier: mark(json!(own.catalogued.identifier)),
            title: mark(json!(own.title)),
            publisher: mark(json!(own.offering.publishers))
                .or_else(|| mark(unnamed.map(|(_, value)| value.clone()).collect())),
            content: [json!(own.description), json!(own.keywords), json!(links)].map(mark),
        })
    }

    /// Identifiers such as `1` and titles such as `Budget` recur, so neither is enough alone.
    fn likeness(&self, other: &Self, has_same_publisher: bool) -> Likeness {
        let agree = |one: &Option<String>, other: &Option<String>| one.is_some() && one == other;
        let (identifier, title) =
            (agree(&self.identifier, &other.identifier), agree(&self.title, &other.title));
        let content = self.content.iter().zip(&other.content).any(|(one, other)| agree(one, other));
        let agreeing = [identifier, title, content].into_iter().filter(|agrees| *agrees).count();
        match has_same_publisher || self.publisher == other.publisher {
            true if agreeing > 1 => Likeness::Same,
            true if identifier => Likeness::Unclear,
            false if identifier && title => Likeness::Unclear,
            _ => Likeness::Different,
        }
    }
}

impl Contents {
    pub fn add(&mut self, dataset: &Metadata, is_listed: bool) {
        let Some(marks) = Marks::of(dataset) else { return };
        let index = self.datasets.len();
        self.by_identifier.extend(marks.identifier.clone().map(|mark| (mark, index)));
        self.by_title.extend(marks.title.clone().map(|mark| (mark, index)));
        self.datasets.push(marks);
        self.names_publishers |= dataset.offering().is_some_and(|own| !own.publishers.is_empty());
        self.listed += usize::from(is_listed);
    }

    pub fn is_empty(&self) -> bool {
        self.datasets.is_empty()
    }

    /// Whether this feed is the catalog `known`. If both have the same derived id, they must share
    /// most of the smaller one or a third of the larger. Otherwise it takes most of the larger, since
    /// an office's feed is also a part of its department's.
    pub fn likeness(&self, known: &Self, has_same_id: bool) -> Likeness {
        let has_same_publisher = has_same_id && self.names_publishers;
        let (mut same, mut unclear) = (0, 0);
        for marks in &self.datasets {
            let by_identifier =
                marks.identifier.as_ref().and_then(|mark| known.by_identifier.get(mark));
            let index = by_identifier.or_else(|| known.by_title.get(marks.title.as_ref()?));
            let other = index.and_then(|index| known.datasets.get(*index));
            match other.map(|other| marks.likeness(other, has_same_publisher)) {
                Some(Likeness::Same) => same += 1,
                Some(Likeness::Unclear) => unclear += 1,
                _ => {}
            }
        }
        let (smaller, larger) = (self.listed.min(known.listed), self.listed.max(known.listed));
        let is_same = match has_same_id {
            true => same > 0 && (same > smaller / 2 || same >= larger.div_ceil(3)),
            false => same > larger / 2,
        };
        if is_same {
            Likeness::Same
        } else if has_same_id && same > 0 && unclear == 0 {
            Likeness::Overlapping
        } else if same + unclear >= smaller.div_ceil(2).max(1) || (has_same_id && same > 0) {
            Likeness::Unclear
        } else {
            Likeness::Different
        }
    }
}
