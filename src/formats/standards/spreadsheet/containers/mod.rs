//! Files that contain a table: workbooks, Darwin Core Archives and other ZIP files.
//!
//! The table is taken out once, as CSV with the same row numbers, and is then read like any other.

mod archive;
mod grid;
mod panics;
mod refusals;
mod workbook;

mod zip_file;

pub use workbook::{WORKBOOK_EXTENSIONS, WorkbookError, write_workbook};

use crate::formats::input::{Input, ReadError, Unpacked};

/// The table in a file, if its content shows that it is a container.
pub fn unpack(input: &Input) -> Result<Option<Unpacked>, ReadError> {
    if input.is_darwin_core_descriptor() {
        return archive::from_folder(input).map(Some);
    }
    workbook::read_or(input, |zip| archive::from_zip(input, zip).map(Some))
}
