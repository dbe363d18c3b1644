//! Reads from the records of an `.xls` what calamine does not tell: the format of each number, and
//! beforehand how much text the cells come to. Any number of cells can share one long string.

use std::{
    collections::HashMap,
    io::{BufReader, Read},
    iter,
};

use encoding_rs::{UTF_16LE, WINDOWS_1252};

use super::{
    super::refusals::{damaged, has_password, too_large},
    number_format::NumberFormat,
};
use crate::formats::input::{Input, ReadError};

const FORMULA: usize = 0x0006;
const END: usize = 0x000a;
const PASSWORD: usize = 0x002f;
const CONTINUE: usize = 0x003c;
const SHEET: usize = 0x0085;
const SHORT_NUMBERS: usize = 0x00bd;
const STYLE: usize = 0x00e0;
const SHARED_STRINGS: usize = 0x00fc;
const SHARED_STRING: usize = 0x00fd;
const NUMBER: usize = 0x0203;
const SHORT_NUMBER: usize = 0x027e;
const FORMAT: usize = 0x041e;
const BEGIN: usize = 0x0809;
/// The version of Excel 97, since which texts are Unicode.
const BIFF8: usize = 0x0600;

#[derive(Default)]
pub struct Formats {
    /// By their number.
    formats: HashMap<usize, NumberFormat>,
    /// The number of each style's format.
    styles: Vec<usize>,
    /// The style of each number, by its sheet, row and column.
    cells: HashMap<(usize, usize, usize), usize>,
}

impl Formats {
    pub fn read(input: &Input) -> Result<Self, ReadError> {
        let (stream, limit) = (stream_of(input)?, input.max_unpacked_bytes);
        let mut own = Self { formats: NumberFormat::built_in().collect(), ..Self::default() };
        let (mut sheets, mut strings, mut is_unicode) = (Vec::new(), Vec::new(), true);
        let mut globals = records(&stream);
        while let Some((kind, data)) = globals.next() {
            match kind {
                PASSWORD => return Err(has_password()),
                BEGIN => is_unicode = number(data, 0, 2) == Some(BIFF8),
                SHEET => sheets.extend(number(data, 0, 4)),
                STYLE => own.styles.extend(number(data, 2, 2)),
                FORMAT => own.formats.extend(format_of(data, is_unicode)),
                SHARED_STRINGS => {
                    let rest = globals.clone().take_while(|(kind, _)| *kind == CONTINUE);
                    let mut pieces = Pieces { piece: data, rest: rest.map(|(_, data)| data) };
                    pieces.skip(8);
                    strings = iter::from_fn(|| pieces.string_length()).collect();
                }
                _ => {}
            }
        }
        let mut bytes = 0_u64;
        for (sheet, start) in sheets.into_iter().enumerate() {
            for (kind, data) in records(stream.get(start..).unwrap_or_default()) {
                let string = number(data, 6, 4).filter(|_| kind == SHARED_STRING);
                let text = string.and_then(|index| strings.get(index)).unwrap_or(&0);
                bytes += (4 + data.len() + text) as u64;
                if bytes > limit {
                    return Err(too_large(limit));
                }
                own.add_cells(sheet, kind, data);
            }
        }
        Ok(own)
    }

    fn add_cells(&mut self, sheet: usize, kind: usize, data: &[u8]) {
        let count = match kind {
            NUMBER | SHORT_NUMBER | FORMULA => 1,
            SHORT_NUMBERS => data.len().saturating_sub(6) / 6,
            _ => 0,
        };
        let Some((row, column)) = number(data, 0, 2).zip(number(data, 2, 2)) else { return };
        for offset in 0..count {
            let style = number(data, 4 + 6 * offset, 2).filter(|own| self.of_style(*own).is_some());
            self.cells.extend(style.map(|style| ((sheet, row, column + offset), style)));
        }
    }

    fn of_style(&self, style: usize) -> Option<&NumberFormat> {
        self.formats.get(self.styles.get(style)?)
    }

    pub fn of_cell(&self, sheet: usize, row: usize, column: usize) -> Option<&NumberFormat> {
        self.of_style(*self.cells.get(&(sheet, row, column))?)
    }
}

fn stream_of(input: &Input) -> Result<Vec<u8>, ReadError> {
    let mut file = cfb::CompoundFile::open(BufReader::new(input.source()?)).map_err(damaged)?;
    if file.exists("EncryptedPackage") {
        return Err(has_password());
    }
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name));
    let other = "this Office document is no workbook: save its table as .xlsx or CSV";
    let name = name.ok_or_else(|| ReadError::Malformed(other.to_owned()))?;
    let (stream, limit) = (file.open_stream(name).map_err(damaged)?, input.max_unpacked_bytes);
    let mut bytes = Vec::new();
    stream.take(limit.saturating_add(1)).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() as u64 > limit { Err(too_large(limit)) } else { Ok(bytes) }
}

/// The kind and the data of each record of one part, with the charts inside it.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (usize, &[u8])> + Clone {
    let mut depth = 0_usize;
    iter::from_fn(move || {
        let (kind, length) = number(rest, 0, 2).zip(number(rest, 2, 2))?;
        let (data, after) = rest.get(4..)?.split_at_checked(length)?;
        rest = after;
        match kind {
            BEGIN => depth += 1,
            END if depth <= 1 => return None,
            END => depth -= 1,
            _ => {}
        }
        Some((kind, data))
    })
}

fn number(data: &[u8], start: usize, length: usize) -> Option<usize> {
    let bytes = data.get(start..start + length)?;
    Some(bytes.iter().rev().fold(0, |number, byte| (number << 8) | usize::from(*byte)))
}

fn format_of(data: &[u8], is_unicode: bool) -> Option<(usize, NumberFormat)> {
    let is_wide = is_unicode && data.get(4)? & 1 == 1;
    let text = data.get(if is_unicode { 5 } else { 3 }..)?;
    let (code, _) = if is_wide { UTF_16LE } else { WINDOWS_1252 }.decode_without_bom_handling(text);
    Some((number(data, 0, 2)?, NumberFormat::parse(&code)))
}

/// The table of shared strings, which goes on from one record to the next.
struct Pieces<'d, I> {
    piece: &'d [u8],
    rest: I,
}

impl<'d, I: Iterator<Item = &'d [u8]>> Pieces<'d, I> {
    fn number(&mut self, length: usize) -> Option<usize> {
        while self.piece.is_empty() {
            self.piece = self.rest.next()?;
        }
        let found = number(self.piece, 0, length)?;
        self.skip(length).map(|()| found)
    }

    fn skip(&mut self, mut length: usize) -> Option<()> {
        while length > self.piece.len() {
            length -= self.piece.len();
            self.piece = self.rest.next()?;
        }
        self.piece = self.piece.get(length..)?;
        Some(())
    }

    /// Passes over a string. Each record that it runs into says anew how wide its characters are.
    fn string_length(&mut self) -> Option<usize> {
        let (length, mut flags) = (self.number(2)?, self.number(1)?);
        let runs = if flags & 8 == 0 { 0 } else { self.number(2)? };
        let phonetics = if flags & 4 == 0 { 0 } else { self.number(4)? };
        let mut left = length;
        loop {
            let width = 1 + (flags & 1);
            let here = left.min(self.piece.len() / width);
            self.skip(here * width)?;
            left -= here;
            if left == 0 {
                return self.skip(phonetics.saturating_add(4 * runs)).map(|()| length);
            }
            self.piece = self.rest.next()?;
            flags = self.number(1)?;
        }
    }
}
