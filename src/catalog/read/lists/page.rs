//! Reads a page, or the length, of one list for many parents in one statement.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::tables::member;
use sea_orm::{FromQueryResult, QueryResult};

use super::{
    cursor::{Position, SortValue, Window},
    hits::{ranked_hits, ranked_positions},
    key_pages::{can_page_by_keys, pages_by_keys},
    keyset::{page_keys, page_rows},
    listing::{Listing, Relation},
    member::{Member, PREFIXED_COLUMNS, member_bytes, member_shape},
    stored_counts::stored_counts,
    walk::{walk_length, walk_page},
};
use crate::{
    catalog::{
        Result,
        access::View,
        model::{BATCH, BATCH_BYTES, Entity, Key, find},
        read::history::rewind_to_versions,
        resources::Charge,
        store::{Sql, sql},
    },
    formats::JsonShape,
};

#[derive(Debug, Default)]
pub struct Page {
    pub hits: Vec<Hit>,
    pub has_previous: bool,
    pub has_next: bool,
    /// For the members' rows. Entities have their own.
    _members: Charge,
}

impl Page {
    /// Without the members that have none.
    pub fn entities(&self) -> impl Iterator<Item = &Arc<Entity>> {
        self.hits.iter().filter_map(|hit| hit.entity.as_ref())
    }

    /// From hits in the direction of reading, with one more than fit if there are more.
    pub(super) fn cut(mut hits: Vec<Hit>, window: &Window) -> Self {
        let has_more = hits.len() > window.size;
        hits.truncate(window.size);
        if window.from_end {
            hits.reverse();
        }
        let members = hits.iter().filter_map(|hit| hit.row.as_deref()).map(member_bytes);
        Self {
            _members: Charge::overdrawn(members.sum()),
            hits,
            has_previous: if window.from_end { has_more } else { window.after.is_some() },
            has_next: if window.from_end { window.before.is_some() } else { has_more },
        }
    }
}

#[derive(Clone, Debug)]
pub struct Hit {
    /// None for an outside object, and for a member that has not arrived.
    pub entity: Option<Arc<Entity>>,
    /// In a list of members.
    pub(super) row: Option<Box<member::Model>>,
    pub(super) position: Position,
}

impl Hit {
    pub fn cursor(&self, listing: &Listing) -> String {
        self.position.encode(listing)
    }

    /// The size of its entity and of its member row.
    pub fn shape(&self) -> JsonShape {
        let place = self.row.as_deref().map(member_shape);
        place.into_iter().chain(self.entity.as_ref().map(|entity| entity.shape())).sum()
    }

    pub fn member(&self) -> Option<Member> {
        Some(Member::new(self.row.as_ref()?, self.entity.clone()))
    }

    fn from_row(row: &QueryResult, listing: &Listing) -> Result<Self> {
        let value = match listing.sorts_by_text() {
            true => SortValue::Text(row.try_get("", "sort_value")?),
            false => SortValue::Number(row.try_get("", "sort_value")?),
        };
        let has_entity = row.try_get::<Option<Key>>("", "key")?.is_some();
        let member = || member::Model::from_query_result(row, "m_").map(Box::new);
        Ok(Self {
            entity: has_entity.then(|| Entity::from_row(row)).transpose()?,
            row: listing.is_of_members().then(member).transpose()?,
            position: Position(value, row.try_get("", "sort_key")?),
        })
    }
}

pub async fn read_page(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    parent: Key,
) -> Result<Page> {
    Ok(read_pages(view, listing, window, &[parent], usize::MAX)
        .await?
        .remove(&parent)
        .unwrap_or_default())
}

/// Stops reading once it has more than `room` hits.
pub async fn read_pages(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    parents: &[Key],
    room: usize,
) -> Result<HashMap<Key, Page>> {
    if listing.is_ranked() {
        let page = Box::pin(ranked_page(view, listing, window)).await?;
        return Ok(HashMap::from_iter(parents.first().map(|parent| (*parent, page))));
    }
    if can_page_by_keys(view, listing, window, parents, room) {
        return pages_by_keys(view, listing, window, parents).await;
    }
    let Relation::Walk(walk) = listing.relation else {
        return plain_pages(view, listing, window, parents, room).await;
    };
    let (mut pages, mut length) = (HashMap::new(), 0);
    for &parent in parents {
        let page = Box::pin(walk_page(view, listing, window, parent, walk)).await?;
        length += page.hits.len();
        pages.insert(parent, page);
        if length > room {
            break;
        }
    }
    Ok(pages)
}

async fn ranked_page(view: View<'_>, listing: &Listing, window: &Window) -> Result<Page> {
    let positions = ranked_positions(view, listing, window).await?.into_iter();
    let mut page = Page::cut(
        positions.map(|position| Hit { entity: None, row: None, position }).collect(),
        window,
    );
    let mut entities = view.by_keys(page.hits.iter().map(|hit| hit.position.1).collect()).await?;
    // One that has been hidden or deleted meanwhile keeps its cursor, and is not shown.
    page.hits.iter_mut().for_each(|hit| hit.entity = entities.remove(&hit.position.1));
    Ok(page)
}

pub async fn plain_pages(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    parents: &[Key],
    room: usize,
) -> Result<HashMap<Key, Page>> {
    let statement = page_statement(view, listing, window, parents).await?;
    let mut found: HashMap<Key, Vec<Hit>> =
        parents.iter().map(|&parent| (parent, Vec::new())).collect();
    let statement = sql!("{} {}", statement, Sql::row_limit(room, parents));
    for row in view.db.in_lane_if(listing.may_scan()).rows(statement).await? {
        found
            .entry(row.try_get("", "parent_key")?)
            .or_default()
            .push(Hit::from_row(&row, listing)?);
    }
    let mut pages = HashMap::with_capacity(found.len());
    for (parent, mut hits) in found {
        let is_moved = |hit: &Hit| listing.moves_undated() && hit.position.is_undated();
        hits.sort_unstable_by(|a, b| (is_moved(a), &a.position).cmp(&(is_moved(b), &b.position)));
        if listing.order.descending != window.from_end {
            hits.reverse();
        }
        pages.insert(parent, Page::cut(hits, window));
    }
    let mut pinned = Vec::new();
    for hit in pages.values_mut().flat_map(|page| &mut page.hits) {
        let Some(entity) = &mut hit.entity else { continue };
        view.viewer.redact(entity);
        let version = hit.row.as_ref().and_then(|row| row.pinned_version);
        pinned.extend(
            version.filter(|version| *version < entity.version).map(|version| (entity, version)),
        );
    }
    if !pinned.is_empty() {
        Box::pin(rewind_to_versions(view, pinned)).await?;
    }
    Ok(pages)
}

/// By the keys of the parents.
type Counts = HashMap<Key, i64>;

pub async fn count_lists(view: View<'_>, listing: &Listing, parents: &[Key]) -> Result<Counts> {
    if let Relation::Walk(walk) = listing.relation {
        let mut counts = HashMap::new();
        for &parent in parents {
            counts.insert(parent, Box::pin(walk_length(view, listing, parent, walk)).await?);
        }
        return Ok(counts);
    }
    if listing.is_ranked() || listing.known_hits().is_some() {
        let hits = Box::pin(ranked_hits(view, listing)).await?;
        return Ok(parents.iter().map(|parent| (*parent, hits.len() as i64)).collect());
    }
    if let Some(counts) = stored_counts(view, listing, parents).await? {
        return Ok(counts);
    }
    if let Some(counts) = view.viewer.recall::<Counts>((listing, parents)) {
        return Ok(Counts::clone(&counts));
    }
    let (preamble, source) = (listing.preamble(view, parents), listing.source(view).await?);
    let counts = sql!(
        "{} SELECT p.value, (SELECT COUNT(*) {}) FROM {}",
        preamble,
        source,
        Sql::table_of(parents)
    );
    let counts = Counts::from_iter(view.db.in_lane_if(listing.may_be_long()).tuples(counts).await?);
    if listing.is_whole() {
        view.viewer.remember((listing, parents), listing.scope(None), &Arc::new(counts.clone()), 0);
    }
    Ok(counts)
}

/// How many entities of a list make a batch, if all are as long as the longest.
pub async fn fitting_batch_size(view: View<'_>, listing: &Listing, parent: Key) -> Result<usize> {
    let longest = sql!(
        "{} SELECT (SELECT CAST(MAX(octet_length(e.metadata)) AS BIGINT) {}) FROM {}",
        listing.preamble(view, &[parent]),
        listing.source(view).await?,
        Sql::table_of(&[parent])
    );
    let longest = view.db.tuples::<Option<i64>>(longest).await?.pop().flatten();
    Ok(((BATCH_BYTES / longest.unwrap_or(1).max(1)) as usize).clamp(1, BATCH))
}

async fn page_statement(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    parents: &[Key],
) -> Result<Sql> {
    let (own_columns, rows) = if listing.is_of_members() {
        let keys = page_keys(view, listing, window).await?;
        let members = Sql::join_each(sql!("{} m", listing.member_table()), "m.key", keys);
        (
            sql!("m.key AS sort_key, {}", Sql::text(PREFIXED_COLUMNS)),
            sql!("{} LEFT JOIN entity e ON e.key = m.entity_key", members),
        )
    } else if view.db.is_postgres() && !listing.may_scan() {
        // An index has the order, so only the page's rows are read, and need not be looked up again.
        (
            Sql::text("e.key AS sort_key"),
            sql!(
                "CROSS JOIN LATERAL ({}) e",
                page_rows(view, listing, window, Sql::text("e.*")).await?
            ),
        )
    } else {
        (
            Sql::text("e.key AS sort_key"),
            Sql::join_each(sql!("entity e"), "e.key", page_keys(view, listing, window).await?),
        )
    };
    Ok(sql!(
        "{} SELECT p.value AS parent_key, {} AS sort_value, {}, {} FROM {} {}",
        listing.preamble(view, parents),
        listing.sort_column().unwrap_or_else(|| sql!("e.key")),
        own_columns,
        Sql::text(find::read_columns()),
        Sql::table_of(parents),
        rows
    ))
}
