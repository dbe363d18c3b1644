//! The formats that fonds reads and writes, a module for each standard.
//!
//! To add one, write a module that implements [`Format`] and its four roles, and list it in
//! [`FORMATS`]. `rda` is a short example.

mod dasch;
mod datacite;
mod dcat;
mod latimer;
mod opends;
mod rda;
mod spreadsheet;

pub use datacite::{DataCite, Deletions, OaiResponse, id_in_project, identifier_key};
pub use dcat::{DataCatalog, DcatUs3};
pub use latimer::{LatimerCore, groups_named_in};
pub use rda::Rda;
pub use spreadsheet::{
    ColumnChoice, ColumnField, Header, ShownColumn, ShownTable, Spreadsheet, TableFile,
    Understanding, containers, datasets_with_headers,
};

use crate::formats::format::Format;

/// Every format that can be imported and exported. Commands, routes, landing pages, built-in
/// profiles and tests all read this list, and show the formats in its order.
pub static FORMATS: &[&dyn Format] = &[
    &dasch::Target,
    &dasch::V1,
    &dasch::V2,
    &opends::OpenDs,
    &Rda,
    &DataCatalog::DcatUs,
    &DcatUs3,
    &DataCatalog::Livewire,
    &LatimerCore,
    &Spreadsheet::Csv,
    &Spreadsheet::Jsonl,
];

/// The format in which history shows an entity, since it has a place for every field.
pub static SNAPSHOT: &dyn Format = &dasch::Target;
