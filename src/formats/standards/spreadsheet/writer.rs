//! Writes rows to a file. They wait in a scratch file, since the header depends on all of them.

use std::{
    collections::{BTreeSet, HashSet},
    fs::File,
    io::{self, BufRead, BufReader, BufWriter, Seek, Write},
};

use serde_json::{Map, Value};

use super::{
    Spreadsheet,
    columns::{self, DATASET, ID, columns_of},
    formula::guard,
    table::Export,
};
use crate::formats::{format::RowWriter, json::stand_in, model::Envelope, output::Written};

type Row = Map<String, Value>;

pub struct SheetWriter {
    format: Spreadsheet,
    scratch: BufWriter<File>,
    /// The keys of the rows, in the order in which they first appeared.
    keys: Vec<String>,
    seen: HashSet<String>,
    /// The fields in which a record has several languages.
    translated: HashSet<String>,
    /// The ids of the datasets that the rows are in.
    datasets: BTreeSet<String>,
    is_ascii: bool,
}

impl SheetWriter {
    pub fn new(format: Spreadsheet) -> io::Result<Self> {
        Ok(Self {
            format,
            scratch: BufWriter::new(tempfile::tempfile()?),
            keys: Vec::new(),
            seen: HashSet::new(),
            translated: HashSet::new(),
            datasets: BTreeSet::new(),
            is_ascii: true,
        })
    }

    /// Each with its dataset and its id.
    fn rows(&mut self) -> io::Result<impl Iterator<Item = io::Result<(String, String, Row)>>> {
        self.scratch.flush()?;
        let file = self.scratch.get_mut();
        file.rewind()?;
        Ok(BufReader::new(file).lines().map(|line| Ok(serde_json::from_str(&line?)?)))
    }

    fn write_lines(&mut self, sources: &[Envelope], out: &mut dyn Write) -> io::Result<()> {
        let mut given = sources.iter().flat_map(columns_of);
        let has_dataset = self.datasets.len() > 1 || given.any(|column| column == DATASET);
        for row in self.rows()? {
            let (dataset, id, mut row) = row?;
            if !row.keys().any(|key| columns::proper(key) == ID) {
                row.shift_insert(0, ID.to_owned(), id.into());
            }
            row.extend(has_dataset.then(|| (DATASET.to_owned(), dataset.into())));
            writeln!(out, "{}", stand_in::restore(Value::from(row).to_string()))?;
        }
        out.flush()
    }

    fn write_table(&mut self, sources: &[Envelope], out: &mut dyn Write) -> io::Result<()> {
        if self.keys.is_empty() && sources.is_empty() {
            self.keys.push(columns::LABEL.to_owned());
        }
        if self.datasets.len() > 1 {
            self.keys.push(DATASET.to_owned());
        }
        let mut export = Export::new(sources, self.datasets.len(), &self.keys, &self.translated);
        if export.depends_on_rows() {
            for row in self.rows()? {
                let (dataset, id, row) = row?;
                export.note(&id, with_dataset(row, dataset));
            }
        }
        let order = export.order();
        let header = export.header(&order);
        // Without the mark, Excel takes UTF-8 for the system's own encoding.
        if !self.is_ascii || !header.iter().all(|column| column.is_ascii()) {
            write!(out, "\u{feff}")?;
        }
        let mut csv = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
        csv.write_record(header.iter().map(|column| guard(column).into_owned()))?;
        for row in self.rows()? {
            let (dataset, id, row) = row?;
            let cells = export.cells(&order, &id, with_dataset(row, dataset));
            csv.write_record(cells.iter().map(|cell| guard(cell).into_owned()))?;
        }
        csv.flush()
    }

    /// Drops the empty cells of a table's row, gives each extra one key, and notes the languages.
    fn tidy(&mut self, row: &mut Row) {
        row.retain(|_, cell| !cell.is_null());
        columns::respell_extras(row);
        for field in row.keys().filter(|key| key.contains('@')).map(|key| columns::field(key)) {
            if !self.translated.contains(field)
                && row.keys().filter(|key| columns::field(key) == field).count() > 1
            {
                self.translated.insert(field.to_owned());
            }
        }
    }
}

fn with_dataset(mut row: Row, dataset: String) -> Row {
    row.insert(DATASET.to_owned(), dataset.into());
    row
}

impl RowWriter for SheetWriter {
    /// A row gets the id that its source left out, or it would come back as a new record once edited.
    fn add(&mut self, dataset: &str, record: Written) -> io::Result<()> {
        let mut row = if let Value::Object(row) = record.json { row } else { Row::new() };
        if self.format == Spreadsheet::Csv {
            self.tidy(&mut row);
        }
        let new: Vec<_> = row.keys().filter(|key| !self.seen.contains(*key)).cloned().collect();
        self.seen.extend(new.iter().cloned());
        self.keys.extend(new);
        self.datasets.insert(dataset.to_owned());
        let line = serde_json::to_string(&(dataset, record.id, row))?;
        self.is_ascii &= line.is_ascii();
        writeln!(self.scratch, "{line}")
    }

    fn datasets(&self) -> Vec<&str> {
        self.datasets.iter().map(String::as_str).collect()
    }

    fn finish(mut self: Box<Self>, sources: &[Envelope], out: &mut dyn Write) -> io::Result<()> {
        match self.format {
            Spreadsheet::Csv => self.write_table(sources, out),
            Spreadsheet::Jsonl => self.write_lines(sources, out),
        }
    }
}
