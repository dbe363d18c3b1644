//! Dates that only the other cells of their column make clear, such as `03/04/1920` and `1905-06`.

use fonds_entity::values::{Date, DateError, Dating};
use jiff::{Span, civil::date};

const DAY_FIRST: &str = "day first";
const MONTH_FIRST: &str = "month first";
const TWO_YEARS: &str = "two years";
/// It is never guessed, since `7379` may as well be years before the present.
const DAY_NUMBER: &str = "day number";
pub const STYLES: [&str; 4] = [DAY_FIRST, MONTH_FIRST, TWO_YEARS, DAY_NUMBER];

/// What the cells of a column show.
#[derive(Clone, Default)]
pub struct DateStyle {
    has_day_first: bool,
    has_month_first: bool,
    has_two_years: bool,
    has_iso_days: bool,
    has_unclear_days: bool,
    has_unclear_months: bool,
}

impl DateStyle {
    pub fn note(&mut self, cell: &str) {
        let date = cell.split(' ').next().filter(|date| date.len() <= "03/04/1920".len());
        let numbers =
            date.into_iter().flat_map(|date| date.split(['/', '-']).map(str::parse::<u16>));
        match numbers.collect::<Result<Vec<_>, _>>().as_deref() {
            Ok([13..=31, 1..=12, 1000..=9999]) => self.has_day_first = true,
            Ok([1..=12, 13..=31, 1000..=9999]) => self.has_month_first = true,
            Ok([1..=12, 1..=12, 1000..=9999]) => self.has_unclear_days = true,
            Ok([1000..=9999, 1..=12, 1..=31]) => self.has_iso_days = true,
            Ok([1000..=9999, 13..=99]) => self.has_two_years = true,
            Ok([year @ 1000..=9999, month @ 1..=12]) => {
                self.has_unclear_months |= year % 100 < *month
            }
            _ => {}
        }
    }

    /// The style, if a cell needs one and the others agree on it.
    pub fn name(&self) -> Option<&'static str> {
        if self.has_unclear_days && self.has_day_first != self.has_month_first {
            return Some(if self.has_day_first { DAY_FIRST } else { MONTH_FIRST });
        }
        (self.has_unclear_months && self.has_two_years && !self.has_iso_days).then_some(TWO_YEARS)
    }
}

/// The day that a spreadsheet's number stands for. Before March 1900, programs count differently.
pub fn numbered_day(style: &str, text: &str) -> Option<String> {
    let days = text.parse::<f64>().ok().filter(|days| style == DAY_NUMBER && *days >= 61.0)?;
    let day = date(1899, 12, 30).checked_add(Span::new().try_days(days as i64).ok()?).ok()?;
    Some(day.to_string())
}

/// What a text means in a style, if it needs one.
pub fn edtf(style: &str, text: &str) -> Option<String> {
    if style == TWO_YEARS {
        let (year, last) = text.split_once(['-', '/'])?;
        let is_unclear = year.get(2..)? < last && last <= "12";
        return is_unclear.then(|| Dating::as_two_years(text)?.edtf).flatten();
    }
    let Err(DateError::Ambiguous(month_first, day_first)) = text.parse::<Date>() else {
        return None;
    };
    let date = match style {
        DAY_FIRST => day_first,
        MONTH_FIRST => month_first,
        _ => return None,
    };
    Dating::read(&date).reading()?.edtf
}
