//! What an import refuses. Each refusal names the cause and the place, and changes nothing.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_same_json},
    builders::{
        collection, dasch_file, dataset, mangle, person, record, umbrella, v1_file, v2_record, with,
    },
};

/// Imports into a catalog that has project `0B02`, beside a good file that must not get in either.
async fn refused(files: &[Value], flags: &[&str], code: &str, words: &[&str]) {
    let app = TestApp::with(&[dasch_file("0B02", vec![record("theirs")])]).await;
    let before = app.dump().await;
    app.import(&[files, &[v1_file("0F0F")]].concat(), flags).refused(code, words);
    assert!(before == app.dump().await);
}

fn file(changes: Value) -> Value {
    with(dasch_file("0A01", vec![record("r")]), changes)
}

#[tokio::test]
async fn broken_json_gets_its_file_line_and_column() {
    let app = TestApp::new().await;
    let deep = format!(r#"{{"project": {}"#, "[".repeat(100));
    let cases: [(&[u8], &str, &[&str]); 12] = [
        (
            b"{\n  \"project\": {\n    \"name\" 1}}",
            "BAD_USER_INPUT",
            &["line 3, column 12", "expected `:`"],
        ),
        (
            b"{\"project\": {\"name\": \"a\",}}",
            "BAD_USER_INPUT",
            &["line 1, column 26", "trailing comma"],
        ),
        (
            b"{\"project\": {\"name\": \"a\",\n\"name\": \"b\"}}",
            "BAD_USER_INPUT",
            &["line 2", "`name` is repeated"],
        ),
        (b"{\"project\": {\"name\": \"a", "BAD_USER_INPUT", &["cut off"]),
        (b"{\"project\": {\"name\": \"\xc3\xa4 \xff\"}}", "BAD_USER_INPUT", &["line 1", "UTF-8"]),
        (b"{\"project\": {\"name\": \"\x95\x5c\x8e\xa6\"}}", "BAD_USER_INPUT", &["UTF-8"]),
        (b"{\n  // Ours.\n  \"project\": {}}", "BAD_USER_INPUT", &["line 2", "no comments"]),
        (b"<html>Not found</html>", "BAD_USER_INPUT", &["HTML"]),
        (b"", "BAD_USER_INPUT", &["empty"]),
        (b"{\"weather\": 3}", "BAD_USER_INPUT", &["none of the formats"]),
        (
            b"{\"project\": {}, \"datasets\": [{}, 7]}",
            "BAD_USER_INPUT",
            &["/datasets/1", "found 7"],
        ),
        (deep.as_bytes(), "LIMIT_EXCEEDED", &["64 levels"]),
    ];
    for (content, code, words) in cases {
        app.fonds(&["import", app.write("broken.json", content)])
            .refused(code, &[&["broken.json"], words].concat());
    }
    app.fonds(&["import", "absent.json"]).refused("BAD_USER_INPUT", &["absent.json"]);
    assert_eq!(app.fonds(&["import", "--format", "other", "broken.json"]).status, 2);
}

#[tokio::test]
async fn allows_a_large_file_of_small_entities_and_rejects_a_large_entity() {
    let records = |length| {
        (0..20)
            .map(|index| with(record(&format!("r{index}")), json!({ "size": "x".repeat(length) })))
            .collect()
    };
    let limit = ["--max-entity-bytes", "50000"];
    TestApp::new().await.import(&[dasch_file("0A01", records(30_000))], &limit).ok();
    refused(
        &[dasch_file("0A01", records(100_000))],
        &limit,
        "LIMIT_EXCEEDED",
        &["0.json: line", "--max-entity-bytes"],
    )
    .await;
}

#[tokio::test]
async fn rejects_a_cycle() {
    let holding = |id, inner| collection(id, json!({ "collections": [inner] }));
    let collections =
        json!({ "collections": [holding("a", "b"), holding("b", "c"), holding("c", "a")] });
    refused(
        &[file(collections)],
        &[],
        "CONFLICT",
        &["0.json at /collections/2", "cycle", "`a` holds collection `b` holds collection `c`"],
    )
    .await;
}

#[tokio::test]
async fn rejects_a_record_in_two_datasets() {
    let listing = |id| with(dataset(id), json!({ "records": ["r"] }));
    refused(
        &[file(json!({ "datasets": [listing("0A01-d"), listing("other")] }))],
        &[],
        "CONFLICT",
        &["record `r`", "`0A01-d`", "`other`"],
    )
    .await;
    let naming = |id| with(record("r"), json!({ "dataset": id }));
    let twice = json!({ "datasets": [dataset("0A01-d"), dataset("other")], "records": [naming("0A01-d"), naming("other")] });
    refused(
        &[file(twice)],
        &[],
        "CONFLICT",
        &["record `r`", "/records/0", "/records/1", "0A01-d", "other"],
    )
    .await;
}

#[tokio::test]
async fn rejects_an_id_that_another_project_owns() {
    refused(
        &[file(json!({ "records": [record("theirs")] }))],
        &[],
        "CONFLICT",
        &["record `theirs`", "project `0B02`", "project `0A01`"],
    )
    .await;
    refused(
        &[file(json!({ "datasets": [dataset("0B02-d")] }))],
        &[],
        "CONFLICT",
        &["dataset `0B02-d`", "project `0B02`"],
    )
    .await;
    refused(
        &[file(json!({ "records": [with(record("r"), json!({ "dataset": "0B02-d" }))] }))],
        &[],
        "CONFLICT",
        &["record `r`", "another project"],
    )
    .await;
    refused(
        &[file(json!({ "persons": [person("theirs")] }))],
        &[],
        "CONFLICT",
        &["person `theirs`", "record `theirs`"],
    )
    .await;
    let mut claiming = file(json!({}));
    claiming["project"]["datasets"] = json!(["0A01-d", "0B02-d"]);
    refused(&[claiming], &[], "CONFLICT", &["project `0A01` lists dataset `0B02-d`"]).await;
}

#[tokio::test]
async fn rejects_an_id_that_is_repeated_with_other_content() {
    let other_ida = json!({ "persons": [with(person("ida"), json!({ "givenNames": ["Other"] }))] });
    refused(
        &[file(other_ida)],
        &[],
        "CONFLICT",
        &["person `ida`", "0.json", "1.json", "givenNames"],
    )
    .await;
}

#[tokio::test]
async fn rejects_a_project_in_two_umbrella_projects() {
    let files = [
        file(json!({ "umbrellaProject": umbrella("u1", &["0A01"]) })),
        json!({ "id": "u2", "name": "U", "projects": ["0A01"] }),
    ];
    refused(&files, &[], "CONFLICT", &["project `0A01`", "`u1`", "`u2`"]).await;
}

#[tokio::test]
async fn rejects_a_missing_owner() {
    refused(
        &[json!([v2_record("0C03", "a")])],
        &[],
        "NOT_FOUND",
        &["0.json at /0", "project `0C03`"],
    )
    .await;
    refused(
        &[file(json!({ "records": [with(record("r"), json!({ "dataset": "gone" }))] }))],
        &[],
        "NOT_FOUND",
        &["record `r`", "dataset `gone`"],
    )
    .await;
}

#[tokio::test]
async fn strict_rejects_a_violation() {
    let incomplete = file(json!({ "records": [with(record("r"), json!({ "publisher": null }))] }));
    refused(
        &[incomplete],
        &["--strict"],
        "VALIDATION_FAILED",
        &["/records/0/publisher is missing"],
    )
    .await;
}

#[tokio::test]
async fn no_mangled_file_makes_it_panic_or_lose_anything() {
    let original: Value =
        serde_json::from_str(include_str!("../../src/demo/letters.json")).unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    let mut taken = 0;
    for _ in 0..25 {
        let mut file = original.clone();
        (0..6).for_each(|_| mangle(&mut file, &mut random));
        let app = TestApp::new().await;
        let run = app.import(std::slice::from_ref(&file), &["--format", "dasch"]);
        assert!(run.status <= 1 && !run.stderr.contains("INTERNAL"), "{run:#?}");
        if run.status == 0 {
            taken += 1;
            let project = app.admin().ids(&["projects"]).await.remove(0);
            assert_same_json(&app.export("dasch", &project), &file, "");
        }
    }
    assert!(taken >= 12, "only {taken} were imported");
}

#[tokio::test]
async fn rejects_a_published_rule_that_names_a_draft() {
    let app = TestApp::new().await;
    app.admin().run(&[r#"createProject(input: { id: "secret" })"#]).await;
    let rule =
        json!({ "type": "equals", "key": "$.typeOfData", "value": "Text", "projects": ["secret"] });
    let ruled = file(json!({ "collections": [collection("c", json!({ "rule": rule }))] }));
    app.import(&[ruled], &[])
        .refused("CONFLICT", &["/collections/0", "`secret`, which is a draft"]);
}
