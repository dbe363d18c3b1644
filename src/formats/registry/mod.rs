//! Look-ups among all formats: by name, by a file's content, and by what they offer.
//!
//! All of it is derived from [`FORMATS`] and from the list of renderings.

mod detect;
mod export_format;
#[cfg(test)]
mod property_tests;

pub use detect::{Recognised, container_extensions, import_extensions};
pub use export_format::ExportFormat;

use crate::formats::{
    format::{Format, ProfileSource},
    standards::{DataCite, FORMATS},
};

impl dyn Format {
    /// With the one that is only read.
    pub fn readable() -> impl Iterator<Item = &'static dyn Format> {
        FORMATS.iter().copied().chain([&DataCite as _])
    }

    pub fn named(name: &str) -> Option<&'static dyn Format> {
        FORMATS.iter().copied().find(|format| format.name() == name)
    }
}

/// The built-in profiles of all formats, each with its format.
pub fn format_profiles() -> impl Iterator<Item = (&'static ProfileSource, &'static dyn Format)> {
    FORMATS.iter().copied().flat_map(|format| {
        let profiles = [format.default_profile()].into_iter().chain(format.other_profiles());
        profiles.map(move |profile| (profile, format))
    })
}
