//! Finds the field of a patch that lies behind a place in a format, such as `references` behind
//! `/ltc:hasReference`.
//!
//! It changes one field at a time and looks whether the format then writes something else at that
//! place. So no format needs a second table of its names.

use async_graphql::{
    InputType, Name, PathSegment, Value,
    registry::{MetaType, MetaTypeName, Registry},
};
use fonds_entity::{Kind, metadata::Metadata};

use super::{
    inputs::{
        CollectionPatch, DatasetPatch, IntoEdit, OrganizationPatch, PersonPatch, ProjectPatch,
        RecordPatch, UmbrellaProjectPatch,
    },
    malformed::{field_type, items},
    sample::filled,
};
use crate::{
    catalog::{Edit, Target, check_deadline},
    formats::{Entry, Format, pointer_keys},
    graphql::types::as_patch,
};

pub struct FieldSearch<'a> {
    pub registry: &'a Registry,
    pub format: &'static dyn Format,
    pub id: &'a str,
    pub metadata: &'a Metadata,
    pub pointer: &'a str,
}

/// One field of the patch, with its present value.
struct Field<'a> {
    name: &'a str,
    value: &'a Value,
    /// What the format has at the pointer with that value.
    written: Option<serde_json::Value>,
}

impl FieldSearch<'_> {
    /// Empty if no field leads there. `given` is the input that the caller has sent.
    pub fn run(&self, given: &Value) -> Vec<PathSegment> {
        let patch_type = format!("{:?}Patch", self.metadata.fields.kind());
        let Some(MetaType::InputObject { input_fields, .. }) = self.registry.types.get(&patch_type)
        else {
            return Vec::new();
        };
        let key = pointer_keys(self.pointer).next().unwrap_or_default();
        let is_namesake = |name: &str| key.starts_with(name.trim_end_matches('s'));
        let mut candidates = Vec::from_iter(input_fields.values());
        candidates
            .sort_by_key(|field| (!is_namesake(&field.name), child(given, &field.name).is_none()));
        let values = as_patch::fields(self.metadata);
        for candidate in &candidates {
            let name = candidate.name.as_str();
            let Some(value) = values.get(name) else { continue };
            let Some(written) = self.write(name, value.clone()) else { continue };
            let field = Field { name, value, written };
            if self.matters(&field, &[], &candidate.ty, value) {
                let below = self.narrow(&field, &candidate.ty, child(given, name));
                return [PathSegment::Field(name.to_owned())].into_iter().chain(below).collect();
            }
        }
        // What a format takes from other entities, such as a contact's name, is not written here.
        let namesakes = candidates.iter().map(|field| &field.name).filter(|name| is_namesake(name));
        Vec::from_iter(namesakes.max_by_key(|name| name.len()).cloned().map(PathSegment::Field))
    }

    /// Goes down into a field's value for as long as exactly one part of it matters.
    fn narrow<'t>(
        &'t self,
        field: &Field<'_>,
        mut type_name: &'t str,
        mut given: Option<&Value>,
    ) -> Vec<PathSegment> {
        let (mut path, mut value) = (Vec::new(), field.value);
        loop {
            let mut parts = self.parts(type_name, value, given);
            parts.retain(|(step, type_name, part)| {
                let path = [&path[..], std::slice::from_ref(step)].concat();
                self.matters(field, &path, type_name, part)
            });
            let Ok([(step, part_type, part)]) = <[_; 1]>::try_from(parts) else { return path };
            given = given.and_then(|given| match &step {
                PathSegment::Field(name) => child(given, name),
                PathSegment::Index(index) => items(given).get(*index),
            });
            (type_name, value) = (part_type, part);
            path.push(step);
        }
    }

    /// The fields of an object, or those items of a list that the pointer could mean.
    fn parts<'t, 'v>(
        &'t self,
        type_name: &'t str,
        value: &'v Value,
        given: Option<&Value>,
    ) -> Vec<(PathSegment, &'t str, &'v Value)> {
        match (MetaTypeName::create(type_name).unwrap_non_null(), value) {
            // If blank items have been dropped, an index is not that of the input.
            (MetaTypeName::List(item_type), Value::List(all))
                if given.is_none_or(|given| items(given).len() == all.len()) =>
            {
                let named = pointer_keys(self.pointer).filter_map(|key| key.parse().ok());
                let indexes = std::collections::BTreeSet::<usize>::from_iter(named.chain([0]));
                let part = |index| Some((PathSegment::Index(index), item_type, all.get(index)?));
                indexes.into_iter().filter_map(part).collect()
            }
            (_, Value::Object(fields)) => {
                let typed = fields.iter().filter_map(|(name, part)| {
                    let part_type = field_type(self.registry, type_name, name)?;
                    Some((PathSegment::Field(name.to_string()), part_type, part))
                });
                typed.collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether another value for the part at `path` changes what is written at the pointer.
    fn matters(
        &self,
        field: &Field<'_>,
        path: &[PathSegment],
        type_name: &str,
        part: &Value,
    ) -> bool {
        let is_missing = field.written.as_ref().is_none_or(|written| {
            written.is_null() || written.as_array().is_some_and(Vec::is_empty)
        });
        let mut others = vec![filled(
            self.registry,
            type_name,
            if is_missing { part.clone() } else { Value::Null },
        )];
        if !is_missing && !type_name.ends_with('!') {
            others.push(Value::Null);
        }
        others.into_iter().filter(|other| other != part).any(|other| {
            let written = self.write(field.name, replaced(field.value.clone(), path, other));
            written.is_some_and(|written| written != field.written)
        })
    }

    /// What the format has at the pointer after a patch of one field. None if that cannot be told.
    fn write(&self, field: &str, value: Value) -> Option<Option<serde_json::Value>> {
        check_deadline().ok()?;
        let patch = Value::Object([(Name::new(field), value)].into());
        let edit = edit_of(self.metadata.fields.kind(), patch)?;
        let mut metadata = self.metadata.clone();
        (edit.patch.filter(|_| edit.malformed.is_empty())?)(&mut metadata).ok()?;
        Some(self.format.write(&Entry::new(self.id, metadata)).pointer(self.pointer).cloned())
    }
}

pub fn child<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    if let Value::Object(fields) = object { fields.get(name) } else { None }
}

fn replaced(mut whole: Value, path: &[PathSegment], new: Value) -> Value {
    let part = path.iter().try_fold(&mut whole, |value, step| match (value, step) {
        (Value::Object(fields), PathSegment::Field(name)) => fields.get_mut(name.as_str()),
        (Value::List(items), PathSegment::Index(index)) => items.get_mut(*index),
        _ => None,
    });
    if let Some(part) = part {
        *part = new;
    }
    whole
}

pub fn edit_of(kind: Kind, patch: Value) -> Option<Edit> {
    fn parse<P: InputType + IntoEdit>(patch: Value) -> Option<Edit> {
        Some(P::parse(Some(patch)).ok()?.into_edit(Target::New { id: None, publish: false }))
    }
    match kind {
        Kind::UmbrellaProject => parse::<UmbrellaProjectPatch>(patch),
        Kind::Project => parse::<ProjectPatch>(patch),
        Kind::Dataset => parse::<DatasetPatch>(patch),
        Kind::Collection => parse::<CollectionPatch>(patch),
        Kind::Record => parse::<RecordPatch>(patch),
        Kind::Person => parse::<PersonPatch>(patch),
        Kind::Organization => parse::<OrganizationPatch>(patch),
    }
}
