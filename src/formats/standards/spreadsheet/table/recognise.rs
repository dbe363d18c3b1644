//! Decides, once for a file, what each of its columns holds.

use std::collections::{HashMap, HashSet};

use fonds_entity::text::clean;
use serde::{Deserialize, Serialize};

use super::{
    Column, Layout, Table, advice,
    fields::EXTRAS,
    guess::{self, Candidate},
    ids::{choose_id, id_ranks, set_id},
    memory::TABLE,
    rules::{Rule, option},
    survey::Survey,
    understanding::{Understanding, listed},
    vocabulary,
};
use crate::formats::{
    input::{Input, ReadError},
    model::Envelope,
    standards::spreadsheet::{
        columns::{self, DATASET, ID, LABEL},
        header::Header,
        words::letters,
    },
};

/// How one file is imported.
#[derive(Default, Serialize, Deserialize)]
pub struct Plan {
    /// The file's columns in their order, and then the remembered ones that it lacks.
    pub(super) table: Table,
    pub(super) memory: Table,
    /// False if its rows go into datasets that remember different tables.
    is_remembered: bool,
    /// Whether its dataset's last table was imported before headers were recognised.
    is_from_earlier_release: bool,
    /// The constants that were given for this import, and not only remembered.
    pub(super) new_constants: Vec<String>,
    pub(super) notes: Vec<String>,
    /// The first cells of each column, by its name.
    samples: HashMap<String, Vec<String>>,
}

/// In an envelope, until the import takes it out.
pub const PLAN: &str = "plan";

/// Makes a test for whether a header means anything to this import.
pub fn is_recognised(input: &Input) -> Result<impl Fn(&str) -> bool + use<>, ReadError> {
    let mut given = HashSet::new();
    for rule in &input.mapping.rules {
        given.extend(Rule::read(rule)?.header().map(letters));
    }
    let remembered = input
        .mapping
        .remembered
        .iter()
        .filter(|(id, _)| input.dataset.as_ref().is_none_or(|own| own == *id));
    for (_, envelope) in remembered {
        let table = Table::of(envelope);
        let mapped = table.names().filter(|column| column.field != EXTRAS);
        given.extend(mapped.map(|column| letters(&column.name)));
    }
    Ok(move |header: &str| {
        const LONGEST: usize = 200;
        header.len() <= LONGEST
            && !header.is_empty()
            && (columns::known(header).is_some()
                || given.contains(&letters(header))
                || vocabulary::term(header).is_some()
                || vocabulary::id_rank(header).is_some())
    })
}

impl Plan {
    pub fn of(input: &Input, header: &Header) -> Result<Self, ReadError> {
        let rules = input.mapping.rules.iter().map(|rule| Rule::read(rule));
        let rules = rules.collect::<Result<Vec<_>, _>>()?;
        let mut all = candidates(header);
        let ranks = id_ranks(header, &all);
        let is_plain_id = |index: &usize| all.get(*index).is_some_and(|one| one.column.is_id);
        let followed = match &ranks[..] {
            [only] if is_plain_id(only) => &[],
            ranks => ranks,
        };
        let dataset = all.iter().position(|one| one.column.field == DATASET);
        let survey =
            Survey::of(input, header, followed, dataset.filter(|_| input.dataset.is_none()))?;

        let mut plan = Self::remembering(input, &survey);
        let in_file: HashSet<_> = all.iter().map(|one| one.column.name.clone()).collect();
        if plan.is_from_earlier_release {
            plan.memory.rename_access(&in_file);
        }
        let unmapped =
            |all: &[Candidate]| all.iter().filter(|one| one.column.field == EXTRAS).count();
        let unknown = unmapped(&all);
        for one in &mut all {
            plan.recall(one, &in_file, input.mapping.is_anew);
        }
        let could_know_more = plan.is_from_earlier_release && unmapped(&all) > unknown;
        let has_ruled_id = plan.apply(rules, &mut all)?;
        all.iter_mut().zip(&survey.columns).for_each(|(one, found)| guess::by_cells(one, found));
        // A correction may have only the month, and the dataset knows of the year.
        let width = all.len();
        let absent = plan
            .memory
            .columns
            .iter()
            .filter(|one| !in_file.contains(&one.name) && one.field.contains('.'));
        all.extend(absent.map(|one| Candidate {
            column: one.clone(),
            condition: None,
            is_settled: true,
        }));
        guess::by_neighbours(&mut all);
        all.truncate(width);
        if plan.memory.columns.is_empty() {
            guess::title_of_last_resort(&mut all, &survey.columns);
        }
        guess::spare_titles(&mut all, &plan.memory.columns);
        refuse_repeats(header, &all)?;
        if !has_ruled_id {
            choose_id(&plan.memory, input, &mut all, &ranks, &survey);
        }

        let samples = all
            .iter()
            .zip(&survey.columns)
            .map(|(one, found)| (one.column.name.clone(), found.examples()));
        plan.samples = samples.collect();
        plan.table.columns = all.into_iter().map(|one| one.column).collect();
        plan.table.add_absent(&plan.memory);
        plan.notes = advice::notes(&plan.table, &plan.memory, &survey)?;
        plan.notes.extend(could_know_more.then(|| advice::KNOWS_MORE.to_owned()));
        Ok(plan)
    }

    fn remembering(input: &Input, survey: &Survey) -> Self {
        let mut datasets = Vec::from_iter(&survey.datasets);
        if datasets.is_empty() {
            datasets.extend(input.dataset.as_ref().or(input.default_dataset.as_ref()));
        }
        let envelopes =
            Vec::from_iter(datasets.iter().filter_map(|id| input.mapping.remembered.get(*id)));
        let shared = Table::shared(&envelopes, datasets.len());
        let is_remembered = shared.is_some() || envelopes.is_empty();
        let memory = shared.unwrap_or_else(|| Table::earlier_extras(&envelopes));
        let table = Table {
            id_prefix: input.mapping.id_prefix.clone().unwrap_or_else(|| memory.id_prefix.clone()),
            constants: if input.mapping.is_anew { Vec::new() } else { memory.constants.clone() },
            ..Table::default()
        };
        let is_from_earlier_release = matches!(&envelopes[..], [only] if !only.contains_key(TABLE));
        Self { table, memory, is_remembered, is_from_earlier_release, ..Self::default() }
    }

    fn recall(&self, one: &mut Candidate, in_file: &HashSet<String>, is_anew: bool) {
        let Some(known) = self.memory.find(&one.column.name, in_file) else { return };
        if !is_anew || known.is_id {
            let Column { header, name, .. } = std::mem::take(&mut one.column);
            one.column = Column { header, name, is_absent: false, ..known.clone() };
            (one.is_settled, one.condition) = (true, None);
        }
    }

    /// Returns whether a rule names the id.
    fn apply(&mut self, rules: Vec<Rule>, all: &mut [Candidate]) -> Result<bool, ReadError> {
        let (mut id, mut ruled) = (None, Vec::new());
        for rule in rules {
            let (header, field, detail) = match rule {
                Rule::Column { header, field, detail } => (header, field, detail),
                Rule::Constant { field, value } => {
                    self.table.constants.retain(|(own, _)| *own != field);
                    self.table.constants.extend(value.map(|value| (field.clone(), value)));
                    self.new_constants.push(field);
                    continue;
                }
            };
            // One mapping file also serves for the files that have only some of the columns.
            let is_remembered = self.memory.names().any(|column| column.name == header);
            let named = named_by(&header, all)
                .or_else(|error| is_remembered.then(Vec::new).ok_or(error))?;
            for (index, one) in
                all.iter_mut().enumerate().filter(|(index, _)| named.contains(index))
            {
                if field == ID {
                    id = Some(index);
                    continue;
                }
                let column = &mut one.column;
                (column.field, column.detail) = (field.clone(), detail.clone());
                (column.rank, column.is_guess) = (0, false);
                column.is_id &= field == "identifiers";
                (one.is_settled, one.condition) = (true, None);
                ruled.push(index);
            }
        }
        // A rule takes its field from the columns that were only guessed to have it.
        let taken = Vec::from_iter(
            ruled.iter().filter_map(|index| Some(all.get(*index)?.column.field.clone())),
        );
        for one in
            all.iter_mut().filter(|one| one.column.is_guess && taken.contains(&one.column.field))
        {
            one.is_settled = false;
        }
        if let Some(id) = id {
            set_id(all, Some(id), ruled.contains(&id));
        }
        Ok(id.is_some())
    }

    pub fn layout(&self) -> Layout {
        Layout::of(&self.table)
    }

    /// Leaves out the columns that have neither a header nor a cell.
    pub fn keep_columns(&mut self, is_kept: impl Fn(usize) -> bool) {
        let all = std::mem::take(&mut self.table.columns).into_iter().enumerate();
        self.table.columns = all.filter(|(index, _)| is_kept(*index)).map(|one| one.1).collect();
    }

    /// What a file's envelope says of its columns.
    pub fn add_to(&self, envelope: &mut Envelope) -> serde_json::Result<()> {
        // Importing again what an earlier release has stored changes nothing, not even this.
        let names = self.table.columns.iter().map(|column| &column.name);
        let is_as_stored = self.table == self.memory && names.eq(&self.layout().given());
        if self.is_remembered && !is_as_stored {
            envelope.insert(
                TABLE.to_owned(),
                serde_json::to_value(self.table.to_remember(&self.memory))?,
            );
        }
        envelope.insert(PLAN.to_owned(), serde_json::to_value(self)?);
        Ok(())
    }

    pub(super) fn understanding(&self, file: &str) -> Understanding {
        Understanding::of(file, &self.table, &self.notes, &self.samples)
    }
}

fn candidates(header: &Header) -> Vec<Candidate> {
    // What an archive says of a column counts for more than any header.
    const AFTER_TERMS: usize = 100_000;
    let all = header.texts().into_iter().zip(header.names()).enumerate();
    let candidate = |(index, (text, name)): (usize, (Option<&str>, String))| {
        let cleaned = text.and_then(clean).unwrap_or_else(|| name.clone());
        let mut one = guess::by_header(&cleaned, header.term(index));
        if header.has_terms() && header.term(index).is_none() && one.column.is_guess {
            one.column.rank += AFTER_TERMS;
        }
        (one.column.header, one.column.name) = (text.unwrap_or(&name).to_owned(), name);
        one
    };
    all.map(candidate).collect()
}

/// The columns that a rule's header names.
fn named_by(header: &str, all: &[Candidate]) -> Result<Vec<usize>, ReadError> {
    let find = |test: &dyn Fn(&Column) -> bool| {
        let found = all.iter().enumerate().filter(|(_, one)| test(&one.column));
        Some(Vec::from_iter(found.map(|(index, _)| index))).filter(|found| !found.is_empty())
    };
    let key = letters(header);
    find(&|column| column.name == header || column.header.trim() == header)
        .or_else(|| find(&|column| !key.is_empty() && letters(&column.name) == key))
        .ok_or_else(|| {
            let names = listed(all.iter().map(|one| one.column.name.as_str()));
            ReadError::Malformed(format!(
                "--map names the column `{header}`, but the columns are {names}"
            ))
        })
}

/// Two columns for one of these are more likely a mistake than a list.
fn refuse_repeats(header: &Header, all: &[Candidate]) -> Result<(), ReadError> {
    for field in [ID, DATASET, LABEL] {
        let is_named = |one: &Candidate| {
            one.column.field == field
                && columns::known(one.column.header.trim()).is_some_and(|own| own == field)
        };
        let mut named = all.iter().enumerate().filter(|(_, one)| is_named(one));
        if let Some(((first, _), (second, one))) = named.next().zip(named.next()) {
            return Err(ReadError::Malformed(format!(
                "row {}: the column `{field}` is repeated, in {} and {}: rename or remove one, or give {}",
                header.row,
                columns::letter(first),
                columns::letter(second),
                option(&one.column.name, EXTRAS)
            )));
        }
    }
    Ok(())
}
