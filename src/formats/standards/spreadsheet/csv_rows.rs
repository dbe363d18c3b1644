//! Cuts CSV into rows. The crate `csv` takes a quote that is never closed, and with it all the rows
//! after it, for one cell; this refuses that. It also finds quotes that are closed only by chance.

mod lines;

use std::{
    collections::VecDeque,
    io::{self, BufReader, Bytes, Read},
};

use lines::{cells_of, is_ditto};

use super::columns::{self, MAX_COLUMNS};
use crate::formats::input::{Input, ReadError};

const QUOTE_IS_TEXT: &str = "a cell begins with a quote that does not close in its row, such as a ditto mark, so the quote is read as text";
const MAY_HOLD_ROWS: &str = "a cell in quotes has lines that look like rows of their own: if they are, write the quotes in them twice, and put quotes around those cells";

pub struct Rows<'i> {
    input: &'i Input,
    bytes: Bytes<BufReader<Box<dyn Read>>>,
    /// What has been read ahead, and comes before `bytes`.
    ahead: VecDeque<u8>,
    delimiter: u8,
    quote: Option<u8>,
    /// The number of the last row read, as a spreadsheet shows it.
    pub number: usize,
    /// That row as the file has it.
    text: Vec<u8>,
    has_dittos: bool,
}

/// The cells of a row, and what had to be assumed about its quotes.
pub type Row = (Vec<String>, Option<&'static str>);

impl<'i> Rows<'i> {
    pub fn of(input: &'i Input, delimiter: u8) -> Result<Self, ReadError> {
        let bytes = BufReader::new(Box::new(input.open()?) as Box<dyn Read>).bytes();
        let (ahead, text) = Default::default();
        let quote = Some(b'"');
        Ok(Self { input, bytes, ahead, delimiter, quote, number: 0, text, has_dittos: false })
    }

    /// For a file that is known to have other quotes around its cells, or none.
    pub fn with_quote(self, quote: Option<u8>) -> Self {
        Self { quote, ..self }
    }

    /// The next row below a header with `width` cells.
    ///
    /// A quote opens no cell if it would join lines that are whole rows. Between tabs that
    /// holds for any quote. With other delimiters, which prose has too, it holds for ditto marks.
    pub fn next_row_of(&mut self, width: usize) -> Result<Option<Row>, ReadError> {
        // A sheet may have a million empty rows before a stray cell.
        while self.input.is_unpacked() && self.peek()? == Some(b'\n') {
            self.ahead.pop_front();
            self.number += 1;
        }
        let quoted = self.next_row();
        if self.input.is_unpacked() || self.quote != Some(b'"') {
            return Ok(quoted?.map(|cells| (cells, None)));
        }
        let is_one_line = !self.text.trim_ascii_end().contains(&b'\n');
        match quoted {
            Ok(Some(cells)) if width < 2 || (is_one_line && cells.len() == width) => {
                return Ok(Some((cells, None)));
            }
            Ok(None) => return Ok(None),
            Err(error @ ReadError::Io(_)) => return Err(error),
            Err(error @ ReadError::TooLarge(_)) if is_one_line => return Err(error),
            _ => {}
        }
        let (delimiter, is_tabs) = (self.delimiter, self.delimiter == b'\t');
        let mut lines = self.text.split(|byte| *byte == b'\n').filter(|line| !line.is_empty());
        let first = lines.next().unwrap_or_default();
        // The line in which the quote closes, or the next one if it does not.
        let other = if quoted.is_ok() { lines.next_back() } else { lines.next() }.unwrap_or(first);
        let [cells, others] = [first, other].map(|line| cells_of(line, delimiter));
        let has_ditto = |cells: &[Vec<u8>]| cells.iter().any(|cell| is_ditto(cell));
        let are_rows = width > 1 && cells.len() == width && others.len() == width;
        let are_dittos =
            has_ditto(&cells) && if quoted.is_ok() { has_ditto(&others) } else { self.has_dittos };
        if are_rows && (is_tabs || are_dittos) {
            let rest = self.text.split_off(first.len());
            rest.into_iter().skip(1).rev().for_each(|byte| self.ahead.push_front(byte));
            self.has_dittos |= are_dittos;
            let cells = cells.iter().map(|cell| String::from_utf8_lossy(cell).into_owned());
            return Ok(Some((cells.collect(), Some(QUOTE_IS_TEXT))));
        }
        let may_be_rows = |cell: &String| {
            let fields = |line: &str| line.split(char::from(delimiter)).count();
            let has_fields = cell.lines().skip(1).any(|line| fields(line) > 1);
            (is_tabs && has_fields) || (are_rows && width > 2 && cell.contains('\n'))
        };
        Ok(quoted?.map(|cells| {
            let warning = cells.iter().any(may_be_rows).then_some(MAY_HOLD_ROWS);
            (cells, warning)
        }))
    }

    /// The next row, with every quote at the start of a cell opening it.
    pub fn next_row(&mut self) -> Result<Option<Vec<String>>, ReadError> {
        self.text.clear();
        if self.peek()?.is_none() {
            return Ok(None);
        }
        self.number += 1;
        let mut cells = Vec::new();
        while cells.len() < MAX_COLUMNS {
            let (cell, end) = self.cell(cells.len())?;
            cells.push(String::from_utf8_lossy(&cell).into_owned());
            if end != Some(self.delimiter) {
                // A sheet does not store the empty cells at the end of a row.
                let width = self.input.unpacked.get().and_then(|table| table.width);
                if let Some(width) = width.filter(|width| cells.len() < *width && cells != [""]) {
                    cells.resize(width, String::new());
                }
                return Ok(Some(cells));
            }
        }
        Err(columns::too_many(&format!("row {}", self.number)))
    }

    fn peek(&mut self) -> io::Result<Option<u8>> {
        if self.ahead.is_empty() {
            self.ahead.extend(self.bytes.next().transpose()?);
        }
        Ok(self.ahead.front().copied())
    }

    /// Every kind of line break comes as `\n`.
    fn byte(&mut self) -> Result<Option<u8>, ReadError> {
        if self.text.len() as u64 >= self.input.max_entity_bytes {
            let cause = self.input.too_large();
            return Err(ReadError::TooLarge(format!("row {}: {cause}", self.number)));
        }
        let mut byte = match self.ahead.pop_front() {
            None => self.bytes.next().transpose()?,
            known => known,
        };
        if byte == Some(b'\r') {
            if self.peek()? == Some(b'\n') {
                self.ahead.pop_front();
            }
            byte = Some(b'\n');
        }
        self.text.extend(byte);
        Ok(byte)
    }

    /// Returns a cell and the byte that ends it.
    fn cell(&mut self, index: usize) -> Result<(Vec<u8>, Option<u8>), ReadError> {
        let (mut plain, mut quoted) = (Vec::new(), None);
        let mut is_blank = true;
        let end = loop {
            match self.byte()? {
                Some(quote) if is_blank && quoted.is_none() && self.quote == Some(quote) => {
                    quoted = Some((quote, self.quoted(quote, index)?));
                    plain.clear();
                }
                Some(byte) if byte != self.delimiter && byte != b'\n' => {
                    is_blank &= byte == b' ';
                    plain.push(byte);
                }
                end => break end,
            }
        };
        match quoted {
            None => Ok((plain, end)),
            Some((_, text)) if is_blank => Ok((text, end)),
            // As in `"Hamlet" by Shakespeare`, where nothing needed quotes.
            Some((quote, text))
                if !text.iter().any(|byte| [self.delimiter, b'\n', quote].contains(byte))
                    && plain.iter().filter(|byte| **byte == quote).count() % 2 == 0 =>
            {
                Ok(([&[quote][..], &text[..], &[quote][..], &plain[..]].concat(), end))
            }
            Some(_) => {
                // `next_row_of` looks at whole lines.
                while self.text.last() != Some(&b'\n') && self.byte()?.is_some() {}
                Err(self.broken(index))
            }
        }
    }

    /// From after the opening quote up to the closing one.
    fn quoted(&mut self, quote: u8, index: usize) -> Result<Vec<u8>, ReadError> {
        let mut text = Vec::new();
        loop {
            match self.byte()? {
                Some(byte) if byte == quote && self.peek()? != Some(quote) => return Ok(text),
                Some(byte) if byte == quote => text.extend(self.byte()?),
                Some(byte) => text.push(byte),
                None => return Err(self.broken(index)),
            }
        }
    }

    fn broken(&self, index: usize) -> ReadError {
        ReadError::Malformed(format!(
            "row {}, column {}: the quote that opens this cell is not closed at its end: close it, and write each quote inside it twice",
            self.number,
            columns::letter(index)
        ))
    }
}
