//! The facet of years. A dating that spans several years counts for each of them.

use std::collections::BTreeSet;

use super::facets::FacetValue;
use crate::catalog::{
    model::{EARLIEST, LATEST, OPEN_END, OPEN_START, year_key, year_of_key},
    store::{Sql, sql},
};

/// Whether some of the time of the entity `e` is in one of these years.
pub(super) fn in_any_year(years: &[String]) -> Sql {
    let keys = Vec::from_iter(years.iter().filter_map(|year| year.parse().ok()).map(year_key));
    sql!(
        "(SUBSTR(e.date, 1, 4) {} OR EXISTS (SELECT 1 FROM term a {} term b ON b.entity_key = a.entity_key AND b.field = {}
           WHERE a.entity_key = e.key AND a.field = {}
             AND EXISTS (SELECT 1 FROM {} WHERE a.value < p.value || '~' AND b.value > p.value)))",
        Sql::among_strings(&keys),
        Sql::then_join(),
        LATEST,
        EARLIEST,
        Sql::table_of_pairs((0..).zip(keys.clone()).collect())
    )
}

/// The years that some entities cover. An open end is `None`.
#[derive(Clone, Copy)]
pub struct YearSpan {
    pub first: Option<i32>,
    pub last: Option<i32>,
    pub count: i64,
}

impl YearSpan {
    /// From a term of the field `YEARS`.
    pub(super) fn read(value: &str, count: i64) -> Option<Self> {
        let (start, end) = value.split_once(' ').unwrap_or((value, value));
        let first = Some(year_of_key(start)?).filter(|year| *year != OPEN_START.year);
        let last = Some(year_of_key(end)?).filter(|year| *year != OPEN_END.year);
        Some(Self { first, last, count })
    }
}

/// It offers the years by which some entity is sorted, since a century would otherwise fill the
/// facet by itself.
pub(super) fn count_years(spans: &[YearSpan], first: usize) -> Vec<FacetValue> {
    let (mut offered, mut changes) = (BTreeSet::new(), Vec::new());
    for span in spans {
        offered.extend(span.first.or(span.last));
        changes.push((span.first.map_or(i64::MIN, i64::from), span.count));
        changes.extend(span.last.map(|last| (i64::from(last) + 1, -span.count)));
    }
    changes.sort_unstable();
    let (mut changes, mut count, mut values) = (changes.into_iter().peekable(), 0, Vec::new());
    for year in offered.into_iter().map(i64::from) {
        while let Some((_, change)) = changes.next_if(|(from, _)| *from <= year) {
            count += change;
        }
        let label = if year > 0 { year.to_string() } else { format!("{} BC", 1 - year) };
        values.push(FacetValue { value: year.to_string(), label, count });
    }
    values.sort_by_key(|value| -value.count);
    values.truncate(first);
    values
}
