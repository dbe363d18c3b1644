//! Cuts the object groups and the facility out of each record, and finds which groups are parts.

use std::collections::HashSet;

use fonds_entity::{
    Kind,
    metadata::Metadata,
    text::{fold, slug},
    values::{REGISTRY, Ror},
};
use serde_json::{Value, json};

use super::{
    FACILITY, LatimerCore, OWN_ID, RECORD, is_global, marker,
    terms::{AGENTS, GROUPS, RECORDS, REGISTRATION, UNITS, key_in},
    values::{UNIT, ror_among},
};
use crate::formats::{
    format::{Emit, Format},
    input::{Input, ReadError},
    json::{child_pointer, fingerprint, text_at},
    mapping::Mapping,
    model::{Envelope, Item, Links, Listed},
};

fn is_bare_group(json: &Value) -> bool {
    key_in(json, "collectionName").is_some()
}

pub fn is_latimer_core(json: &Value) -> bool {
    match json {
        Value::Object(object) => {
            [RECORDS, GROUPS].iter().any(|term| key_in(json, term).is_some())
                || is_bare_group(json)
                || object.values().any(is_latimer_core)
        }
        Value::Array(all) => all.iter().any(is_latimer_core),
        _ => false,
    }
}

pub fn split(input: &Input, outline: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
    let is_record = |json: &Value| !is_bare_group(json) && key_in(json, GROUPS).is_some();
    let records = key_in(outline, RECORDS);
    let bare_list = outline.as_array().filter(|all| all.iter().any(is_record)).map(|_| "");
    let mut listed = Vec::new();
    let mut rest = input.stream(records.or(bare_list).as_slice(), &mut |key, index, json| {
        let list = if key.is_empty() { String::new() } else { child_pointer("", key) };
        let pointer = format!("{list}/{index}");
        match records {
            Some(_) => {
                listed.push(take_record(&json, &pointer, Some(REGISTRY), emit)?.unwrap_or(json))
            }
            None => {
                drop(take_record(&json, &pointer, None, emit)?.ok_or_else(|| no_group(&pointer))?)
            }
        }
        Ok(())
    })?;
    if let Some(key) = records {
        rest[key] = match rest[key].take() {
            Value::Array(_) => listed.into(),
            only => {
                take_record(&only, &child_pointer("", key), Some(REGISTRY), emit)?.unwrap_or(only)
            }
        };
        emit(Item::new(Kind::Collection, Some(REGISTRY.to_owned()), String::new(), rest))?;
    } else if bare_list.is_none() {
        take_record(&rest, "", None, emit)?.ok_or_else(|| no_group("the file"))?;
    }
    let document = if records.is_some() { json!({ RECORDS: [] }) } else { json!({}) };
    Ok(Envelope::from_iter([
        ("name".to_owned(), input.file_name.clone().into()),
        ("document".to_owned(), document),
    ]))
}

fn no_group(place: &str) -> ReadError {
    ReadError::Malformed(format!("{place} describes no collection: give one in `{GROUPS}`"))
}

struct Group {
    /// Its place within its record.
    pointer: String,
    own_id: Option<String>,
    metadata: Metadata,
    parts: Vec<usize>,
}

impl Group {
    fn identifiers(&self) -> impl Iterator<Item = &str> {
        let own = self.metadata.collection().map(|collection| &collection.group);
        let all = own
            .into_iter()
            .flat_map(|own| own.identifiers.iter().chain(own.record_identifiers.iter()));
        self.metadata
            .identity
            .pid
            .as_deref()
            .into_iter()
            .chain(all.filter_map(|known| known.value.as_deref()))
    }
}

/// The objects under a property, each with its pointer.
fn objects<'a>(json: &'a Value, at: &str, term: &str) -> Vec<(String, &'a Value)> {
    let Some(key) = key_in(json, term) else { return Vec::new() };
    let at = child_pointer(at, key);
    let mut all = match &json[key] {
        Value::Array(all) => {
            all.iter().enumerate().map(|(index, one)| (format!("{at}/{index}"), one)).collect()
        }
        one => vec![(at, one)],
    };
    all.retain(|(_, one)| one.is_object());
    all
}

/// Adds a group and then the groups in it, and returns its index.
fn add_group(json: &Value, pointer: String, groups: &mut Vec<Group>) -> usize {
    let (index, inner) = (groups.len(), objects(json, &pointer, GROUPS));
    let format: &dyn Format = &LatimerCore;
    let metadata = format.read(Kind::Collection, "", json).0.metadata;
    groups.push(Group { pointer, own_id: text_at(json, OWN_ID), metadata, parts: Vec::new() });
    let parts = inner.into_iter().map(|(pointer, part)| add_group(part, pointer, groups)).collect();
    groups[index].parts = parts;
    index
}

fn find_groups(json: &Value, at: &str, groups: &mut Vec<Group>) {
    match json {
        Value::Object(_)
            if is_bare_group(json)
                && at.matches('/').count() <= 1
                && at.bytes().all(|byte| byte == b'/' || byte.is_ascii_digit()) =>
        {
            add_group(json, at.to_owned(), groups);
        }
        Value::Object(object) => {
            for (pointer, group) in objects(json, at, GROUPS) {
                add_group(group, pointer, groups);
            }
            for (key, inner) in object.iter().filter(|_| key_in(json, GROUPS).is_none()) {
                find_groups(inner, &child_pointer(at, key), groups);
            }
        }
        Value::Array(all) => {
            all.iter()
                .enumerate()
                .for_each(|(index, inner)| find_groups(inner, &format!("{at}/{index}"), groups));
        }
        _ => {}
    }
}

/// Adds the parts that relationships name, by an identifier or else by a name that only one group has.
fn relate(groups: &mut [Group]) {
    let mut by_label: std::collections::HashMap<String, Vec<usize>> = Default::default();
    for (index, group) in groups.iter().enumerate() {
        let name = group.metadata.name().map(|name| format!("name {}", fold(&name)));
        let labels: HashSet<_> =
            group.identifiers().map(|id| format!("id {id}")).chain(name).collect();
        labels.into_iter().for_each(|label| by_label.entry(label).or_default().push(index));
    }
    let mut pairs = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        for link in group
            .metadata
            .collection()
            .iter()
            .flat_map(|own| own.group.resource_relationships.iter())
        {
            let label = match (&link.related_id, &link.related_name) {
                (Some(id), _) => format!("id {id}"),
                (_, name) => format!("name {}", fold(name.as_deref().unwrap_or_default())),
            };
            let Some(&[other]) = by_label.get(&label).map(Vec::as_slice) else { continue };
            let words = link.relationship.as_deref().unwrap_or_default();
            match slug(words.rsplit([':', '/']).next().unwrap_or(words)).replace('-', "").as_str() {
                _ if other == index => {}
                "contains" | "haspart" | "includes" => pairs.push((index, other)),
                "partof" | "ispartof" | "containedin" | "iscontainedin" => {
                    pairs.push((other, index))
                }
                _ => {}
            }
        }
    }
    let mut known: HashSet<_> = groups
        .iter()
        .enumerate()
        .flat_map(|(index, group)| group.parts.iter().map(move |part| (index, *part)))
        .collect();
    pairs
        .into_iter()
        .filter(|pair| known.insert(*pair))
        .for_each(|(whole, part)| groups[whole].parts.push(part));
}

struct Facility {
    ror: Ror,
    /// The index of its institution-wide collection.
    whole: usize,
    unit: Value,
    /// Each place that has this very unit.
    places: Vec<String>,
    /// The place of an agent that has its ROR id, and says less.
    reference: Option<String>,
}

/// Only a record in the registry's shape is a facility's. A description of one special collection
/// may name its museum too, and must not take the place of the whole.
fn find_facility(record: &Value, groups: &[Group]) -> Option<Facility> {
    let listed = objects(record, "", GROUPS);
    let parts: HashSet<_> = groups.iter().flat_map(|group| &group.parts).collect();
    let outermost: Vec<_> = (0..groups.len()).filter(|index| !parts.contains(index)).collect();
    let whole = *outermost.first()?;
    let (pointer, json) = listed.iter().find(|(pointer, _)| *pointer == groups[whole].pointer)?;
    let (agents, units) = (objects(record, "", AGENTS), objects(json, pointer, UNITS));
    let ror_of = |(_, unit): &(String, &'_ Value)| {
        let mut read = None;
        Mapping::read(&json!({ "unit": unit }), &[], |m| m.one("unit", &mut read, UNIT));
        Some((ror_among(&read?.identifiers)?, Value::clone(unit)))
    };
    let own: Vec<_> = units.iter().filter_map(ror_of).collect();
    let only = own.first().filter(|_| own.len() == 1 && outermost.len() == 1).cloned();
    let named = agents.iter().find_map(ror_of).or(only)?;
    // Of the places that name the institution, one may be no more than a reference.
    let namesakes = own.into_iter().filter(|(ror, _)| *ror == named.0).collect::<Vec<_>>();
    let (ror, unit) = namesakes
        .into_iter()
        .chain([named])
        .max_by_key(|(_, unit)| unit.as_object().map(|keys| keys.len()))?;
    let reference = agents
        .iter()
        .find(|agent| *agent.1 != unit && ror_of(agent).is_some_and(|(other, _)| other == ror));
    let reference = reference.map(|(pointer, _)| pointer.clone());
    let same = agents.into_iter().chain(units).filter(|(_, other)| **other == unit);
    let places = same.map(|(pointer, _)| pointer).collect();
    Some(Facility { ror, whole, unit, places, reference })
}

fn why_no_facility(record: &Value) -> String {
    let listing = match objects(record, "", GROUPS).is_empty() {
        true => format!("list its whole collection in `{GROUPS}` and "),
        false => String::new(),
    };
    format!(
        "it is a plain collection, which the registry does not count: to make it a facility, {listing}name its institution with a ROR id in `{AGENTS}`, at the top of the record"
    )
}

/// An identifier that is local to its file is never an id by itself.
fn ids(groups: &[Group], facility: Option<&Facility>, frame: &Value) -> Vec<String> {
    let mut taken = HashSet::new();
    let id = |(index, group): (usize, &Group)| {
        let name = slug(&group.metadata.name().unwrap_or("collection".into()));
        let global = group
            .identifiers()
            .find(|id| is_global(id) && id.len() < 500 && !id.contains(char::is_control));
        let stem = match (facility, global) {
            (Some(facility), _) if facility.whole == index => facility.ror.collection_id(),
            _ if let Some(own) = &group.own_id => own.clone(),
            (Some(facility), _) => {
                let own = group.identifiers().next().map(slug).filter(|own| !own.is_empty());
                format!("{}/{}", facility.ror.collection_id(), own.unwrap_or(name))
            }
            (None, Some(global)) => global.to_owned(),
            (None, None) => {
                let units = group.metadata.collection().map(|own| &own.group.units);
                let units = units.iter().flat_map(|units| units.iter()).map(|unit| {
                    (
                        &unit.name,
                        unit.identifiers.iter().map(|known| &known.value).collect::<Vec<_>>(),
                    )
                });
                let signs = json!([
                    frame,
                    group.metadata.name(),
                    group.identifiers().next().map_or_else(
                        || json!(group.metadata.collection().map(|own| &own.description)),
                        Value::from
                    ),
                    units.collect::<Vec<_>>()
                ]);
                format!("{name}-{}", &fingerprint(&signs)[..10])
            }
        };
        let numbered = (2..).map(|number| format!("{stem}-{number}"));
        [stem.clone()]
            .into_iter()
            .chain(numbered)
            .find(|id| taken.insert(id.clone()))
            .unwrap_or(stem)
    };
    groups.iter().enumerate().map(id).collect()
}

/// The scheme that a record's groups follow, which tells its local identifiers from another's.
fn scheme(json: &Value) -> Vec<&Value> {
    let inner = match json {
        Value::Object(object) => object.values().collect(),
        Value::Array(all) => all.iter().collect(),
        _ => Vec::new(),
    };
    let terms = ["schemeName", "basisOfScheme", "isDistinctObjects", "distinctObjects"];
    let own = terms.into_iter().filter_map(|term| json.get(key_in(json, term)?));
    own.chain(inner.into_iter().flat_map(scheme)).collect()
}

fn cut(record: &mut Value, pointer: &str, marker: Value) -> Value {
    record.pointer_mut(pointer).map(|place| std::mem::replace(place, marker)).unwrap_or_default()
}

/// Returns the marker of the group that the record goes with, or none if it has no group.
fn take_record(
    record: &Value,
    at: &str,
    source: Option<&str>,
    emit: Emit<'_>,
) -> Result<Option<Value>, ReadError> {
    let mut groups = Vec::new();
    find_groups(record, "", &mut groups);
    relate(&mut groups);
    let facility = find_facility(record, &groups);
    let ids = ids(&groups, facility.as_ref(), &json!(scheme(record)));
    let head = facility.as_ref().map_or(0, |facility| facility.whole);
    let Some(head_id) = ids.get(head) else { return Ok(None) };
    let item = |kind, id: &String, pointer: &str, json| Item {
        source: source.unwrap_or(head_id).to_owned(),
        ..Item::new(kind, Some(id.clone()), format!("{at}{pointer}"), json)
    };

    // One with an id of its own comes from an export, and was never meant as a facility.
    let is_plain = facility.is_none() && groups.iter().all(|group| group.own_id.is_none());
    let warning = is_plain.then(|| why_no_facility(record));

    let mut rest = record.clone();
    if let Some(Facility { ror, unit, places, reference, .. }) = facility {
        if let Some(Value::Object(agent)) = reference.and_then(|place| rest.pointer_mut(&place)) {
            agent.insert(FACILITY.to_owned(), false.into());
        }
        places.iter().for_each(|place| drop(cut(&mut rest, place, json!({ FACILITY: true }))));
        let place = places.first().map_or("", String::as_str);
        emit(item(Kind::Organization, &ror.organization_id(), place, unit))?;
    }
    // The inner ones go first.
    let mut items = Vec::new();
    for (group, id) in groups.iter().zip(&ids).rev() {
        let parts = group.parts.iter().map(|part| ids[*part].clone());
        let members = Some(Listed::all(Kind::Collection, parts).collect());
        let json = cut(&mut rest, &group.pointer, marker(id));
        items.push(Item {
            implied: Some(Links { members, ..Links::default() }),
            ..item(Kind::Collection, id, &group.pointer, json)
        });
    }
    items.reverse();
    let first = &mut items[head];
    if let Some(key) =
        key_in(&rest, REGISTRATION).map(str::to_owned).filter(|key| first.json.get(key).is_none())
    {
        first.json[&key] = rest.as_object_mut().and_then(|rest| rest.shift_remove(&key)).into();
        first.relocated.push((child_pointer("", &key), child_pointer(at, &key)));
    }
    first.json[RECORD] = rest;
    first.warning = warning;
    first.relocated.push((child_pointer("", RECORD), at.to_owned()));
    items.into_iter().try_for_each(emit)?;
    Ok(Some(marker(head_id)))
}
