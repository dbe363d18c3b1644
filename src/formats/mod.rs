//! File formats: from bytes to the model and back, with no database and no HTTP.
//!
//! A format splits a file into [`Item`]s, maps each to an [`Entry`], and lays written entries out
//! in files. What its writer cannot reproduce is kept as [`Spelling`], so that nothing is lost.
//!
//! The folders are layers, and each imports only from those before it: `json`, `input`, `mapping`,
//! `model`, `output`, `format`, `description`, `standards`, `registry`. The re-exports below are
//! for the rest of the crate.

mod description;
mod format;
mod input;
mod json;
mod mapping;
mod model;
mod output;
mod registry;
mod standards;

pub use description::{
    Circumstances, Citation, Credit, Credits, DOI_RESOLVER, Description, Named, Rendering, Scheme,
    given_pids, identifier_faults, minted_pids, registered_doi, schema_type, source_pid, summary,
    unlisted_datacite, web_url, without_controls, xml_document,
};
pub use format::{Format, ProfileSource, RowFormat, RowWriter, apply_difference, in_list};
pub use input::{About, Input, MAX_NESTING, MappingOptions, ReadError, Repository};
pub use json::{JsonShape, child_pointer, digest, pointer_keys, sha256, sha256_of_pieces};
pub use mapping::{Remarks, Spelling};
pub use model::{Card, Computed, Entry, Envelope, Item, Links, Listed, Placement, Site};
pub use output::{FileWriter, Layout, Unit, Written, file_stem};
pub use registry::{
    ExportFormat, Recognised, container_extensions, format_profiles, import_extensions,
};
pub use standards::{
    ColumnChoice, ColumnField, DataCatalog, DcatUs3, Deletions, FORMATS, LatimerCore, OaiResponse,
    Rda, SNAPSHOT, ShownColumn, ShownTable, Spreadsheet, TableFile, Understanding,
    containers::{WorkbookError, write_workbook},
    datasets_with_headers, groups_named_in, id_in_project, identifier_key,
};
