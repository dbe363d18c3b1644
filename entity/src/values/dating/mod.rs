//! When something was made, as archives say it: `ca. 1920`, `1914-18`, `3rd century BC` or `n.d.`
//!
//! `scanner` makes tokens of a text, with the tables in `words`. `point` reads one date from them,
//! `range` two, and `grammar` the whole, which it writes as EDTF. `reading` has the bounds of that.
//! A text is understood in full or not at all.

mod grammar;
mod point;
mod range;
mod reading;
mod scanner;
mod span;
mod token;
mod words;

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
    pub const EXPECTED_EDTF: &str = "EDTF such as 1920~, 192X or 1914/1918";

    /// Any text is a dating. `reading` says what it means.
    pub fn read(text: &str) -> Self {
        Self { text: text.trim().to_owned(), edtf: None }
    }

    /// From the first and the last date, of which one may be blank. A year may be short or
    /// negative, as in `-500`. `None` if either is not understood, or they are out of order.
    pub fn between(start: &str, end: &str) -> Option<Self> {
        let (start, end) = (start.trim(), end.trim());
        let edtf = match (limit(start, |all| all.earliest)?, limit(end, |all| all.latest)?) {
            (Some(first), Some(last)) if first == last => first,
            (first, last) => {
                format!("{}/{}", first.as_deref().unwrap_or(".."), last.as_deref().unwrap_or(".."))
            }
        };
        let text = match (start, end) {
            _ if start == end => start.to_owned(),
            // A dash would be lost among the hyphens of `1920-05-03` and `-500`.
            _ if start.contains('-') || end.contains('-') => format!("{start} – {end}"),
            _ => format!("{start}–{end}"),
        };
        let is_dated = edtf != "0000" && Reading::of_edtf(&edtf).is_some();
        is_dated.then(|| Self { text: text.trim().to_owned(), edtf: Some(edtf) })
    }

    /// The two years of a text that could also be a month, such as `1905-06`. This is for a column
    /// whose other cells, such as `1914-18`, show that it writes years so.
    pub fn as_two_years(text: &str) -> Option<Self> {
        let (first, last) = text.trim().split_once(['-', '/'])?;
        if first.len() != 4 || !last.parse().is_ok_and(|last: u8| last < 100) {
            return None;
        }
        let edtf = Reading::of_text(&format!("{first}–{last}"))?.edtf;
        Some(Self { edtf, ..Self::read(text) })
    }

    /// What it means, or `None` if it is not understood. This is worked out at each call.
    pub fn reading(&self) -> Option<Reading> {
        match &self.edtf {
            Some(edtf) => Reading::of_edtf(edtf),
            None => Reading::of_text(&self.text),
        }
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

/// One end of an interval in EDTF, which is absent if the text is blank or has no such `day`.
fn limit(text: &str, day: fn(&Reading) -> Option<Day>) -> Option<Option<String>> {
    match text.parse::<i32>() {
        _ if text.is_empty() => return Some(None),
        Ok(grammar::NO_END) => return Some(None),
        Ok(year @ -999_999_999..point::LAST_YEAR) => {
            return Some(Some(span::Limit { year, ..Default::default() }.to_string()));
        }
        _ => {}
    }
    let reading = Reading::of_text(text)?;
    let Some(own) = day(&reading) else { return Some(None) };
    let is_one_date = |edtf: &String| !edtf.contains(['/', '[', '{', 'T']);
    let is_whole_year = matches!((own.month, own.day), (1, 1) | (12, 31));
    let year = || span::Limit { year: own.year, ..Default::default() }.to_string();
    let otherwise = || if is_whole_year && !text.contains(':') { year() } else { own.to_string() };
    Some(Some(reading.edtf.filter(is_one_date).unwrap_or_else(otherwise)))
}

impl From<&Date> for Dating {
    fn from(date: &Date) -> Self {
        let edtf = if edtf_core::is_valid(date.as_str()) { date.as_str() } else { date.day() };
        Self { text: date.as_str().to_owned(), edtf: Some(edtf.to_owned()) }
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
