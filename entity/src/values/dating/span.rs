//! A stretch of time that has been read, and how EDTF writes it.

use std::fmt;

/// As EDTF numbers it, in the place of a month.
pub const WINTER: u8 = 24;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Doubt {
    pub is_approximate: bool,
    pub is_uncertain: bool,
}

impl Doubt {
    pub fn or(self, other: Self) -> Self {
        Self {
            is_approximate: self.is_approximate || other.is_approximate,
            is_uncertain: self.is_uncertain || other.is_uncertain,
        }
    }

    fn sign(self) -> &'static str {
        match (self.is_approximate, self.is_uncertain) {
            (true, true) => "%",
            (true, false) => "~",
            (false, true) => "?",
            (false, false) => "",
        }
    }
}

/// A year, a season, a month or a day.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limit {
    pub year: i32,
    pub month: Option<u8>,
    pub day: Option<u8>,
    pub doubt: Doubt,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = if self.year.abs() > 9999 { "Y" } else { "" };
        let sign = if self.year < 0 { "-" } else { "" };
        write!(f, "{prefix}{sign}{:04}", self.year.abs())?;
        self.month.iter().chain(&self.day).try_for_each(|part| write!(f, "-{part:02}"))?;
        f.write_str(self.doubt.sign())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub first: Limit,
    pub last: Limit,
    /// For a whole decade or century, how many digits of the year are `X`.
    pub masked_digits: usize,
}

impl Span {
    pub fn new(first: Limit, last: Limit) -> Self {
        Self { first, last, masked_digits: 0 }
    }

    /// The years from the first of them to the last.
    pub fn around(all: &[Self]) -> Option<Self> {
        let limits = || all.iter().flat_map(|span| [span.first, span.last]);
        let year = |limit: Limit| Limit { month: None, day: None, ..limit };
        let mut last = limits().max_by_key(|limit| (limit.year, limit.month))?;
        // A winter ends in the next year.
        last.year += i32::from(last.month == Some(WINTER));
        Some(Self::new(year(limits().min_by_key(|limit| limit.year)?), year(last)))
    }

    /// With `/` between its limits it is an interval, and with `..` an element of a set.
    pub fn written(&self, between: &str) -> String {
        let Self { first, last, masked_digits } = *self;
        match masked_digits {
            0 if first == last => first.to_string(),
            0 => format!("{first}{between}{last}"),
            _ => {
                let known = format!("{:04}", first.year);
                let known = known.get(..4 - masked_digits).unwrap_or_default();
                format!("{known:X<4}{}", first.doubt.sign())
            }
        }
    }
}
