//! Writes a selection straight to JSON, if cached entities answer it.
//!
//! Whatever writes here returns `None` when it cannot: for a field that it does not know, or an
//! entity that is not in the cache. What it has written is then dropped, and the field's resolver
//! runs. So errors come from resolvers alone.

use std::{borrow::Cow, sync::Arc};

use async_graphql::{
    ContextSelectionSet, ID, Positioned, Value, Variables,
    parser::types::{Field, Selection, SelectionSet},
};
use async_graphql_value::Value as Argument;
use fonds_entity::values::{List, PreferredLanguages};
use serde::Serialize;

use super::{
    Loader,
    json::{separator, write_json},
};
use crate::{catalog::Entity, formats::JsonShape};

/// Room for a short record.
const FIRST_BYTES: usize = 384;
/// An attempt is charged only when it ends. One that takes more entities than this is left to the resolvers.
const MOST_ROW_BYTES: usize = 1 << 20;

/// The value of a field.
pub trait Direct {
    fn write(&self, field: &Field, out: &mut Writer<'_>) -> Option<()>;
}

/// An object that can write some of its fields. Each must give just what its resolver gives.
pub trait DirectFields {
    /// Its `__typename`.
    fn concrete_type(&self) -> Cow<'static, str>;

    fn write_field(&self, field: &Field, out: &mut Writer<'_>) -> Option<()>;
}

pub struct Writer<'a> {
    pub loader: &'a Loader,
    pub languages: &'a [String],
    variables: &'a Variables,
    json: Vec<u8>,
    /// The entities that the running attempt has taken from the cache.
    rows: Vec<JsonShape>,
    row_bytes: usize,
}

pub fn as_field(selection: &Positioned<Selection>) -> Option<&Positioned<Field>> {
    match &selection.node {
        Selection::Field(field) => Some(field),
        _ => None,
    }
}

impl<'a> Writer<'a> {
    /// None if the response is wanted as values.
    pub(super) fn of(ctx: &ContextSelectionSet<'a>) -> Option<Self> {
        let loader = ctx.data_opt::<Loader>().filter(|loader| loader.writes_json)?;
        Some(Self {
            loader,
            languages: &ctx.data_opt::<PreferredLanguages>()?.0,
            variables: &ctx.query_env.variables,
            json: Vec::with_capacity(FIRST_BYTES),
            rows: Vec::new(),
            row_bytes: 0,
        })
    }

    /// Returns whether all has been written, and its entities are within the limits. If they are
    /// not, the resolvers run into the same limit, and say where.
    pub(super) fn attempt(&mut self, write: impl FnOnce(&mut Self) -> Option<()>) -> bool {
        let (start, limit) = (self.place(), &self.loader.response_limit);
        let is_written = write(self).is_some()
            && (self.rows.is_empty()
                || self.rows.len() <= limit.room()
                    && limit.take_rows(self.rows.iter().copied()).is_ok());
        self.rows.clear();
        self.row_bytes = 0;
        if !is_written {
            self.json.truncate(start);
            // The buffer lasts as long as the response, and nobody is charged for what was dropped.
            self.json.shrink_to(2 * start + FIRST_BYTES);
        }
        is_written
    }

    pub(super) fn place(&self) -> usize {
        self.json.len()
    }

    pub(super) fn raw(&mut self, json: &[u8]) {
        self.json.extend_from_slice(json);
    }

    /// A GraphQL name needs no escapes.
    pub(super) fn key(&mut self, index: usize, field: &Field) {
        self.raw(if index == 0 { b"\"" } else { b",\"" });
        self.raw(field.response_key().node.as_bytes());
        self.raw(b"\":");
    }

    pub(super) fn resolved(&mut self, value: Value) {
        self.json.reserve(written_bytes(&value));
        // Writing to a vector cannot fail.
        _ = write_json(value, &mut self.json);
    }

    /// All that has been written, with further values put in at their places.
    pub(super) fn finish(mut self, late: Vec<(usize, Value)>) -> Value {
        if !late.is_empty() {
            let (written, mut start) = (std::mem::take(&mut self.json), 0);
            let further: usize = late.iter().map(|(_, value)| written_bytes(value)).sum();
            self.json.reserve(written.len() + further);
            for (place, value) in late {
                self.raw(&written[start..place]);
                self.resolved(value);
                start = place;
            }
            self.raw(&written[start..]);
        }
        Value::Binary(self.json.into())
    }

    pub(super) fn field(&mut self, object: &impl DirectFields, field: &Field) -> Option<()> {
        match field.name.node.as_str() {
            "__typename" => self.scalar(&object.concrete_type()),
            _ => object.write_field(field, self),
        }
    }

    pub fn object(&mut self, object: &impl DirectFields, selection: &SelectionSet) -> Option<()> {
        // Where the fields differ by type, `prepare` has made one fragment for each type.
        if selection.items.first().is_some_and(|first| as_field(first).is_none()) {
            let own = object.concrete_type();
            let fragment = selection.items.iter().find_map(|item| match &item.node {
                Selection::InlineFragment(fragment) => {
                    let condition = fragment.node.type_condition.as_ref()?;
                    (condition.node.on.node == *own).then_some(&fragment.node.selection_set.node)
                }
                _ => None,
            });
            return self.object(object, fragment?);
        }
        self.raw(b"{");
        for (index, item) in selection.items.iter().enumerate() {
            let field = &as_field(item)?.node;
            self.key(index, field);
            self.field(object, field)?;
        }
        self.raw(b"}");
        Some(())
    }

    pub fn list(&mut self, items: impl Iterator<Item: Direct>, field: &Field) -> Option<()> {
        self.raw(b"[");
        for (index, item) in items.enumerate() {
            self.raw(separator(index));
            item.write(field, self)?;
        }
        self.raw(b"]");
        Some(())
    }

    pub fn scalar(&mut self, value: &(impl Serialize + ?Sized)) -> Option<()> {
        serde_json::to_writer(&mut self.json, value).ok()
    }

    /// Counts an entity that a look-up in the cache has found.
    pub fn counted(&mut self, entity: Option<Arc<Entity>>) -> Option<Arc<Entity>> {
        let shape = entity.as_ref()?.shape();
        self.rows.push(shape);
        self.row_bytes += shape.bytes;
        entity.filter(|_| self.row_bytes <= MOST_ROW_BYTES)
    }

    /// An optional argument of the type `String`.
    pub fn text_argument<'f>(&self, field: &'f Field, name: &str) -> Option<&'f str>
    where
        'a: 'f,
    {
        match &field.get_argument(name)?.node {
            Argument::String(text) => Some(text),
            Argument::Variable(name) => match self.variables.get(name)? {
                Value::String(text) => Some(text),
                _ => None,
            },
            _ => None,
        }
    }
}

/// Room for the JSON that a value has in it already, so that a long list is copied once.
fn written_bytes(value: &Value) -> usize {
    2 + match value {
        Value::Binary(json) => json.len(),
        Value::List(items) => items.iter().map(written_bytes).sum(),
        _ => 0,
    }
}

macro_rules! scalars {
    ($($type:ty),*) => {$(
        impl Direct for $type {
            fn write(&self, _: &Field, out: &mut Writer<'_>) -> Option<()> {
                out.scalar(self)
            }
        }
    )*};
}

scalars!(str, String, Cow<'_, str>, ID, i32);

impl<T: Direct + ?Sized> Direct for &T {
    fn write(&self, field: &Field, out: &mut Writer<'_>) -> Option<()> {
        T::write(self, field, out)
    }
}

impl<T: Direct> Direct for Option<T> {
    fn write(&self, field: &Field, out: &mut Writer<'_>) -> Option<()> {
        match self {
            Some(value) => value.write(field, out),
            None => out.scalar(&()),
        }
    }
}

impl<T: Direct> Direct for List<T> {
    fn write(&self, field: &Field, out: &mut Writer<'_>) -> Option<()> {
        out.list(self.iter(), field)
    }
}
