//! The formats `csv` and `jsonl`.

use serde_json::{Value, json};

use crate::{
    app::{Run, TestApp, assert_mentions, assert_same_json},
    builders::{CC_BY, CC0, dasch_file, dataset, record, with},
    export::whole_model,
};

const CLEAN: &str = "id,label,label@de,typeOfData,license,dateCreated,keywords,Drawer\r
0803,\"Ledger, upper mill\",Kassenbuch,Text,https://creativecommons.org/licenses/by/4.0/,1871-03-14,mill|ledger,007\r
1e3,\"The \"\"new\"\"\nwheel\",,Image,,1902,,\r
";

/// With the empty datasets `0A01-d` and `other`.
async fn app() -> TestApp {
    let datasets = json!({ "datasets": [dataset("0A01-d"), dataset("other")] });
    TestApp::with(&[with(dasch_file("0A01", vec![]), datasets)]).await
}

impl TestApp {
    fn sheet(&self, name: &str, text: &str, flags: &[&str]) -> Run {
        self.fonds(&[&["import", self.write(name, text), "--dataset", "0A01-d"], flags].concat())
    }

    fn rows(&self, format: &str, id: &str) -> String {
        self.fonds(&["export", "--format", format, id]).ok().stdout
    }

    async fn record(&self, id: &str, fields: &str) -> Value {
        self.admin().get(&format!("{{ record(id: {id:?}) {{ {fields} }} }}")).await
    }

    async fn records(&self) -> Value {
        let fields = "id name label { translations { lang value } } typeOfData license { uri } dateCreated keywords { text } extras";
        self.admin().get(&format!("{{ records {{ nodes {{ {fields} }} }} }}")).await["nodes"].take()
    }
}

#[tokio::test]
async fn rows_become_records_and_come_back_as_they_were() {
    let app = app().await;
    let run = app.sheet("a.csv", CLEAN, &["--strict"]).ok();
    assert_mentions(&run.stdout, &["extras       Drawer"]);
    let text = |lang, value| json!({ "lang": lang, "value": value });
    let expected = json!([
        { "id": "0803", "name": "Ledger, upper mill", "label": { "translations": [text("de", "Kassenbuch"), text("und", "Ledger, upper mill")] },
          "typeOfData": "Text", "license": { "uri": CC_BY }, "dateCreated": "1871-03-14", "keywords": [{ "text": "mill" }, { "text": "ledger" }], "extras": { "Drawer": "007" } },
        { "id": "1e3", "name": "The \"new\"\nwheel", "label": { "translations": [text("und", "The \"new\"\nwheel")] },
          "typeOfData": "Image", "license": null, "dateCreated": "1902", "keywords": [], "extras": {} },
    ]);
    assert_same_json(&app.records().await, &expected, "");
    assert_eq!(
        app.anonymous().get(r#"{ project(id: "0A01") { typeOfData } }"#).await["typeOfData"],
        json!(["Image", "Text"])
    );
    assert_eq!(app.rows("csv", "0A01-d"), CLEAN);
    assert_eq!(app.anonymous().fetch("/export/csv/0A01").await, (200, CLEAN.to_owned()));
    assert_eq!(app.rows("csv", "other"), "id,label\r\n");

    let before = app.dump().await;
    app.sheet("renamed.csv", CLEAN, &["--prune"]).ok();
    assert!(before == app.dump().await);
}

#[tokio::test]
async fn allows_what_spreadsheets_and_people_make_of_it() {
    let clean = app().await;
    clean.sheet("a.csv", CLEAN, &[]).ok();
    let parted =
        |delimiter| CLEAN.replace(',', delimiter).replace(&format!("Ledger{delimiter}"), "Ledger,");
    let (header, rows) = CLEAN.split_once("\r\n").unwrap();
    let recased = "ID, Label ,LABEL@DE,Type of Data,Licence,date_created,Keyword,Drawer";
    for text in [
        parted(";"),
        parted("\t"),
        format!("sep=;\nThe mill's papers; 2 records;;\n;;;\n\n{}", parted(";")),
        format!("ID,4711\n\n{recased}\n\n{rows},,,,,,,\n\n"),
        format!("{},,\r{}", header, rows.replace("\r\n", ",,\r")),
        CLEAN.replace("\r\n1e3", &format!("\n{recased}\n1e3")).replace("0803,", "=\"0803\", "),
        CLEAN.replace("mill|ledger", "mill; ledger").replace("1902,,", "1902"),
    ] {
        let app = app().await;
        app.sheet("a.txt", &text, &["--strict"]).ok();
        assert_same_json(&app.records().await, &clean.records().await, &text);
    }
}

#[tokio::test]
async fn rejects_a_broken_file_by_its_row_and_column() {
    let app = app().await;
    let before = app.dump().await;
    for (name, text, words) in [
        ("a.csv", "Title\n\nid,label\n1,a\n2,\"b\n3,c\n", &["row 5, column B", "quote"][..]),
        ("a.csv", "id,label\n1,\"a\n2,\"b\"\n", &["row 2, column B", "quote"]),
        ("a.csv", "id,label\n1,a\n\n2,b, and c\n", &["row 4, column C", "` and c`"]),
        ("a.csv", "id,label,LABEL\n1,a,b\n", &["row 1", "`label` is repeated, in B and C"]),
        ("a.csv", "card,words\n1,a\n", &["no header", "`id` or `label`", "`card`, `words`"]),
        ("a.csv", "id,label\n1,a\nSource: the mill,\n", &["row 3", "column `id`", "note"]),
        ("a.csv", "id,label,size\n1,a,3\nTotal,,3\n", &["row 3", "column `id`", "total"]),
        (
            "a.csv",
            "id,label,size\n1,a,3\nID,Size,Label\n2,4,b\n",
            &["row 3, column B", "second header"],
        ),
        ("a.csv", "id,label\n1,a\n1,b\n", &["row 2", "row 3", "`label`"]),
        ("a.jsonl", "{\"id\": 1}\n\n{\"id\": 2, \"ID\": 3}\n", &["line 3", "`ID` is repeated"]),
        ("a.jsonl", "{\"id\": 1}\n{\"id\": 2}\n[3]\n", &["line 3", "expected an object"]),
    ] {
        app.sheet(name, text, &[]).refused("error[", &[&[name], words].concat());
    }
    let odd = "ID;Label;Date Created;typeOfData\n1;a;03/04/2021;Text\n2;;1900;Sculpture\n";
    let places = [
        "row 2, column `Date Created`: found \"03/04/2021\"",
        "row 3, column `Label` is missing",
        "row 3, column `typeOfData`",
    ];
    app.sheet("a.csv", odd, &["--strict"]).refused("VALIDATION_FAILED", &places);
    assert_mentions(&app.fonds(&["validate", "a.csv"]).stdout, &places);
    app.fonds(&["import", "a.csv", "--dataset", "gone"]).refused("NOT_FOUND", &["`gone`"]);
    let long = format!("id,label\n1,{}\n", "a".repeat(2000));
    app.sheet("a.csv", &long, &["--max-entity-bytes", "1000"])
        .refused("LIMIT_EXCEEDED", &["row 2"]);
    assert!(before == app.dump().await);
}

#[tokio::test]
async fn a_formula_stays_text_and_comes_back_unchanged() {
    let texts = ["=1+1", "+41 81 000", "-2+3", "@SUM(A1)", "'=kept", "=\"0803\"", "-5"];
    let records = texts.map(|text| {
        with(record(text), json!({ "label": { "en": text }, "audience": [text], text: text, "note": format!("\t{text}") }))
    });
    let source = TestApp::with(&[dasch_file("0A01", records.into())]).await;
    let exported = source.rows("csv", "0A01-d");
    let mut csv = csv::ReaderBuilder::new().has_headers(false).from_reader(exported.as_bytes());
    for row in csv.records().map(Result::unwrap) {
        for cell in row.iter().filter(|cell| *cell != "-5") {
            assert!(!cell.starts_with(['=', '+', '-', '@', '\t', '\r']), "{cell}");
        }
    }
    let copy = app().await;
    copy.sheet("a.csv", &exported, &[]).ok();
    for text in texts {
        let found = copy.record(text, "name audience extras").await;
        assert_eq!([&found["name"], &found["audience"][0], &found["extras"][text]], [text; 3]);
    }
    assert_eq!(copy.rows("csv", "0A01-d"), exported);
}

#[tokio::test]
async fn every_field_of_a_record_survives_both_formats() {
    let demo = TestApp::demo().await;
    let files = ["letters", "glaciers", "voices"].map(|name| {
        let path = format!("{}/src/demo/{name}.json", env!("CARGO_MANIFEST_DIR"));
        with(crate::corpus::read_json(path.as_ref()), json!({ "records": null }))
    });
    let expected = whole_model(&demo.admin()).await["records"].take();
    for format in ["csv", "jsonl"] {
        let name = format!("all.{format}");
        let report = demo.fonds(&["export", "--format", format, "--output", &name]).ok().stderr;
        assert!(!report.contains("warning"), "{report}");
        assert_mentions(&demo.fonds(&["import", &name]).ok().stdout, &["0 new, 0 updated"]);
        let copy = TestApp::with(&files).await;
        copy.fonds(&["import", demo.path(&name).to_str().unwrap(), "--strict"]).ok();
        assert_same_json(&whole_model(&copy.admin()).await["records"], &expected, format);
    }
}

#[tokio::test]
async fn a_row_changes_only_the_fields_that_its_file_has_columns_for() {
    let given = with(
        record("r"),
        json!({ "label": { "en": "Mill", "de": "Mühle" }, "publisher": " Valley Archive", "size": "4 pages", "shelf": [1] }),
    );
    let file = dasch_file("0A01", vec![given]);
    let app = TestApp::with(std::slice::from_ref(&file)).await;
    let fields =
        "version label { translations { value } } license { uri date } size dateCreated extras";

    let run = app
        .sheet("a.csv", "id,label,label@fr,size,dateCreated,box\nr,Mill,Moulin,,1900,7\n", &[])
        .ok();
    assert_mentions(&run.stderr, &["overrides what another source said"]);
    let labels = |all: &[&str]| json!({ "translations": all.iter().map(|value| json!({ "value": value })).collect::<Vec<_>>() });
    let mut expected = json!({ "version": 2, "label": labels(&["Mühle", "Mill", "Moulin"]), "license": { "uri": CC_BY, "date": "2020-01-01" },
                               "size": null, "dateCreated": "1900", "extras": { "shelf": [1], "box": "7" } });
    assert_eq!(app.record("r", fields).await, expected);
    assert_eq!(app.export("dasch", "0A01")["records"][0]["publisher"], " Valley Archive");
    app.import(&[file], &[]).ok();
    assert_eq!(app.record("r", fields).await, expected);

    app.sheet("a.csv", &format!("id,label,license,dateCreated\nr,Sawmill,{CC0},soon\n"), &[]).ok();
    expected = with(
        expected,
        json!({ "version": 3, "label": labels(&["Sawmill"]), "license": { "uri": CC0, "date": null } }),
    );
    assert_eq!(app.record("r", fields).await, expected);
}

#[tokio::test]
async fn what_cannot_be_read_stays_in_the_export_until_its_field_changes() {
    let app = app().await;
    app.sheet("a.csv", "id,label,dateCreated,typeOfData\n1,a,c. 1900,text\n", &[]).ok();
    app.sheet("b.csv", "id,size\n1,4 pages\n", &[]).ok();
    assert_eq!(
        app.rows("csv", "1"),
        "id,size,label,typeOfData,dateCreated\r\n1,4 pages,a,text,c. 1900\r\n"
    );
    app.admin().run(&[r#"updateRecord(id: "1", patch: { dateCreated: "1899" })"#]).await;
    app.sheet("b.csv", "id,size\n1,4 pages\n", &[]).ok();
    assert_eq!(
        app.rows("csv", "1"),
        "id,size,label,typeOfData,dateCreated\r\n1,4 pages,a,text,1899\r\n"
    );
}

#[tokio::test]
async fn a_row_without_an_id_gets_one_that_the_export_has() {
    let app = app().await;
    assert_mentions(
        &app.sheet("a.csv", "label\nMill\nmill\n", &[]).ok().stderr,
        &["row 2: it has no id"],
    );
    app.sheet("a.csv", &app.rows("csv", "0A01-d").replace("Mill", "Sawmill"), &[]).ok();
    assert_eq!(crate::app::column(&app.records().await, "name"), ["Sawmill", "mill"]);
    app.fonds(&["import", app.write("b.csv", "label\nMill\n"), "--dataset", "other"]).ok();
}

#[tokio::test]
async fn a_number_may_have_separators_unless_they_are_ambiguous() {
    let app = app().await;
    let run =
        app.sheet("a.csv", "id;file.byteCount\n1;1'024\n2;1,024\n3;1.000.000\n4;1.000\n", &[]).ok();
    assert_mentions(&run.stderr, &["row 5, column `file.byteCount`: found \"1.000\""]);
    let sizes = app.admin().get("{ records { nodes { file { byteCount } } } }").await;
    let sizes =
        crate::app::items(&sizes["nodes"]).iter().map(|node| node["file"]["byteCount"].as_u64());
    assert_eq!(Vec::from_iter(sizes), [Some(1024), Some(1024), Some(1_000_000), None]);
}

#[tokio::test]
async fn a_record_stays_in_its_dataset_and_is_pruned_from_that_alone() {
    let app = app().await;
    app.fonds(&[
        "import",
        app.write("a.csv", "id,label,dataset\n1,a,0A01-d\n2,b,0A01-d\n3,c,other\n"),
    ])
    .ok();
    app.sheet("b.csv", "id,label\n3,mine\n", &[])
        .refused("CONFLICT", &["row 2", "dataset `other`"]);
    let run = app.sheet("b.csv", "id,label,dataset\n1,a,0A01-d\n4,d,other\n", &["--prune"]).ok();
    assert_mentions(&(run.stdout + &run.stderr), &["1 tombstoned", "as --dataset says"]);
    assert_eq!(
        app.rows("csv", "0A01"),
        "id,label,dataset\r\n1,a,0A01-d\r\n3,c,other\r\n4,d,0A01-d\r\n"
    );
    app.sheet("b.csv", "id,label\n2,b\n", &[]).ok();
    assert_eq!(app.record("2", "lifecycle").await["lifecycle"], "ACTIVE");
}

#[tokio::test]
async fn json_lines_may_nest_and_come_back_equal_until_edited() {
    let app = app().await;
    let line = json!({
        "ID": 803, "label": { "en": "Mill", "DE": "Mühle" }, "license": { "uri": CC0, "label": "CC0" }, "keywords": [{ "en": "mill" }, "wheel"],
        "attributions": [{ "agent": "ida", "roles": "Author" }], "file": { "url": "https://example.org/a", "byteCount": "1 024" }, "pages": 4,
    });
    app.sheet("a.jsonl", &format!("{line}\n"), &["--strict"]).ok();
    let found = app.record("803", r#"label { text(lang: "de") } license { label } keywords { text } file { byteCount } extras"#).await;
    assert_eq!(
        found,
        json!({ "label": { "text": "Mühle" }, "license": { "label": "CC0" }, "keywords": [{ "text": "mill" }, { "text": "wheel" }],
                              "file": { "byteCount": 1024 }, "extras": { "pages": 4 } })
    );
    assert_eq!(app.export("jsonl", "0A01-d"), line);
    app.admin()
        .run(&[r#"updateRecord(id: "803", patch: { label: { lang: "en", value: "Sawmill" } })"#])
        .await;
    let edited = app.export("jsonl", "0A01-d");
    assert_eq!(
        json!([edited["label@en"], edited["label"], edited["attributions.agent"]]),
        json!(["Sawmill", null, ["ida"]])
    );
}

#[tokio::test]
async fn the_public_gets_no_withheld_link_under_any_header() {
    let app = app().await;
    let sheet = "id,label,Rights,File URL,file.mirror,Download URL\n1,a,closed,https://a.example/xyzzy,xyzzy,xyzzy\n2,b,open,https://a.example/free,,\n";
    app.sheet("a.csv", sheet, &[]).ok();
    for format in ["csv", "jsonl"] {
        let path = format!("/export/{format}/0A01-d");
        assert_eq!(app.admin().fetch(&path).await.1.matches("xyzzy").count(), 3);
        let public = app.anonymous().fetch(&path).await.1;
        assert!(public.contains("/free") && !public.contains("xyzzy"), "{public}");
    }
    assert_eq!(app.anonymous().get(r#"{ record(id: "1") { extras } }"#).await["extras"], json!({}));
}

#[tokio::test]
async fn a_folder_gives_its_tables_only_where_they_are_wanted() {
    let app = app().await;
    app.write("in/a.csv", CLEAN);
    app.write("in/p.json", dasch_file("0B02", vec![]).to_string());
    assert_mentions(&app.fonds(&["import", "in"]).ok().stderr, &["skipped", "a.csv"]);
    assert_mentions(
        &app.fonds(&["import", "in", "--dataset", "0B02-d"]).ok().stdout,
        &["2 records: 2 new"],
    );
}

#[tokio::test]
async fn a_line_says_nothing_of_the_keys_that_only_other_lines_have() {
    let app = app().await;
    let nested = json!({ "id": "1", "label": { "de": "Mühle" }, "accessRights": "restricted", "attributions": [{ "name": "Ida", "role": "Author", "orcid": "0" }] });
    let flat = json!({ "id": "2", "label@de": "Rad", "attributions.roles": ["Scribe"], "size": "1", "accessRights": "open" });
    let run = app.sheet("a.jsonl", &format!("{nested}\n{flat}\n"), &[]).ok();
    assert_mentions(&run.stderr, &["attributions/0/orcid` is unknown"]);
    let mended = with(nested, json!({ "accessRights": null, "copyright": "Ida" }));
    app.sheet(
        "a.jsonl",
        &format!(
            "{mended}\n{{\"id\": 2, \"label@de\": \"Rad\", \"size\": null, \"rights\": \"open\"}}\n"
        ),
        &["--strict"],
    )
    .ok();
    let found = app.record("1", "name accessRights attributions { roles }").await;
    assert_eq!(
        found,
        json!({ "name": "Mühle", "accessRights": "RESTRICTED", "attributions": [{ "roles": ["Author"] }] })
    );
    assert_eq!(app.record("2", "size").await["size"], Value::Null);
}

#[tokio::test]
async fn an_empty_column_clears_and_an_unchanged_row_leaves_edits_with_a_warning() {
    let (app, first) = (app().await, "id,label,size,copyright\nMS 12,a,3,Ida\n");
    app.sheet("a.csv", first, &[]).ok();
    app.admin().run(&[r#"updateRecord(id: "MS 12", patch: { size: "4" })"#]).await;
    assert_mentions(&app.sheet("a.csv", first, &[]).ok().stderr, &["what has changed since stays"]);
    for (column, left) in [
        ("copyright", json!({ "size": "4", "copyright": null })),
        ("size", json!({ "size": null, "copyright": null })),
    ] {
        app.sheet("a.csv", &format!("id,{column}\nMS 12,\n"), &["--strict"]).ok();
        assert_eq!(app.record("MS 12", "size copyright").await, left);
    }
}

#[tokio::test]
async fn an_edited_export_keeps_types_and_leaves_pruning_to_the_source() {
    let typed =
        with(record("r"), json!({ "pages": 4, "bound": false, "parts": [1], "boxes": [2] }));
    let app = TestApp::with(&[dasch_file("0A01", vec![typed, record("s")])]).await;
    app.sheet("a.csv", &app.rows("csv", "0A01-d"), &[]).ok();
    let run =
        app.sheet("a.csv", "id,pages,bound,parts,boxes\nr,5,TRUE,[3],[4\n", &["--prune"]).ok();
    assert_mentions(&run.stderr, &["column `boxes`", "`s`", "another source lists it"]);
    assert_eq!(
        app.record("r", "extras").await["extras"],
        json!({ "pages": 5, "bound": true, "parts": [3], "boxes": [2] })
    );
    let run = app.import(&[dasch_file("0A01", vec![record("s")])], &["--prune"]).ok();
    assert_mentions(&run.stdout, &["1 tombstoned"]);
}

#[tokio::test]
async fn rights_that_cannot_be_read_are_never_open() {
    let app = app().await;
    let odd = [json!(false), json!(["open", "restricted"]), json!("ask"), json!(0)];
    let line = |(id, rights)| {
        format!(
            "{}\n",
            json!({ "id": id, "label": "a", "accessRights": rights, "embargoUntil": "2090" })
        )
    };
    let run = app.sheet("a.jsonl", &odd.iter().enumerate().map(line).collect::<String>(), &[]).ok();
    assert_mentions(&run.stderr, &["column `embargoUntil` withholds nothing"]);
    let records = odd
        .iter()
        .enumerate()
        .map(|(id, rights)| with(record(&format!("r{id}")), json!({ "rights": rights })));
    app.import(&[dasch_file("0B02", records.collect())], &[]).ok();
    assert_eq!(
        app.anonymous().ids(&["records(filter: { accessRights: RESTRICTED })"]).await.len(),
        8
    );
}
