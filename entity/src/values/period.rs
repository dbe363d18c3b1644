//! The time that a dataset covers, read from the ways in which catalogs write it.

use async_graphql::{InputObject, SimpleObject};
use jiff::{Span, Timestamp, tz::TimeZone};

use super::Date;

/// What stands for a start or an end that a period does not have.
const OPEN: [&str; 10] =
    ["", "..", "...", "present", "current", "ongoing", "now", "today", "open", "unknown"];

/// A span of time. Each end counts in full: a period that ends in `2020` has all of that year.
#[derive(Clone, Debug, PartialEq, SimpleObject, InputObject)]
#[graphql(input_name = "PeriodInput")]
pub struct Period {
    /// Its start, unless that is open.
    pub start: Option<Date>,
    /// Its end, unless that is open.
    pub end: Option<Date>,
}

impl Period {
    /// An ISO 8601 interval, one date, or a loose range such as `2010-2012` or `2010 to present`.
    pub fn read(text: &str) -> Option<Self> {
        if let Some((count, interval)) =
            text.strip_prefix('R').and_then(|rest| rest.split_once('/'))
        {
            return Self::repeated(count, interval);
        }
        // Ranges come first, since a date may have any of their signs between its parts.
        let mut halves = ["/", " to ", " - ", "–", "--", "-", ".."]
            .into_iter()
            .filter_map(|sign| text.split_once(sign));
        let range = halves.find_map(|(start, end)| Self::between(start.trim(), end.trim()));
        range.or_else(|| Self::with_short_end(text)).or_else(|| {
            let date: Date = text.parse().ok()?;
            Some(Self { start: Some(date.clone()), end: Some(date) })
        })
    }

    /// Without a count it repeats for ever, away from the date that it has.
    fn repeated(count: &str, interval: &str) -> Option<Self> {
        let (start, end) = interval.split_once('/')?;
        let whole = |duration: &str| match count {
            "" => Some(String::new()),
            _ => Some(
                duration.parse::<Span>().ok()?.checked_mul(count.parse().ok()?).ok()?.to_string(),
            ),
        };
        match start.parse::<Span>() {
            Ok(_) => Self::between(&whole(start)?, end),
            Err(_) => Self::between(start, &whole(end)?),
        }
    }

    /// ISO 8601 lets an end leave out what it shares with the start, as in `2010-01-01/03-31`.
    fn with_short_end(text: &str) -> Option<Self> {
        let (start, end) = text.split_once('/')?;
        let shared = start.get(..start.len().checked_sub(end.len())?)?;
        Self::between(start, &format!("{shared}{end}")).filter(|_| shared.ends_with(['-', 'T']))
    }

    fn between(start: &str, end: &str) -> Option<Self> {
        let side = |text: &str, other: &str, is_end: bool| {
            if OPEN.contains(&text.to_lowercase().as_str()) {
                return Some(None);
            }
            let shifted = || {
                let (span, other) = (text.parse::<Span>().ok()?, other.parse::<Date>().ok()?);
                // An end without a time of day counts in full, so the duration is taken from after it.
                let is_counted_in_full = !is_end && other.day() == other.as_str();
                let from = if is_counted_in_full { other.period()?.1 } else { other.start()? };
                let from = Timestamp::from_millisecond(from).ok()?.to_zoned(TimeZone::UTC);
                let moment = from.checked_add(if is_end { span } else { span.negate() }).ok()?;
                let date = Date::at(moment.timestamp().as_millisecond() - i64::from(is_end))?;
                date.as_midnight_of().filter(|_| is_counted_in_full).or(Some(date))
            };
            text.parse().ok().or_else(shifted).map(Some)
        };
        let period = Self { start: side(start, end, false)?, end: side(end, start, true)? };
        let (first, last) = period.milliseconds();
        (first <= last && (period.start.is_some() || period.end.is_some())).then_some(period)
    }

    /// Its first and its last since 1970.
    pub fn milliseconds(&self) -> (i64, i64) {
        (
            self.start.as_ref().and_then(Date::start).unwrap_or(i64::MIN),
            self.end.as_ref().and_then(Date::period).map_or(i64::MAX, |(_, after)| after - 1),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::{Date, Period};

    #[test]
    fn reads_intervals_and_loose_ranges() {
        for (text, expected) in [
            ("2010-01-01/2012-06-30T12:00:00Z", Some(["2010-01-01", "2012-06-30"])),
            ("2010-2012", Some(["2010", "2012"])),
            ("2010/2012", Some(["2010", "2012"])),
            ("2010-03 to Present", Some(["2010-03", ""])),
            ("2010-01-01/P1Y", Some(["2010-01-01", "2010-12-31"])),
            ("R3/2010-01-01/P1Y", Some(["2010-01-01", "2012-12-31"])),
            ("R/2010-01-01/P1Y", Some(["2010-01-01", ""])),
            ("P1M/2010-02-01", Some(["2010-01-02", "2010-02-01"])),
            ("P1Y/2010", Some(["2010-01-01", "2010"])),
            ("P1D/2010-02-01T00:00:00Z", Some(["2010-01-31", "2010-02-01"])),
            ("R2/P1Y/2010", Some(["2009-01-01", "2010"])),
            ("R/P1Y/2010", Some(["", "2010"])),
            ("2015-01-01/..", Some(["2015-01-01", ""])),
            ("2015-01/", Some(["2015-01", ""])),
            ("2015..", Some(["2015", ""])),
            ("../2015-06", Some(["", "2015-06"])),
            ("/2015", Some(["", "2015"])),
            ("2010..2012", Some(["2010", "2012"])),
            ("2010-01/03", Some(["2010-01", "2010-03"])),
            ("2010-01-01/03-31", Some(["2010-01-01", "2010-03-31"])),
            ("2010/03", Some(["2010-03", "2010-03"])),
            ("2010-03-05", Some(["2010-03-05", "2010-03-05"])),
            ("../..", None),
            ("1999", Some(["1999", "1999"])),
            ("2012/2010", None),
            ("03/04/2021", None),
            ("every spring", None),
        ] {
            let day =
                |date: Option<Date>| date.map(|date| date.day().to_owned()).unwrap_or_default();
            let found = Period::read(text).map(|period| [period.start, period.end].map(day));
            assert_eq!(found, expected.map(|ends| ends.map(str::to_owned)), "{text}");
        }
    }
}
