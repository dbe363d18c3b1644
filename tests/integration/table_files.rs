//! Builds workbooks and ZIP files, and reads back the cells that were imported from them.

use std::io::{Cursor, Write, read_to_string};

use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};
use serde_json::json;
use zip::{ZipArchive, ZipWriter, write::SimpleFileOptions};

use crate::{
    app::{Run, TestApp},
    builders::{dasch_file, dataset, with},
};

/// With the empty dataset `box`.
pub async fn app() -> TestApp {
    TestApp::with(&[with(dasch_file("0A01", vec![]), json!({ "datasets": [dataset("box")] }))])
        .await
}

impl TestApp {
    pub fn import_to_box(&self, name: &str, bytes: impl AsRef<[u8]>, flags: &[&str]) -> Run {
        self.fonds(&[&["import", self.write(name, bytes), "--dataset", "box"], flags].concat())
    }

    /// The cells of one column of the dataset's export.
    pub fn cells_of_box(&self, header: &str) -> Vec<String> {
        let text = self.fonds(&["export", "--format", "csv", "box"]).ok().stdout;
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let column = reader.headers().unwrap().iter().position(|own| own == header);
        let column = column.unwrap_or_else(|| panic!("no `{header}` in {text}"));
        reader.records().map(|row| row.unwrap()[column].to_owned()).collect()
    }
}

pub fn zip(files: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        writer.start_file(*path, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// The path and the text of each file.
pub fn unzipped(packed: &[u8]) -> Vec<(String, String)> {
    let mut archive = ZipArchive::new(Cursor::new(packed)).unwrap();
    let count = archive.len();
    let read = |index| {
        let file = archive.by_index(index).unwrap();
        let path = file.name().unwrap().into_owned();
        (path, read_to_string(file).unwrap())
    };
    (0..count).map(read).collect()
}

/// A ZIP file with a text replaced in its files.
pub fn replaced(packed: &[u8], old: &str, new: &str) -> Vec<u8> {
    let files = unzipped(packed);
    assert!(files.iter().any(|(_, text)| text.contains(old)), "no {old}");
    zip(&Vec::from_iter(files.iter().map(|(path, text)| (path.as_str(), text.replace(old, new)))))
}

pub fn sheet(name: &str, rows: &[&[&str]]) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.set_name(name).unwrap();
    for (row, cells) in (0..).zip(rows) {
        sheet.write_row(row, 0, cells.iter().copied()).unwrap();
    }
    sheet
}

pub fn xlsx_of(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut book = Workbook::new();
    for sheet in sheets {
        book.push_worksheet(sheet);
    }
    book.save_to_buffer().unwrap()
}

/// The columns `id` and `label` of so many records, and a column `x` that `fill` writes into.
pub fn xlsx(records: u32, fill: impl FnOnce(&mut Worksheet) -> Result<(), XlsxError>) -> Vec<u8> {
    let mut sheet = sheet("Box", &[&["id", "label", "x"]]);
    for row in 1..=records {
        sheet.write_row(row, 0, [format!("r{row}"), format!("Letter {row}")]).unwrap();
    }
    fill(&mut sheet).unwrap();
    xlsx_of([sheet])
}

/// The same columns, with these cells in `x`, followed by `more` rows.
pub fn ods(cells: &[&str], more: &str) -> Vec<u8> {
    let text = |text: &str| {
        format!(r#"<t:table-cell o:value-type="string"><x:p>{text}</x:p></t:table-cell>"#)
    };
    let row = |id: &str, label: &str, cell: &str| {
        format!("<t:table-row>{}{}{cell}</t:table-row>\n", text(id), text(label))
    };
    let rows =
        cells.iter().enumerate().map(|(index, cell)| row(&format!("r{index}"), "Letter", cell));
    let content = format!(
        r#"<o:document-content xmlns:o="urn:o" xmlns:t="urn:t" xmlns:x="urn:x" xmlns:s="urn:s" xmlns:c="urn:c">
        <s:style s:name="off"><s:table-properties t:display="false"/></s:style>
        <t:table t:name="Old" t:style-name="off">{0}</t:table>
        <t:table t:name="Box">{0}{1}{more}</t:table></o:document-content>"#,
        row("id", "label", &text("x")),
        String::from_iter(rows)
    );
    let media_type = "application/vnd.oasis.opendocument.spreadsheet";
    zip(&[("mimetype", media_type), ("content.xml", &content)])
}

pub fn office_file(stream: &str, bytes: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(stream).unwrap().write_all(bytes).unwrap();
    file.flush().unwrap();
    file.into_inner().into_inner()
}

/// A record of an `.xls`: its kind, some numbers of 16 bits, and further bytes.
pub fn biff(kind: u16, numbers: &[u16], rest: &[u8]) -> Vec<u8> {
    let head = [kind, (2 * numbers.len() + rest.len()) as u16];
    head.iter().chain(numbers).flat_map(|n| n.to_le_bytes()).chain(rest.iter().copied()).collect()
}

/// The workbook's part of an `.xls` with the same columns, and numbers with their formats in `x`.
pub fn xls_stream(numbers: &[(f64, &str)], globals: &[u8], cells: &[u8]) -> Vec<u8> {
    let with_text = |kind, numbers: &[u16], text: &str| {
        biff(kind, &[numbers, &[text.len() as u16]].concat(), &[&[0], text.as_bytes()].concat())
    };
    let label = |row, column, text: &str| with_text(0x204, &[row, column, 0], text);
    let begin = |part| biff(0x809, &[0x600, part], &[0; 12]);
    let mut book = [begin(5), globals.to_vec(), biff(0xe0, &[0, 0], &[0; 16])].concat();
    let mut sheet =
        [begin(0x10), label(0, 0, "id"), label(0, 1, "label"), label(0, 2, "x")].concat();
    for (row, (number, code)) in (1..).zip(numbers) {
        book.extend(
            [with_text(0x41e, &[200 + row], code), biff(0xe0, &[0, 200 + row], &[0; 16])].concat(),
        );
        sheet.extend([label(row, 0, &format!("r{row}")), label(row, 1, "Letter")].concat());
        sheet.extend(biff(0x203, &[row, 2, row], &number.to_le_bytes()));
    }
    let (entry, end) = (|start| biff(0x85, &[start, 0, 0], b"\x03\0Box"), biff(0xa, &[], &[]));
    let start = book.len() + entry(0).len() + end.len();
    [book, entry(start as u16), end.clone(), sheet, cells.to_vec(), end].concat()
}
