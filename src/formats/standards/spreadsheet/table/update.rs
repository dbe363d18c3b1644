//! What an import needs of a table once its rows are standard ones: whom their names stand for,
//! and what a row keeps of the record that it updates.

use std::collections::{HashMap, HashSet};

use fonds_entity::values::Date;
use serde_json::Value;

use super::{
    Layout, Understanding,
    export::is_dated_as_created,
    fields::ATTRIBUTIONS,
    groups::{Group, Row, elements, text, to_cell},
    recognise::{PLAN, Plan},
};
use crate::formats::{
    model::Envelope,
    standards::spreadsheet::columns::{self, DATE_CREATED, DATING, KEPT},
};

const AGENTS: &str = ATTRIBUTIONS[1];

pub struct TableFile {
    pub understanding: Understanding,
    layout: Layout,
    given: HashSet<String>,
    /// The dataset's earlier table, with the positions of the columns that now hold something else.
    remapped: Option<(Layout, Vec<usize>)>,
    /// The fields of the remembered constants that the file has no column for.
    defaults: Vec<String>,
    dates_as_created: bool,
}

impl TableFile {
    /// Takes out of a file's envelope what is only for this import. `None` if it is no table.
    pub fn take(envelope: &mut Envelope, label: &str) -> Option<Self> {
        let plan: Plan = serde_json::from_value(envelope.shift_remove(PLAN)?).ok()?;
        let in_file = || plan.table.columns.iter().filter(|column| !column.is_absent);
        let changed = plan.memory.columns.iter().enumerate().filter(|(_, old)| {
            in_file().any(|new| {
                new.name == old.name && (new.field != old.field || new.detail != old.detail)
            })
        });
        let changed = Vec::from_iter(changed.map(|(index, _)| index));
        let constants = plan.table.constants.iter().map(|(field, _)| field);
        let defaults = constants.filter(|field| {
            !plan.new_constants.contains(field) && in_file().all(|column| column.field != **field)
        });
        let layout = plan.layout();
        Some(Self {
            understanding: plan.understanding(label),
            given: layout.given().into_iter().collect(),
            remapped: (!changed.is_empty()).then(|| (Layout::of(&plan.memory), changed)),
            defaults: defaults.cloned().collect(),
            dates_as_created: layout.dates_as_created(),
            layout,
        })
    }

    fn groups_in_file(&self) -> impl Iterator<Item = &Group> {
        let all = self.layout.groups.iter();
        all.filter(|group| group.members.iter().any(|member| !member.column.is_absent))
    }

    fn names(&self) -> Option<&Group> {
        self.groups_in_file().find(|group| group.fields == ATTRIBUTIONS)
    }

    /// The ORCIDs and ids that a row has beside its names.
    pub fn agents_in(&self, row: &Value) -> Vec<String> {
        let cell = row.get(AGENTS).and_then(Value::as_str).filter(|_| self.names().is_some());
        elements(cell.into_iter())
            .iter()
            .filter_map(|one| Some(one[0].as_str()?.to_owned()))
            .collect()
    }

    /// Replaces those with the ids of the agents that they are `known` to be. Others stay names.
    pub fn link(&self, row: &mut Value, known: &HashMap<String, String>) {
        let (Some(group), Value::Object(row)) = (self.names(), row) else { return };
        let has_own_ids =
            group.members.iter().any(|one| one.column.field == AGENTS && !one.is_standard);
        change_agents(row, |name, agent| {
            // An id in the standard column is a reference, and its agent may be imported later.
            let is_reference = name.is_null() || !(has_own_ids || agent.contains("orcid.org/"));
            known.get(agent).map(String::as_str).or(is_reference.then_some(agent)).into()
        });
    }

    /// Whether [`Self::complete`] may have something to add for a record with or without a dating.
    pub fn may_complete(&self, has_dating: bool) -> bool {
        self.remapped.is_some()
            || !self.defaults.is_empty()
            || (self.dates_as_created && has_dating)
            || self.groups_in_file().next().is_some()
    }

    /// Adds to a row what its record keeps though the row speaks of that field, such as the names
    /// in a column that the file lacks. `old` is the record as a standard row.
    pub fn complete(&self, row: &mut Value, old: Value) {
        let (Value::Object(row), Value::Object(mut old)) = (row, old) else { return };
        columns::respell_extras(&mut old);
        self.undo_earlier_mapping(row, &mut old);
        // A dating that stood in `dateCreated` goes when that cell changes.
        let created = text(&old, DATE_CREATED);
        let is_inexact =
            !created.is_empty() && !old.contains_key(DATING) && created.parse::<Date>().is_err();
        if self.dates_as_created && (is_inexact || is_dated_as_created(&old)) {
            row.entry(DATING).or_insert(Value::Null);
        }
        let (earlier, given) = (self.layout.to_own(&old), self.layout.to_own(row));
        let kept_in =
            |row: &Row| row.get(KEPT).and_then(Value::as_object).cloned().unwrap_or_default();
        let (mut kept, new_kept) = (kept_in(&old), kept_in(row));
        for group in self.groups_in_file() {
            for member in &group.members {
                kept.shift_remove(&member.column.name);
            }
            if group.members.iter().any(|member| !member.is_standard && !member.column.is_absent) {
                self.complete_group(group, [&earlier, &given], row, &old, &mut kept);
            }
        }
        kept.extend(new_kept);
        row.insert(KEPT.to_owned(), if kept.is_empty() { Value::Null } else { kept.into() });
        for field in &self.defaults {
            let is_constant =
                |(own, value): &(String, String)| own == field && text(row, field) == value;
            if let Some(value) =
                old.get(field).filter(|_| self.layout.constants.iter().any(is_constant))
            {
                row.insert(field.clone(), value.clone());
            }
        }
    }

    /// Joins the file's cells with those that the record has in the group's other columns.
    fn complete_group(
        &self,
        group: &Group,
        [earlier, given]: [&[String]; 2],
        row: &mut Row,
        old: &Row,
        kept: &mut Row,
    ) {
        let (mut cells, mut has_more) = (given.to_vec(), false);
        let overridden = group.overridden(given);
        for member in group
            .members
            .iter()
            .filter(|one| one.column.is_absent && !overridden.contains(&one.index))
        {
            let is_constant =
                self.layout.constants.iter().any(|(field, _)| *field == member.column.field);
            if let Some((cell, text)) = cells.get_mut(member.index).zip(earlier.get(member.index))
                && !text.is_empty()
                && (cell.is_empty() || !is_constant || self.defaults.contains(&member.column.field))
            {
                cell.clone_from(text);
                kept.insert(member.column.name.clone(), text.as_str().into());
                has_more = true;
            }
        }
        if !has_more {
            return;
        }
        let linked = [&*row, old]
            .map(|row| elements(ATTRIBUTIONS.into_iter().map(|field| text(row, field))))
            .concat();
        let joined = group.join(&cells);
        for field in &group.fields {
            row.insert(field.clone(), joined.get(field).into());
        }
        // A cell that gave nothing alone, such as a latitude, may do so now, and the reverse.
        for member in group.members.iter().filter(|one| !one.is_standard && !one.column.is_absent) {
            let key = self.layout.keys.get(member.index).cloned().flatten();
            if let Some((key, cell)) =
                key.zip(cells.get(member.index).filter(|cell| !cell.is_empty()))
            {
                if joined.unused.contains(&member.index) {
                    row.insert(key, cell.as_str().into());
                } else {
                    row.shift_remove(&key);
                    kept.insert(member.column.name.clone(), cell.as_str().into());
                }
            }
        }
        if group.fields == ATTRIBUTIONS {
            change_agents(row, |name, agent| {
                let same = linked.iter().find(|one| one[0] == *name && !name.is_null());
                same.map_or_else(|| agent.into(), |one| one[1].clone())
            });
        }
    }

    /// Takes from a record what the file's columns gave it while they were mapped otherwise.
    fn undo_earlier_mapping(&self, row: &mut Row, old: &mut Row) {
        let Some((layout, changed)) = &self.remapped else { return };
        let mut cells = layout.to_own(old);
        let (before, _) = layout.to_standard(&cells);
        cells
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| changed.contains(index))
            .for_each(|one| one.1.clear());
        let (after, _) = layout.to_standard(&cells);
        for key in
            before.keys().chain(after.keys()).filter(|key| before.get(*key) != after.get(*key))
        {
            let value = after.get(key).cloned().unwrap_or_default();
            if !self.given.contains(key) && key != KEPT {
                row.entry(key).or_insert(value.clone());
            }
            old.insert(key.clone(), value);
        }
    }
}

fn change_agents(row: &mut Row, change: impl Fn(&Value, &str) -> Value) {
    let mut all = elements(ATTRIBUTIONS.into_iter().map(|field| text(row, field)));
    for [name, agent, ..] in &mut all {
        if let Some(id) = agent.as_str() {
            *agent = change(name, id);
        }
    }
    match to_cell(&all, 1) {
        cell if cell.is_empty() => drop(row.shift_remove(AGENTS)),
        cell => drop(row.insert(AGENTS.to_owned(), cell.into())),
    }
}
