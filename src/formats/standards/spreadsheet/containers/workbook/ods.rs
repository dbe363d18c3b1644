//! Streams the cells of an `.ods`. calamine would hold every repeated cell in memory, and it does
//! not give the text that a cell shows, which tells `0803` from `803`.

use std::{collections::HashSet, io::Read, iter};

use jiff::{SignedDuration, civil::DateTime};

use super::{
    super::{
        super::columns::{self, MAX_COLUMNS},
        grid::{Cell, Grid},
        refusals::has_password,
        zip_file::Zip,
    },
    Book, ERROR_VALUE, NO_RESULT, Sheet,
    dates::{DateFormat, clock},
    number_format::plain,
};
use crate::formats::input::xml::{Element, Node, Xml};
use crate::formats::input::{Input, ReadError};

const CONTENT: &str = "content.xml";
const MANIFEST: &str = "META-INF/manifest.xml";
/// The most that a spreadsheet program has.
const MAX_ROWS: usize = 16 * 1024 * 1024;

pub struct Ods<'a> {
    input: &'a Input,
    zip: &'a mut Zip,
}

impl<'a> Ods<'a> {
    pub fn open(input: &'a Input, zip: &'a mut Zip) -> Result<Self, ReadError> {
        if zip.has(MANIFEST) {
            let mut xml = Xml::new(MANIFEST, zip.read(MANIFEST)?);
            while let Some(element) = xml.element_within(0)? {
                if element.name() == "encryption-data" {
                    return Err(has_password());
                }
            }
        }
        Ok(Self { input, zip })
    }
}

impl Book for Ods<'_> {
    fn sheets(&mut self) -> Result<Vec<Sheet>, ReadError> {
        let mut xml = Xml::new(CONTENT, self.zip.read(CONTENT)?);
        let (mut sheets, mut style, mut hidden) = (Vec::new(), None, HashSet::new());
        while let Some(element) = xml.element_within(0)? {
            match element.name() {
                "style" => style = element.attribute("name"),
                "table-properties" if element.attributes("display").any(|is| is == "false") => {
                    hidden.extend(style.take());
                }
                "table" => {
                    let (depth, mut is_empty) = (xml.depth, true);
                    while let Some(inner) = xml.element_within(depth)? {
                        is_empty = is_empty && !is_value(&inner);
                    }
                    let is_hidden =
                        element.attributes("style-name").any(|own| hidden.contains(&own));
                    let name = element.attribute("name").unwrap_or_default();
                    sheets.push(Sheet { name, is_hidden, is_empty });
                }
                _ => {}
            }
        }
        Ok(sheets)
    }

    fn read(&mut self, index: usize, _: &str, grid: &mut Grid<'_>) -> Result<(), ReadError> {
        let (input, mut xml) = (self.input, Xml::new(CONTENT, self.zip.read(CONTENT)?));
        let mut passed = 0;
        while let Some(element) = xml.element_within(0)? {
            if element.name() == "table" && passed == index {
                return read_table(input, &mut xml, grid);
            } else if element.name() == "table" {
                passed += 1;
                xml.text()?;
            }
        }
        Ok(())
    }
}

fn is_value(element: &Element) -> bool {
    element.name() == "p" || element.attribute("value-type").is_some()
}

fn count(element: &Element, name: &str) -> usize {
    element.attribute(name).and_then(|text| text.parse().ok()).unwrap_or(1).max(1)
}

fn read_table(
    input: &Input,
    xml: &mut Xml<impl Read>,
    grid: &mut Grid<'_>,
) -> Result<(), ReadError> {
    let (depth, mut row) = (xml.depth, 0_usize);
    while let Some(element) = xml.element_within(depth)? {
        if element.name() != "table-row" {
            continue;
        }
        let end = row.saturating_add(count(&element, "number-rows-repeated"));
        let cells = read_row(input, xml, row, grid)?;
        if !cells.is_empty() {
            if end > MAX_ROWS {
                return Err(ReadError::TooLarge(format!("there are more than {MAX_ROWS} rows")));
            }
            for (row, (column, cell)) in (row..end).flat_map(|row| iter::repeat(row).zip(&cells)) {
                grid.put(row, *column, cell.clone())?;
            }
        }
        row = end;
    }
    Ok(())
}

/// The cells that have a text, each with its column.
fn read_row(
    input: &Input,
    xml: &mut Xml<impl Read>,
    row: usize,
    grid: &mut Grid<'_>,
) -> Result<Vec<(usize, Cell)>, ReadError> {
    let (depth, mut cells, mut column, mut bytes) = (xml.depth, Vec::new(), 0_usize, 0_u64);
    let place = || format!("row {}", row.saturating_add(1));
    while let Some(element) = xml.element_within(depth)? {
        let end = column.saturating_add(count(&element, "number-columns-repeated"));
        let cell = cell_of(&element, shown_text(xml, input.max_entity_bytes)?);
        // What a merged cell covers is not shown.
        if element.name() == "table-cell" && cell.text.is_empty() {
            cell.remark.into_iter().for_each(|remark| grid.remark(row, column, remark));
        } else if element.name() == "table-cell" {
            if end > MAX_COLUMNS {
                return Err(columns::too_many(&place()));
            }
            bytes += cell.text.len() as u64 * (end - column) as u64;
            if bytes > input.max_entity_bytes {
                return Err(ReadError::TooLarge(format!("{}: {}", place(), input.too_large())));
            }
            let last_row = row.saturating_add(count(&element, "number-rows-spanned") - 1);
            grid.merge_down(row, column, last_row);
            cells.extend((column..end).zip(iter::repeat(cell)));
        }
        column = end;
    }
    Ok(cells)
}

/// The paragraphs of a cell, without its comments and drawings. Spaces stop once past `limit`.
fn shown_text(xml: &mut Xml<impl Read>, limit: u64) -> Result<Option<String>, ReadError> {
    let (depth, mut text, mut paragraphs) = (xml.depth, String::new(), 0);
    while let Some(node) = xml.next_within(depth)? {
        match node {
            Node::Text(more) if xml.depth > depth => text.push_str(&more),
            Node::Open(element) => match element.name() {
                "p" | "h" => {
                    text.extend((paragraphs > 0).then_some('\n'));
                    paragraphs += 1;
                }
                name if name == "annotation" || xml.depth == depth + 1 => _ = xml.text()?,
                "s" => {
                    let room = limit.saturating_add(1).saturating_sub(text.len() as u64);
                    text.extend(iter::repeat_n(
                        ' ',
                        room.min(count(&element, "c") as u64) as usize,
                    ));
                }
                "tab" => text.push('\t'),
                "line-break" => text.push('\n'),
                _ => {}
            },
            _ => {}
        }
    }
    Ok((paragraphs > 0).then_some(text))
}

fn cell_of(element: &Element, shown: Option<String>) -> Cell {
    let (has_text, shown) = (shown.is_some(), shown.unwrap_or_default());
    let types: Vec<_> = element.attributes("value-type").collect();
    let number = || element.attribute("value")?.parse::<f64>().ok();
    let typed = match types.first().map(String::as_str) {
        _ if types.iter().any(|one| one == "error") => {
            Some(Cell { text: shown.clone(), remark: Some(ERROR_VALUE) })
        }
        // Scripts write `1.0` as the text of a cell that has no format, and so shows `1`.
        Some("float") if shown.ends_with(".0") && element.attribute("style-name").is_none() => {
            number().map(plain)
        }
        Some("float" | "currency") => number().map(|number| show_number(number, shown.trim())),
        Some("percentage") => number().map(|part| format!("{}%", plain(part * 100.0).text).into()),
        Some("date") => {
            element.attribute("date-value").map(|date| date_format(&date, &shown).show_iso(date))
        }
        Some("time") => {
            let time = element.attribute("time-value").and_then(|time| time.parse().ok());
            time.map(|time: SignedDuration| clock(time.as_secs_f64().round() as i64).into())
        }
        Some("boolean") => element.attribute("boolean-value").map(|is| is.to_uppercase().into()),
        _ if shown.is_empty() => element.attribute("string-value").map(Cell::from),
        _ => None,
    };
    typed.unwrap_or_else(|| {
        let is_text = types.first().is_some_and(|one| one == "string");
        let lacks_result = !has_text && !is_text && element.attribute("formula").is_some();
        Cell { text: shown, remark: lacks_result.then_some(NO_RESULT) }
    })
}

/// The shown form, if it has all digits of the value and adds zeros or text to them.
fn show_number(number: f64, shown: &str) -> Cell {
    let value = plain(number);
    let digits =
        |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "").trim_matches('0').to_owned();
    let is_padded = number.fract() == 0.0 && shown.starts_with('0');
    let has_signs = shown.contains(|c: char| !c.is_numeric() && !" \u{a0}\u{202f},.'’".contains(c));
    let with_point = shown.replace(',', ".");
    let text = match () {
        _ if shown.contains("E+") || shown.contains("E-") => return value,
        _ if digits(shown) != digits(&value.text) => return value,
        _ if with_point.parse::<f64>() == Ok(number) && !shown.contains('e') => with_point,
        _ if number > 0.0 && (is_padded || has_signs) => shown.to_owned(),
        _ => return value,
    };
    Cell { text, ..value }
}

/// Tells from the shown text how much of a date a cell shows.
fn date_format(value: &str, shown: &str) -> DateFormat {
    let Ok(date) = value.parse::<DateTime>() else { return DateFormat::FULL };
    let words = shown.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let words: Vec<_> = words.map(|word| word.parse::<i16>().ok()).collect();
    let is_year = |word: &Option<i16>| {
        word.is_some_and(|n| {
            n == date.year() || (n == date.year() % 100 && n != i16::from(date.day()))
        })
    };
    let is_month = |word: &Option<i16>| word.is_none_or(|n| n == i16::from(date.month()));
    match &words[..] {
        [] => DateFormat::FULL,
        [year] if is_year(year) => DateFormat::Year,
        [a, b] if (is_year(a) && is_month(b)) || (is_month(a) && is_year(b)) => DateFormat::Month,
        parts => DateFormat::Day { has_year: parts.len() != 2, has_time: shown.contains(':') },
    }
}
