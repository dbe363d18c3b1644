//! What a curator should know of a table that lacks titles or ids, with the `--map` that would help.

use std::{cmp::Reverse, collections::HashSet};

use super::{
    Column, Table,
    fields::{EXTRAS, IGNORE, RECORD_ID, base},
    rules::option,
    survey::{Findings, Survey},
    understanding::listed,
    vocabulary,
};
use crate::formats::{
    input::{ReadError, SampledColumn},
    standards::spreadsheet::{
        columns::{ID, LABEL},
        words::letters,
    },
};

pub const KNOWS_MORE: &str =
    "These are as an earlier release read them. With --remap, more of them are recognised.";
const OTHER_IDS: &str = "The ids are not made as in the dataset's last file, so its rows may become new records. --prune takes the old ones away.";
const NONE_UNIQUE: &str =
    "No column is filled and unique: add one named `id`, or edit an export, which has one.";

type Surveyed<'a> = (&'a Column, &'a Findings);

/// Refuses a table that has neither.
pub fn notes(table: &Table, memory: &Table, survey: &Survey) -> Result<Vec<String>, ReadError> {
    let all = table.columns.iter().zip(&survey.columns);
    let all = Vec::from_iter(all.filter(|(column, _)| column.field != IGNORE));
    let id = all.iter().map(|one| one.0).find(|column| column.is_id || column.field == RECORD_ID);
    let has_label = table.columns.iter().any(|column| base(&column.field) == LABEL);
    let (title, unique) = (likely_title(&all), possible_ids(&all));
    let for_title = option(title.unwrap_or("HEADER"), LABEL);
    let is_first = memory.columns.is_empty();

    let mut notes = Vec::new();
    if !has_label && id.is_none() {
        let other = unique.iter().find(|name| Some(**name) != title);
        let message = format!(
            "no column is known as the `id` or `label`. The columns are {}: say what they hold, as in {for_title}{}",
            listed(all.iter().map(|(column, _)| column.name.as_str())),
            other.map(|name| format!(" {}", option(name, ID))).unwrap_or_default()
        );
        let sampled = |(column, found): &Surveyed<'_>| SampledColumn {
            header: column.name.clone(),
            field: column.field.clone(),
            samples: found.examples(),
        };
        return Err(ReadError::UnknownColumns(message, all.iter().map(sampled).collect()));
    } else if !has_label && is_first && title.is_some() {
        notes.push(format!(
            "No column is known as the title. If there is one, name it, as in {for_title}."
        ));
    }
    let has_pids = all.iter().any(|(column, found)| column.field == "pid" && found.is_unique());
    if id.is_none() && !has_pids {
        let remedy = unique.first().map_or(NONE_UNIQUE.to_owned(), |best| {
            format!(
                "{} could serve, as in {}.",
                listed(unique.iter().copied().take(5)),
                option(best, ID)
            )
        });
        notes.push(format!(
            "No column is the id, so a corrected row will be a new record. {remedy}"
        ));
    }
    let earlier = memory.columns.iter().find(|column| column.is_id).map(|one| letters(&one.name));
    let is_other =
        |id: &Column| id.is_id && !id.is_standard() && earlier != Some(letters(&id.name));
    if !is_first && (id.is_some_and(is_other) || table.id_prefix != memory.id_prefix) {
        notes.push(OTHER_IDS.to_owned());
    }
    Ok(notes)
}

/// The unmapped column of words that repeats itself the least.
fn likely_title<'a>(all: &[Surveyed<'a>]) -> Option<&'a str> {
    let is_text = |cell: &str| cell.contains(char::is_alphabetic) && !cell.contains("://");
    let texts = all.iter().filter(|(column, found)| {
        [EXTRAS, "description"].contains(&&*column.field) && found.mostly(is_text)
    });
    let best = texts.min_by_key(|(_, found)| {
        let variety = found.samples.iter().collect::<HashSet<_>>().len();
        Reverse((variety, found.mostly(|cell| cell.contains(' '))))
    });
    best.map(|(column, _)| column.name.as_str())
}

/// The columns that are filled and unique, and that a correction is not likely to change.
fn possible_ids<'a>(all: &[Surveyed<'a>]) -> Vec<&'a str> {
    const LONGEST: usize = 60;
    let fitting = all.iter().filter(|(column, found)| {
        [EXTRAS, "identifiers", "file", "parent"].contains(&base(&column.field))
            && found.is_unique()
            && found.mostly(|cell| cell.len() <= LONGEST)
    });
    let mut names = Vec::from_iter(fitting.map(|(column, _)| column.name.as_str()));
    names.sort_by_key(|name| vocabulary::id_rank(name).unwrap_or(usize::MAX));
    names
}
