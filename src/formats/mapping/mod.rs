//! Declares once where a field stands in a JSON object, and then reads or writes it.
//!
//! A mapping function always gets `&mut` values. Reading fills them in; writing takes them from a
//! scratch copy. So a field that needs reshaping is derived, mapped and assigned back.

pub mod codecs;
mod lenient;
pub mod rules;
mod spelling;

use std::cell::RefCell;

pub use lenient::Lenient;
use serde_json::{Map, Value};
pub use spelling::Spelling;

use crate::formats::json::{as_list, child_pointer, pointer_below, text_of};

/// How one type of value is read and written. Writing `null` leaves the value out.
pub struct Codec<T> {
    pub read: fn(&Node<'_>) -> Option<T>,
    pub write: fn(&T) -> Value,
}

/// What could not be read into the model, and other findings about one entity.
#[derive(Debug, Default)]
pub struct Remarks {
    /// The pointer, the value found, and what was expected.
    pub unreadable: Vec<(String, Value, String)>,
    /// Unknown properties: by name at the top of an entity, and by pointer further in.
    pub unknown: Vec<(String, Value)>,
    /// The pointers of references that lead to nothing in the file.
    pub dangling: Vec<String>,
    /// A pointer, and advice on a convention that the value does not follow.
    pub advice: Vec<(String, &'static str)>,
    /// A pointer, and the one whose written value decides whether its spelling still holds.
    ties: Vec<(String, String)>,
    /// The pointers of values that mean something else once a part of them is left out.
    indivisible: Vec<String>,
}

impl Remarks {
    /// An unreadable value that cannot be done without.
    pub fn fatal(&self) -> Option<&(String, Value, String)> {
        self.unreadable.iter().find(|(pointer, ..)| {
            self.indivisible.iter().any(|whole| pointer_below(pointer, whole).is_some())
        })
    }
}

/// A value being read, with its place.
pub struct Node<'a> {
    pub value: &'a Value,
    /// The other values that stand where only one is expected.
    pub surplus: &'a [Value],
    pointer: String,
    placeholders: &'static [&'static str],
    remarks: &'a RefCell<Remarks>,
}

impl<'a> Node<'a> {
    pub fn child(&self, key: &str, value: &'a Value) -> Self {
        Self { value, surplus: &[], pointer: child_pointer(&self.pointer, key), ..*self }
    }

    pub fn unreadable<T>(&self, expected: impl Into<String>) -> Option<T> {
        self.remarks.borrow_mut().unreadable.push((
            self.pointer.clone(),
            self.value.clone(),
            expected.into(),
        ));
        None
    }

    pub fn advise(&self, advice: &'static str) {
        self.remarks.borrow_mut().advice.push((self.pointer.clone(), advice));
    }

    /// Keeps a value under this name in `extras`.
    pub fn unknown(&self, name: &str, value: Value) {
        self.remarks.borrow_mut().unknown.push((name.to_owned(), value));
    }

    /// A list of one counts as its element.
    pub fn single<T>(&self, codec: Codec<T>) -> Option<T> {
        let surplus = as_list(self.value).get(1..)?;
        if !surplus.is_empty() {
            self.unreadable::<T>("a single value");
        }
        (codec.read)(&Self { surplus, ..self.elements().into_iter().next()? })
    }

    pub fn dangling<T>(&self) -> Option<T> {
        self.remarks.borrow_mut().dangling.push(self.pointer.clone());
        None
    }

    pub fn text(&self) -> Option<String> {
        match self.value {
            Value::String(_) | Value::Number(_) => {
                text_of(self.value).filter(|text| !self.placeholders.contains(&text.as_str()))
            }
            Value::Null => None,
            _ => self.unreadable("a string"),
        }
    }

    /// Reads an object. One without any value in it is no value.
    pub fn object<T: Default + PartialEq>(&self, map: fn(&mut Mapping<'_>, &mut T)) -> Option<T> {
        if !self.value.is_object() {
            return self.text().and_then(|_| self.unreadable("an object"));
        }
        let mut value = T::default();
        self.visit(|mapping| map(mapping, &mut value));
        (value != T::default()).then_some(value)
    }

    fn visit(&self, map: impl FnOnce(&mut Mapping<'_>)) {
        let mut mapping = Mapping {
            source: Some(self),
            written: Map::new(),
            claimed: Vec::new(),
            claims_all: false,
        };
        map(&mut mapping);
        for (key, value) in self.value.as_object().into_iter().flatten() {
            if !mapping.claims_all && !mapping.claimed.contains(&key.as_str()) {
                let name = if self.pointer.is_empty() {
                    key.clone()
                } else {
                    child_pointer(&self.pointer, key)
                };
                self.unknown(&name, value.clone());
            }
        }
    }

    /// A single value counts as a list of one.
    pub fn elements(&self) -> Vec<Self> {
        match self.value {
            Value::Array(all) => {
                all.iter().enumerate().map(|(i, value)| self.child(&i.to_string(), value)).collect()
            }
            _ => vec![Self { pointer: self.pointer.clone(), ..*self }],
        }
    }
}

pub struct Mapping<'a> {
    /// None when writing.
    source: Option<&'a Node<'a>>,
    written: Map<String, Value>,
    claimed: Vec<&'a str>,
    claims_all: bool,
}

impl<'a> Mapping<'a> {
    pub fn read(
        json: &Value,
        placeholders: &'static [&'static str],
        map: impl FnOnce(&mut Mapping<'_>),
    ) -> Remarks {
        let remarks = RefCell::default();
        Node { value: json, surplus: &[], pointer: String::new(), placeholders, remarks: &remarks }
            .visit(map);
        remarks.into_inner()
    }

    pub fn write(map: impl FnOnce(&mut Mapping<'_>)) -> Value {
        let mut mapping =
            Mapping { source: None, written: Map::new(), claimed: Vec::new(), claims_all: false };
        map(&mut mapping);
        mapping.written.into()
    }

    pub fn write_object<T: Clone>(value: &T, map: fn(&mut Mapping<'_>, &mut T)) -> Value {
        Mapping::write(|mapping| map(mapping, &mut value.clone()))
    }

    pub fn is_reading(&self) -> bool {
        self.source.is_some()
    }

    /// What the source has under a key. Nothing when writing.
    pub fn peek(&self, key: &str) -> Option<&'a Value> {
        self.source?.value.get(key).filter(|value| !value.is_null())
    }

    /// Takes all properties, for a format whose keys are not known beforehand.
    pub fn all(&mut self) -> Vec<(&'a str, Node<'a>)> {
        self.claims_all = true;
        let Some(source) = self.source else { return Vec::new() };
        let properties = source.value.as_object().into_iter().flatten();
        properties.map(|(key, value)| (key.as_str(), source.child(key, value))).collect()
    }

    fn claim(&mut self, key: &'a str) -> Option<Node<'a>> {
        self.claimed.push(key);
        Some(self.source?.child(key, self.peek(key)?))
    }

    fn put(&mut self, key: &str, value: impl FnOnce() -> Value) {
        if !self.is_reading() && !self.written.contains_key(key) {
            match value() {
                Value::Null => {}
                value => drop(self.written.insert(key.to_owned(), value)),
            }
        }
    }

    pub fn one<T>(&mut self, key: &'a str, field: &mut Option<T>, codec: Codec<T>) {
        if let Some(node) = self.claim(key) {
            *field = node.single(codec);
        }
        self.put(key, || field.as_ref().map_or(Value::Null, codec.write));
    }

    /// For a value that may itself be a list.
    pub fn whole<T>(&mut self, key: &'a str, field: &mut Option<T>, codec: Codec<T>) {
        if let Some(node) = self.claim(key) {
            *field = (codec.read)(&node);
        }
        self.put(key, || field.as_ref().map_or(Value::Null, codec.write));
    }

    /// For a value that must be read in full, or else refused.
    pub fn indivisible<T>(&mut self, key: &'a str, field: &mut Option<T>, codec: Codec<T>) {
        if let Some(node) = self.source {
            node.remarks.borrow_mut().indivisible.push(child_pointer(&node.pointer, key));
        }
        self.whole(key, field, codec);
    }

    /// For fields that the format keeps in an object of their own. An absent one reads as empty.
    pub fn within(&mut self, key: &'a str, map: impl FnOnce(&mut Mapping<'_>)) {
        match (self.claim(key), self.source) {
            (Some(node), _) if node.value.is_object() => node.visit(map),
            (found, Some(source)) => {
                found.and_then(|node| node.unreadable::<()>("an object"));
                source.child(key, &Value::Null).visit(map);
            }
            (_, None) => self.put(key, || {
                Some(Mapping::write(map)).filter(|inner| *inner != Value::from(Map::new())).into()
            }),
        }
    }

    /// Takes all properties that have not been mapped, so it comes last.
    pub fn rest(&mut self, field: &mut Option<Map<String, Value>>) {
        let Some(source) = self.source else {
            return self.write_extras(field.clone().map(Value::from).as_ref());
        };
        let mut rest = source.value.as_object().cloned().unwrap_or_default();
        rest.retain(|key, _| !self.claimed.contains(&key.as_str()));
        (*field, self.claims_all) = ((!rest.is_empty()).then_some(rest), true);
    }

    pub fn many<T>(&mut self, key: &'a str, field: &mut Vec<T>, codec: Codec<T>) {
        if let Some(node) = self.claim(key) {
            *field = node
                .elements()
                .iter()
                .filter(|element| !element.value.is_null())
                .filter_map(codec.read)
                .collect();
        }
        self.put(key, || {
            let all: Vec<Value> =
                field.iter().map(codec.write).filter(|value| !value.is_null()).collect();
            if all.is_empty() { Value::Null } else { all.into() }
        });
    }

    /// The format has room for one, and the model for several: a list is written only for several.
    pub fn usually_one<T>(&mut self, key: &'a str, field: &mut Vec<T>, codec: Codec<T>) {
        if let [only] = &field[..] {
            self.put(key, || (codec.write)(only));
        }
        self.many(key, field, codec);
    }

    /// The format has room for one only: all are read, and the first is written.
    pub fn first<T>(&mut self, key: &'a str, field: &mut Vec<T>, codec: Codec<T>) {
        field.truncate(1);
        self.usually_one(key, field, codec);
    }

    /// Reads a second name for a field that has been read. If the two differ, `choose` decides.
    pub fn reconcile<T: PartialEq + Copy>(
        &mut self,
        key: &'a str,
        field: &mut Option<T>,
        codec: Codec<T>,
        choose: fn(T, T) -> T,
    ) {
        let Some(node) = self.claim(key) else { return };
        *field = match (*field, node.single(codec)) {
            (Some(one), Some(other)) if one != other => {
                node.unreadable("the same as under its other name").or(Some(choose(one, other)))
            }
            (one, other) => one.or(other),
        };
    }

    /// A value that the format requires: written where nothing else was, and never read.
    pub fn fixed(&mut self, key: &'a str, value: impl Into<Value>) {
        self.claimed.push(key);
        self.put(key, || value.into());
    }

    /// The key under which to map a field: an `alternative` if the source has only that one.
    pub fn spelled(&mut self, key: &'a str, alternatives: &[&'a str]) -> &'a str {
        self.claimed.push(key);
        let used = alternatives
            .iter()
            .find(|other| self.peek(key).is_none() && self.peek(other).is_some());
        for other in alternatives {
            self.tie(other, Some(key));
        }
        used.unwrap_or(&key)
    }

    /// Like [`Mapping::spelled`], where `find` picks the source's name for the field.
    pub fn spelled_as(
        &mut self,
        key: &'a str,
        find: impl FnOnce(&'a Value) -> Option<&'a str>,
    ) -> &'a str {
        let found = self.source.and_then(|node| find(node.value)).filter(|found| *found != key);
        self.spelled(key, found.as_slice())
    }

    /// Ties the [`Spelling`] of `key` to `other`, or else to the whole object: editing that drops it.
    pub fn tie(&mut self, key: &'a str, other: Option<&str>) {
        self.claimed.push(key);
        if let Some(node) = self.source.filter(|node| node.value.get(key).is_some()) {
            let guard =
                other.map_or(node.pointer.clone(), |other| child_pointer(&node.pointer, other));
            node.remarks.borrow_mut().ties.push((child_pointer(&node.pointer, key), guard));
        }
    }

    /// Keeps the spelling of the whole object only while all of it is unedited.
    pub fn tie_all(&self) {
        if let Some(node) = self.source {
            node.remarks.borrow_mut().ties.push((node.pointer.clone(), node.pointer.clone()));
        }
    }

    pub fn advise(&self, key: &str, advice: &'static str) {
        if let Some(node) = self.source {
            node.child(key, &Value::Null).advise(advice);
        }
    }

    /// Whether an extra can stand under its own name without being taken for a field.
    pub fn has_room_for(&self, extra: &str) -> bool {
        (self.claims_all || !extra.starts_with('/')) && !self.claimed.contains(&extra)
    }

    pub fn write_extras(&mut self, extras: Option<&Value>) {
        for (key, value) in extras.and_then(Value::as_object).into_iter().flatten() {
            if self.has_room_for(key) {
                self.written.insert(key.clone(), value.clone());
            }
        }
    }
}

// Not derived, since that would ask the same of `T`.
impl<T> Clone for Codec<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Codec<T> {}
