//! Pages in the order of creation: the database gives the keys alone, and the cache the entities.

use std::collections::HashMap;

use super::{
    cursor::{Position, SortValue, Window},
    keyset::page_keys,
    listing::Listing,
    page::{Hit, Page, plain_pages},
};
use crate::catalog::{
    Result,
    access::View,
    model::Key,
    store::{Sql, sql},
};

/// All keys come in one value, which cannot be cut short, so this is only for pages that fit in
/// `room`.
pub fn can_page_by_keys(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    parents: &[Key],
    room: usize,
) -> bool {
    view.snapshot().is_some()
        && !listing.is_of_members()
        && listing.sort_column().is_none()
        && parents.len().saturating_mul(window.size) <= room
}

pub async fn pages_by_keys(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    parents: &[Key],
) -> Result<HashMap<Key, Page>> {
    let keys = page_keys(view, listing, window).await?;
    let list = Sql::dialects(
        sql!("(SELECT group_concat(key) FROM ({}))", keys.clone()),
        sql!("array_to_string(ARRAY({}), ',')", keys),
    );
    let all = Sql::dialects(sql!("group_concat"), sql!("string_agg"));
    let lists = sql!(
        "{} SELECT {}(p.value || ',' || {}, ' ') FROM {}",
        listing.preamble(view, parents),
        all,
        list,
        Sql::table_of(parents)
    );
    let lists: Option<String> =
        view.db.in_lane_if(listing.may_scan()).tuples(lists).await?.pop().flatten();

    let mut pages = Vec::with_capacity(parents.len());
    for list in lists.iter().flat_map(|lists| lists.split(' ')) {
        let mut keys = list.split(',').filter_map(|key| key.parse::<Key>().ok());
        let (Some(parent), mut keys) = (keys.next(), Vec::from_iter(keys)) else { continue };
        keys.sort_unstable();
        if listing.order.descending != window.from_end {
            keys.reverse();
        }
        let hit =
            |key| Hit { entity: None, row: None, position: Position(SortValue::Number(key), key) };
        pages.push((parent, Page::cut(keys.into_iter().map(hit).collect(), window)));
    }
    let shown = pages.iter().flat_map(|(_, page)| &page.hits).map(|hit| hit.position.1);
    let entities = view.by_keys(shown.collect()).await?;
    for hit in pages.iter_mut().flat_map(|(_, page)| &mut page.hits) {
        hit.entity = entities.get(&hit.position.1).cloned();
        // The entity was hidden or deleted between the two statements. Leaving it out could lose
        // the page's cursor.
        if hit.entity.is_none() {
            return Box::pin(plain_pages(view, listing, window, parents, usize::MAX)).await;
        }
    }
    Ok(pages.into_iter().collect())
}
