//! `datacite`: DataCite XML and simple Dublin Core, alone or in the responses of OAI-PMH.
//!
//! It is only read. A resource of the type `Dataset` becomes a dataset, and any other a record. Each is turned into
//! the JSON of `dasch`, which has a place for every field.

mod dublin_core;
mod file;
mod kernel;
mod oai;
mod resource;

pub use file::{Deletions, id_in_project};
use fonds_entity::Kind;
pub use oai::OaiResponse;
pub use resource::identifier_key;
use serde_json::Value;

use super::dasch::Target;
use crate::formats::{
    format::{Checker, Emit, Exporter, Format, Importer, Mapper, ProfileSource},
    input::{Input, ReadError, xml_root},
    mapping::Mapping,
    model::{Entry, Envelope, Item},
    output::{Layout, OutputFile, Unit},
};

pub struct DataCite;

impl DataCite {
    pub fn recognises(input: &Input) -> Result<bool, ReadError> {
        Ok(xml_root(input)?.is_some_and(|(name, tag)| {
            ["OAI-PMH", "oai_datacite", "dc"].contains(&name.as_str())
                || tag.contains("datacite.org/schema")
        }))
    }
}

impl Format for DataCite {
    fn name(&self) -> &'static str {
        "datacite"
    }

    fn title(&self) -> &'static str {
        "DataCite XML"
    }

    fn profile(&self) -> &'static str {
        "basic"
    }
}

impl Importer for DataCite {
    fn match_score(&self, _: &Value) -> usize {
        0
    }

    fn split(&self, input: &Input, _: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
        file::split(input, emit)
    }

    fn takes_id(&self) -> bool {
        true
    }

    /// A pointer into the JSON that was made for it would mean nothing to the file's owner.
    fn locate(&self, item: &Item, pointer: &str) -> String {
        format!("{}, {}", item.pointer, pointer.trim_start_matches('/'))
    }
}

impl Mapper for DataCite {
    fn map(&self, mapping: &mut Mapping<'_>, entry: &mut Entry) {
        Target.map(mapping, entry);
    }

    fn holds(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Dataset | Kind::Record)
    }

    fn expects_extras(&self, _: Kind) -> bool {
        true
    }
}

/// An export in DataCite XML is a rendering, and does not come here.
impl Exporter for DataCite {
    fn layout(&self) -> Layout {
        Layout::Projects
    }

    fn lay_out(&self, _: Unit) -> Vec<OutputFile> {
        Vec::new()
    }
}

impl Checker for DataCite {
    fn default_profile(&self) -> &'static ProfileSource {
        Target.default_profile()
    }
}
