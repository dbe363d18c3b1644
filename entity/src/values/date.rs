//! Dates that are as precise as their source.

use async_graphql::{InputValueError, InputValueResult, Scalar, ScalarType, Value};
use jiff::{Timestamp, ToSpan, tz::TimeZone};
use serde::{Deserialize, Serialize};

/// ISO 8601 text, so that its order as text is its order in time.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Date(pub(super) String);

impl Date {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Without the time of day.
    pub fn day(&self) -> &str {
        self.0.get(..10).unwrap_or(&self.0)
    }

    /// The day, if this is its first moment.
    pub fn as_midnight_of(&self) -> Option<Self> {
        let time = self.0.get(11..)?.split(['Z', '+', '-']).next()?;
        time.bytes().all(|byte| b"0:.".contains(&byte)).then(|| Self(self.day().to_owned()))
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
