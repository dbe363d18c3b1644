//! Loads collections with all that is nested in them, and gives each part one place to count in.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Lifecycle, collection,
    metadata::{KindFields, ObjectGroup, Organization},
    tables::member,
};
use sea_orm::{QueryFilter, QueryOrder, QuerySelect};

use crate::catalog::{
    Result,
    access::View,
    model::{Entity, Key},
    store::{Compare, whole_rows},
};

/// Some collections with all their sub-collections.
#[derive(Default)]
pub struct Nesting {
    collections: HashMap<Key, Arc<Entity>>,
    links: HashMap<Key, Vec<Link>>,
    /// The organizations of the facilities among them, by id.
    institutions: HashMap<String, Arc<Entity>>,
}

/// That one collection lists another.
#[derive(Clone, Copy)]
struct Link {
    /// Keys rise with time.
    key: Key,
    whole: Key,
    part: Key,
}

/// The parts of each collection. No part is in it twice.
pub type Tree = HashMap<Key, Vec<Key>>;

impl Nesting {
    pub async fn load(view: View<'_>, roots: &[Arc<Entity>]) -> Result<Self> {
        let mut nesting = Self::default();
        nesting.collections.extend(roots.iter().map(|root| (root.key, root.clone())));
        let mut level: Vec<Key> = nesting.collections.keys().copied().collect();
        while !level.is_empty() {
            for (link, part) in load_links(view, std::mem::take(&mut level)).await? {
                nesting.links.entry(link.whole).or_default().push(link);
                let is_new = nesting.collections.insert(link.part, part).is_none();
                level.extend(is_new.then_some(link.part));
            }
        }
        let ids: Vec<_> =
            nesting.collections.values().filter_map(|one| one.institution()).collect();
        let institutions = view.by_ids(&ids).await?;
        Ok(Self { institutions, ..nesting })
    }

    pub fn collection(&self, key: Key) -> Option<(&Entity, &ObjectGroup)> {
        let entity = self.collections.get(&key)?;
        Some((entity, &entity.metadata.collection()?.group))
    }

    fn institution(&self, key: Key) -> Option<&Arc<Entity>> {
        self.institutions.get(self.collections.get(&key)?.institution()?)
    }

    /// For a facility, the country in the first address of its organization.
    pub fn country(&self, key: Key) -> Option<&str> {
        let organization = Organization::of(&self.institution(key)?.metadata.fields)?;
        organization.address.as_ref()?.country.as_deref()
    }

    /// Whether it is a facility whose organization is a tombstone.
    pub fn is_withdrawn(&self, key: Key) -> bool {
        self.institution(key).is_some_and(|organization| organization.tombstone.is_some())
    }

    fn is_facility(&self, key: Key) -> bool {
        self.collections.get(&key).is_some_and(|collection| collection.ror().is_some())
    }

    /// A facility is never a part of another. A part of several wholes goes to one whose own count
    /// includes it, if there is one, and else to the one that listed it first.
    pub fn tree(&self, roots: &[Key]) -> Tree {
        let nested = self.with_parts(roots.iter().copied(), |_| true);
        let facilities = nested.into_iter().filter(|key| self.is_facility(*key));
        let in_facilities = self.with_parts(facilities, |_| true);
        let counts = |link: &Link| {
            !self.is_facility(link.part)
                || !(in_facilities.contains(&link.whole) || self.is_withdrawn(link.part))
        };
        let wholes = self.with_parts(roots.iter().copied(), counts);
        let has_count = |key: &Key| {
            self.collection(*key).is_some_and(|(_, group)| {
                group.object_count().is_some() || group.discipline_counts().next().is_some()
            })
        };
        let counted = self.with_parts(wholes.iter().copied().filter(has_count), counts);

        let mut links: Vec<_> =
            wholes.iter().flat_map(|whole| self.links_of(*whole)).filter(counts).collect();
        links.sort_by_key(|link| (!counted.contains(&link.whole), link.key));
        let (mut tree, mut placed) = (Tree::new(), HashSet::<_>::from_iter(roots.iter().copied()));
        for link in links.into_iter().filter(|link| placed.insert(link.part)) {
            tree.entry(link.whole).or_default().push(link.part);
        }
        tree
    }

    fn links_of(&self, whole: Key) -> impl Iterator<Item = Link> {
        self.links.get(&whole).into_iter().flatten().copied()
    }

    /// Some collections, and all that the links which `follows` accepts lead to.
    fn with_parts(
        &self,
        wholes: impl Iterator<Item = Key>,
        follows: impl Fn(&Link) -> bool,
    ) -> HashSet<Key> {
        let (mut found, mut waiting) = (HashSet::new(), Vec::from_iter(wholes));
        while let Some(key) = waiting.pop() {
            if found.insert(key) {
                waiting.extend(self.links_of(key).filter(&follows).map(|link| link.part));
            }
        }
        found
    }
}

/// The published collections among the members of some, each after the key of its holder.
pub async fn sub_collections_of(
    view: View<'_>,
    wholes: Vec<Key>,
) -> Result<Vec<(Key, Arc<Entity>)>> {
    let links = load_links(view, wholes).await?;
    Ok(links.into_iter().map(|(link, part)| (link.whole, part)).collect())
}

async fn load_links(view: View<'_>, wholes: Vec<Key>) -> Result<Vec<(Link, Arc<Entity>)>> {
    let parts = view
        .db
        .find_linked(collection::SubCollections, |key| key.among_keys(wholes))
        .filter(collection::Column::Lifecycle.eq_const(Lifecycle::Active))
        .filter(view.viewer.condition(collection::Entity))
        .order_by_asc(member::Column::HolderKey)
        .order_by_asc(member::Column::Rank);
    let parts = whole_rows(parts)
        .column(member::Column::HolderKey)
        .column_as(member::Column::Key, "member_key");
    let mut links = Vec::new();
    for row in view.db.rows(parts).await? {
        let (key, whole) = (row.try_get("", "member_key")?, row.try_get("", "holder_key")?);
        let part = Entity::from_row(&row)?;
        links.push((Link { key, whole, part: part.key }, part));
    }
    Ok(links)
}
