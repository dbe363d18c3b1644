//! Dates that are as precise as their source.

use std::str::FromStr;

use async_graphql::{InputValueError, InputValueResult, Scalar, ScalarType, Value};
use jiff::{Timestamp, ToSpan, civil, tz::TimeZone};
use serde::{Deserialize, Serialize};

/// ISO 8601 text, so that its order as text is its order in time.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Date(String);

impl Date {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Without the time of day.
    pub fn day(&self) -> &str {
        self.0.get(..10).unwrap_or(&self.0)
    }

    /// Milliseconds since 1970, of its first moment.
    pub fn start(&self) -> Option<i64> {
        let padding = "0000-01-01T00:00:00Z".get(self.0.len()..).filter(|rest| !rest.is_empty());
        let filled = || format!("{}{}", self.0, padding.unwrap_or("Z")).parse();
        self.0.parse().or_else(|_| filled()).ok().map(Timestamp::as_millisecond)
    }

    /// From its first millisecond up to the first after it, going by how precise it is.
    pub fn period(&self) -> Option<(i64, i64)> {
        let start = Timestamp::from_millisecond(self.start()?).ok()?;
        let length = match self.0.len() {
            4 => 1.year(),
            7 => 1.month(),
            10 => 1.day(),
            _ if self.0.contains('.') => 1.millisecond(),
            _ => 1.second(),
        };
        let end = start.to_zoned(TimeZone::UTC).checked_add(length).ok()?;
        Some((start.as_millisecond(), end.timestamp().as_millisecond()))
    }

    pub fn at(milliseconds: i64) -> Option<Self> {
        let text = format!("{:.3}", Timestamp::from_millisecond(milliseconds).ok()?);
        (!text.starts_with('-')).then_some(Self(text))
    }

    pub fn year(&self) -> &str {
        self.0.get(..4).unwrap_or(&self.0)
    }
}

impl FromStr for Date {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let parts: Vec<&str> = text.split(['-', '/', '.']).map(str::trim).collect();
        let numeric =
            parts.iter().all(|part| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit()));
        let date = match parts[..] {
            _ if !numeric => instant(text).or_else(|| with_month_name(text)),
            [year] if year.len() == 4 => Some(year.to_owned()),
            [digits] if digits.len() == 8 => day(&digits[..4], &digits[4..6], &digits[6..]),
            [year, month] => day(year, month, "1").map(|day| day[..7].to_owned()),
            [year, month, date] if year.len() == 4 => day(year, month, date),
            // With dots the day comes first everywhere; with slashes it depends on the country.
            [date, month, year] if text.contains('.') => day(year, month, date),
            [a, b, year] => match (day(year, a, b), day(year, b, a)) {
                (Some(one), Some(other)) if one != other => {
                    return Err(format!("a date that is not ambiguous: write {one} or {other}"));
                }
                (one, other) => one.or(other),
            },
            _ => None,
        };
        date.map(Self).ok_or_else(|| "a date such as 2024-03-31".to_owned())
    }
}

fn day(year: &str, month: &str, day: &str) -> Option<String> {
    let date = civil::Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?);
    date.ok().filter(|_| year.len() == 4).map(|date| date.to_string())
}

/// In English: `3 April 2021`, `Apr 3, 2021` or `03-Apr-2021`.
fn with_month_name(text: &str) -> Option<String> {
    const MONTHS: [&str; 12] = [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
    ];
    let month = |name: &str| {
        let name = name.to_ascii_lowercase();
        MONTHS
            .iter()
            .position(|month| name.len() >= 3 && month.starts_with(&name))
            .map(|index| (index + 1).to_string())
    };
    let words: Vec<&str> =
        text.split([' ', ',', '-', '.']).filter(|word| !word.is_empty()).collect();
    let [first, second, year] = words[..] else { return None };
    month(first)
        .map_or_else(|| day(year, &month(second)?, first), |month| day(year, &month, second))
}

/// The zone stays as it was written, since converting it could change the day.
fn instant(text: &str) -> Option<String> {
    let moment: civil::DateTime = text.trim_end_matches(['Z', 'z']).parse().ok()?;
    if moment.year() < 0 {
        return None;
    }
    let zoned = text.parse::<Timestamp>().is_ok() && text.starts_with(&moment.date().to_string());
    Some(if zoned { text.replacen(' ', "T", 1).to_ascii_uppercase() } else { moment.to_string() })
}

/// A date in ISO 8601, as precise as it is known: `1897`, `1897-08`, `1897-08-14` or
/// `2024-03-31T09:30:00Z`.
#[Scalar]
impl ScalarType for Date {
    fn parse(value: Value) -> InputValueResult<Self> {
        let Value::String(text) = &value else {
            return Err(InputValueError::expected_type(value));
        };
        text.parse().map_err(|expected| format!("found `{text}`, expected {expected}").into())
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::Date;

    #[test]
    fn allows_unambiguous_spellings() {
        for (written, date) in [
            ("2021", "2021"),
            ("2021-4", "2021-04"),
            ("2021/4/3", "2021-04-03"),
            ("20210403", "2021-04-03"),
            ("3.4.2021", "2021-04-03"),
            ("3 Apr 2021", "2021-04-03"),
            ("April 3, 2021", "2021-04-03"),
            ("04/13/2021", "2021-04-13"),
            ("13/04/2021", "2021-04-13"),
            ("2021-04-03 10:00:00", "2021-04-03T10:00:00"),
            ("2021-04-03T23:00:00.120-05:00", "2021-04-03T23:00:00.120-05:00"),
            ("2021-04-03T10:00:00Z", "2021-04-03T10:00:00Z"),
        ] {
            assert_eq!(written.parse::<Date>().unwrap().as_str(), date);
        }
    }

    #[test]
    fn rejects_what_it_would_have_to_guess() {
        assert!("03/04/2021".parse::<Date>().unwrap_err().contains("2021-03-04 or 2021-04-03"));
        for written in ["", "soon", "2021-02-30", "3.4.21", "2021-13", "１２３４", "-"] {
            assert!(written.parse::<Date>().is_err(), "{written}");
        }
    }
}
