//! Writes the files of a request to disk as they arrive.

use std::{path::PathBuf, sync::Arc};

use fonds_entity::text::{clean, prefix};
use tokio::{fs::File, io::AsyncWriteExt};

use crate::{
    catalog::{
        Error, Result,
        access::{Caller, Role},
        resources::{Scratch, Upload},
    },
    formats::Input,
};

const MAX_NAME_BYTES: usize = 255;

#[derive(Clone, Copy)]
pub struct UploadLimits {
    /// Of all files of a request together.
    pub bytes: u64,
    pub unpacked_bytes: u64,
    pub entity_bytes: u64,
}

pub struct Spool {
    folder: Arc<Scratch>,
    limits: UploadLimits,
    bytes: u64,
    count: usize,
    file: Option<File>,
}

impl Spool {
    /// Refuses a caller who could not import anyway.
    pub fn new(caller: &Caller, limits: UploadLimits) -> Result<Self> {
        caller.require(Role::Contributor)?;
        Ok(Self { folder: Arc::new(Scratch::temporary()?), limits, bytes: 0, count: 0, file: None })
    }

    /// The name that the caller gives is never part of the path.
    pub async fn begin_file(&mut self, name: &str) -> Result<Upload> {
        self.count += 1;
        let path = self.folder.path().join(self.count.to_string());
        self.file = Some(File::create(&path).await?);
        let name =
            name.rsplit(['/', '\\']).next().unwrap_or_default().replace(char::is_control, "");
        let name =
            clean(prefix(&name, MAX_NAME_BYTES)).unwrap_or_else(|| format!("file {}", self.count));
        let input = Input {
            path,
            max_unpacked_bytes: self.limits.unpacked_bytes,
            ..Input::file(PathBuf::from(name), self.limits.entity_bytes)
        };
        Ok(Upload { input, _folder: self.folder.clone() })
    }

    pub async fn write(&mut self, chunk: &[u8]) -> Result<()> {
        self.bytes += chunk.len() as u64;
        self.check_fits(self.bytes)?;
        let file = self.file.as_mut().ok_or_else(|| Error::internal("no file has begun"))?;
        file.write_all(chunk).await?;
        Ok(file.flush().await?)
    }

    pub fn check_fits(&self, bytes: u64) -> Result<()> {
        match bytes <= self.limits.bytes {
            true => Ok(()),
            false => Err(Error::LimitExceeded(format!(
                "the files are larger than {} bytes: pack them with gzip, send fewer, or raise --max-upload-bytes",
                self.limits.bytes
            ))),
        }
    }
}
