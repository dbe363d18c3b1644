//! Adds up the object counts of collections. A collection's own count is taken if it has one, and
//! its sub-collections are added up only otherwise, so that no object is counted twice.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Lifecycle, collection,
    metadata::{KindFields, ObjectGroup, Organization},
    tables::{entity, member},
    text::fold,
    values::{Classification, Measurement},
};
use sea_orm::{QueryFilter, QueryOrder, QuerySelect};

use crate::catalog::{
    Result,
    access::View,
    model::{Entity, IS_FACILITY, Key, find, with_term},
    store::{Compare, whole_rows},
};

#[derive(Clone, Debug, Default)]
pub struct Holdings {
    /// None where nothing is counted.
    pub objects: Option<u64>,
    pub by_discipline: Vec<Share>,
    pub by_country: Vec<Share>,
    pub by_system: Vec<Share>,
    pub by_mids_level: Vec<Share>,
}

pub type Share = (String, u64);

/// Some collections with all their sub-collections.
#[derive(Default)]
struct CollectionTrees {
    collections: HashMap<Key, Arc<Entity>>,
    parts: HashMap<Key, Vec<Key>>,
    /// By the id of the organization.
    countries: HashMap<String, String>,
}

/// The holdings of all published facilities together.
pub async fn total_holdings(view: View<'_>) -> Result<Holdings> {
    let facilities = with_term(view.db, IS_FACILITY)
        .filter(entity::Column::Lifecycle.eq_const(Lifecycle::Active))
        .filter(view.viewer.condition(entity::Entity))
        .order_by_asc(entity::Column::Key);
    let facilities = find::load(view.db, facilities).await?;
    let trees = load_trees(view, &facilities).await?;
    Ok(trees.holdings(facilities.iter().map(|facility| facility.key).collect()))
}

pub async fn holdings_of(
    view: View<'_>,
    collections: &[Arc<Entity>],
) -> Result<HashMap<Key, Holdings>> {
    let trees = load_trees(view, collections).await?;
    Ok(collections.iter().map(|one| (one.key, trees.holdings(vec![one.key]))).collect())
}

async fn load_trees(view: View<'_>, roots: &[Arc<Entity>]) -> Result<CollectionTrees> {
    let mut trees = CollectionTrees::default();
    trees.collections.extend(roots.iter().map(|root| (root.key, root.clone())));
    let mut level: Vec<Key> = trees.collections.keys().copied().collect();
    while !level.is_empty() {
        for (whole, part) in sub_collections_of(view, std::mem::take(&mut level)).await? {
            let key = part.key;
            trees.parts.entry(whole).or_default().push(key);
            level.extend(trees.collections.insert(key, part).is_none().then_some(key));
        }
    }
    let holders: Vec<_> = roots.iter().filter_map(|root| root.institution()).collect();
    let country = |(id, holder): (String, Arc<Entity>)| {
        Some((id, Organization::of(&holder.metadata.fields)?.address.as_ref()?.country.clone()?))
    };
    trees.countries = view.by_ids(&holders).await?.into_iter().filter_map(country).collect();
    Ok(trees)
}

/// The published collections among the members of some, each after the key of its holder.
pub async fn sub_collections_of(
    view: View<'_>,
    wholes: Vec<Key>,
) -> Result<Vec<(Key, Arc<Entity>)>> {
    let parts = view
        .db
        .find_linked(collection::SubCollections, |key| key.among_keys(wholes))
        .filter(collection::Column::Lifecycle.eq_const(Lifecycle::Active))
        .filter(view.viewer.condition(collection::Entity))
        .order_by_asc(member::Column::HolderKey)
        .order_by_asc(member::Column::Rank);
    let parts = whole_rows(parts).column(member::Column::HolderKey);
    let rows = view.db.rows(parts).await?;
    rows.iter().map(|row| Ok((row.try_get("", "holder_key")?, Entity::from_row(row)?))).collect()
}

impl CollectionTrees {
    fn group(&self, key: Key) -> Option<&ObjectGroup> {
        Some(&self.collections.get(&key)?.metadata.collection()?.group)
    }

    /// All that is in some collections, at any depth.
    fn below(&self, wholes: &[Key]) -> HashSet<Key> {
        let (mut found, mut waiting) = (HashSet::new(), wholes.to_vec());
        while let Some(whole) = waiting.pop() {
            waiting.extend(
                self.parts.get(&whole).into_iter().flatten().filter(|part| found.insert(**part)),
            );
        }
        found
    }

    /// Goes down from the roots until `question` gives an answer. Each collection answers once,
    /// however many paths lead to it.
    fn ask<T>(&self, roots: &[Key], question: impl Fn(Key) -> Option<T>) -> Vec<(Key, T)> {
        let (mut answers, mut seen, mut waiting) = (Vec::new(), HashSet::new(), roots.to_vec());
        while let Some(key) = waiting.pop() {
            match seen.insert(key).then(|| question(key)) {
                Some(Some(answer)) => answers.push((key, answer)),
                Some(None) => waiting.extend(self.parts.get(&key).into_iter().flatten()),
                None => {}
            }
        }
        let covered = self.below(&answers.iter().map(|(key, _)| *key).collect::<Vec<_>>());
        answers.retain(|(key, _)| !covered.contains(key));
        answers
    }

    /// A collection's own count, else that of its parts or its disciplines, whichever is more.
    fn objects(&self, roots: &[Key]) -> Option<u64> {
        let own = |key| total(&self.group(key)?.measurements);
        let of_disciplines = |key| {
            let counted = sum(disciplines(self.group(key)?).into_iter().map(|(_, count)| count));
            counted.filter(|_| {
                counted >= sum(self.ask(&[key], own).into_iter().map(|(_, count)| count))
            })
        };
        sum(self
            .ask(roots, |key| own(key).or_else(|| of_disciplines(key)))
            .into_iter()
            .map(|(_, count)| count))
    }

    fn shares(&self, roots: &[Key], of: impl Fn(Key, &ObjectGroup) -> Vec<Share>) -> Vec<Share> {
        let answers = self
            .ask(roots, |key| Some(of(key, self.group(key)?)).filter(|shares| !shares.is_empty()));
        let mut sums: BTreeMap<String, Share> = BTreeMap::new();
        for (name, count) in answers.into_iter().rev().flat_map(|(_, shares)| shares) {
            let (_, known) = sums.entry(fold(&name)).or_insert((name, 0));
            *known = known.saturating_add(count);
        }
        let mut shares: Vec<_> = sums.into_values().collect();
        shares.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        shares
    }

    fn holdings(&self, roots: Vec<Key>) -> Holdings {
        // Several values share one count, which cannot be divided among them.
        let all_under = |key, mut names: Vec<String>| {
            names.sort();
            names.dedup();
            let count = (!names.is_empty()).then(|| self.objects(&[key])).flatten();
            Vec::from_iter(count.map(|count| (names.join(", "), count)))
        };
        let mut by_mids_level = self.shares(&roots, |_, group| {
            each_once(group.measurements.iter().filter_map(|one| one.mids_level().zip(one.count())))
        });
        by_mids_level.sort();
        Holdings {
            objects: self.objects(&roots),
            by_discipline: self.shares(&roots, |key, group| {
                let classes = classes(group).filter_map(|class| class.name.clone());
                let names: Vec<_> = group.discipline.iter().cloned().chain(classes).collect();
                let is_left_to_parts = names.len() > 1 && self.parts.contains_key(&key);
                match disciplines(group) {
                    counted if counted.is_empty() && !is_left_to_parts => all_under(key, names),
                    counted if counted.is_empty() => counted,
                    // Its parts may count a discipline that it only names.
                    counted => {
                        let parts = self.shares(
                            self.parts.get(&key).map_or(&[], Vec::as_slice),
                            |key, part| all_under(key, part.discipline.to_vec()),
                        );
                        let named = parts
                            .into_iter()
                            .filter(|(name, _)| names.iter().any(|own| fold(own) == fold(name)));
                        each_once(counted.into_iter().chain(named))
                    }
                }
            }),
            by_country: self.shares(&roots, |key, group| {
                let country =
                    group.facility.as_ref().and_then(|id| self.countries.get(id.as_str()));
                all_under(key, Vec::from_iter(country.cloned()))
            }),
            by_system: self
                .shares(&roots, |key, group| all_under(key, group.management_systems.to_vec())),
            by_mids_level,
        }
    }
}

fn sum(counts: impl Iterator<Item = u64>) -> Option<u64> {
    counts.reduce(u64::saturating_add)
}

fn total(measurements: &[Measurement]) -> Option<u64> {
    measurements.iter().filter(|one| one.is_total()).find_map(Measurement::count)
}

fn classes(group: &ObjectGroup) -> impl Iterator<Item = &Classification> {
    group
        .disciplines
        .iter()
        .chain(group.classifications.iter().filter(|class| class.is_discipline()))
}

/// The disciplines that it gives a count for, each once.
fn disciplines(group: &ObjectGroup) -> Vec<Share> {
    each_once(classes(group).filter_map(|class| class.name.clone().zip(total(&class.measurements))))
}

fn each_once(shares: impl Iterator<Item = Share>) -> Vec<Share> {
    let mut seen = HashSet::new();
    shares.filter(|(name, _)| seen.insert(fold(name))).collect()
}
