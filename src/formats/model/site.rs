//! Where this installation is on the web.

use std::{str::FromStr, sync::Arc};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A URL without a slash at its end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Site(Arc<str>);

impl Site {
    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.0)
    }

    pub fn landing_page(&self, id: &str) -> String {
        format!("{}/e/{}", self.0, Self::escape(id))
    }

    /// An id as one step of a path.
    pub fn escape(id: &str) -> String {
        utf8_percent_encode(id, RESERVED).to_string()
    }

    /// The host with its port, and the path under which the installation is, or nothing.
    pub fn host_and_path(&self) -> (&str, &str) {
        let address = self.0.split_once("://").map_or("", |(_, address)| address);
        address.split_at(address.find('/').unwrap_or(address.len()))
    }

    /// The id of the entity whose landing page this is.
    pub fn id_at(&self, url: &str) -> Option<String> {
        let id = url.strip_prefix(&*self.0)?.strip_prefix("/e/")?;
        Some(percent_decode_str(id).decode_utf8_lossy().into_owned())
    }
}

/// Where `fonds serve` listens unless it is told otherwise.
impl Default for Site {
    fn default() -> Self {
        Self("http://127.0.0.1:8080".into())
    }
}

impl FromStr for Site {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let url = text.trim().trim_end_matches('/');
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~:/[]%".contains(&byte);
        match url.strip_prefix("https://").or(url.strip_prefix("http://")) {
            Some(rest) if !rest.starts_with('/') && rest.bytes().all(is_plain) => {
                Ok(Self(url.into()))
            }
            _ => Err("give a URL without a query, such as https://archive.example.org"),
        }
    }
}
