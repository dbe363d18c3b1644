//! One date of a text: a day, a month, a year, a decade, a century, or a part of one.
//!
//! It may lack what the other end of a range says for both, as the `3` of `3-5 May 1920` does.

use super::{
    span::{Doubt, Limit, Span},
    token::{Era, Number, Token},
};

/// A later year is more likely a placeholder, a serial number or a year of another calendar.
pub const LAST_YEAR: i32 = 2100;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Years {
    #[default]
    Missing,
    One(Number),
    /// `1920/21`
    Two(i32, i32),
    Decade(Number),
    /// The first year as it is written, and the number of years.
    Block(i32, i32),
    /// The `19th` of `19th-20th century`.
    Ordinal(i32),
    /// A century or a millennium: which one, and its length.
    Counted(i32, i32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub years: Years,
    pub month: Option<u8>,
    pub day: Option<u8>,
    /// Which part, and of how many.
    pub part: Option<(i32, i32)>,
    pub era: Option<Era>,
    pub doubt: Doubt,
    /// Whether it runs from the year to the day, as ISO 8601 does.
    pub is_year_first: bool,
}

impl Point {
    pub fn read(tokens: &[Token]) -> Option<Self> {
        let (mut point, mut core) = (Self::default(), Vec::new());
        let (mut length, mut separator) = (None, None);
        for &token in tokens {
            let is_repeat = match token {
                Token::Comma => false,
                Token::Circa | Token::Uncertain => {
                    point.doubt.is_approximate |= token == Token::Circa;
                    point.doubt.is_uncertain |= token == Token::Uncertain;
                    false
                }
                Token::Era(era) => point.era.replace(era).is_some(),
                Token::Length(years) => length.replace(years).is_some(),
                Token::Third(which) => point.part.replace((which, 3)).is_some(),
                Token::Fraction(count) => {
                    let which = match core.pop()? {
                        Token::Last => count,
                        other => counted(other).filter(|which| *which <= count)?,
                    };
                    point.part.replace((which, count)).is_some()
                }
                Token::Hyphen | Token::Slash => {
                    core.is_empty() || separator.replace(token).is_some_and(|other| other != token)
                }
                _ => {
                    core.push(token);
                    false
                }
            };
            if is_repeat {
                return None;
            }
        }
        // `3.-5.1920` and `1901-05, 07` are no days.
        let separators = tokens.iter().filter(|token| token.joins_range()).count();
        point.years = match (length, &core[..]) {
            (_, [Token::Number(_), Token::Number(_), Token::Number(_)]) if separators == 1 => {
                return None;
            }
            (_, [] | [_]) if separator.is_some() => return None,
            (Some(length), &[which]) => Years::Counted(counted(which)?, length),
            (Some(_), _) => return None,
            (_, []) => Years::Missing,
            (_, &[Token::Masked(first, length)]) if point.era.is_none() => {
                Years::Block(first, length)
            }
            (_, &[Token::Decade(first)]) => Years::Decade(first),
            (_, &[Token::Ordinal(which) | Token::Roman(which)]) => Years::Ordinal(which),
            (_, &[Token::Number(Number { value, digits: 8, .. })]) if point.era.is_none() => {
                let year = Number::new(value / 10_000, 4);
                return point.on(Some(year), value / 100 % 100, value % 100);
            }
            (_, &[Token::Number(year)]) => Years::One(year),
            _ => return point.in_calendar(core, separator),
        };
        Some(point)
    }

    /// Zero stands for a month or day that is not known.
    fn on(mut self, year: Option<Number>, month: i32, day: i32) -> Option<Self> {
        if month > 12 || day > 31 {
            return None;
        }
        self.years = year.map_or(Years::Missing, Years::One);
        self.month = u8::try_from(month).ok().filter(|month| *month > 0);
        self.day = u8::try_from(day).ok().filter(|day| *day > 0 && month > 0);
        Some(self)
    }

    fn in_calendar(mut self, mut core: Vec<Token>, separator: Option<Token>) -> Option<Self> {
        use Token::{Month, Number as N};
        for token in &mut core {
            *token = match *token {
                Token::Roman(month @ 1..=12) => Month(u8::try_from(month).ok()?),
                // `xx.05.1920` has no day.
                Token::Roman(20) => N(Number { has_dot: separator.is_none(), ..Number::new(0, 2) }),
                Token::Ordinal(day) => N(Number::new(day, 2)),
                other => other,
            };
        }
        self.is_year_first = matches!(core[..], [N(year), ..] if !year.is_short());
        let is_year = |year: Number| !year.is_short() || self.era.is_some();
        let (year, month, day) = match core[..] {
            [Month(month)] => (None, month, None),
            [Month(month), N(year)] if is_year(year) => (Some(year), month, None),
            [N(year), Month(month)] if !year.is_short() => (Some(year), month, None),
            [Month(month), N(day)] | [N(day), Month(month)] => (None, month, Some(day)),
            [N(year), Month(month), N(day)] if !year.is_short() => (Some(year), month, Some(day)),
            [N(day), Month(month), N(year)] | [Month(month), N(day), N(year)] if is_year(year) => {
                (Some(year), month, Some(day))
            }
            [N(first), N(second)] => return self.two_numbers(first, second, separator),
            [N(first), N(second), N(third)] => {
                return self.three_numbers([first, second, third], separator);
            }
            _ => return None,
        };
        match day {
            Some(day) if day.is_short() => self.on(year, month.into(), day.value),
            Some(_) => None,
            None => Some(Self { month: Some(month), ..self.on(year, 0, 0)? }),
        }
    }

    fn two_numbers(self, first: Number, second: Number, separator: Option<Token>) -> Option<Self> {
        if separator.is_none() && !first.has_dot {
            // The end of `May 3-5, 1920`.
            let day = u8::try_from(first.value).ok().filter(|_| first.is_short());
            return Some(Self { years: Years::One(second), day: Some(day?), ..self });
        }
        match (first.digits, second.digits, separator) {
            _ if self.era.is_some() => None,
            (4, ..=2, Some(separator)) => self.month_or_year(first, second, separator),
            (4, ..=2, None) => self.on(Some(first), second.value, 0),
            (..=2, 4, _) => self.on(Some(second), first.value, 0),
            (..=2, ..=2, None) => self.on(None, second.value, first.value),
            // The end of `1920-05-03/06-07`.
            (2, 2, Some(Token::Hyphen)) => {
                Self { is_year_first: true, ..self }.on(None, first.value, second.value)
            }
            _ => None,
        }
    }

    /// `1920-05` is a month and `1914-18` two years. `1903/07` could be either, and is neither.
    fn month_or_year(self, year: Number, next: Number, separator: Token) -> Option<Self> {
        let (month, end) = (self.on(Some(year), next.value, 0), next.after(year.value));
        let two = end.map(|end| Self { years: Years::Two(year.value, end), ..self });
        let follows = end == Some(year.value + 1);
        match (month, end) {
            (None, _) => two,
            (_, None) => month,
            _ if self.doubt.is_approximate || (follows && next.value == 0) => two,
            _ if separator == Token::Hyphen && next.digits == 2 => month,
            _ if follows => two,
            (_, Some(end)) if end / 100 > year.value / 100 => month,
            _ => None,
        }
    }

    fn three_numbers(self, [a, b, c]: [Number; 3], separator: Option<Token>) -> Option<Self> {
        let has_dots = separator.is_none() && a.has_dot && b.has_dot;
        match (a.digits, b.digits, c.digits) {
            _ if separator.is_none() && !has_dots => None,
            (4, ..=2, ..=2) => self.on(Some(a), b.value, c.value),
            // With dots the day comes first everywhere; with slashes it depends on the country.
            (..=2, ..=2, _) if has_dots => self.on(Some(c), b.value, a.value),
            (..=2, ..=2, 4) => {
                let (low, high) = (a.value.min(b.value), a.value.max(b.value));
                match low {
                    0 if high <= 12 => self.on(Some(c), high, 0),
                    _ if high > 12 || low == high => self.on(Some(c), low, high),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Its first year as ISO 8601 counts, and the number of its years.
    fn extent(&self) -> Option<(i32, i32)> {
        let is_before = self.era == Some(Era::Before);
        // `79` may be 1979, and `192` is more likely a year that has lost a digit.
        let is_sure = |year: Number| {
            self.era.is_some()
                || !(year.is_short() || (year.digits == 3 && (180..200).contains(&year.value)))
        };
        let (written, length) = match self.years {
            Years::One(year) if is_sure(year) => (year.value, 1),
            Years::Two(first, last) => (first, last - first + 1),
            Years::Decade(first) if is_sure(first) => {
                // `1800s` and `late 1900s` mean centuries, but `1900s` and `2000s` decades.
                let last_century = if self.part.is_some() { 1900 } else { 1800 };
                let is_century = first.value % 100 == 0 && first.value <= last_century;
                (first.value, if is_century { 100 } else { 10 })
            }
            Years::Block(first, length) => (first, length),
            Years::Counted(which @ 1.., length) => {
                ((which - 1) * length + i32::from(is_before), length)
            }
            _ => return None,
        };
        match self.era {
            _ if written == 0 && length == 1 => None,
            Some(Era::Before) => Some((2 - written - length, length)),
            Some(Era::Negative) => (length == 1).then_some((-written, 1)),
            _ => (written < LAST_YEAR).then_some((written, length)),
        }
    }

    pub fn span(&self) -> Option<Span> {
        let (start, length) = self.extent()?;
        let (month, day) = (self.month, self.day);
        let limit = |year| Limit { year, month, day, doubt: self.doubt };
        // The first and the last of so many years or months that are in its part.
        let share = |all: i32| {
            let (which, count) = self.part.unwrap_or((1, 1));
            let before = |part: i32| (all * part + count - 1) / count;
            [before(which - 1), before(which) - 1]
        };
        let is_pair = matches!(self.years, Years::Two(..));
        if (day.is_some() && month.is_none()) || (is_pair && self.part.is_some()) {
            return None;
        }
        if length == 1 && month.is_none() && self.part.is_some() {
            let [first, last] = share(12)
                .map(|index| Limit { month: u8::try_from(index + 1).ok(), ..limit(start) });
            return Some(Span::new(first, last));
        }
        if length == 1 {
            return Some(Span::new(limit(start), limit(start)));
        }
        // The first century begins with the year 1.
        let [first, last] =
            share(length).map(|index| if start == 0 { index.max(1) } else { start + index });
        let is_whole = start > 0 && self.part.is_none() && !is_pair;
        let masked_digits = if is_whole { length.ilog10() as usize } else { 0 };
        Some(Span { first: limit(first), last: limit(last), masked_digits })
    }
}

/// The number of a century, or of a half or quarter.
fn counted(token: Token) -> Option<i32> {
    match token {
        Token::Ordinal(which) | Token::Roman(which) => Some(which),
        Token::Number(number) if number.is_short() => Some(number.value),
        _ => None,
    }
    .filter(|which| *which > 0)
}
