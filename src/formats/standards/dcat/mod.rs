//! `dcat-us`, and `livewire`, which extends it. A file is one catalog: a project with its datasets.
//! `dcat-us-3` is in [`v3`], and shares with them what has not changed.

mod agents;
mod catalog;
mod contact_details;
mod dataset;
mod file;
mod naming;
mod v3;
mod values;

pub use catalog::DataCatalog;
pub use v3::DcatUs3;

use crate::formats::format::Format;

impl DataCatalog {
    /// The formats whose files are data catalogs.
    pub fn formats() -> [&'static dyn Format; 3] {
        [&Self::DcatUs, &Self::Livewire, &DcatUs3]
    }

    pub fn named(name: &str) -> Option<&'static dyn Format> {
        Self::formats().into_iter().find(|format| format.name() == name)
    }
}
