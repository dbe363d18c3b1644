//! When an entity is from, as texts whose order is that of time.
//!
//! The column `date` has what it is sorted by. An exact date stands there as it is, and covers all
//! that starts with it: `1923` covers `1923-06-01`. A dating stands there as its first day, or its
//! last if its start is open. Where that one day does not tell all, two terms have both ends.

use fonds_entity::{
    metadata::Metadata,
    tables::{entity, term},
    values::{Date, Day, Reading},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QuerySelect,
    sea_query::{Expr, ExprTrait, Func},
};

use super::terms::own_terms;
use crate::catalog::store::{Alias, Compare, Subquery, all_of};

pub const EARLIEST: &str = "earliestDay";
pub const LATEST: &str = "latestDay";

pub const OPEN_START: Day = Day { year: i32::MIN, month: 1, day: 1 };
pub const OPEN_END: Day = Day { year: i32::MAX, month: 12, day: 31 };

/// Sorts after all that a key can have.
const BEYOND: &str = "~";

/// Four digits where those will do. As text, `-` comes before the digits and `:` after them.
pub fn year_key(year: i32) -> String {
    match year {
        ..0 => format!("-{:010}", year.abs_diff(i32::MIN)),
        0..=9999 => format!("{year:04}"),
        _ => format!(":{year:010}"),
    }
}

pub fn year_of_key(key: &str) -> Option<i32> {
    match key.strip_prefix('-') {
        Some(offset) => i32::MIN.checked_add_unsigned(offset.parse().ok()?),
        None => key.trim_start_matches(':').parse().ok(),
    }
}

fn day_key(Day { year, month, day }: Day) -> String {
    format!("{}-{month:02}-{day:02}", year_key(year))
}

/// For the column `date`. It is empty for what has no date.
pub fn date_key(metadata: &Metadata) -> String {
    let reading = metadata.declared_dating().and_then(|dating| dating.reading());
    match reading.and_then(|reading| reading.earliest.or(reading.latest)) {
        Some(day) => day_key(day),
        None => metadata.date().map(Date::as_str).unwrap_or_default().to_owned(),
    }
}

pub fn dating_terms(metadata: &Metadata) -> Option<[(&'static str, String); 2]> {
    let Reading { earliest, latest, .. } = metadata.declared_dating()?.reading()?;
    let is_told_by_column = earliest == latest && (0..=9999).contains(&earliest?.year);
    (!is_told_by_column).then(|| {
        [
            (EARLIEST, day_key(earliest.unwrap_or(OPEN_START))),
            (LATEST, day_key(latest.unwrap_or(OPEN_END))),
        ]
    })
}

/// A year, a month, a day or a moment at which a filter starts or ends. It counts in full.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DateBound {
    first: String,
    /// Sorts right after all that is in it.
    beyond: String,
}

impl From<&Date> for DateBound {
    fn from(date: &Date) -> Self {
        Self { first: date.as_str().to_owned(), beyond: format!("{}{BEYOND}", date.as_str()) }
    }
}

impl DateBound {
    pub fn of_year(year: i32) -> Self {
        let (first, last) = (Day { year, month: 1, day: 1 }, Day { year, month: 12, day: 31 });
        Self { first: day_key(first), beyond: day_key(last) + BEYOND }
    }

    /// A date of ISO 8601 with a negative year, such as `-0043` or `-0043-03-15`.
    pub fn before_year_zero(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('-')?;
        digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-').then_some(())?;
        let Reading { earliest, latest, .. } = Reading::of_edtf(text)?;
        Some(Self { first: day_key(earliest?), beyond: day_key(latest?) + BEYOND })
    }

    /// SQL: whether some of the time of the entity `e` is between two bounds.
    ///
    /// The first condition of each side changes no result. It gives the index a range to read.
    pub(in crate::catalog) fn overlap(from: Option<&Self>, until: Option<&Self>) -> Expr {
        let (date, key) = (|| "e".column(entity::Column::Date), || "e".column(entity::Column::Key));
        let terms = |field: &str| term::Entity::find().filter(term::Column::Field.eq(field));
        let mut all = Vec::new();
        if let Some(Self { first, .. }) = from {
            let [year, month, day] = [4, 7, 10].map(|length| first.get(..length).unwrap_or(first));
            let earlier = terms(EARLIEST).filter(term::Column::Value.lt(year)).select_only();
            let lowest = earlier.expr(Func::min(term::Column::Value.into_expr())).scalar();
            let whole_day = first.split('T').next().unwrap_or(first);
            let lasts = own_terms(key(), LATEST).filter(term::Column::Value.gte(whole_day));
            let covers = date().is_in([year, month, day]);
            all.push(date().gte(Func::coalesce([lowest, Expr::val(year)])));
            all.push(date().gte(first.as_str()).or(covers).or(lasts.exists()));
        } else {
            all.push(date().gt(""));
        }
        if let Some(Self { beyond, .. }) = until {
            let is_open = || term::Column::Value.eq(day_key(OPEN_START));
            let any_is_open = terms(EARLIEST).filter(is_open()).exists();
            let starts_open = own_terms(key(), EARLIEST).filter(is_open()).exists();
            all.push(date().lt(Expr::case(any_is_open, BEYOND).finally(beyond.as_str())));
            all.push(date().unindexed_text().lt(beyond.as_str()).or(starts_open));
        }
        // A long dating would meet both sides of a range that is empty.
        let is_empty = from.zip(until).is_some_and(|(from, until)| from.first > until.beyond);
        all_of(all.into_iter().chain(is_empty.then(|| Expr::Constant(false.into()))))
    }
}

#[cfg(test)]
mod tests {
    use super::{year_key, year_of_key};

    #[test]
    fn the_keys_of_years_sort_as_the_years_do() {
        let years = [i32::MIN, -12_000, -476, -43, -1, 0, 79, 1923, 9999, 10_000, i32::MAX];
        let keys = years.map(year_key);
        assert!(keys.is_sorted(), "{keys:?}");
        assert_eq!(keys.map(|key| year_of_key(&key)), years.map(Some));
    }
}
