//! Writes the lines of a backup.

use std::io::{self, BufWriter, Write};

use flate2::{Compression, write::GzEncoder};
use jiff::Timestamp;
use serde::Serialize;
use sha2::{Digest, Sha256};

use super::lines::{FORMAT, Label, MAX_LINE_BYTES, Mark};
use crate::catalog::store::format_version;

pub struct Writer<W: Write> {
    file: BufWriter<GzEncoder<W>>,
    checksum: Sha256,
}

impl<W: Write> Writer<W> {
    pub fn start(file: W, made_at: Timestamp) -> io::Result<Self> {
        let file = BufWriter::new(GzEncoder::new(file, Compression::default()));
        let mut writer = Self { file, checksum: Sha256::new() };
        writer.line(&Label {
            format: FORMAT.to_owned(),
            version: format_version(),
            release: env!("CARGO_PKG_VERSION").to_owned(),
            made_at,
        })?;
        Ok(writer)
    }

    pub fn line(&mut self, content: &impl Serialize) -> io::Result<()> {
        let mut line = serde_json::to_vec(content)?;
        line.push(b'\n');
        if line.len() > MAX_LINE_BYTES {
            return Err(io::Error::other(format!(
                "a row has more than the {MAX_LINE_BYTES} bytes that can be restored"
            )));
        }
        self.checksum.update(&line);
        self.file.write_all(&line)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.line(&Mark::end(self.checksum.clone()))?;
        self.file.into_inner()?.finish()?.flush()
    }
}
