//! Lists to which several columns add: keywords, languages, identifiers and attributions.

use serde_json::Value;

use super::{
    Cells, Group, Joined, Member, Row,
    elements::{Element, elements, join_own, paired, says_something, split_own, to_cell, values},
    text,
};
use crate::formats::standards::spreadsheet::{
    list_cell::split,
    table::{
        column::Column,
        fields::{ATTRIBUTIONS, EVENT},
    },
    words::letters,
};

const AGENT: usize = 1;
const ORCID_SITE: &str = "https://orcid.org/";

/// A column of values, with the columns that say more of each, such as their roles.
pub struct List {
    /// For each field of the group, a position among its members.
    members: Vec<Option<usize>>,
    /// The role or type that the header gives.
    detail: Option<String>,
    /// The position in a row of the types of events, which give the roles of their actors.
    events: Option<usize>,
}

/// `Artist Role` belongs to the column whose header begins like its own, else to the nearest before it.
pub fn of(group: &Group, all: &[Column]) -> Vec<List> {
    let mut mains = Vec::from_iter(
        group
            .members
            .iter()
            .enumerate()
            .filter(|(_, one)| group.fields.first() == Some(&one.column.field)),
    );
    mains.sort_by_key(|(_, member)| member.index);
    let list = |&(position, member): &(usize, &Member)| {
        let mut members = vec![Some(position)];
        members.resize(group.fields.len(), None);
        let mut detail = member.column.detail.clone();
        let events = detail.take_if(|detail| detail == "event");
        let events = events.and_then(|_| all.iter().position(|column| column.field == EVENT));
        List { members, detail, events }
    };
    let mut lists = Vec::from_iter(mains.iter().map(list));
    let mut companions = Vec::from_iter(group.members.iter().enumerate());
    companions.sort_by_key(|(_, member)| member.is_standard && member.column.is_absent);
    for (position, companion) in companions {
        let Some(slot) = group.fields.iter().position(|field| companion.is(field)) else {
            continue;
        };
        let name = letters(&companion.column.name);
        let closeness = |main: &Member| {
            let other = letters(&main.column.name);
            let shared = name.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
            (
                main.is_standard && companion.is_standard,
                !(main.is_standard && main.column.is_absent),
                if shared >= 4 { shared } else { 0 },
                main.index < companion.index,
                std::cmp::Reverse(main.index.abs_diff(companion.index)),
            )
        };
        let closest = mains.iter().zip(&mut lists).max_by_key(|((_, main), _)| closeness(main));
        if let Some(place) = closest.and_then(|(_, list)| list.members.get_mut(slot)) {
            place.get_or_insert(position);
        }
    }
    lists
}

/// The ORCID at the end of a text, as a link, and the name before it.
fn split_orcid(text: &str) -> Option<(&str, String)> {
    const LENGTH: usize = "0000-0000-0000-0000".len();
    let bare = text.trim_end_matches([')', ']', '>', '/']);
    let (start, id) = bare.split_at_checked(bare.len().checked_sub(LENGTH)?)?;
    let fits = |(position, byte): (usize, u8)| match position {
        4 | 9 | 14 => byte == b'-',
        _ => byte.is_ascii_digit() || (position == 18 && byte.eq_ignore_ascii_case(&b'x')),
    };
    if !id.bytes().enumerate().all(fits) {
        return None;
    }
    let starts = ["orcid.org/", "www.", "https://", "http://", ":", "ORCID", "orcid"];
    let name = starts.into_iter().fold(start, |name, end| name.trim_end().trim_end_matches(end));
    Some((
        name.trim_end_matches([' ', '(', '[', '<', ',']),
        format!("{ORCID_SITE}{}", id.to_uppercase()),
    ))
}

pub fn has_orcid(cell: &str) -> bool {
    cell.split(['|', ';']).any(|part| split_orcid(part.trim()).is_some())
}

fn is_orcid(agent: &Value) -> bool {
    agent.as_str().is_some_and(|agent| agent.starts_with(ORCID_SITE))
}

fn is_of_names(group: &Group) -> bool {
    group.fields.len() == ATTRIBUTIONS.len()
}

impl List {
    fn member<'g>(&self, group: &'g Group, slot: usize) -> Option<&'g Member> {
        group.members.get((*self.members.get(slot)?)?)
    }

    fn is_standard(&self, group: &Group) -> bool {
        self.member(group, 0).is_some_and(|member| member.is_standard)
    }

    fn read(&self, group: &Group, cells: &[String]) -> Vec<Element> {
        let parts = |member: &Member| match member.cell(cells) {
            "" => Vec::new(),
            cell if member.is_standard => split(cell),
            cell if member.column.is_id => vec![cell.into()],
            cell => split_own(cell, !member.is("identifiers")),
        };
        let mains = self.member(group, 0).map(parts).unwrap_or_default();
        let (length, last) = (mains.len(), self.members.len().saturating_sub(1));
        let mut lists = vec![mains];
        for slot in 1..=last {
            let member = self.member(group, slot);
            let mut list = member.map(parts).unwrap_or_default();
            if let Some(events) = self.events.filter(|_| slot == last).and_then(|at| cells.get(at))
            {
                list = split_own(&events.replace("Creation", "Creator"), false);
                list.resize(length, Value::Null);
            }
            // If the lists differ in length, nothing tells whom an id belongs to.
            if list.len() != length && member.is_none_or(|member| !member.is_standard) {
                let for_all = list.pop().filter(|_| slot == last && list.is_empty());
                list = vec![for_all.unwrap_or_default(); length];
            }
            if let Some(detail) = self.detail.as_deref().filter(|_| slot == last) {
                list.iter_mut().filter(|one| one.is_null()).for_each(|one| *one = detail.into());
            }
            lists.push(list);
        }
        let mut all = paired(lists.into_iter());
        all.retain(|element| self.is_standard(group) || !element[0].is_null());
        if is_of_names(group) {
            all.iter_mut().for_each(take_orcid);
        }
        all
    }

    /// Whether its columns can say all of an element.
    fn accepts(&self, group: &Group, element: &Element) -> bool {
        let last = self.members.len().saturating_sub(1);
        let fits = |(slot, value): (usize, &Value)| match self.member(group, slot) {
            Some(_) => slot != 0 || !value.is_null(),
            None if slot == last && self.events.is_some() => value == "Creator",
            None if slot == last => value.as_str() == self.detail.as_deref(),
            None => value.is_null(),
        };
        element.iter().enumerate().all(fits)
    }

    fn write(&self, group: &Group, all: &[Element], cells: &mut Cells) {
        let mut all = all.to_vec();
        if is_of_names(group) && self.member(group, AGENT).is_none() {
            for [name, agent, ..] in all.iter_mut().filter(|element| is_orcid(&element[AGENT])) {
                let id = agent.as_str().unwrap_or_default().trim_start_matches(ORCID_SITE);
                *name = format!("{} ({id})", name.as_str().unwrap_or_default()).into();
            }
        }
        for slot in 0..self.members.len() {
            let Some(member) = self.member(group, slot) else { continue };
            let cell = match member.is_standard {
                true => to_cell(&all, slot),
                false => join_own(&values(&all, slot), member.cell(&cells.texts)),
            };
            cells.set(member, cell);
        }
    }
}

/// Reads `Ada Keller (0000-…)`, and DSpace's `Keller, Ada::authority::600`.
fn take_orcid([name, agent, ..]: &mut Element) {
    if let Some((_, link)) = agent.as_str().and_then(split_orcid) {
        *agent = link.into();
    }
    let whole = name.as_str().unwrap_or_default();
    let mut parts = whole.split("::");
    let first = parts.next().unwrap_or(whole);
    let (bare, link) = match split_orcid(first).filter(|(bare, _)| !bare.is_empty()) {
        Some((bare, link)) => (bare, Some(link)),
        None => (first, parts.next().and_then(split_orcid).map(|(_, link)| link)),
    };
    if let Some(link) = link.filter(|_| agent.is_null()) {
        *agent = link.into();
    }
    if bare != whole && !bare.is_empty() {
        *name = bare.to_owned().into();
    }
}

/// Whether a source's element became this one of a record. An import has replaced its ORCID with
/// the id of that person, or has dropped an id that it did not know.
fn became(group: &Group, source: &Element, present: &Element) -> bool {
    let is_linked = is_of_names(group)
        && !source[0].is_null()
        && (is_orcid(&source[AGENT]) || present[AGENT].is_null());
    let mut pairs = source.iter().zip(present).enumerate();
    pairs.all(|(slot, (one, other))| one == other || (slot == AGENT && is_linked))
}

/// What an earlier column has given is not repeated.
fn read_all(group: &Group, cells: &[String]) -> Vec<Element> {
    let mut all = Vec::new();
    for list in &group.lists {
        let mut own = list.read(group, cells);
        own.retain(|element| !all.contains(element));
        all.append(&mut own);
    }
    all
}

pub fn join(group: &Group, cells: &[String]) -> Joined {
    let (all, mut joined) = (read_all(group, cells), Joined::default());
    for (slot, field) in group.fields.iter().enumerate() {
        joined.set(field, to_cell(&all, slot));
    }
    for (position, member) in group.members.iter().enumerate() {
        let is_read = |list: &List| {
            list.members.contains(&Some(position))
                && (member.is_standard
                    || list.member(group, 0).is_some_and(|main| says_something(main.cell(cells))))
        };
        if !member.cell(cells).is_empty() && !group.lists.iter().any(is_read) {
            joined.unused.push(member.index);
        }
    }
    joined
}

/// An element stays in the column that had it. A new one goes into the first that can hold it.
pub fn spread(group: &Group, row: &Row, cells: &mut Cells) {
    let wanted = elements(group.fields.iter().map(|field| text(row, field)));
    let given = read_all(group, &cells.texts);
    let mut pairs = given.iter().zip(&wanted);
    if given.len() == wanted.len() && pairs.all(|(one, other)| became(group, one, other)) {
        return;
    }
    let old = Vec::from_iter(group.lists.iter().map(|list| list.read(group, &cells.texts)));
    let source_of = |old: &[Element], present: &Element| {
        old.iter().find(|source| became(group, source, present)).cloned()
    };
    let mut new = Vec::from_iter(
        wanted.iter().filter(|one| old.iter().all(|old| source_of(old, one).is_none())),
    );
    let mut lists = Vec::from_iter(group.lists.iter().zip(&old));
    // The standard list can hold anything, and so comes last.
    lists.sort_by_key(|(list, _)| list.is_standard(group));
    for (list, old) in lists {
        let is_standard = list.is_standard(group);
        let is_id = list.member(group, 0).is_some_and(|member| member.column.is_id);
        let has_id = is_id && wanted.iter().any(|one| source_of(old, one).is_some());
        let (mut own, mut taken) = (Vec::new(), Vec::new());
        for element in &wanted {
            let has_room = !is_id || (!has_id && own.is_empty());
            if let Some(source) = source_of(old, element) {
                own.push(source);
                taken.push(element);
            } else if new.contains(&element)
                && has_room
                && (is_standard || list.accepts(group, element))
            {
                own.push(element.clone());
                taken.push(element);
            }
        }
        new.retain(|element| !taken.contains(element));
        if own != *old {
            list.write(group, &own, cells);
            if !is_standard && list.read(group, &cells.texts) != own {
                list.write(group, &[], cells);
                new.extend(taken);
            }
        }
    }
}
