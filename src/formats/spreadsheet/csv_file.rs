//! Makes an item of each row of a CSV file, with its cells under the proper names of their columns.

use serde_json::Map;

use super::{
    Header,
    columns::{self, ID},
    csv_rows::Rows,
    formula::unguard,
    item,
};
use crate::formats::{Emit, Input, ReadError, child_pointer};

/// Returns the columns.
pub fn split(input: &Input, emit: Emit<'_>) -> Result<Vec<String>, ReadError> {
    let header = Header::of(input)?;
    let mut columns = header.columns()?;
    let width = columns.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    let respelled: Vec<_> = columns
        .iter()
        .zip(&header.cells)
        .filter_map(|(column, given)| Some((column.as_ref().filter(|own| *own != given)?, given)))
        .map(|(column, given)| (child_pointer("", column), given.trim().to_owned()))
        .collect();

    let mut rows = Rows::of(input, header.delimiter)?;
    while let Some(cells) = rows.next_row()? {
        // A header comes again where files have been joined.
        let is_header =
            cells.iter().map(|cell| cell.trim_start_matches('\u{feff}')).eq(&header.cells);
        if rows.number <= header.row || is_header {
            continue;
        }
        let place = format!("row {}", rows.number);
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
        let lone_id =
            row.get(ID).and_then(|id| id.as_str()).filter(|_| row.len() == 1 && width > 1);
        if let Some(note) = lone_id.filter(|id| id.trim().contains(' ')) {
            return Err(ReadError::Malformed(format!(
                "{place}, column `id`: `{note:.60}` stands alone, and looks like a note: remove it, or give it a label"
            )));
        }
        if !row.is_empty() {
            let mut item = item(place, row);
            item.gathered.clone_from(&respelled);
            if cells.len() < width {
                let short = "it has fewer cells than the header, and the last are taken as empty";
                item.warning.get_or_insert_with(|| short.to_owned());
            }
            emit(item)?;
        }
    }
    Ok(columns.into_iter().flatten().collect())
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
