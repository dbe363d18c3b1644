//! Tells the kinds of workbooks apart, and chooses the sheet to read.

mod biff;
mod dates;
mod excel;
mod number_format;
mod ods;
mod writer;

use std::io::Read;

use excel::{Xls, Xlsx};
use ods::Ods;
pub use writer::{WorkbookError, write_workbook};

use super::{
    super::Header,
    grid::Grid,
    panics,
    refusals::{damaged, listed},
    zip_file::Zip,
};
use crate::formats::input::{Input, ReadError, Unpacked};

pub const WORKBOOK_EXTENSIONS: [&str; 4] = ["xlsx", "xlsm", "xls", "ods"];

const ERROR_VALUE: &str = "has an error in place of a value, which is kept as text";
const NO_RESULT: &str = "has a formula without a stored result, and is read as empty: open the file in a spreadsheet program, and save it";

/// A cover sheet may well have one word, such as `Title`, that would do for a header.
const COLUMNS_OF_A_TABLE: usize = 2;
const SHEETS_SEARCHED: usize = 20;

struct Sheet {
    name: String,
    is_hidden: bool,
    is_empty: bool,
}

trait Book {
    fn sheets(&mut self) -> Result<Vec<Sheet>, ReadError>;

    fn read(&mut self, index: usize, name: &str, grid: &mut Grid<'_>) -> Result<(), ReadError>;
}

/// Reads a workbook, and leaves any other ZIP file to `other`.
pub fn read_or(
    input: &Input,
    other: impl FnOnce(Zip) -> Result<Option<Unpacked>, ReadError>,
) -> Result<Option<Unpacked>, ReadError> {
    let mut start = Vec::new();
    input.source()?.take(4).read_to_end(&mut start)?;
    match &start[..] {
        b"\xd0\xcf\x11\xe0" => from_office_file(input).map(Some),
        b"PK\x03\x04" | b"PK\x05\x06" => {
            let mut zip = Zip::open(input)?;
            match from_zip(input, &mut zip)? {
                None => other(zip),
                table => Ok(table),
            }
        }
        _ => Ok(None),
    }
}

/// For the container of `.xls`, which an `.xlsx` with a password has too.
fn from_office_file(input: &Input) -> Result<Unpacked, ReadError> {
    panics::catch(|| table_of(input, &mut Xls::open(input)?)).map_err(damaged)?
}

/// None for a ZIP file that is no workbook.
fn from_zip(input: &Input, zip: &mut Zip) -> Result<Option<Unpacked>, ReadError> {
    let mut media_type = Vec::new();
    if zip.has("mimetype") {
        zip.read("mimetype")?.take(100).read_to_end(&mut media_type)?;
    }
    if media_type.starts_with(b"application/vnd.oasis.opendocument.spreadsheet") {
        table_of(input, &mut Ods::open(input, zip)?).map(Some)
    } else if zip.has("xl/workbook.bin") {
        let remedy =
            "this is a binary workbook (.xlsb), which fonds does not read: save it as .xlsx";
        Err(ReadError::Malformed(remedy.to_owned()))
    } else if zip.files().any(|(path, _)| path.starts_with("xl/") && path.ends_with(".xml")) {
        panics::catch(|| table_of(input, &mut Xlsx::open(input, zip)?)).map_err(damaged)?.map(Some)
    } else {
        Ok(None)
    }
}

fn table_of(input: &Input, book: &mut dyn Book) -> Result<Unpacked, ReadError> {
    let sheets = book.sheets()?;
    let mut read = |(index, sheet): (usize, &Sheet)| -> Result<Unpacked, ReadError> {
        let mut grid = Grid::new(input);
        book.read(index, &sheet.name, &mut grid)?;
        grid.finish()
    };
    let refuse = |problem: &str| {
        let all = listed(sheets.iter().enumerate().map(describe));
        ReadError::Malformed(format!("{problem}; its sheets are {all}"))
    };
    if let Some(wanted) = &input.sheet {
        return match find(&sheets, wanted) {
            None => Err(refuse(&format!("it has no sheet `{wanted:.60}`"))),
            Some((_, sheet)) if sheet.is_empty => {
                Err(refuse(&format!("the sheet `{:.60}` is empty", sheet.name)))
            }
            Some(found) => read(found),
        };
    }
    let filled = || sheets.iter().enumerate().filter(|(_, sheet)| !sheet.is_empty);
    let mut best = None::<(usize, &Sheet, Unpacked)>;
    for (index, sheet) in filled().filter(|(_, sheet)| !sheet.is_hidden).take(SHEETS_SEARCHED) {
        let table = read((index, sheet))?;
        let header = Header::of(&input.with_content(table.clone()));
        let known = header.map_or(0, |header| header.known_columns());
        if best.as_ref().is_none_or(|(most, ..)| known > *most) {
            best = Some((known, sheet, table));
        }
        if known >= COLUMNS_OF_A_TABLE {
            break;
        }
    }
    let (_, chosen, mut table) =
        best.ok_or_else(|| refuse("no visible sheet of this workbook has anything in it"))?;
    let others = listed(filled().filter(|(_, sheet)| sheet.name != chosen.name).map(describe));
    if !others.is_empty() {
        let name = &chosen.name;
        let notice = format!("only the sheet `{name:.60}` is read; --sheet can name {others}");
        table.notices.insert(0, notice);
    }
    Ok(table)
}

/// A name comes before a number, since a sheet may be called `2`.
fn find<'s>(sheets: &'s [Sheet], wanted: &str) -> Option<(usize, &'s Sheet)> {
    let loose = |name: &str| name.trim().to_lowercase();
    let index = (sheets.iter().position(|sheet| sheet.name == wanted))
        .or_else(|| sheets.iter().position(|sheet| loose(&sheet.name) == loose(wanted)))
        .or_else(|| wanted.trim().parse::<usize>().ok()?.checked_sub(1))?;
    Some((index, sheets.get(index)?))
}

fn describe((index, sheet): (usize, &Sheet)) -> String {
    let hidden = if sheet.is_hidden { ", hidden" } else { "" };
    let empty = if sheet.is_empty { ", empty" } else { "" };
    format!("`{:.60}` ({}{hidden}{empty})", sheet.name, index + 1)
}
