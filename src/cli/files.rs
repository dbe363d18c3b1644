//! The files that `import` and `validate` are given.

use std::{
    io,
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;
use walkdir::WalkDir;

use super::{Failure, download, format_parser, terminal::note};
use crate::{
    catalog::Error,
    formats::{Format, Input},
};

#[derive(clap::Args)]
pub struct Files {
    /// Files, folders (for the .json files in them, at any depth), URLs, or - for standard input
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
    /// Also returns the copies of pipes and downloads, which must outlive the inputs.
    pub fn find(&self) -> Result<(Vec<Input>, Vec<NamedTempFile>), Failure> {
        let (mut inputs, mut copies) = (Vec::new(), Vec::new());
        for path in &self.paths {
            let (is_stdin, url) =
                (path.as_os_str() == "-", path.to_str().and_then(download::public_url));
            let label = match &url {
                None if is_stdin => "standard input".to_owned(),
                url => url.clone().unwrap_or_else(|| path.display().to_string()),
            };
            let unreadable =
                |error: io::Error| Error::BadInput(format!("{label}: cannot be read: {error}"));
            let kind = (!is_stdin && url.is_none())
                .then(|| path.metadata())
                .transpose()
                .map_err(unreadable)?;
            if kind.as_ref().is_some_and(|kind| kind.is_dir()) {
                inputs.extend(
                    json_files(path)?
                        .into_iter()
                        .map(|path| Input::file(path, self.max_entity_bytes)),
                );
            } else if kind.is_some_and(|kind| kind.is_file()) {
                inputs.push(Input::file(path.clone(), self.max_entity_bytes));
            } else {
                // A pipe or a download can be read only once.
                let mut copy = NamedTempFile::new()?;
                let mut pipe: Box<dyn io::Read> = match url {
                    Some(_) => Box::new(
                        download::open(&path.to_string_lossy())
                            .map_err(|error| error.at(&label))?,
                    ),
                    None if is_stdin => Box::new(io::stdin()),
                    None => Box::new(std::fs::File::open(path).map_err(unreadable)?),
                };
                io::copy(&mut pipe, &mut copy).map_err(unreadable)?;
                inputs.push(Input {
                    label,
                    url,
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
