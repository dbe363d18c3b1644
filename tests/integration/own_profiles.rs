//! Profiles that an admin adds, and validation over GraphQL.

use std::{io::ErrorKind, net::TcpListener};

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, column},
    builders::{dasch_file, record, record_input, v1_file, with},
};

/// With a profile `sized` that wants a size for each record, which `r1` and `r2` lack.
async fn app() -> TestApp {
    let records = vec![record("r1"), record("r2"), with(record("r3"), json!({ "size": "3 cm" }))];
    let app = TestApp::with(&[dasch_file("0A01", records)]).await;
    app.write("sized.json", json!({ "$defs": { "record": { "required": ["size"] } } }).to_string());
    app.fonds(&["profile", "add", "sized", "sized.json", "--base", "dasch"]).ok();
    app
}

#[tokio::test]
async fn an_assigned_profile_checks_writes_and_imports() {
    let app = app().await;
    let admin = app.admin();
    let create = format!(
        "createRecord(publish: true, input: {}) {{ profile }}",
        record_input("new", "0A01-d")
    );
    admin.run(&[r#"assignProfile(project: "0A01", profile: "sized")"#]).await;
    admin.cannot(&create, "VALIDATION_FAILED", &["`sized`", "/size is missing"]).await;
    admin
        .cannot(
            r#"updateRecord(id: "r3", patch: { size: null }) { id }"#,
            "VALIDATION_FAILED",
            &["/size"],
        )
        .await;
    admin
        .cannot(
            r#"updateRecord(id: "r3", patch: { label: null }) { id }"#,
            "VALIDATION_FAILED",
            &["/label"],
        )
        .await;
    let edited =
        admin.mutate(r#"updateRecord(id: "r1", patch: { provenance: "Found" }) { profile }"#).await;
    assert_eq!(edited["profile"], "sized");
    app.import(&[dasch_file("0A01", vec![record("r4")])], &["--strict"])
        .refused("VALIDATION_FAILED", &["/records/0/size"]);

    admin.cannot(r#"deleteProfile(name: "sized") { name }"#, "CONFLICT", &["0A01"]).await;
    admin
        .cannot(
            r#"assignProfile(project: "0A01", profile: "absent") { id }"#,
            "NOT_FOUND",
            &["absent"],
        )
        .await;
    app.fonds(&["profile", "assign", "0A01"]).ok();
    app.fonds(&["profile", "delete", "sized"]).ok();
    assert_eq!(admin.mutate(&create).await["profile"], "dasch");
}

#[tokio::test]
async fn a_project_reports_what_it_lacks_for_any_profile() {
    let app = app().await;
    let query = |profile| {
        format!(
            r#"{{ project(id: "0A01") {{ report(profile: {profile}) {{ valid entityCount findings {{ count examples {{ entity pointer }} }} }} }} }}"#
        )
    };
    let report = async |profile| app.admin().get(&query(profile)).await["report"].take();
    assert_eq!(report("null").await, json!({ "valid": true, "entityCount": 5, "findings": [] }));
    let examples = ["r1", "r2"].map(|id| json!({ "entity": id, "pointer": "/size" }));
    assert_eq!(
        report(r#""sized""#).await["findings"],
        json!([{ "count": 2, "examples": examples }])
    );
    assert_mentions(&report(r#""dcat-us""#).await.to_string(), &["/bureauCode"]);
    app.anonymous().refused(&query("null"), "UNAUTHENTICATED", &[]).await;
    app.user("editor", &["other"]).refused(&query("null"), "FORBIDDEN", &["0A01"]).await;
    let one =
        app.admin().get(r#"{ validate(id: "r1", profile: "sized") { violationCount } }"#).await;
    assert_eq!(one["violationCount"], 1);
}

#[tokio::test]
async fn validate_finds_over_graphql_what_it_finds_on_the_command_line() {
    let app = app().await;
    let (file, before) = (with(v1_file("0B02"), json!({ "notes": 1 })), app.dump().await);
    let query = "query($document: JSON, $profile: String) { validate(document: $document, profile: $profile) { violationCount findings { examples { message } } } }";
    for profile in ["dasch-v1", "sized"] {
        let printed = app
            .on_files("validate", std::slice::from_ref(&file), &["--profile", profile, "--json"])
            .json();
        for document in [file.clone(), file.to_string().into()] {
            let answered = app
                .admin()
                .get_with(query, json!({ "document": document, "profile": profile }))
                .await;
            let messages = |report: &Value| {
                report["findings"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .flat_map(|group| column(&group["examples"], "message"))
                    .collect::<Vec<_>>()
            };
            assert_eq!(messages(&answered), messages(&printed));
            assert!(
                answered["violationCount"] == printed["violations"] && printed["violations"] != 0
            );
        }
    }
    assert!(before == app.dump().await);
    app.admin()
        .refused(r#"{ validate(document: "{,") { valid } }"#, "BAD_USER_INPUT", &["line 1"])
        .await;
    app.admin().refused("{ validate { valid } }", "BAD_USER_INPUT", &["either"]).await;
    assert_eq!(app.on_files("validate", &[file], &["--profile", "absent"]).status, 2);
}

#[tokio::test]
async fn a_schema_is_checked_when_it_is_saved_and_no_reference_is_fetched() {
    let app = app().await;
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let remote = format!("http://{}/schema.json", listener.local_addr().unwrap());
    let save = async |name: &str, schema: Value| {
        let query = "mutation($name: String!, $schema: JSON!) { saveProfile(name: $name, schema: $schema) { name } }";
        let response = app.admin().send(query, json!({ "name": name, "schema": schema })).await;
        response["errors"][0]["message"].as_str().unwrap_or_default().to_owned()
    };
    let of_records = |schema| json!({ "$defs": { "record": schema } });
    for (schema, cause) in [
        (of_records(json!({ "$ref": remote })), "none is ever fetched"),
        (
            of_records(json!({ "$ref": format!("file://{}", app.path("sized.json").display()) })),
            "none is ever fetched",
        ),
        (with(of_records(json!({})), json!({ "$schema": remote })), "none is ever fetched"),
        (of_records(json!({ "required": "size" })), "no valid JSON Schema"),
        (json!({ "required": ["size"] }), "checks nothing"),
        (json!({ "$defs": { "project": {}, "records": {} } }), "call it `record`"),
        (json!(true), "no JSON object"),
    ] {
        assert_mentions(&save("own", schema).await, &[cause]);
    }
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    assert_mentions(&save("dasch", of_records(json!({}))).await, &["built in"]);
    assert_mentions(&save("a b", of_records(json!({}))).await, &["cannot be the name"]);

    // One that refers to itself ends, and a new one of a name takes effect at once.
    let is_valid = async || {
        app.admin().get(r#"{ validate(id: "r1", profile: "sized") { valid } }"#).await["valid"]
            .take()
    };
    assert_eq!(is_valid().await, false);
    assert_eq!(
        save("sized", of_records(json!({ "allOf": [{ "$ref": "#/$defs/record" }] }))).await,
        ""
    );
    assert_eq!(is_valid().await, true);
}
