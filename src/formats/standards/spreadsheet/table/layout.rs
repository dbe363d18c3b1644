//! Translates rows between a table's own columns and the standard ones.

use std::collections::HashSet;

use fonds_entity::text::clean;
use serde_json::Map;

use super::{
    Column, Table,
    fields::{self, COLLECTION, FILE_URL, IGNORE, OTHER_FILE, PARENT, PARENT_KEY, RECORD_ID},
    groups::{Cells, Group, Member, Row, text},
};
use crate::formats::{
    json::child_pointer,
    model::Placement,
    standards::spreadsheet::{
        columns::{self, ID, KEPT},
        words::letters,
    },
};

pub struct Layout {
    /// Those of the table, and then the standard ones that its groups lack.
    pub(super) columns: Vec<Column>,
    /// The number of those of the table.
    pub(super) own_columns: usize,
    /// Where each column's cell stands in a standard row. For one in a group, that is the extra
    /// which gets the cells that the group does not use.
    pub(super) keys: Vec<Option<String>>,
    is_grouped: Vec<bool>,
    pub(super) groups: Vec<Group>,
    pub(super) id: Option<usize>,
    pub(super) record_id: Option<usize>,
    pub(super) id_prefix: String,
    pub(super) constants: Vec<(String, String)>,
    /// The columns `collection`, `parent` and `parent.key`.
    placing: [Option<usize>; 3],
}

fn extra_key(column: &Column) -> String {
    let name = columns::marked_extra(&column.name).unwrap_or(&column.name);
    match [FILE_URL, OTHER_FILE].contains(&&*column.field) && !name.starts_with("file.") {
        // The extras under `file.` are withheld with the file.
        true => columns::of_extra(&format!("file.{name}")),
        false => columns::of_extra(name),
    }
}

impl Layout {
    pub fn of(table: &Table) -> Self {
        let columns = table.columns.clone();
        let find = |test: &dyn Fn(&Column) -> bool| {
            let in_file = columns.iter().position(|one| test(one) && !one.is_absent);
            in_file.or_else(|| columns.iter().position(test))
        };
        let in_file = |field| columns.iter().position(|one| one.field == field && !one.is_absent);
        let mut layout = Self {
            own_columns: columns.len(),
            keys: Vec::new(),
            is_grouped: vec![false; columns.len()],
            groups: Vec::new(),
            id: find(&|column| column.is_id),
            record_id: find(&|column| column.field == RECORD_ID),
            id_prefix: table.id_prefix.clone(),
            constants: table.constants.clone(),
            placing: [COLLECTION, PARENT, PARENT_KEY].map(in_file),
            columns,
        };
        let mut groups: Vec<Group> = Vec::new();
        for (index, column) in table.columns.iter().enumerate() {
            let field = column.field.as_str();
            if fields::is_extra(field) || [ID, RECORD_ID, IGNORE].contains(&field) {
                layout.keys.push(fields::is_extra(field).then(|| extra_key(column)));
                continue;
            }
            layout.keys.push(Some(field.to_owned()));
            let member =
                Member { index, column: column.clone(), is_standard: column.is_standard() };
            let mut group = Group::of(field);
            match groups.iter_mut().find(|known| known.fields == group.fields) {
                Some(known) => known.members.push(member),
                None => {
                    group.members.push(member);
                    groups.push(group);
                }
            }
        }
        groups.into_iter().filter(|group| !group.is_plain()).for_each(|one| layout.add_group(one));
        layout
    }

    fn add_group(&mut self, mut group: Group) {
        for field in group.fields.clone() {
            if !group.members.iter().any(|one| one.is_standard && one.column.field == field) {
                let column = self.standard_column(&field);
                let index = self.add(column.clone(), None);
                group.members.push(Member { index, column, is_standard: true });
            }
        }
        for Member { index, column, is_standard } in &group.members {
            if let Some((key, is_grouped)) =
                self.keys.get_mut(*index).zip(self.is_grouped.get_mut(*index))
            {
                (*key, *is_grouped) = ((!is_standard).then(|| extra_key(column)), true);
            }
        }
        group.prepare(&self.columns);
        self.groups.push(group);
    }

    /// If the table has its name for something else, it is spelled with a `_`, which does not count.
    pub(super) fn standard_column(&self, field: &str) -> Column {
        let mut name = field.to_owned();
        while self.columns.iter().any(|column| column.name == name) {
            name.push('_');
        }
        Column { is_absent: true, ..Column::new(&name, field) }
    }

    pub(super) fn add(&mut self, column: Column, key: Option<String>) -> usize {
        self.columns.push(column);
        self.keys.push(key);
        self.is_grouped.push(false);
        self.columns.len() - 1
    }

    /// The keys of a standard row that it has a place for.
    pub(super) fn covered(&self) -> HashSet<String> {
        let grouped = self.groups.iter().flat_map(|group| &group.fields);
        self.keys.iter().flatten().chain(grouped).cloned().collect()
    }

    pub(super) fn has_name(&self, name: &str) -> bool {
        let name = letters(name);
        let mut mapped = self.columns.iter().filter(|column| column.field != fields::EXTRAS);
        mapped.any(|column| letters(&column.name) == name)
    }

    /// The standard columns that a file speaks of. An empty cell clears such a field.
    pub fn given(&self) -> Vec<String> {
        let mut given = Vec::new();
        for (column, key) in self.columns.iter().zip(&self.keys).filter(|one| !one.0.is_absent) {
            given.extend((column.is_id || column.field == RECORD_ID).then(|| ID.to_owned()));
            given.extend(key.clone());
        }
        for group in &self.groups {
            let in_file = group.members.iter().filter(|member| !member.column.is_absent);
            match in_file.clone().all(|member| member.is_standard) {
                true => given.extend(in_file.map(|member| member.column.field.clone())),
                false => given.extend(group.fields.iter().cloned()),
            }
        }
        given.extend(self.constants.iter().map(|(field, _)| field.clone()));
        let mut seen = HashSet::new();
        given.retain(|key| seen.insert(key.clone()));
        given
    }

    /// For messages: the pointers into a standard row, with the headers that they stand for.
    pub fn headers(&self) -> Vec<(String, String)> {
        let mut own = Vec::from_iter(self.columns.iter().filter(|column| !column.is_absent));
        own.sort_by_key(|column| column.rank);
        let mut all: Vec<(String, String)> = Vec::new();
        for column in own {
            let field = if column.field == fields::YEAR { "dating" } else { &column.field };
            let pointer = child_pointer("", field);
            if columns::known(field).is_some() && all.iter().all(|(own, _)| *own != pointer) {
                all.push((pointer, column.name.clone()));
            }
        }
        all.retain(|(pointer, name)| pointer.get(1..) != Some(name));
        all
    }

    fn id_in(&self, cells: &[String]) -> Option<String> {
        let cell = |index: Option<usize>| cells.get(index?).filter(|cell| !cell.trim().is_empty());
        let own = || match (cell(self.id)?, self.id_prefix.as_str()) {
            (cell, "") => Some(cell.clone()),
            (cell, prefix) => Some(format!("{prefix}{}", cell.trim())),
        };
        cell(self.record_id).cloned().or_else(own)
    }

    /// Also returns what had to be assumed.
    pub fn to_standard(&self, cells: &[String]) -> (Row, Option<&'static str>) {
        let (mut row, mut kept, mut unused, mut warning) =
            (Row::new(), Map::new(), Vec::new(), None);
        row.extend(self.id_in(cells).map(|id| (ID.to_owned(), id.into())));
        for group in &self.groups {
            let joined = group.join(cells);
            for member in &group.members {
                let Some(cell) = cells.get(member.index).filter(|cell| !cell.trim().is_empty())
                else {
                    continue;
                };
                if joined.unused.contains(&member.index) && !member.is_standard {
                    unused.push(member.index);
                } else if !group.is_evident(member, cell, &joined) {
                    kept.insert(member.column.name.clone(), cell.as_str().into());
                }
            }
            warning = warning.or(joined.warning);
            row.extend(joined.values.into_iter().map(|(field, value)| (field, value.into())));
        }
        let places = self.keys.iter().zip(&self.is_grouped);
        for (index, (cell, (key, is_grouped))) in cells.iter().zip(places).enumerate() {
            if let Some(key) = key
                && !cell.trim().is_empty()
                && (!is_grouped || unused.contains(&index))
            {
                row.insert(key.clone(), cell.as_str().into());
            }
        }
        for (field, value) in &self.constants {
            row.entry(field).or_insert_with(|| value.as_str().into());
        }
        row.extend((!kept.is_empty()).then(|| (KEPT.to_owned(), kept.into())));
        (row, warning)
    }

    /// The cells that give a standard row, but for its id.
    pub(super) fn to_own(&self, row: &Row) -> Vec<String> {
        let shown = self.keys.iter().map(|key| key.as_ref().map_or("", |key| text(row, key)));
        let texts = Vec::from_iter(shown.map(str::to_owned));
        let mut cells = Cells { is_free: texts.iter().map(String::is_empty).collect(), texts };
        let kept = row.get(KEPT).and_then(|kept| kept.as_object());
        for group in &self.groups {
            for member in &group.members {
                if let Some(cell) = cells.texts.get_mut(member.index).filter(|cell| cell.is_empty())
                {
                    *cell = kept.map_or("", |kept| text(kept, &member.column.name)).to_owned();
                }
            }
            group.spread(row, &mut cells);
        }
        cells.texts
    }

    pub fn placement(&self, cells: &[String]) -> Option<Placement> {
        let [collection, parent, key] = self.placing;
        let cell = |index: Option<usize>| clean(cells.get(index?)?);
        collection.or(parent).map(|_| Placement {
            path: cell(collection),
            parent: cell(parent),
            reference: parent.and_then(|_| cell(key.or(self.id).or(self.record_id))),
        })
    }
}
