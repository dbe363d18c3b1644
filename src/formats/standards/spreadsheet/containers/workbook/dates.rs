//! Writes the date or the time of a cell in ISO 8601, as exactly as the cell shows it.

use jiff::{
    SignedDuration,
    civil::{Date, DateTime, Time, date},
};

use super::{super::grid::Cell, number_format::plain};

const NO_DATE: &str = "has the format of a date, but there is no such date";
const HIDDEN_YEAR: &str = "is a date that is shown without its year, and is read with the year that the spreadsheet has for it";
const EARLY: &str = "is a date before March 1900, which spreadsheet programs count differently: check that it is not a day off";
const SECONDS_PER_DAY: i64 = 24 * 60 * 60;

/// What a cell shows of its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DateFormat {
    Year,
    Month,
    Day { has_year: bool, has_time: bool },
    Time,
    Duration,
}

impl DateFormat {
    pub const FULL: Self = Self::Day { has_year: true, has_time: true };

    /// From the letters of a format's code, in lower case. `m` is a month or a minute.
    pub fn of(codes: &str, is_elapsed: bool) -> Option<Self> {
        let (has_year, has_time) = (codes.contains(['y', 'e', 'b']), codes.contains(['h', 's']));
        Some(match (has_year, codes.contains('m'), codes.contains('d')) {
            _ if is_elapsed => Self::Duration,
            _ if !codes.contains(['y', 'm', 'd', 'h', 's']) => return None,
            (false, _, false) if has_time => Self::Time,
            (true, false, false) => Self::Year,
            (true, true, false) => Self::Month,
            _ => Self::Day { has_year, has_time },
        })
    }

    /// For a number of days since the workbook's epoch.
    pub fn show_serial(self, serial: f64, is_1904: bool) -> Cell {
        let seconds = (serial * SECONDS_PER_DAY as f64).round() as i64;
        let no_date = |text: String| Cell { text, remark: Some(NO_DATE) };
        let has_time = matches!(self, Self::Day { has_time: true, .. });
        // Excel takes 1900 for a leap year. Programs that count below 0 do not.
        let epoch: Date = match seconds.div_euclid(SECONDS_PER_DAY) {
            _ if self == Self::Duration => return clock(seconds).into(),
            _ if self == Self::Time => return clock(seconds.rem_euclid(SECONDS_PER_DAY)).into(),
            _ if is_1904 => date(1904, 1, 1),
            0 if has_time && seconds > 0 => return clock(seconds).into(),
            // As from a formula that refers to an empty cell.
            0 => return no_date(String::new()),
            60 if matches!(self, Self::Day { .. }) => return no_date("1900-02-29".to_owned()),
            1..=59 => date(1899, 12, 31),
            _ => date(1899, 12, 30),
        };
        match DateTime::from(epoch).checked_add(SignedDuration::from_secs(seconds)) {
            Ok(moment) if moment.year() > 0 && serial.is_finite() => {
                let is_early = !is_1904 && serial < 60.0 && matches!(self, Self::Day { .. });
                let cell = self.show(moment);
                Cell { remark: cell.remark.or(is_early.then_some(EARLY)), ..cell }
            }
            _ => no_date(plain(serial).text),
        }
    }

    pub fn show_iso(self, text: String) -> Cell {
        match text.trim_end_matches('Z').parse::<DateTime>() {
            Ok(moment) if moment.year() > 0 => self.show(moment),
            _ => text.into(),
        }
    }

    fn show(self, moment: DateTime) -> Cell {
        let pattern = match self {
            Self::Year => "%Y",
            Self::Month => "%Y-%m",
            Self::Day { has_time: true, .. } if moment.time() != Time::midnight() => "%FT%T",
            Self::Day { .. } => "%F",
            Self::Time | Self::Duration => "%T",
        };
        let remark = matches!(self, Self::Day { has_year: false, .. }).then_some(HIDDEN_YEAR);
        Cell { text: moment.strftime(pattern).to_string(), remark }
    }
}

pub fn clock(seconds: i64) -> String {
    let (sign, seconds) = (if seconds < 0 { "-" } else { "" }, seconds.unsigned_abs());
    format!("{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
