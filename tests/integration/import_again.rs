//! Imports that meet what other files, other formats and editors have left.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, column},
    builders::{
        CC_BY, CC0, collection, dasch_file, dataset, record, umbrella, v1_file, v2_project,
        v2_record, with,
    },
};

fn with_collections(ids: &[&str]) -> Value {
    with(
        dasch_file("0A01", vec![record("r")]),
        json!({ "collections": ids.iter().map(|id| collection(id, json!({ "records": ["r"] }))).collect::<Vec<_>>() }),
    )
}

#[tokio::test]
async fn a_format_does_not_clear_what_it_has_no_place_for() {
    let embargoed =
        with(v2_project("0A01"), json!({ "accessRights": { "accessRights": "Embargoed Access" } }));
    let app = TestApp::with(std::slice::from_ref(&embargoed)).await;
    app.import(&[v1_file("0A01")], &[]).ok();
    let project = app
        .anonymous()
        .get(r#"{ project(id: "0A01") { name accessRights datasets { totalCount } } }"#)
        .await;
    assert_eq!(
        project,
        json!({ "name": "Project 0A01", "accessRights": "EMBARGOED", "datasets": { "totalCount": 0 } })
    );
    assert_eq!(app.export("dasch-v1", "0A01"), v1_file("0A01"));
    assert_mentions(
        &app.import(&[embargoed], &[]).ok().stderr,
        &["another source has overridden it"],
    );
}

#[tokio::test]
async fn a_new_collection_in_the_file_leaves_the_edits_of_its_project() {
    let app = TestApp::with(&[with_collections(&["a"])]).await;
    app.admin().run(&[r#"updateProject(id: "0A01", patch: { name: "Mine" })"#]).await;
    assert_eq!(app.import(&[with_collections(&["a", "b"])], &[]).ok().stderr, "");
    app.import(&[dasch_file("0A01", vec![record("r2")])], &[]).ok();
    let project = app
        .anonymous()
        .get(r#"{ project(id: "0A01") { name collections { nodes { id } } } }"#)
        .await;
    assert_eq!(
        project,
        json!({ "name": "Mine", "collections": { "nodes": [{ "id": "a" }, { "id": "b" }] } })
    );
}

#[tokio::test]
async fn an_umbrella_project_keeps_the_projects_of_other_files() {
    let file =
        |code| with(dasch_file(code, vec![]), json!({ "umbrellaProject": umbrella("u", &[code]) }));
    let app = TestApp::with(&[file("0A01")]).await;
    assert_mentions(
        &app.import(&[file("0B02")], &[]).ok().stderr,
        &["umbrella project `u`", "another source"],
    );
    assert_eq!(
        app.anonymous().ids(&[r#"umbrellaProject(id: "u")"#, "projects"]).await,
        ["0A01", "0B02"]
    );
}

#[tokio::test]
async fn a_later_dataset_cannot_list_the_record_of_another() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r")])]).await;
    let later = with(
        dasch_file("0A01", vec![]),
        json!({ "datasets": [with(dataset("second"), json!({ "records": ["r"] }))] }),
    );
    app.import(&[later], &[])
        .refused("CONFLICT", &["dataset `second` lists record `r`", "dataset `0A01-d`"]);
}

#[tokio::test]
async fn of_two_rights_the_stricter_holds() {
    let file =
        [dasch_file("0A01", vec![with(record("r"), json!({ "accessConditions": "closed" }))])];
    let app = TestApp::new().await;
    assert_mentions(&app.import(&file, &[]).ok().stderr, &["/records/0/accessConditions"]);
    assert_eq!(
        app.anonymous().get(r#"{ record(id: "r") { accessRights } }"#).await["accessRights"],
        "METADATA_ONLY"
    );
    assert_eq!(app.export("dasch", "0A01"), file[0]);
}

#[tokio::test]
async fn computed_values_that_came_in_a_file_follow_later_edits() {
    let exported = TestApp::with(&[v2_project("0C03"), json!([v2_record("0C03", "a")])])
        .await
        .export("dasch", "0C03");
    let app = TestApp::with(std::slice::from_ref(&exported)).await;
    assert_eq!(app.export("dasch", "0C03"), exported);
    app.admin()
        .run(&[r#"updateRecord(id: "http://rdfh.ch/0C03/a", patch: { copyright: "New" })"#])
        .await;
    assert_eq!(app.export("dasch", "0C03")["datasets"][0]["copyright"], json!(["New"]));
    app.admin().run(&[r#"updateDataset(id: "0C03-records", patch: { title: "Books" })"#]).await;
    let dataset = &app.export("dasch", "0C03")["datasets"][0];
    assert!(
        dataset["copyright"] == json!(["New"])
            && dataset["howToCite"].as_str().unwrap().starts_with("A miller. Books"),
        "{dataset}"
    );
}

#[tokio::test]
async fn edits_that_a_format_shows_only_by_the_way_reach_its_export() {
    let app = TestApp::with(&[with_collections(&["a"]), v1_file("0B02"), v2_project("0C03")]).await;
    app.admin().run(&[
        r#"updateProject(id: "0A01", patch: { collections: [] })"#,
        r#"updateProject(id: "0B02", patch: { shortcode: "0FFF", accessRights: EMBARGOED })"#,
        &format!(r#"updateProject(id: "0C03", patch: {{ licenses: [{{ uri: "{CC0}" }}, {{ uri: "{CC_BY}" }}], copyright: ["A", "B", "C"] }})"#),
    ]).await;
    assert_eq!(app.export("dasch", "0A01")["project"]["collections"], json!([]));
    let v1 = app.export("dasch-v1", "0B02");
    assert_eq!(
        (&v1["project"]["shortcode"], &v1["datasets"][0]["accessConditions"]),
        (&json!("0FFF"), &json!("closed"))
    );
    assert_eq!(
        column(&app.export("dasch-v2", "0C03")["legalInfo"], "copyrightHolder"),
        ["MISSING", "MISSING", "A", "B", "C"]
    );
}
