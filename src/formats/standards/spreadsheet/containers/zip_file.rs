//! A ZIP file that is known to be whole, and to unpack to no more than the limit.

use std::io::{self, BufReader, Read};

use zip::{ZipArchive, result::ZipError};

use super::refusals::{damaged, has_password, too_large};
use crate::formats::input::{Content, Input, ReadError, Source};

pub struct Zip {
    archive: ZipArchive<BufReader<Box<dyn Source>>>,
    /// The path and the size of each entry.
    entries: Vec<(String, u64)>,
}

impl Zip {
    /// The declared sizes give a quick refusal. Since they may be false, all is then unpacked once.
    pub fn open(input: &Input) -> Result<Self, ReadError> {
        let limit = input.max_unpacked_bytes;
        let mut archive = ZipArchive::new(BufReader::new(input.source()?)).map_err(explain)?;
        let (mut entries, mut declared) = (Vec::new(), 0_u64);
        for index in 0..archive.len() {
            let entry = archive.by_index_data(index).map_err(explain)?;
            if entry.encrypted() {
                return Err(has_password());
            }
            declared = declared.saturating_add(entry.size());
            entries.push((entry.name().map_err(explain)?.replace('\\', "/"), 0));
        }
        if declared > limit {
            return Err(too_large(limit));
        }
        let mut room = limit;
        for (index, (_, size)) in entries.iter_mut().enumerate() {
            let mut entry = archive.by_index(index).map_err(explain)?.take(room.saturating_add(1));
            *size = io::copy(&mut entry, &mut io::sink()).map_err(damaged)?;
            room = room.checked_sub(*size).ok_or_else(|| too_large(limit))?;
        }
        Ok(Self { archive, entries })
    }

    /// Paths and sizes, without folders and without what operating systems and editors add.
    pub fn files(&self) -> impl Iterator<Item = (&str, u64)> {
        let is_added = |part: &str| {
            part == "__MACOSX" || part.starts_with("~$") || (part.starts_with('.') && part != ".")
        };
        let all = self.entries.iter().map(|(path, size)| (path.as_str(), *size));
        all.filter(move |(path, _)| !path.ends_with('/') && !path.split('/').any(is_added))
    }

    /// A path in another case will do, since the file may come from a system that ignores case.
    fn index_of(&self, path: &str) -> Option<usize> {
        let paths = || self.entries.iter().map(|(path, _)| path);
        let exact = paths().position(|own| own == path);
        exact.or_else(|| paths().position(|own| own.eq_ignore_ascii_case(path)))
    }

    pub fn has(&self, path: &str) -> bool {
        self.index_of(path).is_some()
    }

    pub fn read(&mut self, path: &str) -> Result<impl Read + use<'_>, ReadError> {
        let index = self.index_of(path).ok_or_else(|| damaged(format!("`{path}` is missing")))?;
        self.archive.by_index(index).map_err(explain)
    }

    pub fn copy(&mut self, path: &str) -> Result<Content, ReadError> {
        let mut file = Content::file();
        io::copy(&mut self.read(path)?, &mut file)?;
        Ok(Content::of(file))
    }
}

fn explain(error: ZipError) -> ReadError {
    match error {
        ZipError::CompressionMethodNotSupported(_) | ZipError::UnsupportedArchive(_) => {
            ReadError::Malformed(format!(
                "this kind of ZIP file is not read ({error}): unpack it, and import what is in it"
            ))
        }
        error => damaged(error),
    }
}
