//! The files that `import` and `validate` are given.

use std::{
    io,
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;
use walkdir::WalkDir;

use super::{Failure, format_parser, terminal::note};
use crate::{
    catalog::Error,
    formats::{Format, Input},
};

#[derive(clap::Args)]
pub struct Files {
    /// Files, folders (for the .json files in them, at any depth), or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The format of all files [default: recognised from each file's content]
    #[arg(long, value_parser = format_parser())]
    pub format: Option<&'static dyn Format>,
    /// The most that one entity in a file may take
    #[arg(long, env = "FONDS_MAX_ENTITY_BYTES", value_name = "BYTES", default_value_t = Input::DEFAULT_MAX_ENTITY_BYTES)]
    max_entity_bytes: u64,
}

impl Files {
    /// Also returns the copies of pipes, which must outlive the inputs.
    pub fn find(&self) -> Result<(Vec<Input>, Vec<NamedTempFile>), Failure> {
        let (mut inputs, mut copies) = (Vec::new(), Vec::new());
        for path in &self.paths {
            let unreadable = |error: io::Error| {
                Error::BadInput(format!("{}: cannot be read: {error}", path.display()))
            };
            let is_stdin = path.as_os_str() == "-";
            let kind = (!is_stdin).then(|| path.metadata()).transpose().map_err(unreadable)?;
            if kind.as_ref().is_some_and(|kind| kind.is_dir()) {
                inputs.extend(
                    json_files(path)?
                        .into_iter()
                        .map(|path| Input::file(path, self.max_entity_bytes)),
                );
            } else if kind.is_some_and(|kind| kind.is_file()) {
                inputs.push(Input::file(path.clone(), self.max_entity_bytes));
            } else {
                // A pipe can be read only once.
                let mut copy = NamedTempFile::new()?;
                let label =
                    if is_stdin { "standard input".to_owned() } else { path.display().to_string() };
                let mut pipe: Box<dyn io::Read> = if is_stdin {
                    Box::new(io::stdin())
                } else {
                    Box::new(std::fs::File::open(path).map_err(unreadable)?)
                };
                io::copy(&mut pipe, &mut copy).map_err(unreadable)?;
                inputs.push(Input {
                    label,
                    file_name: None,
                    ..Input::file(copy.path().to_owned(), self.max_entity_bytes)
                });
                copies.push(copy);
            }
        }
        Ok((inputs, copies))
    }
}

fn json_files(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let (mut files, mut skipped) = (Vec::new(), Vec::new());
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    }) {
        let entry = entry.map_err(|error| Error::BadInput(error.to_string()))?;
        if entry.file_type().is_file() {
            let is_json = entry
                .path()
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
            if is_json { &mut files } else { &mut skipped }.push(entry.into_path());
        }
    }
    if files.is_empty() {
        return Err(Error::BadInput(format!(
            "{}: there is no .json file in this folder",
            folder.display()
        )));
    }
    if let Some(first) = skipped.first() {
        note(format_args!(
            "warning: files that do not end in .json are skipped: {}, such as {}",
            skipped.len(),
            first.display()
        ));
    }
    Ok(files)
}
