//! The errors that all kinds of containers share, and lists of names for messages.

use std::fmt::Display;

use crate::formats::input::ReadError;

/// The most names that a message lists.
const NAMES_SHOWN: usize = 20;

pub fn too_large(limit: u64) -> ReadError {
    ReadError::TooLarge(format!(
        "it unpacks to more than {limit} bytes: raise --max-unpacked-bytes to read it"
    ))
}

pub fn damaged(cause: impl Display) -> ReadError {
    let cause = cause.to_string();
    ReadError::Malformed(format!("this workbook or ZIP file is damaged or cut off ({cause:.200})"))
}

pub fn has_password() -> ReadError {
    ReadError::Malformed("it is protected by a password: save a copy without one".to_owned())
}

pub fn listed(names: impl IntoIterator<Item = String>) -> String {
    let mut names = names.into_iter();
    let shown = Vec::from_iter(names.by_ref().take(NAMES_SHOWN)).join(", ");
    match names.count() {
        0 => shown,
        others => format!("{shown} and {others} more"),
    }
}
