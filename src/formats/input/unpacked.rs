//! What was taken out of a workbook or an archive, and is then read in place of the file.

use std::{
    io::{self, Read, Seek, SeekFrom},
    sync::{Arc, Mutex, PoisonError},
};

use tempfile::SpooledTempFile;

/// More than this goes to a temporary file, which has no name and so cannot be left behind.
const BYTES_IN_MEMORY: usize = 256 * 1024;

#[derive(Clone, Debug)]
pub struct Unpacked {
    pub content: Content,
    /// The number of columns, if fonds wrote the content itself, as UTF-8 with commas.
    pub width: Option<usize>,
    pub header: Option<DescribedHeader>,
    pub about: About,
    /// What was assumed or passed over.
    pub notices: Vec<String>,
}

impl Unpacked {
    pub fn new(content: Content) -> Self {
        Self { content, width: None, header: None, about: About::default(), notices: Vec::new() }
    }
}

/// The columns of a Darwin Core Archive, as its `meta.xml` has them.
#[derive(Clone, Debug)]
pub struct DescribedHeader {
    /// The number of rows before the first record, which may be 0.
    pub row: usize,
    /// The file's own headers, or else the short names of the terms.
    pub cells: Vec<String>,
    /// For each column, the URI of its term.
    pub terms: Vec<Option<String>>,
    pub id_column: Option<usize>,
}

/// What an archive says of its table as a whole.
#[derive(Clone, Debug, Default)]
pub struct About {
    pub title: Option<String>,
    pub description: Option<String>,
    /// The URI of a licence.
    pub license: Option<String>,
}

/// Temporary bytes. Each clone reads them from a position of its own.
#[derive(Clone, Debug)]
pub struct Content {
    file: Arc<Mutex<SpooledTempFile>>,
    position: u64,
}

impl Content {
    /// An empty file, to be filled and then given to [`Content::of`].
    pub fn file() -> SpooledTempFile {
        SpooledTempFile::new(BYTES_IN_MEMORY)
    }

    pub fn of(file: SpooledTempFile) -> Self {
        Self { file: Arc::new(Mutex::new(file)), position: 0 }
    }

    fn at_position<T>(
        &mut self,
        work: impl FnOnce(&mut SpooledTempFile) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        let outcome = work(&mut file)?;
        self.position = file.stream_position()?;
        Ok(outcome)
    }
}

impl Read for Content {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.at_position(|file| file.read(buffer))
    }
}

impl Seek for Content {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.at_position(|file| file.seek(to))
    }
}

/// The bytes of a file, or of [`Content`].
pub trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}
