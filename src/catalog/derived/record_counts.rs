//! Keeps the number of published records of each dataset, of each project and of all, so that
//! `totalCount` reads no record but the drafts.

use std::collections::BTreeMap;

use fonds_entity::{Kind, tables::record_count};
use sea_orm::EntityTrait;

use crate::catalog::{
    Result,
    model::{Entity, Key},
    store::{Db, Sql, sql},
};

/// The key under which the count of all records is stored.
pub const ALL_RECORDS: Key = 0;

#[derive(Default)]
pub struct CountChanges(BTreeMap<Key, i64>);

impl CountChanges {
    pub fn add(&mut self, entity: &Entity, sign: i64) {
        if entity.kind() == Kind::Record && entity.is_active() {
            for key in
                [Some(ALL_RECORDS), entity.project_key, entity.owner_key].into_iter().flatten()
            {
                self.add_to(key, sign);
            }
        }
    }

    pub fn add_to(&mut self, key: Key, change: i64) {
        *self.0.entry(key).or_default() += change;
    }

    /// Takes out the change to the count of all records.
    pub fn take_total(&mut self) -> i64 {
        self.0.remove(&ALL_RECORDS).unwrap_or(0)
    }

    /// For `fonds check`: each key, with its stored count and the count that was worked out here.
    pub async fn beside_stored(mut self, db: Db<'_>) -> Result<Vec<(Key, i64, i64)>> {
        let stored = record_count::Entity::find().order_by_id_asc().all(&db).await?;
        let beside =
            |record_count::Model { key, count }| (key, count, self.0.remove(&key).unwrap_or(0));
        let mut both = Vec::from_iter(stored.into_iter().map(beside));
        both.extend(self.0.into_iter().map(|(key, own)| (key, 0, own)));
        Ok(both)
    }

    pub fn addition(self) -> Option<Sql> {
        let changes = self.0.into_iter().filter(|(_, change)| *change != 0);
        let changes: Vec<_> = changes.map(|(key, change)| (key, change.to_string())).collect();
        if changes.is_empty() {
            return None;
        }
        Some(sql!(
            "INSERT INTO record_count SELECT key, CAST(value AS BIGINT) FROM {} WHERE TRUE
             ON CONFLICT (key) DO UPDATE SET count = record_count.count + excluded.count",
            Sql::table_of_pairs(changes)
        ))
    }
}
