//! Cuts CSV into rows. The crate `csv` takes a quote that is never closed, and with it all the rows
//! after it, for one cell; this refuses that.

use std::{
    io::{BufReader, Bytes, Read},
    iter::Peekable,
};

use super::columns::{self, MAX_COLUMNS};
use crate::formats::input::{Input, ReadError};

pub struct Rows<'i> {
    input: &'i Input,
    bytes: Peekable<Bytes<BufReader<Box<dyn Read>>>>,
    delimiter: u8,
    /// The number of the last row read, as a spreadsheet shows it.
    pub number: usize,
    row_bytes: u64,
}

impl<'i> Rows<'i> {
    pub fn of(input: &'i Input, delimiter: u8) -> Result<Self, ReadError> {
        let bytes = BufReader::new(Box::new(input.open()?) as Box<dyn Read>).bytes().peekable();
        Ok(Self { input, bytes, delimiter, number: 0, row_bytes: 0 })
    }

    pub fn next_row(&mut self) -> Result<Option<Vec<String>>, ReadError> {
        if self.bytes.peek().is_none() {
            return Ok(None);
        }
        (self.number, self.row_bytes) = (self.number + 1, 0);
        let mut cells = Vec::new();
        while cells.len() < MAX_COLUMNS {
            let (cell, end) = self.cell(cells.len())?;
            cells.push(String::from_utf8_lossy(&cell).into_owned());
            if end != Some(self.delimiter) {
                return Ok(Some(cells));
            }
        }
        Err(columns::too_many(&format!("row {}", self.number)))
    }

    /// Every kind of line break comes as `\n`.
    fn byte(&mut self) -> Result<Option<u8>, ReadError> {
        self.row_bytes += 1;
        if self.row_bytes > self.input.max_entity_bytes {
            let cause = self.input.too_large();
            return Err(ReadError::TooLarge(format!("row {}: {cause}", self.number)));
        }
        match self.bytes.next().transpose()? {
            Some(b'\r') => {
                self.skip(b'\n');
                Ok(Some(b'\n'))
            }
            other => Ok(other),
        }
    }

    fn skip(&mut self, byte: u8) -> bool {
        self.bytes.next_if(|next| matches!(next, Ok(next) if *next == byte)).is_some()
    }

    /// Returns a cell and the byte that ends it.
    fn cell(&mut self, index: usize) -> Result<(Vec<u8>, Option<u8>), ReadError> {
        let (mut plain, mut quoted) = (Vec::new(), None);
        let mut is_blank = true;
        let end = loop {
            match self.byte()? {
                Some(b'"') if is_blank && quoted.is_none() => {
                    quoted = Some(self.quoted(index)?);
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
            Some(text) if is_blank => Ok((text, end)),
            // As in `"Hamlet" by Shakespeare`, where nothing needed quotes.
            Some(text)
                if !text.iter().any(|byte| [self.delimiter, b'\n', b'"'].contains(byte))
                    && plain.iter().filter(|byte| **byte == b'"').count() % 2 == 0 =>
            {
                Ok(([b"\"", &text[..], b"\"", &plain].concat(), end))
            }
            Some(_) => Err(self.broken(index)),
        }
    }

    /// From after the opening quote up to the closing one.
    fn quoted(&mut self, index: usize) -> Result<Vec<u8>, ReadError> {
        let mut text = Vec::new();
        loop {
            match self.byte()? {
                Some(b'"') if !self.skip(b'"') => return Ok(text),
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
