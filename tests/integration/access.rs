//! Tokens, roles, and what each caller sees.

use serde_json::json;

use crate::{
    app::{TestApp, assert_mentions},
    builders::{dasch_file, person, record, record_input, umbrella, url, with},
};

async fn app() -> TestApp {
    let mut first = with(
        dasch_file("0A01", vec![record("r1")]),
        json!({ "umbrellaProject": umbrella("both", &["0A01", "0B02"]) }),
    );
    first["persons"] = json!([person("ida"), person("local")]);
    first["project"]["contactPoint"] = json!("local");
    TestApp::with(&[first, dasch_file("0B02", vec![record("r2")])]).await
}

#[tokio::test]
async fn a_token_is_stored_hashed_and_works_until_it_is_revoked() {
    let app = app().await;
    let secret = app.token("ci", &["--role", "editor", "--project", "0A01"]);
    assert!(secret.starts_with("fonds_") && !app.dump().await.concat().contains(&secret[6..]));
    assert_mentions(&app.fonds(&["token", "list"]).ok().stdout, &["ci\teditor\t0A01\n"]);
    let client = app.client(secret);
    assert_eq!(client.get("{ records { totalCount } }").await["totalCount"], 2);

    app.fonds(&["token", "revoke", "ci"]).ok();
    client.refused("{ records { totalCount } }", "UNAUTHENTICATED", &["revoked"]).await;
    assert!(!app.fonds(&["token", "list"]).ok().stdout.contains("ci"));
    app.fonds(&["token", "revoke", "ci"]).refused("NOT_FOUND", &["`ci`"]);
    app.fonds(&["token", "create", "--name", "ci", "--role", "reader"])
        .refused("CONFLICT", &["`ci`"]);
    app.fonds(&["token", "create", "--name", "root", "--role", "admin", "--project", "0A01"])
        .refused("BAD_USER_INPUT", &["bound"]);
}

#[tokio::test]
async fn an_editor_writes_only_in_the_bound_projects() {
    let app = app().await;
    let (anonymous, reader, insider, outsider) = (
        app.anonymous(),
        app.user("reader", &[]),
        app.user("editor", &["0A01"]),
        app.user("editor", &["0B02"]),
    );
    for mutation in [
        r#"updateProject(id: "0A01", patch: { name: "New" })"#.to_owned(),
        r#"updateRecord(id: "r1", patch: { size: "New" })"#.to_owned(),
        r#"updatePerson(id: "local", patch: { jobTitles: "New" })"#.to_owned(),
        r#"createDataset(input: { project: "0A01" })"#.to_owned(),
        r#"createCollection(input: { project: "0A01" })"#.to_owned(),
        format!("createRecord(input: {})", record_input("new", "0A01-d")),
        r#"publish(id: "r1")"#.to_owned(),
    ] {
        let mutation = format!("{mutation} {{ id }}");
        anonymous.cannot(&mutation, "UNAUTHENTICATED", &["token"]).await;
        reader.cannot(&mutation, "FORBIDDEN", &["reader", "editor"]).await;
        outsider.cannot(&mutation, "FORBIDDEN", &["not bound"]).await;
        insider.mutate(&mutation).await;
    }
    insider
        .cannot(
            r#"moveRecord(id: "r1", dataset: "0B02-d") { id }"#,
            "FORBIDDEN",
            &["dataset `0B02-d`"],
        )
        .await;
    insider
        .cannot(r#"moveRecord(id: "r2", dataset: "0A01-d") { id }"#, "FORBIDDEN", &["record `r2`"])
        .await;
    insider
        .cannot(r#"createProject(input: { id: "0C03" }) { id }"#, "FORBIDDEN", &["project `0C03`"])
        .await;
    let founded = app
        .user("editor", &["0C03"])
        .mutate(r#"createProject(input: { id: "0C03" }) { id }"#)
        .await;
    assert_eq!(founded["id"], "0C03");
}

#[tokio::test]
async fn what_is_shared_needs_every_project_that_shares_it() {
    let app = app().await;
    let (one, both) = (app.user("editor", &["0A01"]), app.user("editor", &["0A01", "0B02"]));
    for mutation in [
        r#"updatePerson(id: "ida", patch: { jobTitles: "Guide" }) { id }"#,
        r#"updateUmbrellaProject(id: "both", patch: { name: "Both" }) { id }"#,
        r#"createCollection(input: { umbrellaProject: "both" }) { id }"#,
    ] {
        one.cannot(mutation, "FORBIDDEN", &["shared"]).await;
        both.mutate(mutation).await;
    }
}

#[tokio::test]
async fn a_loose_collection_belongs_to_its_maker() {
    let app = app().await;
    let (maker, other) = (app.user("editor", &["0A01"]), app.user("editor", &["0B02"]));
    maker.mutate(r#"createCollection(input: { id: "mine", name: "Mine", members: [{ id: "r2" }] }) { id }"#).await;
    let rename = r#"updateCollection(id: "mine", patch: { name: "Ours" }) { id }"#;
    other.cannot(rename, "NOT_FOUND", &[]).await;
    assert_eq!(
        (maker.ids(&["collections"]).await.len(), other.ids(&["collections"]).await.len()),
        (1, 0)
    );
    maker.mutate(r#"publish(id: "mine") { id }"#).await;
    other.cannot(rename, "FORBIDDEN", &["who made it"]).await;
    maker.mutate(rename).await;
}

#[tokio::test]
async fn a_draft_changes_nothing_for_those_who_may_not_see_it() {
    let app = app().await;
    let admin = app.admin();
    admin
        .mutate(r#"createCollection(input: { id: "open", name: "Open" }, publish: true) { id }"#)
        .await;
    let query = r#"{ record(id: "draft") { id } records { totalCount } collections { totalCount } person(id: "local") { records { totalCount } }
        project(id: "0A01") { version updatedAt typeOfData copyright collections { totalCount } records { nodes { id collections { totalCount } } } }
        collection(id: "open") { typeOfData members { totalCount } records(recursive: true) { totalCount } } }"#;
    let outsiders = [app.anonymous(), app.user("reader", &["0A01"]), app.user("editor", &["0B02"])];
    let before = app.anonymous().data(query, json!({})).await;

    admin
        .mutate(&format!(
            "createRecord(input: {}) {{ id }}",
            record_input("draft", "0A01-d").replace("ida", "local")
        ))
        .await;
    admin.mutate(r#"createCollection(input: { id: "plan", project: "0A01", copyright: "Secret", members: [{ id: "r1" }] }) { id }"#).await;
    admin
        .mutate(
            r#"addMembers(collection: "open", members: [{ id: "draft" }, { id: "plan" }]) { id }"#,
        )
        .await;
    for outsider in &outsiders {
        assert_eq!(outsider.data(query, json!({})).await, before);
    }
    let inside = app.user("editor", &["0A01"]).data(query, json!({})).await;
    assert_eq!(
        (&inside["record"]["id"], &inside["collection"]["members"]["totalCount"]),
        (&json!("draft"), &json!(2))
    );
}

#[tokio::test]
async fn an_embargo_hides_what_a_project_owns_until_its_date() {
    let app = app().await;
    let embargo = async |until| {
        app.admin().mutate(&format!(r#"updateProject(id: "0A01", patch: {{ accessRights: EMBARGOED, embargoUntil: {until} }}) {{ id }}"#)).await
    };
    let (anonymous, insider, outsider) =
        (app.anonymous(), app.user("reader", &["0A01"]), app.user("reader", &["0B02"]));
    for (until, public) in [
        ("null", ["r2"].as_slice()),
        (r#""2999-01-01""#, &["r2"]),
        (r#""2020-01-01""#, &["r1", "r2"]),
    ] {
        embargo(until).await;
        assert_eq!(anonymous.ids(&["records"]).await, public);
        assert_eq!(outsider.ids(&["records"]).await, public);
        assert_eq!(insider.ids(&["records"]).await, ["r1", "r2"]);
        assert_eq!(
            anonymous.ids(&[r#"projects(filter: { typeOfData: "Text" })"#]).await.len(),
            public.len()
        );
        assert_eq!(
            anonymous.get(r#"{ record(id: "r1") { id } }"#).await.is_null(),
            public.len() == 1
        );
        assert_eq!(anonymous.ids(&["projects"]).await, ["0A01", "0B02"]);
    }
}

#[tokio::test]
async fn links_are_withheld_unless_the_data_is_open() {
    let filed = |id, rights| {
        with(
            record(id),
            json!({ "rights": rights, "file": { "url": "https://example.org/f", "mediaType": "image/png", "mirror": "m" } }),
        )
    };
    let mut file = dasch_file(
        "0A01",
        vec![
            filed("open", json!("open")),
            filed("inherits", json!(null)),
            filed("odd", json!("ask Ida")),
        ],
    );
    file["datasets"][0] = with(
        file["datasets"][0].take(),
        json!({ "accessConditions": "closed", "distribution": url("https://example.org/all") }),
    );
    let app = TestApp::with(&[file]).await;
    let query = "{ datasets { nodes { distribution { url } records { nodes { accessRights extras file { url mediaType } } } } } }";
    let shown = |rights| json!({ "accessRights": rights, "extras": { "/file/mirror": "m" }, "file": { "url": "https://example.org/f", "mediaType": "image/png" } });
    let withheld = |rights| json!({ "accessRights": rights, "extras": {}, "file": { "url": null, "mediaType": "image/png" } });
    assert_eq!(
        app.anonymous().get(query).await["nodes"][0],
        json!({ "distribution": null, "records": { "nodes": [shown("OPEN"), withheld("METADATA_ONLY"), withheld("RESTRICTED")] } })
    );
    assert_eq!(
        app.user("reader", &["0A01"]).get(query).await["nodes"][0],
        json!({ "distribution": { "url": "https://example.org/all" }, "records": { "nodes": [shown("OPEN"), shown("METADATA_ONLY"), shown("RESTRICTED")] } })
    );
}

#[tokio::test]
async fn a_token_works_until_it_expires() {
    let app = TestApp::new().await;
    let client = app.client(app.token("brief", &["--role", "reader", "--expires", "2090-01-01"]));
    app.set_clock("2089-12-31T23:59:59Z");
    assert_eq!(client.get("{ __typename }").await, "Query");
    app.set_clock("2090-01-01T00:00:00Z");
    client.refused("{ __typename }", "UNAUTHENTICATED", &["expired"]).await;
    app.fonds(&[
        "token",
        "create",
        "--name",
        "late",
        "--role",
        "reader",
        "--expires",
        "2001-01-01",
    ])
    .refused("BAD_USER_INPUT", &["2001"]);
}
