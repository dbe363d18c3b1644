//! What a column can hold, beside what the standard columns do.

use crate::formats::standards::spreadsheet::columns;

pub const EXTRAS: &str = "extras";
pub const IGNORE: &str = "ignore";
/// The whole id of a record, where the table's own column for ids cannot give it.
pub const RECORD_ID: &str = "record.id";

pub const YEAR: &str = "dating.year";
pub const MONTH: &str = "dating.month";
pub const DAY: &str = "dating.day";
pub const START: &str = "dating.start";
pub const END: &str = "dating.end";
/// The types of several events, where the other columns of a dating list a value for each.
pub const EVENT: &str = "dating.event";

pub const PLACE_PART: &str = "places.part";
pub const POINT: &str = "places.point";

/// An access level, a licence or a statement, by its value.
pub const RIGHTS: &str = "rights";
pub const CONDITIONS: &str = "accessConditions";
pub const PUBLISHED: &str = "published";

pub const FILE_URL: &str = "file.url";
/// An extra that is withheld with the file.
pub const OTHER_FILE: &str = "file.other";

pub const COLLECTION: &str = "collection";
pub const PARENT: &str = "parent";
/// What the column `parent` calls a row, if that is not its id.
pub const PARENT_KEY: &str = "parent.key";

pub const ATTRIBUTIONS: [&str; 3] = ["attributions", "attributions.agent", "attributions.roles"];

pub const ALL: [&str; 18] = [
    EXTRAS, IGNORE, RECORD_ID, YEAR, MONTH, DAY, START, END, EVENT, PLACE_PART, POINT, RIGHTS,
    CONDITIONS, PUBLISHED, OTHER_FILE, COLLECTION, PARENT, PARENT_KEY,
];

/// The field with this name, in any case.
pub fn named(name: &str) -> Option<String> {
    let own = ALL.into_iter().find(|field| field.eq_ignore_ascii_case(name));
    own.map(str::to_owned).or_else(|| columns::known(name).map(String::from))
}

/// Whether all cells of such a column are kept in `extras`.
pub fn is_extra(field: &str) -> bool {
    [EXTRAS, OTHER_FILE, COLLECTION, PARENT, PARENT_KEY].contains(&field)
}

/// `places` for `places.latitude`, and `label` for `label@de`.
pub fn base(field: &str) -> &str {
    field.split(['.', '@']).next().unwrap_or(field)
}
