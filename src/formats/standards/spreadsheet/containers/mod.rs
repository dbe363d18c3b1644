//! Files that contain a table: workbooks, Darwin Core Archives and other ZIP files.
//!
//! The table is taken out once, as CSV with the same row numbers, and is then read like any other.

mod archive;
mod grid;
mod panics;
mod workbook;
mod xml;
mod zip_file;

use std::{fmt::Display, io::Read};

pub use workbook::{WorkbookError, write_workbook};
use zip_file::Zip;

use crate::formats::input::{Input, ReadError, Unpacked};

pub const WORKBOOK_EXTENSIONS: [&str; 4] = ["xlsx", "xlsm", "xls", "ods"];

/// The most names that a message lists.
const NAMES_SHOWN: usize = 20;

/// The table in a file, if its content shows that it is a container.
pub fn unpack(input: &Input) -> Result<Option<Unpacked>, ReadError> {
    if input.is_darwin_core_descriptor() {
        return archive::from_folder(input).map(Some);
    }
    unpack_with(input, |zip| archive::from_zip(input, zip).map(Some))
}

/// Reads a workbook, and leaves any other ZIP file to `other`.
fn unpack_with(
    input: &Input,
    other: impl FnOnce(Zip) -> Result<Option<Unpacked>, ReadError>,
) -> Result<Option<Unpacked>, ReadError> {
    let mut start = Vec::new();
    input.source()?.take(4).read_to_end(&mut start)?;
    match &start[..] {
        b"\xd0\xcf\x11\xe0" => workbook::from_office_file(input).map(Some),
        b"PK\x03\x04" | b"PK\x05\x06" => {
            let mut zip = Zip::open(input)?;
            match workbook::from_zip(input, &mut zip)? {
                None => other(zip),
                table => Ok(table),
            }
        }
        _ => Ok(None),
    }
}

fn too_large(limit: u64) -> ReadError {
    ReadError::TooLarge(format!(
        "it unpacks to more than {limit} bytes: raise --max-unpacked-bytes to read it"
    ))
}

fn damaged(cause: impl Display) -> ReadError {
    let cause = cause.to_string();
    ReadError::Malformed(format!("this workbook or ZIP file is damaged or cut off ({cause:.200})"))
}

fn has_password() -> ReadError {
    ReadError::Malformed("it is protected by a password: save a copy without one".to_owned())
}

fn listed(names: impl IntoIterator<Item = String>) -> String {
    let mut names = names.into_iter();
    let shown = Vec::from_iter(names.by_ref().take(NAMES_SHOWN)).join(", ");
    match names.count() {
        0 => shown,
        others => format!("{shown} and {others} more"),
    }
}
