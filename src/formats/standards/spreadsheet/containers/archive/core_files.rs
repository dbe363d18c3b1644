//! Reads the core of a Darwin Core Archive into one table, with the defaults of `meta.xml` filled in.

use std::collections::{BTreeMap, HashSet};

use super::{
    super::{
        super::{columns, csv_rows::Rows},
        grid::Grid,
    },
    descriptor::Descriptor,
    quoted,
};
use crate::formats::input::{DescribedHeader, Input, ReadError, Unpacked};

const SHORT_ROW: &str =
    "it has fewer cells than there are columns, and the last are taken as empty";

struct Core<'a> {
    descriptor: &'a Descriptor,
    grid: Grid<'a>,
    /// Known once the first file is begun.
    layout: Option<Layout>,
    /// The rows of the files that are done. Those of the next are numbered on from there.
    rows: usize,
    /// For each doubt, the first place that raised it.
    doubts: BTreeMap<&'static str, String>,
}

struct Layout {
    header: DescribedHeader,
    /// The number of columns in the files. Fields that have only a default come after those.
    width: usize,
    defaults: Vec<Option<String>>,
}

pub fn read(
    input: &Input,
    descriptor: &Descriptor,
    mut open: impl FnMut(&str) -> Result<Input, ReadError>,
) -> Result<Unpacked, ReadError> {
    let grid = Grid::new(input);
    let mut core = Core { descriptor, grid, layout: None, rows: 0, doubts: BTreeMap::new() };
    let (mut notices, mut seen) = (Vec::new(), HashSet::new());
    for path in descriptor.files.iter().filter(|path| seen.insert(*path)) {
        let file = Input { encoding: input.encoding.or(descriptor.encoding), ..open(path)? };
        let name = format!("`{path:.100}`");
        core.add(&file, &name).map_err(|error| match error {
            ReadError::Malformed(cause) | ReadError::UnknownColumns(cause, _) => {
                ReadError::Malformed(format!("{name}, {cause}"))
            }
            error => error,
        })?;
        notices.extend(file.encoding_notice()?.map(|notice| format!("{name}: {notice}")));
    }
    if descriptor.files.len() > 1 {
        let files = quoted(&descriptor.files);
        notices.push(format!("the rows are numbered through the files {files}"));
    }
    notices.extend(core.doubts.iter().map(|(doubt, place)| format!("{place}: {doubt}")));
    let header = core.layout.map(|layout| layout.header);
    let width = header.as_ref().map(|header| header.cells.len());
    Ok(Unpacked { header, width, notices, ..core.grid.finish()? })
}

impl Core<'_> {
    fn add(&mut self, file: &Input, name: &str) -> Result<(), ReadError> {
        let Descriptor { delimiter, quote, header_lines, .. } = *self.descriptor;
        let rows = || Rows::of(file, delimiter).map(|rows| rows.with_quote(quote));
        let layout = match self.layout.take() {
            Some(known) => known,
            None => Layout::of(self.descriptor, rows()?)?,
        };
        let mut rows = rows()?;
        while rows.number < header_lines && rows.next_row()?.is_some() {}
        if self.rows == 0 && header_lines > 0 {
            for (column, cell) in layout.header.cells.iter().enumerate() {
                self.grid.put(header_lines - 1, column, cell.clone().into())?;
            }
        }
        while let Some((mut cells, doubt)) = rows.next_row_of(layout.width)? {
            let Some(last) = cells.iter().rposition(|cell| !cell.trim().is_empty()) else {
                continue;
            };
            if last >= layout.width {
                return Err(ReadError::Malformed(format!(
                    "row {}, column {}: this cell is beyond the {} columns of the first row and of `meta.xml`",
                    rows.number,
                    columns::letter(last),
                    layout.width
                )));
            }
            if let Some(doubt) = doubt.or((cells.len() < layout.width).then_some(SHORT_ROW)) {
                self.doubts.entry(doubt).or_insert_with(|| format!("{name}, row {}", rows.number));
            }
            cells.truncate(layout.width);
            cells.resize(layout.defaults.len(), String::new());
            for (column, (cell, default)) in cells.into_iter().zip(&layout.defaults).enumerate() {
                let default = default.as_ref().filter(|_| cell.trim().is_empty()).cloned();
                self.grid.put(
                    self.rows + rows.number - 1,
                    column,
                    default.unwrap_or(cell).into(),
                )?;
            }
        }
        self.rows += rows.number.max(header_lines);
        self.layout = Some(layout);
        Ok(())
    }
}

impl Layout {
    fn of(descriptor: &Descriptor, mut rows: Rows<'_>) -> Result<Self, ReadError> {
        let Descriptor { header_lines, id_column, ref fields, .. } = *descriptor;
        let indexes = fields.iter().filter_map(|field| field.column).chain(id_column);
        let described = indexes.max().map_or(0, |last| last + 1);
        // Of several lines above the records, the fullest names the columns.
        let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.trim().is_empty()).count();
        let mut cells = Vec::new();
        while rows.number < header_lines
            && let Some(line) = rows.next_row()?
        {
            if filled(&line) > filled(&cells) {
                cells = line;
            }
        }
        let first = rows.next_row_of(described.max(cells.len()))?.map_or(0, |(row, _)| row.len());
        // A line that is narrower than the records is a title.
        if cells.len() < described.min(first) {
            cells.clear();
        }
        let width = described.max(if cells.is_empty() { first } else { cells.len() });
        let (mut terms, mut defaults) = (vec![None; width], vec![None; width]);
        for field in fields.iter().filter(|field| !field.term.is_empty()) {
            match field.column {
                Some(column) if terms[column].is_none() => {
                    terms[column] = Some(field.term.clone());
                    defaults[column].clone_from(&field.default);
                }
                None if field.default.is_some() => {
                    terms.push(Some(field.term.clone()));
                    defaults.push(field.default.clone());
                }
                _ => {}
            }
        }
        cells.resize(terms.len(), String::new());
        for (column, (cell, term)) in cells.iter_mut().zip(&terms).enumerate() {
            let short = term.as_deref().and_then(|term| term.rsplit(['/', '#']).next());
            if cell.trim().is_empty() {
                short
                    .or((id_column == Some(column)).then_some("id"))
                    .unwrap_or("")
                    .clone_into(cell);
            }
        }
        let header = DescribedHeader { row: header_lines, cells, terms, id_column };
        Ok(Self { header, width, defaults })
    }
}
