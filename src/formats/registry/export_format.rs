//! The formats that an export can be in: those that can also be imported, and the renderings.

use fonds_entity::Kind;

use crate::formats::{
    description::Rendering,
    format::Format,
    output::Layout,
    standards::{FORMATS, Spreadsheet},
};

#[derive(Clone, Copy)]
pub enum ExportFormat {
    /// A format that can be imported again.
    Whole(&'static dyn Format),
    /// The cells of `csv`, as `.xlsx`. An import reads it as `csv`, so the two are one source.
    Workbook,
    Rendering(Rendering),
}

impl ExportFormat {
    /// The format whose cells a workbook has.
    pub const CSV: &'static dyn Format = &Spreadsheet::Csv;

    pub fn all() -> impl Iterator<Item = Self> {
        let renderings = Rendering::ALL.iter().copied().map(Self::Rendering);
        FORMATS.iter().copied().map(Self::Whole).chain([Self::Workbook]).chain(renderings)
    }

    pub fn names() -> Vec<&'static str> {
        Self::all().map(Self::name).collect()
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|format| format.name() == name)
    }

    /// The formats that a landing page lists under "Export".
    pub fn downloads(kind: Kind, is_in_project: bool) -> impl Iterator<Item = Self> {
        let renderings = Rendering::all_for(kind).filter(|one| !one.is_citation());
        let whole =
            FORMATS.iter().copied().filter(move |one| one.offers_download(kind, is_in_project));
        let whole = whole.flat_map(|format| {
            let workbook = (format.name() == Self::CSV.name()).then_some(Self::Workbook);
            [Self::Whole(format)].into_iter().chain(workbook)
        });
        renderings.map(Self::Rendering).chain(whole)
    }

    /// The kind that its file is a list of, if it is empty without any.
    pub fn item_kind(self) -> Option<Kind> {
        match self {
            Self::Whole(format) => format.item_kind(),
            Self::Workbook => Self::CSV.item_kind(),
            Self::Rendering(_) => None,
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Whole(format) => format.title(),
            Self::Workbook => "Excel",
            Self::Rendering(rendering) => rendering.title(),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Whole(format) => format.name(),
            Self::Workbook => "xlsx",
            Self::Rendering(rendering) => rendering.name(),
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Whole(format) => format.extensions().first().copied().unwrap_or(format.name()),
            Self::Workbook => "xlsx",
            Self::Rendering(rendering) => rendering.extension(),
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Whole(format) => format.media_type(),
            Self::Workbook => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Self::Rendering(rendering) => rendering.media_type(),
        }
    }

    pub fn is_text(self) -> bool {
        !matches!(self, Self::Workbook)
    }

    /// Whether the first file is the entity's own, where exporting one entity gives several files.
    pub fn has_main_file(self) -> bool {
        matches!(self, Self::Whole(format) if format.layout() == Layout::Entities)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_two_formats_have_the_same_name() {
        let names = ExportFormat::names();
        assert_eq!(HashSet::<_>::from_iter(&names).len(), names.len(), "{names:?}");
    }
}
