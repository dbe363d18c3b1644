//! Look-ups among all formats.

mod detect;
#[cfg(test)]
mod property_tests;

pub use detect::Recognised;

use crate::formats::{
    description::Rendering,
    format::Format,
    output::Layout,
    standards::{FORMATS, Spreadsheet},
};

impl dyn Format {
    pub fn named(name: &str) -> Option<&'static dyn Format> {
        FORMATS.into_iter().find(|format| format.name() == name)
    }
}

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
