//! The formats that fonds reads and writes, a module for each standard.

mod dasch;
mod dcat;
mod latimer;
mod opends;
mod rda;
mod spreadsheet;

pub use dcat::DataCatalog;
pub use latimer::{LatimerCore, groups_named_in};
pub use rda::Rda;
pub use spreadsheet::{Header, RowWriter, Spreadsheet};

use crate::formats::format::Format;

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

/// The format in which history shows an entity, since it has a place for every field.
pub static SNAPSHOT: &dyn Format = &dasch::Target;
