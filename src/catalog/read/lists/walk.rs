//! Lists that run through several collections: a union, and a collection with its sub-collections
//! written out. Each id comes once, at its first place.
//!
//! Only the tree of sub-collections is loaded. It cuts the members into segments, each of which is
//! paged like an ordinary list.

use std::collections::{HashMap, HashSet};

use super::{
    condition::Condition,
    cursor::{Position, SortValue, Window},
    listing::{Listing, Relation},
    member::MemberCondition,
    page::{Hit, Page, plain_pages},
};
use crate::catalog::{
    Error, Result,
    access::View,
    model::{Key, MAX_NESTING},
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
        let most = MAX_NESTING;
        usize::try_from(depth).ok().filter(|depth| *depth <= most).map(Self::Expand).ok_or_else(|| {
            Error::BadInput(format!("the depth to expand is {depth}: give one from 0 to `maxExpansionDepth`, which is {most}"))
        })
    }
}

/// The members of one collection with ranks above `after` and up to `until`.
#[derive(Clone, Copy, PartialEq)]
struct Segment {
    holder: Key,
    after: i64,
    until: i64,
}

impl Segment {
    fn whole(holder: Key) -> Self {
        Self { holder, after: i64::MIN, until: i64::MAX }
    }
}

struct Route {
    segments: Vec<Segment>,
    /// For each collection, the numbers of its stretches, in order.
    numbers: HashMap<Key, Vec<usize>>,
}

impl Route {
    fn new(segments: Vec<Segment>) -> Self {
        let mut numbers: HashMap<Key, Vec<usize>> = HashMap::new();
        segments
            .iter()
            .enumerate()
            .for_each(|(number, segment)| numbers.entry(segment.holder).or_default().push(number));
        Self { segments, numbers }
    }

    /// A member's segment and rank, which sort in the order of the walk.
    fn place(&self, holder: Key, rank: i64) -> Option<(usize, i64)> {
        let numbers = self.numbers.get(&holder)?;
        let index = numbers.partition_point(|number| self.segments[*number].until < rank);
        Some((*numbers.get(index)?, rank))
    }

    fn holders(&self) -> Sql {
        Sql::among_keys(self.numbers.keys().copied())
    }

    /// What is left of it between two cursors.
    fn within(&self, window: &Window) -> Result<Vec<Segment>> {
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
        let (after, before, mut segments) =
            (bound(&window.after)?, bound(&window.before)?, self.segments.clone());
        if let Some((number, rank)) = before {
            segments[number].until = rank.saturating_sub(1);
            segments.truncate(number + 1);
        }
        if let Some((number, rank)) = after {
            segments.drain(..number.min(segments.len()));
            segments.iter_mut().take(1).for_each(|segment| segment.after = rank);
        }
        Ok(segments)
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

fn cut(tree: &Tree, holder: Key, unopened: &mut HashSet<Key>, segments: &mut Vec<Segment>) {
    let mut rest = Segment::whole(holder);
    for &(rank, child) in tree.get(&holder).into_iter().flatten() {
        if unopened.remove(&child) {
            segments.push(Segment { until: rank, ..rest });
            rest.after = rank;
            cut(tree, child, unopened, segments);
        }
    }
    segments.push(rest);
}

/// The sub-collections that the caller sees below some collections.
async fn load_tree(view: View<'_>, roots: &[Key]) -> Result<Tree> {
    let step = |columns| {
        sql!(
            "SELECT {} FROM nest n {} member m ON m.holder_key = n.key AND m.kind = 'collection'
             {} entity e ON e.key = m.entity_key AND {}",
            Sql::text(columns),
            Sql::then_join(),
            Sql::then_join(),
            view.viewer.condition("e")
        )
    };
    let edges = sql!(
        "WITH RECURSIVE nest (key) AS (SELECT p.value FROM {} UNION {}) {} ORDER BY m.rank",
        Sql::table_of(roots),
        step("e.key"),
        step("m.holder_key, m.rank, e.key")
    );
    let mut tree = Tree::new();
    for (holder, rank, child) in view.db.in_lane().tuples(edges).await? {
        tree.entry(holder).or_default().push((rank, child));
    }
    Ok(tree)
}

/// How many levels of sub-collections each has.
pub async fn nesting_depths(view: View<'_>, collections: &[Key]) -> Result<HashMap<Key, i64>> {
    let tree = load_tree(view, collections).await?;
    let depth =
        |root: &Key| (*root, levels(&tree, *root, true).into_values().max().unwrap_or(0) as i64);
    Ok(collections.iter().map(depth).collect())
}

async fn plan_route(view: View<'_>, root: Key, walk: Walk) -> Result<Route> {
    let mut segments = Vec::new();
    match walk {
        Walk::Union(other) => segments.extend(
            [Some(root), (other != root).then_some(other)]
                .into_iter()
                .flatten()
                .map(Segment::whole),
        ),
        Walk::Expand(depth) => {
            let tree = load_tree(view, &[root]).await?;
            let within = levels(&tree, root, false)
                .into_iter()
                .filter(|(_, level)| (1..=depth).contains(level));
            cut(&tree, root, &mut within.map(|(key, _)| key).collect(), &mut segments);
        }
    }
    Ok(Route::new(segments))
}

/// `FROM … WHERE …` for the members anywhere on a route that pass the listing's filter.
async fn on_route(view: View<'_>, listing: &Listing, route: &Route) -> Result<Sql> {
    Ok(sql!(
        "FROM member m LEFT JOIN entity e ON e.key = m.entity_key WHERE m.holder_key {} AND {}",
        route.holders(),
        listing.filter(view).await?
    ))
}

pub async fn walk_length(view: View<'_>, listing: &Listing, root: Key, walk: Walk) -> Result<i64> {
    let source = on_route(view, listing, &plan_route(view, root, walk).await?).await?;
    let count = sql!("SELECT COUNT(DISTINCT m.id) {}", source);
    Ok(view.db.in_lane().tuples(count).await?.pop().unwrap_or(0))
}

pub async fn walk_page(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    root: Key,
    walk: Walk,
) -> Result<Page> {
    let route = plan_route(view, root, walk).await?;
    // The next to read is the last.
    let mut waiting = route.within(window)?;
    if !window.from_end {
        waiting.reverse();
    }
    let (mut hits, mut group_size) = (Vec::new(), 1);
    while hits.len() <= window.size
        && let Some(&next) = waiting.last()
    {
        let is_alike = |other: &&Segment| (other.after, other.until) == (next.after, next.until);
        let group: Vec<Segment> =
            waiting.iter().rev().take(group_size).take_while(is_alike).copied().collect();
        group_size = MAX_GROUP.min(2 * group_size);
        let read = read_segments(view, listing, window, &group, &mut waiting).await?;
        hits.extend(first_places(view, listing, &route, read).await?);
    }
    Ok(Page::cut(hits, window))
}

/// Reads some of the next stretches, which have equal bounds, and takes that off `waiting`.
async fn read_segments(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    group: &[Segment],
    waiting: &mut Vec<Segment>,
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
    let holders: Vec<Key> = group.iter().map(|segment| segment.holder).collect();
    let (mut pages, mut hits) =
        (plain_pages(view, &direct, &part, &holders, usize::MAX).await?, Vec::new());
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
    view: View<'_>,
    listing: &Listing,
    route: &Route,
    mut hits: Vec<Hit>,
) -> Result<Vec<Hit>> {
    if hits.is_empty() {
        return Ok(hits);
    }
    let ids = hits.iter().filter_map(|hit| Some(hit.row.as_ref()?.id.clone())).collect();
    let mut same_ids = listing.clone();
    same_ids.conditions.push(Condition::Member(MemberCondition::Id(ids)));
    let places =
        sql!("SELECT m.id, m.holder_key, m.rank {}", on_route(view, &same_ids, route).await?);
    let mut first: HashMap<String, Option<(usize, i64)>> = HashMap::new();
    for (id, holder, rank) in view.db.tuples::<(String, Key, i64)>(places).await? {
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
