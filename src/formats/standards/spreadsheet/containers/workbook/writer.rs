//! Turns an export in CSV into a workbook, so that the two have the same cells. All of them are text.

use std::io::{self, Read, Write};

use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::super::{
    super::{columns, formula::unguard},
    panics,
};

const MAX_ROWS: u32 = 1_048_576;
const MAX_CELL_LENGTH: usize = 32_767;
const COLUMN_WIDTH: u8 = 22;
/// From this much text on, the sheet may need the extension of ZIP for large files.
const LARGE_BYTES: u64 = 128 * 1024 * 1024;

#[derive(Debug, thiserror::Error)]
pub enum WorkbookError {
    #[error("{0}: export as csv")]
    TooLarge(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<XlsxError> for WorkbookError {
    fn from(error: XlsxError) -> Self {
        Self::Io(io::Error::other(error))
    }
}

/// Holds one row at a time.
pub fn write_workbook(csv: impl Read, out: impl Write + Send) -> Result<(), WorkbookError> {
    panics::catch(|| write(csv, out)).map_err(io::Error::other)?
}

fn write(csv: impl Read, mut out: impl Write + Send) -> Result<(), WorkbookError> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet_with_constant_memory()?;
    sheet.set_name("Records")?.set_freeze_panes(1, 0)?;
    // Whole columns have this format, so that what is typed into them stays text too.
    let text = Format::new().set_num_format("@");
    let header = text.clone().set_bold();
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(csv);
    for (row, cells) in (0..).zip(reader.records()) {
        let cells = cells.map_err(io::Error::from)?;
        check(row, &cells)?;
        for (column, cell) in (0..).zip(&cells) {
            if row == 0 {
                sheet.set_column_format(column, &text)?.set_column_width(column, COLUMN_WIDTH)?;
                sheet.write_string_with_format(row, column, unguard(cell), &header)?;
            } else if !cell.is_empty() {
                sheet.write_string_with_format(row, column, unguard(cell), &text)?;
            }
        }
    }
    book.use_zip_large_file(reader.position().byte() > LARGE_BYTES).save_to_writer(&mut out)?;
    Ok(out.flush()?)
}

fn check(row: u32, cells: &csv::StringRecord) -> Result<(), WorkbookError> {
    let is_too_long = |cell: &str| {
        cell.len() > MAX_CELL_LENGTH && unguard(cell).encode_utf16().count() > MAX_CELL_LENGTH
    };
    Err(WorkbookError::TooLarge(if row >= MAX_ROWS {
        format!("a sheet has room for {} records, and there are more", MAX_ROWS - 1)
    } else if cells.len() > columns::MAX_COLUMNS {
        format!("a sheet has room for {} columns, and there are more", columns::MAX_COLUMNS)
    } else if let Some(column) = cells.iter().position(is_too_long) {
        format!(
            "a cell has room for {MAX_CELL_LENGTH} characters, and {}{} would have more, in the row that begins with `{:.60}`",
            columns::letter(column),
            row + 1,
            cells.get(0).unwrap_or_default()
        )
    } else {
        return Ok(());
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn allows_the_last_row_of_a_sheet_and_rejects_the_next() {
        let cells = csv::StringRecord::from(vec!["a"]);
        assert!(check(1_048_575, &cells).is_ok());
        let refusal = check(1_048_576, &cells).unwrap_err().to_string();
        assert!(refusal.contains("1048575 records"), "{refusal}");
    }
}
