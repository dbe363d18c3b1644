//! The files that `import` and `validate` are given.

use std::{
    io,
    path::{Path, PathBuf},
};

use encoding_rs::Encoding;
use walkdir::WalkDir;

use super::{Failure, download, format_parser, terminal::note};
use crate::{
    catalog::{Error, Scratch},
    formats::{Format, Input, container_extensions, import_extensions},
    server::FileLimits,
};

#[derive(clap::Args)]
pub struct Files {
    /// Files, folders (for the data files in them, at any depth), URLs, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The format of all files [default: recognised from each file's content]
    #[arg(long, value_parser = format_parser())]
    pub format: Option<&'static dyn Format>,
    /// For files that are neither UTF-8 nor UTF-16, such as iso-8859-2 or macintosh [default: Windows-1252]
    #[arg(long, value_name = "NAME", value_parser = |name: &str| Encoding::for_label_no_replacement(name.as_bytes()).ok_or("there is no such encoding"))]
    encoding: Option<&'static Encoding>,
    /// The sheet of a workbook, by its name or its number from 1 [default: the first visible one with a table]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    #[command(flatten)]
    limits: FileLimits,
}

impl Files {
    /// Also returns the copies of pipes and downloads, which must outlive the inputs.
    pub fn find(&self, has_dataset: bool) -> Result<(Vec<Input>, Vec<Scratch>), Failure> {
        let wants_tables =
            has_dataset || self.format.is_some_and(|format| format.spreadsheet().is_some());
        let (mut inputs, mut copies) = (Vec::new(), Vec::new());
        for path in &self.paths {
            let (is_stdin, url) =
                (path.as_os_str() == "-", path.to_str().and_then(crate::http_client::public_url));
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
                inputs.extend(self.in_folder(path, wants_tables)?);
            } else if kind.is_some_and(|kind| kind.is_file()) {
                inputs.push(self.input(path.clone()));
            } else {
                // A pipe or a download can be read only once.
                let folder = Scratch::temporary()?;
                let copy = folder.path().join("copy");
                let mut pipe: Box<dyn io::Read> = match url {
                    Some(_) => Box::new(
                        download::open(&path.to_string_lossy())
                            .map_err(|error| error.at(&label))?,
                    ),
                    None if is_stdin => Box::new(io::stdin()),
                    None => Box::new(std::fs::File::open(path).map_err(unreadable)?),
                };
                io::copy(&mut pipe, &mut std::fs::File::create(&copy)?).map_err(unreadable)?;
                inputs.push(Input { label, url, file_name: None, ..self.input(copy) });
                copies.push(folder);
            }
        }
        Ok((inputs, copies))
    }

    fn input(&self, path: PathBuf) -> Input {
        let mut input = Input {
            encoding: self.encoding,
            sheet: self.sheet.clone(),
            max_unpacked_bytes: self.limits.max_unpacked_bytes,
            ..Input::file(path, self.limits.max_entity_bytes)
        };
        if input.is_darwin_core_descriptor() {
            let folder = input.path.parent().filter(|path| !path.as_os_str().is_empty());
            let folder = folder.unwrap_or(Path::new("."));
            let whole = folder.canonicalize().unwrap_or_default();
            input.file_name = whole.file_name().map(|name| name.to_string_lossy().into_owned());
            input.label = folder.display().to_string();
        }
        input
    }

    /// A table beside JSON files is often data and no metadata, so it is taken only if it is wanted.
    fn in_folder(&self, folder: &Path, wants_tables: bool) -> Result<Vec<Input>, Error> {
        let mut all = Vec::new();
        let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| {
            // Excel keeps such a file beside a workbook that is open.
            let name = entry.file_name().as_encoded_bytes();
            entry.depth() == 0 || !(name.starts_with(b".") || name.starts_with(b"~$"))
        }) {
            let entry = entry.map_err(|error| Error::BadInput(error.to_string()))?;
            all.extend(entry.file_type().is_file().then(|| self.input(entry.into_path())));
        }
        let mut endings = import_extensions(false);
        let has_any =
            |all: &[Input], endings: &[&str]| all.iter().any(|one| one.has_extension(endings));
        let takes_tables = wants_tables || !has_any(&all, &endings);
        if takes_tables {
            let archives = all.iter().filter(|input| input.is_darwin_core_descriptor());
            let archives: Vec<_> =
                archives.filter_map(|own| own.path.parent().map(Path::to_owned)).collect();
            all.retain(|input| {
                input.is_darwin_core_descriptor()
                    || input.has_extension(&endings)
                    || !archives.iter().any(|folder| input.path.starts_with(folder))
            });
            endings = import_extensions(true);
        }
        // A workbook beside a CSV file is often the same table.
        if !has_any(&all, &endings) {
            endings.extend(container_extensions());
        }
        let (files, skipped): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|input| match input.is_darwin_core_descriptor() {
                true => takes_tables,
                false => input.has_extension(&endings),
            });
        let endings = endings.join(", .");
        if files.is_empty() {
            let folder = folder.display();
            return Err(Error::BadInput(format!(
                "{folder}: no file in this folder ends in .{endings}"
            )));
        }
        if let Some(first) = skipped.first() {
            note(format_args!(
                "warning: files that do not end in .{endings} are skipped: {}, such as {}",
                skipped.len(),
                first.label
            ));
        }
        Ok(files)
    }
}
