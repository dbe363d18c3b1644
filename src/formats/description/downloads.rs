//! The links that lead to an entity's data.

use std::collections::BTreeSet;

use fonds_entity::{metadata::Fields, values::Url};

use super::{Description, web_url};

/// The media types of the file name extensions that data usually has.
const EXTENSIONS: [(&str, &str); 18] = [
    ("avif", "image/avif"),
    ("csv", "text/csv"),
    ("gif", "image/gif"),
    ("gz", "application/gzip"),
    ("jpeg", "image/jpeg"),
    ("jpg", "image/jpeg"),
    ("json", "application/json"),
    ("mp3", "audio/mpeg"),
    ("mp4", "video/mp4"),
    ("pdf", "application/pdf"),
    ("png", "image/png"),
    ("svg", "image/svg+xml"),
    ("tif", "image/tiff"),
    ("tiff", "image/tiff"),
    ("txt", "text/plain"),
    ("webp", "image/webp"),
    ("xml", "application/xml"),
    ("zip", "application/zip"),
];

pub struct DataLink<'a> {
    pub url: String,
    pub title: Option<&'a str>,
    /// As its source gives it.
    pub media_type: Option<&'a str>,
    /// Whether it is the file itself, and not a page or an API that leads to the data.
    pub is_download: bool,
}

impl<'a> DataLink<'a> {
    fn new(url: &str, title: Option<&'a str>, media_type: Option<&'a str>) -> Option<Self> {
        Some(Self { url: web_url(url)?, title, media_type, is_download: true })
    }

    fn of_distribution(link: &Url) -> Option<Self> {
        Self::new(&link.url, None, None)
    }

    fn type_by_extension(&self) -> Option<&'static str> {
        let path = self.url.split(['?', '#']).next()?.splitn(4, '/').nth(3)?;
        let (_, extension) = path.rsplit_once('.')?;
        let known = EXTENSIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension));
        known.map(|(_, media_type)| *media_type)
    }

    /// A media type that is safe in a header: its own, else that of its extension, else that of any bytes.
    pub fn plain_media_type(&self) -> &'a str {
        let is_plain = |name: &&str| {
            name.contains('/')
                && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/+-._".contains(&byte))
        };
        let own = self.media_type.and_then(|name| name.split(';').next()).map(str::trim);
        own.filter(is_plain).or(self.type_by_extension()).unwrap_or("application/octet-stream")
    }
}

impl Description {
    pub fn data_links(&self) -> Vec<DataLink<'_>> {
        match &self.metadata.fields {
            Fields::Record(own) => Vec::from_iter(own.file.as_ref().and_then(|file| {
                DataLink::new(file.url.as_ref()?, file.name.as_deref(), file.media_type.as_deref())
            })),
            Fields::Collection(own) => {
                own.distribution.iter().filter_map(DataLink::of_distribution).collect()
            }
            Fields::Dataset(own) => {
                let offered = own.offering.distributions.iter().filter_map(|one| {
                    let link = |url: &Option<String>| {
                        DataLink::new(
                            url.as_ref()?,
                            one.title.as_deref(),
                            one.media_type.as_deref(),
                        )
                    };
                    link(&one.download_url)
                        .or_else(|| Some(DataLink { is_download: false, ..link(&one.access_url)? }))
                });
                own.distribution
                    .iter()
                    .filter_map(DataLink::of_distribution)
                    .chain(offered)
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn downloads(&self) -> impl Iterator<Item = DataLink<'_>> {
        self.data_links().into_iter().filter(|link| link.is_download)
    }

    /// The media types that its source gives for its data, each once.
    pub(super) fn media_types(&self) -> BTreeSet<&str> {
        self.data_links().into_iter().filter_map(|link| link.media_type).collect()
    }
}
