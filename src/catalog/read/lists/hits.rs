//! Goes through all hits of a search, to rank them and to count their facets.
//!
//! The database gives only the keys that match. All else comes from each hit's `HitRow`, which is cached,
//! since looking up the row and the terms of each hit takes ten times as long as finding it.

use std::collections::HashSet;

use fonds_entity::Lifecycle;

use super::{
    cursor::{Position, SortValue, Window},
    facets::FacetField,
    listing::Listing,
    tally::Tally,
};
use crate::catalog::{
    Result,
    access::View,
    derived::{Ranked, SearchText, with_entities},
    model::Key,
    resources::{Charge, check_deadline},
    store::sql,
};

/// Bounds the memory for rows that are not cached.
const ROWS_AT_ONCE: usize = 5000;
/// Without a search, keys are read this many at a time.
const KEYS_AT_ONCE: usize = 250_000;
/// A key with its grade, and then with its rank.
const BYTES_PER_HIT: usize = 48;

/// What the database has found. Without a filter, the read rule has not been applied to it.
struct Candidates {
    /// Sorted. Each has the tests of the ranking that it fails.
    graded: Vec<(Key, u8)>,
    exact: HashSet<Key>,
}

/// All of a search, or else the next ones after a key.
async fn candidates(view: View<'_>, listing: &Listing, after: Key) -> Result<Candidates> {
    const KEY: &[&str] = &["key"];
    let (keys, lacking, exact): (Vec<Key>, Vec<u8>, Vec<Key>) = match &listing.search {
        Some(search) => {
            let mut matches = search.graded_matches(view).await?;
            if !listing.conditions.is_empty() {
                let filter = listing.filter(view).await?;
                matches = sql!(
                    "SELECT s.key, s.lacking FROM {} WHERE {}",
                    with_entities(matches),
                    filter
                );
            }
            let queries = [(&["key", "lacking"][..], matches), (KEY, search.exact_matches())];
            let ((keys, lacking), (exact,)) = view.db.columns(queries).await?;
            (keys, lacking, exact)
        }
        None => {
            let all = sql!(
                "SELECT e.key {} AND e.key > {} ORDER BY e.key LIMIT {}",
                listing.source(view).await?,
                after,
                KEYS_AT_ONCE as i64
            );
            let ((keys,),) = view.db.columns([(KEY, all)]).await?;
            (keys, Vec::new(), Vec::new())
        }
    };
    let mut graded =
        Vec::from_iter(keys.into_iter().zip(lacking.into_iter().chain(std::iter::repeat(0))));
    graded.sort_unstable();
    Ok(Candidates { graded, exact: HashSet::from_iter(exact) })
}

/// For a list without a parent. A search remembers its hits, so its page and its total need no statement.
pub async fn scan(
    view: View<'_>,
    listing: &Listing,
    fields: &[FacetField],
) -> Result<(Ranked, Tally)> {
    let read = |db| Box::pin(scan_in(View { db, ..view }, listing, fields));
    let (ranked, tally) = view.db.slow_read(read).await?;
    if let Some(search) = listing.search.as_ref().filter(|_| listing.known_hits().is_none()) {
        search.found.add_hits((listing.kind, &listing.conditions), ranked.clone());
    }
    Ok((ranked, tally))
}

async fn scan_in(
    view: View<'_>,
    listing: &Listing,
    fields: &[FacetField],
) -> Result<(Ranked, Tally)> {
    let (mut ranked, mut tally, mut after) = (Vec::new(), Tally::new(fields), 0);
    loop {
        let Candidates { graded, exact } = candidates(view, listing, after).await?;
        let _charge = Charge::new(graded.len() * BYTES_PER_HIT)?;
        for batch in graded.chunks(ROWS_AT_ONCE) {
            check_deadline()?;
            let mut rows =
                view.hit_rows(&Vec::from_iter(batch.iter().map(|(key, _)| *key))).await?;
            // A filter has decided in SQL whether tombstones are wanted.
            rows.retain(|row| {
                row.lifecycle != Lifecycle::Tombstone || !listing.conditions.is_empty()
            });
            let mut grades = batch.iter();
            for row in rows.iter().filter(|_| listing.search.is_some()) {
                let lacking =
                    grades.find(|(key, _)| *key == row.key).map_or(0, |(_, lacking)| *lacking);
                ranked.push((SearchText::rank(row, exact.contains(&row.key), lacking), row.key));
            }
            tally.add(view.db, &rows).await?;
        }
        match graded.get(KEYS_AT_ONCE - 1).filter(|_| listing.search.is_none()) {
            Some((last, _)) => after = *last,
            None => return Ok((ranked.into(), tally)),
        }
    }
}

pub async fn ranked_hits(view: View<'_>, listing: &Listing) -> Result<Ranked> {
    match listing.known_hits() {
        Some(hits) => Ok(hits),
        None => Ok(scan(view, listing, &[]).await?.0),
    }
}

/// The places of the hits on a page and of one more, in the direction of reading.
pub async fn ranked_positions(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
) -> Result<Vec<Position>> {
    let position = |&(rank, key): &(i64, Key)| Position(SortValue::Number(rank), key);
    let (mut low, mut high) = (window.after.as_ref(), window.before.as_ref());
    if listing.order.descending {
        (low, high) = (high, low);
    }
    let is_inside = |hit: &&(i64, Key)| {
        low.is_none_or(|low| position(hit) > *low) && high.is_none_or(|high| position(hit) < *high)
    };
    let mut inside =
        Vec::from_iter(ranked_hits(view, listing).await?.iter().filter(is_inside).copied());
    let is_reversed = listing.order.descending != window.from_end;
    let order = |a: &(i64, Key), b: &(i64, Key)| if is_reversed { b.cmp(a) } else { a.cmp(b) };
    if inside.len() > window.size {
        inside.select_nth_unstable_by(window.size, order);
        inside.truncate(window.size + 1);
    }
    inside.sort_unstable_by(order);
    Ok(inside.iter().map(position).collect())
}
