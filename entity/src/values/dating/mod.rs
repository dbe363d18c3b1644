//! When something was made, as archives say it: `ca. 1920`, `1914-18`, `3rd century BC` or `n.d.`

mod reading;

use async_graphql::{InputObject, Object};
pub use reading::{Day, Reading};
use serde::{Deserialize, Serialize};

use super::Date;

/// When something was made, in the words of its source.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, InputObject)]
#[graphql(name = "DatingInput")]
pub struct Dating {
    /// As it is written, such as `ca. 1920`. Without this, it is the same as `edtf`.
    #[graphql(default)]
    pub text: String,
    /// What the text means, in EDTF (ISO 8601-2). Without this, it is read from the text.
    pub edtf: Option<String>,
}

impl Dating {
    /// Any text is a dating. `reading` says what it means.
    pub fn read(text: &str) -> Self {
        Self { text: text.trim().to_owned(), edtf: None }
    }

    /// From the first and the last date, of which one may be blank. A year may be short or
    /// negative, as in `-500`. `None` if either is not understood, or they are out of order.
    pub fn between(start: &str, end: &str) -> Option<Self> {
        let edtf = format!("{}/{}", start.trim(), end.trim());
        Reading::of_edtf(&edtf).map(|_| Self { text: edtf.clone(), edtf: Some(edtf) })
    }

    /// What it means, or `None` if it is not understood. This is worked out at each call.
    pub fn reading(&self) -> Option<Reading> {
        Reading::of_edtf(self.edtf.as_deref().unwrap_or(&self.text))
    }

    pub fn is_understood(&self) -> bool {
        self.reading().is_some()
    }

    pub(crate) fn normalize(&mut self) {
        if self.text.is_empty() {
            self.text = self.edtf.clone().unwrap_or_default();
        }
    }
}

impl From<&Date> for Dating {
    fn from(date: &Date) -> Self {
        Self::read(date.as_str())
    }
}

/// When something was made: the words of its source, and what they mean.
#[Object]
impl Dating {
    /// As it is written, such as `ca. 1920`.
    async fn text(&self) -> &str {
        &self.text
    }

    /// In EDTF (ISO 8601-2), such as `1920~`. Null if it is undated or not understood.
    async fn edtf(&self) -> Option<String> {
        self.reading()?.edtf
    }

    /// The first year that it may be in, unless its start is open. 44 BC is the year -43.
    async fn earliest_year(&self) -> Option<i32> {
        Some(self.reading()?.earliest?.year)
    }

    /// The last year that it may be in, unless its end is open.
    async fn latest_year(&self) -> Option<i32> {
        Some(self.reading()?.latest?.year)
    }

    /// The first day that it may be on, such as `1920-01-01` or `-0043-03-15`.
    async fn earliest_day(&self) -> Option<String> {
        Some(self.reading()?.earliest?.to_string())
    }

    /// The last day that it may be on, such as `1920-12-31`.
    async fn latest_day(&self) -> Option<String> {
        Some(self.reading()?.latest?.to_string())
    }
}
