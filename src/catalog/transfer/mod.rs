//! Moves entities between the catalog and files: imports, exports, and what harvesters are given.

mod export;
mod import;
mod oai_items;
mod public_catalog;
mod validate;

pub use export::{export, is_bulk_export};
pub use import::{
    ChosenDataset, Counts, ImportOptions, ImportReport, Imported, Progress, import, named_catalogs,
};
pub use oai_items::{
    Harvested, OaiSelection, first_commit_time, harvester, list_harvest_items, list_sets,
    sitemap_boundaries, sitemap_entries,
};
pub use public_catalog::{PublicList, PublicPage, public_datasets};
pub use validate::{validate_files, validate_text};
