//! Reads a date however people and programs write it, unless that would take a guess.

use std::{fmt, str::FromStr};

use jiff::{Timestamp, civil};

use super::Date;
use crate::text::fold;

/// In English, German, French, Italian, Spanish and Dutch, without accents.
const MONTHS: [&str; 12] = [
    "january januar janner janvier gennaio enero januari",
    "february februar fevrier febbraio febrero februari",
    "march marz maerz mrz mars marzo maart",
    "april avril aprile abril",
    "may mai maggio mayo mei",
    "june juni juin giugno junio",
    "july juli juillet luglio julio",
    "august aout agosto augustus",
    "september septembre settembre septiembre",
    "october oktober octobre ottobre octubre",
    "november novembre noviembre",
    "december dezember decembre dicembre diciembre",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// Shows as what was expected.
#[derive(Debug, PartialEq)]
pub enum DateError {
    Unreadable,
    /// The two dates that it could be.
    Ambiguous(String, String),
    ShortYear,
}

impl fmt::Display for DateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable => f.write_str("a date such as 2024-03-31"),
            Self::Ambiguous(one, other) => {
                write!(f, "a date that is not ambiguous: write {one} or {other}")
            }
            Self::ShortYear => {
                f.write_str("a date that is not ambiguous: write the year with four digits")
            }
        }
    }
}

impl FromStr for Date {
    type Err = DateError;

    fn from_str(text: &str) -> Result<Self, DateError> {
        let text = text.trim();
        if let Some(moment) =
            Some(text).filter(|text| text.contains([':', 'T', 't'])).and_then(instant)
        {
            return Ok(Self(moment));
        }
        let Some((before, _)) = text.split_once(':') else { return calendar(text).map(Self) };
        let date = before.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let day = calendar(date.trim_end_matches([' ', ',', 'T']))?;
        let moment =
            time_of_day(&text[date.len()..]).and_then(|time| instant(&format!("{day}T{time}")));
        moment.map(Self).ok_or(DateError::Unreadable)
    }
}

/// A year, a month or a day.
fn calendar(text: &str) -> Result<String, DateError> {
    if text.chars().any(|letter| letter.is_numeric() && !letter.is_ascii()) {
        return Err(DateError::Unreadable);
    }
    let text = fold(text);
    let words = text.split([' ', ',', '-', '/', '.', '年', '月', '日']);
    let words: Vec<&str> = words
        .filter(|word| !["", "of", "de"].contains(word) && !is_weekday(word))
        .map(without_ordinal)
        .collect();
    let of_month = |year, month: &str| Some(day(year, month, "1")?[..7].to_owned());
    let named = words.iter().enumerate().find_map(|(index, word)| Some((index, month(word)?)));
    let date = match (&words[..], named) {
        // An open range, or a year before 1.
        _ if text.starts_with('-') || text.ends_with(['-', '/']) => None,
        (&[_, year], Some((0, month))) | (&[year, _], Some((1, month))) => of_month(year, &month),
        (&[year, _, date], Some((1, month))) if year.len() == 4 => day(year, &month, date),
        (&[date, _, year], Some((1, month))) | (&[_, date, year], Some((0, month))) => {
            day(with_century(year)?, &month, date)
        }
        _ if !words.iter().all(|word| is_number(word)) => None,
        (&[year], _) if year.len() == 4 => Some(year.to_owned()),
        (&[digits], _) if digits.len() == 8 => day(&digits[..4], &digits[4..6], &digits[6..]),
        (&[year, next], _) if text.contains('/') && follows(year, next) => {
            match of_month(year, next) {
                Some(month) => return Err(DateError::Ambiguous(month, year.to_owned())),
                None => None,
            }
        }
        (&[year, month], _) if year.len() == 4 => of_month(year, month),
        (&[month, year], _) => of_month(year, month),
        (&[year, month, date], _) if year.len() == 4 => day(year, month, date),
        // With dots the day comes first everywhere; with slashes it depends on the country.
        (&[date, month, year], _) if text.contains('.') && !text.contains(['/', '-']) => {
            day(with_century(year)?, month, date)
        }
        (&[a, b, year], _) => match (day(with_century(year)?, a, b), day(year, b, a)) {
            (Some(one), Some(other)) if one != other => {
                return Err(DateError::Ambiguous(one, other));
            }
            (one, other) => one.or(other),
        },
        _ => None,
    };
    date.ok_or(DateError::Unreadable)
}

/// As in `1910/11`, which may be a month or two years.
fn follows(year: &str, next: &str) -> bool {
    year.len() == 4
        && year.parse().is_ok_and(|year: u32| format!("{:02}", (year + 1) % 100) == next)
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

fn with_century(year: &str) -> Result<&str, DateError> {
    if year.len() == 2 && is_number(year) { Err(DateError::ShortYear) } else { Ok(year) }
}

fn without_ordinal(word: &str) -> &str {
    let mut bare =
        ["st", "nd", "rd", "th", "er"].into_iter().filter_map(|end| word.strip_suffix(end));
    bare.find(|number| number.len() <= 2 && is_number(number)).unwrap_or(word)
}

fn begins_one_of(word: &str, names: &str) -> bool {
    word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word))
}

pub(super) fn is_weekday(word: &str) -> bool {
    begins_one_of(word, WEEKDAYS)
}

fn month(word: &str) -> Option<String> {
    month_number(word).map(|number| number.to_string())
}

/// The number of the only month whose name begins so.
pub(super) fn month_number(word: &str) -> Option<u8> {
    let mut fitting = (1..).zip(MONTHS).filter(|(_, names)| begins_one_of(word, names));
    let (number, _): (u8, _) = fitting.next()?;
    fitting.next().is_none().then_some(number)
}

fn day(year: &str, month: &str, day: &str) -> Option<String> {
    let date = civil::Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?);
    date.ok().filter(|_| year.len() == 4 && is_number(year)).map(|date| date.to_string())
}

/// As ISO 8601 has it, from `9:30 PM` or `21:30:00 +0100`.
fn time_of_day(text: &str) -> Option<String> {
    let text = text.to_ascii_uppercase();
    let end = text.find(|c: char| !c.is_ascii_digit() && !":.".contains(c)).unwrap_or(text.len());
    let (clock, rest) = text.split_at(end);
    let (hour, minutes) = clock.split_once(':')?;
    let (hour, rest): (u8, _) = (hour.parse().ok()?, rest.trim());
    let (hour, zone) = match (rest.strip_prefix("AM"), rest.strip_prefix("PM")) {
        (Some(zone), _) if hour <= 12 => (hour % 12, zone.trim()),
        (_, Some(zone)) if hour <= 12 => (hour % 12 + 12, zone.trim()),
        _ => (hour, rest),
    };
    let zone = if ["UTC", "GMT"].contains(&zone) { "Z" } else { zone };
    Some(format!("{hour:02}:{minutes}{zone}"))
}

/// The zone stays as it was written, since converting it could change the day.
fn instant(text: &str) -> Option<String> {
    let moment: civil::DateTime = text.trim_end_matches(['Z', 'z']).parse().ok()?;
    if moment.year() < 0 {
        return None;
    }
    // The fraction keeps its zeros, which say how precise it is.
    let fraction = text.split_once(['.', ',']).map_or("", |(_, rest)| rest);
    let digits = fraction.bytes().take_while(u8::is_ascii_digit).count();
    let local = format!("{moment:.digits$}");
    let Ok(exact) = text.parse::<Timestamp>() else { return Some(local) };
    let has_seconds = text.starts_with(&moment.date().to_string()) && text.get(16..17) == Some(":");
    if has_seconds
        && (text.ends_with(['Z', 'z'])
            || matches!(text.as_bytes(), [.., b'+' | b'-', _, _, b':', _, _]))
    {
        return Some(text.replacen(' ', "T", 1).replace(',', ".").to_ascii_uppercase());
    }
    let minutes =
        exact.duration_until(moment.to_zoned(jiff::tz::TimeZone::UTC).ok()?.timestamp()).as_mins();
    let sign = if minutes < 0 { '-' } else { '+' };
    Some(match minutes.abs() {
        0 => format!("{local}Z"),
        minutes => format!("{local}{sign}{:02}:{:02}", minutes / 60, minutes % 60),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn allows_unambiguous_spellings() {
        for (written, date) in [
            ("2021", "2021"),
            ("2021-4", "2021-04"),
            ("04/2021", "2021-04"),
            ("April 2021", "2021-04"),
            ("2021/4/3", "2021-04-03"),
            ("20210403", "2021-04-03"),
            ("3.4.2021", "2021-04-03"),
            ("3 Apr 2021", "2021-04-03"),
            ("April 3, 2021", "2021-04-03"),
            ("Saturday, April 3rd, 2021", "2021-04-03"),
            ("2021-Apr-03", "2021-04-03"),
            ("3. März 2021", "2021-03-03"),
            ("1er août 1291", "1291-08-01"),
            ("3 de abril de 2021", "2021-04-03"),
            ("2021年4月3日", "2021-04-03"),
            ("04/13/2021", "2021-04-13"),
            ("13/04/2021", "2021-04-13"),
            ("2021-04-03 10:00:00", "2021-04-03T10:00:00"),
            ("3.4.2021 9:30", "2021-04-03T09:30:00"),
            ("4/13/2021 12:05:00 AM", "2021-04-13T00:05:00"),
            ("4/13/2021 9:30 pm", "2021-04-13T21:30:00"),
            ("2021-04-03T23:00:00.120-05:00", "2021-04-03T23:00:00.120-05:00"),
            ("2021-04-03T23:00:00.120-0500", "2021-04-03T23:00:00.120-05:00"),
            ("2021-04-03T23:00:00.000+0000", "2021-04-03T23:00:00.000Z"),
            ("3.4.2021 23:00:00.50", "2021-04-03T23:00:00.50"),
            ("2021-04-03 23:00:00 -0530", "2021-04-03T23:00:00-05:30"),
            ("2021-04-03T10:00:00Z", "2021-04-03T10:00:00Z"),
            ("20210403T100000Z", "2021-04-03T10:00:00Z"),
            ("Sat, 03 Apr 2021 10:00:00 GMT", "2021-04-03T10:00:00Z"),
        ] {
            assert_eq!(written.parse::<Date>().as_ref().map(Date::as_str), Ok(date), "{written}");
        }
    }

    #[test]
    fn rejects_what_it_would_have_to_guess() {
        for written in ["03/04/2021", "03/04/2021 10:00", "Sat. 03/04/2021", "03-04-2021."] {
            let error = written.parse::<Date>().unwrap_err().to_string();
            assert!(error.contains("2021-03-04 or 2021-04-03"), "{error}");
        }
        assert!(matches!("1910/11".parse::<Date>(), Err(DateError::Ambiguous(..))));
        for written in ["3.4.21", "13/04/21", "03-Apr-21"] {
            assert_eq!(written.parse::<Date>(), Err(DateError::ShortYear), "{written}");
        }
        let ranges =
            ["1900-1910", "1900-", "1900/", "-0500", "2021-04-03/2021-04-05", "May-June 2021"];
        let others = [
            "",
            "soon",
            "2021-02-30",
            "2021-13",
            "１２３４",
            "-",
            "c. 1900",
            "3 jui 2021",
            "44289",
            "10:00",
        ];
        for written in ranges.into_iter().chain(others) {
            assert_eq!(written.parse::<Date>(), Err(DateError::Unreadable), "{written}");
        }
    }
}
