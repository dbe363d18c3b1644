//! `fonds export`

use std::{
    fs::{self, File},
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{
    Failure, Outcome,
    terminal::{note, plural, tally, warn_of},
};
use crate::{
    catalog::{self, Caller, Catalog, Scratch},
    formats::ExportFormat,
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fonds export --format dasch --output everything/
  fonds export --format dcat-us mills > data.json
  fonds export --format csv letters --output letters.csv")]
pub struct Export {
    /// The id of a project, or of what else the format has a file for [default: everything that is published]
    id: Option<String>,
    /// The format to write
    #[arg(long, value_parser = PossibleValuesParser::new(ExportFormat::names()).try_map(|name| ExportFormat::named(&name).ok_or("there is no such format")))]
    format: ExportFormat,
    #[arg(long, short, value_name = "PATH", help = output_help())]
    output: Option<PathBuf>,
}

fn output_help() -> String {
    let mut extensions = Vec::new();
    for extension in ExportFormat::all().map(ExportFormat::extension) {
        if !extensions.contains(&extension) {
            extensions.push(extension);
        }
    }
    format!(
        "A file that ends as those of the format do (.{}), or else a folder [default: standard output]",
        extensions.join(", .")
    )
}

impl Export {
    /// Everything is written to a scratch folder first, so that no file is left half written.
    pub async fn run(self, catalog: &Catalog) -> Outcome {
        let output = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        if output.is_none() && !self.format.is_text() && io::stdout().is_terminal() {
            let name = self.format.name();
            return Err(Failure::Usage(format!("{name} is no text: give a file with --output")));
        }
        let is_folder = |path: &&Path| {
            path.is_dir()
                || !path.extension().is_some_and(|extension| {
                    extension.eq_ignore_ascii_case(self.format.extension())
                })
        };
        let folder = output.filter(is_folder);
        let unwritable = |error: io::Error| {
            io::Error::other(format!(
                "cannot write to {}: {error}",
                output.unwrap_or(Path::new("a scratch folder")).display()
            ))
        };
        let nearby = match folder.or(output.and_then(Path::parent)) {
            Some(path) => {
                path.ancestors().find(|path| path.exists()).unwrap_or(Path::new(".")).to_owned()
            }
            None => std::env::temp_dir(),
        };
        let scratch = Scratch::within(&nearby).map_err(unwritable)?;
        let exported = catalog::export(
            catalog,
            &Caller::command_line(),
            self.format,
            self.id.as_deref(),
            catalog.site().cloned().unwrap_or_default(),
            scratch.path(),
        )
        .await?;

        let count = exported.files.len();
        let has_main_file = count == 1 || (self.id.is_some() && self.format.has_main_file());
        match (folder, exported.files.first().filter(|_| has_main_file)) {
            _ if count == 0 => {}
            (Some(folder), _) => {
                for file in &exported.files {
                    put(&scratch.path().join(file), &folder.join(file)).map_err(unwritable)?;
                }
            }
            (None, None) => {
                return Err(Failure::Usage(format!(
                    "this export has {count} files: give a folder with --output, or the id of one project"
                )));
            }
            (None, Some(file)) => match output {
                Some(path) => put(&scratch.path().join(file), path).map_err(unwritable)?,
                None => {
                    _ = io::copy(&mut File::open(scratch.path().join(file))?, &mut io::stdout())?
                }
            },
        }
        warn_of(&exported.report);
        if folder.is_none() && count > 1 {
            note(format_args!(
                "warning: this is 1 of {count} files: give a folder with --output for the others"
            ));
        } else {
            note(format_args!(
                "Exported {} in {}.",
                tally(exported.entities),
                plural(count as u64, "file")
            ));
        }
        Ok(())
    }
}

fn put(finished: &Path, destination: &Path) -> io::Result<()> {
    destination.parent().map(fs::create_dir_all).transpose()?;
    fs::rename(finished, destination)
}
