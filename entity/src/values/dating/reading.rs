//! What a dating means: its EDTF form, and the days between which it lies.

use std::fmt;

use edtf_core::{Bound, Edtf};

use super::{
    grammar::{self, Meaning, NO_END},
    point::LAST_YEAR,
};
use crate::{
    text::fold,
    values::{Date, Period},
};

/// A longer text is prose. The limit also bounds the ways to split one.
const MAX_BYTES: usize = 200;

/// A day of the Gregorian calendar, in which the year 0 is 1 BC. It shows as ISO 8601 has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Day {
    pub year: i32,
    pub month: u8,
    pub day: u8,
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.year < 0 { "-" } else { "" };
        write!(f, "{sign}{:04}-{:02}-{:02}", self.year.unsigned_abs(), self.month, self.day)
    }
}

/// An open end has no day, and what is undated has nothing at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reading {
    pub edtf: Option<String>,
    pub earliest: Option<Day>,
    pub latest: Option<Day>,
}

impl Reading {
    /// `None` if it is no EDTF, or has a year that 32 bits cannot hold.
    pub fn of_edtf(text: &str) -> Option<Self> {
        let edtf = Edtf::parse(text).ok()?;
        let day = |bound| match bound {
            Bound::Date(date) => {
                let year = i32::try_from(date.year).ok()?;
                Some(Some(Day { year, month: date.month, day: date.day }))
            }
            _ => Some(None),
        };
        let bounds = edtf.bounds();
        let (earliest, latest) = (day(bounds.earliest)?, day(bounds.latest)?);
        Some(Self { edtf: Some(edtf.to_string()), earliest, latest })
    }

    pub(super) fn of_text(text: &str) -> Option<Self> {
        if text.len() > MAX_BYTES {
            return None;
        }
        let as_edtf = Self::of_edtf(text).filter(|reading| reading.is_likely(text));
        if as_edtf.is_some() && !is_also_prose(text) {
            return as_edtf;
        }
        if text.contains(':') {
            return Self::of_moments(text).filter(|reading| reading.is_likely(text));
        }
        match grammar::read(&fold(text)) {
            Some(Meaning::Undated) => Some(Self::default()),
            Some(Meaning::Edtf(edtf)) => Self::of_edtf(&edtf),
            None => as_edtf,
        }
    }

    /// One moment, or two. EDTF has no time of day in an interval, nor a fraction of a second.
    fn of_moments(text: &str) -> Option<Self> {
        if let Ok(moment) = text.parse::<Date>() {
            return Self::of_edtf(moment.as_str()).or_else(|| Self::of_edtf(moment.day()));
        }
        let Period { start, end } = Period::read(text)?;
        let [start, end] = [&start, &end].map(|side| side.as_ref().map_or("..", Date::day));
        if start == end { Self::of_edtf(start) } else { Self::of_edtf(&format!("{start}/{end}")) }
    }

    /// Tables have `0000`, `XXXX` and `9999` where they have no year.
    fn is_likely(&self, text: &str) -> bool {
        !text.starts_with("0000")
            && self.earliest.is_none_or(|day| day.year < LAST_YEAR)
            && self.latest.is_none_or(|day| day.year != NO_END)
    }
}

/// Tables mean something else by some of EDTF: `1920-21` is no spring, `[1920]` no set, and
/// `?-1920` no negative year.
fn is_also_prose(edtf: &str) -> bool {
    match edtf.as_bytes() {
        [b'?', b'-', ..] => true,
        [b'[', ..] => !edtf.contains([',', '.']),
        [_, _, _, _, b'-', b'2'..=b'4', _, rest @ ..] => matches!(rest, [] | [b'?']),
        _ => false,
    }
}
