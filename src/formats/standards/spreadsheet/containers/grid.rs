//! Takes the cells of a table row by row, and writes them as CSV. It holds one row at a time.

use std::{
    collections::{BTreeMap, HashMap},
    io::{self, BufWriter, Read, Write},
    mem,
};

use tempfile::SpooledTempFile;

use super::{
    super::{
        columns::{self, MAX_COLUMNS},
        formula::guard,
    },
    refusals::{damaged, too_large},
};
use crate::formats::input::{Content, Input, ReadError, Unpacked};

const MERGED: &str = "is merged with a cell above it, and is read with the value of that one";

/// The text of a cell, and what a warning should say of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cell {
    pub text: String,
    pub remark: Option<&'static str>,
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, remark: None }
    }
}

/// Rows and columns count from 0.
pub struct Grid<'i> {
    input: &'i Input,
    out: BufWriter<SpooledTempFile>,
    /// The row that is being filled.
    row: usize,
    cells: Vec<String>,
    row_bytes: u64,
    width: usize,
    filled_rows: u64,
    bytes: u64,
    /// The last row of each merged area, by its first cell.
    merges: HashMap<(usize, usize), usize>,
    /// By column, the last row and the text of the merged area that is open there.
    merged: BTreeMap<usize, (usize, String)>,
    /// For each remark, the first cell that has it, and how many do.
    remarks: BTreeMap<&'static str, (String, usize)>,
}

impl<'i> Grid<'i> {
    pub fn new(input: &'i Input) -> Self {
        Self {
            input,
            out: BufWriter::new(Content::file()),
            row: 0,
            cells: Vec::new(),
            row_bytes: 0,
            width: 0,
            filled_rows: 0,
            bytes: 0,
            merges: HashMap::new(),
            merged: BTreeMap::new(),
            remarks: BTreeMap::new(),
        }
    }

    /// To be called before the area's first cell is put.
    pub fn merge_down(&mut self, row: usize, column: usize, last_row: usize) {
        if last_row > row {
            self.merges.insert((row, column), last_row);
        }
    }

    pub fn remark(&mut self, row: usize, column: usize, remark: &'static str) {
        let first = || (format!("{}{}", columns::letter(column), row.saturating_add(1)), 0);
        self.remarks.entry(remark).or_insert_with(first).1 += 1;
    }

    pub fn put(&mut self, row: usize, column: usize, cell: Cell) -> Result<(), ReadError> {
        if let Some(remark) = cell.remark {
            self.remark(row, column, remark);
        }
        if cell.text.is_empty() {
            return Ok(());
        } else if row != self.row {
            self.move_to(row)?;
        }
        if let Some(last_row) = self.merges.remove(&(row, column)) {
            self.merged.insert(column, (last_row, cell.text.clone()));
        }
        self.set(column, cell.text)
    }

    fn set(&mut self, column: usize, text: String) -> Result<(), ReadError> {
        let place = || format!("row {}", self.row.saturating_add(1));
        if column >= MAX_COLUMNS {
            return Err(columns::too_many(&place()));
        } else if self.row_bytes + text.len() as u64 > self.input.max_entity_bytes {
            return Err(ReadError::TooLarge(format!("{}: {}", place(), self.input.too_large())));
        }
        self.row_bytes += text.len() as u64;
        self.cells.resize(self.cells.len().max(column + 1), String::new());
        self.cells[column] = text;
        Ok(())
    }

    fn move_to(&mut self, row: usize) -> Result<(), ReadError> {
        let disorder = || damaged(format!("row {} is out of order", row.saturating_add(1)));
        let breaks = row.checked_sub(self.row).ok_or_else(disorder)? as u64;
        self.bytes = self.bytes.saturating_add(breaks);
        self.write_row()?;
        io::copy(&mut io::repeat(b'\n').take(breaks), &mut self.out)?;
        self.row = row;
        Ok(())
    }

    /// A row without a cell of its own is not written, so merged cells alone make no record.
    fn write_row(&mut self) -> Result<(), ReadError> {
        let mut merged = mem::take(&mut self.merged);
        merged.retain(|_, (last_row, _)| *last_row >= self.row);
        for (column, (_, text)) in &merged {
            if self.cells.get(*column).is_none_or(String::is_empty) {
                self.remark(self.row, *column, MERGED);
                self.set(*column, text.clone())?;
            }
        }
        self.merged = merged;
        self.width = self.width.max(self.cells.len());
        self.filled_rows += 1;
        self.bytes = self.bytes.saturating_add(mem::take(&mut self.row_bytes));
        // Every row is read back at the full width.
        let delimiters = self.filled_rows.saturating_mul(self.width as u64);
        if self.bytes.saturating_add(delimiters) > self.input.max_unpacked_bytes {
            return Err(too_large(self.input.max_unpacked_bytes));
        }
        for (index, cell) in self.cells.drain(..).enumerate() {
            let (comma, cell) = (if index == 0 { "" } else { "," }, guard(&cell));
            match cell.contains([',', '"', '\r', '\n']) {
                true => write!(self.out, "{comma}\"{}\"", cell.replace('"', "\"\""))?,
                false => write!(self.out, "{comma}{cell}")?,
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Unpacked, ReadError> {
        self.write_row()?;
        let notices = self.remarks.iter().map(|(remark, (cell, count))| match count - 1 {
            0 => format!("cell {cell} {remark}"),
            others => format!("cell {cell} {remark} (and {others} more like it)"),
        });
        let notices = notices.collect();
        let content = Content::of(self.out.into_inner().map_err(io::Error::from)?);
        Ok(Unpacked { width: Some(self.width), notices, ..Unpacked::new(content) })
    }
}
