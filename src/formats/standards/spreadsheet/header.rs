//! Finds the header of a CSV file, and with it the delimiter.

use std::{
    collections::{HashMap, HashSet},
    io::BufReader,
};

use fonds_entity::text::clean;

use super::{
    Spreadsheet,
    columns::{self, ID, LABEL},
    csv_rows::Rows,
    formula::unguard,
    rights::ACCESS,
    table::{is_recognised, listed, option},
};
use crate::formats::{
    format::Format,
    input::{Input, ReadError, skip_space},
};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
const ROWS_SEARCHED: usize = 50;

#[derive(Clone, Default)]
pub struct Header {
    pub delimiter: u8,
    pub row: usize,
    pub cells: Vec<String>,
    /// What an archive says of its columns.
    terms: Vec<Option<String>>,
    pub(super) id_column: Option<usize>,
    /// The first row above it that is not empty, with its number.
    title: Option<(usize, String)>,
    fit: Fit,
}

/// How much a row looks like a header.
#[derive(Clone, Copy, Default)]
struct Fit {
    filled: usize,
    /// The number of different headers that are recognised.
    known: usize,
    /// The number of standard columns, if `id` or a label is among them.
    standard: usize,
}

impl Fit {
    fn of(cells: &[String], is_recognised: impl Fn(&str) -> bool) -> Self {
        let texts = Vec::from_iter(cells.iter().filter_map(|cell| clean(unguard(cell))));
        let standard = Vec::from_iter(texts.iter().filter_map(|text| columns::first_known(text)));
        let has_key = standard.iter().any(|column| [ID, LABEL].contains(&columns::field(column)));
        let known: HashSet<_> = texts.iter().filter(|text| is_recognised(text)).collect();
        Self {
            filled: texts.len(),
            known: known.len(),
            standard: if has_key { standard.len() } else { 0 },
        }
    }

    /// Whether a row beats one above it. A record has words such as `no` or `Item` too, but it is
    /// no wider than its header.
    fn beats(self, above: Self) -> bool {
        match (self.standard > above.standard, above.standard > 0) {
            (true, _) => self.known >= above.known,
            (false, true) => self.known > above.known + 1 && self.filled > above.filled,
            (false, false) if self.filled > above.filled => {
                self.known > above.known
                    || (self.known > 0
                        && self.known == above.known
                        && self.filled > 2 * above.filled)
            }
            (false, false) => self.known > above.known + 2,
        }
    }
}

impl Header {
    /// Picks, among the first rows, the one with the most headers that are recognised.
    pub fn of(input: &Input) -> Result<Self, ReadError> {
        if let Some(described) = input.described() {
            let (cells, terms) = (described.cells.clone(), described.terms.clone());
            let (row, id_column) = (described.row, described.id_column);
            return Ok(Self { delimiter: b',', row, cells, terms, id_column, ..Self::default() });
        }
        let is_recognised = is_recognised(input)?;
        let (mut best, mut failure) = (Self::default(), None);
        for delimiter in
            DELIMITERS.into_iter().take(if input.is_unpacked() { 1 } else { usize::MAX })
        {
            let (found, error) = Self::with_delimiter(input, delimiter, &is_recognised)?;
            // What is wrong with one delimiter may be right with another.
            failure = failure.or(error.filter(|_| delimiter == DELIMITERS[0]));
            let is_wider = (found.row == best.row || best.fit.known == 0)
                && found.cells.len() > best.cells.len();
            if found.fit.known > best.fit.known || (found.fit.known == best.fit.known && is_wider) {
                best = found;
            }
        }
        // A line such as `Title` is in many a text that is no table.
        let is_table = best.fit.standard > 0
            || best.fit.filled > 1
            || (best.row == 1
                && (input.is_unpacked() || input.has_extension(Spreadsheet::Csv.extensions())));
        match best.fit.known > 0 && is_table {
            true => Ok(best),
            false => Err(failure.unwrap_or_else(|| best.refusal())),
        }
    }

    /// The best row, even if nothing in it is known, and the error that ended the search.
    fn with_delimiter(
        input: &Input,
        delimiter: u8,
        is_recognised: impl Fn(&str) -> bool,
    ) -> Result<(Self, Option<ReadError>), ReadError> {
        let (mut rows, mut title, mut best) = (Rows::of(input, delimiter)?, None, Self::default());
        while rows.number < ROWS_SEARCHED {
            let cells = match rows.next_row() {
                Ok(Some(cells)) => cells,
                end => return Ok((best, end.err())),
            };
            // Excel takes the delimiter from such a line.
            let first =
                cells.iter().find_map(|cell| clean(cell)).filter(|text| !text.starts_with("sep="));
            let fit = Fit::of(&cells, &is_recognised);
            if fit.beats(best.fit) || (best.fit.known == 0 && fit.filled > best.fit.filled) {
                best =
                    Self { delimiter, row: rows.number, cells, title: title.clone(), fit, ..best };
            }
            title = title.or(first.map(|text| (rows.number, text)));
        }
        Ok((best, None))
    }

    fn refusal(&self) -> ReadError {
        let names = Vec::from_iter(self.cells.iter().filter_map(|cell| clean(unguard(cell))));
        let lacking =
            format!("there is no header with a known column in the first {ROWS_SEARCHED} rows");
        let remedy = "add a row that names the columns, among them `id` or `label`";
        ReadError::Malformed(match &names[..] {
            [first, second, ..] => format!(
                "{lacking}. Row {} has {}. If those are the columns, say what they hold, as in {} {}; if not, {remedy}",
                self.row,
                listed(names.iter().map(String::as_str)),
                option(&format!("{first:.60}"), ID),
                option(&format!("{second:.60}"), LABEL)
            ),
            [only] => {
                format!("{lacking}: {remedy}, or give {}", option(&format!("{only:.60}"), LABEL))
            }
            [] => format!("{lacking}: {remedy}"),
        })
    }

    /// Returns `None` if the file should be read as JSON.
    pub fn if_table(input: &Input) -> Result<Option<Self>, ReadError> {
        let start = skip_space(&mut BufReader::new(input.open()?))?;
        let is_other = start.is_none_or(|byte| b"{[/<`".contains(&byte));
        match (input.has_extension(Spreadsheet::Csv.extensions()), is_other) {
            (true, false) => Self::of(input).map(Some),
            (false, true) => Ok(None),
            (false, false) if !input.mapping.rules.is_empty() => Self::of(input).map(Some),
            _ => Ok(Self::of(input)
                .ok()
                .filter(|one| one.fit.standard > 0 || one.fit.known > 1 || one.row == 1)),
        }
    }

    pub fn known_columns(&self) -> usize {
        self.fit.known
    }

    pub fn notice(&self) -> Option<String> {
        let (row, title) = self.title.as_ref()?;
        Some(format!(
            "the header is in row {}, and what is above it is skipped, such as `{title:.60}` in row {row}",
            self.row
        ))
    }

    /// The rows below it.
    pub(super) fn rows<'i>(&self, input: &'i Input) -> Result<Rows<'i>, ReadError> {
        let mut rows = Rows::of(input, self.delimiter)?;
        while rows.number < self.row && rows.next_row()?.is_some() {}
        Ok(rows)
    }

    pub(super) fn has_terms(&self) -> bool {
        !self.terms.is_empty()
    }

    pub(super) fn term(&self, index: usize) -> Option<&str> {
        self.terms.get(index)?.as_deref()
    }

    /// The header of each column that has one.
    pub(super) fn texts(&self) -> Vec<Option<&str>> {
        self.cells
            .iter()
            .map(|cell| Some(unguard(cell)).filter(|text| clean(text).is_some()))
            .collect()
    }

    /// A name for each column: its header, `Note (2)` for a repeated one, or `column D` for none.
    pub(super) fn names(&self) -> Vec<String> {
        let texts = Vec::from_iter(self.texts().into_iter().map(|text| clean(text?)));
        let given: HashSet<_> = texts.iter().flatten().cloned().collect();
        let mut counts = HashMap::<String, usize>::new();
        let name = |(index, text): (usize, Option<String>)| {
            let Some(text) = text else {
                let mut name = format!("column {}", columns::letter(index));
                while given.contains(&name) {
                    name.push('\'');
                }
                return name;
            };
            // `rights` and `accessRights` are columns of their own.
            let known = columns::known(&text).filter(|column| column != ACCESS);
            let count = counts.entry(known.map_or(text.clone(), String::from)).or_default();
            loop {
                *count += 1;
                let name = if *count == 1 { text.clone() } else { format!("{text} ({count})") };
                if *count == 1 || !given.contains(&name) {
                    break name;
                }
            }
        };
        texts.into_iter().enumerate().map(name).collect()
    }
}
