//! The scalar `DateTime`.

use async_graphql::{InputValueError, InputValueResult, Scalar, ScalarType, Value};
use jiff::Timestamp;

/// Milliseconds since 1970.
#[derive(Clone, Copy)]
pub struct DateTime(pub i64);

/// A moment in RFC 3339, such as `2024-03-31T09:30:00.000Z`.
#[Scalar]
impl ScalarType for DateTime {
    fn parse(value: Value) -> InputValueResult<Self> {
        let Value::String(text) = &value else {
            return Err(InputValueError::expected_type(value));
        };
        let moment: Timestamp = text.parse().map_err(|_| {
            format!("found `{text}`, expected a moment such as 2024-03-31T09:30:00Z")
        })?;
        Ok(Self(moment.as_millisecond()))
    }

    fn to_value(&self) -> Value {
        format!("{:.3}", Timestamp::from_millisecond(self.0).unwrap_or_default()).into()
    }
}
