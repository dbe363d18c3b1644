//! Tells the format of a file from its content.

use std::io::BufReader;

use serde_json::Value;

use crate::formats::{
    format::Format,
    input::{Input, ReadError, explain_json, explain_text, skip_space},
    standards::{
        DataCite, FORMATS, Header, Spreadsheet,
        containers::{WORKBOOK_EXTENSIONS, unpack},
    },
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
        let is_table = asked.map(|format| format.name() == Spreadsheet::Csv.name());
        if is_table != Some(false)
            && self.unpacked.get().is_none()
            && let Some(table) = unpack(self)?
        {
            self.unpacked.get_or_init(|| table);
        }
        let mut notices = Vec::from_iter(self.encoding_notice()?);
        let is_xml_asked = asked.map(|format| format.name() == DataCite.name());
        if is_xml_asked == Some(true) || is_xml_asked.is_none() && DataCite::recognises(self)? {
            return Ok(Recognised { format: &DataCite, outline: Value::Null, notices });
        }
        let header = match (self.unpacked.get(), is_table) {
            (Some(table), _) => {
                notices.extend_from_slice(&table.notices);
                Some(Header::of(self).map_err(|error| with_notices(error, &table.notices))?)
            }
            (None, Some(true)) => Some(Header::of(self)?),
            (None, Some(false)) => None,
            (None, None) if self.is_named_as_table()? => Some(Header::of(self)?),
            (None, None) => Header::if_table(self)?,
        };
        if let Some(header) = header {
            if self.sheet.is_some() && (!self.is_unpacked() || self.described().is_some()) {
                notices.push("it is no workbook, so --sheet does not apply to it".to_owned());
            }
            notices.extend(header.notices());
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

    /// Text files with these names are often tables, but only their content tells for sure.
    fn is_named_as_table(&self) -> Result<bool, ReadError> {
        if !self.has_extension(&["txt", "tab"]) && !self.has_extension(&WORKBOOK_EXTENSIONS) {
            return Ok(false);
        }
        let start = skip_space(&mut BufReader::new(self.open()?))?;
        let is_other_format = explain_text(self)?.is_some();
        if start == Some(b'<') && !is_other_format && self.has_extension(&WORKBOOK_EXTENSIONS) {
            return Err(ReadError::Malformed("this is a web page and no workbook: if it shows a table, open it in a spreadsheet program, and save it as .xlsx".to_owned()));
        }
        Ok(start.is_some_and(|byte| !b"{[/<`".contains(&byte)) && !is_other_format)
    }
}

/// The cause of a refusal may be that another sheet has the table, or that formulas lack results.
fn with_notices(error: ReadError, notices: &[String]) -> ReadError {
    let noted =
        |cause| notices.iter().fold(cause, |text, notice| format!("{text}. Note that {notice}"));
    match error {
        ReadError::Malformed(cause) => ReadError::Malformed(noted(cause)),
        ReadError::UnknownColumns(cause, columns) => {
            ReadError::UnknownColumns(noted(cause), columns)
        }
        error => error,
    }
}

/// The extensions of the files that an import takes from a folder that has none of the others.
pub fn container_extensions() -> Vec<&'static str> {
    WORKBOOK_EXTENSIONS.into_iter().chain(["tab", "xml", "zip"]).collect()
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
