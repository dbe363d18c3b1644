//! Puts the rows of a table into the collections that `collections` has made for it.
//!
//! A row that others name as their parent stays a record. It is the first member of a collection of
//! its name, which holds the others and takes the place that the row would have. A row that is as it
//! was last imported stays where it is, so that a curator's moves survive.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle,
    tables::{entity, member},
};
use sea_orm::{EntityTrait, QueryFilter};

use super::{
    Import,
    collections::{Group, TableCollection, TableCollections},
    placements::PlacedRows,
};
use crate::catalog::{
    Error, Result,
    model::{BATCH, Entity, Key, find},
    operations::{Withdrawal, withdraw},
    store::Compare,
    write::{Revision, members_where},
};

/// The lists that records and collections are to be in.
#[derive(Default)]
struct Plan {
    /// By holder. Outer collections are made first, so they are filled while the inner ones are
    /// empty, which spares the roll-ups a pass over their contents.
    joining: BTreeMap<Key, Vec<Key>>,
    /// Those that may be in some of the table's lists already.
    moving: Vec<Key>,
    /// The new collections that have been given a place.
    nested: HashSet<Key>,
}

impl Plan {
    fn place(&mut self, member: Key, holders: &[Key], is_new: bool) {
        holders.iter().for_each(|holder| self.joining.entry(*holder).or_default().push(member));
        self.moving.extend((!is_new).then_some(member));
    }

    /// Puts each new collection of a path into the one before it, and the first into the project.
    fn nest(&mut self, path: &Group, collections: &TableCollections, project: Key) {
        let mut outer = project;
        for collection in path.with_outer().iter().filter_map(|group| collections.get(group)) {
            let key = collection.entity.key;
            if collection.is_new && self.nested.insert(key) {
                self.place(key, &[outer], false);
            }
            outer = key;
        }
    }

    fn place_parent(&mut self, record: Key, own: Key, holders: &[Key], project: Key) {
        self.nested.insert(own);
        let project = [project];
        self.place(own, if holders.is_empty() { &project } else { holders }, false);
        self.joining.entry(own).or_default().insert(0, record);
        self.moving.push(record);
    }
}

impl Import<'_> {
    pub(super) async fn arrange_tables(&mut self) -> Result<()> {
        for (dataset, placed) in std::mem::take(&mut self.placements).0 {
            let dataset = self.owner_by_key(dataset).await?;
            self.arrange(&dataset, placed).await.map_err(|error| error.at(&dataset))?;
        }
        Ok(())
    }

    async fn arrange(&mut self, dataset: &Entity, placed: PlacedRows) -> Result<()> {
        let project = dataset.project_key.ok_or_else(|| Error::internal("it has no project"))?;
        let project = self.owner_by_key(project).await?;
        let mut groups = Vec::new();
        for place in &placed.places {
            groups.push(self.groups_at(place, &placed, dataset).await?);
        }
        let all = || groups.iter().flatten().flatten();
        let collections =
            self.collections_for(all().cloned().collect(), &placed, dataset, &project).await?;
        let mut holders: HashMap<_, _> =
            collections.all().map(|one| (one.entity.key, one.entity.clone())).collect();
        holders.insert(project.key, project.clone());

        let mut plan = self.plan(&placed, &groups, &collections, project.key);
        // A parent of an earlier import hands its place on to its new collection.
        for group in all() {
            if let (Group::Children(record), Some(own)) = (group, collections.get(group))
                && own.is_new
                && !plan.nested.contains(&own.entity.key)
            {
                let places = self.places_of(&[*record], &holders).await?;
                let places: Vec<_> = places.iter().map(|row| row.holder_key).collect();
                plan.place_parent(*record, own.entity.key, &places, project.key);
            }
        }
        self.carry_out(plan, &holders).await?;
        if self.options.prune { self.prune_collections(&collections).await } else { Ok(()) }
    }

    fn plan(
        &self,
        placed: &PlacedRows,
        groups: &[Option<Vec<Group>>],
        collections: &TableCollections,
        project: Key,
    ) -> Plan {
        let mut plan = Plan::default();
        // For each place: its collections, and whether one of them is new.
        let mut known: HashMap<usize, (Vec<Key>, bool)> = HashMap::new();
        for row in &placed.rows {
            let Some(Some(groups)) = groups.get(row.place) else { continue };
            let (holders, has_new) = known.entry(row.place).or_insert_with(|| {
                let paths = groups.iter().filter(|group| matches!(group, Group::Path(_)));
                paths.for_each(|path| plan.nest(path, collections, project));
                let all = || groups.iter().filter_map(|group| collections.get(group));
                (all().map(|one| one.entity.key).collect(), all().any(|one| one.is_new))
            });
            let must_move = row.is_changed || *has_new;
            match collections.get(&Group::Children(row.record)) {
                Some(own) if self.options.prune && !own.is_used => {
                    plan.place(row.record, holders, false)
                }
                Some(own) if must_move || own.is_new => {
                    let others = holders.iter().copied().filter(|key| *key != own.entity.key);
                    plan.place_parent(row.record, own.entity.key, &Vec::from_iter(others), project)
                }
                None if must_move => plan.place(row.record, holders, row.is_new),
                _ => {}
            }
        }
        plan
    }

    async fn places_of(
        &self,
        members: &[Key],
        holders: &HashMap<Key, Arc<Entity>>,
    ) -> Result<Vec<member::Model>> {
        let rows = member::Entity::find()
            .filter(member::Column::EntityKey.among_keys(members.iter().copied()));
        let mut rows = rows.all(&self.write.db()).await?;
        rows.retain(|row| holders.contains_key(&row.holder_key));
        Ok(rows)
    }

    /// All removals go first, so that two collections that change places never form a cycle.
    async fn carry_out(&mut self, plan: Plan, holders: &HashMap<Key, Arc<Entity>>) -> Result<()> {
        let mut present = BTreeMap::<Key, Vec<member::Model>>::new();
        for members in plan.moving.chunks(BATCH) {
            for row in self.places_of(members, holders).await? {
                present.entry(row.holder_key).or_default().push(row);
            }
        }
        let mut joining = plan.joining;
        for (key, rows) in present {
            let (Some(holder), members) = (holders.get(&key), joining.entry(key).or_default())
            else {
                continue;
            };
            let wanted: HashSet<_> = members.iter().copied().map(Some).collect();
            let listed: HashSet<_> = rows.iter().filter_map(|row| row.entity_key).collect();
            members.retain(|member| !listed.contains(member));
            let leaving = rows.into_iter().filter(|row| !wanted.contains(&row.entity_key));
            let leaving = Vec::from_iter(leaving);
            if !leaving.is_empty() {
                self.authorize(holder).await?;
            }
            self.write.remove_members(holder, leaving).await?;
        }
        for (key, members) in joining {
            let Some(holder) = holders.get(&key) else { continue };
            for keys in members.chunks(BATCH) {
                self.authorize(holder).await?;
                let mut found = find::by_keys(self.write.db(), keys.to_vec()).await?;
                let entities = keys.iter().filter_map(|key| found.remove(key));
                let members = entities.map(|entity| self.write.joining(entity)).collect();
                self.write.insert_members(holder, members, None).await?;
            }
        }
        Ok(())
    }

    /// Tombstones the collections that no row is in, unless a curator has put something there.
    async fn prune_collections(&mut self, collections: &TableCollections) -> Result<()> {
        let mut unused: Vec<&TableCollection> =
            collections.all().filter(|collection| !collection.is_used).collect();
        unused.sort_by_key(|collection| collection.entity.key);
        // Each round takes those that the last one has left empty.
        loop {
            let (mut empty, mut others) = (Vec::new(), Vec::new());
            for collection in unused {
                let is_there =
                    entity::Column::Lifecycle.eq_const(Lifecycle::Tombstone).false_or_null();
                match members_where(self.write.db(), &collection.entity, is_there).await?.is_empty()
                {
                    true => empty.push(collection.entity.key),
                    false => others.push(collection),
                }
            }
            if empty.is_empty() {
                return Ok(());
            }
            self.outcome.entities.entry(Kind::Collection).or_default().tombstoned +=
                empty.len() as u64;
            // Read again, since changing a list gives its holder a new version.
            let mut gone =
                Vec::from_iter(find::by_keys(self.write.db(), empty).await?.into_values());
            gone.sort_by_key(|collection| collection.key);
            let revisions = Vec::from_iter(gone.into_iter().map(Revision::of));
            revisions.iter().try_for_each(|one| self.options.check_may_change(&one.after))?;
            self.authorize_revisions(&revisions).await?;
            withdraw(&mut self.write, revisions, &Withdrawal::pruned(collections.source)).await?;
            unused = others;
        }
    }
}
