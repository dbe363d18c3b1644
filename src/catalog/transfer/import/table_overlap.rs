//! Compares the rows of a table with the stored records that have their ids.

use std::{collections::BTreeSet, sync::Arc};

use fonds_entity::{
    Kind,
    metadata::{KindFields, Metadata, Record},
};

use super::staging::Staging;
use crate::catalog::{
    Result,
    model::{BATCH, Entity, Key, find},
    store::Db,
};

/// What the catalog has under the ids of a file's rows.
#[derive(Default)]
pub struct Overlap {
    pub rows: usize,
    pub records: usize,
    pub datasets: BTreeSet<Key>,
    /// The first of those records.
    sample: Vec<Arc<Entity>>,
    /// One of the ids that are taken, by a record or by anything else.
    pub taken: Option<String>,
}

impl Overlap {
    pub async fn of(db: Db<'_>, staging: &Staging, file: usize) -> Result<Self> {
        let mut overlap =
            Self { taken: staging.id_in_earlier_file(file).await?, ..Self::default() };
        for number in staging.batches(Kind::Record) {
            let ids = staging.record_ids(file, number).await?;
            let mut found = find::holders_of_ids(db, &ids).await?;
            overlap.rows += ids.len();
            for entity in ids.iter().filter_map(|id| found.remove(id)) {
                overlap.taken.get_or_insert_with(|| entity.id.clone());
                if entity.kind() == Kind::Record {
                    overlap.records += 1;
                    overlap.datasets.extend(entity.owner_key);
                    overlap.sample.extend((overlap.sample.len() < BATCH).then_some(entity));
                }
            }
        }
        Ok(overlap)
    }

    /// Such ids are in many tables, and so say little about which records are meant.
    pub fn ids_are_numbers(&self) -> bool {
        self.sample.iter().all(|record| record.id.bytes().all(|byte| byte.is_ascii_digit()))
    }

    /// Whether at least half of the rows that have a title are like their records, if any has one.
    pub async fn is_alike(&self, staging: &Staging, file: usize) -> Result<Option<bool>> {
        let ids = self.sample.iter().map(|record| record.id.as_str()).collect();
        let mut rows = staging.entries(file, ids).await?;
        let mut pairs = Vec::new();
        for record in &self.sample {
            if let Some(mut row) = rows.remove(&record.id) {
                row.metadata.normalize();
                pairs.extend(
                    row.metadata.name().is_some().then_some((row.metadata, &record.metadata)),
                );
            }
        }
        let marks = Vec::from_iter(pairs.iter().map(|(row, record)| [row, *record].map(marks)));
        // `Untitled`, or a description that many rows have, could be in any table.
        let is_shared = |[row, record]: &[Marks; 2], index: usize| {
            let is_repeated = |side: usize| {
                marks.iter().filter(|other| other[side][index] == row[index]).count() > 1
            };
            row[index].is_some()
                && row[index] == record[index]
                && !is_repeated(0)
                && !is_repeated(1)
        };
        let alike = pairs.iter().zip(&marks).filter(|((row, record), marks)| {
            is_shared(marks, 0) || is_shared(marks, 1) || is_unchanged(row, record)
        });
        Ok((!pairs.is_empty()).then_some(2 * alike.count() >= pairs.len()))
    }
}

/// A record's title and its description.
type Marks = [Option<String>; 2];

fn marks(metadata: &Metadata) -> Marks {
    let description = Record::of(&metadata.fields).and_then(|record| record.description.as_ref());
    [metadata.name().map(String::from), description.map(|text| text.pick([]).to_owned())]
}

fn is_unchanged(row: &Metadata, record: &Metadata) -> bool {
    row.fields == record.fields && row.identity.extras == record.identity.extras
}
