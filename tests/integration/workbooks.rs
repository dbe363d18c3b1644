//! Reading `.xlsx`, `.xls` and `.ods`.

use rust_xlsxwriter::{Format, Formula};

use crate::{
    app::assert_mentions,
    table_files::{app, biff, ods, office_file, replaced, sheet, xls_stream, xlsx, xlsx_of, zip},
};

const NUMBERS: [(f64, &str, &str); 28] = [
    (803.0, "0000", "0803"),
    (1.0, "General", "1"),
    (123_456_789_012.0, "General", "123456789012"),
    (123_456_789_012.0, "0.00E+00", "123456789012"),
    (0.1 + 0.2, "General", "0.3"),
    (12.1, "0.00", "12.10"),
    (47.36667, "0.00", "47.36667"),
    (-8.5, "0.00;(0.00)", "-8.5"),
    (1_234_567.0, "#,##0", "1234567"),
    (42.0, "\"Ms. \"000", "Ms. 042"),
    (19_210_007.0, "0000\\-0000", "1921-0007"),
    (12.5, "0.0\" cm\"", "12.5 cm"),
    (0.07, "0%", "7%"),
    (7379.0, "dd.mm.yyyy", "1920-03-14"),
    (7379.0, "[$-407]mmmm\\ yyyy;@", "1920-03"),
    (7379.0, "yyyy", "1920"),
    (7379.0, "yyyy-mm-dd hh:mm", "1920-03-14"),
    (7379.4375, "m/d/yy h:mm AM/PM", "1920-03-14T10:30:00"),
    (7379.4375, "yyyy-mm-dd", "1920-03-14"),
    (0.4375, "h:mm", "10:30:00"),
    (1.5, "[h]:mm", "36:00:00"),
    (59.0, "yyyy-mm-dd", "1900-02-28"),
    (60.0, "yyyy-mm-dd", "1900-02-29"),
    (61.0, "yyyy-mm-dd", "1900-03-01"),
    (-10518.0, "yyyy-mm-dd", "1871-03-14"),
    (0.0, "yyyy-mm-dd", ""),
    (19_200_314.0, "yyyy-mm-dd", "19200314"),
    (12.5, "0.00 CHF", "12.50 CHF"),
];

fn numbers_xlsx(numbers: &[(f64, &str)]) -> Vec<u8> {
    xlsx(numbers.len() as u32, |sheet| {
        for (row, (number, code)) in (1..).zip(numbers) {
            sheet.write_with_format(row, 2, *number, &Format::new().set_num_format(*code))?;
        }
        Ok(())
    })
}

fn xls(numbers: &[(f64, &str)], globals: &[u8], cells: &[u8]) -> Vec<u8> {
    office_file("Workbook", &xls_stream(numbers, globals, cells))
}

#[tokio::test]
async fn numbers_and_dates_are_read_as_their_cells_show_them() {
    let numbers = NUMBERS.map(|(number, code, _)| (number, code));
    for bytes in [numbers_xlsx(&numbers), xls(&numbers, &[], &[])] {
        let app = app().await;
        let run = app.import_to_box("no-extension", bytes, &[]).ok();
        assert_mentions(&run.stderr, &["cell C24 has the format of a date", "2 more like it"]);
        assert_mentions(&run.stderr, &["cell C23 is a date before March 1900"]);
        assert_eq!(app.cells_of_box("x"), NUMBERS.map(|(.., shown)| shown));
    }
}

#[tokio::test]
async fn dates_count_from_1904_where_the_workbook_says_so() {
    let dates = [(5917.0, "dd.mm.yyyy"), (0.0, "dd.mm.yyyy")];
    let new = replaced(&numbers_xlsx(&dates), "<workbookPr ", r#"<workbookPr date1904="1" "#);
    for bytes in [new, xls(&dates, &biff(0x22, &[1], &[]), &[])] {
        let app = app().await;
        app.import_to_box("mac", bytes, &[]).ok();
        assert_eq!(app.cells_of_box("x"), ["1920-03-14", "1904-01-01"]);
    }
}

#[tokio::test]
async fn formulas_errors_and_merged_cells_give_what_they_show() {
    let (app, plain, bold) = (app().await, Format::new(), Format::new().set_bold());
    let bytes = xlsx(8, |sheet| {
        sheet.write(1, 2, Formula::new("=B2").set_result("Letter 1"))?;
        sheet.write(2, 2, Formula::new("=1/0").set_result("#DIV/0!"))?;
        sheet.write(3, 2, Formula::new("=7*11").set_result("77"))?.write(4, 2, true)?;
        sheet.write_rich_string(5, 2, &[(&plain, "a \"rich\", "), (&bold, "bold\ntext")])?;
        sheet.merge_range(6, 2, 7, 3, "Box 4", &plain).map(drop)
    });
    let run = app.import_to_box("a.xlsx", replaced(&bytes, "<v>77</v>", ""), &[]).ok();
    assert_mentions(&run.stderr, &["C3 has an error", "C4 has a formula without", "C8 is merged"]);
    let cells = ["Letter 1", "#DIV/0!", "", "TRUE", "a \"rich\", bold\ntext", "Box 4", "Box 4", ""];
    assert_eq!(app.cells_of_box("x"), cells);
    assert!(!run.stderr.contains("fewer cells"), "{}", run.stderr);
}

#[tokio::test]
async fn cells_of_an_ods_are_read_as_they_show() {
    let cell = |kind: &str, value: &str, shown: &str| {
        format!(r#"<t:table-cell o:value-type="{kind}" {value}><x:p>{shown}</x:p></t:table-cell>"#)
    };
    let number = |value, shown| cell("float", &format!(r#"o:value="{value}""#), shown);
    let date = |shown| cell("date", r#"o:date-value="1871-03-14T10:30:00""#, shown);
    let comment = "</x:p><o:annotation><x:p>private</x:p></o:annotation><x:p>";
    let cells = [
        (number("803", "0803"), "0803"),
        (number("1234.5", "1.234,5"), "1234.5"),
        (number("12.1", "12,10"), "12.10"),
        (number("1.0", "1.0"), "1"),
        (number("0.30000000000000004", "0.30000000000000004"), "0.3"),
        (number("47.36667", "47.37"), "47.36667"),
        (number("123456789012", "1.23E+11"), "123456789012"),
        (number("42", "Ms. 042"), "Ms. 042"),
        (date("14.03.71"), "1871-03-14"),
        (date("03/14/71 10:30 AM"), "1871-03-14T10:30:00"),
        (date("März 1871"), "1871-03"),
        (date("1871"), "1871"),
        (cell("time", r#"o:time-value="PT10H30M00S""#, "10:30"), "10:30:00"),
        (cell("boolean", r#"o:boolean-value="true""#, "WAHR"), "TRUE"),
        (cell("string", r#"c:value-type="error""#, "#N/A"), "#N/A"),
        (
            cell("string", "", &format!(r#"a<x:s x:c="2"/>&amp; <x:span>b</x:span>{comment}c"#)),
            "a  & b\nc",
        ),
        (r#"<t:table-cell t:formula="of:=1+1"/>"#.to_owned(), ""),
        (cell("string", r#"t:number-rows-spanned="2""#, "Box 4"), "Box 4"),
        ("<t:covered-table-cell><x:p>covered</x:p></t:covered-table-cell>".to_owned(), "Box 4"),
    ];
    let padding = r#"<t:table-row t:number-rows-repeated="1048000"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>"#;
    let (app, given) = (app().await, Vec::from_iter(cells.iter().map(|(cell, _)| cell.as_str())));
    let run = app.import_to_box("a.ods", ods(&given, padding), &[]).ok();
    assert_mentions(&run.stderr, &["`Old` (1, hidden)", "C16 has an error", "C18 has a formula"]);
    assert_eq!(app.cells_of_box("x"), cells.map(|(_, read)| read));
}

#[tokio::test]
async fn the_first_visible_sheet_with_a_table_is_read_unless_one_is_named() {
    let table = |name, id| sheet(name, &[&[], &["", "id", "label"], &["", id, "Letter"]]);
    let mut hidden = table("Old", "old");
    hidden.set_hidden(true);
    let cover = sheet("Cover", &[&["Title", "Papers of the mill"]]);
    let bytes =
        xlsx_of([cover, hidden, table("Letters", "a"), table("Maps", "b"), sheet("1", &[])]);
    let app = app().await;
    let import = |flags: &[&str]| app.import_to_box("a.xlsx", &bytes, flags);
    let others = "`Letters` is read; --sheet can name `Cover` (1), `Old` (2, hidden), `Maps` (4)";
    assert_mentions(&import(&[]).ok().stderr, &[others]);
    assert!(!import(&["--sheet", "maps", "--format", "xlsx"]).ok().stderr.contains("--sheet"));
    import(&["--sheet", "2"]).ok();
    assert_eq!(app.cells_of_box("id"), ["a", "b", "old"]);
    import(&["--sheet", "1"]).refused("BAD_USER_INPUT", &["the sheet `1` is empty"]);
    import(&["--sheet", "Plans"]).refused("BAD_USER_INPUT", &["no sheet `Plans`", "`Maps` (4)"]);

    let twice = sheet("Box", &[&[], &["id", "label"], &["c", "One"], &[], &["c", "Other"]]);
    app.import_to_box("b.xlsx", xlsx_of([twice]), &[]).refused("CONFLICT", &["row 3", "row 5"]);
}

#[tokio::test]
async fn rejects_what_has_a_password_or_is_no_workbook() {
    let app = app().await;
    let manifest = "<m:manifest><m:file-entry><m:encryption-data/></m:file-entry></m:manifest>";
    let media_type = "application/vnd.oasis.opendocument.spreadsheet";
    let whole = numbers_xlsx(&[(1.0, "0")]);
    for (bytes, cause) in [
        (office_file("EncryptedPackage", b"secret"), "password"),
        (xls(&[], &biff(0x2f, &[1], &[0; 52]), &[]), "password"),
        (zip(&[("mimetype", media_type), ("META-INF/manifest.xml", manifest)]), "password"),
        (office_file("WordDocument", b"text"), "no workbook"),
        (b"<html><table></table></html>".to_vec(), "a web page and no workbook"),
        (zip(&[("xl/workbook.bin", "")]), "save it as .xlsx"),
        (whole[..whole.len() / 2].to_vec(), "damaged or cut off"),
        (
            replaced(&whole, "</sheetData>", "<row><c r=\"A1\"><v>1</v></c></row></sheetData>"),
            "order",
        ),
        // More merged areas than the record has room for.
        (xls(&[], &[], &biff(0xe5, &[9], &[])), "damaged"),
    ] {
        let run = app.import_to_box("a.xlsx", bytes, &[]);
        assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
        run.refused("BAD_USER_INPUT", &[cause]);
    }
}

#[tokio::test]
async fn rejects_a_small_file_that_stands_for_a_huge_table() {
    let app = app().await;
    let repeated = r#"<t:table-row t:number-rows-repeated="1000000"><t:table-cell t:number-columns-repeated="9000"><x:p>a</x:p></t:table-cell></t:table-row>"#;
    let long_string = biff(0xfc, &[1, 0, 1, 0, 8000], &[&[0][..], &[b'a'; 8000]].concat());
    let uses: Vec<_> = (1..200).flat_map(|row| biff(0xfd, &[row, 0, 0, 0, 0], &[])).collect();
    let corner = biff(0x203, &[65_535, 255, 0], &1_f64.to_le_bytes());
    for bytes in [ods(&[], repeated), xls(&[], &long_string, &uses), xls(&[], &[], &corner)] {
        app.import_to_box("a", bytes, &["--max-unpacked-bytes", "500000"])
            .refused("LIMIT_EXCEEDED", &["500000 bytes", "--max-unpacked-bytes"]);
    }
}

#[tokio::test]
async fn allows_a_cell_in_the_last_row_and_column() {
    let app = app().await;
    let bytes = xlsx(1, |sheet| {
        sheet.write_row(1_048_575, 0, ["last", "Letter"])?.write(1_048_575, 16_383, "far").map(drop)
    });
    app.import_to_box("a.xlsx", bytes, &[]).ok();
    assert_eq!(app.cells_of_box("column XFD"), ["", "far"]);
}

#[tokio::test]
async fn a_damaged_xls_is_read_or_refused() {
    let (app, mut random) = (app().await, fastrand::Rng::with_seed(1));
    let whole = xls_stream(&[(803.0, "0000"), (7379.0, "yyyy")], &[], &[]);
    for _ in 0..20 {
        let mut stream = whole.clone();
        (0..3).for_each(|_| stream[random.usize(..whole.len())] = random.u8(..));
        let run = app.import_to_box("a.xls", office_file("Workbook", &stream), &["--dry-run"]);
        assert!(run.status <= 1 && !run.stderr.contains("panicked"), "{run:?}");
    }
}
