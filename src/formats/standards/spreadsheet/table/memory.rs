//! What a dataset remembers of its tables. It is in the envelope of the dataset's source.

use std::collections::HashSet;

use serde::Deserialize;

use super::{
    Column, Table,
    fields::{self, EXTRAS, RECORD_ID},
};
use crate::formats::{
    input::Input,
    model::Envelope,
    standards::spreadsheet::{
        columns::{self, ID, columns_of},
        header::Header,
        rights::ACCESS,
        words::letters,
    },
};

pub const TABLE: &str = "table";

/// The headers of the table that a dataset remembers.
pub fn headers_in(envelope: &Envelope) -> Vec<String> {
    let columns = Table::of(envelope).columns.into_iter();
    columns.filter(|column| !column.is_absent).map(|column| column.name).collect()
}

/// The datasets whose tables have no header that this file lacks, as if it were their export. The
/// file must have been recognised.
pub fn datasets_with_headers(input: &Input) -> Vec<String> {
    let Ok(header) = Header::of(input) else { return Vec::new() };
    let given: HashSet<_> = header.names().into_iter().collect();
    let tables = input.mapping.remembered.iter();
    let like = tables.filter(|(_, table)| headers_in(table).iter().all(|one| given.contains(one)));
    let mut datasets = Vec::from_iter(like.map(|(dataset, _)| dataset.clone()));
    datasets.sort_unstable();
    datasets
}

impl Table {
    pub(super) fn of(envelope: &Envelope) -> Self {
        let stored = envelope.get(TABLE).and_then(|table| Self::deserialize(table).ok());
        stored.unwrap_or_else(|| Self::from_earlier_release(envelope))
    }

    /// It stored only the names of the columns, and knew no other headers than the standard ones.
    fn from_earlier_release(envelope: &Envelope) -> Self {
        let column = |name: &str| match columns::first_known(name) {
            Some(field) => Column::new(name, &field),
            None => Column::new(name, EXTRAS),
        };
        Self { columns: columns_of(envelope).map(column).collect(), ..Self::default() }
    }

    /// That release read `rights` as `accessRights`, and stored the column under this name.
    pub(super) fn rename_access(&mut self, in_file: &HashSet<String>) {
        let names = Vec::from_iter(in_file.iter().filter(|name| columns::proper(name) == ACCESS));
        if let ([only], Some(column)) =
            (&names[..], self.columns.iter_mut().find(|one| one.field == ACCESS))
        {
            *column = Column::new(only, ACCESS);
        }
    }

    /// The table of several datasets, if they all have the same.
    pub(super) fn shared(envelopes: &[&Envelope], datasets: usize) -> Option<Self> {
        let mut tables = envelopes.iter().map(|envelope| Self::of(envelope));
        let first = tables.next().filter(|_| envelopes.len() >= datasets)?;
        tables.all(|other| other == first).then_some(first)
    }

    /// Datasets with different tables are exported under the standard headers.
    pub(super) fn for_export(sources: &[Envelope], datasets: usize) -> Self {
        Self::shared(&Vec::from_iter(sources), datasets).unwrap_or_else(|| {
            let mut columns = Vec::new();
            for source in sources {
                let own = Self::of(source).columns.into_iter().filter(|column| !column.is_absent);
                match source.contains_key(TABLE) {
                    true => columns.extend(
                        own.filter(Column::is_standard)
                            .map(|column| Column::new(&column.field, &column.field)),
                    ),
                    false => columns.extend(own),
                }
            }
            let mut seen = HashSet::new();
            columns.retain(|column| seen.insert(column.name.clone()));
            Self { columns, ..Self::default() }
        })
    }

    /// The columns that an earlier release kept as extras. An export has those under their names.
    pub(super) fn earlier_extras(envelopes: &[&Envelope]) -> Self {
        let earlier = envelopes.iter().filter(|envelope| !envelope.contains_key(TABLE));
        let all = earlier.flat_map(|envelope| Self::of(envelope).columns);
        Self { former: all.filter(|column| column.field == EXTRAS).collect(), ..Self::default() }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().chain(&self.former)
    }

    /// The column of this name, or else of another spelling of it that the file does not have too.
    pub(super) fn find(&self, name: &str, in_file: &HashSet<String>) -> Option<&Column> {
        self.names().find(|column| column.name == name).or_else(|| {
            let key = Some(letters(name)).filter(|key| !key.is_empty())?;
            let mut mapped = self.names().filter(|column| column.field != EXTRAS);
            mapped.find(|column| !in_file.contains(&column.name) && letters(&column.name) == key)
        })
    }

    /// Adds to the columns of a file the remembered ones that it lacks. A new column replaces one
    /// that had the same field.
    pub(super) fn add_absent(&mut self, memory: &Self) {
        let in_file: HashSet<_> = self.columns.iter().map(|column| column.name.clone()).collect();
        let found = self.columns.iter().filter_map(|column| memory.find(&column.name, &in_file));
        let found: HashSet<_> = found.map(|column| column.name.as_str()).collect();
        let is_new = |column: &&Column| {
            !column.is_standard() && memory.find(&column.name, &in_file).is_none()
        };
        let new = Vec::from_iter(self.columns.iter().filter(is_new).cloned());
        self.former =
            memory.former.iter().filter(|one| !found.contains(&*one.name)).cloned().collect();
        for column in memory.columns.iter().filter(|column| !found.contains(&*column.name)) {
            let is_replaced = !fields::is_extra(&column.field)
                && new.iter().any(|new| new.field == column.field && new.detail == column.detail);
            let absent = Column { is_absent: true, ..column.clone() };
            match is_replaced {
                true => self.former.push(absent),
                false
                    if column.is_standard() && column.field != ID || column.field == RECORD_ID => {}
                false => self.columns.push(absent),
            }
        }
    }

    /// What the dataset remembers after this file. One with only some of the columns, such as a
    /// list of corrections, leaves the layout of the export as it is.
    pub(super) fn to_remember(&self, memory: &Self) -> Self {
        let in_file =
            |name: &str| self.columns.iter().find(|one| !one.is_absent && one.name == name);
        let is_plain = memory.columns.iter().all(|one| one.is_standard() || one.field == EXTRAS);
        let is_new = |column: &Column| {
            let is_standard = column.is_standard() || column.field == RECORD_ID;
            (is_plain || !is_standard) && memory.columns.iter().all(|one| one.name != column.name)
        };
        let is_part =
            memory.columns.iter().any(|one| !one.is_absent && in_file(&one.name).is_none());
        let mut table = self.clone();
        if is_part && !self.columns.iter().any(is_new) {
            let updated = |old: &Column| match in_file(&old.name) {
                Some(new) => Column { is_absent: old.is_absent, ..new.clone() },
                None => old.clone(),
            };
            table.columns = memory.columns.iter().map(updated).collect();
        }
        table.columns.retain(|column| column.field != RECORD_ID);
        table
    }
}
