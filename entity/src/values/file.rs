//! The file behind a record.

use async_graphql::{InputObject, SimpleObject};
use serde::{Deserialize, Serialize};

use super::Date;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ByteCount(pub u64);

async_graphql::scalar!(ByteCount, "ByteCount", "A whole number of bytes, which may exceed `Int`.");

/// The file that a record describes.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[serde(rename_all = "camelCase")]
#[graphql(input_name = "FileInput")]
pub struct File {
    /// Where to download it. Withheld from the public unless the record is open.
    pub url: Option<String>,
    /// Its media type, such as `image/tiff`.
    pub media_type: Option<String>,
    /// Its original name.
    pub name: Option<String>,
    /// Its size.
    pub byte_count: Option<ByteCount>,
    /// A checksum of its content.
    pub checksum: Option<String>,
    /// How the checksum was made, such as `SHA-256`.
    pub checksum_algorithm: Option<String>,
    /// When it was made.
    pub date_created: Option<Date>,
}
