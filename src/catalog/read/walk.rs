//! Lists that run through several collections: a union, and a collection with its sub-collections
//! written out. Each id comes once, at its first place.
//!
//! Only the tree of sub-collections is loaded. It cuts the members into stretches, which are paged
//! as any list is.

use std::collections::{HashMap, HashSet};

use super::{
    Condition, Hit, Listing, MemberCondition, Page, Relation, Window,
    cursor::{Position, SortValue},
};
use crate::catalog::{
    Error, FEATURES, Key, Result, View,
    store::{Sql, sql},
};

/// The most collections whose pages are read in one statement.
const MAX_GROUP: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Walk {
    /// The parent's members, and then those of the collection with this key.
    Union(Key),
    /// Each sub-collection is followed by its members, down to this many levels.
    Expand(usize),
}

impl Walk {
    pub const ALL_LEVELS: Self = Self::Expand(usize::MAX);

    pub fn expand(depth: i64) -> Result<Self> {
        let most = FEATURES.max_expansion_depth;
        usize::try_from(depth).ok().filter(|depth| *depth <= most).map(Self::Expand).ok_or_else(|| {
            Error::BadInput(format!("the depth to expand is {depth}: give one from 0 to `maxExpansionDepth`, which is {most}"))
        })
    }
}

/// The members of one collection with ranks above `after` and up to `until`.
#[derive(Clone, Copy, PartialEq)]
struct Stretch {
    holder: Key,
    after: i64,
    until: i64,
}

impl Stretch {
    fn whole(holder: Key) -> Self {
        Self { holder, after: i64::MIN, until: i64::MAX }
    }
}

struct Route {
    stretches: Vec<Stretch>,
    /// For each collection, the numbers of its stretches, in order.
    numbers: HashMap<Key, Vec<usize>>,
}

impl Route {
    fn new(stretches: Vec<Stretch>) -> Self {
        let mut numbers: HashMap<Key, Vec<usize>> = HashMap::new();
        stretches
            .iter()
            .enumerate()
            .for_each(|(number, stretch)| numbers.entry(stretch.holder).or_default().push(number));
        Self { stretches, numbers }
    }

    /// Sorts as the walk goes.
    fn place(&self, holder: Key, rank: i64) -> Option<(usize, i64)> {
        let numbers = self.numbers.get(&holder)?;
        let index = numbers.partition_point(|number| self.stretches[*number].until < rank);
        Some((*numbers.get(index)?, rank))
    }

    fn holders(&self) -> Sql {
        Sql::among_keys(self.numbers.keys().copied())
    }

    /// What is left of it between two cursors.
    fn within(&self, window: &Window) -> Result<Vec<Stretch>> {
        let place = |position: &Position| match position {
            Position(SortValue::Number(rank), holder) => self.place(*holder, *rank),
            _ => None,
        };
        let gone = || {
            Error::BadInput(
                "the cursor is in a collection that is not part of this list: start again"
                    .to_owned(),
            )
        };
        let bound = |position: &Option<Position>| {
            position.as_ref().map(|position| place(position).ok_or_else(gone)).transpose()
        };
        let (after, before, mut stretches) =
            (bound(&window.after)?, bound(&window.before)?, self.stretches.clone());
        if let Some((number, rank)) = before {
            stretches[number].until = rank.saturating_sub(1);
            stretches.truncate(number + 1);
        }
        if let Some((number, rank)) = after {
            stretches.drain(..number.min(stretches.len()));
            stretches.iter_mut().take(1).for_each(|stretch| stretch.after = rank);
        }
        Ok(stretches)
    }
}

/// For each collection, the ranks and keys of its sub-collections, in order.
type Tree = HashMap<Key, Vec<(i64, Key)>>;

/// The fewest or the most steps down to each collection.
fn levels(tree: &Tree, root: Key, longest: bool) -> HashMap<Key, usize> {
    let (mut levels, mut level, mut depth) = (HashMap::new(), HashSet::from([root]), 0);
    while !level.is_empty() {
        level.retain(|key| longest || !levels.contains_key(key));
        levels.extend(level.iter().map(|key| (*key, depth)));
        level =
            level.iter().flat_map(|key| tree.get(key)).flatten().map(|(_, child)| *child).collect();
        depth += 1;
    }
    levels
}

fn cut(tree: &Tree, holder: Key, unopened: &mut HashSet<Key>, stretches: &mut Vec<Stretch>) {
    let mut rest = Stretch::whole(holder);
    for &(rank, child) in tree.get(&holder).into_iter().flatten() {
        if unopened.remove(&child) {
            stretches.push(Stretch { until: rank, ..rest });
            rest.after = rank;
            cut(tree, child, unopened, stretches);
        }
    }
    stretches.push(rest);
}

impl View<'_> {
    /// Of what the caller sees below some collections.
    async fn tree(self, roots: &[Key]) -> Result<Tree> {
        let step = |columns| {
            sql!(
                "SELECT {} FROM nest n {} member m ON m.holder_key = n.key AND m.kind = 'collection'
                 {} entity e ON e.key = m.entity_key AND {}",
                Sql::text(columns),
                Sql::then_join(),
                Sql::then_join(),
                self.viewer.condition("e")
            )
        };
        let edges = sql!(
            "WITH RECURSIVE nest (key) AS (SELECT p.value FROM {} UNION {}) {} ORDER BY m.rank",
            Sql::table_of(roots),
            step("e.key"),
            step("m.holder_key, m.rank, e.key")
        );
        let mut tree = Tree::new();
        for (holder, rank, child) in self.db.in_lane().tuples(edges).await? {
            tree.entry(holder).or_default().push((rank, child));
        }
        Ok(tree)
    }

    /// How many levels of sub-collections each has.
    pub async fn depths(self, collections: &[Key]) -> Result<HashMap<Key, i64>> {
        let tree = self.tree(collections).await?;
        let depth = |root: &Key| {
            (*root, levels(&tree, *root, true).into_values().max().unwrap_or(0) as i64)
        };
        Ok(collections.iter().map(depth).collect())
    }

    async fn route(self, root: Key, walk: Walk) -> Result<Route> {
        let mut stretches = Vec::new();
        match walk {
            Walk::Union(other) => stretches.extend(
                [Some(root), (other != root).then_some(other)]
                    .into_iter()
                    .flatten()
                    .map(Stretch::whole),
            ),
            Walk::Expand(depth) => {
                let tree = self.tree(&[root]).await?;
                let within = levels(&tree, root, false)
                    .into_iter()
                    .filter(|(_, level)| (1..=depth).contains(level));
                cut(&tree, root, &mut within.map(|(key, _)| key).collect(), &mut stretches);
            }
        }
        Ok(Route::new(stretches))
    }

    /// `FROM … WHERE …` for the members anywhere on a route that pass the listing's filter.
    async fn on_route(self, listing: &Listing, route: &Route) -> Result<Sql> {
        Ok(sql!(
            "FROM member m LEFT JOIN entity e ON e.key = m.entity_key WHERE m.holder_key {} AND {}",
            route.holders(),
            listing.filter(self).await?
        ))
    }

    pub(super) async fn walk_length(self, listing: &Listing, root: Key, walk: Walk) -> Result<i64> {
        let source = self.on_route(listing, &self.route(root, walk).await?).await?;
        let count = sql!("SELECT COUNT(DISTINCT m.id) {}", source);
        Ok(self.db.in_lane().tuples(count).await?.pop().unwrap_or(0))
    }

    pub(super) async fn walk_page(
        self,
        listing: &Listing,
        window: &Window,
        root: Key,
        walk: Walk,
    ) -> Result<Page> {
        let route = self.route(root, walk).await?;
        // The next to read is the last.
        let mut waiting = route.within(window)?;
        if !window.from_end {
            waiting.reverse();
        }
        let (mut hits, mut group_size) = (Vec::new(), 1);
        while hits.len() <= window.size
            && let Some(&next) = waiting.last()
        {
            let is_alike =
                |other: &&Stretch| (other.after, other.until) == (next.after, next.until);
            let group: Vec<Stretch> =
                waiting.iter().rev().take(group_size).take_while(is_alike).copied().collect();
            group_size = MAX_GROUP.min(2 * group_size);
            let read = self.read_stretches(listing, window, &group, &mut waiting).await?;
            hits.extend(self.first_places(listing, &route, read).await?);
        }
        Ok(Page::cut(hits, window))
    }

    /// Reads some of the next stretches, which have equal bounds, and takes that off `waiting`.
    async fn read_stretches(
        self,
        listing: &Listing,
        window: &Window,
        group: &[Stretch],
        waiting: &mut Vec<Stretch>,
    ) -> Result<Vec<Hit>> {
        let Some(bounds) = group.first() else { return Ok(Vec::new()) };
        let direct = Listing { relation: Relation::Members, ..listing.clone() };
        let bound = |rank| Some(Position(SortValue::Number(rank), Key::MAX));
        let part = Window {
            size: window.size + 1,
            from_end: window.from_end,
            after: bound(bounds.after),
            before: bound(bounds.until),
        };
        let holders: Vec<Key> = group.iter().map(|stretch| stretch.holder).collect();
        let (mut pages, mut hits) =
            (self.plain_pages(&direct, &part, &holders, usize::MAX).await?, Vec::new());
        for holder in holders {
            let mut page = pages.remove(&holder).unwrap_or_default();
            if window.from_end {
                page.hits.reverse();
            }
            let has_more = if window.from_end { page.has_previous } else { page.has_next };
            let reached = page
                .hits
                .last()
                .and_then(|hit| hit.row.as_ref())
                .map(|row| row.rank)
                .filter(|_| has_more);
            hits.append(&mut page.hits);
            match (reached, waiting.last_mut()) {
                (Some(rank), Some(rest)) if window.from_end => rest.until = rank - 1,
                (Some(rank), Some(rest)) => rest.after = rank,
                _ => _ = waiting.pop(),
            }
            if has_more {
                break;
            }
        }
        Ok(hits)
    }

    /// Drops the hits whose id has an earlier place, and gives the others the cursors of a walk.
    async fn first_places(
        self,
        listing: &Listing,
        route: &Route,
        mut hits: Vec<Hit>,
    ) -> Result<Vec<Hit>> {
        if hits.is_empty() {
            return Ok(hits);
        }
        let ids = hits.iter().filter_map(|hit| Some(hit.row.as_ref()?.id.clone())).collect();
        let mut namesakes = listing.clone();
        namesakes.conditions.push(Condition::Member(MemberCondition::Id(ids)));
        let places =
            sql!("SELECT m.id, m.holder_key, m.rank {}", self.on_route(&namesakes, route).await?);
        let mut first: HashMap<String, Option<(usize, i64)>> = HashMap::new();
        for (id, holder, rank) in self.db.tuples::<(String, Key, i64)>(places).await? {
            let place = route.place(holder, rank);
            first.entry(id).and_modify(|known| *known = place.min(*known)).or_insert(place);
        }
        hits.retain_mut(|hit| {
            let Some(row) = &hit.row else { return false };
            hit.position = Position(SortValue::Number(row.rank), row.holder_key);
            first.get(&row.id) == Some(&route.place(row.holder_key, row.rank))
        });
        Ok(hits)
    }
}
