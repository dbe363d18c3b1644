//! A facility and its organization: one lifecycle, and one version to expect.

use serde_json::{Value, json};

use crate::{app::TestApp, builders::CC0, database::execute, registry::facility};

const COLLECTION: &str = "ror:0bbbbbb22/collection";

/// A draft that meets its profile.
async fn register(app: &TestApp, ror: &str) {
    let draft = format!(
        r#"registerFacility(ror: "{ror}", organization: {{ name: "Birch Museum", address: {{ street: "Quiet Lane", postalCode: "1", locality: "Birch", country: "Ruritania" }} }},
           collection: {{ name: "All", baseTypes: "MaterialEntity", managementSystems: "Arctos", references: {{ text: "A guide" }}, licenses: {{ uri: "{CC0}" }},
             classifications: {{ name: "Geology" }}, measurements: {{ type: "Object count", value: "12" }} }}) {{ organization {{ name }} }}"#
    );
    assert_eq!(app.admin().mutate(&draft).await["organization"]["name"], "Birch Museum");
}

/// Whether the public finds the organization, which must be the same everywhere.
async fn is_public(app: &TestApp, ror: &str) -> bool {
    let (public, id) = (app.anonymous(), format!("ror:{ror}"));
    let changes = public.follow("kind: ORGANIZATION", Value::Null).await.0;
    let found = [
        public.ids(&["organizations"]).await.contains(&id),
        public.ids(&[r#"search(text: "quiet birch")"#]).await.contains(&id),
        public
            .get(&format!(r#"{{ resolve(identifier: "https://ror.org/{ror}") {{ id }} }}"#))
            .await
            .is_object(),
        public.fetch(&format!("/e/{id}")).await.0 == 200,
        changes.iter().any(|change| change.contains(&id)),
    ];
    assert_eq!(found, [found[0]; 5]);
    found[0]
}

#[tokio::test]
async fn a_new_organization_is_published_and_deleted_with_its_facility() {
    let app = TestApp::new().await;
    let admin = app.admin();
    register(&app, "0bbbbbb22").await;
    admin
        .mutate(
            r#"updateFacility(ror: "0bbbbbb22", organization: { email: "a@example.org" }) { ror }"#,
        )
        .await;
    assert!(!is_public(&app, "0bbbbbb22").await);
    admin.run(&[r#"createOrganization(input: { id: "o", name: "O", url: { url: "https://example.org/" } })"#]).await;
    for apart in [
        r#"publish(id: "ror:0bbbbbb22")"#,
        r#"delete(id: "ror:0bbbbbb22")"#,
        r#"updateOrganization(id: "o", patch: { parent: "ror:0bbbbbb22" })"#,
        r#"mergeAgents(keep: "ror:0bbbbbb22", duplicate: "o")"#,
    ] {
        admin
            .cannot(
                &format!("{apart} {{ __typename }}"),
                "CONFLICT",
                &["follows its facility", COLLECTION],
            )
            .await;
    }

    admin.mutate(&format!(r#"delete(id: "{COLLECTION}") {{ __typename }}"#)).await;
    assert!(!app.dump().await.concat().contains("Quiet Lane"));
    assert!(!is_public(&app, "0bbbbbb22").await);

    register(&app, "0bbbbbb22").await;
    admin.run(&[&format!(r#"publish(id: "{COLLECTION}")"#)]).await;
    assert!(is_public(&app, "0bbbbbb22").await);
    app.check();
}

#[tokio::test]
async fn an_organization_that_was_public_before_its_facility_stays() {
    let app = TestApp::new().await;
    app.admin().run(&[r#"createOrganization(input: { id: "ror:0bbbbbb22", name: "B", url: { url: "https://example.org/" } })"#]).await;
    register(&app, "0bbbbbb22").await;
    app.admin().mutate(&format!(r#"delete(id: "{COLLECTION}") {{ __typename }}"#)).await;
    app.check();
    assert!(is_public(&app, "0bbbbbb22").await);
}

#[tokio::test]
async fn an_import_that_publishes_a_facility_publishes_its_organization() {
    let app = TestApp::new().await;
    register(&app, "0bbbbbb22").await;
    assert!(!is_public(&app, "0bbbbbb22").await);
    let group = json!({ "facility": "ror:0bbbbbb22" });
    app.import(
        &[json!({ "collections": [{ "__id": COLLECTION, "name": "All", "objectGroup": group }] })],
        &[],
    )
    .ok();
    assert!(is_public(&app, "0bbbbbb22").await);
}

#[tokio::test]
async fn a_published_organization_of_a_draft_facility_stays_public_when_the_database_is_opened() {
    let app = TestApp::new().await;
    register(&app, "0bbbbbb22").await;
    // As earlier releases stored it.
    for table in ["entity", "change"] {
        let publish =
            format!("UPDATE {table} SET lifecycle = 'active' WHERE kind = 'organization'");
        execute(&app.database, &publish).await;
    }
    let before = app.dump().await;
    app.fonds(&["token", "list"]).ok();
    assert!(before == app.dump().await);
    app.admin()
        .run(&[r#"updateOrganization(id: "ror:0bbbbbb22", patch: { email: "a@example.org" })"#])
        .await;
    assert!(is_public(&app, "0bbbbbb22").await);

    app.admin().run(&[r#"tombstone(id: "ror:0bbbbbb22", reason: "Not ready")"#]).await;
    assert!(app.anonymous().ids(&["organizations"]).await.is_empty());
}

#[tokio::test]
async fn no_collection_may_list_the_organization_of_a_draft_facility() {
    let app = TestApp::new().await;
    let admin = app.admin();
    register(&app, "0bbbbbb22").await;
    admin.run(&[r#"createCollection(input: { id: "c", name: "C" })"#]).await;
    let add = r#"addMembers(collection: "c", members: { id: "ror:0bbbbbb22" }) { __typename }"#;
    admin.cannot(add, "CONFLICT", &["follows its facility", COLLECTION]).await;
    let listing = json!({ "__id": "d", "name": "D", "members": [{ "id": "ror:0bbbbbb22" }] });
    app.import(&[json!({ "collections": [listing] })], &["--format", "dasch"])
        .refused("CONFLICT", &["follows its facility"]);
    admin.mutate(&format!(r#"delete(id: "{COLLECTION}") {{ __typename }}"#)).await;

    register(&app, "0bbbbbb22").await;
    admin.run(&[&format!(r#"publish(id: "{COLLECTION}")"#)]).await;
    admin.mutate(add).await;
}

#[tokio::test]
async fn the_expected_version_of_a_facility_guards_its_organization() {
    let app = TestApp::with(&[facility("0bbbbbb22", "Birch", 5)]).await;
    let admin = app.admin();
    let update = |version: u32, changes: &str| {
        format!(
            r#"updateFacility(ror: "0bbbbbb22", expectedVersion: {version}, {changes}) {{ collection {{ version }} }}"#
        )
    };
    let version =
        async |mutation: String| admin.mutate(&mutation).await["collection"]["version"].take();
    let (first, second) =
        (r#"organization: { name: "First" }"#, r#"organization: { name: "Second" }"#);
    assert_eq!(version(update(1, first)).await, 2);
    admin.cannot(&update(1, second), "CONFLICT", &["version 2, not 1"]).await;
    assert_eq!(version(update(2, first)).await, 2);
    assert_eq!(
        version(update(2, &format!(r#"{second}, collection: {{ name: "Both" }}"#))).await,
        3
    );

    admin.run(&[r#"updateOrganization(id: "ror:0bbbbbb22", patch: { name: "Directly" })"#]).await;
    admin.cannot(&update(3, first), "CONFLICT", &["version 4, not 3"]).await;
    let moved = json!({ "organizations": [{ "__id": "ror:0bbbbbb22", "name": "Imported" }] });
    app.import(&[moved], &["--format", "dasch"]).ok();
    admin.cannot(&update(4, first), "CONFLICT", &["version 5, not 4"]).await;
    app.check();
}
