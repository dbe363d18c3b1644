//! Places from their names, from the parts of one name, and from coordinates.

use serde_json::Value;

use super::{
    Cells, Group, Joined, Member, Row,
    elements::{Element, elements, join_own, paired, says_something, split_own, to_cell, values},
    text,
    texts::spread_parts,
};
use crate::formats::standards::spreadsheet::{
    columns::PLACES,
    coordinates::{LATITUDE, halves},
    table::fields::{PLACE_PART, POINT},
    words::{self, is_link, letters, spaced},
};

const NAME: &str = PLACES[0];
const SEPARATOR: &str = ", ";

fn has_own_names(group: &Group) -> bool {
    group.own(NAME).chain(group.own(PLACE_PART)).next().is_some()
}

fn is_name(text: &str) -> bool {
    says_something(text) && !words::is_phrase("unknown place", &spaced(text))
}

/// The parts of a name are added to the only name, or else are one more.
fn names(group: &Group, cells: &[String]) -> Vec<Value> {
    let mut names =
        Vec::from_iter(group.own(NAME).flat_map(|one| split_own(one.cell(cells), true)));
    names.retain(|name| name.as_str().is_some_and(is_name));
    let mut parts = Vec::from_iter(group.own(PLACE_PART).map(|member| member.cell(cells)));
    parts.retain(|part| is_name(part) && *part != "NULL");
    if parts.is_empty() {
        return names;
    }
    if parts.iter().any(|part| part.contains('|')) {
        return [names, parallel_names(&parts)].concat();
    }
    let only = if names.len() == 1 { names.pop() } else { None };
    parts.splice(..0, only.as_ref().and_then(Value::as_str));
    parts.dedup();
    names.push(parts.join(SEPARATOR).into());
    names
}

/// `Paris|Rome` and `France|Italy` are two places. Lists of different lengths cannot be paired.
fn parallel_names(parts: &[&str]) -> Vec<Value> {
    let lists =
        Vec::from_iter(parts.iter().map(|part| Vec::from_iter(part.split('|').map(str::trim))));
    let length = lists.first().map_or(0, Vec::len);
    let name = |index: usize| {
        let own = lists.iter().filter_map(|list| list.get(index).copied());
        Vec::from_iter(own.filter(|part| is_name(part))).join(SEPARATOR)
    };
    let mut names = match lists.iter().all(|list| list.len() == length) {
        true => Vec::from_iter((0..length).map(name)),
        false => lists.concat().into_iter().map(str::to_owned).collect(),
    };
    names.retain(|name| is_name(name));
    names.dedup();
    names.into_iter().map(Value::from).collect()
}

/// Coordinates and URIs, without names. Adds the positions of the cells that give them to `used`.
fn details(group: &Group, cells: &[String], used: &mut Vec<usize>) -> Vec<Element> {
    let first = |field: &'static str| {
        let is_given =
            |cell: &str| cell == "0" || (says_something(cell) && !words::is("no", &letters(cell)));
        group.own(field).map(|one| (one.index, one.cell(cells))).find(|one| is_given(one.1))
    };
    let mut lists = [const { Vec::new() }; 4];
    let pair = first(PLACES[1]).zip(first(PLACES[2])).or_else(|| {
        let (index, cell) = first(POINT)?;
        halves(cell).map(|(north, east)| ((index, north), (index, east)))
    });
    // Programs write 0, 0 for a place that they do not know.
    let is_zero = |cell: &str| LATITUDE.read(cell) == Some(0.0);
    if let Some((north, east)) = pair.filter(|(north, east)| !(is_zero(north.1) && is_zero(east.1)))
    {
        (lists[1], lists[2]) = (split_own(north.1, true), split_own(east.1, true));
        used.extend([north.0, east.0]);
    }
    if let Some((index, cell)) = first(PLACES[3]) {
        let uris = split_own(cell, true);
        if uris.iter().filter_map(Value::as_str).all(is_link) {
            lists[3] = uris;
            used.push(index);
        }
    }
    paired(lists.into_iter())
}

fn read(group: &Group, cells: &[String], used: &mut Vec<usize>) -> Vec<Element> {
    let cell = |field| group.standard(field).map_or("", |member| member.cell(cells));
    let mut standard = elements(PLACES.into_iter().map(cell));
    let mut own = paired([names(group, cells)].into_iter());
    let mut details = details(group, cells, used);
    let named = if has_own_names(group) { &mut own } else { &mut standard };
    // One point beside several names could be that of any of them, and so is a place of its own.
    let is_bare = |place: &Element| place.iter().skip(1).all(Value::is_null);
    if named.len() == details.len() && named.iter().all(is_bare) {
        for (place, mut detail) in named.iter_mut().zip(details.drain(..)) {
            detail[0] = place[0].take();
            *place = detail;
        }
    }
    [own, details, standard].concat()
}

pub fn join(group: &Group, cells: &[String]) -> Joined {
    let (mut joined, mut used) = (Joined::default(), Vec::new());
    let places = read(group, cells, &mut used);
    for (slot, field) in PLACES.into_iter().enumerate() {
        joined.set(field, to_cell(&places, slot));
    }
    let is_unused = |one: &&Member| {
        let is_read = one.is_standard || one.is(NAME) || one.is(PLACE_PART);
        !is_read && !used.contains(&one.index) && !one.cell(cells).is_empty()
    };
    joined.unused = group.members.iter().filter(is_unused).map(|member| member.index).collect();
    joined
}

/// Tries the table's own columns for all places, then for the first, and then for none.
pub fn spread(group: &Group, row: &Row, cells: &mut Cells) {
    let wanted = elements(PLACES.into_iter().map(|field| text(row, field)));
    let old = cells.texts.clone();
    for count in [wanted.len(), wanted.len().min(1), 0] {
        cells.clear(group);
        let (own, rest) = wanted.split_at_checked(count).unwrap_or_default();
        let mut rest = rest.to_vec();
        let filled =
            |slot| Vec::from_iter(values(own, slot).into_iter().filter(|one| !one.is_null()));
        match has_own_names(group) {
            true => write_names(group, &filled(0), &old, cells),
            false => drop(rest.splice(..0, paired([filled(0)].into_iter()))),
        }
        for (slot, field) in PLACES.into_iter().enumerate() {
            if let Some(member) = group.own(field).next().filter(|_| slot > 0) {
                cells.set(member, join_own(&filled(slot), member.cell(&old)));
            }
            if let Some(member) = group.standard(field) {
                cells.set(member, to_cell(&rest, slot));
            }
        }
        if let Some(member) = group.own(POINT).next().filter(|_| group.own(PLACES[1]).count() == 0)
        {
            cells.set(
                member,
                join_own(&[filled(1), filled(2)].concat(), "|").replace('|', SEPARATOR),
            );
        }
        if read(group, &cells.texts, &mut Vec::new()) == wanted {
            return;
        }
    }
}

fn write_names(group: &Group, names: &[Value], old: &[String], cells: &mut Cells) {
    let counts = group.own(NAME).map(|member| (member, split_own(member.cell(old), true).len()));
    let counts = Vec::from_iter(counts);
    if let [Value::String(only)] = names {
        let filled = counts.iter().find(|(_, count)| *count > 0).or(counts.first());
        let members = filled.map(|(member, _)| *member).into_iter().chain(group.own(PLACE_PART));
        return spread_parts(&Vec::from_iter(members), only, SEPARATOR, old, cells);
    }
    // While there are as many names as before, each column keeps its number of them.
    let is_same_count = counts.iter().map(|(_, count)| count).sum::<usize>() == names.len();
    let mut rest = names;
    for (member, count) in counts {
        let count = if is_same_count { count } else { rest.len() };
        let (own, others) = rest.split_at_checked(count).unwrap_or_default();
        cells.set(member, join_own(own, member.cell(old)));
        rest = others;
    }
}
