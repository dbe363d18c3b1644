//! Walks the hierarchy up and down. A project contains its datasets, a dataset its records, and a
//! list its members.

use std::collections::{BTreeSet, HashMap, HashSet};

use fonds_entity::{
    Kind, Lifecycle, dataset,
    tables::{entity, member},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::{
    entity::{Entity, Key},
    find::BATCH,
};
use crate::catalog::{
    Result,
    store::{Alias, Compare, Db, Sql, Subquery, sql},
};

#[derive(Clone, Copy, Debug)]
pub struct Container {
    /// Whether its contents roll up into what lists it.
    pub passes_on: bool,
    pub is_collection: bool,
    pub hidden_with: Option<Key>,
}

/// All containers that some entities are in, at any depth.
#[derive(Debug, Default)]
pub struct Ancestry {
    holders: HashMap<Key, Vec<Key>>,
    pub containers: HashMap<Key, Container>,
}

/// A collection's owner contains it only if it lists it.
fn containing_owner(kind: Kind, owner: Option<Key>) -> Option<Key> {
    owner.filter(|_| matches!(kind, Kind::Record | Kind::Dataset))
}

impl Ancestry {
    pub async fn load(db: Db<'_>, entities: &[&Entity]) -> Result<Self> {
        let mut ancestry = Self::default();
        let mut level: Vec<_> = entities
            .iter()
            .map(|entity| (entity.key, containing_owner(entity.kind(), entity.owner_key)))
            .collect();
        while !level.is_empty() {
            let listed = member::Entity::find()
                .filter(member::Column::EntityKey.among_keys(level.iter().map(|(key, _)| *key)))
                .only(member::Column::EntityKey)
                .column(member::Column::HolderKey)
                .order_by_asc(member::Column::Key);
            let mut edges: Vec<(Key, Key)> = db.tuples(listed).await?;
            edges.extend(level.iter().filter_map(|&(key, owner)| Some((key, owner?))));
            ancestry.holders.extend(level.drain(..).map(|(key, _)| (key, Vec::new())));
            for (child, holder) in &edges {
                ancestry.holders.entry(*child).or_default().push(*holder);
            }

            let above: BTreeSet<Key> = edges
                .into_iter()
                .map(|(_, holder)| holder)
                .filter(|key| !ancestry.containers.contains_key(key))
                .collect();
            if above.is_empty() {
                break;
            }
            let query = entity::Entity::find()
                .filter(entity::Column::Key.among_keys(above))
                .select_only()
                .columns([
                    entity::Column::Key,
                    entity::Column::Kind,
                    entity::Column::Lifecycle,
                    entity::Column::OwnerKey,
                    entity::Column::ProjectKey,
                    entity::Column::IsPrivate,
                ]);
            for (key, kind, lifecycle, owner, project, is_private) in
                db.tuples::<(Key, Kind, Lifecycle, Option<Key>, Option<Key>, bool)>(query).await?
            {
                let container = Container {
                    passes_on: lifecycle == Lifecycle::Active && !is_private,
                    is_collection: kind == Kind::Collection,
                    hidden_with: project.filter(|project| *project != key),
                };
                ancestry.containers.insert(key, container);
                if !ancestry.holders.contains_key(&key) {
                    level.push((key, containing_owner(kind, owner)));
                }
            }
        }
        Ok(ancestry)
    }

    pub fn holders_of(&self, key: Key) -> &[Key] {
        self.holders.get(&key).map_or(&[], Vec::as_slice)
    }

    /// One path from `top` down to `bottom`, with both ends.
    pub fn path(&self, top: Key, bottom: Key) -> Option<Vec<Key>> {
        let mut came_from = HashMap::new();
        let mut waiting = vec![bottom];
        while let Some(key) = waiting.pop() {
            if key == top {
                return Some(
                    std::iter::successors(Some(top), |key| came_from.get(key).copied()).collect(),
                );
            }
            for &holder in self.holders_of(key) {
                came_from.entry(holder).or_insert_with(|| {
                    waiting.push(holder);
                    key
                });
            }
        }
        None
    }

    /// How many collections the longest path down to `key` passes through, not counting `key`.
    pub fn depth_of(&self, key: Key) -> usize {
        let mut level = HashSet::from([key]);
        let mut depth = 0;
        loop {
            level = level.iter().flat_map(|key| self.holders_of(*key)).copied().collect();
            if level.is_empty() {
                return depth;
            }
            depth += usize::from(
                level
                    .iter()
                    .any(|key| self.containers.get(key).is_some_and(|above| above.is_collection)),
            );
        }
    }
}

/// The containers directly inside some others, with their kinds.
async fn containers_in(db: Db<'_>, holders: &[Key]) -> Result<Vec<(Key, Kind)>> {
    let listed = member::Entity::find()
        .filter(member::Column::HolderKey.among_keys(holders.iter().copied()))
        .filter(
            member::Column::Kind
                .among_const(Kind::ALL.into_iter().filter(|kind| kind.is_container())),
        )
        .filter(member::Column::EntityKey.is_not_null())
        .only(member::Column::EntityKey)
        .column(member::Column::Kind);
    let datasets = dataset::Entity::find()
        .filter(dataset::Column::ProjectKey.among_keys(holders.iter().copied()))
        .only(dataset::Column::Key)
        .expr(dataset::Entity.column(entity::Column::Kind));
    db.tuples(listed.union(datasets)).await
}

/// How many levels of collections lie below some containers.
pub async fn height(db: Db<'_>, containers: &[Key]) -> Result<usize> {
    let (mut level, mut height) = (containers.to_vec(), 0);
    while !level.is_empty() {
        let inside = containers_in(db, &level).await?;
        height += usize::from(inside.iter().any(|(_, kind)| *kind == Kind::Collection));
        level = inside.into_iter().map(|(key, _)| key).collect();
    }
    Ok(height)
}

/// The keys of all that is inside some containers, at any depth, each once.
pub async fn descendants(db: Db<'_>, containers: &[Key]) -> Result<BTreeSet<Key>> {
    descendants_where(db, containers, "TRUE").await
}

/// The same without the records that are tombstones.
pub async fn living_descendants(db: Db<'_>, containers: &[Key]) -> Result<BTreeSet<Key>> {
    descendants_where(db, containers, "e.lifecycle || '' <> 'tombstone'").await
}

/// `condition` is on a record `e`.
async fn descendants_where(
    db: Db<'_>,
    containers: &[Key],
    condition: &'static str,
) -> Result<BTreeSet<Key>> {
    let mut found = BTreeSet::new();
    let mut level = containers.to_vec();
    while !level.is_empty() {
        for &container in &level {
            records_of(db, container, condition, &mut found).await?;
        }
        level = containers_in(db, &level)
            .await?
            .into_iter()
            .map(|(key, _)| key)
            .filter(|key| found.insert(*key))
            .collect();
    }
    Ok(found)
}

async fn records_of(
    db: Db<'_>,
    container: Key,
    condition: &'static str,
    found: &mut BTreeSet<Key>,
) -> Result<()> {
    let condition = || Sql::text(condition);
    let listed = sql!("(SELECT {} FROM entity e WHERE e.key = member.entity_key)", condition());
    for (columns, order, condition) in [
        ("key, key FROM entity e WHERE owner_key", "key", condition()),
        ("rank, entity_key FROM member WHERE holder_key", "rank", listed),
    ] {
        let mut after = i64::MIN;
        loop {
            let (columns, order) = (Sql::text(columns), Sql::text(order));
            let page = sql!(
                "SELECT {} = {} AND kind = 'record' AND {} > {} AND {} ORDER BY 1 LIMIT {}",
                columns,
                container,
                order,
                after,
                condition.clone(),
                BATCH as i64
            );
            let rows: Vec<(i64, Key)> = db.tuples(page).await?;
            found.extend(rows.iter().map(|(_, key)| *key));
            let Some(&(last, _)) = rows.get(BATCH - 1) else { break };
            after = last;
        }
    }
    Ok(())
}
