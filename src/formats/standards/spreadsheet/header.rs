//! The header of a CSV file, and the names that it gives the columns.

use std::collections::{HashMap, HashSet};

use fonds_entity::text::clean;

use super::{columns, csv_rows::Rows, formula::unguard, rights::ACCESS};
use crate::formats::input::{Input, ReadError};

#[derive(Clone, Default)]
pub struct Header {
    pub delimiter: u8,
    pub row: usize,
    pub cells: Vec<String>,
    /// What an archive says of its columns.
    pub(super) terms: Vec<Option<String>>,
    pub(super) id_column: Option<usize>,
    /// The first row above it that is not empty, with its number.
    pub(super) title: Option<(usize, String)>,
    /// Whether the row below it has units, such as `(kg)`, and so is no record.
    pub(super) has_units: bool,
    /// The number of its headers that are recognised.
    pub(super) known: usize,
    /// Whether it has `id` or a label under the standard name.
    pub(super) is_standard: bool,
}

impl Header {
    pub fn known_columns(&self) -> usize {
        self.known
    }

    pub fn notices(&self) -> impl Iterator<Item = String> {
        let title = self.title.as_ref().map(|(row, title)| format!(
            "the header is in row {}, and what is above it is skipped, such as `{title:.60}` in row {row}",
            self.row
        ));
        let units = || format!("row {} has only units or dashes, and is skipped", self.row + 1);
        title.into_iter().chain(self.has_units.then(units))
    }

    /// The rows below it.
    pub(super) fn rows<'i>(&self, input: &'i Input) -> Result<Rows<'i>, ReadError> {
        let mut rows = Rows::of(input, self.delimiter)?;
        let last = self.row + usize::from(self.has_units);
        while rows.number < last && rows.next_row()?.is_some() {}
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
