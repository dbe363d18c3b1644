//! Withdrawing a facility and registering it again, and one organization for one ROR id.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, assert_same_json},
    builders::CC0,
    registry::{facility, registry},
};

const ORGANIZATION: &str = "ror:0aaaaaa11";
const COLLECTION: &str = "ror:0aaaaaa11/collection";

fn register(publish: bool) -> String {
    format!(
        r#"registerFacility(ror: "0aaaaaa11", publish: {publish}, organization: {{ name: "Alder Trust", address: {{ street: "Quay", postalCode: "1", locality: "Alder", country: "Malta" }} }},
           collection: {{ name: "All", baseTypes: "MaterialEntity", managementSystems: "Arctos", references: {{ text: "A guide" }}, licenses: {{ uri: "{CC0}" }},
             classifications: {{ name: "Geology" }}, measurements: {{ type: "Object count", value: "12" }} }})
         {{ objectCount organization {{ id name lifecycle }} collection {{ pid lifecycle }} }}"#
    )
}

async fn withdraw(app: &TestApp, id: &str) {
    app.admin().run(&[&format!(r#"tombstone(id: "{id}", reason: "It has closed.")"#)]).await;
}

/// The number of facilities, and that of their objects, which must be the same everywhere.
async fn counts(app: &TestApp) -> Value {
    let query = r#"{ facilities { totalCount } holdings { objectCount } collection(id: "registry") { holdings { objectCount } } }"#;
    let data = app.anonymous().data(query, json!({})).await;
    assert_eq!(data["holdings"], data["collection"]["holdings"]);
    let exported = app.export("latimer-core", "registry")["RegistryRecords"].take();
    assert_eq!(data["facilities"]["totalCount"], exported.as_array().unwrap().len());
    json!([data["facilities"]["totalCount"], data["holdings"]["objectCount"]])
}

/// With an organization `museum` that has the ROR id among its entries in authority files.
async fn with_museum() -> TestApp {
    let app = TestApp::new().await;
    let create = |id: &str, more: &str| {
        format!(
            r#"createOrganization(input: {{ id: "{id}", name: "Alder", url: {{ url: "https://example.org/" }}, {more}
               authorityRefs: [{{ url: "https://example.org/gnd/1" }}, {{ url: "http://ror.org/0AAAAAA11" }}] }})"#
        )
    };
    app.admin().run(&[&create("museum", ""), &create("library", r#"parent: "museum""#)]).await;
    app
}

#[tokio::test]
async fn a_withdrawn_facility_does_not_count_and_can_be_registered_again() {
    for withdrawn in [&[COLLECTION][..], &[ORGANIZATION], &[COLLECTION, ORGANIZATION]] {
        let files = [facility("0aaaaaa11", "Alder", 100), facility("0bbbbbb22", "Birch", 5)];
        let app = TestApp::with(&files).await;
        let admin = app.admin();
        for id in withdrawn {
            withdraw(&app, id).await;
        }
        assert_eq!(counts(&app).await, json!([1, 5]), "{withdrawn:?}");
        assert!(!app.anonymous().fetch("/registry").await.1.contains("Alder"));
        let update = r#"updateFacility(ror: "0aaaaaa11", collection: { name: "New" }) { ror }"#;
        admin.cannot(update, "CONFLICT", &["withdrawn", "registerFacility"]).await;
        admin.cannot(&register(false), "CONFLICT", &["withdrawn", "publish: true"]).await;
        let incomplete = r#"registerFacility(ror: "0aaaaaa11", publish: true, organization: {}, collection: { name: "All" }) { ror }"#;
        admin.cannot(incomplete, "VALIDATION_FAILED", &["dissco-record"]).await;
        assert_eq!(counts(&app).await, json!([1, 5]));

        let expected = json!({
            "objectCount": 12,
            "organization": { "id": ORGANIZATION, "name": "Alder Trust", "lifecycle": "ACTIVE" },
            "collection": { "pid": "https://example.org/Alder", "lifecycle": "ACTIVE" },
        });
        assert_eq!(admin.mutate(&register(true)).await, expected);
        assert_eq!(counts(&app).await, json!([2, 17]));
        let first = format!(r#"{{ collection(id: "{COLLECTION}", version: 1) {{ name }} }}"#);
        assert_eq!(app.anonymous().get(&first).await["name"], "Alder collection");
        admin.cannot(&register(true), "CONFLICT", &["registered already"]).await;
        app.check();
    }
}

#[tokio::test]
async fn an_import_does_not_undo_a_withdrawal() {
    let app = TestApp::with(&[registry()]).await;
    withdraw(&app, ORGANIZATION).await;
    assert_mentions(&app.import(&[registry()], &[]).ok().stderr, &["tombstone here"]);
    assert_eq!(counts(&app).await[0], 2);
    let page = app.anonymous().fetch(&format!("/e/{COLLECTION}")).await.1;
    assert_mentions(&page, &["does not count in the registry"]);
}

#[tokio::test]
async fn a_mutation_takes_the_organization_that_has_the_ror_id() {
    let app = with_museum().await;
    let pid = async || app.admin().get(r#"{ organization(id: "museum") { pid } }"#).await;
    let before = pid().await;
    let made = app.admin().mutate(&register(true)).await;
    assert_eq!(
        made["organization"],
        json!({ "id": "museum", "name": "Alder Trust", "lifecycle": "ACTIVE" })
    );
    assert_eq!(app.admin().ids(&["organizations"]).await, ["museum", "library"]);
    assert_eq!(pid().await, before);

    let copy = TestApp::new().await;
    copy.import(&[app.export("latimer-core", COLLECTION)], &["--strict"]).ok();
    assert_eq!(counts(&copy).await, json!([1, 12]));

    let editor = app.user("editor", &["p"]);
    for change in [
        r#"updateOrganization(id: "museum", patch: { name: "X" })"#,
        r#"tombstone(id: "museum", reason: "X")"#,
    ] {
        editor.cannot(&format!("{change} {{ __typename }}"), "FORBIDDEN", &[]).await;
    }
    app.check();
}

#[tokio::test]
async fn an_import_takes_the_organization_that_has_the_ror_id() {
    let (app, record) = (with_museum().await, facility("0aaaaaa11", "Alder", 100));
    let warnings = app.import(std::slice::from_ref(&record), &["--strict"]).ok().stderr;
    assert_mentions(&warnings, &["organization `museum`", "overrides"]);
    assert!(!warnings.contains("is no organization"), "{warnings}");
    let again = app.import(std::slice::from_ref(&record), &["--prune"]).ok().stdout;
    assert_mentions(&again, &["1 organization: 0 new, 0 updated, 1 unchanged"]);
    assert_eq!(app.admin().ids(&["organizations"]).await, ["museum", "library"]);
    let query = r#"{ facility(ror: "0aaaaaa11") { organization { id name url { url } authorityRefs { url } } } }"#;
    let found = app.anonymous().get(query).await["organization"].to_string();
    assert_mentions(&found, &[r#""museum""#, "Alder Museum", r#""https://example.org/""#, "gnd/1"]);
    assert_same_json(&app.export("latimer-core", COLLECTION), &record, "");
    app.check();
}
