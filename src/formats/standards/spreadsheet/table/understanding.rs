//! Tells how an import has understood the columns of a file.

use std::{collections::HashMap, fmt};

use serde::{Deserialize, Serialize};

use super::{
    ColumnChoice, Table,
    fields::{self, EVENT, EXTRAS, IGNORE, OTHER_FILE, PARENT_KEY, RECORD_ID},
};
use crate::formats::input::SampledColumn;
use crate::formats::standards::spreadsheet::columns::{self, ID};

/// More names than this are only counted.
const MOST_NAMES: usize = 60;
const LINE_WIDTH: usize = 100;

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Understanding {
    file: String,
    columns: Vec<Understood>,
    constants: serde_json::Map<String, serde_json::Value>,
    id_prefix: Option<String>,
    notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
struct Understood {
    header: String,
    /// As `--map` takes it.
    field: String,
    is_id: bool,
    #[serde(skip)]
    rank: usize,
    #[serde(skip)]
    samples: Vec<String>,
}

/// The same for someone who is to check it and correct it, column by column.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ShownTable {
    pub file: String,
    pub columns: Vec<ShownColumn>,
    pub constants: serde_json::Value,
    pub id_prefix: Option<String>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ShownColumn {
    pub choice: ColumnChoice,
    pub is_id: bool,
    pub samples: Vec<String>,
}

impl ShownTable {
    /// One that could not be read.
    pub fn refused(file: &str, columns: &[SampledColumn]) -> Self {
        let shown = |SampledColumn { header, field, samples }: &SampledColumn| ShownColumn {
            choice: ColumnChoice::of(header, field),
            is_id: false,
            samples: samples.clone(),
        };
        Self {
            file: file.to_owned(),
            columns: columns.iter().map(shown).collect(),
            constants: serde_json::json!({}),
            id_prefix: None,
            notes: Vec::new(),
        }
    }
}

impl Understanding {
    pub(super) fn of(
        file: &str,
        table: &Table,
        notes: &[String],
        samples: &HashMap<String, Vec<String>>,
    ) -> Self {
        let in_file = table.columns.iter().filter(|column| !column.is_absent);
        let columns = in_file.map(|column| Understood {
            header: column.name.clone(),
            field: match &column.detail {
                Some(detail) if !column.field.contains('.') => format!("{}:{detail}", column.field),
                _ => column.field.clone(),
            },
            is_id: column.is_id,
            rank: column.rank,
            samples: samples.get(&column.name).cloned().unwrap_or_default(),
        });
        let constants =
            table.constants.iter().map(|(field, value)| (field.clone(), value.as_str().into()));
        Self {
            file: file.to_owned(),
            columns: columns.collect(),
            constants: constants.collect(),
            id_prefix: Some(table.id_prefix.clone()).filter(|prefix| !prefix.is_empty()),
            notes: notes.to_vec(),
        }
    }

    pub fn shown(&self) -> ShownTable {
        let Self { file, columns, constants, id_prefix, notes } = self.clone();
        let column = |Understood { header, field, is_id, samples, .. }| ShownColumn {
            choice: ColumnChoice::of(&header, &field),
            is_id,
            samples,
        };
        ShownTable {
            file,
            columns: columns.into_iter().map(column).collect(),
            constants: constants.into(),
            id_prefix,
            notes,
        }
    }

    /// Each field, with what gives it.
    fn lines(&self) -> Vec<(&str, Vec<String>)> {
        let mut entries = Vec::new();
        let mut sorted = Vec::from_iter(&self.columns);
        sorted.sort_by_key(|one| if fields::is_extra(&one.field) { 0 } else { one.rank });
        for Understood { header, field, is_id, .. } in sorted {
            if *is_id {
                let prefix = self.id_prefix.as_ref().map(|prefix| format!(" (after `{prefix}`)"));
                entries.push((ID, header.clone() + &prefix.unwrap_or_default()));
            }
            let (field, detail) =
                field.split_once(':').map_or((&**field, None), |(a, b)| (a, Some(b)));
            let line = match (field, fields::base(field)) {
                (ID, _) => continue,
                (RECORD_ID, _) => ID,
                (EVENT | PARENT_KEY, base)
                | (_, base @ ("dating" | "places" | "attributions" | "identifiers")) => base,
                _ => field,
            };
            let detail =
                detail.filter(|detail| *detail != "event" && !header.eq_ignore_ascii_case(detail));
            entries.push((
                line,
                detail.map_or(header.clone(), |detail| format!("{header} ({detail})")),
            ));
        }
        let constants = self.constants.iter();
        entries.extend(
            constants
                .map(|(field, value)| (field.as_str(), format!("{value} where a row has none"))),
        );
        entries.sort_by_key(|(field, _)| {
            (
                [OTHER_FILE, EXTRAS, IGNORE].iter().position(|last| last == field),
                columns::rank(field),
                *field,
            )
        });
        let mut lines: Vec<(&str, Vec<String>)> = Vec::new();
        for (field, entry) in entries {
            match lines.last_mut().filter(|(last, _)| *last == field) {
                Some((_, all)) => all.push(entry),
                None => lines.push((field, vec![entry])),
            }
        }
        lines
    }
}

impl fmt::Display for Understanding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Columns of {} (--map 'HEADER=FIELD' changes them):", self.file)?;
        let lines = self.lines();
        let width = lines.iter().map(|(field, _)| field.len()).max().unwrap_or(0);
        for (field, mut entries) in lines {
            if entries.len() > MOST_NAMES {
                let more = entries.split_off(MOST_NAMES).len();
                entries.push(format!("and {more} more"));
            }
            write!(f, "\n  {field:width$} ")?;
            let mut used = width;
            for (index, entry) in entries.iter().enumerate() {
                let length = entry.chars().count() + 2;
                if index > 0 && used + length > LINE_WIDTH {
                    write!(f, "\n  {:width$} ", "")?;
                    used = width;
                }
                used += length;
                let comma = if index + 1 < entries.len() { "," } else { "" };
                write!(f, " {}{comma}", entry.replace('\n', " "))?;
            }
        }
        self.notes.iter().try_for_each(|note| write!(f, "\n{note}"))
    }
}

/// Names for a sentence, each in backticks.
pub fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut names = Vec::from_iter(names.map(|name| format!("`{name:.60}`")));
    if names.len() > MOST_NAMES {
        let more = names.split_off(MOST_NAMES).len();
        names.push(format!("and {more} more"));
    }
    names.join(", ")
}
