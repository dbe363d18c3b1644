//! Keeps the roll-ups right through any change, by one rule: subtract what the affected entities
//! count for, make the change, and add what they count for now. The differences add up in memory,
//! so what did not change cancels out and is never written.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use fonds_entity::{Kind, tables::rollup};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait, OnConflict},
};

use super::paths::ProjectPaths;
use crate::catalog::{
    Result,
    model::{Ancestry, BATCH, CountedItem, Entity, Key, counted_items, find, living_descendants},
    store::{Alias, Db},
};

/// Bounds the memory of a large import.
const MAX_PENDING: usize = 50_000;

/// A container, and the `ProjectPaths` by which something counts in it, as text.
type Place = (Key, String);

/// The difference in the number of records, and in that of entities.
type Changes = HashMap<Place, (i64, i64)>;

#[derive(Default)]
pub struct PendingRollups {
    /// For each line its JSON, and its changes.
    pending: HashMap<CountedItem, (String, Changes)>,
    size: usize,
    changed: ChangedPlaces,
    /// During a pause, the entities that count for nothing until it ends.
    withdrawn: Option<BTreeSet<Key>>,
}

/// The places whose stored counts have changed.
#[derive(Default)]
pub struct ChangedPlaces(BTreeSet<Place>);

impl ChangedPlaces {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The containers in which a reader can tell, from whom the contents of some projects are hidden.
    pub fn visible(self, embargoed: &[Key]) -> impl Iterator<Item = Key> {
        let open =
            self.0.into_iter().filter(|(_, paths)| !ProjectPaths::is_hidden(paths, embargoed));
        open.map(|(container, _)| container)
    }
}

impl PendingRollups {
    /// Before a change: `entities` as they are, and all that is inside `containers`.
    pub async fn subtract(
        &mut self,
        db: Db<'_>,
        entities: &[Arc<Entity>],
        containers: &[Key],
    ) -> Result<()> {
        self.count_all(db, entities, containers, -1).await
    }

    /// After the change: the same entities as they are now, and the same containers.
    pub async fn add(
        &mut self,
        db: Db<'_>,
        entities: &[Arc<Entity>],
        containers: &[Key],
    ) -> Result<()> {
        match &mut self.withdrawn {
            Some(withdrawn) => withdrawn.extend(entities.iter().map(|entity| entity.key)),
            None => self.count_all(db, entities, containers, 1).await?,
        }
        Ok(())
    }

    /// Until [`Self::resume`], an entity is subtracted once and not added again. Without that, one that
    /// joins many lists would be counted anew in all of them for each.
    pub fn pause(&mut self) {
        self.withdrawn.get_or_insert_default();
    }

    pub async fn resume(&mut self, db: Db<'_>) -> Result<()> {
        let withdrawn = self.withdrawn.take().unwrap_or_default();
        self.count_keys(db, withdrawn, 1).await
    }

    async fn count_all(
        &mut self,
        db: Db<'_>,
        entities: &[Arc<Entity>],
        containers: &[Key],
        sign: i64,
    ) -> Result<()> {
        let (mut entities, mut inside) =
            (entities.to_vec(), living_descendants(db, containers).await?);
        for entity in &entities {
            inside.remove(&entity.key);
        }
        if let Some(withdrawn) = &mut self.withdrawn {
            entities.retain(|entity| withdrawn.insert(entity.key));
            inside.retain(|key| withdrawn.insert(*key));
        }
        self.count(db, &entities, sign, db).await?;
        self.count_keys(db, inside, sign).await
    }

    async fn count_keys(&mut self, db: Db<'_>, keys: BTreeSet<Key>, sign: i64) -> Result<()> {
        for keys in Vec::from_iter(keys).chunks(BATCH) {
            let batch: Vec<_> =
                find::by_keys(db, keys.iter().copied()).await?.into_values().collect();
            self.count(db, &batch, sign, db).await?;
        }
        Ok(())
    }

    /// Counts entities where `db` has them. What is too much to keep pending is written to `into`.
    pub async fn count(
        &mut self,
        db: Db<'_>,
        entities: &[Arc<Entity>],
        sign: i64,
        into: Db<'_>,
    ) -> Result<()> {
        let counted: Vec<&Entity> = entities
            .iter()
            .map(Arc::as_ref)
            .filter(|entity| {
                entity.is_active()
                    && !entity.kind().is_agent()
                    && !entity.metadata.is_private()
                    && entity.catalog_restriction().is_none()
            })
            .collect();
        let ancestry = Ancestry::load(db, &counted).await?;
        let mut placement = Placement { ancestry: &ancestry, above: HashMap::new() };
        let mut known_places: HashMap<(&[Key], Option<Key>), Vec<Place>> = HashMap::new();
        for entity in counted {
            let places = known_places
                .entry((ancestry.holders_of(entity.key), entity.hidden_with()))
                .or_insert_with(|| {
                    let all_paths = placement.containers(entity.key, entity.hidden_with());
                    all_paths
                        .iter()
                        .map(|(container, paths)| (*container, paths.to_text()))
                        .collect()
                });
            let records = if entity.kind() == Kind::Record { sign } else { 0 };
            for (item, body) in counted_items(entity.metadata.contribution())? {
                let (_, changes) =
                    self.pending.entry(item).or_insert_with(|| (body, HashMap::new()));
                let known = changes.len();
                for place in places.iter() {
                    match changes.get_mut(place) {
                        Some(change) => *change = (change.0 + records, change.1 + sign),
                        None => _ = changes.insert(place.clone(), (records, sign)),
                    }
                }
                self.size += changes.len() - known;
            }
        }
        if self.size > MAX_PENDING {
            self.flush(into).await?;
        }
        Ok(())
    }

    /// Those that have been flushed so far.
    pub fn take_changed(&mut self) -> ChangedPlaces {
        std::mem::take(&mut self.changed)
    }

    /// Writes the pending changes. Needed before roll-ups are read, and before a commit.
    pub async fn flush(&mut self, db: Db<'_>) -> Result<()> {
        let mut rows = Vec::new();
        self.size = 0;
        for ((facet, value, variant), (body, changes)) in std::mem::take(&mut self.pending) {
            let changed = changes.into_iter().filter(|(_, change)| *change != (0, 0));
            rows.extend(changed.map(|((container_key, paths), (records, entities))| {
                rollup::Model {
                    container_key,
                    facet: facet.to_owned(),
                    value: value.clone(),
                    variant: variant.clone(),
                    gate: paths,
                    body: body.clone(),
                    records,
                    entities,
                }
            }));
        }
        rows.sort_unstable_by(|a, b| {
            (a.container_key, &a.facet, &a.value).cmp(&(b.container_key, &b.facet, &b.value))
        });
        let places = rows.chunk_by(|a, b| (a.container_key, &a.gate) == (b.container_key, &b.gate));
        self.changed
            .0
            .extend(places.flat_map(<[_]>::first).map(|row| (row.container_key, row.gate.clone())));
        let may_empty = rows.iter().any(|row| row.entities < 0);
        db.upsert(rows, Some(add_on_conflict())).await?;
        if may_empty {
            let is_empty = rollup::Column::Entities.into_expr().eq(Expr::Constant(0.into()));
            db.execute(rollup::Entity::delete_many().filter(is_empty)).await?;
        }
        Ok(())
    }
}

fn add_on_conflict() -> OnConflict {
    use rollup::Column::{ContainerKey, Entities, Facet, Gate, Records, Value, Variant};
    let sum = |column| (column, rollup::Entity.column(column).add("excluded".column(column)));
    OnConflict::columns([ContainerKey, Facet, Value, Variant, Gate])
        .values([sum(Records), sum(Entities)])
        .to_owned()
}

/// Works out where entities count, and remembers it for the containers on the way.
struct Placement<'a> {
    ancestry: &'a Ancestry,
    above: HashMap<Key, Arc<HashMap<Key, ProjectPaths>>>,
}

impl Placement<'_> {
    fn containers(
        &mut self,
        key: Key,
        hidden_with: Option<Key>,
    ) -> Arc<HashMap<Key, ProjectPaths>> {
        if let Some(known) = self.above.get(&key) {
            return known.clone();
        }
        let mut all_paths: HashMap<Key, ProjectPaths> = HashMap::new();
        let mut add = |container: Key, paths: &ProjectPaths| {
            let paths = paths.through(hidden_with);
            all_paths
                .entry(container)
                .and_modify(|known| *known = known.or(&paths))
                .or_insert(paths);
        };
        for &holder in self.ancestry.holders_of(key) {
            add(holder, &ProjectPaths::open());
            if let Some(container) =
                self.ancestry.containers.get(&holder).filter(|container| container.passes_on)
            {
                self.containers(holder, container.hidden_with)
                    .iter()
                    .for_each(|(above, paths)| add(*above, paths));
            }
        }
        self.above.entry(key).or_insert(Arc::new(all_paths)).clone()
    }
}
