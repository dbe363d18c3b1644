//! The columns of an export, and the cells of each record in them.

use std::collections::HashSet;

use fonds_entity::values::Date;

use super::{
    Column, Layout, Table,
    fields::{self, EXTRAS, IGNORE, RECORD_ID},
    groups::{Row, text},
    vocabulary,
};
use crate::formats::{
    model::Envelope,
    standards::spreadsheet::columns::{self, DATE_CREATED, DATING, EDTF, ID, KEPT},
};

pub struct Export {
    layout: Layout,
    /// For each column, whether it is written.
    is_needed: Vec<bool>,
    /// The texts that go into the table's own column, whatever their language.
    untagged: Vec<String>,
    dates_as_created: bool,
}

impl Export {
    /// `keys` are those of all rows, in the order for those that the table has no column for.
    /// `translated` are the fields in which a record has several languages.
    pub fn new(
        sources: &[Envelope],
        datasets: usize,
        keys: &[String],
        translated: &HashSet<String>,
    ) -> Self {
        let mut layout = Layout::of(&Table::for_export(sources, datasets));
        let is_tagged = |field: &str| {
            layout.columns.iter().any(|one| one.field.starts_with(&format!("{field}@")))
        };
        let own = layout.columns.iter().filter(|one| !one.is_absent && !one.is_standard());
        let untagged = Vec::from_iter(own.map(|column| column.field.clone()).filter(|field| {
            columns::is_translated(field) && !translated.contains(field) && !is_tagged(field)
        }));
        let dates_as_created = layout.dates_as_created() && keys.iter().any(|key| key == DATING);

        let covered = layout.covered();
        for key in keys.iter().filter(|key| !covered.contains(*key) && *key != ID && *key != KEPT) {
            let column = match columns::known(key) {
                Some(_) => layout.standard_column(key),
                None => {
                    let is_taken = columns::marked_extra(key).is_none()
                        && (vocabulary::is_taken(key) || layout.has_name(key));
                    let name = if is_taken { columns::as_extra(key) } else { key.clone() };
                    Column { is_absent: true, ..Column::new(&name, EXTRAS) }
                }
            };
            layout.add(column, Some(key.clone()));
        }
        if layout.id.is_none() {
            let column = Column { is_absent: false, ..layout.standard_column(ID) };
            (layout.id, layout.id_prefix) = (Some(layout.add(column, None)), String::new());
        }
        if layout.record_id.is_none() {
            layout.record_id = Some(layout.add(layout.standard_column(RECORD_ID), None));
        }
        let is_needed =
            layout.columns.iter().map(|one| !one.is_absent && one.field != IGNORE).collect();
        let mut export = Self { layout, is_needed, untagged, dates_as_created };
        if !export.depends_on_rows() {
            let keys: HashSet<_> = keys.iter().collect();
            let Self { layout, is_needed, .. } = &mut export;
            for (index, (is_needed, key)) in is_needed.iter_mut().zip(&layout.keys).enumerate() {
                *is_needed |=
                    layout.id == Some(index) || key.as_ref().is_some_and(|key| keys.contains(key));
            }
        }
        export
    }

    /// Whether it must [`note`](Self::note) every row before it knows its header.
    pub fn depends_on_rows(&self) -> bool {
        let layout = &self.layout;
        let id = layout.id.and_then(|id| layout.columns.get(id));
        !(layout.groups.is_empty() && layout.id_prefix.is_empty() && self.untagged.is_empty())
            || self.dates_as_created
            || id.is_some_and(|column| column.field != ID)
    }

    pub fn note(&mut self, id: &str, row: Row) {
        let cells = self.all_cells(id, row);
        for (is_needed, cell) in self.is_needed.iter_mut().zip(cells) {
            *is_needed |= !cell.is_empty();
        }
    }

    /// The positions of the columns that are written. An id that the source lacked comes first.
    pub fn order(&self) -> Vec<usize> {
        let all = self.layout.columns.iter().zip(&self.is_needed).enumerate();
        let mut needed = Vec::from_iter(all.filter(|(_, (_, is_needed))| **is_needed));
        let last_own = self.layout.own_columns;
        needed.sort_by_cached_key(|(index, (column, _))| match column.field.as_str() {
            _ if *index < last_own && !column.is_absent => (1, 0),
            ID | RECORD_ID => (0, 0),
            _ if *index < last_own && column.field != EXTRAS => (1, 1),
            field => (2, columns::rank(field)),
        });
        needed.into_iter().map(|(index, _)| index).collect()
    }

    pub fn header(&self, order: &[usize]) -> Vec<String> {
        let columns = order.iter().filter_map(|index| self.layout.columns.get(*index));
        columns.map(|column| column.header.clone()).collect()
    }

    pub fn cells(&self, order: &[usize], id: &str, row: Row) -> Vec<String> {
        let mut cells = self.all_cells(id, row);
        if let Some(cell) = self.layout.record_id.and_then(|index| cells.get_mut(index)) {
            id.clone_into(cell);
        }
        order.iter().filter_map(|index| cells.get_mut(*index).map(std::mem::take)).collect()
    }

    fn all_cells(&self, id: &str, mut row: Row) -> Vec<String> {
        let layout = &self.layout;
        for field in &self.untagged {
            let is_tagged = |key: &&String| {
                key.contains('@') && columns::field(key) == field && columns::known(key).is_some()
            };
            if let Some(key) = row.keys().find(is_tagged).cloned() {
                let value = row.shift_remove(&key).unwrap_or_default();
                row.insert(field.clone(), value);
            }
        }
        if self.dates_as_created && is_dated_as_created(&row) {
            let value = row.shift_remove(DATING).unwrap_or_default();
            row.insert(DATE_CREATED.to_owned(), value);
        }
        let mut cells = layout.to_own(&row);
        // The row has the id as its source spelled it, unless that had none.
        let spelled = Some(text(&row, ID)).filter(|spelled| !spelled.is_empty()).unwrap_or(id);
        let bare = spelled.strip_prefix(&layout.id_prefix).unwrap_or_default();
        let own = layout.id.and_then(|index| layout.columns.get(index).zip(cells.get_mut(index)));
        let is_given = own.is_some_and(|(column, cell)| {
            if column.field == ID {
                bare.clone_into(cell);
            }
            !bare.is_empty() && cell.trim() == bare.trim()
        });
        if let Some(cell) = layout.record_id.filter(|_| !is_given).and_then(|at| cells.get_mut(at))
        {
            id.clone_into(cell);
        }
        cells
    }
}

impl Layout {
    /// Whether the table's only column for dates is `dateCreated`, which then holds datings too.
    pub(super) fn dates_as_created(&self) -> bool {
        let has = |field| self.columns.iter().any(|column| fields::base(&column.field) == field);
        self.columns.iter().any(|one| one.field == DATE_CREATED && !one.is_absent) && !has(DATING)
    }
}

/// Whether a row's dating is what the same text in `dateCreated` would give.
pub fn is_dated_as_created(row: &Row) -> bool {
    let dating = text(row, DATING);
    !dating.is_empty()
        && text(row, DATE_CREATED).is_empty()
        && text(row, EDTF).is_empty()
        && dating.parse::<Date>().is_err()
}
