//! Counts the hits of a search by the values of its facets.
//!
//! Hits are grouped by what they have themselves. What they have through others, such as a project's
//! id or an inherited right, is looked up afterwards, once for each group.

use std::{
    cmp::Reverse,
    collections::{BTreeSet, HashMap},
    hash::Hash,
    sync::Arc,
};

use fonds_entity::{Kind, tables::entity, values::AccessRights};
use sea_orm::{EntityTrait, QueryFilter, QuerySelect};

use super::{
    containment::{collections_above, holders_of},
    facets::{FacetField, Storage},
};
use crate::catalog::{
    Result,
    access::View,
    model::{AGENT, FacetTerm, HitRow, Key, YEARS, keys_by_ids},
    resources::Charge,
    store::{Compare, Db, Sql, Subquery, sql},
};

/// An entry of a map that has just doubled its room.
const BYTES_PER_ENTRY: usize = 200;
/// Agents are looked up in the order of their counts, this many at a time, until enough are visible.
const AGENTS_AT_ONCE: usize = 100;

#[derive(Clone, Copy)]
pub struct Count {
    pub hits: i64,
    /// The key of an entity from which the value's spelling and label can be had.
    pub sample: Key,
}

/// Hits that are of one kind, in the same places, and declare the same rights.
#[derive(PartialEq, Eq, Hash)]
struct Group {
    kind: Kind,
    project: Option<Key>,
    /// Of a record.
    dataset: Option<Key>,
    /// All of a collection's rights may come from an umbrella project.
    owner: Option<Key>,
    rights: Option<AccessRights>,
    /// An embargo of its own has a day of its own, so such a hit is a group by itself.
    embargoed: Option<Key>,
    /// What lists them. Empty unless collections are counted.
    holders: Vec<Key>,
}

#[derive(Default)]
pub struct Tally {
    term_fields: Vec<&'static str>,
    counts_groups: bool,
    counts_collections: bool,
    terms: HashMap<Arc<FacetTerm>, Count>,
    groups: HashMap<Group, Count>,
    charge: Charge,
}

fn term_field(field: FacetField) -> Option<&'static str> {
    match field.storage() {
        Storage::Term(field) => Some(field),
        Storage::References => Some(AGENT),
        Storage::Dates => Some(YEARS),
        _ => None,
    }
}

fn add<K: Eq + Hash>(counts: &mut HashMap<K, Count>, value: K, more: Count) {
    let count = counts.entry(value).or_insert(Count { hits: 0, ..more });
    *count = Count { hits: count.hits + more.hits, sample: count.sample.min(more.sample) };
}

fn sum<K: Eq + Hash>(all: impl IntoIterator<Item = (K, Count)>) -> Vec<(K, Count)> {
    let mut counts = HashMap::new();
    all.into_iter().for_each(|(value, count)| add(&mut counts, value, count));
    counts.into_iter().collect()
}

/// The most frequent first, and equally frequent ones in the order of their values.
fn most_frequent<K: Ord>(mut all: Vec<(K, Count)>, first: usize) -> Vec<(K, Count)> {
    let order =
        |a: &(K, Count), b: &(K, Count)| (Reverse(a.1.hits), &a.0).cmp(&(Reverse(b.1.hits), &b.0));
    if all.len() > first {
        all.select_nth_unstable_by(first, order);
        all.truncate(first);
    }
    all.sort_unstable_by(order);
    all
}

impl Tally {
    pub fn new(fields: &[FacetField]) -> Self {
        Self {
            term_fields: fields.iter().copied().filter_map(term_field).collect(),
            counts_groups: fields.iter().any(|field| term_field(*field).is_none()),
            counts_collections: fields.contains(&FacetField::Collection),
            ..Self::default()
        }
    }

    /// The rows must be in the order of their keys.
    pub async fn add(&mut self, db: Db<'_>, rows: &[Arc<HitRow>]) -> Result<()> {
        let listed = rows.iter().map(|row| row.key).filter(|_| self.counts_collections);
        let mut holders = holders_of(db, listed.collect()).await?;
        let (groups, mut bytes) = (self.groups.len(), 0);
        for row in rows {
            let one = Count { hits: 1, sample: row.key };
            for term in row.terms.iter().filter(|term| self.term_fields.contains(&term.field)) {
                match self.terms.get_mut(term) {
                    Some(count) => count.hits += 1,
                    None => {
                        bytes += BYTES_PER_ENTRY / 2 + term.bytes();
                        self.terms.insert(term.clone(), one);
                    }
                }
            }
            if self.counts_groups {
                let group = Group {
                    kind: row.kind,
                    project: row.project_key,
                    dataset: row.owner_key.filter(|_| row.kind == Kind::Record),
                    owner: row.owner_key,
                    rights: row.access_rights,
                    embargoed: (row.access_rights == Some(AccessRights::Embargoed))
                        .then_some(row.key),
                    holders: holders.remove(&row.key).unwrap_or_default(),
                };
                add(&mut self.groups, group, one);
            }
        }
        self.charge.add(bytes + (self.groups.len() - groups) * BYTES_PER_ENTRY)
    }

    /// The `first` most frequent values of a facet, as they are stored.
    pub async fn values(
        &self,
        view: View<'_>,
        field: FacetField,
        first: usize,
    ) -> Result<Vec<(String, Count)>> {
        let name = term_field(field);
        let terms = self.terms.iter().filter(|(term, _)| Some(term.field) == name);
        let terms = Vec::from_iter(terms.map(|(term, count)| (&*term.value, *count)));
        let all = match field.storage() {
            Storage::Term(_) | Storage::Dates => {
                let kept = most_frequent(terms, first).into_iter();
                kept.map(|(value, count)| (value.to_owned(), count)).collect()
            }
            Storage::References => visible_agents(view, terms, first).await?,
            Storage::Kind => self.by(|group| Some(group.kind.code().to_owned())),
            Storage::Project => with_ids(view.db, self.by(|group| group.project), first).await?,
            Storage::Owner => with_ids(view.db, self.by(|group| group.dataset), first).await?,
            Storage::Members => with_ids(view.db, self.by_collection(view).await?, first).await?,
            Storage::Rights => self.by_rights(view).await?,
        };
        Ok(most_frequent(all, first))
    }

    fn by<K: Eq + Hash>(&self, value: impl Fn(&Group) -> Option<K>) -> Vec<(K, Count)> {
        sum(self.groups.iter().filter_map(|(group, count)| Some((value(group)?, *count))))
    }

    async fn by_rights(&self, view: View<'_>) -> Result<Vec<(String, Count)>> {
        let alike =
            self.by(|group| Some((group.project, group.owner, group.rights, group.embargoed)));
        let counts = HashMap::<Key, Count>::from_iter(
            alike.into_iter().map(|(_, count)| (count.sample, count)),
        );
        let rights = sql!(
            "SELECT e.key, {} AS rights FROM entity e WHERE e.key {}",
            view.viewer.rights_as_sql(),
            Sql::among_keys(counts.keys().copied())
        );
        let ((keys, rights),): ((Vec<Key>, Vec<Option<String>>),) =
            view.db.in_lane().columns([(&["key", "rights"][..], rights)]).await?;
        Ok(sum(keys
            .iter()
            .zip(rights)
            .filter_map(|(key, rights)| Some((rights?, *counts.get(key)?)))))
    }

    /// A hit is also in the collections that list its dataset or its project.
    async fn by_collection(&self, view: View<'_>) -> Result<Vec<(Key, Count)>> {
        let owners = |group: &Group| {
            let project =
                group.project.filter(|_| matches!(group.kind, Kind::Dataset | Kind::Record));
            project.into_iter().chain(group.dataset)
        };
        let all_owners = BTreeSet::from_iter(self.groups.keys().flat_map(owners));
        let of_owners = holders_of(view.db.in_lane(), Vec::from_iter(all_owners)).await?;
        let holders = |group: &Group| {
            let inherited = owners(group).flat_map(|owner| of_owners.get(&owner)).flatten();
            Vec::from_iter(inherited.chain(&group.holders).copied())
        };
        let above = collections_above(view, self.groups.keys().flat_map(holders).collect()).await?;
        Ok(sum(self.groups.iter().flat_map(|(group, count)| {
            let collections =
                holders(group).into_iter().flat_map(|holder| above.get(&holder)).flatten();
            BTreeSet::from_iter(collections).into_iter().map(|key| (*key, *count))
        })))
    }
}

/// Names entities by their ids, as far as they can be among the `first` most frequent.
async fn with_ids(
    db: Db<'_>,
    mut all: Vec<(Key, Count)>,
    first: usize,
) -> Result<Vec<(String, Count)>> {
    all.sort_unstable_by_key(|(_, count)| Reverse(count.hits));
    let least = all.get(first).map_or(0, |(_, count)| count.hits);
    let hits = all
        .into_iter()
        .map(|(key, count)| (key, count.hits))
        .take_while(|(_, hits)| *hits >= least);
    let hits = HashMap::<Key, i64>::from_iter(hits);
    let ids = entity::Entity::find().filter(entity::Column::Key.among_keys(hits.keys().copied()));
    let ids = ids.only(entity::Column::Key).column(entity::Column::Id);
    let ((keys, ids),): ((Vec<Key>, Vec<String>),) =
        db.columns([(&["key", "id"][..], ids.into())]).await?;
    let named = |(sample, id)| Some((id, Count { hits: *hits.get(&sample)?, sample }));
    Ok(keys.into_iter().zip(ids).filter_map(named).collect())
}

async fn visible_agents(
    view: View<'_>,
    all: Vec<(&str, Count)>,
    first: usize,
) -> Result<Vec<(String, Count)>> {
    let (all, mut visible) = (most_frequent(all, usize::MAX), Vec::new());
    let (mut rest, mut length) = (&all[..], first + AGENTS_AT_ONCE);
    loop {
        let (batch, later) = rest.split_at(length.min(rest.len()));
        let agents = keys_by_ids(batch.iter().map(|(id, _)| id))
            .column(entity::Column::Id)
            .filter(
                entity::Column::Kind
                    .unindexed_text()
                    .among_const([Kind::Person, Kind::Organization]),
            )
            .filter(view.viewer.condition(entity::Entity));
        let hits = HashMap::<&str, Count>::from_iter(batch.iter().copied());
        for (sample, id) in view.db.tuples::<(Key, String)>(agents).await? {
            visible.extend(
                hits.get(id.as_str()).map(|count| (id.clone(), Count { sample, ..*count })),
            );
        }
        if visible.len() >= first || later.is_empty() {
            return Ok(visible);
        }
        (rest, length) = (later, 2 * length);
    }
}
