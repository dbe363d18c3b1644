//! Edits that must do what their author means: nesting, merging, changing a licence, and clearing.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, column},
    builders::{CC_BY, CC0, collection, dasch_file, record, v1_file, v2_project, v2_record, with},
};

async fn with_shelf() -> TestApp {
    let shelf = json!({ "collections": [collection("shelf", json!({ "collections": ["row"] })), collection("row", json!({ "records": ["r"] }))] });
    let files =
        [with(dasch_file("0A01", vec![record("r")]), shelf), dasch_file("0B02", vec![record("s")])];
    TestApp::with(&files).await
}

fn exported_collections(app: &TestApp) -> Vec<String> {
    column(&app.export("dasch", "0A01")["collections"], "__id")
}

#[tokio::test]
async fn a_collection_takes_the_owner_of_its_parent() {
    let app = with_shelf().await;
    app.admin()
        .run(&[
            r#"createCollection(input: { id: "box", name: "Box", parent: "shelf" })"#,
            r#"createCollection(input: { id: "folder", name: "Folder", parent: "box" })"#,
        ])
        .await;
    let editor = app.user("editor", &["0A01"]);
    editor
        .run(&[r#"updateCollection(id: "folder", patch: { name: "F" })"#, r#"publish(id: "0A01")"#])
        .await;
    assert_eq!(exported_collections(&app), ["shelf", "row", "box", "folder"]);
    assert_eq!(app.anonymous().ids(&[r#"project(id: "0A01")"#, "collections"]).await, ["shelf"]);

    editor.run(&[r#"updateProject(id: "0A01", patch: { accessRights: EMBARGOED })"#]).await;
    assert_eq!(app.anonymous().get(r#"{ collection(id: "folder") { id } }"#).await, Value::Null);
    app.check();
}

#[tokio::test]
async fn an_admin_gives_an_owner_to_a_collection_that_has_none() {
    let app = with_shelf().await;
    let (admin, editor) = (app.admin(), app.user("editor", &[]));
    editor
        .run(&[
            r#"createCollection(publish: true, input: { id: "box", name: "Box", members: { id: "s" } })"#,
            r#"createCollection(publish: true, input: { id: "loose", name: "Loose" })"#,
            r#"addMembers(collection: "shelf", members: { id: "box" })"#,
        ])
        .await;
    let give = |id: &str, project: &str| {
        format!(r#"setCollectionOwner(id: "{id}", project: "{project}")"#)
    };
    editor.cannot(&format!("{} {{ id }}", give("box", "0A01")), "FORBIDDEN", &["admin"]).await;
    admin.run(&[&give("box", "0A01"), &give("loose", "0A01")]).await;
    assert_eq!(exported_collections(&app), ["shelf", "row", "box", "loose"]);
    // The project lists only what was not inside it yet.
    assert_eq!(admin.ids(&[r#"project(id: "0A01")"#, "collections"]).await, ["shelf", "loose"]);
    admin
        .cannot(&format!("{} {{ id }}", give("box", "0B02")), "CONFLICT", &["an owner already"])
        .await;

    app.user("editor", &["0A01"])
        .run(&[r#"updateCollection(id: "box", patch: { name: "B" })"#])
        .await;
    let reverted = admin
        .mutate(r#"revert(id: "box", version: 1) { name ... on Collection { project { id } } }"#)
        .await;
    assert_eq!(reverted, json!({ "name": "Box", "project": { "id": "0A01" } }));
    app.check();
}

#[tokio::test]
async fn a_merge_keeps_what_only_the_duplicate_has() {
    let app = TestApp::new().await;
    let orcid =
        |number| format!(r#"{{ type: "ORCID", url: "https://orcid.org/0000-0002-{number}" }}"#);
    let person = |fields: String| format!("createPerson(input: {{ {fields} }})");
    let admin = app.admin();
    admin
        .run(&[
            &person(r#"id: "a", givenNames: "Ada", familyNames: "Roth", jobTitles: "Keeper""#.to_owned()),
            &person(format!(r#"id: "b", givenNames: "A.", familyNames: "Roth", jobTitles: "Archivist", email: "ada@example.org", authorityRefs: {}"#, orcid("1825-0097"))),
            &person(format!(r#"id: "c", givenNames: "Ada", familyNames: "Rot", email: "roth@example.org", authorityRefs: {}"#, orcid("1694-233X"))),
            r#"mergeAgents(keep: "a", duplicate: "b")"#,
            r#"mergeAgents(keep: "a", duplicate: "c")"#,
        ])
        .await;
    assert_eq!(
        admin.get(r#"{ person(id: "a") { name jobTitles email secondaryEmail authorityRefs { url } } }"#).await,
        json!({
            "name": "Ada Roth", "jobTitles": ["Keeper", "Archivist"], "email": "ada@example.org",
            "secondaryEmail": "roth@example.org", "authorityRefs": [{ "url": "https://orcid.org/0000-0002-1825-0097" }],
        })
    );
    assert_eq!(
        admin.get(r#"{ resolve(identifier: "0000-0002-1825-0097") { id } }"#).await["id"],
        "a"
    );
    app.check();
}

#[tokio::test]
async fn a_merge_makes_no_organization_part_of_itself() {
    let app = TestApp::new().await;
    let organization = |id: &str, more: &str| {
        format!(
            r#"createOrganization(input: {{ id: "{id}", name: "{id}", url: {{ url: "https://example.org/" }}, {more} }})"#
        )
    };
    let admin = app.admin();
    admin
        .run(&[
            &organization("top", ""),
            &organization("middle", r#"parent: "top""#),
            &organization("twin", r#"parent: "middle", email: "twin@example.org""#),
            r#"mergeAgents(keep: "top", duplicate: "twin")"#,
        ])
        .await;
    assert_eq!(
        admin.get(r#"{ organization(id: "top") { email parent { id } } }"#).await,
        json!({ "email": "twin@example.org", "parent": null })
    );
}

#[tokio::test]
async fn a_table_that_changes_the_licence_keeps_no_label_of_another() {
    let mut mill = v2_record("0C03", "r");
    mill["legalInfo"]["license"]["licenseIdentifier"] = "public domain".into();
    let app = TestApp::with(&[v2_project("0C03"), json!([mill])]).await;
    let dataset = app.admin().get("{ records { nodes { dataset { id } } } }").await;
    let dataset = dataset["nodes"][0]["dataset"]["id"].as_str().unwrap();
    let table = app.fonds(&["export", "--format", "csv", dataset]).ok().stdout;
    let import = async |table: String| {
        let run = app.fonds(&["import", app.write("t.csv", table), "--dataset", dataset]).ok();
        let found = app.admin().get("{ records { nodes { license { uri label } } } }").await;
        (found["nodes"][0]["license"].clone(), run.stderr)
    };

    let (license, warnings) = import(table.replace(CC0, CC_BY)).await;
    assert_eq!(license, json!({ "uri": CC_BY, "label": null }));
    assert_mentions(&warnings, &["column `license.label`", "another licence"]);
    // The stale cell is still in the file when something else is corrected.
    let (license, _) = import(table.replace(CC0, CC_BY).replace("The mill", "A mill")).await;
    assert_eq!(license["label"], Value::Null);

    let own = "https://example.org/terms";
    for (uri, label, expected) in [
        (CC_BY, "CC BY 4.0", json!("CC BY 4.0")),
        (own, "CC BY 4.0", Value::Null),
        (own, "House terms", json!("House terms")),
        (CC_BY, "House terms", Value::Null),
    ] {
        let (license, _) = import(table.replace(CC0, uri).replace("public domain", label)).await;
        assert_eq!(license, json!({ "uri": uri, "label": expected }), "{label}");
    }
}

async fn with_unreadable_values() -> TestApp {
    let mut file = v1_file("0A01");
    file["project"] = with(
        file["project"].take(),
        json!({ "endDate": "03/04/2021", "status": "Dormant", "name": " Mills" }),
    );
    TestApp::with(&[file]).await
}

#[tokio::test]
async fn an_export_in_another_format_tells_of_what_could_not_be_read() {
    let app = with_unreadable_values().await;
    for format in ["dasch", "dasch-v2", "datacite"] {
        let run = app.fonds(&["export", "--format", format, "0A01", "--output", format]).ok();
        assert_mentions(
            &run.stderr,
            &[r#""03/04/2021" at `/endDate`"#, "Dormant", "export as dasch-v1"],
        );
    }
    assert!(
        !app.fonds(&["export", "--format", "dasch-v1", "0A01"]).ok().stderr.contains("warning")
    );
}

#[tokio::test]
async fn null_clears_a_value_that_could_not_be_read() {
    let app = with_unreadable_values().await;
    let clear = async |field: &str| {
        app.admin()
            .run(&[&format!(r#"updateProject(id: "0A01", patch: {{ {field}: null }})"#)])
            .await;
        let project = app.export("dasch-v1", "0A01")["project"].take();
        ["endDate", "status", "name"].map(|name| project[name].as_str().unwrap_or("-").to_owned())
    };
    assert_eq!(clear("howToCite").await, ["03/04/2021", "Dormant", " Mills"]);
    assert_eq!(clear("endDate").await, ["-", "Dormant", " Mills"]);
    // Clearing is an edit like any other, which may not take away what the profile requires.
    let status = r#"updateProject(id: "0A01", patch: { status: null }) { id }"#;
    app.admin().cannot(status, "VALIDATION_FAILED", &["/status is missing"]).await;
}

#[tokio::test]
async fn null_clears_an_unreadable_cell_and_an_unreadable_part_of_a_value() {
    let app = TestApp::with(&[v1_file("0A01")]).await;
    let table = format!("id,label,dateCreated,license,license.date\nr,R,3/4/21,{CC0},some day\n");
    app.fonds(&["import", app.write("t.csv", table), "--dataset", "0A01-d"]).ok();
    let exported = || app.fonds(&["export", "--format", "csv", "r"]).ok().stdout;
    app.admin().run(&[r#"updateRecord(id: "r", patch: { dateCreated: null })"#]).await;
    assert!(!exported().contains("3/4/21") && exported().contains("some day"), "{}", exported());
    let patch = format!(r#"license: {{ uri: "{CC0}", date: null }}"#);
    app.admin().run(&[&format!(r#"updateRecord(id: "r", patch: {{ {patch} }})"#)]).await;
    assert!(!exported().contains("some day"), "{}", exported());
}
