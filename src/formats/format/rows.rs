//! The optional role of a format with a row for each record.
//!
//! Importing a row differs from importing a document: it changes only the fields that the file has
//! columns for. `file` is always the envelope of the file that the row is in.

use std::io::{self, Write};

use fonds_entity::metadata::Metadata;

use crate::formats::{
    mapping::{Remarks, Spelling},
    model::{Envelope, Item},
    output::Written,
};

pub trait RowFormat: Sync {
    /// Applies a row to a record's metadata. Fields without a column stay as they are.
    fn update(&self, old: &Metadata, row: &Item, file: &Envelope) -> (Metadata, Remarks);

    /// Adds to a row's spelling what an earlier import recorded for other columns.
    fn keep_spelling(
        &self,
        spelling: &mut Spelling,
        earlier: Spelling,
        row: &Item,
        file: &Envelope,
    );

    /// What the file calls its columns.
    fn headers(&self, file: &Envelope) -> Vec<String>;

    /// A hash of the file's columns. Since an empty cell clears its field, two rows with the same
    /// filled cells differ if their files have different columns.
    fn columns_hash<'a>(&self, file: &'a Envelope) -> &'a str;

    /// Whether a row is most likely a note or a total under a table, and no record.
    fn is_footer(&self, row: &Item, file: &Envelope) -> bool;

    fn writer(&self) -> io::Result<Box<dyn RowWriter>>;
}

/// Collects the rows of one export, and then writes its file.
pub trait RowWriter: Send {
    fn add(&mut self, dataset: &str, record: Written) -> io::Result<()>;

    /// The ids of the datasets that the rows are in.
    fn datasets(&self) -> Vec<&str>;

    /// `sources` are the envelopes of the files that the rows came from. Their columns come first.
    fn finish(self: Box<Self>, sources: &[Envelope], out: &mut dyn Write) -> io::Result<()>;
}
