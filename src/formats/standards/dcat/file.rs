//! The file of a catalog: an object with a list `dataset`, or in DCAT-US 1.0 that list alone.

use std::collections::{HashMap, HashSet};

use fonds_entity::{Kind, text::slug};
use serde_json::{Value, json};

use super::DataCatalog;
use crate::formats::{
    format::{Emit, Format},
    input::{Input, ReadError},
    json::{as_list, fingerprint, text_at},
    model::{Envelope, Item, Links},
    output::{OutputFile, Unit},
};

pub const LIST: &str = "dataset";

/// A catalog's id and a dataset's identifier must fit in one id together.
const MAX_IDENTIFIER_BYTES: usize = 500;

/// It is above every federal publisher, and so tells no catalog from another.
pub const GOVERNMENT: &str = "u-s-government";

/// A key of the envelope.
const DERIVED_ID: &str = "derivedId";

impl DataCatalog {
    /// The id of a file's catalog, if neither it nor the command gave one.
    pub fn derived_id(envelope: &Envelope) -> Option<&str> {
        envelope.get(DERIVED_ID)?.as_str()
    }
}

fn datasets(outline: &Value) -> &[Value] {
    as_list(outline.get(LIST).unwrap_or(outline))
}

pub fn is_catalog(outline: &Value) -> bool {
    let has = |dataset: &Value, keys: &[&str]| keys.iter().any(|key| dataset.get(key).is_some());
    let is_dataset = |dataset: &Value| {
        has(dataset, &["title", "identifier"])
            && has(dataset, &["accessLevel", "mbox", "keyword", "bureauCode"])
    };
    match outline {
        Value::Array(all) => all.iter().any(is_dataset),
        _ => outline[LIST].is_array() || is_dataset(&outline[LIST]),
    }
}

pub fn is_livewire_standard(uri: &str) -> bool {
    uri.to_ascii_lowercase().contains("livewire")
}

pub fn speaks_livewire(outline: &Value) -> bool {
    let distributions = datasets(outline)
        .iter()
        .filter_map(|dataset| dataset.get("distribution"))
        .flat_map(as_list);
    let mut parts = [outline].into_iter().chain(datasets(outline)).chain(distributions);
    text_at(outline, "conformsTo").is_some_and(|uri| is_livewire_standard(&uri))
        || (outline.get("shortName").is_some() && outline.get("identifier").is_some())
        || parts.any(|part| {
            ["accessRestriction", "accessRole"].iter().any(|key| part.get(key).is_some())
        })
}

/// Hands over each dataset with its pointer, and returns the rest of the file.
fn each_dataset(
    input: &Input,
    each: &mut dyn FnMut(String, Value) -> Result<(), ReadError>,
) -> Result<Value, ReadError> {
    let rest = input.stream(&["", LIST], &mut |key, index, json| {
        each(if key.is_empty() { format!("/{index}") } else { format!("/{key}/{index}") }, json)
    })?;
    if rest[LIST].is_object() {
        each(format!("/{LIST}"), rest[LIST].clone())?;
    }
    Ok(rest)
}

fn usable(identifier: Option<String>) -> Option<String> {
    identifier.filter(|text| text.len() <= MAX_IDENTIFIER_BYTES && !text.contains(char::is_control))
}

pub fn split(
    catalog: &DataCatalog,
    input: &Input,
    outline: &Value,
    emit: Emit<'_>,
) -> Result<Envelope, ReadError> {
    if !is_catalog(outline) {
        return Err(ReadError::Malformed(format!(
            "this is no catalog, which has a list of datasets under `{LIST}`"
        )));
    }
    let format: &(dyn Format + 'static) = catalog;
    let named = ["identifier", "@id"].into_iter().find_map(|key| usable(text_at(outline, key)));
    let given = input.id.clone().or(named).or_else(|| usable(input.url.clone()));
    let warning = given.is_none().then(|| {
        "it has no `identifier` or `@id`, so this id was derived from its publishers: name one with --id".to_owned()
    });
    let is_derived = given.is_none();
    let id =
        given.or(input.settled_id.clone()).map_or_else(|| id_from_publishers(format, input), Ok)?;

    let (mut agents, mut uses) = (HashSet::new(), HashMap::new());
    let mut emit_with_agents = |item: Item| {
        let (entry, _) = format.read(item.kind, &item.id, &item.json);
        for (agent, card) in entry.cards.known.unwrap_or_default().iter() {
            if agents.insert(agent.clone()) {
                let (kind, json) = card.to_item();
                emit(Item {
                    source: id.clone(),
                    ..Item::new(kind, Some(agent.clone()), item.pointer.clone(), json)
                })?;
            }
        }
        emit(Item { source: id.clone(), ..item })
    };
    let mut rest = each_dataset(input, &mut |pointer, json| {
        let (identifier, warning) = identify(&json, &mut uses);
        let implied = Some(Links { project: Some(id.clone()), ..Links::default() });
        emit_with_agents(Item {
            implied,
            warning,
            ..Item::new(Kind::Dataset, Some(format!("{id}/{identifier}")), pointer, json)
        })
    })?;
    let shape = match rest.as_object_mut().and_then(|catalog| catalog.shift_remove(LIST)) {
        None => "bare",
        Some(Value::Object(_)) => "single",
        Some(_) => "list",
    };
    let json = if rest.is_object() { rest } else { json!({}) };
    emit_with_agents(Item {
        warning,
        ..Item::new(Kind::Project, Some(id.clone()), String::new(), json)
    })?;
    Ok(Envelope::from_iter([
        ("name".to_owned(), input.file_name.clone().into()),
        ("shape".to_owned(), shape.into()),
        (DERIVED_ID.to_owned(), is_derived.then_some(id).into()),
    ]))
}

/// A dataset's own identifier, or else one from its content, with a warning.
fn identify(json: &Value, uses: &mut HashMap<String, usize>) -> (String, Option<String>) {
    let mut count = |identifier: &String| {
        *uses.entry(identifier.clone()).and_modify(|uses| *uses += 1).or_insert(1)
    };
    let problem = match usable(text_at(json, "identifier")) {
        Some(own) if count(&own) == 1 => return (own, None),
        Some(_) => "an earlier dataset has its identifier",
        None => "it has no identifier that can serve as an id",
    };
    let stem = format!("dataset-{}", fingerprint(json));
    let derived = match count(&stem) {
        1 => stem,
        number => format!("{stem}-{number}"),
    };
    (derived, Some(format!("{problem}, so this one was derived from its content")))
}

/// The organization that the most datasets are published by or under, and the lowest among equals.
/// Catalogs are stored under this id, so the rule must not change.
fn id_from_publishers(format: &(dyn Format + 'static), input: &Input) -> Result<String, ReadError> {
    let mut tally: HashMap<String, (usize, usize)> = HashMap::new();
    each_dataset(input, &mut |_, json| {
        let (entry, _) =
            format.read(Kind::Dataset, "", &json!({ "publisher": json.get("publisher") }));
        for names in entry.publisher_names() {
            for (depth, name) in names.iter().rev().enumerate() {
                let (count, deepest) = tally.entry(slug(name)).or_default();
                (*count, *deepest) = (*count + 1, depth.max(*deepest));
            }
        }
        Ok(())
    })?;
    let best = tally
        .into_iter()
        .filter(|(slug, _)| !slug.is_empty())
        .max_by_key(|(slug, rank)| (slug != GOVERNMENT, *rank, slug.clone()));
    Ok(best.map_or("catalog".to_owned(), |(slug, _)| slug))
}

pub fn lay_out(unit: Unit) -> OutputFile {
    let path = unit.file_name(&unit.id, "name", &unit.id);
    let shape = unit.envelopes.get(&unit.id).and_then(|envelope| envelope.get("shape")?.as_str());
    let (mut content, mut datasets) = (json!({}), Vec::new());
    for entity in unit.entities {
        match entity.kind {
            Kind::Project => content = entity.json,
            Kind::Dataset => datasets.push(entity.json),
            _ => {}
        }
    }
    match (shape, &mut datasets[..]) {
        (Some("bare"), _) if content == json!({}) => content = datasets.into(),
        (Some("single"), [only]) => content[LIST] = only.take(),
        _ => content[LIST] = datasets.into(),
    }
    OutputFile { path, content, records_key: None }
}
