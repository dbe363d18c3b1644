//! Fields with one value, which the first column that has one gives. The rights are such fields
//! too, but which of them a cell gives depends on what it says.

use fonds_entity::{
    text::clean,
    values::{AccessRights, Date},
};

use super::{Cells, Group, Joined, Member, Row, text};
use crate::formats::standards::spreadsheet::{
    rights::{self, ACCESS, STATEMENT},
    table::{
        column::Column,
        fields::{CONDITIONS, FILE_URL, PUBLISHED, RIGHTS},
    },
    words::{self, letters},
};

const TYPE_OF_DATA: &str = "typeOfData";
const MEDIA_TYPE: &str = "file.mediaType";
const MODIFIED: &str = "dateModified";

const LIMITED: &str = "what it says of its rights or its status may limit access, so its file is withheld; its description is public all the same";

pub fn is_converted(field: &str) -> bool {
    [TYPE_OF_DATA, MEDIA_TYPE, MODIFIED, FILE_URL, ACCESS, STATEMENT, RIGHTS, CONDITIONS, PUBLISHED]
        .contains(&field)
}

/// Whether a cell can be a value of a field. A header such as `type` or `format` does not tell.
pub fn fits(field: &str, cell: &str) -> bool {
    match field {
        TYPE_OF_DATA => type_of_data(cell).is_some(),
        MEDIA_TYPE => cell.split_once('/').is_some_and(|(kind, rest)| {
            ["application", "audio", "image", "model", "text", "video"].contains(&kind)
                && !rest.contains([' ', '|', ','])
        }),
        MODIFIED => cell.parse::<Date>().is_ok(),
        FILE_URL => cell.contains('/') && !cell.contains('|') && cell.matches("://").count() < 2,
        _ => true,
    }
}

fn type_of_data(cell: &str) -> Option<&'static str> {
    let terms = cell.split([';', '|', ',']).filter_map(|term| term.rsplit(['/', ':']).next());
    let terms = Vec::from_iter(terms.map(letters));
    let types = ["Video", "Audio", "Image", "Text", "XML"];
    types.into_iter().find(|name| terms.iter().any(|term| words::is(name, term)))
}

/// The standard column and the value that a cell gives.
fn route<'a>(member: &'a Member, cell: &'a str) -> Option<(&'a str, &'a str)> {
    let Column { field, is_guess, .. } = &member.column;
    match field.as_str() {
        _ if cell.is_empty() => None,
        field if member.is_standard => Some((field, cell)),
        PUBLISHED => None,
        ACCESS | RIGHTS | CONDITIONS if let Some(level) = rights::level(cell) => {
            (!is_guess || level != AccessRights::Open).then_some((ACCESS, rights::name(level)))
        }
        CONDITIONS => None,
        RIGHTS | STATEMENT => Some((rights::column_for(cell), cell)),
        TYPE_OF_DATA if let Some(name) = type_of_data(cell) => Some((TYPE_OF_DATA, name)),
        field => (!is_guess || fits(field, cell)).then_some((field, cell)),
    }
}

pub fn join(group: &Group, cells: &[String]) -> Joined {
    let mut joined = Joined::default();
    for member in group.members.iter().filter(|member| !member.cell(cells).is_empty()) {
        match route(member, member.cell(cells)) {
            Some((field, value)) if joined.get(field).is_none() => joined.set(field, value),
            _ => joined.unused.push(member.index),
        }
    }
    if group.fields.len() > 1 {
        limit_access(group, cells, &mut joined);
    }
    joined
}

/// The strictest of all columns holds. Only a filled column `accessRights` overrules prose.
fn limit_access(group: &Group, cells: &[String], joined: &mut Joined) {
    let is_stated =
        group.all(ACCESS).any(|one| !one.column.is_absent && !one.cell(cells).is_empty());
    for member in group.members.iter().filter(|member| !member.cell(cells).is_empty()) {
        let cell = member.cell(cells);
        let limit = match member.column.field.as_str() {
            ACCESS => Some(rights::level(cell).unwrap_or(AccessRights::Restricted)),
            RIGHTS => rights::limit_in_statement(cell),
            CONDITIONS => rights::limit_in_conditions(cell),
            PUBLISHED => rights::limit_in_status(cell),
            _ => None,
        };
        let Some(limit) = limit.filter(|limit| *limit != AccessRights::Open) else { continue };
        let is_prose = !member.is(ACCESS) && rights::level(cell).is_none();
        let present =
            joined.get(ACCESS).map(|text| rights::level(text).unwrap_or(AccessRights::Restricted));
        if !(is_prose && is_stated) && present.is_none_or(|own| own.stricter(limit) != own) {
            joined.set(ACCESS, rights::name(limit));
            joined.warning = is_prose.then_some(LIMITED);
        }
    }
}

/// Whether a column that is no guess names an access level.
pub fn states_access(group: &Group, cells: &[String]) -> bool {
    let mut given = group.members.iter().filter(|member| !member.column.is_guess);
    given.any(|member| route(member, member.cell(cells)).is_some_and(|(field, _)| field == ACCESS))
}

/// In the order in which they take a value: those of the file first.
pub fn writable(group: &Group) -> impl Iterator<Item = &Member> {
    let all = |is_added: bool| {
        let members = group.members.iter();
        members.filter(move |one| (one.is_standard && one.column.is_absent) == is_added)
    };
    all(false).chain(all(true))
}

pub fn spread(group: &Group, row: &Row, cells: &mut Cells) {
    let old = cells.texts.clone();
    cells.clear(group);
    // Access comes last, since the other cells may imply it.
    for field in group.fields.iter().rev() {
        let value = text(row, field);
        if value.is_empty()
            || (field == ACCESS && group.join(&cells.texts).get(ACCESS) == Some(value))
        {
            continue;
        }
        let gives = |member: &Member, cell: &str| {
            route(member, cell.trim())
                .is_some_and(|(own, text)| own == field && clean(text) == clean(value))
        };
        let gave = |one: &Member| route(one, one.cell(&old)).is_some_and(|(own, _)| own == field);
        let free = || {
            writable(group).filter(|one| cells.is_free(one) && one.cell(&cells.texts).is_empty())
        };
        let unchanged = free().find(|member| gives(member, member.cell(&old)));
        // A column that has been about other rights does not begin to speak of access, since a
        // file with its old cell would then lift the limit.
        let is_other = |one: &Member| field == ACCESS && !one.is(ACCESS);
        let changed = || {
            let fitting = || free().filter(|member| gives(member, value));
            fitting().find(|one| gave(one)).or_else(|| fitting().find(|one| !is_other(one)))
        };
        let placed =
            unchanged.map(|one| (one, one.cell(&old))).or_else(|| Some((changed()?, value)));
        if let Some((member, cell)) = placed {
            cells.set(member, cell);
        }
    }
}
