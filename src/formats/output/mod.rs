//! The files of an export, and a writer that streams records into them.

mod writer;

use std::collections::HashMap;

use fonds_entity::{Kind, text::prefix};
use serde_json::Value;
pub use writer::FileWriter;

use crate::formats::{json::digest, model::Envelope};

/// How a format divides a catalog into files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// A file for each project.
    Projects,
    /// The same, and files for what stands outside projects.
    ProjectsAndShared,
    /// A file for each entity.
    Entities,
    /// One file with a document for each entity.
    Documents,
    /// A file for each collection with its parts, or one for the registry.
    CollectionTrees,
    /// One file with a row for each record. Such a format also implements `RowFormat`.
    Rows,
}

impl Layout {
    /// Whether a project's file has all that the project owns.
    pub fn is_by_project(self) -> bool {
        matches!(self, Self::Projects | Self::ProjectsAndShared)
    }

    /// Whether one file has all of a source.
    pub fn has_whole_sources(self) -> bool {
        self.is_by_project() || self == Self::CollectionTrees
    }
}

/// An entity in a format's terms.
#[derive(Debug)]
pub struct Written {
    pub kind: Kind,
    pub id: String,
    pub json: Value,
    pub nesting: Nesting,
}

/// What a format that writes members inside their holders needs beside an entity's JSON.
#[derive(Debug, Default)]
pub struct Nesting {
    /// What the entity is, in the format's terms.
    pub class: &'static str,
    /// The ids of its members.
    pub members: Vec<String>,
}

/// What is exported together: a project with all that it needs, or what stands outside projects.
#[derive(Debug, Default)]
pub struct Unit {
    /// The id of the entity that it is about, or empty.
    pub id: String,
    /// All but the records, which are streamed.
    pub entities: Vec<Written>,
    pub has_records: bool,
    /// By the id of their source.
    pub envelopes: HashMap<String, Envelope>,
}

#[derive(Debug)]
pub struct OutputFile {
    /// Relative, with `/` between folders.
    pub path: String,
    pub content: Value,
    /// Where the unit's records go: under this key, or, if it is empty, in place of `content`.
    pub records_key: Option<&'static str>,
}

impl Unit {
    /// The name that a source's file came with, kept under `slot`, or else one made from `stem`.
    pub(in crate::formats) fn file_name(&self, source: &str, slot: &str, stem: &str) -> String {
        let kept = self.envelopes.get(source).and_then(|envelope| envelope.get(slot)?.as_str());
        let is_plain = |name: &&str| !name.starts_with('.') && !name.contains(['/', '\\']);
        if let Some(name) =
            kept.filter(is_plain).filter(|name| name.to_ascii_lowercase().ends_with(".json"))
        {
            return name.to_owned();
        }
        format!("{}.json", file_stem(stem))
    }
}

/// An id as the name of a file, different for different ids.
pub fn file_stem(id: &str) -> String {
    let safe = prefix(id, 80).replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_");
    if safe == id { safe } else { format!("{safe}-{}", &digest(&id.into())[..8]) }
}
