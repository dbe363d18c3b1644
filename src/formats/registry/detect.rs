//! Tells the format of a file from its content.

use serde_json::Value;

use crate::formats::{
    format::Format,
    input::{Input, ReadError, explain_json},
    standards::{FORMATS, Header, Spreadsheet},
};

pub struct Recognised {
    pub format: &'static dyn Format,
    /// What the format's `split` needs to know beforehand.
    pub outline: Value,
    /// What was assumed or passed over.
    pub notices: Vec<String>,
}

impl Input {
    /// Finds the format, unless one is `asked` for. Of equal scores, the first in [`FORMATS`] wins.
    pub fn recognise(&self, asked: Option<&'static dyn Format>) -> Result<Recognised, ReadError> {
        let mut notices = Vec::from_iter(self.encoding_notice()?);
        let header = match asked {
            Some(format) if format.name() == Spreadsheet::Csv.name() => Some(Header::of(self)?),
            Some(_) => None,
            None => Header::if_table(self)?,
        };
        if let Some(header) = header {
            notices.extend(header.notice());
            return Ok(Recognised { format: &Spreadsheet::Csv, outline: Value::Null, notices });
        }
        let outline = self.outline()?;
        let rated =
            FORMATS.iter().copied().rev().map(|format| (format.match_score(&outline), format));
        let fitting = rated.filter(|(score, _)| *score > 0);
        let mut best = fitting.max_by_key(|(score, _)| *score).map(|(_, format)| format);
        let is_lines =
            self.has_extension(Spreadsheet::Jsonl.extensions()) || self.is_json_lines()?;
        if is_lines && Spreadsheet::is_meant(&outline, best) {
            best = Some(&Spreadsheet::Jsonl);
        }
        let format = asked.or(best).ok_or_else(|| {
            let names = Vec::from_iter(FORMATS.iter().map(|format| format.name())).join(", ");
            ReadError::Malformed(explain_json(&outline).unwrap_or_else(|| format!(
                "this JSON is in none of the formats {names}: leave the file out, or name one with --format"
            )))
        })?;
        Ok(Recognised { format, outline, notices })
    }
}

/// The extensions of the files that an import takes from a folder. Those of CSV come last.
pub fn import_extensions(with_csv: bool) -> Vec<&'static str> {
    let csv = Spreadsheet::Csv.extensions();
    let mut all = Vec::new();
    for extension in FORMATS.iter().flat_map(|format| format.extensions()) {
        if !csv.contains(extension) && !all.contains(extension) {
            all.push(*extension);
        }
    }
    all.extend(csv.iter().filter(|_| with_csv));
    all
}
