//! The elements of lists that are paired by position, such as names and their roles.

use fonds_entity::text::clean;
use serde_json::Value;

use crate::formats::standards::spreadsheet::list_cell::{joined, split};

/// One value for each field of a group, or `null`.
pub type Element = [Value; 4];

/// From the standard cells of a group's fields.
pub fn elements<'c>(cells: impl Iterator<Item = &'c str>) -> Vec<Element> {
    paired(cells.map(|cell| if cell.trim().is_empty() { Vec::new() } else { split(cell) }))
}

pub fn paired(lists: impl Iterator<Item = Vec<Value>>) -> Vec<Element> {
    let mut all: Vec<Element> = Vec::new();
    for (slot, list) in lists.enumerate() {
        all.resize(all.len().max(list.len()), Element::default());
        for (element, value) in all.iter_mut().zip(list) {
            if let Some(own) = element.get_mut(slot) {
                *own = value;
            }
        }
    }
    all.retain(|element| element.iter().any(|value| !value.is_null()));
    all
}

pub fn values(elements: &[Element], slot: usize) -> Vec<Value> {
    elements.iter().map(|element| element.get(slot).cloned().unwrap_or_default()).collect()
}

/// The standard cell for one field of the elements.
pub fn to_cell(elements: &[Element], slot: usize) -> String {
    let mut values = values(elements, slot);
    while values.pop_if(|last| last.is_null()).is_some() {}
    match joined(&values) {
        Value::Null => String::new(),
        Value::String(text) => text,
        json => json.to_string(),
    }
}

/// False for a ditto mark, a dash or a question mark.
pub fn says_something(text: &str) -> bool {
    text.contains(char::is_alphanumeric)
}

/// Splits a cell of another program. A semicolon in brackets separates nothing.
pub fn split_own(cell: &str, at_semicolons: bool) -> Vec<Value> {
    let part =
        |part: &str| Value::from(clean(part).filter(|part| part != "NULL" && says_something(part)));
    if cell.is_empty() {
        Vec::new()
    } else if cell.contains("||") && !cell.replace("||", "").contains('|') && !cell.starts_with('|')
    {
        cell.split("||").map(part).collect()
    } else if cell.contains('|') || !at_semicolons {
        cell.split('|').map(part).collect()
    } else {
        let mut depth = 0_usize;
        let separates = |letter: char| {
            match letter {
                '(' | '[' => depth += 1,
                ')' | ']' => depth = depth.saturating_sub(1),
                _ => {}
            }
            letter == ';' && depth == 0
        };
        cell.split(separates).map(part).collect()
    }
}

/// Joins values with the separator that the cell had before.
pub fn join_own(values: &[Value], old: &str) -> String {
    let separator = ["||", " | ", "|", "; ", ";"].into_iter().find(|one| old.contains(one));
    let texts = Vec::from_iter(values.iter().map(|value| value.as_str().unwrap_or_default()));
    match texts.iter().all(|text| text.is_empty()) {
        true => String::new(),
        false => texts.join(separator.unwrap_or("|")),
    }
}
