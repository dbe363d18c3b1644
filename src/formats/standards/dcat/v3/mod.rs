//! `dcat-us-3`. A file is one catalog: a project. Its datasets and data services are datasets, and
//! its nested catalogs and series are collections.
//!
//! The writer leaves out a value that the schema would refuse, so that whatever is converted is
//! valid. An export reports such a value as lost.

mod assemble;
mod class;
mod coverage;
mod credits;
mod dataset;
mod distributions;
mod holders;
mod recognise;
mod split;
mod values;

use std::sync::Arc;

use class::Class;
use fonds_entity::{
    Kind,
    metadata::{Fields, Metadata},
};

use serde_json::{Value, json};

use super::{DataCatalog, agents, catalog::settle_access_level};
use crate::formats::{
    format::{Checker, Emit, Exporter, Format, Importer, Mapper, ProfileSource},
    input::{Input, ReadError},
    mapping::Mapping,
    model::{Entry, Envelope},
    output::{Layout, Nesting, OutputFile, Unit},
};

static PROFILE: ProfileSource = ProfileSource::new("dcat-us-3", include_str!("dcat-us-3.json"));

/// The property in which a dataset has its series.
const IN_SERIES: &str = "inSeries";

pub struct DcatUs3;

impl DcatUs3 {
    /// The `conformsTo` of a catalog.
    pub fn standard() -> Value {
        json!({ "@type": "Standard", "title": "DCAT-US 3.0" })
    }

    pub fn is_service(metadata: &Metadata) -> bool {
        Class::of(metadata) == Some(Class::Service)
    }

    /// A collection as written, if it is a series, and with no extras but its `@id`.
    pub fn public_series(mut entry: Entry) -> Option<Value> {
        Class::of(&entry.metadata).filter(|class| *class == Class::Series)?;
        let extras = &mut entry.metadata.identity.extras;
        let iri = extras.as_ref().and_then(|extras| values::iri(extras["@id"].as_str()?));
        *extras = iri.map(|iri| json!({ "@id": iri }));
        let format: &'static dyn Format = &Self;
        Some(format.write(&entry))
    }

    /// Names the series of a written dataset, unless it has kept its source's way of doing so.
    pub fn put_in_series(dataset: &mut Value, series: Vec<Value>) {
        let is_free = |own: &Value| own.is_null() || own.as_array().is_some_and(Vec::is_empty);
        if dataset.is_object() && !series.is_empty() && is_free(&dataset[IN_SERIES]) {
            dataset[IN_SERIES] = series.into();
        }
    }
}

impl Format for DcatUs3 {
    fn name(&self) -> &'static str {
        "dcat-us-3"
    }

    fn title(&self) -> &'static str {
        "DCAT-US 3 JSON"
    }
}

impl Importer for DcatUs3 {
    /// Above that of version 1.1, which takes anything with a list of datasets.
    fn match_score(&self, outline: &Value) -> usize {
        if recognise::is_version_3(outline) { 60 } else { 0 }
    }

    fn split(&self, input: &Input, outline: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        split::split(input, outline, emit)
    }

    fn takes_id(&self) -> bool {
        true
    }
}

impl Mapper for DcatUs3 {
    fn holds(&self, kind: Kind) -> bool {
        !matches!(kind, Kind::UmbrellaProject | Kind::Record)
    }

    fn lists(&self, kind: Option<Kind>) -> bool {
        matches!(kind, Some(Kind::Dataset | Kind::Collection))
    }

    fn keeps_rights_of(&self, _: Kind) -> bool {
        false
    }

    /// The schema has many properties with common names, whose types another format's need not have.
    fn allows_extras(&self, _: Kind) -> bool {
        false
    }

    fn expects_extras(&self, _: Kind) -> bool {
        true
    }

    fn map(&self, m: &mut Mapping<'_>, entry: &mut Entry) {
        settle_access_level(entry, false);
        match &mut entry.metadata.fields {
            Fields::Project(_) => holders::map_catalog(m, entry),
            Fields::Collection(_) => holders::map_collection(m, entry),
            Fields::Dataset(_) => dataset::map(m, entry),
            Fields::Person(person) => agents::map_person(m, Arc::make_mut(person)),
            Fields::Organization(own) => agents::map_organization(m, Arc::make_mut(own)),
            _ => {}
        }
    }

    fn keep_unsupported_parts(&self, new: &mut Metadata, old: &Metadata) {
        DataCatalog::DcatUs.keep_unsupported_parts(new, old);
    }
}

impl Exporter for DcatUs3 {
    fn layout(&self) -> Layout {
        Layout::Projects
    }

    fn item_kind(&self) -> Option<Kind> {
        Some(Kind::Dataset)
    }

    fn nesting(&self, entry: &Entry) -> Nesting {
        Nesting {
            class: Class::of(&entry.metadata).map_or("", Class::name),
            members: entry.links.members.iter().flatten().map(|one| one.id.clone()).collect(),
        }
    }

    fn lay_out(&self, unit: Unit) -> Vec<OutputFile> {
        vec![assemble::lay_out(&unit)]
    }
}

impl Checker for DcatUs3 {
    fn default_profile(&self) -> &'static ProfileSource {
        &PROFILE
    }
}
