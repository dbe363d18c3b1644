//! The `meta.xml` of a Darwin Core Archive: which files have its records, and how they are written.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8};

use super::{super::super::columns::MAX_COLUMNS, DESCRIPTOR};
use crate::formats::input::xml::{Element, Xml};
use crate::formats::input::{Input, ReadError};

#[derive(Default)]
pub struct Descriptor {
    pub files: Vec<String>,
    pub delimiter: u8,
    pub quote: Option<u8>,
    /// None for UTF-8, which many archives claim wrongly, and for an unknown name.
    pub encoding: Option<&'static Encoding>,
    pub header_lines: usize,
    pub id_column: Option<usize>,
    pub fields: Vec<Field>,
    /// The files of the extensions.
    pub extensions: Vec<String>,
    /// The file that describes the dataset.
    pub metadata: Option<String>,
}

pub struct Field {
    pub term: String,
    /// Without one, every row has the default.
    pub column: Option<usize>,
    pub default: Option<String>,
}

fn refuse<T>(problem: String) -> Result<T, ReadError> {
    Err(ReadError::Malformed(format!("`{DESCRIPTOR}` {problem}")))
}

impl Descriptor {
    pub fn read(file: &Input) -> Result<Self, ReadError> {
        let (mut xml, mut own) = (Xml::new(DESCRIPTOR, file.open()?), Self::default());
        while let Some(element) = xml.element_within(0)? {
            match element.name() {
                "archive" => own.metadata = element.attribute("metadata"),
                "core" if own.files.is_empty() => own.read_core(&element, &mut xml)?,
                "core" => return refuse("has more than one `core`".to_owned()),
                "location" => own.extensions.push(xml.text()?.trim().to_owned()),
                _ => {}
            }
        }
        match own.files.is_empty() {
            true => refuse("has no `core` with the `location` of a file".to_owned()),
            false => Ok(own),
        }
    }

    fn read_core(&mut self, core: &Element, xml: &mut Xml<impl Read>) -> Result<(), ReadError> {
        self.delimiter = character(core, "fieldsTerminatedBy", b',')?.unwrap_or(b',');
        self.quote = character(core, "fieldsEnclosedBy", b'"')?;
        let is_line_break =
            |end: &String| end.replace("\\r", "").replace("\\n", "").trim().is_empty();
        if let Some(end) = core.attribute("linesTerminatedBy").filter(|end| !is_line_break(end)) {
            return refuse(format!(
                "ends lines with `{end:.20}`, and fonds reads only line breaks"
            ));
        }
        let label = core.attribute("encoding").unwrap_or_default();
        self.encoding =
            Encoding::for_label_no_replacement(label.as_bytes()).filter(|own| *own != UTF_8);
        self.header_lines = number(core, "ignoreHeaderLines")?.unwrap_or(0);
        let depth = xml.depth;
        while let Some(element) = xml.element_within(depth)? {
            match element.name() {
                "location" => self.files.push(xml.text()?.trim().to_owned()),
                "id" => self.id_column = number(&element, "index")?,
                "field" if self.fields.len() == MAX_COLUMNS => {
                    return refuse(format!("has more than {MAX_COLUMNS} fields"));
                }
                "field" => self.fields.push(Field {
                    term: element.attribute("term").unwrap_or_default().trim().to_owned(),
                    column: number(&element, "index")?,
                    default: element.attribute("default").filter(|text| !text.is_empty()),
                }),
                _ => {}
            }
        }
        Ok(())
    }
}

fn character(core: &Element, name: &str, default: u8) -> Result<Option<u8>, ReadError> {
    let Some(text) = core.attribute(name) else { return Ok(Some(default)) };
    match text.as_bytes() {
        [] => Ok(None),
        b"\\t" => Ok(Some(b'\t')),
        [one] | [b'\\', one @ (b'"' | b'\'')] => Ok(Some(*one)),
        _ => refuse(format!("has `{text:.20}` as `{name}`, where fonds reads one ASCII character")),
    }
}

fn number(element: &Element, name: &str) -> Result<Option<usize>, ReadError> {
    let text = element.attribute(name).unwrap_or_default();
    match text.trim().parse() {
        _ if text.trim().is_empty() => Ok(None),
        Ok(number) if number < MAX_COLUMNS => Ok(Some(number)),
        _ => refuse(format!("has `{text:.20}` as `{name}`: give a number below {MAX_COLUMNS}")),
    }
}
