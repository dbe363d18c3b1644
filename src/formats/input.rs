//! A file to read, in whichever encoding it marks, and the errors of reading it.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek},
    path::PathBuf,
};

use encoding_rs_io::DecodeReaderBytesBuilder;

/// Can be read more than once: first for its outline, then for its entities.
#[derive(Clone, Debug)]
pub struct Input {
    pub path: PathBuf,
    /// What messages call it.
    pub label: String,
    /// The name that an export gives it again.
    pub file_name: Option<String>,
    /// The id that was asked for, and the URL that it came from.
    pub id: Option<String>,
    pub url: Option<String>,
    /// The most bytes that one entity in it may take.
    pub max_entity_bytes: u64,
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
        let file_name = path.file_name().and_then(|name| name.to_str()).map(str::to_owned);
        Self {
            label: path.display().to_string(),
            file_name,
            id: None,
            url: None,
            path,
            max_entity_bytes,
        }
    }

    /// A few bytes up to a place in the file, from the start of a character, to explain an error there.
    pub(super) fn bytes_before(&self, line: usize, column: usize) -> io::Result<Vec<u8>> {
        const LENGTH: usize = 32;
        let mut reader = BufReader::new(self.open()?);
        for _ in 1..line {
            reader.skip_until(b'\n')?;
        }
        let bytes = reader.bytes().take(column).skip(column.saturating_sub(LENGTH));
        bytes
            .skip_while(|byte| {
                column > LENGTH && byte.as_ref().is_ok_and(|byte| byte & 0xc0 == 0x80)
            })
            .collect()
    }

    /// Its content as UTF-8, without a byte-order mark.
    pub(super) fn open(&self) -> io::Result<impl Read + use<>> {
        let mut file = File::open(&self.path)?;
        let mut start = Vec::new();
        file.by_ref().take(2).read_to_end(&mut start)?;
        file.rewind()?;
        // JSON starts with an ASCII character, which gives UTF-16 away even without a mark.
        let unmarked = match start[..] {
            [1..=0x7f, 0] => Some(encoding_rs::UTF_16LE),
            [0, 1..=0x7f] => Some(encoding_rs::UTF_16BE),
            _ => None,
        };
        Ok(DecodeReaderBytesBuilder::new()
            .encoding(unmarked)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(file))
    }
}
