//! What a dating means: its EDTF form, and the days between which it lies.

use std::fmt;

use edtf_core::{Bound, Edtf};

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
}
