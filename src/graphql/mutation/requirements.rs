//! Says what a profile asks of the fields of a patch.
//!
//! A profile knows only its format's names. So this checks an entity that has a sample in every field,
//! and then the same without one field at a time.

use async_graphql::{Name, SimpleObject, Value, indexmap::IndexMap, registry::Registry};
use fonds_entity::{Kind, metadata::Metadata};

use super::{field_path::edit_of, sample::filled};
use crate::{
    catalog::{Error, Result},
    formats::Entry,
    profiles::{Profile, Violation},
};

/// The catalog gives these a value where they have none.
const GENERATED: [&str; 2] = ["pid", "howToCite"];

/// A sample of these would change how the others are written.
const LEFT_OUT: [&str; 3] = ["rule", "extras", "capabilities"];

/// What a profile asks of one kind of entity, in the names of its patch.
#[derive(SimpleObject)]
pub struct Requirements {
    /// The name of the profile.
    profile: String,
    /// The fields that need a value before the entity can be published. A value that rolls up counts.
    required_fields: Vec<String>,
    /// The texts for which the profile has a list of values.
    vocabularies: Vec<Vocabulary>,
}

/// The values that a profile allows for a text.
#[derive(SimpleObject)]
struct Vocabulary {
    /// The names that lead to the text, with dots between them and without indexes, such as `attributions.roles`.
    field: String,
    /// The values.
    values: Vec<String>,
}

pub fn requirements(registry: &Registry, profile: &Profile, kind: Kind) -> Result<Requirements> {
    let Value::Object(mut samples) = filled(registry, &format!("{kind:?}Patch"), Value::Null)
    else {
        return Err(Error::internal("a kind has no patch"));
    };
    samples.retain(|name, _| !LEFT_OUT.contains(&name.as_str()));
    let mut paths = Vec::new();
    samples.iter_mut().for_each(|(name, value)| mark(value, name, &mut paths));

    let mut full = Metadata::empty(kind);
    apply(&mut full, samples.clone())?;
    let write = |metadata: Metadata| profile.format.write(&Entry::new("sample", metadata));
    let json = write(full.clone());
    let known = profile.check(kind, &json)?;

    let mut required_fields = Vec::new();
    for name in samples.keys().filter(|name| !GENERATED.contains(&name.as_str())) {
        let mut rest = full.clone();
        apply(&mut rest, [(name.clone(), Value::Null)].into())?;
        if Violation::added(known.clone(), profile.check(kind, &write(rest))?)
            .iter()
            .any(Violation::is_absence)
        {
            required_fields.push(name.to_string());
        }
    }
    let mut vocabularies = Vec::new();
    for (field, values) in profile.unlisted(kind, &json)? {
        if let Some(index) = paths.iter().position(|path| *path == field) {
            vocabularies.push(Vocabulary { field: paths.swap_remove(index), values });
        }
    }
    Ok(Requirements { profile: profile.name.clone(), required_fields, vocabularies })
}

/// Makes each sample text its own path, by which it is recognised wherever a format writes it.
fn mark(value: &mut Value, path: &str, paths: &mut Vec<String>) {
    match value {
        Value::String(text) if text == "en" && !path.ends_with(".lang") => {
            path.clone_into(text);
            paths.push(path.to_owned());
        }
        Value::List(items) => items.iter_mut().for_each(|item| mark(item, path, paths)),
        Value::Object(fields) => fields
            .iter_mut()
            .for_each(|(name, field)| mark(field, &format!("{path}.{name}"), paths)),
        _ => {}
    }
}

fn apply(metadata: &mut Metadata, patch: IndexMap<Name, Value>) -> Result<()> {
    let patch = edit_of(metadata.fields.kind(), Value::Object(patch)).and_then(|edit| edit.patch);
    patch.ok_or_else(|| Error::internal("a sample is no patch"))?(metadata)
}
