//! A file to read, packed or not and in any encoding, and the errors of reading it.

mod encoding;
mod foreign;
mod json;

mod mapping_options;
mod stand_ins;
mod syntax_error;
mod unpacked;
pub(super) mod xml;

use std::{
    collections::{HashMap, HashSet},
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek},
    path::PathBuf,
    sync::{Arc, OnceLock},
};

use encoding::Decoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
pub(super) use foreign::{explain_json, explain_text, xml_root};
pub use json::MAX_NESTING;
pub(super) use json::skip_space;

pub use mapping_options::MappingOptions;
pub use unpacked::About;
pub(super) use unpacked::{Content, DescribedHeader, Source, Unpacked};

/// A file to import. It is read more than once: first for its outline, then for its entities.
#[derive(Clone, Debug)]
pub struct Input {
    pub path: PathBuf,
    /// Its name in messages.
    pub label: String,
    /// Its file name, which an export uses again.
    pub file_name: Option<String>,
    /// The value of `--id`, and the URL that it was downloaded from.
    pub id: Option<String>,
    pub url: Option<String>,
    /// For a catalog without any of those, the id to take in place of one from its publishers.
    pub settled_id: Option<String>,
    /// The value of `--dataset`.
    pub dataset: Option<String>,
    /// Where the rows of a table go if nothing else says so. It may not exist yet.
    pub default_dataset: Option<String>,
    /// The most bytes that one entity in it may take.
    pub max_entity_bytes: u64,
    /// The most bytes that it may unpack to, if it is a workbook or a ZIP file.
    pub max_unpacked_bytes: u64,
    /// The value of `--sheet`.
    pub sheet: Option<String>,
    /// The table that was taken out of it when it was recognised.
    pub unpacked: OnceLock<Unpacked>,
    pub mapping: MappingOptions,
    pub repository: Repository,
    /// For a file that is not UTF-8 and has no byte-order mark.
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// The encoding that was detected when it was first read.
    pub decoding: OnceLock<Decoding>,
}

/// What a harvest knows of an OAI-PMH repository beyond its records.
#[derive(Clone, Debug, Default)]
pub struct Repository {
    pub name: Option<String>,
    /// The ids of the datasets that earlier runs have stored, by their identifiers there.
    pub datasets: Arc<HashMap<String, String>>,
    /// The identifiers of the records that are stored as another kind than their type now gives.
    pub retyped: Arc<HashSet<String>>,
}

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("{0}")]
    Malformed(String),
    /// A table can be read once its user has said what these columns hold.
    #[error("{0}")]
    UnknownColumns(String, Vec<SampledColumn>),
    #[error("{0}")]
    TooLarge(String),
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("reading was stopped")]
    Stopped,
}

#[derive(Debug)]
pub struct SampledColumn {
    pub header: String,
    pub field: String,
    pub samples: Vec<String>,
}

impl Input {
    pub const DEFAULT_MAX_ENTITY_BYTES: u64 = 8 * 1024 * 1024;
    pub const DEFAULT_MAX_UNPACKED_BYTES: u64 = 1024 * 1024 * 1024;

    pub fn file(path: PathBuf, max_entity_bytes: u64) -> Self {
        let file_name = path.file_name().and_then(|name| name.to_str()).map(|name| {
            let packed = name.rsplit_once('.').filter(|(_, end)| end.eq_ignore_ascii_case("gz"));
            packed.map_or(name, |(unpacked, _)| unpacked).to_owned()
        });
        Self {
            label: path.display().to_string(),
            file_name,
            id: None,
            url: None,
            settled_id: None,
            dataset: None,
            default_dataset: None,
            path,
            max_entity_bytes,
            max_unpacked_bytes: Self::DEFAULT_MAX_UNPACKED_BYTES,
            sheet: None,
            unpacked: OnceLock::new(),
            mapping: MappingOptions::default(),
            repository: Repository::default(),
            encoding: None,
            decoding: OnceLock::new(),
        }
    }

    /// Whether its name ends in one of these, before any `.gz`.
    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        let own = self.file_name.as_deref().and_then(|name| name.rsplit_once('.'));
        own.is_some_and(|(_, own)| extensions.iter().any(|one| one.eq_ignore_ascii_case(own)))
    }

    /// The name of its file or the end of its URL, without the ending, and with the chosen sheet.
    pub fn stem(&self) -> Option<String> {
        let of_url = || self.url.as_deref()?.split(['?', '#']).next()?.rsplit('/').next();
        let name = self.file_name.as_deref().or_else(of_url).filter(|name| !name.is_empty())?;
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        Some(self.sheet.as_ref().map_or(stem.to_owned(), |sheet| format!("{stem} {sheet}")))
    }

    pub(in crate::formats) fn too_large(&self) -> String {
        let limit = self.max_entity_bytes;
        format!("an entity is larger than {limit} bytes: raise --max-entity-bytes to read it")
    }

    /// Whether it is read as a table that fonds wrote itself, with commas.
    pub(in crate::formats) fn is_unpacked(&self) -> bool {
        self.unpacked.get().is_some_and(|unpacked| unpacked.width.is_some())
    }

    pub(in crate::formats) fn described(&self) -> Option<&DescribedHeader> {
        self.unpacked.get()?.header.as_ref()
    }

    /// Known once the file has been recognised.
    pub fn about(&self) -> About {
        self.unpacked.get().map(|unpacked| unpacked.about.clone()).unwrap_or_default()
    }

    /// An input with the same options and other content.
    pub(in crate::formats) fn with_content(&self, unpacked: Unpacked) -> Self {
        Self { unpacked: unpacked.into(), decoding: OnceLock::new(), ..self.clone() }
    }

    /// Its bytes as they are.
    pub(in crate::formats) fn source(&self) -> io::Result<Box<dyn Source>> {
        Ok(match self.unpacked.get() {
            Some(unpacked) => Box::new(unpacked.content.clone()),
            None => Box::new(File::open(&self.path)?),
        })
    }

    fn bytes(&self) -> io::Result<Box<dyn BufRead>> {
        let mut file = self.source()?;
        let mut start = Vec::new();
        (&mut file).take(2).read_to_end(&mut start)?;
        file.rewind()?;
        Ok(match start[..] {
            [0x1f, 0x8b] => Box::new(BufReader::new(Gunzipped(MultiGzDecoder::new(file)))),
            _ => Box::new(BufReader::new(file)),
        })
    }

    fn decoding(&self) -> Result<&Decoding, ReadError> {
        match self.decoding.get() {
            Some(known) => Ok(known),
            None => Decoding::of(self).map(|found| self.decoding.get_or_init(|| found)),
        }
    }

    /// What had to be assumed about its encoding.
    pub(in crate::formats) fn encoding_notice(&self) -> Result<Option<String>, ReadError> {
        Ok(self.decoding()?.notice.clone())
    }

    /// The same as [`Self::open`], but bytes that no encoding explains become `�`.
    pub fn open_lossy(&self) -> Result<Box<dyn Read>, ReadError> {
        Ok(match self.open() {
            Err(ReadError::Malformed(_)) => Box::new(
                DecodeReaderBytesBuilder::new()
                    .encoding(Some(encoding_rs::UTF_8))
                    .strip_bom(true)
                    .build(self.bytes()?),
            ),
            other => Box::new(other?),
        })
    }

    /// Its content as UTF-8, without a byte-order mark.
    pub(in crate::formats) fn open(&self) -> Result<impl Read + use<>, ReadError> {
        let other = Some(self.decoding()?.encoding).filter(|found| *found != encoding_rs::UTF_8);
        Ok(DecodeReaderBytesBuilder::new()
            .encoding(other)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(self.bytes()?))
    }
}

/// Names gzip in its errors, which would else not say what is broken.
struct Gunzipped(MultiGzDecoder<Box<dyn Source>>);

impl Read for Gunzipped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::other(format!("this gzip file is damaged or cut off ({error})"))
        })
    }
}
