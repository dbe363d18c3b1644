//! The names of columns, and the ways in which people write them.

use std::{borrow::Cow, collections::HashMap, sync::LazyLock};

use fonds_entity::{
    text::clean,
    values::{LangString, proper_tag},
};

use serde_json::{Map, Value};

use crate::formats::{input::ReadError, json::as_list, model::Envelope};

pub const ID: &str = "id";
pub const DATASET: &str = "dataset";
pub const LABEL: &str = "label";
pub const DATING: &str = "dating";
pub const EDTF: &str = "dating.edtf";
pub const DATE_CREATED: &str = "dateCreated";
pub const PLACES: [&str; 4] = ["places", "places.latitude", "places.longitude", "places.uri"];
pub const IDENTIFIERS: [&str; 2] = ["identifiers", "identifiers.type"];

/// In a standard row: the cells of its groups, by column. No header is taken for it, since headers
/// are trimmed.
pub const KEPT: &str = " cells";

/// In an envelope: the standard columns and the extras that the file speaks of.
pub const COLUMNS: &str = "columns";

/// Before the name of an extra that would be taken for another column.
const EXTRA: &str = "extras.";

/// The limit of common spreadsheet programs.
pub const MAX_COLUMNS: usize = 16_384;

/// Each may be followed by `@` and a language.
const TRANSLATED: [&str; 3] = [LABEL, "description", "keywords"];

/// In the order of an export.
pub const KNOWN: [&str; 44] = [
    ID,
    "pid",
    DATASET,
    LABEL,
    "description",
    "keywords",
    "dating",
    "dating.edtf",
    "places",
    "places.latitude",
    "places.longitude",
    "places.uri",
    "identifiers",
    "identifiers.type",
    "languages",
    "typeOfData",
    "publisher",
    "license",
    "license.label",
    "license.date",
    "license.details",
    "rightsStatement",
    "rightsStatement.uri",
    "copyright",
    "attributions",
    "attributions.agent",
    "attributions.roles",
    "provenance",
    "dateCreated",
    "dateModified",
    "datePublished",
    "size",
    "audience",
    "accessRights",
    "embargoUntil",
    "howToCite",
    "sourceVersion",
    "file.url",
    "file.mediaType",
    "file.name",
    "file.byteCount",
    "file.checksum",
    "file.checksumAlgorithm",
    "file.dateCreated",
];

/// Other headers for a column, in lower case and without separators.
const ALIASES: [(&str, &str); 11] = [
    ("keyword", "keywords"),
    ("licence", "license"),
    ("licenceuri", "license"),
    ("licenseuri", "license"),
    ("licenseurl", "license"),
    ("attribution", "attributions"),
    ("attributionsname", "attributions"),
    ("rights", "accessRights"),
    ("accessconditions", "accessRights"),
    ("embargodate", "embargoUntil"),
    ("embargoperioddate", "embargoUntil"),
];

/// The fields that the first releases had no column for. Those kept such a column in `extras`.
const RECENT: [&str; 5] = ["dating", "places", "identifiers", "languages", "rightsStatement"];

static BY_LETTERS: LazyLock<HashMap<String, &str>> = LazyLock::new(|| {
    let all = KNOWN.into_iter().map(|column| (column, column)).chain(ALIASES);
    all.map(|(name, column)| (letters(name).collect(), column)).collect()
});

/// The column that a header stands for, whatever its case and separators.
pub fn known(header: &str) -> Option<Cow<'static, str>> {
    if let Some(exact) = KNOWN.into_iter().find(|column| *column == header) {
        return Some(exact.into());
    }
    let (name, tag) = header.split_once('@').map_or((header, None), |(a, b)| (a, Some(b.trim())));
    let column = *BY_LETTERS.get(&letters(name).collect::<String>())?;
    match tag {
        None => Some(column.into()),
        Some(tag) if TRANSLATED.contains(&column) && LangString::is_tag(tag) => {
            Some(in_language(column, &proper_tag(tag)))
        }
        Some(_) => None,
    }
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    let is_separator = |c: &char| c.is_whitespace() || "_-.\u{feff}".contains(*c);
    name.chars().filter(move |c| !is_separator(c)).map(|c| c.to_ascii_lowercase())
}

/// The column that a header stands for, or else the header itself.
pub fn proper(header: &str) -> Cow<'_, str> {
    known(header).unwrap_or(header.into())
}

pub fn is_recent(column: &str) -> bool {
    RECENT.contains(&column.split('.').next().unwrap_or(column))
}

/// As [`known`], for the columns of the first releases. Ids are derived from rows under these names.
pub fn first_known(header: &str) -> Option<Cow<'static, str>> {
    known(header).filter(|column| !is_recent(column))
}

pub fn is_translated(field: &str) -> bool {
    TRANSLATED.contains(&field)
}

pub fn in_language(field: &'static str, tag: &str) -> Cow<'static, str> {
    if tag == LangString::UNKNOWN_LANGUAGE { field.into() } else { format!("{field}@{tag}").into() }
}

/// A column without its language.
pub fn field(column: &str) -> &str {
    column.split('@').next().unwrap_or(column)
}

pub fn of_extra(name: &str) -> String {
    let is_plain = clean(name).as_deref() == Some(name) && !name.starts_with(EXTRA);
    // An object under `file` would be read as that field.
    if is_plain && known(name).is_none() && name != "file" {
        name.to_owned()
    } else {
        as_extra(name)
    }
}

/// A column that says that it is an extra.
pub fn as_extra(name: &str) -> String {
    format!("{EXTRA}{name}")
}

/// The name of the extra, if the column says that it is one.
pub fn marked_extra(column: &str) -> Option<&str> {
    column.strip_prefix(EXTRA)
}

/// Where it goes in an export. Extras come last.
pub fn rank(column: &str) -> usize {
    let own = known(column).and_then(|column| KNOWN.iter().position(|one| *one == field(&column)));
    own.unwrap_or(KNOWN.len())
}

/// The letter of a column, as spreadsheets count them: A to Z, then AA.
pub fn letter(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 { last.into() } else { format!("{}{last}", letter(index / 26 - 1)) }
}

pub fn columns_of(envelope: &Envelope) -> impl Iterator<Item = &str> + Clone {
    envelope.get(COLUMNS).into_iter().flat_map(as_list).filter_map(Value::as_str)
}

/// The key under which an extra is written, if a row may have it under another.
pub fn proper_extra(key: &str) -> Option<String> {
    let name = marked_extra(key).or((key == "file").then_some(key))?;
    Some(of_extra(name)).filter(|proper| proper != key)
}

/// Gives the extras of a table's row those keys.
pub fn respell_extras(row: &mut Map<String, Value>) {
    let keys = row.keys().filter_map(|key| Some((key.clone(), proper_extra(key)?)));
    for (key, proper) in Vec::from_iter(keys) {
        let cell = row.shift_remove(&key);
        row.extend(cell.map(|cell| (proper, cell)));
    }
}

pub fn too_many(place: &str) -> ReadError {
    ReadError::TooLarge(format!("{place}: there are more than {MAX_COLUMNS} columns"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn knows_headers_in_any_case_and_no_others() {
        let given = ["ID", "Type of data", "FILE_URL", "Label @ DE-ch", "label@und", "Licence"];
        let columns = ["id", "typeOfData", "file.url", "label@de-CH", "label", "license"];
        assert_eq!(given.map(proper), columns);
        for other in ["", "title", "label@german", "size@de", "file", "@id"] {
            assert_eq!(known(other), None, "{other}");
        }
    }

    #[test]
    fn counts_columns_as_spreadsheets_do() {
        assert_eq!([0, 25, 26, 701, 702].map(letter), ["A", "Z", "AA", "ZZ", "AAA"]);
    }
}
