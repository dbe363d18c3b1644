//! The export format `xlsx`.

use std::{fs, io::Cursor};

use axum::{
    body::{Body, to_bytes},
    http::Request,
};
use calamine::{Data, Reader, Xlsx};
use tower::ServiceExt;

use crate::{
    app::{TestApp, assert_mentions},
    table_files::{app, sheet, xlsx_of},
};

const ROWS: [&[&str]; 5] = [
    &["id", "label", "=x"],
    &["0803", "=Tariff=", "'=1+1"],
    &["1e3", "Mühle, \"upper\"\nfloor", "=\"007\""],
    &["12", "+41 61", "_x0041_ \u{1} <b>"],
    &["TRUE", "@home", "1920-03-14"],
];

fn export(app: &TestApp) -> Vec<u8> {
    app.fonds(&["export", "--format", "xlsx", "box", "--output", "out.xlsx"]).ok();
    fs::read(app.path("out.xlsx")).unwrap()
}

/// Fails on a cell that is no text.
fn texts_of(workbook: &[u8]) -> Vec<Vec<String>> {
    let mut book = Xlsx::new(Cursor::new(workbook)).unwrap();
    assert!(book.worksheet_formula("Records").unwrap().is_empty());
    let text = |cell: &Data| match cell {
        Data::String(text) => text.clone(),
        other => panic!("{other:?} is no text"),
    };
    let range = book.worksheet_range("Records").unwrap();
    range.rows().map(|row| row.iter().map(text).collect()).collect()
}

#[tokio::test]
async fn a_workbook_comes_back_with_the_same_cells_as_text() {
    let app = app().await;
    app.import_to_box("a.xlsx", xlsx_of([sheet("Box", &ROWS)]), &[]).ok();
    assert_eq!(texts_of(&export(&app)), ROWS);
    assert_eq!(app.cells_of_box("id"), ["0803", "1e3", "12", "TRUE"]);
    assert_eq!(app.cells_of_box("label"), ["'=Tariff=", ROWS[2][1], "'+41 61", "'@home"]);

    let request = Request::get("/export/xlsx/box").body(Body::empty()).unwrap();
    let (parts, body) = app.service.router().oneshot(request).await.unwrap().into_parts();
    let media_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
    assert_eq!(parts.headers["content-type"], media_type);
    assert_eq!(parts.headers["content-disposition"], "attachment; filename=\"box.xlsx\"");
    assert_eq!(texts_of(&to_bytes(body, usize::MAX).await.unwrap()), ROWS);
    assert_mentions(&app.anonymous().fetch("/e/box").await.1, &["/export/xlsx/box"]);
}

#[tokio::test]
async fn a_table_and_its_workbook_are_one_source() {
    let app = app().await;
    app.import_to_box("a.csv", "id,label\n01,'=Tariff=\n02,Map\n03,Plan\n", &[]).ok();
    let same = app.import_to_box("b.xlsx", export(&app), &["--prune"]).ok();
    assert_mentions(&same.stdout, &["0 new, 0 updated, 3 unchanged"]);

    let edited = sheet("Records", &[&["id", "label"], &["01", "=Tariff="], &["02", "Old map"]]);
    let run = app.import_to_box("b.xlsx", xlsx_of([edited]), &["--prune"]).ok();
    assert_mentions(&run.stdout, &["0 new, 1 updated, 1 unchanged"]);
    assert_eq!(app.cells_of_box("label"), ["'=Tariff=", "Old map"]);
}

#[tokio::test]
async fn allows_the_longest_cell_and_rejects_a_longer_one() {
    let app = app().await;
    let table = |length| format!("id,label,x\na,Letter,{}\n", "ü".repeat(length));
    app.import_to_box("a.csv", table(32_767), &[]).ok();
    assert_eq!(texts_of(&export(&app))[1][2].chars().count(), 32_767);
    app.import_to_box("a.csv", table(32_768), &[]).ok();
    app.fonds(&["export", "--format", "xlsx", "box", "--output", "long.xlsx"])
        .refused("LIMIT_EXCEEDED", &["32767 characters", "C2", "`a`", "export as csv"]);
    assert!(!app.path("long.xlsx").exists());
}
