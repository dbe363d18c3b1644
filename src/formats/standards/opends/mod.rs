//! `opends`: DiSSCo's virtual collections, and its digital specimens as records.

mod specimen;
mod values;

use std::sync::Arc;

use fonds_entity::{
    Kind, Lifecycle,
    metadata::{Collection, Fields, Metadata, Record},
    values::{Date, Rule, RuleType, TextOrUrl},
};
use serde_json::{Map, Value};
use values::{FILTER, PARTY, RELATIONSHIP, STATUS, TOMBSTONE};

use crate::formats::{
    format::{Checker, Documents, Emit, Exporter, Format, Importer, Mapper, ProfileSource},
    input::{Input, ReadError},
    json::{as_list_mut, text_at, text_of},
    mapping::{
        Mapping,
        codecs::{LICENSE, MOMENT, PLAIN_TEXT, RFC_3339, SMALL_INTEGER, TEXT},
    },
    model::{Computed, Entry, Envelope, Links},
    output::{Layout, OutputFile, Unit},
};

const DOCUMENTS: Documents = Documents {
    key: "data",
    identify: |json| {
        Some((kind_of(json)?, text_at(json, "@id").or_else(|| text_at(json, "dcterms:identifier"))))
    },
    expected: "a virtual collection or a digital specimen of openDS",
};

fn kind_of(json: &Value) -> Option<Kind> {
    let name = text_at(json, "@type").map(|name| name.to_lowercase());
    match name.as_deref().map(|name| name.trim_start_matches("ods:")) {
        Some("virtualcollection") => Some(Kind::Collection),
        Some("digitalspecimen") => Some(Kind::Record),
        None if json.get("ods:hasTargetDigitalObjectFilter").is_some() => Some(Kind::Collection),
        None if json.get("ods:physicalSpecimenID").is_some() => Some(Kind::Record),
        _ => None,
    }
}

static PROFILE: ProfileSource =
    ProfileSource::new("virtual-collection", include_str!("virtual-collection.json"));

pub struct OpenDs;

impl Format for OpenDs {
    fn name(&self) -> &'static str {
        "opends"
    }

    fn title(&self) -> &'static str {
        "openDS JSON"
    }
}

impl Importer for OpenDs {
    fn match_score(&self, outline: &Value) -> usize {
        100 * usize::from(DOCUMENTS.is_one_of(outline))
    }

    fn split(&self, input: &Input, _: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        DOCUMENTS.split(input, emit)
    }
}

impl Mapper for OpenDs {
    fn holds(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Collection | Kind::Record)
    }

    fn map(&self, m: &mut Mapping<'_>, entry: &mut Entry) {
        let is_record = entry.kind() == Kind::Record;
        let Entry {
            id,
            metadata: Metadata { identity, fields, .. },
            links,
            computed,
            status,
            tombstone,
            ..
        } = entry;
        m.fixed("@id", id.as_str());
        m.fixed("@type", if is_record { "ods:DigitalSpecimen" } else { "VirtualCollection" });
        m.one("dcterms:identifier", &mut identity.pid, TEXT);
        m.one("ods:status", status, STATUS);
        let version = if is_record { "ods:version" } else { "schema:version" };
        m.one(version, &mut identity.source_version, SMALL_INTEGER);
        m.fixed(version, computed.version);
        match fields {
            Fields::Collection(collection) => {
                map_collection(m, Arc::make_mut(collection), links, computed)
            }
            Fields::Record(record) => map_specimen(m, Arc::make_mut(record), links),
            _ => {}
        }
        m.one("ods:hasTombstoneMetadata", tombstone, TOMBSTONE);
        tombstone.take_if(|_| *status != Some(Lifecycle::Tombstone));
        if is_record && m.is_reading() {
            let mut rest = None;
            m.rest(&mut rest);
            rest.iter_mut().for_each(restore_lists);
            entry.add_extras(rest.unwrap_or_default());
        }
    }

    fn allows_extras(&self, kind: Kind) -> bool {
        kind == Kind::Record
    }

    fn expects_extras(&self, kind: Kind) -> bool {
        kind == Kind::Record
    }

    fn has_lifecycle(&self) -> bool {
        true
    }
}

impl Exporter for OpenDs {
    fn layout(&self) -> Layout {
        Layout::Documents
    }

    fn lay_out(&self, unit: Unit) -> Vec<OutputFile> {
        vec![DOCUMENTS.lay_out(unit, "opends")]
    }
}

impl Checker for OpenDs {
    fn default_profile(&self) -> &'static ProfileSource {
        &PROFILE
    }
}

fn map_collection(
    m: &mut Mapping<'_>,
    collection: &mut Collection,
    links: &Links,
    computed: &Computed,
) {
    m.one("ods:fdoType", &mut collection.fdo_type, TEXT);
    m.one("ltc:collectionName", &mut collection.name, TEXT);
    let mut text = collection.description.iter().find_map(TextOrUrl::as_text).cloned();
    m.one("ltc:description", &mut text, PLAIN_TEXT);
    collection.description = text.map(TextOrUrl::Text).into_iter().collect();
    m.one("ltc:basisOfScheme", &mut collection.basis_of_scheme, TEXT);
    m.one("schema:contentURL", &mut collection.content_url, TEXT);
    m.one("schema:dateCreated", &mut collection.date_created, RFC_3339);
    m.fixed(
        "schema:dateCreated",
        computed.created_at.and_then(Date::at).as_ref().map(RFC_3339.write),
    );
    m.one("schema:dateModified", &mut collection.date_modified, RFC_3339);
    m.one("schema:creator", &mut collection.creator, PARTY);
    collection.rule = as_filter(collection.rule.take(), links);
    m.indivisible("ods:hasTargetDigitalObjectFilter", &mut collection.rule, FILTER);
    m.many("ods:significanceForCountries", &mut collection.countries, TEXT);
    m.many("ods:hasEntityRelationships", &mut collection.entity_relationships, RELATIONSHIP);
}

/// openDS has neither a scope nor a list of members, so these become predicates that select the same.
fn as_filter(rule: Option<Rule>, links: &Links) -> Option<Rule> {
    let among = |key: &str, values: Vec<Value>| {
        let key = Some(key.to_owned());
        (!values.is_empty()).then(|| Rule {
            r#type: Some(RuleType::In),
            key,
            values: values.into_iter().collect(),
            ..Rule::default()
        })
    };
    let Some(mut rule) = rule else {
        return among(
            "$['ods:id']",
            links.listed(Kind::Record).into_iter().map(Value::from).collect(),
        );
    };
    Some(match among("$.project", rule.projects.drain(..).map(|id| id.0.into()).collect()) {
        Some(scope) => Rule {
            r#type: Some(RuleType::And),
            predicates: [scope, rule].into_iter().collect(),
            ..Rule::default()
        },
        None => rule,
    })
}

/// All its other properties are its `extras`, where rules find them under their own names.
fn map_specimen(m: &mut Mapping<'_>, record: &mut Record, links: &mut Links) {
    m.one("ods:specimenName", &mut record.label, PLAIN_TEXT);
    m.one("dcterms:created", &mut record.date_created, MOMENT);
    m.one("dcterms:modified", &mut record.date_modified, MOMENT);
    m.one("dcterms:license", &mut record.license, LICENSE);
    m.one("dcterms:rightsHolder", &mut record.copyright, TEXT);
    m.one("ods:organisationName", &mut record.publisher, TEXT);
    if m.is_reading() {
        record.places = specimen::places(m.peek("ods:hasEvents"));
        record.identifiers = specimen::catalog_numbers(m.peek("ods:hasIdentifiers"));
    }
    let text = |key| m.peek(key).and_then(text_of);
    links.project = text("ods:sourceSystemID");
    links.project_name = text("ods:sourceSystemName").or(links.project.clone());
}

/// Rules step into lists with `[*]`, which finds nothing in a single object. A plural names a list.
fn restore_lists(properties: &mut Map<String, Value>) {
    for (name, value) in properties {
        if value.is_object() && name.contains(":has") && name.ends_with('s') {
            *value = vec![value.take()].into();
        }
        as_list_mut(Some(value))
            .iter_mut()
            .filter_map(Value::as_object_mut)
            .for_each(restore_lists);
    }
}
