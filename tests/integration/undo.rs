//! Batches, and undoing them.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, assert_mentions, column, items},
    builders::{collection, dasch_file, person, record, with},
    stored::Stored,
};

pub async fn last_batch(client: &Client<'_>) -> String {
    client.ids(&["batches(last: 1)"]).await.remove(0)
}

pub async fn undo(client: &Client<'_>, batch: &str) -> Value {
    client.mutate(&format!(r#"undoBatch(id: "{batch}") {{ id changeCount undoes }}"#)).await
}

pub fn archive(records: &[&str]) -> Value {
    let file = dasch_file("0A01", records.iter().map(|id| record(id)).collect());
    with(
        file,
        json!({ "collections": [collection("c", json!({ "records": records }))], "persons": [person("ida"), person("twin")] }),
    )
}

async fn sizes_and_publishers(client: &Client<'_>) -> Value {
    client.get("{ records { nodes { size publisher } } }").await["nodes"].take()
}

#[tokio::test]
async fn every_write_is_a_batch_that_filters_find() {
    let app = TestApp::with(&[dasch_file("0B02", vec![record("other")])]).await;
    let imported = app
        .import(&[archive(&["a", "b"])], &["--json", "--author", "Ida", "--note", "The first box"])
        .ok()
        .json();
    let (admin, editor) = (app.admin(), app.user("editor", &["0A01"]));
    let batch = admin.get(&format!("{{ batch(id: {}) {{ author note changes(first: 100) {{ totalCount }} changeCount }} }}", imported["batch"])).await;
    assert_eq!([&batch["author"], &batch["note"]], ["Ida", "The first box"]);
    assert_eq!(batch["changeCount"], batch["changes"]["totalCount"]);
    assert_eq!(
        admin.get(r#"{ record(id: "a") { versions { nodes { author } } } }"#).await["versions"]["nodes"]
            [0]["author"],
        "Ida"
    );

    app.set_clock("2999-01-01T00:00:00Z");
    editor.run(&[r#"updateRecord(id: "a", patch: { size: "1" })"#]).await;
    for (filter, authors) in [
        ("", "command line, Ida, editor of 0A01"),
        (r#"author: "Ida""#, "Ida"),
        (r#"project: "0A01""#, "Ida, editor of 0A01"),
        (r#"project: "absent""#, ""),
        ("action: CREATED, kind: RECORD", "command line, Ida"),
        (r#"since: "2999-01-01T00:00:00Z""#, "editor of 0A01"),
        (r#"until: "2999-01-01T00:00:00Z""#, "command line, Ida"),
    ] {
        let found = admin
            .get(&format!("{{ batches(filter: {{ {filter} }}) {{ nodes {{ author }} }} }}"))
            .await;
        assert_eq!(column(&found["nodes"], "author").join(", "), authors, "{filter}");
    }
    let first =
        admin.get("{ batches(first: 2) { totalCount pageInfo { hasNextPage endCursor } } }").await;
    assert_eq!(json!([first["totalCount"], first["pageInfo"]["hasNextPage"]]), json!([3, true]));
    assert_eq!(
        admin.ids(&[&format!("batches(after: {})", first["pageInfo"]["endCursor"])]).await,
        [last_batch(&editor).await]
    );
    assert!(
        app.import(&[dasch_file("0B02", vec![record("other")])], &["--json"]).ok().json()["batch"]
            .is_null()
    );
}

#[tokio::test]
async fn a_later_edit_to_another_field_survives_and_one_to_the_same_is_a_conflict() {
    let app = TestApp::with(&[archive(&["a", "b", "d"])]).await;
    let admin = app.admin();
    admin.run(&[r#"updateRecords(updates: [{ id: "a", patch: { size: "1" } }, { id: "b", patch: { size: "1" } }, { id: "d", patch: { size: "1" } }])"#]).await;
    let batch = last_batch(&admin).await;
    admin.run(&[r#"updateRecords(updates: [{ id: "a", patch: { publisher: "P" } }, { id: "b", patch: { size: "2" } }, { id: "d", patch: { size: "3" } }])"#]).await;

    let refusal = admin
        .cannot(&format!(r#"undoBatch(id: "{batch}") {{ id }}"#), "CONFLICT", &["2 conflicts"])
        .await;
    let cases = items(&refusal["extensions"]["violations"])
        .iter()
        .map(|case| json!([case["entity"], case["fieldPath"]]));
    assert_eq!(Value::from_iter(cases), json!([["b", ["size"]], ["d", ["size"]]]));
    app.fonds(&["undo", &batch]).refused("CONFLICT", &["record `b`: `size`", "record `d`: `size`"]);

    let partial = app.fonds(&["undo", &batch, "--skip-conflicts"]).ok();
    assert_mentions(&partial.stdout, &["with 1 change."]);
    assert_mentions(
        &partial.stderr,
        &["skipped: record `b`: `size`", "skipped: record `d`: `size`"],
    );
    assert_eq!(
        admin.get("{ batches(last: 1) { nodes { skippedConflicts } } }").await["nodes"][0]["skippedConflicts"],
        2
    );
    assert_eq!(
        sizes_and_publishers(&admin).await,
        json!([{ "size": null, "publisher": "P" }, { "size": "2", "publisher": "Valley Archive" }, { "size": "3", "publisher": "Valley Archive" }])
    );
    assert_mentions(&app.fonds(&["undo", &batch, "--skip-conflicts"]).ok().stdout, &["Nothing"]);
    app.fonds(&["undo", "nonsense"]).refused("NOT_FOUND", &["nonsense"]);
}

#[tokio::test]
async fn an_undone_import_leaves_bare_tombstones_whose_ids_can_be_imported_again() {
    let app = TestApp::new().await;
    let file = archive(&["a", "b"]);
    let printed = app.import(std::slice::from_ref(&file), &[]).ok().stdout;
    let (batch, first) = (last_batch(&app.admin()).await, app.export("dasch", "0A01"));
    assert_mentions(&printed, &[&format!("`fonds undo {batch}`")]);
    app.fonds(&["undo", &batch]).ok();
    app.check();
    let query = r#"{ record(id: "a") { lifecycle publisher versions { totalCount } } }"#;
    assert_eq!(
        app.anonymous().get(query).await,
        json!({ "lifecycle": "TOMBSTONE", "publisher": null, "versions": { "totalCount": 1 } })
    );

    app.import(&[file], &[]).ok();
    assert_eq!(app.export("dasch", "0A01"), first);
    app.check();
}

#[tokio::test]
async fn a_prune_a_merge_and_an_undo_are_undone() {
    let app = TestApp::with(&[archive(&["a", "b", "d"])]).await;
    let (admin, first) = (app.admin(), app.export("dasch", "0A01"));
    app.import(&[archive(&["d", "a", "e"])], &["--prune"]).ok();
    let (pruned, second) = (last_batch(&admin).await, app.export("dasch", "0A01"));
    admin.run(&[r#"mergeAgents(keep: "twin", duplicate: "ida")"#]).await;
    let merged = app.export("dasch", "0A01");
    let undone = undo(&admin, &last_batch(&admin).await).await;
    assert_eq!(app.export("dasch", "0A01"), second);
    let redone = undo(&admin, undone["id"].as_str().unwrap()).await;
    assert_eq!((app.export("dasch", "0A01"), &redone["undoes"]), (merged, &undone["id"]));

    undo(&admin, redone["id"].as_str().unwrap()).await;
    undo(&admin, &pruned).await;
    assert_eq!(app.export("dasch", "0A01"), first);
    app.check();
}

#[tokio::test]
async fn an_undo_takes_back_nothing_that_later_work_rests_on() {
    let app = TestApp::new().await;
    app.import(&[archive(&["a"])], &[]).ok();
    let (admin, batch) = (app.admin(), last_batch(&app.admin()).await);
    admin.run(&[r#"updateRecord(id: "a", patch: { size: "1" })"#]).await;
    app.fonds(&["undo", &batch])
        .refused("CONFLICT", &["record `a`", "later edit", "dataset `0A01-d`", "person `ida`"]);
    app.fonds(&["undo", &batch, "--skip-conflicts"]).ok();
    assert_eq!(admin.ids(&["records"]).await, ["a"]);
    assert_eq!(admin.ids(&["persons"]).await, ["ida"]);
    app.check();
}

#[tokio::test]
async fn an_import_makes_drafts_and_a_dry_run_shows_its_changes() {
    let app = TestApp::with(&[archive(&["a"])]).await;
    let table = app.write("rows.csv", "id,label,dataset,size\nnew,New,0A01-d,2 kB\n");
    app.fonds(&["import", table, "--draft"]).ok();
    assert_eq!(app.anonymous().ids(&["records"]).await, ["a"]);
    assert_eq!(app.admin().ids(&["records(filter: { lifecycle: DRAFT })"]).await, ["new"]);
    undo(&app.admin(), &last_batch(&app.admin()).await).await;
    assert!(app.admin().get(r#"{ record(id: "new") { id } }"#).await.is_null());
    app.check();

    let mut file = archive(&["a", "b"]);
    file["records"][0]["publisher"] = json!("The Mill");
    let before = app.dump().await;
    let shown = app.import(&[file], &["--dry-run"]).ok().stdout;
    assert_mentions(
        &shown,
        &["change record `a`", r#"publisher: "Valley Archive" → "The Mill""#, "create record `b`"],
    );
    assert!(before == app.dump().await);
}

#[tokio::test]
async fn a_backup_carries_batches_and_proposals() {
    let app = Stored::latest().restored().await;
    let admin = app.admin();
    let proposal = admin.ids(&["proposals(filter: { status: OPEN })"]).await.remove(0);
    let accepted =
        admin.mutate(&format!(r#"acceptProposal(id: "{proposal}") {{ batch {{ id }} }}"#)).await;
    assert_eq!(undo(&admin, accepted["batch"]["id"].as_str().unwrap()).await["changeCount"], 1);
    assert_eq!(
        admin.ids(&[r#"batches(filter: { action: TOMBSTONED, kind: RECORD })"#]).await.len(),
        1
    );
    app.check();
}

#[tokio::test]
async fn an_import_of_drafts_refuses_or_names_what_the_public_would_see() {
    let app = TestApp::with(&[archive(&["a", "b"])]).await;
    let mut file = archive(&["a", "b"]);
    file["records"][0]["publisher"] = json!("The Mill");
    app.import(&[file], &["--draft"])
        .refused("CONFLICT", &["record `a` is published", "--propose"]);
    app.import(&[archive(&["a"])], &["--draft", "--prune"])
        .refused("CONFLICT", &["record `b` is published"]);
    let file =
        with(archive(&["b", "a", "d"]), json!({ "persons": [person("ida"), person("urs")] }));
    assert_mentions(
        &app.import(&[file], &["--draft"]).ok().stderr,
        &[
            "collection `c`: it is published, so its list changes at once",
            "public at once: 1 in all",
        ],
    );
}

#[tokio::test]
async fn deleted_drafts_come_back_with_their_contents_and_their_places() {
    let app = TestApp::with(&[archive(&["a"])]).await;
    let admin = app.admin();
    admin
        .run(&[
            r#"createCollection(input: { id: "plan", project: "0A01", name: "Plan", members: { id: "a" } })"#,
            r#"createProject(input: { id: "p", name: "P" })"#,
            r#"createDataset(input: { id: "d", project: "p" })"#,
            r#"createRecord(input: { id: "r", dataset: "d", size: "1" })"#,
            r#"createCollection(input: { id: "k", project: "p", members: [{ id: "r" }, { id: "a" }] })"#,
        ])
        .await;
    let query = r#"{ projects { nodes { collections(filter: { lifecycle: DRAFT }) { nodes { id } } } }
        collections(filter: { lifecycle: DRAFT }, orderBy: { field: ID }) { nodes { id name memberships { nodes { memberId entity { id } } } } }
        project(id: "p") { name lifecycle collections(filter: { lifecycle: DRAFT }) { nodes { id } } } record(id: "r") { size dataset { id } } }"#;
    let before = admin.data(query, json!({})).await;
    for id in ["plan", "p"] {
        admin.mutate(&format!(r#"delete(id: "{id}", cascade: true) {{ __typename }}"#)).await;
        assert_ne!(admin.data(query, json!({})).await, before);
        let mut batch = last_batch(&admin).await;
        // The undo, its undoing, and the undoing of that.
        for _ in 0..3 {
            batch = undo(&admin, &batch).await["id"].as_str().unwrap().to_owned();
        }
        assert_eq!(admin.data(query, json!({})).await, before, "{id}");
    }
    app.check();
}

#[tokio::test]
async fn an_undo_puts_back_a_spelling_that_has_made_no_version() {
    let app = TestApp::with(&[archive(&["a", "b"])]).await;
    let (mut file, first) = (archive(&["a", "b"]), app.export("dasch", "0A01"));
    file["records"][0]["publisher"] = json!(" Valley Archive ");
    file["records"][1]["publisher"] = json!("The Mill");
    file["collections"][0] = collection("c", json!({ "name": " c ", "records": ["b"] }));
    app.import(&[file], &[]).ok();
    undo(&app.admin(), &last_batch(&app.admin()).await).await;
    assert_eq!(app.export("dasch", "0A01"), first);
    app.check();
}

#[tokio::test]
async fn a_large_batch_is_seen_only_by_those_who_may_edit_all_of_it() {
    let many = |publisher: &str| {
        let one = |index| with(record(&format!("r{index}")), json!({ "publisher": publisher }));
        dasch_file("0A01", (0..1010).map(one).collect())
    };
    let app = TestApp::new().await;
    app.import(&[many("A")], &["--note", "one"]).ok();
    app.import(&[many("B"), dasch_file("0B02", vec![record("other")])], &["--note", "two"]).ok();
    let renamed = with(person("ida"), json!({ "givenNames": ["Ada"] }));
    app.import(&[with(many("C"), json!({ "persons": [renamed] }))], &["--note", "agent"]).ok();

    for (projects, notes) in [
        (&["0A01"][..], &["one"][..]),
        (&["0B02"], &[]),
        (&["0A01", "0B02"], &["one", "two"]),
        (&[], &["one", "two", "agent"]),
    ] {
        let editor = app.user("editor", projects);
        let seen = editor.get("{ batches { nodes { note } } }").await;
        assert_eq!(column(&seen["nodes"], "note"), notes, "{projects:?}");
    }
}
