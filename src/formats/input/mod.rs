//! A file to read, packed or not and in any encoding, and the errors of reading it.

mod encoding;
mod foreign;
mod json;
mod stand_ins;
mod syntax_error;

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek},
    path::PathBuf,
    sync::OnceLock,
};

use encoding::Decoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
pub(super) use foreign::explain_json;
pub use json::MAX_NESTING;
pub(super) use json::skip_space;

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
    /// The most bytes that one entity in it may take.
    pub max_entity_bytes: u64,
    /// For a file that is not UTF-8 and has no byte-order mark.
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// The encoding that was detected when it was first read.
    pub decoding: OnceLock<Decoding>,
}

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("{0}")]
    Malformed(String),
    #[error("{0}")]
    TooLarge(String),
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("reading was stopped")]
    Stopped,
}

impl Input {
    pub const DEFAULT_MAX_ENTITY_BYTES: u64 = 8 * 1024 * 1024;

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
            path,
            max_entity_bytes,
            encoding: None,
            decoding: OnceLock::new(),
        }
    }

    /// Whether its name ends in one of these, before any `.gz`.
    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        let own = self.file_name.as_deref().and_then(|name| name.rsplit_once('.'));
        own.is_some_and(|(_, own)| extensions.iter().any(|one| one.eq_ignore_ascii_case(own)))
    }

    pub(in crate::formats) fn too_large(&self) -> String {
        let limit = self.max_entity_bytes;
        format!("an entity is larger than {limit} bytes: raise --max-entity-bytes to read it")
    }

    fn bytes(&self) -> io::Result<Box<dyn BufRead>> {
        let mut file = File::open(&self.path)?;
        let mut start = Vec::new();
        file.by_ref().take(2).read_to_end(&mut start)?;
        file.rewind()?;
        Ok(match start[..] {
            [0x1f, 0x8b] => Box::new(BufReader::new(Unpacked(MultiGzDecoder::new(file)))),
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
struct Unpacked(MultiGzDecoder<File>);

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::other(format!("this gzip file is damaged or cut off ({error})"))
        })
    }
}
