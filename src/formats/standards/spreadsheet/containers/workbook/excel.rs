//! Reads `.xlsx` and `.xls` with calamine.

use std::io::BufReader;

use calamine::{Data, DataRef, Dimensions, Reader, SheetVisible, Style, XlsError, XlsOptions};

use super::{
    super::{
        grid::{Cell, Grid},
        refusals::{damaged, too_large},
        zip_file::Zip,
    },
    Book, ERROR_VALUE, NO_RESULT, Sheet,
    biff::Formats,
    dates::DateFormat,
    number_format::NumberFormat,
};
use crate::formats::input::{Input, ReadError, Source};

/// A style takes many times more memory than XML. No spreadsheet program writes as many.
const MAX_STYLE_BYTES: u64 = 32 * 1024 * 1024;
/// calamine holds all sheets of an `.xls` with their empty cells, and copies the one that is read.
const BYTES_PER_XLS_CELL: u64 = 128;

type File = BufReader<Box<dyn Source>>;

pub struct Xlsx(calamine::Xlsx<File>);

impl Xlsx {
    pub fn open(input: &Input, zip: &Zip) -> Result<Self, ReadError> {
        let is_styles = |path: &str| path.to_ascii_lowercase().ends_with("styles.xml");
        if zip.files().any(|(path, size)| is_styles(path) && size > MAX_STYLE_BYTES) {
            return Err(ReadError::TooLarge(format!(
                "its cell styles take more than {MAX_STYLE_BYTES} bytes: save the sheet as CSV"
            )));
        }
        calamine::Xlsx::new(BufReader::new(input.source()?)).map(Self).map_err(damaged)
    }

    /// A damaged sheet counts as filled, so that it is reported once it is read.
    fn is_empty(&mut self, name: &str) -> bool {
        let Ok(mut cells) = self.0.worksheet_cells_reader(name) else { return false };
        loop {
            match cells.next_cell() {
                Ok(Some(cell)) if *cell.get_value() == DataRef::Empty => {}
                end => return matches!(end, Ok(None)),
            }
        }
    }

    /// calamine gives a cell either with its style or with its formula, hence this further pass.
    fn remark_on_formulas(&mut self, name: &str, grid: &mut Grid<'_>) -> Result<(), ReadError> {
        let mut cells = self.0.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                grid.remark(cell.pos.0 as usize, cell.pos.1 as usize, NO_RESULT);
            }
        }
        Ok(())
    }
}

impl Book for Xlsx {
    fn sheets(&mut self) -> Result<Vec<Sheet>, ReadError> {
        Ok(sheets_of(self.0.sheets_metadata().to_vec(), |name| self.is_empty(name)))
    }

    /// Streams the cells, since a range would take memory for the empty ones too.
    fn read(&mut self, _: usize, name: &str, grid: &mut Grid<'_>) -> Result<(), ReadError> {
        merge(self.0.merge_cells_by_sheet_name(name).map_err(damaged)?, grid);
        let (is_1904, mut has_empty_cells) = (self.0.has_1904_epoch(), false);
        let mut cells = self.0.worksheet_cells_reader(name).map_err(damaged)?;
        let format_of = |style: &Style| {
            NumberFormat::parse(style.number_format.as_ref().map_or("", |own| &own.format_code))
        };
        let formats: Vec<_> = cells.styles().iter().map(format_of).collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let ((row, column), value) = (cell.get_position(), cell.get_value().clone());
            has_empty_cells |= value == DataRef::Empty;
            let cell = cell_of(value.into(), formats.get(style), is_1904);
            grid.put(row as usize, column as usize, cell)?;
        }
        drop(cells);
        if has_empty_cells { self.remark_on_formulas(name, grid) } else { Ok(()) }
    }
}

pub struct Xls {
    book: calamine::Xls<File>,
    formats: Formats,
}

impl Xls {
    pub fn open(input: &Input) -> Result<Self, ReadError> {
        let (formats, limit) = (Formats::read(input)?, input.max_unpacked_bytes);
        let mut options = XlsOptions::default();
        options.max_cells = usize::try_from(limit / BYTES_PER_XLS_CELL).unwrap_or(usize::MAX);
        match calamine::Xls::new_with_options(BufReader::new(input.source()?), options) {
            Ok(book) => Ok(Self { book, formats }),
            Err(XlsError::CellLimitExceeded { .. }) => Err(too_large(limit)),
            Err(error) => Err(damaged(error)),
        }
    }
}

impl Book for Xls {
    fn sheets(&mut self) -> Result<Vec<Sheet>, ReadError> {
        let all = self.book.sheets_metadata().to_vec();
        Ok(sheets_of(all, |name| self.book.worksheet_range(name).is_ok_and(|own| own.is_empty())))
    }

    fn read(&mut self, index: usize, name: &str, grid: &mut Grid<'_>) -> Result<(), ReadError> {
        merge(self.book.merge_cells_by_sheet_name(name).map_err(damaged)?, grid);
        let range = self.book.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let (row, column) = (row + top as usize, column + left as usize);
            let format = self.formats.of_cell(index, row, column);
            grid.put(row, column, cell_of(value.clone(), format, self.book.has_1904_epoch()))?;
        }
        Ok(())
    }
}

fn sheets_of(all: Vec<calamine::Sheet>, mut is_empty: impl FnMut(&str) -> bool) -> Vec<Sheet> {
    let sheets = all.into_iter().map(|sheet| Sheet {
        is_hidden: sheet.visible != SheetVisible::Visible,
        is_empty: sheet.typ != calamine::SheetType::WorkSheet || is_empty(&sheet.name),
        name: sheet.name,
    });
    sheets.collect()
}

fn merge(areas: Vec<Dimensions>, grid: &mut Grid<'_>) {
    for Dimensions { start: (row, column), end: (last_row, _) } in areas {
        grid.merge_down(row as usize, column as usize, last_row as usize);
    }
}

fn cell_of(value: Data, format: Option<&NumberFormat>, is_1904: bool) -> Cell {
    let format = format.unwrap_or(&NumberFormat::General);
    // calamine knows formats of dates that have no code, such as the built-in ones of East Asia.
    let date_format = if let NumberFormat::Date(own) = format { *own } else { DateFormat::FULL };
    match value {
        Data::Empty => Cell::default(),
        Data::String(text) | Data::DurationIso(text) => text.into(),
        Data::Bool(truth) => truth.to_string().to_uppercase().into(),
        Data::Int(number) => format.show(number as f64, is_1904),
        Data::Float(number) => format.show(number, is_1904),
        Data::DateTime(serial) if matches!(format, NumberFormat::Digits(_)) => {
            format.show(serial.as_f64(), is_1904)
        }
        Data::DateTime(serial) => date_format.show_serial(serial.as_f64(), is_1904),
        Data::DateTimeIso(text) => date_format.show_iso(text),
        Data::Error(error) => Cell { text: error.to_string(), remark: Some(ERROR_VALUE) },
    }
}
