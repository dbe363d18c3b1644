//! Proposing and reviewing.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, assert_mentions, column},
    builders::{dasch_file, record},
    catalogs::{livewire, livewire_dataset},
    undo::{archive, undo},
};

pub async fn propose(client: &Client<'_>, edits: &str) -> String {
    let proposal = client
        .mutate(&format!(r#"propose(title: "Corrections", edits: [{edits}]) {{ id }}"#))
        .await;
    proposal["id"].as_str().unwrap().to_owned()
}

pub fn accept(id: &str, more: &str) -> String {
    format!(
        r#"acceptProposal(id: "{id}", {more}) {{ status batch {{ id author reviewer note }} }}"#
    )
}

fn patch(id: &str, fields: &str) -> String {
    format!(r#"{{ updateRecord: {{ id: "{id}", patch: {{ {fields} }} }} }}"#)
}

async fn read(client: &Client<'_>, id: &str, fields: &str) -> Value {
    client.get(&format!(r#"{{ proposal(id: "{id}") {{ {fields} }} }}"#)).await
}

#[tokio::test]
async fn a_contributor_proposes_and_an_editor_accepts() {
    let app = TestApp::with(&[archive(&["a", "b"])]).await;
    let (contributor, editor) = (app.user("contributor", &["0A01"]), app.user("editor", &["0A01"]));
    contributor
        .cannot(r#"updateRecord(id: "a", patch: { size: "1" }) { id }"#, "FORBIDDEN", &[])
        .await;
    let before = app.export("dasch", "0A01");
    let id = propose(&contributor, &patch("a", r#"publisher: "The Mill""#)).await;
    assert_eq!(app.export("dasch", "0A01"), before);

    let diff = read(
        &editor,
        &id,
        "edits { nodes { entityId isNew fields { field before after hasConflict } } }",
    )
    .await;
    let field = json!({ "field": "publisher", "before": "Valley Archive", "after": "The Mill", "hasConflict": false });
    assert_eq!(
        diff["edits"]["nodes"],
        json!([{ "entityId": "a", "isNew": false, "fields": [field] }])
    );
    assert!(read(&app.user("contributor", &[]), &id, "id").await.is_null());
    contributor.cannot(&accept(&id, ""), "FORBIDDEN", &[]).await;

    let batch = editor.mutate(&accept(&id, "")).await["batch"].take();
    assert_eq!(
        [&batch["author"], &batch["reviewer"], &batch["note"]],
        ["contributor of 0A01", "editor of 0A01", "Corrections"]
    );
    assert_eq!(
        app.anonymous().get(r#"{ record(id: "a") { publisher } }"#).await["publisher"],
        "The Mill"
    );
    editor.cannot(&accept(&id, ""), "CONFLICT", &["accepted already"]).await;
    contributor.cannot(&format!("undoBatch(id: {}) {{ id }}", batch["id"]), "FORBIDDEN", &[]).await;
}

#[tokio::test]
async fn only_an_editor_of_all_that_it_touches_sees_a_proposal() {
    let app = TestApp::with(&[archive(&["a"]), dasch_file("0B02", vec![record("other")])]).await;
    let edits = [patch("a", r#"size: "1""#), patch("other", r#"size: "1""#)].join(" ");
    app.user("contributor", &["0A01"])
        .cannot(&format!(r#"propose(title: "T", edits: [{edits}]) {{ id }}"#), "FORBIDDEN", &[])
        .await;
    let id = propose(&app.user("contributor", &[]), &edits).await;
    let of_one = app.user("editor", &["0A01"]);
    assert!(of_one.ids(&["proposals"]).await.is_empty());
    of_one.cannot(&accept(&id, ""), "NOT_FOUND", &[]).await;
    app.user("editor", &["0A01", "0B02"]).mutate(&accept(&id, "")).await;
    assert!(of_one.ids(&["batches(filter: { action: UPDATED, kind: RECORD })"]).await.is_empty());
}

#[tokio::test]
async fn a_proposal_shows_its_conflicts_and_violations_and_is_accepted_in_part() {
    let app = TestApp::with(&[archive(&["a", "b", "d"])]).await;
    let admin = app.admin();
    let edits = [
        patch("a", r#"size: "1", publisher: "P""#),
        patch("b", r#"size: "1", copyright: null"#),
        patch("d", r#"size: "1""#),
    ];
    let id = propose(&app.user("contributor", &[]), &edits.join(" ")).await;
    admin.run(&[r#"updateRecord(id: "a", patch: { size: "2" })"#]).await;

    let shown = read(&admin, &id, "violations { entity message } edits(first: 1) { totalCount nodes { fields { field hasConflict } } }").await;
    let fields = json!([{ "field": "publisher", "hasConflict": false }, { "field": "size", "hasConflict": true }]);
    assert_eq!(shown["edits"], json!({ "totalCount": 3, "nodes": [{ "fields": fields }] }));
    assert_eq!(column(&shown["violations"], "entity"), ["a", "b"]);
    admin.cannot(&accept(&id, ""), "CONFLICT", &["`size`"]).await;
    admin.cannot(&accept(&id, "skipConflicts: true"), "VALIDATION_FAILED", &["copyright"]).await;
    admin.cannot(&accept(&id, r#"only: { entityId: "absent" }"#), "NOT_FOUND", &["absent"]).await;
    admin
        .cannot(
            &accept(&id, r#"only: { entityId: "b", fields: "colour" }"#),
            "BAD_USER_INPUT",
            &["colour"],
        )
        .await;

    admin
        .mutate(&accept(
            &id,
            r#"skipConflicts: true, only: [{ entityId: "a" }, { entityId: "b", fields: "size" }]"#,
        ))
        .await;
    let records = admin.get("{ records { nodes { size publisher } } }").await;
    assert_eq!(column(&records["nodes"], "publisher"), ["P", "Valley Archive", "Valley Archive"]);
    assert_eq!(
        [0, 1, 2].map(|index| records["nodes"][index]["size"].clone()),
        [json!("2"), json!("1"), json!(null)]
    );
    app.check();
}

#[tokio::test]
async fn a_returned_proposal_is_amended_by_its_author() {
    let app = TestApp::with(&[archive(&["a"])]).await;
    let (contributor, admin) = (app.user("contributor", &[]), app.admin());
    let id = propose(&contributor, &patch("a", r#"size: "1""#)).await;
    admin.run(&[&format!(r#"returnProposal(id: "{id}", comment: "Give the unit.")"#)]).await;
    assert_eq!(
        read(&contributor, &id, "status comment").await,
        json!({ "status": "RETURNED", "comment": "Give the unit." })
    );
    admin.cannot(&accept(&id, ""), "CONFLICT", &["returned"]).await;

    contributor
        .run(&[&format!(r#"amendProposal(id: "{id}", edits: {})"#, patch("a", r#"size: "1 kB""#))])
        .await;
    admin.cannot(&accept(&id, "expectedVersion: 1"), "CONFLICT", &["version 2"]).await;
    admin.mutate(&accept(&id, "expectedVersion: 2")).await;
    assert_eq!(admin.get(r#"{ record(id: "a") { size } }"#).await["size"], "1 kB");
}

#[tokio::test]
async fn a_wrong_edit_is_refused_with_its_place() {
    let app = TestApp::with(&[archive(&["a"])]).await;
    let contributor = app.user("contributor", &[]);
    for (edit, code, path) in [
        (
            patch("a", r#"dateCreated: "soon""#),
            "BAD_USER_INPUT",
            json!(["edits", 1, "updateRecord", "patch", "dateCreated"]),
        ),
        (patch("absent", ""), "NOT_FOUND", json!(["edits", 1, "updateRecord", "id"])),
        ("{}".to_owned(), "BAD_USER_INPUT", json!(["edits", 1])),
    ] {
        let mutation = format!(
            r#"propose(title: "T", edits: [{}, {edit}]) {{ id }}"#,
            patch("a", r#"size: "1""#)
        );
        let refusal = contributor.cannot(&mutation, code, &[]).await;
        assert_eq!(refusal["extensions"]["violations"][0]["inputPath"], path);
    }
    contributor
        .cannot(
            &format!(r#"propose(title: "T", edits: {}) {{ id }}"#, patch("a", "")),
            "BAD_USER_INPUT",
            &["nothing"],
        )
        .await;
}

#[tokio::test]
async fn where_review_is_required_an_editor_proposes_and_another_accepts() {
    let app = TestApp::with(&[archive(&["a"])]).await;
    let (editor, other) = (app.user("editor", &["0A01"]), app.user("editor", &[]));
    let edit = r#"updateRecord(id: "a", patch: { size: "1" })"#;
    app.admin().run(&[r#"requireReview(project: "0A01")"#]).await;
    let project =
        editor.get(r#"{ project(id: "0A01") { requiresReview permissions { canUpdate } } }"#).await;
    assert_eq!(project, json!({ "requiresReview": true, "permissions": { "canUpdate": false } }));
    for mutation in [
        edit,
        r#"tombstone(id: "a", reason: "R")"#,
        r#"removeMembers(collection: "c", members: "a")"#,
    ] {
        editor.cannot(&format!("{mutation} {{ id }}"), "FORBIDDEN", &["review"]).await;
    }

    let id = propose(&editor, &patch("a", r#"size: "2""#)).await;
    editor.cannot(&accept(&id, ""), "FORBIDDEN", &["another"]).await;
    other.mutate(&accept(&id, "")).await;
    app.admin().run(&[r#"requireReview(project: "0A01", required: false)"#]).await;
    editor.run(&[edit]).await;
}

#[tokio::test]
async fn a_locked_title_changes_when_an_admin_accepts() {
    let app = TestApp::with(&[livewire("wind", vec![livewire_dataset("a")])]).await;
    let (editor, dataset) =
        (app.user("editor", &[]), app.admin().ids(&["datasets"]).await.remove(0));
    let id = propose(
        &editor,
        &format!(r#"{{ updateDataset: {{ id: "{dataset}", patch: {{ title: "Gusts" }} }} }}"#),
    )
    .await;
    let response = editor.send(&format!("mutation {{ {} }}", accept(&id, "")), json!({})).await;
    assert_mentions(response["errors"][0]["message"].as_str().unwrap(), &["title"]);
    app.admin().mutate(&accept(&id, "")).await;
    assert_eq!(editor.get("{ datasets { nodes { title } } }").await["nodes"][0]["title"], "Gusts");
}

#[tokio::test]
async fn an_accepted_import_equals_a_direct_one_and_is_known_as_unchanged() {
    let (proposed, direct) = (TestApp::new().await, TestApp::new().await);
    for file in [archive(&["a", "b", "d"]), archive(&["d", "a", "e"])] {
        let files = [file];
        let before = proposed.anonymous().ids(&["records"]).await;
        let id =
            proposed.import(&files, &["--propose", "--prune", "--json"]).ok().json()["proposal"]
                .take();
        assert_eq!(proposed.anonymous().ids(&["records"]).await, before);
        proposed.admin().mutate(&accept(id.as_str().unwrap(), "")).await;
        direct.import(&files, &["--prune"]).ok();
        assert_eq!(proposed.export("dasch", "0A01"), direct.export("dasch", "0A01"));
        proposed.check();
        assert_mentions(
            &proposed.import(&files, &["--propose"]).ok().stdout,
            &["nothing to propose"],
        );
    }
    let admin = proposed.admin();
    undo(&admin, &admin.ids(&["batches(last: 1)"]).await[0]).await;
    assert_eq!(admin.ids(&["records"]).await, ["a", "b", "d"]);
}

#[tokio::test]
async fn a_bound_editor_accepts_a_file_that_repeats_a_shared_person_and_sees_what_cannot_be_read() {
    let app = TestApp::with(&[dasch_file("0B02", vec![record("other")]), archive(&["a"])]).await;
    let mut file = archive(&["a", "b"]);
    file["records"][0]["dateCreated"] = json!("rude words");
    file["persons"].as_array_mut().unwrap().reverse();
    let proposed = app.import(&[file], &["--propose", "--json"]).ok().json();
    let (editor, id) = (app.user("editor", &["0A01"]), proposed["proposal"].as_str().unwrap());
    let diff = read(&editor, id, "edits { nodes { fields { field after } } }").await;
    assert_mentions(
        &diff.to_string(),
        &[r#"{"field":"unreadable","after":{"/dateCreated":"rude words"}}"#],
    );
    editor.mutate(&accept(id, "")).await;
    assert_eq!(app.export("dasch", "0A01")["records"][0]["dateCreated"], "rude words");
    app.check();
}

#[tokio::test]
async fn an_author_cannot_accept_an_edit_that_has_since_come_under_review() {
    let app = TestApp::with(&[
        dasch_file("0B02", vec![record("other"), record("stays")]),
        archive(&["a"]),
    ])
    .await;
    let editor = app.user("editor", &[]);
    let id = propose(&editor, &patch("other", r#"size: "1""#)).await;
    app.admin()
        .run(&[
            r#"moveRecord(id: "other", dataset: "0A01-d")"#,
            r#"requireReview(project: "0A01")"#,
        ])
        .await;
    editor.cannot(&accept(&id, ""), "FORBIDDEN", &["requires review"]).await;
}
