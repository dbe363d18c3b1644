//! Puts a file together: members go into their catalogs, and series into their datasets.
//!
//! The lists of the model decide what is where. The source's [`Slot`]s only decide between ways to
//! write the same, so what is hidden or has been moved is not brought back by them.

use std::collections::{HashMap, HashSet};

use fonds_entity::Kind;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    DcatUs3, IN_SERIES,
    class::{CATALOG_LISTS, Class, ROOT, SERIES_MEMBER, SLOTS, Slot},
    values::iri,
};
use crate::formats::{
    output::{OutputFile, Unit, Written},
    standards::dcat::file::LIST,
};

pub fn lay_out(unit: &Unit) -> OutputFile {
    let envelope = unit.envelopes.get(&unit.id);
    let kept = envelope.and_then(|envelope| HashMap::deserialize(envelope.get(SLOTS)?).ok());
    let mut assembler = Assembler::new(unit, kept.unwrap_or_default(), envelope.is_none());
    let project = unit.entities.iter().find(|entity| entity.kind == Kind::Project);
    let mut content = project.map_or(json!({ LIST: [] }), |project| project.json.clone());
    let outermost = assembler.outermost(unit);
    assembler.fill(&mut content, ROOT, &outermost);

    let shape = envelope.and_then(|envelope| envelope.get("shape")?.as_str());
    let is_only_list = content.as_object().is_some_and(|catalog| catalog.len() == 1);
    let content = match (shape, content[LIST].as_array().map(Vec::as_slice)) {
        (Some("bare"), Some(all)) if is_only_list => all.into(),
        (Some("lone"), Some([only])) if is_only_list => only.clone(),
        _ => content,
    };
    OutputFile { path: unit.file_name(&unit.id, "name", &unit.id), content, records_key: None }
}

fn class_of(entity: &Written) -> Option<Class> {
    Class::named(entity.nesting.class)
}

struct Assembler<'a> {
    entities: HashMap<&'a str, &'a Written>,
    slots: HashMap<String, Vec<Slot>>,
    /// The catalogs, and the series that the source has in a list: those have their members inside.
    listing: Vec<&'a Written>,
    /// For each dataset, its other series.
    series: HashMap<&'a str, Vec<Value>>,
    /// The holders that have been written. Each is written once, since collections may share parts.
    done: HashSet<&'a str>,
}

impl<'a> Assembler<'a> {
    fn new(unit: &'a Unit, slots: HashMap<String, Vec<Slot>>, is_converted: bool) -> Self {
        let (mut listing, mut series) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for holder in unit.entities.iter().filter(|entity| entity.kind == Kind::Collection) {
            if class_of(holder) == Some(Class::Series) && !slots.contains_key(&holder.id) {
                for member in &holder.nesting.members {
                    series.entry(member.as_str()).or_default().push(holder.json.clone());
                }
            } else {
                listing.push(holder);
            }
        }
        if is_converted {
            add_wholes(unit, &mut series);
        }
        let entities = unit.entities.iter().map(|entity| (entity.id.as_str(), entity)).collect();
        Self { entities, slots, listing, series, done: HashSet::new() }
    }

    /// What no nested catalog has, and what the source has at the top all the same.
    fn outermost(&self, unit: &'a Unit) -> Vec<&'a str> {
        let contained: HashSet<_> =
            self.listing.iter().flat_map(|holder| &holder.nesting.members).collect();
        let stated: HashSet<_> =
            self.slots.get(ROOT).into_iter().flatten().flat_map(|slot| &slot.id).collect();
        let ids = unit.entities.iter().map(|entity| &entity.id);
        ids.filter(|id| stated.contains(id) || !contained.contains(id))
            .map(String::as_str)
            .collect()
    }

    fn fill(&mut self, json: &mut Value, holder: &str, members: &[&'a str]) {
        let is_series =
            self.entities.get(holder).and_then(|own| class_of(own)) == Some(Class::Series);
        let (present, mut placed) =
            (HashSet::<&str>::from_iter(members.iter().copied()), HashSet::<&str>::new());
        let mut lists: HashMap<String, Vec<Value>> = HashMap::new();
        for Slot { key, id, given } in self.slots.remove(holder).unwrap_or_default() {
            let member = id.as_deref().and_then(|id| self.entities.get(*present.get(id)?).copied());
            placed.extend(member.map(|member| member.id.as_str()));
            let element = match member {
                Some(member) if given.is_null() => self.write(member),
                _ => (member.is_some() || id.is_none()).then_some(given),
            };
            lists.entry(key).or_default().extend(element);
        }
        for id in members.iter().filter(|id| !placed.contains(*id)) {
            let Some(member) = self.entities.get(id).copied() else { continue };
            let key = match is_series {
                // One that names its series need not be listed by it too.
                true => (member.kind == Kind::Dataset && member.json[IN_SERIES].is_null())
                    .then_some(SERIES_MEMBER),
                false => class_of(member).and_then(Class::usual_list),
            };
            if let Some(key) = key {
                lists.entry(key.to_owned()).or_default().extend(self.write(member));
            }
        }
        let Value::Object(json) = json else { return };
        for key in CATALOG_LISTS.map(|(key, _)| key).into_iter().chain([SERIES_MEMBER]) {
            let was_single = json.get(key) == Some(&json!({}));
            let value = match &mut lists.remove(key).unwrap_or_default()[..] {
                [] if !was_single => continue,
                [only] if was_single => only.take(),
                all => all.iter_mut().map(Value::take).collect(),
            };
            json.insert(key.to_owned(), value);
        }
    }

    fn write(&mut self, entity: &'a Written) -> Option<Value> {
        let mut json = entity.json.clone();
        if entity.kind == Kind::Dataset {
            let series = self.series.get(entity.id.as_str()).cloned();
            DcatUs3::put_in_series(&mut json, series.unwrap_or_default());
            return Some(json);
        }
        self.done.insert(&entity.id).then_some(())?;
        let members = Vec::from_iter(entity.nesting.members.iter().map(String::as_str));
        self.fill(&mut json, &entity.id, &members);
        Some(json)
    }
}

/// Version 1.1 has a dataset for the whole that others are part of, where version 3 has a series.
fn add_wholes<'a>(unit: &'a Unit, series: &mut HashMap<&'a str, Vec<Value>>) {
    let datasets = unit.entities.iter().filter(|entity| entity.kind == Kind::Dataset);
    let by_identifier: HashMap<_, _> = datasets
        .clone()
        .rev()
        .filter_map(|one| Some((one.json["identifier"].as_str()?, &one.json)))
        .collect();
    for part in datasets {
        let whole =
            part.json["isPartOf"].as_str().and_then(|name| by_identifier.get_key_value(name));
        if let Some((name, whole)) = whole
            .filter(|(_, whole)| whole["description"].is_string() && whole["title"].is_string())
        {
            let mut written = json!({ "@type": Class::Series.name(), "title": whole["title"], "description": whole["description"] });
            if let Some(iri) = iri(name) {
                written["@id"] = iri.into();
            }
            series.entry(&part.id).or_default().push(written);
        }
    }
}
