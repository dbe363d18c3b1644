//! The trait that a format implements.

mod documents;
mod gaps;

use std::fmt;

pub use documents::{Documents, in_list};
use fonds_entity::{Kind, metadata::Metadata, text::composed};
pub use gaps::apply_difference;
use serde_json::Value;

use crate::formats::{
    input::{Input, ReadError},
    mapping::{Mapping, Remarks},
    model::{Entry, Envelope, Item},
    output::{Layout, OutputFile, Unit},
    standards::Spreadsheet,
};

pub type Emit<'a> = &'a mut dyn FnMut(Item) -> Result<(), ReadError>;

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
