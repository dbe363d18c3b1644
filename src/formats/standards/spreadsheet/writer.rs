//! Writes rows to a file. They wait in a scratch file, since the header depends on all of them.

use std::{
    collections::{BTreeSet, HashSet},
    fs::File,
    io::{self, BufRead, BufReader, BufWriter, Seek, Write},
};

use serde_json::{Map, Value};

use super::{
    Spreadsheet,
    columns::{self, DATASET, ID},
    columns_of,
    formula::guard,
};
use crate::formats::{format::RowWriter, json::stand_in, model::Envelope, output::Written};

type Row = Map<String, Value>;

pub struct SheetWriter {
    format: Spreadsheet,
    scratch: BufWriter<File>,
    /// The columns, in the order in which they first appeared.
    columns: Vec<String>,
    seen: HashSet<String>,
    /// The ids of the datasets that the rows are in.
    datasets: BTreeSet<String>,
    is_ascii: bool,
}

impl SheetWriter {
    pub fn new(format: Spreadsheet) -> io::Result<Self> {
        Ok(Self {
            format,
            scratch: BufWriter::new(tempfile::tempfile()?),
            columns: Vec::new(),
            seen: HashSet::new(),
            datasets: BTreeSet::new(),
            is_ascii: true,
        })
    }

    fn header(&mut self, sources: &[Envelope]) -> Vec<String> {
        if self.columns.is_empty() && sources.is_empty() {
            self.columns.push(columns::LABEL.to_owned());
        }
        if self.datasets.len() > 1 {
            self.columns.push(DATASET.to_owned());
        }
        self.columns.sort_by_cached_key(|column| columns::rank(column));
        let given = sources.iter().flat_map(columns_of);
        let mut seen = HashSet::new();
        let id = given.clone().all(|column| column != ID).then_some(ID);
        let all = id.into_iter().chain(given).chain(self.columns.iter().map(String::as_str));
        all.filter(|column| seen.insert(*column)).map(str::to_owned).collect()
    }
}

impl RowWriter for SheetWriter {
    /// A row gets the id that its source left out, or it would come back as a new record once edited.
    fn add(&mut self, dataset: &str, record: Written) -> io::Result<()> {
        let mut row = if let Value::Object(row) = record.json { row } else { Row::new() };
        if !row.keys().any(|key| columns::proper(key) == ID) {
            row.shift_insert(0, ID.to_owned(), record.id.into());
        }
        let keys = row.keys();
        let new: Vec<_> = keys.filter(|key| !self.seen.contains(*key)).cloned().collect();
        self.seen.extend(new.iter().cloned());
        self.columns.extend(new);
        self.datasets.insert(dataset.to_owned());
        let line = serde_json::to_string(&(dataset, row))?;
        self.is_ascii &= line.is_ascii();
        writeln!(self.scratch, "{line}")
    }

    fn datasets(&self) -> Vec<&str> {
        self.datasets.iter().map(String::as_str).collect()
    }

    fn finish(mut self: Box<Self>, sources: &[Envelope], out: &mut dyn Write) -> io::Result<()> {
        let header = self.header(sources);
        let has_dataset = header.iter().any(|column| column == DATASET);
        let mut scratch = self.scratch.into_inner()?;
        scratch.rewind()?;
        let rows = BufReader::new(scratch).lines().map(|line| {
            let (dataset, mut row): (Value, Row) = serde_json::from_str(&line?)?;
            row.extend(has_dataset.then(|| (DATASET.to_owned(), dataset)));
            Ok::<_, io::Error>(row)
        });
        if self.format == Spreadsheet::Jsonl {
            for row in rows {
                writeln!(out, "{}", stand_in::restore(Value::from(row?).to_string()))?;
            }
            return out.flush();
        }
        // Without the mark, Excel takes UTF-8 for the system's own encoding.
        if !self.is_ascii || !header.iter().all(|column| column.is_ascii()) {
            write!(out, "\u{feff}")?;
        }
        let mut csv = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
        csv.write_record(header.iter().map(|column| guard(column).into_owned()))?;
        for row in rows {
            let row = row?;
            let text = |column| row.get(column).and_then(Value::as_str).unwrap_or_default();
            csv.write_record(header.iter().map(|column| guard(text(column)).into_owned()))?;
        }
        csv.flush()
    }
}
