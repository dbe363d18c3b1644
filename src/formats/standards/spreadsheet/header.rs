//! Finds the header of a CSV file, and with it the delimiter.

use std::{collections::HashMap, io::BufReader};

use fonds_entity::text::clean;

use super::{
    Spreadsheet,
    columns::{self, ID, LABEL},
    csv_rows::Rows,
    formula::unguard,
};
use crate::formats::{
    format::Format,
    input::{Input, ReadError, skip_space},
};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
const ROWS_SEARCHED: usize = 50;

pub struct Header {
    pub delimiter: u8,
    pub row: usize,
    pub cells: Vec<String>,
    /// The first row above it that is not empty, with its number.
    title: Option<(usize, String)>,
}

impl Header {
    /// Picks, among the first rows, the one that names the most record columns, including an id or a label.
    pub fn of(input: &Input) -> Result<Self, ReadError> {
        let (mut best, mut failure) = (None::<((usize, usize), Self)>, None);
        for delimiter in DELIMITERS {
            let (mut rows, mut title) = (Rows::of(input, delimiter)?, None);
            while rows.number < ROWS_SEARCHED {
                let cells = match rows.next_row() {
                    Ok(Some(cells)) => cells,
                    Ok(None) => break,
                    Err(error) => {
                        // What is wrong with one delimiter may be right with another.
                        failure = failure.or(Some(error).filter(|_| delimiter == DELIMITERS[0]));
                        break;
                    }
                };
                let first = cells.iter().find_map(|cell| clean(cell));
                let known: Vec<_> = cells.iter().filter_map(|cell| columns::known(cell)).collect();
                let fit = (known.len(), cells.len());
                if known.iter().any(|column| [ID, LABEL].contains(&columns::field(column)))
                    && best.as_ref().is_none_or(|(best, header)| {
                        fit.0 > best.0 || (fit > *best && header.row == rows.number)
                    })
                {
                    let (row, title) = (rows.number, title.clone());
                    best = Some((fit, Self { delimiter, row, cells, title }));
                }
                // Excel takes the delimiter from such a line.
                let first = first.filter(|text| !text.starts_with("sep="));
                title = title.or(first.map(|text| (rows.number, text)));
            }
        }
        best.map(|(_, header)| header).ok_or_else(|| {
            failure.unwrap_or_else(|| ReadError::Malformed(format!(
                "there is no header in the first {ROWS_SEARCHED} rows: add a row that names the columns, among them `id` or `label`"
            )))
        })
    }

    /// Returns `None` if the file should be read as JSON.
    pub fn if_table(input: &Input) -> Result<Option<Self>, ReadError> {
        let start = skip_space(&mut BufReader::new(input.open()?))?;
        let is_other = start.is_none_or(|byte| b"{[/<`".contains(&byte));
        match (input.has_extension(Spreadsheet::Csv.extensions()), is_other) {
            (true, false) => Self::of(input).map(Some),
            (false, true) => Ok(None),
            _ => Ok(Self::of(input).ok()),
        }
    }

    pub fn notice(&self) -> Option<String> {
        let (row, title) = self.title.as_ref()?;
        Some(format!(
            "the header is in row {}, and what is above it is skipped, such as `{title:.60}` in row {row}",
            self.row
        ))
    }

    /// The column that each cell names, if any.
    pub(super) fn columns(&self) -> Result<Vec<Option<String>>, ReadError> {
        let named = |cell: &String| Some(columns::proper(&clean(unguard(cell))?).into_owned());
        let all: Vec<_> = self.cells.iter().map(named).collect();
        let mut seen = HashMap::new();
        for (index, column) in all.iter().enumerate() {
            if let Some(column) = column
                && let Some(first) = seen.insert(column, index)
            {
                return Err(ReadError::Malformed(format!(
                    "row {}: the column `{column}` is repeated, in {} and {}: rename or remove one",
                    self.row,
                    columns::letter(first),
                    columns::letter(index)
                )));
            }
        }
        Ok(all)
    }
}
