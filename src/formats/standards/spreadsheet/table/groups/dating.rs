//! A dating from a text, from a year, a month and a day, or from a start and an end.

use fonds_entity::values::{Date, Dating};

use super::{Cells, Group, Joined, Member, Row, text};
use crate::formats::standards::spreadsheet::{
    columns::{DATING, EDTF},
    table::{
        date_style,
        fields::{DAY, END, EVENT, MONTH, START, YEAR},
    },
    words,
};

/// Where the cells list several events, the position of the one that dates the record.
fn event(group: &Group, cells: &[String]) -> Option<usize> {
    let mut types = group.all(EVENT).next()?.cell(cells).split('|');
    Some(types.position(|one| one.trim().eq_ignore_ascii_case("creation")).unwrap_or(0))
}

fn part<'c>(member: &Member, cells: &'c [String], event: Option<usize>) -> &'c str {
    let cell = member.cell(cells);
    match event.filter(|_| !member.is_standard) {
        Some(event) => {
            cell.split('|').nth(event).map(str::trim).filter(|one| *one != "NULL").unwrap_or("")
        }
        None => cell,
    }
}

/// Returns the date, and how many of the three it has. A month or a day of 0 is unknown.
fn date_of([year, month, day]: [&str; 3]) -> Option<(String, usize)> {
    let number = |text: &str| text.trim_end_matches(".0").parse::<i32>().ok();
    let [year, month, day] =
        [year, month, day].map(|text| if number(text) == Some(0) { "" } else { text });
    let year = number(year).map_or(year.to_owned(), |year| year.to_string());
    let exact = |text: String| text.parse::<Date>().ok().map(|date| date.as_str().to_owned());
    let with_day = || match (number(month), number(day)?) {
        (Some(month), day) => exact(format!("{year}-{month:02}-{day:02}")),
        (None, day) => exact(format!("{day} {month} {year}")),
    };
    let with_month = || match number(month) {
        Some(month) => exact(format!("{year}-{month:02}")).filter(|_| month <= 12),
        None => exact(format!("{month} {year}")),
    };
    match (year.is_empty(), month.is_empty()) {
        (true, _) => None,
        (_, true) => Some((year, 1)),
        _ => {
            let date = with_day().map(|date| (date, 3));
            date.or_else(|| with_month().map(|date| (date, 2))).or(Some((year.clone(), 1)))
        }
    }
}

/// AtoM writes a year as `2016-00-00`, and databases write a day as its midnight. Beside a
/// `dating` such as `44 BC`, museums write -44 for what is the year -43 in EDTF.
fn bound(text: &str, dating: &str) -> String {
    if let Ok(year @ ..0) = text.parse::<i32>()
        && words::has("before Christ", &words::spaced(dating))
    {
        return if year == -1 { "0000".to_owned() } else { (year + 1).to_string() };
    }
    let text = text.trim_end_matches("-00");
    let midnight = || text.parse::<Date>().ok()?.as_midnight_of();
    text.contains(':').then(midnight).flatten().map_or(text.to_owned(), |day| day.day().to_owned())
}

pub fn join(group: &Group, cells: &[String]) -> Joined {
    let (event, mut joined, mut used) = (event(group, cells), Joined::default(), Vec::new());
    let first = |field: &str| {
        let own = group.members.iter().filter(|member| member.is(field));
        let mut parts = own.map(|member| (member.index, part(member, cells, event)));
        parts.find(|(_, part)| !part.is_empty()).unwrap_or((usize::MAX, ""))
    };
    for field in [DATING, EDTF] {
        let (index, part) = first(field);
        joined.set(field, part);
        used.push(index);
    }
    let [start, end] = [START, END].map(first);
    let [from, until] =
        [start, end].map(|(_, part)| bound(part, joined.get(DATING).unwrap_or_default()));
    let is_unknown = |text: &str| text.trim_matches('0').is_empty();
    if joined.get(EDTF).is_none() && !(is_unknown(&from) && is_unknown(&until)) {
        let has_text = joined.get(DATING).is_some();
        if !has_text && (until.is_empty() || until == from) && Dating::read(&from).is_understood() {
            joined.set(DATING, from);
            used.extend([start.0, end.0]);
        } else if !(has_text && (from.is_empty() || until.is_empty()))
            && let Some(Dating { text, edtf }) = Dating::between(&from, &until)
        {
            if !has_text {
                joined.set(DATING, text);
            }
            joined.set(EDTF, edtf.unwrap_or_default());
            used.extend([start.0, end.0]);
        }
    }
    let style = group
        .all(DATING)
        .find(|one| used.contains(&one.index))
        .and_then(|one| one.column.detail.as_deref());
    if let Some(day) = style
        .zip(joined.get(DATING))
        .and_then(|(style, text)| date_style::numbered_day(style, text))
    {
        joined.set(DATING, day);
    }
    if let Some(edtf) =
        style.zip(joined.get(DATING)).and_then(|(style, text)| date_style::edtf(style, text))
        && joined.get(EDTF).is_none()
    {
        joined.set(EDTF, edtf);
    }
    let parts = [YEAR, MONTH, DAY].map(first);
    if let Some((date, count)) = date_of(parts.map(|(_, part)| part)) {
        if joined.get(DATING).is_none() {
            joined.set(DATING, date.clone());
        }
        // Beside a text that says the same, they are a part of the dating too, and follow its edits.
        if joined.get(DATING).is_some_and(|text| text.starts_with(&date)) {
            used.extend(parts.iter().take(count).map(|(index, _)| *index));
        }
    }
    let filled = group.members.iter().filter(|member| !member.cell(cells).is_empty());
    joined.unused = filled.map(|member| member.index).filter(|one| !used.contains(one)).collect();
    joined
}

pub fn spread(group: &Group, row: &Row, cells: &mut Cells) {
    let (wanted, edtf) = (text(row, DATING), text(row, EDTF));
    let old = cells.texts.clone();
    let event = event(group, &old);
    let had = |member: &&Member| !part(member, &old, event).is_empty();
    let free =
        |field: &'static str| Vec::from_iter(group.all(field).filter(|one| cells.is_free(one)));
    let texts = free(DATING);
    let in_file = texts.iter().copied().find(|one| !(one.is_standard && one.column.is_absent));
    let for_text = texts.iter().copied().find(had).or(in_file);
    let mut new = Vec::from_iter(for_text.map(|member| (member, wanted)));

    let is_day = wanted.parse::<Date>().is_ok_and(|date| date.day() == wanted);
    let years = free(YEAR);
    if is_day && (for_text.is_none() || years.iter().any(had)) {
        for (field, part) in [YEAR, MONTH, DAY].into_iter().zip(wanted.split('-')) {
            let part = if field == YEAR { part } else { part.trim_start_matches('0') };
            new.extend(free(field).first().map(|member| (*member, part)));
        }
    }
    let alone = (is_day && for_text.is_none() && years.is_empty()).then_some((wanted, ""));
    let has_bounds = !free(START).is_empty() && !free(END).is_empty();
    if let Some((from, until)) = edtf.split_once('/').filter(|_| has_bounds).or(alone) {
        for (field, part) in [(START, from), (END, until)] {
            new.extend(free(field).first().map(|member| (*member, part.trim_matches('.'))));
        }
    }
    for member in &group.members {
        let part = new.iter().find(|(own, _)| own.index == member.index).map_or("", |one| one.1);
        let mut parts = Vec::from_iter(member.cell(&old).split('|'));
        let others = event.filter(|_| parts.len() > 1 && !member.is_standard);
        match others.and_then(|event| parts.get_mut(event)) {
            Some(own) => *own = part,
            None => parts = vec![part],
        }
        cells.set(member, parts.join("|"));
    }
    for (field, value) in [(DATING, wanted), (EDTF, edtf)] {
        if join(group, &cells.texts).get(field).unwrap_or_default() != value
            && let Some(member) = group.standard(field)
        {
            cells.set(member, value);
        }
    }
}
