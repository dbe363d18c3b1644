//! Writes a JSON file, and streams records into it.

use std::io::{self, Write};

use serde_json::Value;

use super::OutputFile;
use crate::formats::json::stand_in;

/// Writes an [`OutputFile`] as indented JSON.
pub struct FileWriter<W> {
    out: W,
    /// What follows the records.
    tail: String,
    indent: &'static str,
    is_first: bool,
}

impl<W: Write> FileWriter<W> {
    pub fn begin(file: &OutputFile, mut out: W) -> io::Result<Self> {
        let text = stand_in::restore(format!("{:#}", file.content));
        // Only a key of the outermost object can follow a line break and exactly two spaces.
        let slot = file
            .records_key
            .map(|key| if key.is_empty() { "[".to_owned() } else { format!("\n  \"{key}\": [") });
        let split =
            slot.and_then(|slot| Some(text.find(&slot)? + slot.len())).unwrap_or(text.len());
        let (head, tail) = text.split_at(split);
        out.write_all(head.as_bytes())?;
        let indent = if file.records_key == Some("") { "\n  " } else { "\n    " };
        Ok(Self { out, tail: tail.to_owned(), indent, is_first: true })
    }

    pub fn record(&mut self, json: &Value) -> io::Result<()> {
        let separator = if std::mem::take(&mut self.is_first) { "" } else { "," };
        write!(
            self.out,
            "{separator}{}{}",
            self.indent,
            stand_in::restore(format!("{json:#}")).replace('\n', self.indent)
        )
    }

    pub fn finish(mut self) -> io::Result<()> {
        let closing =
            if self.is_first { "" } else { self.indent.strip_suffix("  ").unwrap_or_default() };
        writeln!(self.out, "{closing}{}", self.tail)?;
        self.out.flush()
    }
}
