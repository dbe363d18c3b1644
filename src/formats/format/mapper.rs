//! The role of converting one entity between a format's JSON and the model.

use fonds_entity::{Kind, metadata::Metadata, text::composed};
use serde_json::Value;

use super::Format;
use crate::formats::{
    json::stand_in,
    mapping::{Mapping, Remarks},
    model::Entry,
};

pub trait Mapper {
    /// Declares where each field of the model stands in the format, for reading and writing alike.
    fn map(&self, mapping: &mut Mapping<'_>, entry: &mut Entry);

    /// Whether its files can hold entities of this kind.
    fn holds(&self, kind: Kind) -> bool;

    /// Whether its member lists can name an entity of this kind. `None` is an outside object.
    fn lists(&self, kind: Option<Kind>) -> bool {
        kind.is_some_and(|kind| self.holds(kind))
    }

    /// Whether the access rights of this kind, with the day of an embargo, survive an export and an
    /// import. If not, what such an entity owns is written with its effective rights.
    fn keeps_rights_of(&self, _: Kind) -> bool {
        true
    }

    /// On a reimport, copies from `old` those parts of a field that the format cannot express.
    /// Whole fields that it lacks are kept without this.
    fn keep_unsupported_parts(&self, _new: &mut Metadata, _old: &Metadata) {}

    /// Strings that mean "no value".
    fn placeholders(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether its schema allows properties that it does not name.
    fn allows_extras(&self, _: Kind) -> bool {
        true
    }

    /// Whether most properties of this kind have no field in the model. An import then keeps them
    /// in `extras` without a warning.
    fn expects_extras(&self, _: Kind) -> bool {
        false
    }

    /// Whether it can say that an entity is a draft or a tombstone.
    fn has_lifecycle(&self) -> bool {
        false
    }
}

impl dyn Format {
    /// Reads an entity. This never fails: what cannot be read is listed in the [`Remarks`].
    pub fn read(&self, kind: Kind, id: &str, json: &Value) -> (Entry, Remarks) {
        let mut entry = Entry::empty(kind, id);
        let mut stand_ins = Vec::new();
        let json = stand_in::readable(json, "", &mut stand_ins);
        let mut remarks = Mapping::read(&composed(&json), self.placeholders(), |mapping| {
            self.map(mapping, &mut entry)
        });
        remarks.advice.extend(stand_ins);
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
