//! The SQL that selects the rows of one page, from a cursor on.

use super::{
    condition::Condition,
    cursor::{Position, Window},
    listing::Listing,
};
use crate::catalog::{
    Result,
    access::View,
    store::{Sql, sql},
};

/// The keys on the page of the parent `p`, and one more, to learn whether there are more.
pub async fn page_keys(view: View<'_>, listing: &Listing, window: &Window) -> Result<Sql> {
    page_rows(view, listing, window, sql!("{} AS key", Sql::text(listing.key_column()))).await
}

/// The same with other columns.
pub async fn page_rows(
    view: View<'_>,
    listing: &Listing,
    window: &Window,
    columns: Sql,
) -> Result<Sql> {
    let source = sql!("SELECT {} {}", columns, listing.source(view).await?);
    let (after, before) = (window.after.as_ref(), window.before.as_ref());
    let Some(date) = listing.sort_column().filter(|_| listing.moves_undated()) else {
        return Ok(select(listing, window, source, listing.sort_column(), [after, before]));
    };

    // The dated rows and the others are read one after the other, so that each has an index.
    let is_filtered = listing.conditions.iter().any(|one| matches!(one, Condition::Dated { .. }));
    let mut parts = Vec::new();
    if !after.is_some_and(Position::is_undated) {
        // SQLite reads its index from one lower bound, which must not be this one.
        let has_date = (after.is_none() && !is_filtered).then(|| sql!("{} > ''", date.clone()));
        let rows = sql!("{} AND {}", source.clone(), Sql::all(has_date));
        let bounds = [after, before.filter(|position| !position.is_undated())];
        parts.push(select(listing, window, rows, Some(date.clone()), bounds));
    }
    if parts.is_empty() || (!is_filtered && before.is_none_or(Position::is_undated)) {
        let may_be_undated = before.is_none_or(Position::is_undated).then(|| sql!("{} = ''", date));
        let rows = sql!("{} AND {}", source, may_be_undated.unwrap_or_else(|| sql!("FALSE")));
        let bounds = [after.filter(|position| position.is_undated()), before];
        parts.push(select(listing, window, rows, None, bounds));
    }
    if window.from_end {
        parts.reverse();
    }
    // Both databases run the parts in their order, and stop at the limit.
    let parts = parts.into_iter().map(|part| sql!("SELECT * FROM ({}) part", part));
    Ok(sql!("{} LIMIT {}", Sql::join(" UNION ALL ", parts), window.size as i64 + 1))
}

/// `rows` is `SELECT … WHERE …`. They are sorted by `column`, if there is one, and then by their keys.
fn select(
    listing: &Listing,
    window: &Window,
    rows: Sql,
    column: Option<Sql>,
    [after, before]: [Option<&Position>; 2],
) -> Sql {
    let columns = || column.clone().into_iter().chain([Sql::text(listing.key_column())]);
    let beyond = |Position(value, key): Position, upwards: bool| {
        let values = column.as_ref().map(|_| value.into()).into_iter().chain([key.into()]);
        let comparison = Sql::text(if upwards { ">" } else { "<" });
        sql!("({}) {} ({})", Sql::join(", ", columns()), comparison, Sql::join(", ", values))
    };
    let ascending = !listing.order.descending;
    let bounds = [(after, ascending), (before, !ascending)].into_iter();
    let direction = Sql::text(if ascending == window.from_end { "DESC" } else { "ASC" });
    sql!(
        "{} AND {} ORDER BY {} LIMIT {}",
        rows,
        Sql::all(bounds.filter_map(|(position, upwards)| Some(beyond(position?.clone(), upwards)))),
        Sql::join(", ", columns().map(|column| sql!("{} {}", column, direction.clone()))),
        window.size as i64 + 1
    )
}
