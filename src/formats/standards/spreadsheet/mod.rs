//! `csv` and `jsonl`: a record in each row or line, with its fields as columns.

mod cells;
mod columns;
pub mod containers;
mod coordinates;
mod csv_file;
mod csv_rows;
mod described;
mod find_header;
mod formula;
mod header;
mod list_cell;
mod record;
mod rights;
mod table;
mod words;
mod writer;

use std::{
    collections::{HashMap, HashSet},
    io,
};

use columns::{COLUMNS, DATASET, ID, KEPT, LABEL, MAX_COLUMNS, columns_of};
use fonds_entity::{
    Kind,
    metadata::{Metadata, Record},
    text::{composed, respell},
};
pub use header::Header;
use serde_json::{Map, Value, json};
pub use table::{
    ColumnChoice, ColumnField, ShownColumn, ShownTable, TableFile, Understanding,
    datasets_with_headers,
};
use writer::SheetWriter;

use crate::formats::{
    format::{
        Checker, Emit, Exporter, Format, Importer, Mapper, ProfileSource, RowFormat, RowWriter,
    },
    input::{Input, ReadError},
    json::{as_list, child_pointer, digest, fingerprint, pointer_keys, text_of},
    mapping::{Mapping, Remarks, Spelling},
    model::{Entry, Envelope, Item, Links},
    output::{Layout, OutputFile, Unit},
};

const SHAPE: &str = "shape";

const TOTALS: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale"];

static CSV_PROFILE: ProfileSource = ProfileSource::new("csv", include_str!("spreadsheet.json"));
static JSONL_PROFILE: ProfileSource = ProfileSource::new("jsonl", include_str!("spreadsheet.json"));

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spreadsheet {
    Csv,
    Jsonl,
}

impl Format for Spreadsheet {
    fn name(&self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Jsonl => "jsonl",
        }
    }

    fn title(&self) -> &'static str {
        match self {
            Self::Csv => "CSV",
            Self::Jsonl => "JSON Lines",
        }
    }

    fn extensions(&self) -> &'static [&'static str] {
        match self {
            Self::Csv => &["csv", "tsv"],
            Self::Jsonl => &["jsonl", "ndjson"],
        }
    }

    fn media_type(&self) -> &'static str {
        match self {
            Self::Csv => "text/csv",
            Self::Jsonl => "application/jsonl",
        }
    }

    fn spreadsheet(&self) -> Option<&dyn RowFormat> {
        Some(self)
    }
}

impl Importer for Spreadsheet {
    fn locate(&self, item: &Item, pointer: &str) -> String {
        if pointer.is_empty() {
            return item.pointer.clone();
        }
        let header = item.relocated.iter().find(|(here, _)| here == pointer);
        let column = || Vec::from_iter(pointer_keys(pointer)).join("/");
        let header = header.map_or_else(column, |(_, header)| header.clone());
        format!("{}, column `{header}`", item.pointer)
    }

    /// Less than `dasch-v2`, whose records have a label too.
    fn match_score(&self, outline: &Value) -> usize {
        usize::from(*self == Self::Jsonl && has_column(outline, LABEL))
    }

    fn split(&self, input: &Input, _: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        // Rows without an id are records of their own, even where they are alike.
        let mut derived = HashMap::<String, usize>::new();
        let emit = &mut |mut item: Item| {
            if item.warning.as_deref() == Some(Item::NO_ID) {
                let dataset = item.implied.as_ref().and_then(|links| links.dataset.as_ref());
                let signs = json!([
                    input.dataset.as_ref().or(dataset).or(input.default_dataset.as_ref()),
                    item.id
                ]);
                item.id = format!("record-{}", fingerprint(&signs));
                let count =
                    *derived.entry(item.id.clone()).and_modify(|count| *count += 1).or_insert(1);
                item.id.extend((count > 1).then(|| format!("-{count}")));
            }
            emit(item)
        };
        let mut envelope = Envelope::new();
        let columns = match self {
            Self::Csv => csv_file::split(input, emit, &mut envelope)?,
            Self::Jsonl => split_lines(input, emit)?,
        };
        let unordered = || digest(&columns.iter().map(|column| (column, true)).collect());
        let shape = (*self == Self::Csv).then(unordered);
        envelope.insert(SHAPE.to_owned(), shape.into());
        envelope.insert(COLUMNS.to_owned(), columns.into());
        Ok(envelope)
    }
}

impl Mapper for Spreadsheet {
    fn holds(&self, kind: Kind) -> bool {
        kind == Kind::Record
    }

    fn map(&self, mapping: &mut Mapping<'_>, entry: &mut Entry) {
        record::map(*self, mapping, entry);
    }

    /// An import of a table names those columns once, when it tells how it understood them all.
    fn expects_extras(&self, _: Kind) -> bool {
        *self == Self::Csv
    }
}

impl Exporter for Spreadsheet {
    fn layout(&self) -> Layout {
        Layout::Rows
    }

    /// A [`RowWriter`] writes its one file.
    fn lay_out(&self, _: Unit) -> Vec<OutputFile> {
        Vec::new()
    }

    fn offers_download(&self, kind: Kind, _is_in_project: bool) -> bool {
        match self {
            Self::Csv => matches!(kind, Kind::Project | Kind::Dataset | Kind::Collection),
            Self::Jsonl => kind == Kind::Dataset,
        }
    }
}

impl Checker for Spreadsheet {
    fn default_profile(&self) -> &'static ProfileSource {
        match self {
            Self::Csv => &CSV_PROFILE,
            Self::Jsonl => &JSONL_PROFILE,
        }
    }

    fn with_standard_keys(&self, json: &Value) -> Option<Value> {
        let filled =
            json.as_object()?.iter().filter(|(key, cell)| *key != KEPT && !cells::is_empty(cell));
        let mut row: Map<_, _> =
            filled.map(|(key, cell)| (columns::proper(key).into_owned(), cell.clone())).collect();
        let translated = row.iter().find(|(column, _)| columns::field(column) == LABEL);
        if let Some(label) = translated.map(|(_, cell)| cell.clone()) {
            row.entry(LABEL).or_insert(label);
        }
        if let Some(cell) = row.get_mut("typeOfData")
            && let Some(mut term) = as_list(cell).first().and_then(text_of)
        {
            respell(&mut term, &Record::TYPES_OF_DATA);
            *cell = term.into();
        }
        Some(row.into())
    }

    fn pointer_as_given(&self, json: &Value, pointer: String) -> String {
        let mut keys = json.as_object().into_iter().flat_map(Map::keys);
        let given = keys.find(|key| child_pointer("", &columns::proper(key)) == pointer);
        given.map_or(pointer, |key| child_pointer("", key))
    }

    fn may_leave_to_compute(&self) -> bool {
        false
    }
}

impl Spreadsheet {
    /// Whether a file of JSON Lines holds rows. `as_list` is the format that its lines would match
    /// as a JSON list.
    pub(in crate::formats) fn is_meant(outline: &Value, as_list: Option<&dyn Format>) -> bool {
        match as_list.map(Format::name) {
            None => has_column(outline, ID),
            Some("dasch-v2") => has_column(outline, LABEL) && !has_column(outline, "legalInfo"),
            Some(_) => false,
        }
    }

    /// The columns that say something of a row's record. In JSON Lines those are its own keys.
    fn given_columns(self, item: &Item, file: &Envelope) -> HashSet<String> {
        let keys = item.json.as_object().into_iter().flat_map(Map::keys);
        match self {
            Self::Csv => columns_of(file).map(str::to_owned).chain(keys.cloned()).collect(),
            Self::Jsonl => keys.map(|key| columns::proper(key).into_owned()).collect(),
        }
    }
}

impl RowFormat for Spreadsheet {
    fn update(&self, old: &Metadata, item: &Item, file: &Envelope) -> (Metadata, Remarks) {
        let mut row = composed(&item.json).as_object().cloned().unwrap_or_default();
        for column in columns_of(file).filter(|_| *self == Self::Csv) {
            row.entry(column).or_insert(Value::Null);
        }
        let mut entry = Entry::new(&item.id, old.clone());
        let remarks = Mapping::read(&row.into(), &[], |mapping| self.map(mapping, &mut entry));
        entry.add_extras(remarks.unknown.iter().cloned());
        entry.metadata.normalize();
        (entry.metadata, remarks)
    }

    fn keep_spelling(
        &self,
        spelling: &mut Spelling,
        earlier: Spelling,
        item: &Item,
        file: &Envelope,
    ) {
        let given_columns = self.given_columns(item, file);
        spelling.keep(earlier, |key| {
            !given_columns.contains(&*columns::proper(key))
                && columns::proper_extra(key).is_none_or(|proper| !given_columns.contains(&proper))
        });
    }

    fn headers(&self, file: &Envelope) -> Vec<String> {
        table::headers_in(file)
    }

    fn columns_hash<'a>(&self, file: &'a Envelope) -> &'a str {
        file.get(SHAPE).and_then(Value::as_str).unwrap_or_default()
    }

    fn is_footer(&self, item: &Item, file: &Envelope) -> bool {
        let Some(row) = item.json.as_object().filter(|row| row.contains_key(ID)) else {
            return false;
        };
        let is_total = TOTALS.contains(&item.id.trim_end_matches(':').to_lowercase().as_str());
        let is_note =
            row.len() == 1 && (item.id.contains(' ') || !item.id.contains(char::is_alphanumeric));
        let has_others = columns_of(file).any(|column| column != ID);
        *self == Self::Csv
            && has_others
            && (is_note || (is_total && !has_column(&item.json, LABEL)))
    }

    fn writer(&self) -> io::Result<Box<dyn RowWriter>> {
        Ok(Box::new(SheetWriter::new(*self)?))
    }
}

fn has_column(outline: &Value, field: &str) -> bool {
    let mut keys = as_list(outline).iter().filter_map(Value::as_object).flat_map(Map::keys);
    keys.any(|key| columns::field(&columns::proper(key)) == field)
}

/// A record's dataset is no part of its row, since an export has that column only where it is needed.
fn item(place: String, mut row: Map<String, Value>) -> Item {
    let key_of = |row: &Map<_, _>, column| {
        row.keys().find(|key: &&String| columns::proper(key) == column).cloned()
    };
    let only = |cell: &Value| if let [one] = as_list(cell) { text_of(one) } else { None };
    let dataset = key_of(&row, DATASET).and_then(|key| only(&row.shift_remove(&key)?));
    let id = [ID, "pid"].into_iter().find_map(|column| only(row.get(&key_of(&row, column)?)?));
    let implied = dataset.map(|id| Links { dataset: Some(id), ..Links::default() });
    Item { implied, ..Item::new(Kind::Record, id, place, row.into()) }
}

/// Returns the keys that any line has, as columns.
fn split_lines(input: &Input, emit: Emit<'_>) -> Result<Vec<String>, ReadError> {
    let (mut columns, mut seen) = (Vec::new(), HashSet::new());
    let mut take = |place: String, json: Value| {
        let refuse = |problem: String| Err(ReadError::Malformed(format!("{place}: {problem}")));
        let Value::Object(row) = json else {
            return refuse(format!("found {:.60}, expected an object", json.to_string()));
        };
        let mut keys = HashMap::new();
        for key in row.keys() {
            let column = columns::proper(key).into_owned();
            if seen.insert(column.clone()) {
                columns.push(column.clone());
            }
            if let Some(other) = keys.insert(column, key) {
                return refuse(format!("`{key}` is repeated, as `{other}`; keep one of them"));
            }
        }
        if columns.len() > MAX_COLUMNS {
            return Err(columns::too_many(&place));
        }
        if row.is_empty() { Ok(()) } else { emit(item(place, row)) }
    };
    let unit = if input.is_json_lines()? { "line" } else { "row" };
    match input.stream(&[""], &mut |_, index, json| take(format!("{unit} {}", index + 1), json))? {
        Value::Array(_) => {}
        only => take("line 1".to_owned(), only)?,
    }
    Ok(columns)
}
