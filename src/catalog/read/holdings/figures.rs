//! Works out the figures of a collection. What it says itself comes before what its parts say.

use std::collections::HashSet;

use fonds_entity::{
    metadata::ObjectGroup,
    text::fold,
    values::{Country, discipline_key},
};

use super::{
    nesting::{Nesting, Tree},
    tally::Tally,
};
use crate::catalog::model::Key;

/// No tally has more than `objects`.
#[derive(Default)]
pub struct Figures {
    pub objects: Option<u64>,
    pub disciplines: Tally,
    pub countries: Tally,
    pub continents: Tally,
    pub systems: Tally,
    pub mids_levels: Tally,
}

impl Figures {
    /// The sum for some collections of a tree. The limit on nesting bounds the recursion.
    pub fn of_all(
        nesting: &Nesting,
        tree: &Tree,
        keys: &[Key],
        warnings: &mut Vec<String>,
    ) -> Self {
        let mut sum = Self::default();
        for (entity, group) in keys.iter().filter_map(|key| nesting.collection(*key)) {
            let parts = tree.get(&entity.key).map_or(&[][..], Vec::as_slice);
            let parts = Self::of_all(nesting, tree, parts, warnings);
            let mut notes = unused_counts(group);
            sum.add(Self::of(group, nesting.country(entity.key), parts, &mut notes));
            warnings.extend(notes.iter().map(|note| format!("{:.200}: {note}", entity.name())));
        }
        sum
    }

    fn add(&mut self, other: Self) {
        self.objects = self.objects.into_iter().chain(other.objects).reduce(u64::saturating_add);
        self.disciplines.add(other.disciplines);
        self.countries.add(other.countries);
        self.continents.add(other.continents);
        self.systems.add(other.systems);
        self.mids_levels.add(other.mids_levels);
    }

    fn of(
        group: &ObjectGroup,
        country: Option<&str>,
        parts: Self,
        notes: &mut Vec<String>,
    ) -> Self {
        let names = group.discipline_names();
        let mut counted = Tally::from_counts(group.discipline_counts(), discipline_key);
        if !counted.is_empty() {
            // Its parts may count a discipline that it only names.
            let named: HashSet<_> = names.iter().map(|name| discipline_key(name)).collect();
            counted.fill_from(parts.disciplines.clone(), |key| named.contains(key));
        }
        let levels = group.measurements.iter().filter_map(|one| one.mids_level().zip(one.count()));
        let levels = Tally::from_counts(levels, fold);
        let sum_of = |tally: &Tally| (!tally.is_empty()).then(|| tally.sum());
        let objects = group.object_count().or(sum_of(&counted).max(parts.objects));
        let Some(total) = objects.or(sum_of(&levels)) else { return Self::default() };

        let disciplines = match names.len() {
            _ if !counted.is_empty() => counted,
            0 => parts.disciplines,
            2.. if !parts.disciplines.is_empty() => parts.disciplines,
            _ => all_under(names, total, discipline_key),
        };
        let systems = all_under(group.management_systems.to_vec(), total, fold);
        let systems = if systems.is_empty() { parts.systems } else { systems };
        let mids_levels = match levels.is_empty() {
            true => parts.mids_levels,
            false => exclusive_levels(levels, total, notes),
        };
        let (countries, continents) = match country {
            Some(text) => in_country(text, total, notes),
            None => (parts.countries, parts.continents),
        };
        let mut within_total = |tally: Tally, by: &str| {
            let sum = tally.sum();
            if sum <= total {
                return tally;
            }
            notes.push(format!(
                "its counts by {by} add up to {sum}, which is more than its {total} objects, so these are shown as unknown"
            ));
            Tally::default()
        };
        Self {
            objects: Some(total),
            disciplines: within_total(disciplines, "discipline"),
            countries: within_total(countries, "country"),
            continents: within_total(continents, "continent"),
            systems: within_total(systems, "management system"),
            mids_levels: within_total(mids_levels, "MIDS level"),
        }
    }
}

/// Several values share one count, which cannot be divided among them.
fn all_under(mut names: Vec<String>, total: u64, key: fn(&str) -> String) -> Tally {
    names.sort_by_cached_key(|name| key(name));
    names.dedup_by_key(|name| key(name));
    Tally::from_counts((!names.is_empty()).then(|| (names.join(", "), total)).into_iter(), key)
}

/// A specimen at one MIDS level meets the lower ones too, and some sources count it at each.
fn exclusive_levels(levels: Tally, total: u64, notes: &mut Vec<String>) -> Tally {
    let fits = |tally: &Tally| tally.sum() <= total;
    match levels.clone().without_overlap().filter(|apart| !fits(&levels) && fits(apart)) {
        Some(apart) => {
            notes.push("its counts by MIDS level add up to more than its objects, so each is taken to include the higher levels".to_owned());
            apart
        }
        None => levels,
    }
}

/// The tallies by country and by continent.
fn in_country(text: &str, total: u64, notes: &mut Vec<String>) -> (Tally, Tally) {
    let Country { name, code, continent } = Country::named(text);
    if code.is_none() {
        notes.push(format!(
            "its country `{text:.80}` fits no single country of ISO 3166, so its continent is unknown"
        ));
    }
    let continents = continent.map(|name| Tally::of(name, None, total));
    (Tally::of(name, code, total), continents.unwrap_or_default())
}

/// A note on each count that a reader would expect to see in the sums.
fn unused_counts(group: &ObjectGroup) -> Vec<String> {
    let unreadable = group
        .unreadable_counts()
        .map(|(_, value)| format!("the count `{value:.80}` is no whole number, and is left out"));
    let has_disciplines = group.discipline_counts().next().is_some();
    let without_level = group
        .classifications
        .iter()
        .filter(|class| !has_disciplines && class.level.is_none() && class.object_count().is_some())
        .filter_map(|class| class.name.as_ref())
        .map(|name| {
            format!("the class `{name:.80}` has no level, and is not counted as a discipline")
        });
    unreadable.chain(without_level).collect()
}
