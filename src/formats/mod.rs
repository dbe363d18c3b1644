//! File formats: from bytes to the model and back, with no database and no HTTP.
//!
//! A format splits a file into [`Item`]s, maps each to an [`Entry`], and lays written entries out
//! in files. What its writer cannot reproduce is kept as [`Spelling`], so that nothing is lost.

mod catalog;
mod codecs;
mod dasch;
mod description;
mod digest;
mod documents;
mod encoding;
mod entry;
mod gaps;
mod input;
mod json;
mod json_fault;
mod json_shape;
mod latimer;
mod lenient;
mod mapping;
mod opends;
mod output;
mod pointer;
#[cfg(test)]
mod properties;
mod rda;
mod recognise;
mod rules;
mod site;
mod spelling;
mod spreadsheet;

use std::fmt;

pub use catalog::{Card, Cards, DataCatalog};
pub use description::{
    Description, Named, Rendering, schema_type, web_url, without_controls, xml_document,
};
use digest::fingerprint;
pub use digest::{digest, sha256, sha256_of_pieces};
pub use documents::in_list;
use encoding::Decoding;
pub use entry::{Computed, Entry, Links, Listed};
use fonds_entity::{Kind, metadata::Metadata, text::composed};
pub use gaps::apply_difference;
pub use input::{Input, ReadError};
pub use json::MAX_NESTING;
pub use json_shape::JsonShape;
pub use latimer::{LatimerCore, groups_named_in};
use mapping::Mapping;
pub use mapping::Remarks;
pub use output::{FileWriter, Layout, OutputFile, Unit, Written, file_stem};
pub use pointer::child_pointer;
pub use rda::Rda;
pub use recognise::Recognised;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
pub use site::Site;
pub use spelling::Spelling;
pub use spreadsheet::{RowWriter, Spreadsheet};

pub static FORMATS: [&dyn Format; 10] = [
    &dasch::V1,
    &dasch::Target,
    &dasch::V2,
    &DataCatalog::DcatUs,
    &DataCatalog::Livewire,
    &latimer::LatimerCore,
    &opends::OpenDs,
    &Rda,
    &Spreadsheet::Csv,
    &Spreadsheet::Jsonl,
];

/// What an export can be in.
#[derive(Clone, Copy)]
pub enum ExportFormat {
    Whole(&'static dyn Format),
    Rendering(Rendering),
}

impl ExportFormat {
    pub fn names() -> Vec<&'static str> {
        FORMATS
            .map(|format| format.name())
            .into_iter()
            .chain(Rendering::ALL.map(Rendering::name))
            .collect()
    }

    pub fn named(name: &str) -> Option<Self> {
        <dyn Format>::named(name).map(Self::Whole).or(Rendering::named(name).map(Self::Rendering))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Rendering(rendering) => rendering.extension(),
            Self::Whole(format) if format.spreadsheet().is_some() => format.name(),
            Self::Whole(_) => "json",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Rendering(rendering) => rendering.media_type(),
            Self::Whole(format) => {
                format.spreadsheet().map_or("application/json", Spreadsheet::media_type)
            }
        }
    }

    /// Whether, of several files for one entity, the first is that entity's own.
    pub fn has_main_file(self) -> bool {
        matches!(self, Self::Whole(format) if format.layout() == Layout::Entities)
    }
}

/// The format in which history shows an entity, since it has a place for every field.
pub static SNAPSHOT: &dyn Format = &dasch::Target;

pub type Emit<'a> = &'a mut dyn FnMut(Item) -> Result<(), ReadError>;

/// What a file holds beside its entities, in the format's own terms. Under `document` it may
/// keep the rest of the file, which the profile checks.
pub type Envelope = Map<String, Value>;

pub trait Format: Sync {
    fn name(&self) -> &'static str;

    /// The name of the profile that checks what comes in this format.
    fn profile(&self) -> &'static str {
        self.name()
    }

    /// The same for one entity.
    fn profile_of(&self, _id: &str) -> &'static str {
        self.profile()
    }

    /// For a format with many names for one property: the JSON under the names that a profile uses.
    fn with_standard_keys(&self, _json: &Value) -> Option<Value> {
        None
    }

    /// Turns a pointer into that JSON into one into the given JSON.
    fn pointer_as_given(&self, _json: &Value, pointer: String) -> String {
        pointer
    }

    /// Turns a pointer into an item's JSON into a place in its file.
    fn locate(&self, item: &Item, pointer: &str) -> String {
        let moved = item.gathered.iter().find_map(|(here, there)| {
            let rest = pointer
                .strip_prefix(here)
                .filter(|rest| rest.is_empty() || rest.starts_with('/'))?;
            Some(format!("{there}{rest}"))
        });
        moved.unwrap_or_else(|| format!("{}{pointer}", item.pointer))
    }

    /// Whether a file may leave out what the catalog can compute, such as a PID.
    fn may_leave_to_compute(&self) -> bool {
        true
    }

    /// How much a file resembles this format, judged by its outline. 0 is not at all.
    fn likeness(&self, outline: &Value) -> usize;

    /// Hands over a file's entities one by one, without holding them all.
    fn split(&self, input: &Input, outline: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError>;

    /// Whether the id of a file's project can be given from outside.
    fn takes_id(&self) -> bool {
        false
    }

    /// Whether its files have a place for this kind.
    fn holds(&self, kind: Kind) -> bool;

    /// Whether its lists can name a member of this kind, or an outside object.
    fn lists(&self, kind: Option<Kind>) -> bool {
        kind.is_some_and(|kind| self.holds(kind))
    }

    /// Whether the access rights of this kind, with the day of an embargo, outlast an export and an
    /// import. If not, what such an entity owns is written with the rights that hold for it.
    fn keeps_rights_of(&self, _: Kind) -> bool {
        true
    }

    /// Declares where each field of the model stands in the format, for reading and writing alike.
    fn map(&self, mapping: &mut Mapping<'_>, entry: &mut Entry);

    /// Carries over what it cannot say inside a field that it does have.
    fn keep_unspoken_parts(&self, _new: &mut Metadata, _old: &Metadata) {}

    fn layout(&self) -> Layout;

    fn spreadsheet(&self) -> Option<Spreadsheet> {
        if let Layout::Rows(sheet) = self.layout() { Some(sheet) } else { None }
    }

    /// The files for one project, or for what stands outside projects.
    fn lay_out(&self, unit: Unit) -> Vec<OutputFile>;

    /// Strings that mean "no value".
    fn placeholders(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether its schema allows properties that it does not name.
    fn allows_extras(&self, _: Kind) -> bool {
        true
    }

    /// Whether most of what it says of a kind has no field in the model, which is then no news.
    fn expects_extras(&self, _: Kind) -> bool {
        false
    }

    /// Whether it can say that an entity is a draft or a tombstone.
    fn has_lifecycle(&self) -> bool {
        false
    }
}

impl dyn Format {
    pub fn named(name: &str) -> Option<&'static dyn Format> {
        FORMATS.into_iter().find(|format| format.name() == name)
    }

    /// Takes what it can understand, and remarks on the rest.
    pub fn read(&self, kind: Kind, id: &str, json: &Value) -> (Entry, Remarks) {
        let mut entry = Entry::empty(kind, id);
        let remarks = Mapping::read(&composed(json), self.placeholders(), |mapping| {
            self.map(mapping, &mut entry)
        });
        entry.id = id.to_owned();
        entry.add_extras(remarks.unknown.iter().cloned());
        entry.metadata.normalize();
        (entry, remarks)
    }

    pub fn write(&self, entry: &Entry) -> Value {
        let mut scratch = entry.clone();
        scratch.take_in_computed();
        Mapping::write(|mapping| {
            self.map(mapping, &mut scratch);
            mapping.write_extras(scratch.metadata.identity.extras.as_ref());
        })
    }
}

impl fmt::Debug for dyn Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// One entity as a file has it.
#[derive(Debug, Serialize, Deserialize)]
pub struct Item {
    pub kind: Kind,
    pub id: String,
    /// Where it stands in the file.
    pub pointer: String,
    pub json: Value,
    /// The id of the source that it is part of. What a project owns is part of that project's.
    pub source: String,
    /// What the file around it says of its place in the hierarchy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub implied: Option<Links>,
    /// Parts of `json` that stand elsewhere in the file, or under another header: the pointer here, and the place there.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gathered: Vec<(String, String)>,
    /// What had to be assumed, such as its id.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub warning: Option<String>,
}

impl Item {
    const NO_ID: &str = "it has no id, so this one was derived from its content";

    /// An entity without an id gets one from its content, which is the same on every import.
    fn new(kind: Kind, id: Option<String>, pointer: String, json: Value) -> Self {
        let warning = id.is_none().then(|| Self::NO_ID.to_owned());
        let id = id.unwrap_or_else(|| format!("{}-{}", kind.code(), fingerprint(&json)));
        Self {
            kind,
            source: id.clone(),
            id,
            pointer,
            json,
            implied: None,
            gathered: Vec::new(),
            warning,
        }
    }
}
