//! Looks through a table's cells for what its headers do not tell.

use std::{
    collections::{BTreeSet, HashMap},
    hash::{DefaultHasher, Hash, Hasher},
};

use fonds_entity::text::{clean, prefix};

use super::date_style::DateStyle;
use crate::formats::{
    input::{Input, ReadError},
    standards::spreadsheet::{formula::unguard, header::Header},
};

const SAMPLES: usize = 30;
const SAMPLE_BYTES: usize = 400;
pub const EXAMPLES: usize = 3;
const EXAMPLE_BYTES: usize = 120;

pub fn example(cell: &str) -> String {
    prefix(cell, EXAMPLE_BYTES).to_owned()
}
/// A column that could only be suggested as the id is followed no further than this many rows.
const FIRST_ROWS: usize = 5000;
const CELLS_FOLLOWED: usize = 500_000;

pub struct Survey {
    pub columns: Vec<Findings>,
    /// The values of the column `dataset`.
    pub datasets: BTreeSet<String>,
}

#[derive(Clone, Default)]
pub struct Findings {
    /// Its first cells that are not empty.
    pub samples: Vec<String>,
    pub dates: DateStyle,
    has_gaps: bool,
    has_repeats: bool,
    /// Whether one value is in two rows that differ.
    pub has_conflicts: bool,
    /// A hash of each value, with one of its row.
    seen: HashMap<u64, u32>,
}

impl Findings {
    pub fn is_unique(&self) -> bool {
        !self.has_gaps && !self.has_repeats
    }

    /// A few samples, to show.
    pub fn examples(&self) -> Vec<String> {
        self.samples.iter().take(EXAMPLES).map(|cell| example(cell)).collect()
    }

    /// Whether most of its samples pass a test.
    pub fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        self.samples.iter().filter(|cell| test(cell)).count() * 2 > self.samples.len()
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Survey {
    /// The `candidates` for the id and the column `dataset` are followed through the whole file.
    pub fn of(
        input: &Input,
        header: &Header,
        candidates: &[usize],
        dataset: Option<usize>,
    ) -> Result<Self, ReadError> {
        let width = header.cells.len();
        let mut survey =
            Self { columns: vec![Findings::default(); width], datasets: BTreeSet::new() };
        let (mut rows, mut count) = (header.rows(input)?, 0);
        let first_rows = FIRST_ROWS.min(CELLS_FOLLOWED / width.max(1));
        // What is wrong with a row is reported when it is imported, in its turn.
        while let Ok(Some((cells, _))) = rows.next_row_of(width) {
            let is_header = |(cell, header): (&String, &String)| {
                cell.trim().eq_ignore_ascii_case(header.trim())
            };
            if cells.iter().all(|cell| cell.trim().is_empty())
                || cells.iter().zip(&header.cells).all(is_header)
            {
                continue;
            }
            count += 1;
            let (is_early, mut row) = (count <= first_rows, None);
            for (index, found) in survey.columns.iter_mut().enumerate() {
                let is_candidate = candidates.contains(&index);
                if !is_early && !is_candidate && dataset != Some(index) {
                    continue;
                }
                let Some(cell) = cells.get(index).and_then(|cell| clean(unguard(cell))) else {
                    found.has_gaps = true;
                    continue;
                };
                found.dates.note(&cell);
                if found.samples.len() < SAMPLES {
                    found.samples.push(prefix(&cell, SAMPLE_BYTES).to_owned());
                }
                if !found.has_conflicts && (is_candidate || found.is_unique()) {
                    let row = *row.get_or_insert_with(|| hash(&cells) as u32);
                    let earlier = found.seen.insert(hash(&cell), row);
                    found.has_repeats |= earlier.is_some();
                    found.has_conflicts |= earlier.is_some_and(|earlier| earlier != row);
                }
                if dataset == Some(index) {
                    survey.datasets.insert(cell);
                }
            }
            let is_open =
                |index: &usize| survey.columns.get(*index).is_some_and(|one| !one.has_conflicts);
            if !is_early && dataset.is_none() && !candidates.iter().any(is_open) {
                break;
            }
        }
        survey.columns.iter_mut().for_each(|found| found.seen = HashMap::new());
        Ok(survey)
    }
}
