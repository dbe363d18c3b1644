//! How often a harvest runs.

use std::{fmt, str::FromStr};

const UNITS: [(char, i64); 4] = [('d', 86_400), ('h', 3600), ('m', 60), ('s', 1)];
const NEVER: &str = "never";

/// In seconds. None for only on request.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period(pub Option<i64>);

impl FromStr for Period {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let seconds = UNITS.iter().find_map(|(unit, length)| {
            let count: u16 = text.trim().strip_suffix(*unit)?.parse().ok()?;
            (count > 0).then(|| i64::from(count) * length)
        });
        (seconds.is_some() || text.trim() == NEVER)
            .then_some(Self(seconds))
            .ok_or("give a span such as 30m, 12h or 7d, or never")
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.and_then(|seconds| {
            Some((seconds, UNITS.iter().find(|(_, length)| seconds % length == 0)?))
        }) {
            Some((seconds, (unit, length))) => write!(f, "{}{unit}", seconds / length),
            None => f.write_str(NEVER),
        }
    }
}
