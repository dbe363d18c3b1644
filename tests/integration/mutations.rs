//! Creating, changing, publishing and deleting.

use serde_json::json;

use crate::{
    app::{TestApp, assert_mentions, column},
    builders::{dasch_file, record, record_input, umbrella, v1_file, with},
};

const COMPLETE_PROJECT: &str = r#"shortcode: "0c03", name: "Mills", status: ONGOING, accessRights: OPEN, startDate: "2024-01-01",
    teaserText: "Mills.", description: [{ lang: "en", value: "Mills." }], url: { url: "https://example.org/" },
    keywords: [[{ lang: "en", value: "Mills" }]], disciplines: [{ text: [{ lang: "en", value: "History" }] }],
    temporalCoverage: [{ url: { url: "https://example.org/1900", type: "periodo" } }], spatialCoverage: [{ url: "https://example.org/v" }]"#;

async fn app() -> TestApp {
    TestApp::with(&[
        dasch_file("0A01", vec![record("r1"), record("r2")]),
        dasch_file("0B02", vec![record("r3")]),
    ])
    .await
}

#[tokio::test]
async fn builds_and_publishes_a_whole_hierarchy() {
    let app = app().await;
    let admin = app.admin();
    let draft = json!({ "lifecycle": "DRAFT", "version": 1, "pid": null });
    for create in [
        format!(r#"createProject(input: {{ id: "mills", {COMPLETE_PROJECT} }})"#),
        r#"createDataset(input: { id: "books", project: "mills", title: "Books" })"#.to_owned(),
        format!("createRecord(input: {})", record_input("book", "books")),
        r#"createCollection(input: { id: "best", project: "mills", name: "Best", members: [{ id: "book" }], languages: [{ code: "de" }],
           description: [{ text: [{ lang: "en", value: "The best." }] }] })"#.to_owned(),
        r#"createUmbrellaProject(input: { id: "water", name: "Water", projects: ["mills"] })"#.to_owned(),
    ] {
        assert_eq!(admin.mutate(&format!("{create} {{ lifecycle version pid }}")).await, draft, "{create}");
    }
    admin
        .cannot(
            r#"publish(id: "books") { id }"#,
            "CONFLICT",
            &["dataset `books`", "project `mills`", "draft"],
        )
        .await;
    admin
        .cannot(r#"publish(id: "water") { id }"#, "VALIDATION_FAILED", &["/projects is missing"])
        .await;

    assert_eq!(
        admin.mutate(r#"publish(id: "mills", expectedVersion: 1) { lifecycle version }"#).await,
        json!({ "lifecycle": "ACTIVE", "version": 2 })
    );
    admin.mutate(r#"publish(id: "water") { id }"#).await;
    let project = app.anonymous().get(r#"{ project(id: "mills") { shortcode typeOfData languages { code text } temporalCoverage { url { type } }
        umbrellaProject { id } collections { nodes { records { nodes { version pid } } } } } }"#).await;
    let book = &project["collections"]["nodes"][0]["records"]["nodes"][0];
    assert!(book["version"] == 2 && book["pid"].as_str().unwrap().starts_with("ark:/"));
    assert_eq!(
        with(project.clone(), json!({ "collections": null })),
        json!({ "shortcode": "0C03", "typeOfData": ["Image"], "languages": [{ "code": "de", "text": "German" }],
                "temporalCoverage": [{ "url": { "type": "Periodo" } }], "umbrellaProject": { "id": "water" } })
    );
    assert_eq!(admin.mutate(r#"publish(id: "mills") { version }"#).await["version"], 2);
}

#[tokio::test]
async fn agents_start_active_and_must_be_complete() {
    let app = TestApp::new().await;
    let admin = app.admin();
    admin
        .cannot(
            r#"createOrganization(input: { name: "Mill" }) { id }"#,
            "VALIDATION_FAILED",
            &["/url is missing"],
        )
        .await;
    admin.mutate(r#"createOrganization(input: { id: "mill", name: "Mill", url: { url: "https://example.org/" } }) { id }"#).await;
    let person = admin.mutate(r#"createPerson(input: { givenNames: ["Ada"], familyNames: ["Roth"], affiliations: ["mill"] }) { id name lifecycle }"#).await;
    assert_eq!((&person["name"], &person["lifecycle"]), (&json!("Ada Roth"), &json!("ACTIVE")));
    admin.mutate(r#"updateOrganization(id: "mill", patch: { name: "Old Mill" }) { id }"#).await;
    let update = |patch| {
        format!(
            "updatePerson(id: {}, patch: {patch}) {{ jobTitles affiliations {{ name }} }}",
            person["id"]
        )
    };
    assert_eq!(
        admin.mutate(&update(r#"{ jobTitles: "Miller" }"#)).await,
        json!({ "jobTitles": ["Miller"], "affiliations": [{ "name": "Old Mill" }] })
    );
    admin
        .cannot(&update(r#"{ affiliations: ["nobody"] }"#), "NOT_FOUND", &["organization `nobody`"])
        .await;
    admin
        .cannot(
            &update(r#"{ email: "nowhere" }"#),
            "VALIDATION_FAILED",
            &["/email", "nowhere", "e-mail address"],
        )
        .await;
}

#[tokio::test]
async fn a_patch_leaves_absent_fields_and_clears_null_ones() {
    let app = app().await;
    let admin = app.admin();
    let update = r#"mutation($size: String, $audience: [String!]) {
        updateRecord(id: "r1", patch: { size: $size, audience: $audience }) { size audience publisher version } }"#;
    let record = |size, audience, version| json!({ "size": size, "audience": audience, "publisher": "Valley Archive", "version": version });
    let set = record(json!("2 Blätter"), json!(["Pupils"]), 2);
    assert_eq!(
        admin
            .get_with(update, json!({ "size": " 2 Bla\u{308}tter\n", "audience": ["Pupils", " "] }))
            .await,
        set
    );
    assert_eq!(
        admin.get_with(update, json!({})).await,
        set,
        "omitted variables clear nothing, and no change is no version"
    );
    assert_eq!(
        admin.get_with(update, json!({ "size": null, "audience": null })).await,
        record(json!(null), json!([]), 3)
    );
}

#[tokio::test]
async fn rejects_values_that_the_model_cannot_hold() {
    let app = app().await;
    for (patch, words) in [
        (r#"dateCreated: "03/04/2021""#, "ambiguous"),
        (r#"label: [{ lang: "english", value: "A" }]"#, "language tag"),
        (r#"label: [{ lang: "en", value: "A" }, { lang: "EN", value: "B" }]"#, "twice"),
        ("extras: [1]", "JSON object"),
    ] {
        app.admin()
            .cannot(
                &format!(r#"updateRecord(id: "r1", patch: {{ {patch} }}) {{ id }}"#),
                "BAD_USER_INPUT",
                &[words],
            )
            .await;
    }
    for id in [" ", "a\\nb", &"x".repeat(2000)] {
        app.admin()
            .cannot(
                &format!(r#"createCollection(input: {{ id: "{id}" }}) {{ id }}"#),
                "BAD_USER_INPUT",
                &["cannot be an id"],
            )
            .await;
    }
}

#[tokio::test]
async fn allows_the_expected_version_and_rejects_a_stale_one() {
    let app = app().await;
    let update = r#"updateDataset(id: "0A01-d", expectedVersion: 1, patch: { title: "Letters" }) { version }"#;
    assert_eq!(app.admin().mutate(update).await["version"], 2);
    app.admin().cannot(update, "CONFLICT", &["dataset `0A01-d` is at version 2, not 1"]).await;
}

#[tokio::test]
async fn of_two_writers_with_one_version_only_one_wins() {
    let app = app().await;
    let admin = app.admin();
    let update = |size| {
        format!(
            r#"mutation {{ updateRecord(id: "r1", expectedVersion: 1, patch: {{ size: "{size}" }}) {{ id }} }}"#
        )
    };
    let (one, other) = (update("small"), update("large"));
    let responses = tokio::join!(admin.send(&one, json!({})), admin.send(&other, json!({})));
    let mut codes = [responses.0, responses.1]
        .map(|response| response["errors"][0]["extensions"]["code"].to_string());
    codes.sort();
    assert_eq!(codes, [r#""CONFLICT""#, "null"]);
}

#[tokio::test]
async fn rejects_a_taken_id_or_shortcode() {
    let app = app().await;
    app.admin()
        .cannot(
            r#"createDataset(input: { id: "r3", project: "0A01" }) { id }"#,
            "CONFLICT",
            &["`r3`", "record"],
        )
        .await;
    app.admin()
        .cannot(
            r#"createProject(input: { shortcode: "0b02" }) { id }"#,
            "CONFLICT",
            &["shortcode", "project `0B02`"],
        )
        .await;
    app.admin()
        .cannot(r#"updateDataset(id: "r3", patch: {}) { id }"#, "NOT_FOUND", &["dataset `r3`"])
        .await;
}

#[tokio::test]
async fn an_edit_may_leave_a_violation_but_not_add_one() {
    let app = TestApp::with(&[dasch_file(
        "0A01",
        vec![with(record("r1"), json!({ "publisher": null }))],
    )])
    .await;
    assert_eq!(
        app.admin()
            .mutate(r#"updateRecord(id: "r1", patch: { size: "1 page" }) { version }"#)
            .await["version"],
        2
    );
    let error = app
        .admin()
        .cannot(
            r#"updateRecord(id: "r1", patch: { copyright: null, typeOfData: "Smell" }) { id }"#,
            "VALIDATION_FAILED",
            &["record `r1`"],
        )
        .await;
    let mut pointers = column(&error["extensions"]["violations"], "pointer");
    pointers.sort();
    assert_eq!(pointers, ["/copyright", "/typeOfData"]);
}

#[tokio::test]
async fn a_new_entity_takes_the_profile_of_its_project() {
    let app = TestApp::with(&[v1_file("0A01"), dasch_file("0B02", vec![record("r1")])]).await;
    let create = |project| {
        format!(
            r#"createDataset(input: {{ project: "{project}", title: "Bare" }}, publish: true) {{ profile }}"#
        )
    };
    assert_eq!(app.admin().mutate(&create("0A01")).await["profile"], "dasch-v1");
    app.admin().cannot(&create("0B02"), "VALIDATION_FAILED", &["`dasch`"]).await;
    assert_eq!(
        app.admin()
            .mutate(r#"createCollection(input: { name: "Loose" }, publish: true) { lifecycle }"#)
            .await["lifecycle"],
        "ACTIVE"
    );
    app.admin()
        .cannot(
            "createCollection(input: {}, publish: true) { id }",
            "VALIDATION_FAILED",
            &["/name is missing"],
        )
        .await;
}

#[tokio::test]
async fn one_incomplete_draft_keeps_all_unpublished() {
    let app = app().await;
    let admin = app.admin();
    admin
        .mutate(r#"createDataset(input: { id: "new", project: "0A01", title: "New" }) { id }"#)
        .await;
    admin
        .mutate(&format!(
            r#"createRecords(inputs: [{}, {{ id: "bare", dataset: "new" }}]) {{ id }}"#,
            record_input("whole", "new")
        ))
        .await;
    admin.cannot(r#"publish(id: "new") { id }"#, "VALIDATION_FAILED", &["record `bare`"]).await;
    admin.mutate(r#"delete(id: "bare") { id }"#).await;
    admin.mutate(r#"publish(id: "0A01") { id }"#).await;
    assert_eq!(app.anonymous().ids(&[r#"dataset(id: "new")"#, "records"]).await, ["whole"]);
}

#[tokio::test]
async fn many_records_are_written_all_or_none() {
    let app = app().await;
    let admin = app.admin();
    let inputs: Vec<_> =
        (0..1200).map(|index| json!({ "id": format!("n{index}"), "dataset": "0A01-d" })).collect();
    let created = admin
        .get_with(
            "mutation($all: [RecordInput!]!) { createRecords(inputs: $all) { id } }",
            json!({ "all": inputs }),
        )
        .await;
    assert_eq!(column(&created, "id"), column(&json!(inputs), "id"));

    let good = record_input("good", "0A01-d");
    admin.cannot(&format!(r#"createRecords(inputs: [{good}, {{ dataset: "0A01-d" }}], publish: true) {{ id }}"#), "VALIDATION_FAILED", &[]).await;
    admin
        .cannot(
            &format!(
                "createRecords(inputs: [{good}, {}]) {{ id }}",
                record_input("good", "0B02-d")
            ),
            "CONFLICT",
            &["record `good`"],
        )
        .await;
    let update = |version| {
        format!(
            r#"updateRecords(updates: [{{ id: "r1", patch: {{ size: "s" }} }}, {{ id: "r2", dataset: "0B02-d", expectedVersion: {version} }}]) {{ version size dataset {{ id }} }}"#
        )
    };
    admin.cannot(&update(7), "CONFLICT", &["record `r2`"]).await;
    assert_eq!(
        admin.mutate(&update(1)).await,
        json!([{ "version": 2, "size": "s", "dataset": { "id": "0A01-d" } }, { "version": 2, "size": null, "dataset": { "id": "0B02-d" } }])
    );
}

#[tokio::test]
async fn a_record_moves_but_not_into_a_draft() {
    let app = app().await;
    let moved = app.admin().mutate(r#"moveRecord(id: "r1", dataset: "0B02-d", expectedVersion: 1) { version project { records { totalCount } } }"#).await;
    assert_eq!(moved, json!({ "version": 2, "project": { "records": { "totalCount": 2 } } }));
    assert_eq!(app.anonymous().ids(&[r#"dataset(id: "0A01-d")"#, "records"]).await, ["r2"]);
    app.admin().mutate(r#"createDataset(input: { id: "draft", project: "0A01" }) { id }"#).await;
    app.admin()
        .cannot(
            r#"moveRecord(id: "r2", dataset: "draft") { id }"#,
            "CONFLICT",
            &["record `r2`", "dataset `draft`"],
        )
        .await;
}

#[tokio::test]
async fn a_move_may_not_leave_a_dataset_or_a_project_incomplete() {
    let files = ["0A01", "0B02"].map(|code| dasch_file(code, vec![record(&format!("in-{code}"))]));
    let app = TestApp::with(&files).await;
    let (admin, leave) = (app.admin(), r#"moveRecord(id: "in-0A01", dataset: "0B02-d") { id }"#);
    let in_bulk = r#"updateRecords(updates: { id: "in-0A01", dataset: "0B02-d" }) { id }"#;
    for mutation in [leave, in_bulk] {
        let error = admin.cannot(mutation, "VALIDATION_FAILED", &["`0A01"]).await.to_string();
        assert_mentions(&error, &[r#""0A01""#, r#""0A01-d""#, "/licenses"]);
    }

    // What counts is the outcome of the whole call.
    let swap = r#"updateRecords(updates: [{ id: "in-0A01", dataset: "0B02-d" }, { id: "in-0B02", dataset: "0A01-d" }]) { id }"#;
    admin.mutate(swap).await;
    let back = r#"revert(id: "in-0A01", version: 1) { id }"#;
    admin.cannot(back, "VALIDATION_FAILED", &["`0B02"]).await;
    admin
        .run(&[&format!("createRecord(publish: true, input: {})", record_input("new", "0B02-d"))])
        .await;
    admin.mutate(back).await;
}

#[tokio::test]
async fn deletes_only_drafts_that_nothing_else_needs() {
    let app = app().await;
    let admin = app.admin();
    admin.cannot(r#"delete(id: "r1") { id }"#, "CONFLICT", &["record `r1`", "published"]).await;
    for create in [
        r#"createProject(input: { id: "p" })"#,
        r#"createDataset(input: { id: "d", project: "p" })"#,
        r#"createRecord(input: { id: "r", dataset: "d" })"#,
        r#"createCollection(input: { id: "own", project: "p", members: [{ id: "r" }, { id: "r1" }] })"#,
        r#"createCollection(input: { id: "other", project: "0A01", members: [{ id: "r" }] })"#,
    ] {
        admin.mutate(&format!("{create} {{ id }}")).await;
    }
    admin.cannot(r#"delete(id: "p") { id }"#, "CONFLICT", &["project `p` owns", "cascade"]).await;
    admin
        .cannot(
            r#"delete(id: "p", cascade: true) { id }"#,
            "CONFLICT",
            &["collection `other` lists `r`"],
        )
        .await;
    assert_eq!(admin.mutate(r#"delete(id: "other") { count }"#).await["count"], 1);
    assert_eq!(admin.mutate(r#"delete(id: "p", cascade: true) { count }"#).await["count"], 4);
    assert_eq!(admin.ids(&["records"]).await, ["r1", "r2", "r3"]);
    assert_eq!(admin.ids(&["collections"]).await, [""; 0]);
}

#[tokio::test]
async fn a_project_is_in_one_umbrella_project_at_most() {
    let app = TestApp::with(&[
        with(
            dasch_file("0A01", vec![]),
            json!({ "umbrellaProject": umbrella("old", &["0A01", "0B02"]) }),
        ),
        v1_file("0B02"),
    ])
    .await;
    let admin = app.admin();
    admin
        .cannot(
            r#"createUmbrellaProject(input: { id: "new", projects: ["0A01"] }) { id }"#,
            "CONFLICT",
            &["`0A01`", "`old`", "`new`"],
        )
        .await;
    admin.mutate(r#"createUmbrellaProject(input: { id: "new" }) { id }"#).await;
    let moved = admin.mutate(r#"updateProject(id: "0A01", patch: { umbrellaProject: "new" }) { umbrellaProject { id version } }"#).await;
    assert_eq!(moved["umbrellaProject"], json!({ "id": "new", "version": 2 }));
    assert_eq!(admin.ids(&[r#"umbrellaProject(id: "old")"#, "projects"]).await, ["0B02"]);
    let emptied = admin.mutate(r#"updateUmbrellaProject(id: "new", patch: { name: "New", projects: null }) { version projects { totalCount } }"#).await;
    assert_eq!(emptied, json!({ "version": 3, "projects": { "totalCount": 0 } }));
}
