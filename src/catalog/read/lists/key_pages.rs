//! Pages in the order of creation: the database gives the keys alone, and the cache the entities. For
//! anonymous callers, the keys are cached too.

use std::{collections::HashMap, sync::Arc};

use super::{
    cursor::{Position, SortValue, Window},
    keyset::page_keys,
    listing::Listing,
    page::{Hit, Page, plain_pages},
};
use crate::catalog::{
    Result,
    access::{View, Viewer},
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

/// The keys on one parent's page and one more, in the direction of reading.
struct PageKeys(Vec<Key>);

impl PageKeys {
    /// Without its entities.
    fn page(&self, window: &Window) -> Page {
        let hit =
            |&key| Hit { entity: None, row: None, position: Position(SortValue::Number(key), key) };
        Page::cut(self.0.iter().map(hit).collect(), window)
    }
}

/// A page of which the cache has the keys and all entities.
pub fn cached_page(
    viewer: &Viewer,
    listing: &Listing,
    window: &Window,
    parent: Key,
) -> Option<Page> {
    let mut page = viewer.recall::<PageKeys>((listing, window, parent))?.page(window);
    for hit in &mut page.hits {
        hit.entity = Some(viewer.show(viewer.snapshot.as_ref()?.by_key(hit.position.1)?)?);
    }
    Some(page)
}

pub async fn pages_by_keys(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    parents: &[Key],
) -> Result<HashMap<Key, Page>> {
    let (mut pages, mut unknown) = (HashMap::with_capacity(parents.len()), Vec::new());
    for &parent in parents {
        match view.viewer.recall::<PageKeys>((listing, window, parent)) {
            Some(keys) => _ = pages.insert(parent, keys.page(window)),
            None => unknown.push(parent),
        }
    }
    for (parent, keys) in read_keys(view, listing, window, &unknown).await? {
        pages.insert(parent, keys.page(window));
        if listing.conditions.is_empty() {
            let owner = view.snapshot().and_then(|snapshot| snapshot.by_key(parent));
            let (scope, bytes) = (listing.scope(owner.as_deref()), size_of_val(&keys.0[..]));
            view.viewer.remember((listing, window, parent), scope, &Arc::new(keys), bytes);
        }
    }
    let shown = pages.values().flat_map(|page| &page.hits).map(|hit| hit.position.1);
    let entities = view.by_keys(shown.collect()).await?;
    for hit in pages.values_mut().flat_map(|page| &mut page.hits) {
        hit.entity = entities.get(&hit.position.1).cloned();
        // The entity was hidden or deleted between the two statements. Leaving it out could lose
        // the page's cursor.
        if hit.entity.is_none() {
            return Box::pin(plain_pages(view, listing, window, parents, usize::MAX)).await;
        }
    }
    Ok(pages)
}

async fn read_keys(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    parents: &[Key],
) -> Result<Vec<(Key, PageKeys)>> {
    if parents.is_empty() {
        return Ok(Vec::new());
    }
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
        pages.push((parent, PageKeys(keys)));
    }
    Ok(pages)
}
