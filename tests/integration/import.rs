//! What an import takes, and what a later one does.

use std::fs::File;

use serde_json::{Value, json};

use crate::{
    app::{Run, TestApp, assert_mentions},
    builders::{
        CC0, collection, dasch_file, dataset, person, record, umbrella, url, v1_file, v2_project,
        v2_record, with,
    },
};

fn two_datasets(records: Vec<Value>, listed_in_second: &[&str]) -> Value {
    with(
        dasch_file("0A01", records),
        json!({ "datasets": [dataset("0A01-d"), with(dataset("second"), json!({ "records": listed_in_second }))] }),
    )
}

#[tokio::test]
async fn recognises_each_format_in_a_folder_in_any_order() {
    let app = TestApp::new().await;
    app.write("all/1 records.json", json!([v2_record("0C03", "a")]).to_string());
    app.write(
        "all/2/cluster.JSON",
        json!({ "id": "u", "name": "U", "projects": ["0C03", "0A01"] }).to_string(),
    );
    app.write("all/3.json", v2_project("0C03").to_string());
    app.write("all/4.json", v1_file("0A01").to_string());
    app.write("all/5.json", dasch_file("0B02", vec![record("r")]).to_string());
    app.write("all/.hidden/6.json", "broken");
    let run = app.fonds(&["import", "all"]).ok();
    assert_mentions(&run.stdout, &["Imported 5 files", "3 projects: 3 new", "1 person: 1 new"]);
    assert_eq!(
        app.anonymous().get("{ projects { nodes { profile umbrellaProject { id } records { totalCount } } } }").await["nodes"],
        json!([("dasch-v2", json!({ "id": "u" }), 1), ("dasch-v1", json!({ "id": "u" }), 0), ("dasch", json!(null), 1)]
            .map(|(profile, umbrella, count)| json!({ "profile": profile, "umbrellaProject": umbrella, "records": { "totalCount": count } })))
    );
}

#[tokio::test]
async fn reads_standard_input_and_marked_encodings() {
    let mut file = v1_file("0A01");
    file["project"]["name"] = json!("Mühlen");
    let text = file.to_string();
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{text}");
    for content in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
    ] {
        let app = TestApp::new().await;
        let input = File::open(app.path(app.write("input", content))).unwrap();
        Run::of(app.command(&["import", "--strict", "-"]).stdin(input)).ok();
        assert_eq!(app.export("dasch-v1", "0A01"), file);
    }
}

#[tokio::test]
async fn a_record_goes_to_the_dataset_that_it_names_else_that_lists_it_else_a_default() {
    let named = with(record("named"), json!({ "dataset": "0A01-d" }));
    let app = TestApp::with(&[
        two_datasets(vec![named, record("listed"), record("stray")], &["listed", "named"]),
        dasch_file("0B02", vec![record("only")]),
    ])
    .await;
    app.import(&[json!([v2_record("0FFF", "sent")])], &["--dataset", "second"]).ok();
    let records = app.anonymous().get("{ records { nodes { dataset { id } } } }").await;
    assert_eq!(
        records["nodes"],
        json!(
            ["0A01-d", "second", "0A01-records", "0B02-d", "second"]
                .map(|id| json!({ "dataset": { "id": id } }))
        )
    );
}

#[tokio::test]
async fn placeholders_are_no_values() {
    let app = TestApp::with(&[
        v2_project("0C03"),
        json!({ "id": "mill", "name": "Mill", "url": "MISSING" }),
    ])
    .await;
    let query = r#"{ project(id: "0C03") { endDate licenses { uri } attributions { name } spatialCoverage { url } copyright fundingNote
        grants { name } languages { code text } } organization(id: "mill") { url { url } } }"#;
    assert_eq!(
        app.anonymous().data(query, json!({})).await,
        json!({ "organization": { "url": null }, "project": { "endDate": null, "licenses": [], "attributions": [], "spatialCoverage": [],
            "copyright": ["The mill"], "fundingNote": "No funding", "grants": [], "languages": [{ "code": "de", "text": "German" }] } })
    );
}

#[tokio::test]
async fn a_second_import_changes_nothing_and_edits_survive() {
    let files = [
        with(
            dasch_file("0A01", vec![record("r")]),
            json!({ "collections": [collection("c", json!({ "records": ["r"] }))] }),
        ),
        v1_file("0B02"),
    ];
    let app = TestApp::with(&files).await;
    app.admin().mutate(r#"updateRecord(id: "r", patch: { size: "edited" }) { id }"#).await;
    let before = app.dump().await;
    assert_mentions(
        &app.import(&files, &[]).ok().stdout,
        &["1 record: 0 new, 0 updated, 1 unchanged"],
    );
    assert!(before == app.dump().await);
}

#[tokio::test]
async fn a_changed_entity_becomes_a_new_version_with_a_warning_if_it_overrides() {
    let app = TestApp::with(&[dasch_file(
        "0A01",
        vec![record("edited"), record("changed"), record("same")],
    )])
    .await;
    app.admin().mutate(r#"updateRecord(id: "edited", patch: { size: "mine" }) { id }"#).await;
    let resized = |id| with(record(id), json!({ "size": "theirs" }));
    let run = app
        .import(
            &[dasch_file("0A01", vec![resized("edited"), resized("changed"), record("same")])],
            &[],
        )
        .ok();
    assert_eq!(
        run.stderr,
        "warning: 0.json: record `edited`: this overrides edits made in the catalog\n"
    );
    assert_eq!(
        app.anonymous().get("{ records { nodes { version size } } }").await["nodes"],
        json!([{ "version": 3, "size": "theirs" }, { "version": 2, "size": "theirs" }, { "version": 1, "size": null }])
    );
    let other = with(
        v1_file("0B02"),
        json!({ "persons": [with(person("ida"), json!({ "jobTitles": ["Guide"] }))] }),
    );
    assert_mentions(&app.import(&[other], &[]).ok().stderr, &["person `ida`", "another source"]);
}

#[tokio::test]
async fn a_later_import_rearranges_lists_without_a_false_conflict() {
    let file = |outer: &str, inner: &str, listed: &[&str]| {
        let collections = json!([
            collection(outer, json!({ "collections": [inner] })),
            collection(inner, json!({ "records": ["r"] }))
        ]);
        with(two_datasets(vec![record("r")], listed), json!({ "collections": collections }))
    };
    let cluster = |id, projects: &[&str]| json!({ "id": id, "name": id, "projects": projects });
    let app =
        TestApp::with(&[file("a", "b", &[]), cluster("u1", &[]), cluster("u2", &["0A01"])]).await;
    app.admin().mutate(r#"createCollection(input: { id: "draft", project: "0A01" }) { id }"#).await;
    app.import(&[file("b", "a", &["r"]), cluster("u1", &["0A01"]), cluster("u2", &[])], &[]).ok();
    assert_eq!(app.admin().ids(&[r#"project(id: "0A01")"#, "collections"]).await, ["draft", "b"]);
    assert_eq!(
        app.anonymous().get(r#"{ record(id: "r") { dataset { id } project { umbrellaProject { id version } } collections { nodes { id version } } } }"#).await,
        json!({ "dataset": { "id": "second" }, "project": { "umbrellaProject": { "id": "u1", "version": 2 } }, "collections": { "nodes": [{ "id": "a", "version": 2 }] } })
    );
}

#[tokio::test]
async fn a_reference_to_something_absent_is_kept_and_resolves_when_that_arrives() {
    let lists = json!({ "persons": [], "umbrellaProject": umbrella("u", &["0A01", "0B02"]), "collections": [collection("c", json!({ "records": ["r", "late"] }))] });
    let app = TestApp::new().await;
    let run = app.import(&[with(dasch_file("0A01", vec![record("r")]), lists)], &["--strict"]).ok();
    assert_mentions(&run.stderr, &["attribution `ida`", "project `0B02`", "record `late`"]);
    let query = r#"{ collection(id: "c") { attributions { agentId agent { id } } members { nodes { id entity { id } } } licenses { recordCount } } }"#;
    let expected = |agent, late, count| {
        json!({ "attributions": [{ "agentId": "ida", "agent": agent }], "licenses": [{ "recordCount": count }],
        "members": { "nodes": [{ "id": "r", "entity": { "id": "r" } }, { "id": "late", "entity": late }] } })
    };
    assert_eq!(app.anonymous().get(query).await, expected(json!(null), json!(null), 1));

    app.import(&[dasch_file("0B02", vec![record("late")])], &[]).ok();
    assert_eq!(
        app.anonymous().get(query).await,
        expected(json!({ "id": "ida" }), json!({ "id": "late" }), 2)
    );
    assert_eq!(
        app.anonymous().ids(&[r#"umbrellaProject(id: "u")"#, "projects"]).await,
        ["0A01", "0B02"]
    );
}

#[tokio::test]
async fn thousands_of_equal_warnings_take_one_line() {
    let records = (0..2500).map(|index| {
        with(
            record(&format!("r{index}")),
            json!({ "license": { "__type": "License", "license": url(CC0), "date": "soon" } }),
        )
    });
    let app = TestApp::new().await;
    let file = [dasch_file("0A01", records.collect())];
    assert_eq!(
        app.import(&file, &[]).ok().stderr,
        "warning: 0.json: record `r0`: /records/0/license/date: found \"soon\", expected a date such as 2024-03-31 (and 2499 more like it: r1, r2, r3, r4, …)\n"
    );
    let report = app.import(&file, &["--json"]).ok().json();
    assert_eq!(
        (&report["entities"]["record"]["unchanged"], &report["findings"][0]["count"]),
        (&json!(2500), &json!(2500))
    );
    assert_eq!(
        with(report["findings"][0]["examples"][1].clone(), json!({ "message": null })),
        json!({ "file": "0.json", "kind": "record", "entity": "r1", "pointer": "/records/1/license/date", "found": "soon", "expected": "a date such as 2024-03-31" })
    );
    assert_eq!(app.export("dasch", "0A01"), file[0]);
}

#[tokio::test]
async fn a_dry_run_reports_and_changes_nothing() {
    let app = TestApp::new().await;
    let before = app.dump().await;
    assert_mentions(
        &app.import(&[v1_file("0A01")], &["--dry-run"]).ok().stdout,
        &["dry run", "1 project: 1 new"],
    );
    assert!(before == app.dump().await);
}
