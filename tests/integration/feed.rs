//! The change feed, and the end of an embargo.

use serde_json::{Value, json};

use crate::{
    app::TestApp,
    builders::{collection, dasch_file, record, record_input, with},
    stored::Stored,
};

async fn app() -> TestApp {
    let collections = json!([
        collection("top", json!({ "collections": ["inner"] })),
        collection("inner", json!({ "records": ["r1"] }))
    ]);
    let mut hidden = dasch_file("0B02", vec![record("h")]);
    hidden["project"] = with(
        hidden["project"].take(),
        json!({ "permissions": "embargo", "embargoPeriodDate": "2090-06-01" }),
    );
    TestApp::with(&[
        with(
            dasch_file("0A01", vec![record("r1"), record("r2")]),
            json!({ "collections": collections }),
        ),
        hidden,
    ])
    .await
}

#[tokio::test]
async fn tells_each_caller_what_it_may_know() {
    let app = app().await;
    let (admin, public) = (app.admin(), app.anonymous());
    let (_, cursor) = admin.follow("", Value::Null).await;
    let create = format!("createRecord(input: {})", record_input("new", "0A01-d"));
    admin
        .run(&[
            &create,
            r#"publish(id: "new")"#,
            r#"createCollection(input: { id: "gone" })"#,
            r#"delete(id: "gone")"#,
            r#"updateRecord(id: "h", patch: { size: "1" })"#,
        ])
        .await;
    admin
        .run(&[
            r#"addMembers(collection: "inner", members: { id: "new" })"#,
            r#"tombstone(id: "r2", reason: "R")"#,
            r#"updateRecord(id: "r1", patch: {})"#,
        ])
        .await;
    let all = [
        "CREATED new 1",
        "PUBLISHED new 2",
        "CREATED gone 1",
        "DELETED gone 1",
        "UPDATED h 2",
        "UPDATED inner 2",
        "TOMBSTONED r2 2",
    ];
    assert_eq!(admin.follow("", cursor.clone()).await.0, all);
    let (seen, end) = public.follow("", cursor).await;
    assert_eq!(seen, [all[1], all[5], all[6]]);
    assert_eq!(public.follow("", end.clone()).await, (vec![], end));
    public
        .refused(r#"{ changes(after: "x") { nodes { cursor } } }"#, "BAD_USER_INPUT", &["cursor"])
        .await;
}

#[tokio::test]
async fn filters_by_project_collection_and_kind() {
    let app = app().await;
    for (filter, ids) in [
        (r#"project: "0A01", kind: [DATASET, RECORD]"#, &["0A01-d", "r1", "r2"][..]),
        (r#"collection: "top""#, &["top", "inner", "r1"]),
        ("kind: PERSON", &["ida"]),
        (r#"project: "0B02""#, &["0B02"]),
        (r#"collection: "absent""#, &[]),
    ] {
        assert_eq!(
            app.anonymous().follow(filter, Value::Null).await.0,
            ids.iter().map(|id| format!("CREATED {id} 1")).collect::<Vec<_>>()
        );
    }
}

#[tokio::test]
async fn an_embargo_ends_by_itself_and_the_feed_tells_of_it_once() {
    let app = app().await;
    let public = app.anonymous();
    app.set_clock("2090-05-31T23:59:59Z");
    let (_, cursor) = public.follow("", Value::Null).await;
    assert_eq!(public.ids(&["records"]).await, ["r1", "r2"]);
    app.set_clock("2090-06-01T00:00:00Z");
    assert_eq!(public.ids(&["records"]).await, ["r1", "r2", "h"]);
    let (revealed, cursor) = public.follow("", cursor).await;
    assert_eq!(revealed, ["REVEALED 0B02-d 1", "REVEALED h 1"]);

    app.admin().run(&[r#"updateProject(id: "0B02", patch: { name: "Open now" })"#]).await;
    assert_eq!(public.follow("", cursor).await.0, ["UPDATED 0B02 2"]);
    assert_eq!(
        public.follow(r#"project: "0B02", kind: RECORD"#, Value::Null).await.0,
        ["REVEALED h 1"]
    );
}

#[tokio::test]
async fn lifting_an_embargo_reveals_too() {
    let app = app().await;
    let (_, cursor) = app.anonymous().follow("", Value::Null).await;
    app.admin()
        .run(&[
            r#"updateProject(id: "0B02", patch: { embargoUntil: "2095-01-01" })"#,
            r#"updateProject(id: "0B02", patch: { accessRights: OPEN })"#,
        ])
        .await;
    assert_eq!(
        app.anonymous().follow("", cursor).await.0,
        ["UPDATED 0B02 2", "UPDATED 0B02 3", "REVEALED 0B02-d 1", "REVEALED h 1"]
    );
}

#[tokio::test]
async fn a_change_shows_where_the_entity_has_left() {
    let app = app().await;
    app.import(&[dasch_file("0C03", vec![record("far")])], &[]).ok();
    let (public, admin) = (app.anonymous(), app.admin());
    let stays = format!("createRecord(publish: true, input: {})", record_input("stays", "0B02-d"));
    admin.run(&[&stays]).await;
    let (_, cursor) = admin.follow("", Value::Null).await;
    admin
        .run(&[
            r#"moveRecord(id: "r2", dataset: "0C03-d")"#,
            r#"moveRecord(id: "h", dataset: "0C03-d")"#,
            r#"addMembers(collection: "inner", members: { id: "far" })"#,
            r#"removeMembers(collection: "inner", members: "r1")"#,
            r#"tombstone(id: "r1", reason: "R")"#,
        ])
        .await;
    assert_eq!(
        public.follow(r#"project: "0A01", kind: RECORD"#, cursor.clone()).await.0,
        ["UPDATED r2 2", "TOMBSTONED r1 2"]
    );
    assert_eq!(
        public.follow(r#"collection: "top", kind: RECORD"#, cursor.clone()).await.0,
        ["TOMBSTONED r1 2"]
    );
    assert_eq!(public.follow(r#"project: "0B02""#, cursor.clone()).await.0, [""; 0]);
    assert_eq!(admin.follow(r#"project: "0B02""#, cursor).await.0, ["UPDATED h 2"]);
}

#[tokio::test]
async fn rejects_a_cursor_from_after_the_backup_that_was_restored() {
    let (app, stored) = (Stored::latest().restored().await, Stored::latest());
    app.admin().run(&[r#"updateRecord(id: "lace", patch: { size: "small" })"#]).await;
    let (_, cursor) = app.admin().follow("", Value::Null).await;
    let query = format!("{{ changes(after: {cursor}) {{ nodes {{ cursor }} }} }}");
    stored.restored().await.admin().refused(&query, "BAD_USER_INPUT", &["older copy"]).await;
}
