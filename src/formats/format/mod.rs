//! What a format implements: [`Format`] names it, and four traits give its roles.
//!
//! An import runs [`Importer`] (file to JSON items) and then [`Mapper`] (JSON to the model). An
//! export runs [`Mapper`] the other way and then [`Exporter`] (JSON to files). [`Checker`] supplies
//! the profiles that the JSON is validated against.

mod checker;
mod documents;
mod edits;
mod exporter;
mod gaps;
mod importer;
mod mapper;
mod pairing;
mod rows;

use std::fmt;

pub use checker::{Checker, ProfileSource};
pub use documents::{Documents, in_list};
pub use exporter::Exporter;
pub use gaps::apply_difference;
pub use importer::{Emit, Importer};
pub use mapper::Mapper;
pub use rows::{RowFormat, RowWriter};

pub trait Format: Importer + Mapper + Exporter + Checker + Sync {
    /// The name in `--format` and in URLs. It is stored with imported entities, so it never changes.
    fn name(&self) -> &'static str;

    /// The name that people know it by, which is the same in every language.
    fn title(&self) -> &'static str;

    /// The extensions that its files have. An export uses the first.
    fn extensions(&self) -> &'static [&'static str] {
        &["json"]
    }

    fn media_type(&self) -> &'static str {
        "application/json"
    }

    /// The name of the profile that entities get when they are imported in this format.
    fn profile(&self) -> &'static str {
        self.default_profile().name
    }

    /// Like [`Format::profile`], for a format that gives a certain entity another profile.
    fn profile_of(&self, _id: &str) -> &'static str {
        self.profile()
    }

    /// The further role of a format that has a row for each record.
    fn spreadsheet(&self) -> Option<&dyn RowFormat> {
        None
    }
}

impl fmt::Debug for dyn Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
