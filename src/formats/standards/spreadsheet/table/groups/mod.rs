//! Columns that give their fields together, or whose cells must be converted.
//!
//! Each kind can `join` a row's cells into standard cells, and `spread` standard cells over its
//! columns. A group always has the standard columns of its fields too, for what its own cannot hold.

mod dating;
mod elements;
mod lists;
mod places;
mod single;
mod texts;

pub use elements::{elements, to_cell};
use fonds_entity::text::clean;
pub use lists::has_orcid;
use serde_json::{Map, Value};
pub use single::fits;

use super::{
    column::Column,
    fields::{self, ATTRIBUTIONS, CONDITIONS, PUBLISHED, RIGHTS},
};
use crate::formats::standards::spreadsheet::{
    columns::{DATING, EDTF, IDENTIFIERS, PLACES},
    rights::{ACCESS, LICENSE, STATEMENT, STATEMENT_URI},
};

/// A row under the standard columns.
pub type Row = Map<String, Value>;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Single,
    Texts,
    List,
    Dating,
    Places,
}

pub struct Group {
    kind: Kind,
    /// The standard columns that it gives.
    pub fields: Vec<String>,
    /// In the order of preference.
    pub members: Vec<Member>,
    lists: Vec<lists::List>,
}

pub struct Member {
    /// The position of its cell in a row.
    pub index: usize,
    pub column: Column,
    pub is_standard: bool,
}

/// What a group makes of a row.
#[derive(Default)]
pub struct Joined {
    /// By standard column.
    pub values: Vec<(String, String)>,
    /// The positions of the cells that gave nothing. They stay in `extras`.
    pub unused: Vec<usize>,
    pub warning: Option<&'static str>,
}

/// The cells of a row that is being exported. At first a group's cells are those of the source.
pub struct Cells {
    pub texts: Vec<String>,
    /// False for a cell that shows an extra.
    pub is_free: Vec<bool>,
}

impl Member {
    /// Its cell, trimmed. It is empty if the row has none.
    fn cell<'c>(&self, cells: &'c [String]) -> &'c str {
        cells.get(self.index).map_or("", |cell| cell.trim())
    }

    fn is(&self, field: &str) -> bool {
        self.column.field == field
    }
}

impl Joined {
    pub fn get(&self, field: &str) -> Option<&str> {
        self.values.iter().find(|(own, _)| own == field).map(|(_, value)| value.as_str())
    }

    fn set(&mut self, field: &str, value: impl Into<String>) {
        self.values.retain(|(own, _)| own != field);
        self.values.extend(Some((field.to_owned(), value.into())).filter(|one| !one.1.is_empty()));
    }
}

impl Cells {
    fn is_free(&self, member: &Member) -> bool {
        self.is_free.get(member.index).is_some_and(|is_free| *is_free)
    }

    fn set(&mut self, member: &Member, text: impl Into<String>) {
        if self.is_free(member)
            && let Some(cell) = self.texts.get_mut(member.index)
        {
            *cell = text.into();
        }
    }

    fn clear(&mut self, group: &Group) {
        group.members.iter().for_each(|member| self.set(member, ""));
    }
}

pub fn text<'r>(row: &'r Row, column: &str) -> &'r str {
    row.get(column).and_then(Value::as_str).unwrap_or_default()
}

impl Group {
    /// The group of a field, without members.
    pub fn of(field: &str) -> Self {
        let rights = [ACCESS, LICENSE, STATEMENT, STATEMENT_URI];
        let (kind, all): (_, &[&str]) = match fields::base(field) {
            DATING => (Kind::Dating, &[DATING, EDTF]),
            "places" => (Kind::Places, &PLACES),
            "identifiers" => (Kind::List, &IDENTIFIERS),
            "attributions" => (Kind::List, &ATTRIBUTIONS),
            "keywords" | "languages" | "audience" => (Kind::List, &[]),
            "description" => (Kind::Texts, &[]),
            RIGHTS | CONDITIONS | PUBLISHED => (Kind::Single, &rights),
            _ if rights.contains(&field) => (Kind::Single, &rights),
            _ => (Kind::Single, &[]),
        };
        let mut fields = Vec::from_iter(all.iter().map(|field| field.to_string()));
        fields.extend(all.is_empty().then(|| field.to_owned()));
        Self { kind, fields, members: Vec::new(), lists: Vec::new() }
    }

    /// Whether renaming its columns is all that there is to do.
    pub fn is_plain(&self) -> bool {
        let is_renamed = |member: &Member| {
            let is_alone = self.all(&member.column.field).count() == 1;
            let needs_work = match self.kind {
                Kind::Single => single::is_converted(&member.column.field),
                Kind::Dating => !member.is(DATING) || member.column.detail.is_some(),
                _ => self.fields.len() > 1,
            };
            is_alone && !member.column.has_orcids && (member.is_standard || !needs_work)
        };
        self.members.iter().all(is_renamed)
    }

    /// To be called once it has all its members.
    pub fn prepare(&mut self, all: &[Column]) {
        self.members.sort_by_key(|member| (!member.is_standard, member.column.rank, member.index));
        if self.kind == Kind::List {
            self.lists = lists::of(self, all);
        }
    }

    fn all<'g>(&'g self, field: &'g str) -> impl Iterator<Item = &'g Member> {
        self.members.iter().filter(move |member| member.is(field))
    }

    fn own<'g>(&'g self, field: &'g str) -> impl Iterator<Item = &'g Member> {
        self.all(field).filter(|member| !member.is_standard)
    }

    fn standard(&self, field: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.is(field) && member.is_standard)
    }

    pub fn join(&self, cells: &[String]) -> Joined {
        if self.members.iter().all(|member| member.cell(cells).is_empty()) {
            return Joined::default();
        }
        match self.kind {
            Kind::Single => single::join(self, cells),
            Kind::Texts => texts::join(self, cells),
            Kind::List => lists::join(self, cells),
            Kind::Dating => dating::join(self, cells),
            Kind::Places => places::join(self, cells),
        }
    }

    /// Makes its cells give the values of a row.
    pub fn spread(&self, row: &Row, cells: &mut Cells) {
        let joined = self.join(&cells.texts);
        let holds = |field: &String| joined.get(field).and_then(clean) == clean(text(row, field));
        // An extra that happens to equal the value does not stand in for it.
        let is_aside =
            |member: &Member| cells.is_free(member) || joined.unused.contains(&member.index);
        if self.fields.iter().all(holds) && self.members.iter().all(is_aside) {
            return;
        }
        match self.kind {
            Kind::Single => single::spread(self, row, cells),
            Kind::Texts => texts::spread(self, row, cells),
            Kind::List => lists::spread(self, row, cells),
            Kind::Dating => dating::spread(self, row, cells),
            Kind::Places => places::spread(self, row, cells),
        }
    }

    /// Whether a row's only cell is where and what `spread` would make it, and so need not be kept.
    pub fn is_evident(&self, member: &Member, cell: &str, joined: &Joined) -> bool {
        let field = &member.column.field;
        self.kind == Kind::Single
            && self.fields.len() == 1
            && joined.get(field) == Some(cell)
            && single::writable(self).next().is_some_and(|first| first.index == member.index)
    }

    /// The standard columns that a file lacks, and for which its own cells have a value. A list
    /// keeps what it has there, beside the file's elements.
    pub fn overridden(&self, cells: &[String]) -> Vec<usize> {
        let joined = self.join(cells);
        let is_overridden = |member: &&Member| match self.kind {
            Kind::Single if member.is(ACCESS) => single::states_access(self, cells),
            Kind::Single | Kind::Texts => joined.get(&member.column.field).is_some(),
            Kind::Dating => !joined.values.is_empty(),
            Kind::List | Kind::Places => false,
        };
        let lacking = self.members.iter().filter(|one| one.is_standard && one.column.is_absent);
        lacking.filter(is_overridden).map(|member| member.index).collect()
    }
}
