//! Finds the table of a Darwin Core Archive, packed or not, or the only table in a ZIP file.

mod core_files;
mod descriptor;
mod eml;

use std::path::{Component, Path};

use descriptor::Descriptor;

use super::{
    refusals::listed,
    workbook::{self, WORKBOOK_EXTENSIONS},
    zip_file::Zip,
};
use crate::formats::input::xml::Xml;
use crate::formats::input::{About, Input, ReadError, Unpacked};

const DESCRIPTOR: &str = "meta.xml";
const METADATA: &str = "eml.xml";
const TEXT_EXTENSIONS: [&str; 4] = ["csv", "tsv", "tab", "txt"];
/// How the names of texts begin that often come with a table.
const NOTES: [&str; 5] = ["readme", "licen", "citation", "rights", "changelog"];

enum Folder<'a> {
    /// With the path of the folder inside, which is empty or ends in `/`.
    Packed(&'a mut Zip, &'a str),
    Unpacked(&'a Path),
}

impl Folder<'_> {
    /// One of its files, to be read with the options of `archive`. Nothing outside it is read.
    fn file(&mut self, archive: &Input, location: &str) -> Result<Input, ReadError> {
        let location = location.trim_start_matches("./");
        let is_inside = Path::new(location).components().all(|c| matches!(c, Component::Normal(_)));
        match self {
            Self::Packed(zip, folder) if zip.has(&format!("{folder}{location}")) => {
                Ok(archive.with_content(Unpacked::new(zip.copy(&format!("{folder}{location}"))?)))
            }
            Self::Unpacked(folder) if is_inside && folder.join(location).is_file() => {
                let (unpacked, decoding) = Default::default();
                Ok(Input { path: folder.join(location), unpacked, decoding, ..archive.clone() })
            }
            _ => Err(ReadError::Malformed(format!(
                "`{DESCRIPTOR}` names the file `{location:.100}`, which is not in the archive"
            ))),
        }
    }

    /// The table is of use without this, so a file that is missing or damaged says nothing.
    fn about(&mut self, archive: &Input, location: &str) -> About {
        self.file(archive, location).and_then(|file| eml::read(&file)).unwrap_or_default()
    }
}

impl Input {
    /// Whether this is the `meta.xml` of a Darwin Core Archive, which stands for all of its folder.
    pub fn is_darwin_core_descriptor(&self) -> bool {
        self.path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(DESCRIPTOR))
            && has_archive_root(self)
    }
}

fn has_archive_root(file: &Input) -> bool {
    // The clone keeps what is found out about the encoding from staying with the input.
    let root = file.clone().open().and_then(|text| Xml::new(DESCRIPTOR, text).element_within(0));
    root.is_ok_and(|root| root.is_some_and(|root| root.name() == "archive"))
}

pub fn from_folder(input: &Input) -> Result<Unpacked, ReadError> {
    let folder = Folder::Unpacked(input.path.parent().unwrap_or(Path::new("")));
    darwin_core(input, &input.clone(), folder)
}

pub fn from_zip(input: &Input, mut zip: Zip) -> Result<Unpacked, ReadError> {
    let paths: Vec<_> = zip.files().map(|(path, _)| path.to_owned()).collect();
    let is_descriptor = |path: &&String| split(path).1.eq_ignore_ascii_case(DESCRIPTOR);
    if let [path] = Vec::from_iter(paths.iter().filter(is_descriptor))[..] {
        let descriptor = input.with_content(Unpacked::new(zip.copy(path)?));
        if has_archive_root(&descriptor) {
            return darwin_core(input, &descriptor, Folder::Packed(&mut zip, split(path).0));
        }
    }
    let path = only_table(&paths)?;
    let file = Unpacked::new(zip.copy(path)?);
    let mut table =
        workbook::read_or(&input.with_content(file.clone()), |_| Ok(None))?.unwrap_or(file);
    table.about = Folder::Packed(&mut zip, split(path).0).about(input, METADATA);
    let others = paths.iter().filter(|other| *other != path && split(other).1 != METADATA);
    let others = quoted(others);
    if !others.is_empty() {
        table.notices.push(format!("only `{path:.100}` is read, and not {others}"));
    }
    Ok(table)
}

fn darwin_core(input: &Input, file: &Input, mut folder: Folder<'_>) -> Result<Unpacked, ReadError> {
    let descriptor = Descriptor::read(file)?;
    let mut table = core_files::read(input, &descriptor, |path| folder.file(input, path))?;
    table.about = folder.about(input, descriptor.metadata.as_deref().unwrap_or(METADATA));
    if !descriptor.extensions.is_empty() {
        let files = quoted(&descriptor.extensions);
        table.notices.push(format!("only the archive's core is read, and no extension: {files}"));
    }
    Ok(table)
}

fn only_table(paths: &[String]) -> Result<&String, ReadError> {
    let is_table = |path: &&String| {
        let name = split(path).1.to_lowercase();
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        let is_note = extension == "txt" && NOTES.iter().any(|start| name.starts_with(start));
        !is_note
            && (TEXT_EXTENSIONS.contains(&extension) || WORKBOOK_EXTENSIONS.contains(&extension))
    };
    let problem = match Vec::from_iter(paths.iter().filter(is_table))[..] {
        [only] => return Ok(only),
        [] if paths.is_empty() => {
            return Err(ReadError::Malformed("this ZIP file is empty".into()));
        }
        [] => format!("is no workbook and has no table, but {}", quoted(paths)),
        ref tables => format!("has several tables, {}", quoted(tables.iter().copied())),
    };
    Err(ReadError::Malformed(format!(
        "this ZIP file {problem}: unpack it, and import the files that you want"
    )))
}

/// The folder of a path with its `/`, and the name.
fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

fn quoted<'p>(paths: impl IntoIterator<Item = &'p String>) -> String {
    listed(paths.into_iter().map(|path| format!("`{path:.100}`")))
}
