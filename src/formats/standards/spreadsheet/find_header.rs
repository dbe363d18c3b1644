//! Finds the header of a CSV file, and with it the delimiter.

use std::{collections::HashSet, io::BufReader, iter};

use fonds_entity::text::clean;

use super::{
    Header, Spreadsheet,
    columns::{self, ID, LABEL},
    csv_rows::Rows,
    formula::unguard,
    table::{EXAMPLES, EXTRAS, example, is_recognised, listed, option},
    words,
};
use crate::formats::{
    format::Format,
    input::{Input, ReadError, SampledColumn, skip_space},
};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
const ROWS_SEARCHED: usize = 50;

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
            let is_wider =
                (found.row == best.row || best.known == 0) && found.cells.len() > best.cells.len();
            if found.known > best.known || (found.known == best.known && is_wider) {
                best = found;
            }
        }
        // A line such as `Title` is in many a text that is no table.
        let is_table = best.is_standard
            || best.texts().iter().flatten().count() > 1
            || (best.row == 1
                && (input.is_unpacked() || input.has_extension(Spreadsheet::Csv.extensions())));
        match best.known > 0 && is_table {
            true => Ok(Self { has_units: best.is_above_units(input)?, ..best }),
            false => Err(failure.unwrap_or_else(|| best.refusal(input))),
        }
    }

    /// The best row, even if nothing in it is known, and the error that ended the search.
    fn with_delimiter(
        input: &Input,
        delimiter: u8,
        is_recognised: impl Fn(&str) -> bool,
    ) -> Result<(Self, Option<ReadError>), ReadError> {
        let (mut rows, mut title) = (Rows::of(input, delimiter)?, None);
        let (mut best, mut best_fit) = (Self::default(), Fit::default());
        while rows.number < ROWS_SEARCHED {
            let cells = match rows.next_row() {
                Ok(Some(cells)) => cells,
                end => return Ok((best, end.err())),
            };
            // Excel takes the delimiter from such a line.
            let first =
                cells.iter().find_map(|cell| clean(cell)).filter(|text| !text.starts_with("sep="));
            let fit = Fit::of(&cells, &is_recognised);
            if fit.beats(best_fit) || (best_fit.known == 0 && fit.filled > best_fit.filled) {
                let (row, known, is_standard) = (rows.number, fit.known, fit.standard > 0);
                best = Self {
                    delimiter,
                    row,
                    cells,
                    title: title.clone(),
                    known,
                    is_standard,
                    ..best
                };
                best_fit = fit;
            }
            title = title.or(first.map(|text| (rows.number, text)));
        }
        Ok((best, None))
    }

    /// The first column is the id or the title of nearly every table, and has no unit.
    fn is_above_units(&self, input: &Input) -> Result<bool, ReadError> {
        // What is wrong with the row is reported when it is imported.
        let Ok(Some(cells)) = self.rows(input)?.next_row() else { return Ok(false) };
        let is_unit = |(index, cell): (usize, &String)| {
            let letters = words::letters(cell);
            letters.is_empty() || (index > 0 && words::is("unit", &letters))
        };
        let is_filled = cells.iter().skip(1).any(|cell| !cell.trim().is_empty());
        Ok(is_filled && cells.iter().enumerate().all(is_unit))
    }

    /// Its columns, with what the first rows have in them.
    fn sampled(&self, input: &Input) -> Vec<SampledColumn> {
        let mut rows = self.rows(input).ok();
        let rows = Vec::from_iter(iter::from_fn(|| rows.as_mut()?.next_row().ok()?).take(EXAMPLES));
        let column = |(index, header)| SampledColumn {
            header,
            field: EXTRAS.to_owned(),
            samples: rows
                .iter()
                .filter_map(|row: &Vec<String>| Some(example(&clean(row.get::<usize>(index)?)?)))
                .collect(),
        };
        self.names().into_iter().enumerate().map(column).collect()
    }

    fn refusal(&self, input: &Input) -> ReadError {
        let names = Vec::from_iter(self.cells.iter().filter_map(|cell| clean(unguard(cell))));
        let lacking =
            format!("there is no header with a known column in the first {ROWS_SEARCHED} rows");
        let remedy = "add a row that names the columns, among them `id` or `label`";
        let message = match &names[..] {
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
            [] => return ReadError::Malformed(format!("{lacking}: {remedy}")),
        };
        ReadError::UnknownColumns(message, self.sampled(input))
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
                .filter(|one| one.is_standard || one.known > 1 || one.row == 1)),
        }
    }
}
