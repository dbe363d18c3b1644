//! Makes an item of each row of a CSV file, with its cells under the proper names of their columns.

use serde_json::Map;

use super::{Header, columns, csv_rows::Rows, formula::unguard, item};
use crate::formats::{
    format::Emit,
    input::{Input, ReadError},
    json::child_pointer,
};

/// Returns the columns.
pub fn split(input: &Input, emit: Emit<'_>) -> Result<Vec<String>, ReadError> {
    let header = Header::of(input)?;
    let named = header.columns()?;
    let mut columns = named.clone();
    let width = columns.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    let respelled: Vec<_> = columns
        .iter()
        .zip(&header.cells)
        .filter_map(|(column, given)| Some((column.as_ref().filter(|own| *own != given)?, given)))
        .map(|(column, given)| (child_pointer("", column), given.trim().to_owned()))
        .collect();

    let mut rows = Rows::of(input, header.delimiter)?;
    while rows.number < header.row && rows.next_row()?.is_some() {}
    while let Some((cells, doubt)) = rows.next_row_of(header.cells.len())? {
        let place = format!("row {}", rows.number);
        if is_header_again(&cells, &named, &place)? {
            continue;
        }
        let mut row = Map::new();
        for (index, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.trim().is_empty()) {
            let Some(column) = name(&mut columns, index) else {
                return Err(ReadError::Malformed(format!(
                    "{place}, column {}: `{cell:.60}` is beyond the header's {} columns: put quotes around a cell that has a `{}` in it",
                    columns::letter(index),
                    columns.len(),
                    header.delimiter.escape_ascii()
                )));
            };
            row.insert(column, unguard(cell).into());
        }
        if !row.is_empty() {
            let mut item = item(place, row);
            item.relocated.clone_from(&respelled);
            item.warning = doubt.map(str::to_owned).or(item.warning);
            if cells.len() < width {
                let short = "it has fewer cells than the header, and the last are taken as empty";
                item.warning.get_or_insert_with(|| short.to_owned());
            }
            emit(item)?;
        }
    }
    Ok(columns.into_iter().flatten().collect())
}

/// Whether a row repeats the header, as in concatenated files. A repeat with its columns in another
/// order is an error, since the rows after it would be misread.
fn is_header_again(
    cells: &[String],
    columns: &[Option<String>],
    place: &str,
) -> Result<bool, ReadError> {
    let is_named = |column: &Option<String>, cell: &str| {
        column
            .as_ref()
            .is_some_and(|column| column.eq_ignore_ascii_case(&columns::proper(cell.trim())))
    };
    let filled = || cells.iter().enumerate().filter(|(_, cell)| !cell.trim().is_empty());
    let least = columns.iter().flatten().count().min(2);
    if filled().count() < least
        || !filled().all(|(_, cell)| columns.iter().any(|one| is_named(one, cell)))
    {
        return Ok(false);
    }
    match filled().find(|(index, cell)| !columns.get(*index).is_some_and(|own| is_named(own, cell)))
    {
        None => Ok(true),
        Some((index, cell)) => Err(ReadError::Malformed(format!(
            "{place}, column {}: this is a second header, with `{cell:.60}` in another place: give each table a file of its own",
            columns::letter(index)
        ))),
    }
}

/// A column without a header is named by its letter once it has a value.
fn name(columns: &mut [Option<String>], index: usize) -> Option<String> {
    if columns.get(index)?.is_none() {
        let mut name = format!("column {}", columns::letter(index));
        while columns.iter().flatten().any(|taken| *taken == name) {
            name.push('\'');
        }
        columns[index] = Some(name);
    }
    columns[index].clone()
}
