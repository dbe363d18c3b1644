//! Says in words how a date has been understood.

use fonds_entity::values::{Date, Dating, Day};
use maud::{Markup, html};

use crate::server::{desk::base::Desk, web::words::day};

fn month(desk: &Desk, number: u8) -> Markup {
    html! { (desk.phrase("format-month").count(number)) }
}

pub fn date_in_words(desk: &Desk, text: &str) -> Markup {
    if text.trim().is_empty() {
        return html! {};
    }
    let Ok(date) = text.trim().parse::<Date>() else {
        return html! { (desk.say("desk-date-unread")) };
    };
    let words =
        match (date.as_str().len(), date.as_str().get(5..7).and_then(|number| number.parse().ok()))
        {
            (7, Some(number)) => html! { (month(desk, number)) " " (date.year()) },
            (10, _) if let Some(start) = date.start() => day(desk.locale, start),
            _ => html! { (date.as_str()) },
        };
    html! { (desk.phrase("desk-understood").with("meaning", words)) }
}

pub fn dating_in_words(desk: &Desk, dating: &Dating) -> Markup {
    if *dating == Dating::default() {
        return html! {};
    }
    let Some(reading) = dating.reading() else {
        return html! { (desk.say("desk-dating-unread")) };
    };
    let is_whole = |day: Option<Day>, edge| day.is_none_or(|day| (day.month, day.day) == edge);
    let has_years = is_whole(reading.earliest, (1, 1)) && is_whole(reading.latest, (12, 31));
    let words = |Day { year, month: number, day }: Day| {
        let year = if year > 0 {
            year.to_string()
        } else {
            desk.phrase("format-year-bc").with("year", 1 - i64::from(year)).text()
        };
        if has_years {
            year
        } else {
            desk.phrase("format-date")
                .count(day)
                .with("month", month(desk, number))
                .with("year", year)
                .text()
        }
    };
    let meaning = match (reading.earliest.map(words), reading.latest.map(words)) {
        (Some(first), Some(last)) if first == last => first,
        (Some(first), Some(last)) => format!("{first} – {last}"),
        (Some(first), None) => desk.phrase("desk-or-later").with("date", first).text(),
        (None, Some(last)) => desk.phrase("desk-or-earlier").with("date", last).text(),
        (None, None) => desk.say("desk-undated"),
    };
    html! { (desk.phrase("desk-understood").with("meaning", html! { (meaning) @if let Some(edtf) = &reading.edtf { " (" code { (edtf) } ")" } })) }
}
