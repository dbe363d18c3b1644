//! Notes where a table puts each of its rows, until all rows are stored and `collections` can build
//! from that. A row takes a few bytes, since rows with the same cells share them.

use std::collections::{BTreeMap, HashMap};

use super::store::Candidate;
use crate::{
    catalog::model::{Entity, Key},
    formats::Placement,
};

/// By the key of the dataset.
#[derive(Default)]
pub struct Placements(pub BTreeMap<Key, PlacedRows>);

#[derive(Default)]
pub struct PlacedRows {
    /// In the order of their files.
    pub rows: Vec<PlacedRow>,
    /// The distinct places of those rows.
    pub places: Vec<Place>,
    indexes: HashMap<(usize, Placement), usize>,
    /// The records by what a `parent` cell calls them, and the file that each is in.
    references: HashMap<String, Vec<(usize, Key)>>,
}

pub struct PlacedRow {
    pub record: Key,
    /// An index into `places`.
    pub place: usize,
    /// Whether the row is new, or differs from the one that was last imported.
    pub is_changed: bool,
    pub is_new: bool,
}

pub struct Place {
    pub file: usize,
    pub placement: Placement,
    /// The id of the first record that is there, for a message.
    pub first: String,
    /// Whether the table names parents by their ids, so that one of an earlier import can be found.
    pub names_ids: bool,
}

impl Placements {
    pub fn note(&mut self, candidate: &Candidate, record: &Entity, is_new: bool) {
        let (file, item) = (candidate.staged.file, &candidate.staged.item);
        let (Some(placement), Some(dataset)) = (&item.placement, record.owner_key) else { return };
        if !record.is_active() {
            return;
        }
        let (placed, mut placement) = (self.0.entry(dataset).or_default(), placement.clone());
        let reference = placement.reference.take();
        let names_ids = reference.as_ref().is_none_or(|reference| *reference == record.id);
        if let Some(reference) = reference {
            placed.references.entry(reference).or_default().push((file, record.key));
        }
        let place =
            *placed.indexes.entry((file, placement)).or_insert_with_key(|(_, placement)| {
                let (placement, first) = (placement.clone(), record.id.clone());
                placed.places.push(Place { file, placement, first, names_ids });
                placed.places.len() - 1
            });
        let is_changed = candidate.is_changed_row;
        placed.rows.push(PlacedRow { record: record.key, place, is_changed, is_new });
    }
}

impl PlacedRows {
    /// The one row of this import that a `parent` cell names. Files may use the same names, so its
    /// own file comes first.
    pub fn named(&self, parent: &str, file: usize) -> Option<Key> {
        let all = self.references.get(parent)?;
        let own: Vec<_> = all.iter().filter(|(other, _)| *other == file).collect();
        match (&own[..], &all[..]) {
            ([(_, only)], _) | ([], [(_, only)]) => Some(*only),
            _ => None,
        }
    }
}
