//! Two dates that belong together, of which each may leave out what the other says.

use super::{
    point::{Point, Years},
    span::{Limit, Span, WINTER},
    token::{Era, Number, Token},
};

/// One date, or a range with both of its ends.
pub fn closed(tokens: &[Token]) -> Option<Span> {
    let one = Point::read(tokens).and_then(|point| point.span());
    one.or_else(|| range(tokens)).or_else(|| {
        // `fall/winter 1999–2000`
        let &[Token::Month(season @ 21..WINTER), Token::Slash, ref rest @ ..] = tokens else {
            return None;
        };
        let winter = range(rest).filter(|span| span.first == span.last)?.first;
        (winter.month == Some(WINTER))
            .then(|| Span::new(Limit { month: Some(season), ..winter }, winter))
    })
}

fn range(tokens: &[Token]) -> Option<Span> {
    let [start, end] = pair(tokens, Token::joins_range)?;
    let is_one_winter = start.first.month == Some(WINTER)
        && (end.first.month, end.last.year) == (None, start.first.year + 1);
    Some(if is_one_winter { start } else { Span::new(start.first, end.last) })
}

/// The dates on both sides of a separator, if only one way to split the tokens gives two.
pub fn pair(tokens: &[Token], separates: fn(Token) -> bool) -> Option<[Span; 2]> {
    let places = tokens.iter().enumerate().filter(|(_, token)| separates(**token));
    let mut found = places.filter_map(|(index, &separator)| {
        let (left, right) = (&tokens[..index], &tokens[index + 1..]);
        let (start, end) = (Point::read(left)?, Point::read(right)?);
        // Or else `03/04/1920` would be March to April.
        let is_one_date = left.contains(&separator) || right.contains(&separator);
        if is_one_date && (start.span().is_none() || end.span().is_none()) {
            return None;
        }
        let [start, mut end] = complete(start, end, separator)?;
        // `ca. 1914-1918` doubts both years, and `1914?-1918` only one.
        if separator.joins_range() && matches!(left, [Token::Circa | Token::Uncertain, ..]) {
            end.doubt = end.doubt.or(start.doubt);
        }
        Some([start.span()?, end.span()?])
    });
    found.next().filter(|first| found.all(|other| other == *first))
}

/// The number of a point that has nothing else, and so may be a day, a month or a century.
fn lone_number(point: &Point) -> Option<i32> {
    match point.years {
        _ if point.month.is_some() || point.day.is_some() => None,
        Years::One(number) if number.is_short() && point.era.is_none() => Some(number.value),
        Years::Ordinal(which) => Some(which),
        _ => None,
    }
}

fn complete(mut start: Point, mut end: Point, separator: Token) -> Option<[Point; 2]> {
    if lone_number(&start).is_some() || start.years == Years::Missing {
        complete_start(&mut start, &mut end)?;
    } else {
        complete_end(&start, &mut end, separator)?;
    }
    match (start.era, end.era) {
        // `27 BC-14` may end in either era.
        (Some(Era::Before), None) | (None, Some(Era::Negative)) => return None,
        (Some(_), None) => end.era = Some(Era::Common),
        (None, era) => start.era = era,
        _ => {}
    }
    if let (Years::Decade(first), Years::Decade(last)) = (start.years, end.years)
        && (100..=1900).contains(&last.value)
    {
        // The `1800s` of `1790s-1800s` is a decade, and the `1900s` of `1800s-1900s` a century.
        let are_centuries = first.value % 100 == 0 && last.value % 100 == 0;
        end.years = Years::Block(last.value, if are_centuries { 100 } else { 10 });
    }
    Some([start, end])
}

/// As in `3-5 May 1920`, `May 3-5, 1920`, `18th-19th century` and `early to mid 1920s`.
fn complete_start(start: &mut Point, end: &mut Point) -> Option<()> {
    if let Some(number) = lone_number(start) {
        let small = u8::try_from(number).ok().filter(|number| *number > 0);
        match (end.years, end.month, end.day) {
            (Years::Counted(_, length), ..) => {
                start.years = Years::Counted(number, length);
                return Some(());
            }
            (_, Some(_), Some(_)) => (start.month, start.day) = (end.month, Some(small?)),
            (_, Some(..=12), None) => start.month = Some(small.filter(|month| *month <= 12)?),
            _ => return Some(()),
        }
    } else if start.month.is_none() {
        start.part.and(end.part)?;
        start.month = end.month;
    } else if start.day.is_some() {
        end.day.filter(|_| !start.is_year_first)?;
        end.month = end.month.or(start.month);
    } else {
        end.month?;
    }
    start.years = end.years;
    Some(())
}

/// As in `1914–18`, `1920s-30s`, `siglos XVI-XVII`, `1920-05-03/07` and `1920 May-June`.
fn complete_end(start: &Point, end: &mut Point, separator: Token) -> Option<()> {
    let lone = lone_number(end);
    match (start.years, end.years) {
        (Years::Counted(_, length), _) if lone.is_some() => {
            end.years = Years::Counted(lone?, length)
        }
        (Years::One(_), Years::Missing) if start.is_year_first && start.month.is_some() => {
            end.month?;
            end.years = start.years;
        }
        (Years::One(_), _) if lone.is_some() && start.is_year_first && start.month.is_some() => {
            let number = u8::try_from(lone?).ok()?;
            end.years = start.years;
            (end.month, end.day) = match start.day {
                Some(_) => (start.month, Some(number)),
                None if number <= 12 => (Some(number), None),
                None => return None,
            };
        }
        (Years::One(first) | Years::Decade(first), Years::One(last) | Years::Decade(last))
            if last.is_short() && !first.is_short() && end.month.is_none() =>
        {
            // `100-44 BC` has both years in full, which is unlikely for `1479-58 BC`.
            if start.era.is_some_and(|era| era != Era::Common) || end.era == Some(Era::Before) {
                return (first.digits < 4 || end.era != Some(Era::Before)).then_some(());
            }
            let is_decade = matches!(end.years, Years::Decade(_));
            // Whether `1903/07` is a month has been considered already.
            let may_be_month = matches!(separator, Token::Hyphen | Token::Slash)
                && (first.digits, start.month, start.part, end.era) == (4, None, None, None);
            if start.day.is_some() || (may_be_month && !is_decade) {
                return None;
            }
            let full = Number::new(last.after(first.value)?, first.digits);
            end.years = if is_decade { Years::Decade(full) } else { Years::One(full) };
        }
        _ => {}
    }
    Some(())
}
