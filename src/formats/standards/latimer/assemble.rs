//! Puts groups and facilities back in the places of their markers.

use std::collections::HashMap;

use fonds_entity::{Kind, values::REGISTRY};
use serde_json::{Value, json};

use super::{
    FACILITY, GROUP, RECORD, marker,
    terms::{GROUPS, RECORDS, REGISTRATION, key_in},
};
use crate::formats::output::{OutputFile, Unit};

fn marked(json: &Value) -> Option<&str> {
    json.get(GROUP)?.as_str()
}

/// The ids of the collections that a written entity has markers for.
pub fn groups_named_in(json: &Value) -> Vec<String> {
    match json {
        _ if let Some(id) = marked(json) => vec![id.to_owned()],
        Value::Object(object) => object.values().flat_map(groups_named_in).collect(),
        Value::Array(all) => all.iter().flat_map(groups_named_in).collect(),
        _ => Vec::new(),
    }
}

/// A unit lists each record's first group, then its organization and its other groups.
pub fn lay_out(mut unit: Unit) -> OutputFile {
    let (mut registry, mut records) = (None, Vec::<Record>::new());
    for mut entity in std::mem::take(&mut unit.entities) {
        let rest = entity.json.as_object_mut().and_then(|json| json.shift_remove(RECORD));
        match records.last_mut() {
            _ if entity.id == REGISTRY => registry = Some(entity.json),
            Some(record) if entity.kind == Kind::Organization => {
                record.facility = Some(entity.json)
            }
            Some(record) if rest.is_none() => record.add(entity.id, entity.json),
            _ => {
                let rest = rest.unwrap_or_else(|| json!({ GROUPS: [marker(&entity.id)] }));
                let mut record = Record { rest, ..Record::default() };
                record.add(entity.id, entity.json);
                records.push(record);
            }
        }
    }
    let content = match registry {
        Some(registry) => fill_registry(registry, records),
        None => records.pop().map(Record::assemble).unwrap_or_default(),
    };
    OutputFile { path: unit.file_name(&unit.id, "name", &unit.id), content, records_key: None }
}

/// Those that its source listed come first, in that order.
fn fill_registry(mut registry: Value, records: Vec<Record>) -> Value {
    let order: Vec<_> = records.iter().filter_map(|record| record.order.first().cloned()).collect();
    let mut waiting: HashMap<_, _> = order.iter().cloned().zip(records).collect();
    let key = key_in(&registry, RECORDS).unwrap_or(RECORDS).to_owned();
    if let Some(listed) = registry.get_mut(&key).and_then(Value::as_array_mut) {
        let all = std::mem::take(listed).into_iter().chain(order.iter().map(|id| marker(id)));
        listed.extend(all.filter_map(|json| match marked(&json) {
            Some(id) => waiting.remove(id).map(Record::assemble),
            None => Some(json),
        }));
    }
    registry
}

#[derive(Default)]
struct Record {
    rest: Value,
    facility: Option<Value>,
    /// Those that have no place yet.
    groups: HashMap<String, Value>,
    order: Vec<String>,
}

impl Record {
    fn add(&mut self, id: String, json: Value) {
        self.order.push(id.clone());
        self.groups.insert(id, json);
    }

    fn assemble(mut self) -> Value {
        let mut record = self.rest.take();
        if let Some(first) = self.order.first().and_then(|id| self.groups.get_mut(id))
            && let Some(key) = key_in(first, REGISTRATION).map(str::to_owned)
            && let Some(record) =
                record.as_object_mut().filter(|record| !record.contains_key(GROUP))
        {
            record.extend(first.as_object_mut().and_then(|first| first.shift_remove_entry(&key)));
        }
        self.fill(&mut record);
        // Parts that only a relationship ties to their whole, where their own record is not this one.
        let mut others: Value = self.order.iter().map(|id| marker(id)).collect();
        self.fill(&mut others);
        let Some(others) = others.as_array_mut().filter(|others| !others.is_empty()) else {
            return record;
        };
        let key = key_in(&record, GROUPS).unwrap_or(GROUPS).to_owned();
        match record.get_mut(&key).and_then(Value::as_array_mut) {
            Some(listed) => listed.append(others),
            None => record = json!({ GROUPS: others, "record": record }),
        }
        record
    }

    /// Returns false for a marker that has nothing to take its place.
    fn fill(&mut self, json: &mut Value) -> bool {
        if json[FACILITY] == true {
            return self.facility.clone().map(|unit| *json = unit).is_some();
        }
        // With `false` it is a reference to the facility, which stays as it is.
        json.as_object_mut().map(|agent| agent.shift_remove(FACILITY));
        if let Some(id) = marked(json) {
            let Some(group) = self.groups.remove(id) else { return false };
            *json = group;
        }
        match json {
            Value::Object(object) => object.retain(|_, inner| self.fill(inner)),
            Value::Array(all) => all.retain_mut(|inner| self.fill(inner)),
            _ => {}
        }
        true
    }
}
