//! Keeps the number of published records of each dataset, of each project and of all, so that
//! `totalCount` reads no record but the drafts.

use std::collections::{BTreeMap, HashMap};

use fonds_entity::Kind;

use super::{
    Condition, Entity, Key, Listing, Relation, Result, View,
    store::{Db, Sql, sql},
};

/// In place of a key.
pub const ALL: Key = 0;

#[derive(Default)]
pub struct CountChanges(BTreeMap<Key, i64>);

impl CountChanges {
    pub fn add(&mut self, entity: &Entity, sign: i64) {
        if entity.kind() == Kind::Record && entity.is_active() {
            for key in [Some(ALL), entity.project_key, entity.owner_key].into_iter().flatten() {
                self.add_to(key, sign);
            }
        }
    }

    pub fn add_to(&mut self, key: Key, change: i64) {
        *self.0.entry(key).or_default() += change;
    }

    /// Each key of either, with its stored count and with its count here.
    pub async fn beside_stored(mut self, db: Db<'_>) -> Result<Vec<(Key, i64, i64)>> {
        let stored = db.tuples(sql!("SELECT key, count FROM record_count ORDER BY key")).await?;
        let beside = |(key, stored)| (key, stored, self.0.remove(&key).unwrap_or(0));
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

impl View<'_> {
    /// None for a list whose length is not kept.
    pub(super) async fn stored_counts(
        self,
        listing: &Listing,
        parents: &[Key],
    ) -> Result<Option<HashMap<Key, i64>>> {
        let viewer = self.viewer;
        // A dataset may be open to this caller within a project that is not.
        let sees_parts = !viewer.datasets.is_empty() && !viewer.embargoed.is_empty();
        if listing.kind != Some(Kind::Record) || listing.search.is_some() || sees_parts {
            return Ok(None);
        }
        let holder = match (listing.relation, &listing.conditions[..]) {
            (Relation::All, []) => None,
            (Relation::Owned | Relation::InProject, []) => Some(sql!("h.key = p.value")),
            (Relation::All, [Condition::InProject(id)]) => {
                Some(sql!("h.id = {} AND h.kind || '' = 'project'", id.as_str()))
            }
            (Relation::All, [Condition::OwnedBy(id)]) => {
                Some(sql!("h.id = {} AND h.kind || '' = 'dataset'", id.as_str()))
            }
            _ => return Ok(None),
        };
        let drafts = |condition: Sql| match viewer.sees_drafts {
            true => sql!(
                "(SELECT COUNT(*) FROM entity e {} WHERE e.lifecycle = 'draft' AND e.kind || '' = 'record' AND {} AND {})",
                Sql::dialects(sql!("INDEXED BY entity_in_draft"), Sql::default()),
                condition,
                viewer.readable("e")
            ),
            false => sql!("0"),
        };
        let stored = |among: Sql| {
            sql!("(SELECT COALESCE(SUM(count), 0) FROM record_count WHERE key {})", among)
        };
        let horizon = viewer.horizon().unwrap_or(Key::MAX);
        let hidden = Sql::among_keys(viewer.embargoed.iter().copied().filter(|key| *key < horizon));
        let unknown = sql!(
            ">= {} AND (SELECT kind FROM entity WHERE key = record_count.key) = 'project'",
            horizon
        );
        let count = match holder {
            None => sql!(
                "{} - {} - {} + {}",
                stored(sql!("= {}", ALL)),
                stored(hidden),
                stored(unknown),
                drafts(sql!("TRUE"))
            ),
            Some(holder) => sql!(
                "COALESCE((SELECT {} + {} FROM entity h WHERE {} AND NOT (h.project_key {}) AND h.project_key + 0 < {}), 0)",
                stored(sql!("= h.key")),
                drafts(sql!(
                    "e.project_key = h.project_key AND h.key IN (e.project_key, e.owner_key)"
                )),
                holder,
                hidden,
                horizon
            ),
        };
        let counts =
            sql!("SELECT p.value, CAST({} AS BIGINT) FROM {}", count, Sql::table_of(parents));
        Ok(Some(self.db.tuples(counts).await?.into_iter().collect()))
    }
}
