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

/// Whether a catalog's `conformsTo` or `@context` names version 3, and no earlier one.
pub fn declares_version_3(outline: &Value) -> bool {
    let names_it = |key: &str| {
        let mut letters = outline[key].to_string().to_ascii_lowercase();
        letters.retain(|c| c.is_ascii_alphanumeric());
        ["dcatus3", "dcatusv3"].iter().any(|name| letters.contains(name))
    };
    (names_it("conformsTo") || names_it("@context")) && !declares_earlier(outline)
}

pub fn declares_earlier(outline: &Value) -> bool {
    let is_earlier = |uri: &str| uri.contains("/v1.1/") || is_livewire_standard(uri);
    as_list(&outline["conformsTo"]).iter().filter_map(Value::as_str).any(is_earlier)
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

pub fn usable(identifier: Option<String>) -> Option<String> {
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
    let named = ["identifier", "@id"].into_iter().find_map(|key| usable(text_at(outline, key)));
    let mut items = Items::new(catalog, input, named, None, emit)?;
    let mut rest = each_dataset(input, &mut |pointer, json| {
        let item = items.owned(Kind::Dataset, text_at(&json, "identifier"), pointer, json);
        items.emit(item)
    })?;
    let shape = match rest.as_object_mut().and_then(|catalog| catalog.shift_remove(LIST)) {
        None => "bare",
        Some(Value::Object(_)) => "single",
        Some(_) => "list",
    };
    items.finish(if rest.is_object() { rest } else { json!({}) }, None, None, shape)
}

/// Gives ids to the items of one catalog, and emits each after the agents that it spells out.
pub struct Items<'a> {
    format: &'a (dyn Format + 'static),
    input: &'a Input,
    emit: Emit<'a>,
    /// That of the catalog.
    id: String,
    is_derived: bool,
    agents: HashSet<String>,
    /// How often each identifier has come.
    uses: HashMap<String, usize>,
}

impl<'a> Items<'a> {
    /// `named` is what the file calls its catalog. `publisher` is one that it has outside its list
    /// of datasets.
    pub fn new(
        format: &'a (dyn Format + 'static),
        input: &'a Input,
        named: Option<String>,
        publisher: Option<&Value>,
        emit: Emit<'a>,
    ) -> Result<Self, ReadError> {
        let given = input.id.clone().or(named).or_else(|| usable(input.url.clone()));
        let is_derived = given.is_none();
        let id = given
            .or(input.settled_id.clone())
            .map_or_else(|| id_from_publishers(format, input, publisher), Ok)?;
        let (agents, uses) = Default::default();
        Ok(Self { format, input, emit, id, is_derived, agents, uses })
    }

    /// What the catalog owns, under its own identifier, or else one from its content, with a warning.
    pub fn owned(&mut self, kind: Kind, own: Option<String>, pointer: String, json: Value) -> Item {
        let mut count = |identifier: &String| {
            *self.uses.entry(identifier.clone()).and_modify(|uses| *uses += 1).or_insert(1)
        };
        let (identifier, warning) = match usable(own) {
            Some(own) if count(&own) == 1 => (own, None),
            unusable => {
                let problem = match unusable {
                    Some(_) => format!("an earlier {kind} has its identifier"),
                    None => "it has no identifier that can serve as an id".to_owned(),
                };
                let stem = format!("{}-{}", kind.code(), fingerprint(&json));
                let derived = match count(&stem) {
                    1 => stem,
                    number => format!("{stem}-{number}"),
                };
                (derived, Some(format!("{problem}, so this one was derived from its content")))
            }
        };
        let implied = Some(Links { project: Some(self.id.clone()), ..Links::default() });
        let id = format!("{}/{identifier}", self.id);
        Item { implied, warning, ..Item::new(kind, Some(id), pointer, json) }
    }

    pub fn emit(&mut self, item: Item) -> Result<(), ReadError> {
        let (entry, _) = self.format.read(item.kind, &item.id, &item.json);
        for (agent, card) in entry.cards.known.unwrap_or_default().iter() {
            if self.agents.insert(agent.clone()) {
                let (kind, json) = card.to_item();
                (self.emit)(Item {
                    source: self.id.clone(),
                    ..Item::new(kind, Some(agent.clone()), item.pointer.clone(), json)
                })?;
            }
        }
        (self.emit)(Item { source: self.id.clone(), ..item })
    }

    /// Emits the catalog itself, and returns the envelope.
    pub fn finish(
        mut self,
        json: Value,
        implied: Option<Links>,
        warning: Option<String>,
        shape: &str,
    ) -> Result<Envelope, ReadError> {
        let derived = self.is_derived.then(|| {
            "it has no `identifier` or `@id`, so this id was derived from its publishers: name one with --id".to_owned()
        });
        let item = Item::new(Kind::Project, Some(self.id.clone()), String::new(), json);
        let warning =
            derived.into_iter().chain(warning).reduce(|one, other| format!("{one}; {other}"));
        self.emit(Item { warning, implied, ..item })?;
        Ok(Envelope::from_iter([
            ("name".to_owned(), self.input.file_name.clone().into()),
            ("shape".to_owned(), shape.into()),
            (DERIVED_ID.to_owned(), self.is_derived.then_some(self.id).into()),
        ]))
    }
}

/// The organization that the most datasets are published by or under, and the lowest among equals.
/// Catalogs are stored under this id, so the rule must not change.
fn id_from_publishers(
    format: &(dyn Format + 'static),
    input: &Input,
    further: Option<&Value>,
) -> Result<String, ReadError> {
    let mut tally: HashMap<String, (usize, usize)> = HashMap::new();
    let mut add = |publisher: Option<&Value>| {
        let (entry, _) = format.read(Kind::Dataset, "", &json!({ "publisher": publisher }));
        for names in entry.publisher_names() {
            for (depth, name) in names.iter().rev().enumerate() {
                let (count, deepest) = tally.entry(slug(name)).or_default();
                (*count, *deepest) = (*count + 1, depth.max(*deepest));
            }
        }
    };
    add(further);
    each_dataset(input, &mut |_, json| {
        add(json.get("publisher"));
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
