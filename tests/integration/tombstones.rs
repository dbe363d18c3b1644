//! Withdrawing, pruning, merging and erasing.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, column},
    builders::{
        collection, dasch_file, person, record, umbrella, url, v1_file, v2_project, v2_record, with,
    },
};

fn file() -> Value {
    let odd = with(record("odd"), json!({ "copyright": "Odd" }));
    with(
        dasch_file("0A01", vec![record("r"), odd]),
        json!({ "collections": [collection("c", json!({ "records": ["r", "odd"] }))], "umbrellaProject": umbrella("u", &["0A01"]) }),
    )
}

#[tokio::test]
async fn a_tombstone_leaves_lists_and_roll_ups_and_stays_readable() {
    let app = TestApp::with(&[file()]).await;
    app.set_clock("2040-01-01T00:00:00Z");
    let withdraw = r#"tombstone(id: "odd", reason: " Wrong. ", relatedPids: { pid: "doi:10.1/r", relationship: IS_REPLACED_WITH }) { pid }"#;
    let pid = app.admin().mutate(withdraw).await["pid"].take();
    let query = format!(
        r#"{{ resolve(identifier: {pid}) {{ id lifecycle version tombstone {{ date reason agent relatedPids {{ pid relationship }} }} }} }}"#
    );
    let related = json!([{ "pid": "doi:10.1/r", "relationship": "IS_REPLACED_WITH" }]);
    let tombstone = json!({ "date": "2040-01-01T00:00:00.000Z", "reason": "Wrong.", "agent": "admin", "relatedPids": related });
    for client in [app.anonymous(), app.admin()] {
        assert_eq!(
            client.get(&query).await,
            json!({ "id": "odd", "lifecycle": "TOMBSTONE", "version": 2, "tombstone": tombstone })
        );
        for list in [
            &["records"][..],
            &[r#"collection(id: "c")"#, "members"],
            &[r#"person(id: "ida")"#, "records"],
            &[r#"umbrellaProject(id: "u")"#, "records"],
        ] {
            assert_eq!(client.ids(list).await, ["r"]);
        }
        assert_eq!(client.ids(&["records(filter: { lifecycle: TOMBSTONE })"]).await, ["odd"]);
        assert_eq!(
            client.get(r#"{ umbrellaProject(id: "u") { copyright } }"#).await["copyright"],
            json!(["Ida's heirs"])
        );
    }
    assert_eq!(column(&app.export("dasch", "0A01")["records"], "__id"), ["r"]);
}

#[tokio::test]
async fn a_tombstone_takes_no_edits_and_keeps_its_id() {
    let app = TestApp::with(&[file()]).await;
    let admin = app.admin();
    admin
        .run(&[
            r#"tombstone(id: "odd", reason: "Wrong.")"#,
            r#"createCollection(input: { id: "draft" })"#,
        ])
        .await;
    for edit in [
        r#"updateRecord(id: "odd", patch: { size: "1" })"#,
        r#"moveRecord(id: "odd", dataset: "0A01-d")"#,
        r#"publish(id: "odd")"#,
        r#"revert(id: "odd", version: 1)"#,
        r#"tombstone(id: "odd", reason: "Again.")"#,
        r#"delete(id: "odd")"#,
        r#"addMembers(collection: "draft", members: { id: "odd" })"#,
    ] {
        admin
            .cannot(
                &format!("{edit} {{ id }}"),
                "CONFLICT",
                &["record `odd` is a tombstone (Wrong.)"],
            )
            .await;
    }
    admin.cannot(r#"createCollection(input: { id: "odd" }) { id }"#, "CONFLICT", &["taken"]).await;
    admin
        .cannot(r#"tombstone(id: "draft", reason: "R") { id }"#, "CONFLICT", &["draft", "`delete`"])
        .await;
    admin.cannot(r#"tombstone(id: "r", reason: " ") { id }"#, "BAD_USER_INPUT", &["reason"]).await;

    let mut changed = file();
    changed["records"][1]["size"] = json!("2");
    assert_mentions(
        &app.import(&[changed], &["--prune"]).ok().stderr,
        &["record `odd`: it is a tombstone"],
    );
    assert_eq!(admin.get(r#"{ record(id: "odd") { version } }"#).await["version"], 2);
}

#[tokio::test]
async fn a_cascade_follows_ownership_and_not_membership() {
    let app = TestApp::with(&[file()]).await;
    let admin = app.admin();
    admin
        .cannot(
            r#"tombstone(id: "0A01", reason: "R") { id }"#,
            "CONFLICT",
            &["project `0A01` owns", "cascade: true"],
        )
        .await;
    admin.run(&[r#"tombstone(id: "c", reason: "R")"#, r#"tombstone(id: "u", reason: "R")"#]).await;
    assert_eq!(admin.ids(&["records"]).await, ["r", "odd"]);
    admin.run(&[r#"createUmbrellaProject(input: { id: "next", name: "Next", projects: "0A01" }, publish: true)"#]).await;
    assert_eq!(admin.ids(&[r#"umbrellaProject(id: "u", version: 1)"#, "projects"]).await, ["0A01"]);

    let (_, cursor) = admin.follow("", Value::Null).await;
    admin.run(&[r#"tombstone(id: "0A01", reason: "Closed.", cascade: true)"#]).await;
    assert_eq!(
        admin.follow("", cursor).await.0,
        ["r", "odd", "0A01-d", "0A01"].map(|id| format!("TOMBSTONED {id} 2"))
    );
    assert_eq!(
        admin.get(r#"{ umbrellaProject(id: "next") { copyright projects { totalCount } } }"#).await,
        json!({ "copyright": [], "projects": { "totalCount": 0 } })
    );
    admin
        .cannot(r#"createDataset(input: { project: "0A01" }) { id }"#, "CONFLICT", &["tombstone"])
        .await;
}

#[tokio::test]
async fn prune_tombstones_what_a_source_dropped_and_only_that_source_brings_it_back() {
    let whole =
        with(file(), json!({ "persons": [person("ida"), person("spare"), person("shared")] }));
    let other = |persons: Value| with(v1_file("0B02"), json!({ "persons": persons }));
    let app = TestApp::with(&[whole.clone(), other(json!([person("shared")]))]).await;
    let less = with(dasch_file("0A01", vec![record("r")]), json!({ "persons": [] }));
    app.import(std::slice::from_ref(&less), &[]).ok();
    assert_eq!(app.anonymous().ids(&["records"]).await, ["r", "odd"]);

    let run = app.import(std::slice::from_ref(&less), &["--prune"]).ok();
    assert_mentions(&run.stdout, &["1 unchanged; 1 tombstoned"]);
    assert_mentions(&run.stderr, &["person `ida`", "something still refers to it"]);
    let mut withdrawn = Vec::new();
    for list in ["umbrellaProjects", "projects", "datasets", "collections", "records", "persons"] {
        withdrawn.extend(
            app.anonymous().ids(&[&format!("{list}(filter: {{ lifecycle: TOMBSTONE }})")]).await,
        );
    }
    assert_eq!(withdrawn, ["u", "c", "odd", "spare"]);
    assert_eq!(app.export("dasch", "0A01"), less);

    assert_mentions(
        &app.import(&[other(json!([person("spare")]))], &[]).ok().stderr,
        &["person `spare`: it is a tombstone"],
    );
    app.import(std::slice::from_ref(&whole), &[]).ok();
    assert_eq!(app.export("dasch", "0A01"), whole);
    let back = app.anonymous().get(r#"{ record(id: "odd") { version tombstone { reason } project { umbrellaProject { copyright } } } }"#).await;
    assert_eq!(
        back,
        json!({ "version": 3, "tombstone": null, "project": { "umbrellaProject": { "copyright": ["Ida's heirs", "Odd"] } } })
    );
}

#[tokio::test]
async fn prune_leaves_v2_records_alone_unless_their_file_is_there() {
    let app = TestApp::with(&[
        v2_project("0C03"),
        json!([v2_record("0C03", "a"), v2_record("0C03", "b")]),
    ])
    .await;
    app.import(&[v2_project("0C03")], &["--prune"]).ok();
    assert_eq!(app.anonymous().ids(&["records"]).await.len(), 2);
    app.import(&[json!([v2_record("0C03", "b")])], &["--prune"]).ok();
    assert_eq!(
        app.anonymous().ids(&[r#"project(id: "0C03")"#, "records"]).await,
        ["http://rdfh.ch/0C03/b"]
    );
}

#[tokio::test]
async fn merging_moves_every_reference() {
    let credit = |agent, role| json!({ "__type": "Attribution", "agent": agent, "roles": [role] });
    let mut file = with(
        dasch_file(
            "0A01",
            vec![with(record("r"), json!({ "attribution": credit("twin", "Scribe") }))],
        ),
        json!({ "persons": [person("ida"), person("twin")] }),
    );
    let references = json!({ "contactPoint": "twin", "grants": [{ "__type": "Grant", "funders": ["twin", "ida"] }], "attributions": [credit("twin", "Editor"), credit("ida", "Author")] });
    file["project"] = with(file["project"].take(), references);
    let app = TestApp::with(&[file]).await;
    let admin = app.admin();
    admin.run(&[r#"createCollection(input: { id: "c", name: "C", members: [{ id: "twin", role: "host" }, { id: "r" }] })"#]).await;
    for duplicate in ["ida", "r"] {
        admin
            .cannot(
                &format!(r#"mergeAgents(keep: "ida", duplicate: "{duplicate}") {{ id }}"#),
                "BAD_USER_INPUT",
                &["two persons"],
            )
            .await;
    }
    let kept = admin.mutate(r#"mergeAgents(keep: "ida", duplicate: "twin") { pid }"#).await;

    let query = r#"{ project(id: "0A01") { contactPoint { id } grants { funders { id } } attributions { agentId roles } }
        collection(id: "c") { members { nodes { id role } } } person(id: "twin") { projects { totalCount } tombstone { relatedPids { pid relationship } } } }"#;
    assert_eq!(
        admin.data(query, json!({})).await,
        json!({
            "project": { "contactPoint": { "id": "ida" }, "grants": [{ "funders": [{ "id": "ida" }] }], "attributions": [{ "agentId": "ida", "roles": ["Author", "Editor", "Scribe"] }] },
            "collection": { "members": { "nodes": [{ "id": "ida", "role": "host" }, { "id": "r", "role": null }] } },
            "person": { "projects": { "totalCount": 0 }, "tombstone": { "relatedPids": [{ "pid": kept["pid"], "relationship": "IS_DUPLICATE_OF" }] } },
        })
    );
    assert!(!app.export("dasch", "0A01").to_string().contains("twin"));
}

#[tokio::test]
async fn erasing_leaves_nothing_of_a_person_in_any_table() {
    let details = json!({ "givenNames": [" Secreta"], "email": "secret@example.org", "hobby": "secrets", "pid": "doi:10.1/secret", "authorityRefs": [url("https://example.org/secret")] });
    let file = with(
        dasch_file("0A01", vec![record("r")]),
        json!({ "persons": [with(person("ida"), details)] }),
    );
    let app = TestApp::with(std::slice::from_ref(&file)).await;
    app.admin().run(&[r#"updatePerson(id: "ida", patch: { jobTitles: "Secretary", pid: "doi:10.1/secret2" })"#]).await;
    let erase = r#"erasePerson(id: "ida", reason: "At her request.") { name lifecycle versions { totalCount } }"#;
    app.user("editor", &[]).cannot(erase, "FORBIDDEN", &["admin"]).await;
    assert_eq!(
        app.admin().mutate(erase).await,
        json!({ "name": "ida", "lifecycle": "TOMBSTONE", "versions": { "totalCount": 3 } })
    );
    app.import(&[file], &[]).ok();
    let traces: Vec<_> =
        app.dump().await.into_iter().filter(|row| row.to_lowercase().contains("secret")).collect();
    assert_eq!(traces, [""; 0]);
    for file in
        ["test.db", "test.db-wal"].into_iter().filter(|_| !app.database.starts_with("postgres"))
    {
        assert!(
            !String::from_utf8_lossy(&std::fs::read(app.path(file)).unwrap())
                .to_lowercase()
                .contains("secret"),
            "{file}"
        );
    }
}

#[tokio::test]
async fn a_merge_outlasts_imports_and_reverts_and_is_erased_whole() {
    let file = |size| {
        with(
            dasch_file("0A01", vec![with(record("r"), json!({ "size": size }))]),
            json!({ "persons": [person("ida"), person("kept")] }),
        )
    };
    let app = TestApp::with(&[file("1")]).await;
    let admin = app.admin();
    let credited =
        async || admin.get(r#"{ record(id: "r") { size attributions { agentId } } }"#).await;
    admin.run(&[r#"mergeAgents(keep: "kept", duplicate: "ida")"#]).await;
    app.import(&[file("2")], &[]).ok();
    assert_eq!(credited().await, json!({ "size": "2", "attributions": [{ "agentId": "kept" }] }));
    assert_eq!(app.export("dasch", "0A01")["records"][0]["attribution"]["agent"], "kept");
    admin.run(&[r#"revert(id: "r", version: 1)"#]).await;
    assert_eq!(credited().await, json!({ "size": "1", "attributions": [{ "agentId": "kept" }] }));
    admin.run(&[r#"erasePerson(id: "kept", reason: "R")"#]).await;
    assert_eq!(
        admin.get(r#"{ person(id: "ida", version: 1) { givenNames } }"#).await["givenNames"],
        json!([])
    );
}

#[tokio::test]
async fn prune_comes_back_for_what_it_spared_and_a_return_keeps_edits() {
    let whole = [dasch_file("0A01", vec![record("r")])];
    let app = TestApp::with(&whole).await;
    app.admin().run(&[r#"updateRecord(id: "r", patch: { accessRights: RESTRICTED })"#]).await;
    for (records, persons) in [(vec![record("r")], 1), (vec![], 0)] {
        app.import(&[with(dasch_file("0A01", records), json!({ "persons": [] }))], &["--prune"])
            .ok();
        assert_eq!(app.anonymous().ids(&["persons"]).await.len(), persons);
    }
    app.import(&whole, &[]).ok();
    assert_eq!(
        app.anonymous().get(r#"{ record(id: "r") { lifecycle accessRights } }"#).await,
        json!({ "lifecycle": "ACTIVE", "accessRights": "RESTRICTED" })
    );
}
