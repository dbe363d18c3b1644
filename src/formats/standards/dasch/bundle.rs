//! The file that `dasch` and `dasch-v1` have for a project: one object, with a section for each kind.

use std::collections::HashSet;

use fonds_entity::Kind;
use serde_json::{Map, Value};

use super::id_of;
use crate::formats::{
    format::{Emit, Format},
    input::{Input, ReadError},
    json::as_list,
    model::{Envelope, Item, Links, Listed},
    output::{OutputFile, Unit},
};

const SECTIONS: [(&str, Kind); 7] = [
    ("umbrellaProject", Kind::UmbrellaProject),
    ("project", Kind::Project),
    ("datasets", Kind::Dataset),
    ("collections", Kind::Collection),
    ("records", Kind::Record),
    ("persons", Kind::Person),
    ("organizations", Kind::Organization),
];

fn is_single(kind: Kind) -> bool {
    matches!(kind, Kind::UmbrellaProject | Kind::Project)
}

/// Whether an outline is such a file. Only fonds writes one without a project.
pub fn is_bundle(outline: &Value) -> bool {
    let has_objects = |key: &str| outline[key].is_object() || outline[key][0].is_object();
    SECTIONS.iter().any(|(key, _)| has_objects(key))
}

/// How many of the signs, each a section and a key in it, an outline shows.
pub fn count_signs(outline: &Value, signs: &[(&str, &str)]) -> usize {
    let shows = |(section, key): &&(&str, &str)| {
        as_list(&outline[section]).iter().any(|entity| entity.get(key).is_some())
    };
    signs.iter().filter(shows).count()
}

/// Emits every entity, and returns the rest of the file. `complete_project` may move parts of that rest into
/// the project.
pub fn split(
    format: &(dyn Format + 'static),
    input: &Input,
    outline: &Value,
    emit: Emit<'_>,
    complete_project: fn(&mut Item, &mut Map<String, Value>),
) -> Result<Envelope, ReadError> {
    if !is_bundle(outline) {
        return Err(ReadError::Malformed(format!(
            "a {} file is an object with a `project`",
            format.name()
        )));
    }
    let single = |key: &str, kind| {
        let present = outline.get(key).filter(|json| !json.is_null() && format.holds(kind));
        present.map(|json| item(kind, format!("/{key}"), json.clone())).transpose()
    };
    let umbrella = single("umbrellaProject", Kind::UmbrellaProject)?;
    let project = single("project", Kind::Project)?;
    let mut file = Bundle {
        format,
        owner: Links {
            project: project.as_ref().map(|project| project.id.clone()),
            umbrella: umbrella
                .as_ref()
                .filter(|_| project.is_none())
                .map(|umbrella| umbrella.id.clone()),
            ..Links::default()
        },
        datasets: Vec::new(),
        collections: Vec::new(),
        inner_collections: HashSet::new(),
    };

    let lists: Vec<_> =
        SECTIONS.into_iter().filter(|&(_, kind)| format.holds(kind) && !is_single(kind)).collect();
    let keys: Vec<&str> = lists.iter().map(|(key, _)| *key).collect();
    let rest = input.stream(&keys, &mut |key, index, json| match lists
        .iter()
        .find(|(list, _)| *list == key)
    {
        Some(&(_, kind)) => emit(file.place(item(kind, format!("/{key}/{index}"), json)?)),
        None => Ok(()),
    })?;
    let Value::Object(mut rest) = rest else { return Ok(Envelope::new()) };

    // One entity where a list of them is expected.
    for (key, kind) in lists {
        if let Some(json) = rest.get_mut(key).filter(|json| !json.is_array() && !json.is_null()) {
            emit(file.place(item(
                kind,
                format!("/{key}"),
                std::mem::replace(json, Value::Array(Vec::new())),
            )?))?;
        }
    }
    for (key, single) in [("umbrellaProject", umbrella), ("project", project)] {
        if let Some(mut single) = single {
            rest.insert(key.to_owned(), Map::new().into());
            if single.kind == Kind::Project {
                complete_project(&mut single, &mut rest);
            }
            emit(file.place(single))?;
        }
    }
    Ok(Envelope::from_iter([
        ("name".to_owned(), input.file_name.clone().into()),
        ("document".to_owned(), rest.into()),
    ]))
}

fn item(kind: Kind, pointer: String, json: Value) -> Result<Item, ReadError> {
    if !json.is_object() {
        return Err(ReadError::Malformed(format!(
            "{pointer}: found {json:.60}, expected one {kind} as an object"
        )));
    }
    Ok(Item::new(kind, id_of(kind, &json), pointer, json))
}

/// What the file says of its entities by holding them.
struct Bundle<'a> {
    format: &'a (dyn Format + 'static),
    owner: Links,
    datasets: Vec<String>,
    collections: Vec<String>,
    inner_collections: HashSet<String>,
}

impl Bundle<'_> {
    /// The project comes last, when its datasets and outermost collections are known.
    fn place(&mut self, mut item: Item) -> Item {
        item.source =
            self.owner.project.clone().or(self.owner.umbrella.clone()).unwrap_or_default();
        if matches!(item.kind, Kind::Collection | Kind::UmbrellaProject) {
            let (entry, _) = self.format.read(item.kind, &item.id, &item.json);
            self.inner_collections.extend(entry.links.listed(Kind::Collection));
        }
        match item.kind {
            Kind::Dataset if !self.datasets.contains(&item.id) => {
                self.datasets.push(item.id.clone())
            }
            Kind::Collection => self.collections.push(item.id.clone()),
            _ => {}
        }
        item.implied = match item.kind {
            Kind::Dataset | Kind::Collection | Kind::Record => Some(self.owner.clone()),
            Kind::Project => {
                let outermost =
                    self.collections.iter().filter(|id| !self.inner_collections.contains(*id));
                let members = Listed::all(Kind::Collection, outermost.cloned()).collect();
                let members = self.format.holds(Kind::Collection).then_some(members);
                Some(Links { datasets: self.datasets.clone(), members, ..Links::default() })
            }
            Kind::UmbrellaProject if item.json.get("projects").is_none() => {
                let members = Listed::all(Kind::Project, self.owner.project.clone()).collect();
                Some(Links { members: Some(members), ..Links::default() })
            }
            _ => None,
        };
        item
    }
}

pub fn lay_out(unit: Unit) -> OutputFile {
    let path =
        unit.file_name(&unit.id, "name", if unit.id.is_empty() { "shared" } else { &unit.id });
    let kept =
        unit.envelopes.get(&unit.id).and_then(|envelope| envelope.get("document")?.as_object());
    let mut content = kept.cloned().unwrap_or_default();
    let mut entities = unit.entities;
    for (key, kind) in SECTIONS {
        let mut section: Vec<Value> = entities
            .extract_if(.., |entity| entity.kind == kind)
            .map(|entity| entity.json)
            .collect();
        let is_needed = match kind {
            Kind::Record => unit.has_records,
            Kind::Dataset => kept.is_none() && content.contains_key("project"),
            _ => false,
        };
        if is_single(kind) {
            match section.pop() {
                Some(json) => drop(content.insert(key.to_owned(), json)),
                None => {
                    content.retain(|name, kept| name != key || *kept != Value::Object(Map::new()))
                }
            }
        } else if is_needed || !section.is_empty() {
            content.insert(key.to_owned(), section.into());
        }
    }
    OutputFile { path, content: content.into(), records_key: unit.has_records.then_some("records") }
}
