//! Makes an item of each row of a CSV file, with its cells under the proper names of their columns.

use serde_json::{Map, Value};

use super::{
    Header,
    columns::{self, ID, LABEL},
    csv_rows::Rows,
    formula::unguard,
    item,
};
use crate::formats::{Emit, Input, ReadError, child_pointer};

const TOTALS: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale"];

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
        if let Some(id) = footer(&row).filter(|_| width > 1) {
            return Err(ReadError::Malformed(format!(
                "{place}, column `id`: `{id:.60}` looks like a note or a total: remove the row, or give it a label"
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

/// What stands in the column `id` of a row that is most likely no record.
fn footer(row: &Map<String, Value>) -> Option<&str> {
    let id = row.get(ID)?.as_str()?.trim();
    let is_total = TOTALS.contains(&id.trim_end_matches(':').to_lowercase().as_str());
    let is_note = row.len() == 1 && (id.contains(' ') || !id.contains(char::is_alphanumeric));
    let has_label = row.keys().any(|column| columns::field(column) == LABEL);
    (is_note || (is_total && !has_label)).then_some(id)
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
