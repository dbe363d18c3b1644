//! An entity's dating and local identifiers, as the metadata formats need them.

use fonds_entity::values::{Dating, Day, Reading};
use jiff::civil;

use super::Description;

/// A dating in ISO 8601's first part, which has no signs for doubt, decades or seasons.
fn plain_interval(reading: &Reading, open: &str) -> Option<String> {
    let (first, last) = (reading.earliest, reading.latest);
    first.or(last)?;
    let ends_month = |day: Day| {
        let year = i16::try_from(day.year).ok();
        let date =
            year.and_then(|year| civil::Date::new(year, day.month as i8, day.day as i8).ok());
        date.is_none_or(|date| date == date.last_of_month())
    };
    let has_whole_months = first.is_none_or(|day| day.day == 1) && last.is_none_or(ends_month);
    let has_whole_years =
        first.is_none_or(|day| day.month == 1) && last.is_none_or(|day| day.month == 12);
    let needless = match (has_whole_months, has_whole_years) {
        (true, true) => "-01-01",
        (true, false) => "-01",
        (false, _) => "",
    };
    let written = |day: Day| {
        let mut text = day.to_string();
        text.truncate(text.len() - needless.len());
        text
    };
    let [start, end] = [first, last].map(|day| day.map_or(open.to_owned(), written));
    Some(if start == end { start } else { format!("{start}/{end}") })
}

/// The one year, month or day that a dating stands for, if there is no doubt about it.
pub(super) fn exact_date(dating: &Dating) -> Option<String> {
    let reading = dating.reading()?;
    let without_time = reading.edtf.as_deref()?.split('T').next();
    plain_interval(&reading, "").filter(|date| !date.contains('/') && Some(&**date) == without_time)
}

impl Description {
    /// Its dating, unless that only repeats `dateCreated`.
    fn dating(&self) -> Option<&Dating> {
        let [created, ..] = self.dates();
        let is_repeat = |dating: &Dating| created.is_some_and(|date| date.as_str() == dating.text);
        self.metadata.declared_dating().filter(|dating| !is_repeat(dating))
    }

    pub(super) fn dating_text(&self) -> Option<&str> {
        self.dating().map(|dating| dating.text.as_str())
    }

    /// As one date or as `start/end`, with `open` for an end that it does not have.
    pub(super) fn dating_interval(&self, open: &str) -> Option<String> {
        plain_interval(&self.dating()?.reading()?, open)
    }

    pub(super) fn exact_dating(&self) -> Option<String> {
        exact_date(self.dating()?)
    }

    /// Each with its type, and without those that are given as its PIDs.
    pub(super) fn local_identifiers(&self) -> Vec<(Option<&str>, &str)> {
        let subject = self.subject();
        let is_pid = |value: &str| {
            let mut pids = subject.pid.iter().chain(&subject.other_pids);
            pids.any(|pid| {
                pid.value == value || pid.url(&self.site).is_some_and(|url| url == value)
            })
        };
        self.metadata.local_identifiers().filter(|(_, value)| !is_pid(value)).collect()
    }
}
