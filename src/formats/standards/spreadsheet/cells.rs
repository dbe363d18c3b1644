//! The cells of one row, which are read or written as a [`Mapping`] does with properties.
//!
//! Reading changes a field only if the row has a column for it, so it can update a record.

use fonds_entity::{
    text::clean,
    values::{LangString, List, Translation},
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Map, Value};

use super::{
    Spreadsheet,
    columns::{self, KEPT},
    coordinates::Axis,
    list_cell::{joined, split},
    rights,
    words::letters,
};
use crate::formats::{
    json::{as_list, text_of},
    mapping::{
        Codec, Mapping, Node,
        codecs::{LANG_STRING, TEXT, as_stored},
    },
};

pub struct Cells<'a> {
    format: Spreadsheet,
    pub is_reading: bool,
    /// The cells that have not been read yet, by their columns.
    given: Vec<(String, Node<'a>)>,
    pub written: Map<String, Value>,
}

pub fn is_empty(cell: &Value) -> bool {
    cell.is_null() || cell.as_str().is_some_and(|text| text.trim().is_empty())
}

impl<'a> Cells<'a> {
    pub fn of(format: Spreadsheet, m: &mut Mapping<'a>) -> Self {
        let (mut given, mut is_as_written) = (Vec::new(), true);
        for (key, node) in m.all() {
            if key == KEPT && format == Spreadsheet::Csv {
                continue;
            }
            let known = columns::known(key);
            let is_known = known.is_some();
            let mut column = known.unwrap_or(key.into()).into_owned();
            if column == rights::ACCESS && letters(key) == "rights" {
                let other = node.value.as_str().and_then(rights::column_unless_access);
                column =
                    other.filter(|other| m.peek(other).is_none()).map_or(column, str::to_owned);
            }
            is_as_written &= column == key && !(is_known && has_objects(node.value));
            let group =
                ["license", "file"].into_iter().find(|own| own.eq_ignore_ascii_case(&column));
            match (group, &node.elements()[..]) {
                (Some(group), [only]) if let Value::Object(parts) = only.value => {
                    is_as_written = false;
                    let column = |part| columns::proper(&format!("{group}.{part}")).into_owned();
                    given.extend(
                        parts.iter().map(|(part, value)| (column(part), only.child(part, value))),
                    );
                }
                _ => given.push((column, node)),
            }
        }
        let has = |wanted| given.iter().any(|(column, _)| column == wanted);
        // Such a row is written under other keys, so no part of its spelling can lapse alone.
        if !is_as_written || (has("license.label") && !has("license")) {
            m.tie_all();
        }
        Self { format, is_reading: m.is_reading(), given, written: Map::new() }
    }

    pub fn peek(&self, column: &str) -> Option<&Node<'a>> {
        self.given.iter().find(|(own, _)| own == column).map(|(_, node)| node)
    }

    pub fn take(&mut self, column: &str) -> Option<Node<'a>> {
        let index = self.given.iter().position(|(own, _)| own == column)?;
        Some(self.given.remove(index).1)
    }

    /// As this format has a value in a cell: CSV has only text.
    fn cell(&self, value: Value) -> Value {
        let is_as_it_is = self.format == Spreadsheet::Jsonl || value.is_string() || value.is_null();
        if is_as_it_is { value } else { value.to_string().into() }
    }

    pub fn put(&mut self, column: &str, value: impl FnOnce() -> Value) {
        if !self.is_reading {
            let cell = self.cell(value());
            self.written.extend((!cell.is_null()).then(|| (column.to_owned(), cell)));
        }
    }

    /// Whether a cell is what an export of this value comes back as.
    fn shows(&self, cell: &Value, value: Value) -> bool {
        match (cell, self.cell(value)) {
            (Value::String(cell), Value::String(text)) if self.format == Spreadsheet::Csv => {
                clean(cell) == clean(&text.replace("\r\n", "\n").replace('\r', "\n"))
            }
            (cell, value) => *cell == value || (is_empty(cell) && is_empty(&value)),
        }
    }

    /// A cell that cannot be read leaves the field as it is.
    pub fn one<T>(&mut self, column: &str, field: &mut Option<T>, codec: Codec<T>) {
        let present = field.as_ref().map_or(Value::Null, codec.write);
        match self.take(column).filter(|node| !self.shows(node.value, present.clone())) {
            Some(node) if as_list(node.value).iter().all(is_empty) => *field = None,
            Some(node) => *field = node.single(codec).or(field.take()),
            None => self.put(column, || present),
        }
    }

    /// Returns whether the list has changed. An empty place in it is `null`.
    pub fn list(&mut self, column: &str, field: &mut Vec<Value>) -> bool {
        while field.pop_if(|last| last.is_null()).is_some() {}
        let present = self.joined(field);
        match self.take(column).filter(|node| !self.shows(node.value, present.clone())) {
            Some(node) => {
                let new = elements(&node);
                std::mem::replace(field, new) != *field
            }
            None => {
                self.put(column, || present);
                false
            }
        }
    }

    fn joined(&self, elements: &[Value]) -> Value {
        match self.format {
            Spreadsheet::Jsonl if !elements.is_empty() => elements.into(),
            _ => joined(elements),
        }
    }

    /// A list of coordinates. One that cannot be read stays as it is.
    pub fn numbers(
        &mut self,
        column: &str,
        old: impl Iterator<Item = Option<f64>>,
        axis: Axis,
    ) -> Vec<Option<f64>> {
        let old = Vec::from_iter(old);
        let cell = |number: &Option<f64>| match self.format {
            Spreadsheet::Csv => Value::from(number.map(|number| number.to_string())),
            Spreadsheet::Jsonl => Value::from(*number),
        };
        let mut values = Vec::from_iter(old.iter().map(cell));
        let node = self.peek(column).and_then(|node| node.elements().into_iter().next());
        if !self.list(column, &mut values) {
            return old;
        }
        let read = |(index, value): (usize, &Value)| {
            axis.read(&text_of(value)?).or_else(|| {
                node.as_ref()?.unreadable(axis.expected).or(old.get(index).copied().flatten())
            })
        };
        values.iter().enumerate().map(read).collect()
    }

    /// JSON Lines may have an object, as GraphQL has it, in place of a field's columns.
    pub fn object<T: Serialize + DeserializeOwned>(&mut self, column: &str, field: &mut Option<T>) {
        if let Some(node) = self.peek(column).filter(|node| has_objects(node.value)) {
            *field = node.single(as_stored()).or(field.take());
            self.take(column);
        }
    }

    pub fn objects<T: Serialize + DeserializeOwned>(&mut self, column: &str, field: &mut List<T>) {
        if let Some(node) = self.peek(column).filter(|node| has_objects(node.value)) {
            *field = node.elements().iter().filter_map(as_stored::<T>().read).collect();
            self.take(column);
        }
    }

    /// A cell that an earlier release has kept in `extras` stays there while it is unchanged.
    pub fn leave_to_extras(&mut self, extras: Option<&Value>) {
        for (name, value) in extras.and_then(Value::as_object).into_iter().flatten() {
            let is_it = |(column, node): &(String, Node<'_>)| {
                columns::is_recent(column)
                    && node.value == value
                    && columns::proper(name) == *column
            };
            if let Some(index) = self.given.iter().position(is_it)
                && self.peek(&columns::as_extra(name)).is_none()
            {
                self.given[index].0 = columns::as_extra(name);
            }
        }
    }

    /// A column for each language. In lists, the texts at one place translate each other.
    pub fn translated(&mut self, field: &'static str, texts: &mut Vec<LangString>, is_list: bool) {
        if let Some(node) = self.peek(field).filter(|node| has_objects(node.value)) {
            *texts = node.elements().iter().filter_map(LANG_STRING.read).collect();
            self.take(field);
        }
        let mut by_language = by_language(texts);
        let earlier = by_language.clone();
        for (column, _) in &self.given {
            let tag = column.strip_prefix(field).filter(|_| columns::known(column).is_some());
            let tag = tag.map(|tag| tag.strip_prefix('@').unwrap_or(LangString::UNKNOWN_LANGUAGE));
            if let Some(tag) = tag.filter(|tag| by_language.iter().all(|(own, _)| own != tag)) {
                by_language.push((tag.to_owned(), Vec::new()));
            }
        }
        let mut unspoken = Vec::new();
        for (tag, values) in &mut by_language {
            let column = columns::in_language(field, tag);
            if self.peek(&column).is_none() {
                unspoken.push(tag.clone());
            }
            if is_list {
                self.list(&column, values);
            } else {
                let mut text = values.first().and_then(text_of);
                self.one(&column, &mut text, TEXT);
                *values = text.into_iter().map(Value::from).collect();
            }
        }
        // A text without a language is one that the record has, or else it outdates the others.
        let bare = by_language.iter().position(|one| {
            one.0 == LangString::UNKNOWN_LANGUAGE && !one.1.is_empty() && !earlier.contains(one)
        });
        if let Some(bare) = bare {
            let is_known = |(tag, values): &(String, Vec<Value>)| {
                unspoken.contains(tag) && *values == by_language[bare].1
            };
            match earlier.iter().any(is_known) {
                true => drop(by_language.remove(bare)),
                false => by_language.retain(|(tag, _)| !unspoken.contains(tag)),
            }
        }
        let length = by_language.iter().map(|(_, values)| values.len()).max().unwrap_or(0);
        let mut places = vec![Vec::new(); length];
        for (tag, values) in &by_language {
            for (place, value) in places.iter_mut().zip(values) {
                place.extend(text_of(value).map(|value| Translation { lang: tag.clone(), value }));
            }
        }
        *texts = places.into_iter().filter_map(LangString::new).collect();
    }

    /// The first releases had no column `places`, and wrote such an extra without a mark. A line
    /// still does while the field is empty, since stored spellings depend on how it is written.
    fn is_as_first_written(&self, extra: &str) -> bool {
        let column = || columns::known(extra).filter(|column| columns::is_recent(column));
        self.format == Spreadsheet::Jsonl
            && extra.trim() == extra
            && column().is_some_and(|column| {
                let field = column.split('.').next().unwrap_or(&column);
                self.written.keys().all(|key| !columns::proper(key).starts_with(field))
            })
    }

    /// All other columns, so it comes last.
    pub fn extras(&mut self, field: &mut Option<Value>) {
        let mut extras = if let Some(Value::Object(all)) = field.take() { all } else { Map::new() };
        if !self.is_reading {
            for (name, value) in extras {
                let cell = self.cell(value);
                let key =
                    if self.is_as_first_written(&name) { name } else { columns::of_extra(&name) };
                self.written.insert(key, cell);
            }
            return;
        }
        for (column, node) in std::mem::take(&mut self.given) {
            let name = columns::marked_extra(&column).unwrap_or(&column);
            let value = match node.value {
                cell if extras.get(name).is_some_and(|old| self.shows(cell, old.clone())) => {
                    continue;
                }
                Value::String(text) if self.format == Spreadsheet::Csv => {
                    let Some(value) = typed_like(extras.get(name), text) else {
                        node.unreadable::<()>("JSON, as the record has here");
                        continue;
                    };
                    value
                }
                other => other.clone(),
            };
            if value.is_null() {
                extras.shift_remove(name);
                continue;
            } else if name == column {
                node.unknown(name, value.clone());
            }
            extras.insert(name.to_owned(), value);
        }
        *field = Some(extras.into());
    }
}

/// A cell keeps the type of the value that it replaces. None for a list or object that is broken.
fn typed_like(old: Option<&Value>, cell: &str) -> Option<Value> {
    let typed = match old {
        Some(Value::Array(_) | Value::Object(_)) => return cell.parse().ok(),
        Some(Value::Bool(_)) => cell.trim().to_lowercase().parse::<bool>().ok().map(Value::from),
        Some(Value::Number(_)) => cell.parse().ok().filter(Value::is_number),
        _ => None,
    };
    typed.or_else(|| Some(clean(cell).into()))
}

/// Whether a cell holds objects, which JSON Lines may have in place of several columns.
pub fn has_objects(cell: &Value) -> bool {
    as_list(cell).iter().any(Value::is_object)
}

fn by_language(texts: &[LangString]) -> Vec<(String, Vec<Value>)> {
    let mut all: Vec<(String, Vec<Value>)> = Vec::new();
    for (index, text) in texts.iter().enumerate() {
        for Translation { lang, value } in text.all() {
            if all.iter().all(|(tag, _)| tag != lang) {
                all.push((lang.clone(), Vec::new()));
            }
            for (_, values) in all.iter_mut().filter(|(tag, _)| tag == lang) {
                values.resize(index, Value::Null);
                values.push(value.as_str().into());
            }
        }
    }
    all
}

fn elements(node: &Node<'_>) -> Vec<Value> {
    let element = |one: &Node<'_>| match one.value {
        Value::Array(_) => one.value.clone(),
        _ => one.text().into(),
    };
    match node.value {
        Value::String(text) => split(text),
        _ => node.elements().iter().map(element).collect(),
    }
}
