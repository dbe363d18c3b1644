//! The lines of a backup, each a JSON value: a label, then for each table its heading and its rows
//! as arrays, and last a checksum of all that. The whole is gzipped.

use base64::{Engine, prelude::BASE64_STANDARD};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::tables::Table;

pub const FORMAT: &str = "fonds backup";

/// Bounds the memory that a damaged file can take.
pub const MAX_LINE_BYTES: usize = 256 << 20;

/// Every release must be able to read this line of every other.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Label {
    pub format: String,
    pub version: usize,
    pub release: String,
    pub made_at: Timestamp,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Mark {
    Heading { table: String, columns: Vec<String> },
    End { sha256: String },
}

impl Mark {
    pub fn heading(table: &Table) -> Self {
        let columns = table.column_names().into_iter().map(str::to_owned).collect();
        Self::Heading { table: table.name.to_owned(), columns }
    }

    pub fn end(lines_before: Sha256) -> Self {
        Self::End { sha256: BASE64_STANDARD.encode(lines_before.finalize()) }
    }
}
