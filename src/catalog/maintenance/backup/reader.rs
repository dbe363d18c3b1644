//! Reads the lines of a backup, and comes to its end without an error only if it is whole.

use std::{
    fmt::Display,
    io::{self, BufRead, BufReader, Read},
    slice,
};

use flate2::read::MultiGzDecoder;
use sea_orm::Value;
use sha2::{Digest, Sha256};

use super::{
    lines::{FORMAT, Label, MAX_LINE_BYTES, Mark},
    tables::{TABLES, Table, Type},
};
use crate::catalog::{Error, Result, model::BATCH, store::format_version};

const MAX_LABEL_BYTES: usize = 4096;
const BATCH_BYTES: usize = 4 << 20;

pub struct Reader<R> {
    lines: Lines<R>,
    pub label: Label,
    /// The one whose rows come next, with its columns in the order of the file.
    table: Option<Table>,
    later_tables: slice::Iter<'static, Table>,
}

/// Rows of one table.
#[derive(Debug, PartialEq)]
pub struct Batch {
    pub table: Table,
    pub rows: Vec<Vec<Value>>,
}

struct Lines<R> {
    file: BufReader<MultiGzDecoder<R>>,
    line: Vec<u8>,
    number: u64,
    /// Of the lines before this one.
    checksum: Sha256,
}

pub fn is_backup(file: impl Read) -> bool {
    Lines::of(file).label().is_some()
}

impl<R: Read> Reader<R> {
    pub fn start(file: R) -> Result<Self> {
        let mut lines = Lines::of(file);
        let label = lines.label().ok_or_else(|| {
            Error::BadInput(
                "this is not a backup, or its start is damaged: give a file that `fonds backup` has made"
                    .to_owned(),
            )
        })?;
        let (Label { version, release, .. }, own) = (&label, format_version());
        if *version > own {
            return Err(Error::BadInput(format!(
                "the backup is from a newer release, {release}, in format version {version}, and this one reads up to {own}: upgrade fonds"
            )));
        }
        // No table has changed its columns, and later ones are only absent.
        if *version == 0 {
            return Err(lines.damaged(format_args!("the format version {version} is unknown")));
        }
        lines.advance(MAX_LINE_BYTES)?;
        let mut reader = Self { lines, label, table: None, later_tables: TABLES.iter() };
        reader.read_mark().map(|()| reader)
    }

    /// None once the checksum has been found right.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        let Some(table) = self.table.clone() else { return Ok(None) };
        let (mut rows, mut bytes) = (Vec::new(), 0);
        while rows.len() < BATCH && bytes < BATCH_BYTES {
            self.lines.advance(MAX_LINE_BYTES)?;
            if !self.lines.line.starts_with(b"[") {
                self.read_mark()?;
                break;
            }
            bytes += self.lines.line.len();
            rows.push(self.lines.row(&table.columns).ok_or_else(|| {
                self.lines.damaged(format_args!("this is no row of the table `{}`", table.name))
            })?);
        }
        Ok(Some(Batch { table, rows }))
    }

    /// The present line must be the heading of the next table, or else the end.
    fn read_mark(&mut self) -> Result<()> {
        let lines = &mut self.lines;
        let mark = serde_json::from_slice(&lines.line).ok();
        self.table = None;
        match self.later_tables.find(|table| table.since <= self.label.version) {
            Some(expected) => {
                if let Some(Mark::Heading { table, columns }) = mark
                    && table == expected.name
                {
                    self.table = expected.in_order_of(&columns, self.label.version);
                }
                match self.table {
                    Some(_) => Ok(()),
                    None => Err(lines
                        .damaged(format_args!("the table `{}` should begin here", expected.name))),
                }
            }
            None if mark != Some(Mark::end(lines.checksum.clone())) => {
                Err(lines.damaged("the checksum does not match the lines before it"))
            }
            // Only this has gzip's own checksum compared.
            None => match lines.file.fill_buf().map(<[u8]>::is_empty) {
                Ok(true) => Ok(()),
                Ok(false) => Err(lines.damaged("there is more after its end")),
                Err(error) => Err(lines.unreadable(&error)),
            },
        }
    }
}

impl<R: Read> Lines<R> {
    fn of(file: R) -> Self {
        let file = BufReader::new(MultiGzDecoder::new(file));
        Self { file, line: Vec::new(), number: 0, checksum: Sha256::new() }
    }

    fn label(&mut self) -> Option<Label> {
        self.advance(MAX_LABEL_BYTES).ok()?;
        serde_json::from_slice(&self.line).ok().filter(|label: &Label| label.format == FORMAT)
    }

    fn advance(&mut self, limit: usize) -> Result<()> {
        self.checksum.update(&self.line);
        self.line.clear();
        self.number += 1;
        match self.file.by_ref().take(limit as u64).read_until(b'\n', &mut self.line) {
            Ok(_) if self.line.ends_with(b"\n") => Ok(()),
            Ok(length) if length == limit => {
                Err(self.damaged(format_args!("the line has more than {limit} bytes")))
            }
            Ok(_) => Err(self.unreadable(&io::ErrorKind::UnexpectedEof.into())),
            Err(error) => Err(self.unreadable(&error)),
        }
    }

    fn row(&self, columns: &[(&str, Type)]) -> Option<Vec<Value>> {
        let cells: Vec<serde_json::Value> = serde_json::from_slice(&self.line).ok()?;
        let cells = (cells.len() == columns.len()).then_some(cells)?;
        columns.iter().zip(cells).map(|((_, of), cell)| of.parameter(cell)).collect()
    }

    fn unreadable(&self, error: &io::Error) -> Error {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => self.damaged("it is cut short"),
            _ => self.damaged(error),
        }
    }

    fn damaged(&self, cause: impl Display) -> Error {
        Error::BadInput(format!(
            "the backup is damaged at line {}: {cause}; take another copy of it",
            self.number
        ))
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use fastrand::Rng;
    use flate2::{Compression, write::GzEncoder};
    use serde_json::{Value as Json, json};

    use super::{super::writer::Writer, *};

    fn cell(of: Type, random: &mut Rng) -> Json {
        match of {
            _ if random.u8(..5) == 0 => Json::Null,
            Type::Number => json!(random.i64(..)),
            Type::Flag => json!(random.bool()),
            Type::Text => {
                let ceiling = if random.bool() { '~' } else { char::MAX };
                json!(String::from_iter((0..random.usize(..6)).map(|_| random.char(..=ceiling))))
            }
        }
    }

    /// A file, and what is in it.
    fn backup(random: &mut Rng) -> (Vec<u8>, Vec<Batch>) {
        let (mut file, mut batches) = (Vec::new(), Vec::new());
        let mut writer = Writer::start(&mut file, jiff::Timestamp::UNIX_EPOCH).unwrap();
        for table in TABLES.iter() {
            writer.line(&Mark::heading(table)).unwrap();
            let mut rows = Vec::new();
            for _ in 0..random.usize(..3) {
                let cells = table.columns.iter().map(|&(_, of)| (of, cell(of, random)));
                let (types, cells): (Vec<_>, Vec<_>) = cells.unzip();
                writer.line(&cells).unwrap();
                let values = types.iter().zip(cells).map(|(of, cell)| of.parameter(cell).unwrap());
                rows.push(values.collect());
            }
            batches.push(Batch { table: table.clone(), rows });
        }
        writer.finish().unwrap();
        (file, batches)
    }

    fn read(file: &[u8]) -> Result<Vec<Batch>> {
        let mut reader = Reader::start(file)?;
        std::iter::from_fn(|| reader.next_batch().transpose()).collect()
    }

    fn gzip(text: &[u8]) -> Vec<u8> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::none());
        encoder.write_all(text).unwrap();
        encoder.finish().unwrap()
    }

    fn alter(mut bytes: Vec<u8>, random: &mut Rng) -> Vec<u8> {
        let at = random.usize(..bytes.len());
        let end = bytes.len().min(at + random.usize(1..200));
        match random.u8(..6) {
            0 => bytes.truncate(at),
            1 => bytes[at] ^= 1 << random.u8(..8),
            2 => drop(bytes.drain(at..end)),
            3 => bytes.extend_from_within(at..end),
            4 => bytes.insert(at, *random.choice(b"[]{},\"\n\\0-").unwrap()),
            _ => bytes = (0..at).map(|_| random.u8(..)).collect(),
        }
        bytes
    }

    #[test]
    fn any_bytes_give_what_was_written_or_an_error() {
        let mut refusals = 0;
        for seed in 0..30 {
            let random = &mut Rng::with_seed(seed);
            let (file, written) = backup(random);
            assert_eq!(read(&file).unwrap(), written, "seed {seed}");
            let mut text = Vec::new();
            MultiGzDecoder::new(&file[..]).read_to_end(&mut text).unwrap();
            for _ in 0..15 {
                for altered in [alter(file.clone(), random), gzip(&alter(text.clone(), random))] {
                    match read(&altered) {
                        // The time in gzip's own header, for one, is no part of the content.
                        Ok(found) => assert_eq!(found, written, "seed {seed}"),
                        Err(Error::BadInput(_)) => refusals += 1,
                        Err(other) => panic!("seed {seed}: {other:?}"),
                    }
                }
            }
        }
        assert!(refusals > 850, "{refusals}");
    }

    #[test]
    fn rejects_a_line_without_end_at_the_limit() {
        let mut lines = Lines::of(io::Cursor::new(gzip(&[b'['; 100_000])));
        let error = lines.advance(1000).unwrap_err();
        assert!(error.to_string().contains("more than 1000 bytes"), "{error}");
        assert_eq!(lines.line.len(), 1000);
    }
}
