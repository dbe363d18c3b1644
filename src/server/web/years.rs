//! A search's range of years, and the histogram in which it is chosen.

use std::ops::RangeInclusive;

use maud::{Markup, html};

use super::{locale::Locale, visit::Visit};
use crate::catalog::{Condition, DateBound, Error, Result, YearSpan};

pub const FROM: &str = "from";
pub const UNTIL: &str = "until";
const MAX_BARS: i64 = 12;
const OUTLIERS_DIVISOR: i64 = 50;

/// The years in a page's address. 44 BC is -43.
#[derive(Clone, Copy, PartialEq)]
pub struct YearRange {
    from: Option<i32>,
    until: Option<i32>,
}

pub fn year_in_words(locale: Locale, year: i64) -> String {
    match year {
        ..=0 => locale.phrase("format-year-bc").with("year", 1 - year).text(),
        _ => year.to_string(),
    }
}

fn range_in_words(locale: Locale, from: Option<i64>, until: Option<i64>) -> String {
    let [first, last] = [from, until].map(|year| year.map(|year| year_in_words(locale, year)));
    match first == last {
        true => first.unwrap_or_default(),
        false => [first, last].map(|year| year.unwrap_or("…".to_owned())).join("–"),
    }
}

/// Of years with their counts, the first that is left when so many are skipped.
fn year_beyond<'a>(
    mut years: impl Iterator<Item = &'a (i64, i64)>,
    mut skipped: i64,
) -> Option<i64> {
    years.find_map(|(year, count)| {
        skipped -= count;
        (skipped < 0).then_some(*year)
    })
}

impl YearRange {
    pub fn of(visit: &Visit) -> Result<Self> {
        let year = |name: &str| {
            let text = visit.parameter(name).map(str::trim).filter(|text| !text.is_empty());
            let refusal =
                |_| Error::BadInput(visit.locale.phrase("error-year").with("name", name).text());
            text.map(|text| text.parse().map_err(refusal)).transpose()
        };
        Ok(Self { from: year(FROM)?, until: year(UNTIL)? })
    }

    pub fn is_set(self) -> bool {
        self.from.is_some() || self.until.is_some()
    }

    pub fn condition(self) -> Option<Condition> {
        let [from, until] = [self.from, self.until].map(|year| year.map(DateBound::of_year));
        self.is_set().then_some(Condition::Dated { from, until })
    }

    pub fn in_words(self, locale: Locale) -> String {
        range_in_words(locale, self.from.map(i64::from), self.until.map(i64::from))
    }

    /// Periods of a round length that cover the spans. They stay within this range, since a bar's
    /// link replaces it, and its count must hold without it.
    fn periods(self, spans: &[YearSpan]) -> Vec<RangeInclusive<i64>> {
        let (from, until) = (self.from.unwrap_or(i32::MIN), self.until.unwrap_or(i32::MAX));
        let mut years = Vec::new();
        for span in spans {
            let ends = [span.first, span.last].into_iter().flatten();
            years.extend(ends.map(|year| (i64::from(year.max(from).min(until)), span.count)));
        }
        years.sort_unstable();
        // The first and the last bar take in a few outliers, which would squeeze all else into one.
        let outliers = years.iter().map(|(_, count)| count).sum::<i64>() / OUTLIERS_DIVISOR;
        let bulk =
            year_beyond(years.iter(), outliers).zip(year_beyond(years.iter().rev(), outliers));
        let Some((first, last)) = bulk else { return Vec::new() };
        let mut lengths = (0..10).flat_map(|power| [1, 2, 5].map(|step| step * 10_i64.pow(power)));
        let fits = |length: &i64| last.div_euclid(*length) - first.div_euclid(*length) < MAX_BARS;
        let length = lengths.find(fits).unwrap_or(i64::from(i32::MAX));
        let steps = first.div_euclid(length)..=last.div_euclid(length);
        let period = |step: i64| {
            let earliest =
                years.first().filter(|_| step == *steps.start()).map_or(i64::MAX, |one| one.0);
            let latest =
                years.last().filter(|_| step == *steps.end()).map_or(i64::MIN, |one| one.0);
            let (start, end) = (earliest.min(step * length), latest.max((step + 1) * length - 1));
            start.max(from.into())..=end.min(until.into())
        };
        steps.clone().map(period).collect()
    }

    /// `others` are the parameters that the form for the range must keep.
    pub fn histogram(self, visit: &Visit, spans: &[YearSpan], others: &[(&str, &str)]) -> Markup {
        let locale = visit.locale;
        let bars = Vec::from_iter(self.periods(spans).into_iter().map(|period| {
            let overlaps = |span: &&YearSpan| {
                span.first.is_none_or(|first| i64::from(first) <= *period.end())
                    && span.last.is_none_or(|last| i64::from(last) >= *period.start())
            };
            (spans.iter().filter(overlaps).map(|span| span.count).sum::<i64>(), period)
        }));
        let most = bars.iter().map(|(count, _)| *count).max().unwrap_or(0).max(1);
        let link = |period: &RangeInclusive<i64>| {
            let [from, until] = [period.start(), period.end()].map(i64::to_string);
            visit.varied(|name, _| name != FROM && name != UNTIL, &[(FROM, &from), (UNTIL, &until)])
        };
        html! {
            @if !bars.is_empty() || self.is_set() {
                section.facet {
                    h2 { (locale.say("facet-year")) }
                    ul.histogram {
                        @for (count, period) in &bars {
                            @let words = range_in_words(locale, Some(*period.start()), Some(*period.end()));
                            @if *count == 0 {
                                li.empty { span { (words) } span {} span.count { "0" } }
                            } @else {
                                li {
                                    a rel="nofollow" href=(link(period)) { (words) }
                                    svg aria-hidden="true" { rect width={ ((100 * count / most).max(2)) "%" } height="100%" {} }
                                    span.count { (locale.number(count)) }
                                }
                            }
                        }
                    }
                    form.range action=(visit.path("/search")) {
                        @for (name, value) in others { input type="hidden" name=(name) value=(value); }
                        label { (locale.say("facet-from")) input type="number" name=(FROM) value=[self.from]; }
                        label { (locale.say("facet-until")) input type="number" name=(UNTIL) value=[self.until]; }
                        button { (locale.say("facet-apply")) }
                    }
                }
            }
        }
    }
}
