//! Makes an item of each row of a CSV file, with its cells under the standard columns.

use std::{collections::HashSet, io};

use fonds_entity::Kind;
use serde_json::Map;

use super::{
    Header,
    columns::{self, DATASET},
    formula::unguard,
    item,
    table::Plan,
};
use crate::formats::{
    format::Emit,
    input::{Input, ReadError},
    model::{Envelope, Item},
};

/// Returns the standard columns and the extras that the file speaks of.
pub fn split(
    input: &Input,
    emit: Emit<'_>,
    envelope: &mut Envelope,
) -> Result<Vec<String>, ReadError> {
    let header = Header::of(input)?;
    let mut plan = Plan::of(input, &header)?;
    let (layout, first_names) = (plan.layout(), first_names(&header));
    let relocated = layout.headers();
    let named = Vec::from_iter(header.texts().into_iter().map(|text| text.map(comparable)));
    let mut is_used = Vec::from_iter(named.iter().map(Option::is_some));
    let width = named.iter().rposition(Option::is_some).map_or(0, |last| last + 1);

    let mut rows = header.rows(input)?;
    while let Some((mut cells, doubt)) = rows.next_row_of(header.cells.len())? {
        let place = format!("row {}", rows.number);
        if cells.iter().all(|cell| cell.trim().is_empty())
            || is_header_again(&cells, &named, &place)?
        {
            continue;
        }
        for (index, cell) in
            cells.iter_mut().enumerate().filter(|(_, cell)| !cell.trim().is_empty())
        {
            let Some(is_used) = is_used.get_mut(index) else {
                return Err(ReadError::Malformed(format!(
                    "{place}, column {}: `{cell:.60}` is beyond the header's {} columns: put quotes around a cell that has a `{}` in it",
                    columns::letter(index),
                    named.len(),
                    header.delimiter.escape_ascii()
                )));
            };
            *is_used = true;
            if unguard(cell).len() < cell.len() {
                *cell = unguard(cell).to_owned();
            }
        }
        let (row, limit) = layout.to_standard(&cells);
        let mut item = item(place, row);
        if item.warning.as_deref() == Some(Item::NO_ID) {
            item.id = derived_id(&first_names, &cells);
        }
        item.placement = layout.placement(&cells);
        item.relocated.clone_from(&relocated);
        let short = "it has fewer cells than the header, and the last are taken as empty";
        let other = limit.or((cells.len() < width).then_some(short)).map(str::to_owned);
        item.warning = doubt.map(str::to_owned).or(item.warning).or(other);
        emit(item)?;
    }
    plan.keep_columns(|index| is_used.get(index).is_none_or(|is_used| *is_used));
    plan.add_to(envelope).map_err(io::Error::from)?;
    Ok(plan.layout().given())
}

/// The names that the first releases gave the columns.
fn first_names(header: &Header) -> Vec<String> {
    let mut seen = HashSet::new();
    let first = |name: String| match columns::first_known(&name) {
        Some(column) if seen.insert(column.clone()) => column.into_owned(),
        _ => name,
    };
    header.names().into_iter().map(first).collect()
}

/// It depends on the cells alone, and so stays the same however the columns are understood.
fn derived_id(names: &[String], cells: &[String]) -> String {
    let filled =
        names.iter().zip(cells).filter(|(name, cell)| *name != DATASET && !cell.trim().is_empty());
    let row: Map<_, _> = filled.map(|(name, cell)| (name.clone(), cell.as_str().into())).collect();
    Item::new(Kind::Record, None, String::new(), row.into()).id
}

fn comparable(header: &str) -> String {
    columns::proper(header.trim()).to_ascii_lowercase()
}

/// Whether a row repeats the header, as in concatenated files. A repeat with its columns in another
/// order is an error, since the rows after it would be misread.
fn is_header_again(
    cells: &[String],
    columns: &[Option<String>],
    place: &str,
) -> Result<bool, ReadError> {
    let filled = || {
        let all = cells.iter().enumerate().filter(|(_, cell)| !cell.trim().is_empty());
        all.map(|(index, cell)| (index, cell, Some(comparable(cell))))
    };
    let least = columns.iter().flatten().take(2).count();
    if !filled().all(|(.., name)| columns.contains(&name)) || filled().count() < least {
        return Ok(false);
    }
    match filled().find(|(index, _, name)| columns.get(*index) != Some(name)) {
        None => Ok(true),
        Some((index, cell, _)) => Err(ReadError::Malformed(format!(
            "{place}, column {}: this is a second header, with `{cell:.60}` in another place: give each table a file of its own",
            columns::letter(index)
        ))),
    }
}
