//! A refused mutation lists all that is wrong with its input, each with its path there.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, items},
    builders::{CC0, dasch_file, record, record_input},
};

async fn app() -> TestApp {
    TestApp::with(&[dasch_file("0A01", vec![record("r"), record("s")])]).await
}

/// One of the paths of each violation, with dots between its steps, sorted.
fn paths(error: &Value, which: &str) -> Vec<String> {
    let dotted = |violation: &Value| {
        let steps = items(&violation[which]).iter().map(|step| step.to_string().replace('"', ""));
        steps.collect::<Vec<_>>().join(".")
    };
    let mut all = Vec::from_iter(items(&error["extensions"]["violations"]).iter().map(dotted));
    all.sort();
    all
}

async fn refusal(app: &TestApp, mutation: &str, code: &str) -> Value {
    app.admin().cannot(&format!("{mutation} {{ __typename }}"), code, &[]).await
}

#[tokio::test]
async fn malformed_values_unknown_agents_and_the_profile_are_reported_together() {
    let app = app().await;
    let mutation = r#"updateRecord(id: "r", patch: {
        dateCreated: "soon", dateModified: "03/04/2021", embargoUntil: 7, extras: [1], file: { byteCount: -1 },
        label: [{ lang: "en", value: " " }, { lang: "english", value: "A" }],
        places: [{}, { latitude: 91, longitude: 181 }], dating: { edtf: "never" },
        attributions: [{ agent: "ida", roles: "A" }, { agent: "nobody", roles: "B" }],
        accessRights: null, typeOfData: "Smell" })"#;
    let error = refusal(&app, mutation, "BAD_USER_INPUT").await;
    let found = paths(&error, "inputPath");
    for path in [
        "accessRights",
        "attributions.1.agent",
        "dateCreated",
        "dateModified",
        "dating.edtf",
        "embargoUntil",
        "extras",
        "file.byteCount",
        "label.0.value",
        "label.1.lang",
        "places.1.latitude",
        "places.1.longitude",
        "typeOfData",
    ] {
        assert!(found.contains(&format!("patch.{path}")), "no {path} in {found:?}");
    }
    let first = &error["extensions"]["violations"][0];
    assert_eq!(first["inputPath"], json!(["patch", "dateCreated"]));
    assert_eq!([&first["entity"], &first["found"]], ["r", "soon"]);
}

#[tokio::test]
async fn unknown_ids_conflicts_and_bad_rules_are_reported_with_all_else() {
    let app = app().await;
    app.admin().run(&[r#"createCollection(input: { id: "c", members: { id: "r" } })"#]).await;
    for (mutation, code, expected) in [
        (
            r#"createRecord(input: { id: "r", dataset: "nowhere", dateCreated: "soon", attributions: { agent: "nobody" } })"#,
            "CONFLICT",
            &["input.attributions.0.agent", "input.dataset", "input.dateCreated", "input.id"][..],
        ),
        (r#"createDataset(input: { id: "..", project: "0A01" })"#, "BAD_USER_INPUT", &["input.id"]),
        (
            r#"updateRecord(id: "r", expectedVersion: 9, patch: { dateCreated: "soon", accessRights: null })"#,
            "CONFLICT",
            &["expectedVersion", "patch.accessRights", "patch.dateCreated"],
        ),
        (
            r#"updateRecords(updates: [{ id: "none", patch: { dateCreated: "soon" } }, { id: "r", expectedVersion: 9 }, { id: "s", dataset: "none" }])"#,
            "NOT_FOUND",
            &[
                "updates.0.id",
                "updates.0.patch.dateCreated",
                "updates.1.expectedVersion",
                "updates.2.dataset",
            ],
        ),
        (
            r#"createCollection(input: { parent: "a", template: "b", members: [{ id: "x" }, { id: "r" }, { id: "y" }], rule: { type: AND, projects: "p" } })"#,
            "NOT_FOUND",
            &[
                "input.members.0.id",
                "input.members.2.id",
                "input.parent",
                "input.rule",
                "input.rule.projects.0",
                "input.template",
            ],
        ),
        (
            r#"createProject(input: { shortcode: "0A01", umbrellaProject: "u", startDate: "soon" })"#,
            "CONFLICT",
            &["input.shortcode", "input.startDate", "input.umbrellaProject"],
        ),
        (
            r#"updateCollection(id: "c", patch: { capabilities: { maxLength: -5 } })"#,
            "BAD_USER_INPUT",
            &["patch.capabilities.maxLength"],
        ),
        (
            r#"addMembers(collection: "c", members: [{ id: "s" }, { id: "r" }])"#,
            "CONFLICT",
            &["members.1.id"],
        ),
        (
            r#"addMembers(collection: "c", members: { id: "s" }, index: -1)"#,
            "BAD_USER_INPUT",
            &["index"],
        ),
        (
            r#"removeMembers(collection: "c", members: ["x", "r", "y"])"#,
            "NOT_FOUND",
            &["members.0", "members.2"],
        ),
        (r#"moveMember(collection: "c", member: "r", index: 7)"#, "BAD_USER_INPUT", &["index"]),
        (r#"createDataset(input: { id: "x", project: "x" })"#, "NOT_FOUND", &["input.project"]),
        (r#"addMembers(collection: "c", members: { id: "c" })"#, "CONFLICT", &["members.0.id"]),
        (r#"tombstone(id: "r", reason: " ")"#, "BAD_USER_INPUT", &["reason"]),
        (r#"publish(id: "c", expectedVersion: 9)"#, "CONFLICT", &["expectedVersion"]),
        (r#"delete(id: "r")"#, "CONFLICT", &["id"]),
        (r#"mergeAgents(keep: "nobody", duplicate: "ida")"#, "NOT_FOUND", &["keep"]),
    ] {
        let error = refusal(&app, mutation, code).await;
        assert_eq!(paths(&error, "inputPath"), expected, "{mutation}: {error:#}");
    }
    let taken = r#"createRecord(input: { id: "r", dataset: "0A01-d", dateCreated: "soon" })"#;
    assert_eq!(
        refusal(&app, taken, "CONFLICT").await["extensions"]["violations"][1]["entity"],
        "r"
    );
    app.check();
}

#[tokio::test]
async fn a_malformed_value_is_not_reported_as_missing_too() {
    let app = app().await;
    let input = record_input("new", "0A01-d").replace("2020-01-01", "someday");
    let error =
        refusal(&app, &format!("createRecord(publish: true, input: {input})"), "BAD_USER_INPUT")
            .await;
    assert_eq!(paths(&error, "inputPath"), ["input.license.date"]);
}

#[tokio::test]
async fn a_violation_of_a_profile_has_the_names_of_the_input() {
    let app = app().await;
    let licenses = format!(r#"[{{ uri: "{CC0}", date: "2020-01-01" }}, {{ uri: "no URI" }}]"#);
    for (mutation, expected) in [
        (
            format!(r#"updateProject(id: "0A01", patch: {{ accessRights: null, secondaryUrl: {{ url: "a b" }}, licenses: {licenses} }})"#),
            &["patch.accessRights", "patch.licenses.1.date", "patch.licenses.1.uri", "patch.secondaryUrl.url"][..],
        ),
        (
            r#"updateRecords(updates: [{ id: "r" }, { id: "s", patch: { attributions: { agent: "ida" } } }])"#.to_owned(),
            &["updates.1.patch.attributions.0.roles"],
        ),
        (
            format!(r#"createRecords(publish: true, inputs: [{}, {{ dataset: "0A01-d" }}])"#, record_input("t", "0A01-d")),
            &["inputs.1.accessRights", "inputs.1.attributions", "inputs.1.copyright", "inputs.1.label", "inputs.1.license", "inputs.1.publisher"],
        ),
        (
            r#"registerFacility(ror: "0aaaaaa11", publish: true, organization: {}, collection: {})"#.to_owned(),
            &["collection.baseTypes", "collection.classifications", "collection.licenses", "collection.managementSystems", "collection.measurements",
              "collection.name", "collection.references", "organization.name"],
        ),
    ] {
        let error = refusal(&app, &mutation, "VALIDATION_FAILED").await;
        assert_eq!(paths(&error, "inputPath"), expected, "{error:#}");
    }
}

#[tokio::test]
async fn publishing_names_the_fields_that_a_draft_lacks_under_any_profile() {
    let app = app().await;
    app.admin().run(&[r#"createDataset(input: { id: "d", project: "0A01" })"#]).await;
    let catalogued =
        ["bureauCodes", "contacts", "description", "keywords", "programCodes", "publishers"];
    for (profile, expected) in [("dasch", &["licenses", "title"][..]), ("dcat-us", &catalogued)] {
        app.admin()
            .run(&[&format!(r#"assignProfile(project: "0A01", profile: "{profile}")"#)])
            .await;
        let error = refusal(&app, r#"publish(id: "d")"#, "VALIDATION_FAILED").await;
        assert!(paths(&error, "inputPath").iter().all(|path| path == "id"), "{error:#}");
        let fields = paths(&error, "fieldPath");
        assert!(!fields.contains(&String::new()), "{error:#}");
        assert!(
            expected.iter().all(|field| fields.iter().any(|found| found == field)),
            "{fields:?}"
        );
    }
}

#[tokio::test]
async fn values_of_the_wrong_type_are_reported_together_by_their_arguments() {
    let app = app().await;
    let expected = ["patch.accessRights", "patch.places.1.latitude"];
    let query =
        r#"mutation($changes: RecordPatch!) { updateRecord(id: "r", patch: $changes) { id } }"#;
    let changes = json!({ "accessRights": "", "places": [{}, { "latitude": "north" }] });
    let response = app.admin().send(query, json!({ "changes": changes })).await;
    assert_eq!(paths(&response["errors"][0], "inputPath"), expected);
    let literal = r#"updateRecord(id: "r", patch: { accessRights: AJAR, places: [{}, { latitude: "north" }] })"#;
    assert_eq!(paths(&refusal(&app, literal, "BAD_USER_INPUT").await, "inputPath"), expected);
}

#[tokio::test]
async fn the_profile_basic_allows_urls_and_rejects_other_links() {
    let app = TestApp::new().await;
    let create = |url: &str| {
        format!(
            r#"createCollection(publish: true, input: {{ name: "C", urls: {{ url: "{url}" }} }})"#
        )
    };
    for url in ["https://example.org/Zürich?a=1", "urn:isbn:1", "ark:/99999/a", "file:///a"] {
        app.admin().run(&[&create(url)]).await;
    }
    for url in ["htp:/x y", "http:/example.org", "https://example.org/a b", "example.org"] {
        let error = refusal(&app, &create(url), "VALIDATION_FAILED").await;
        assert_eq!(paths(&error, "inputPath"), ["input.urls.0.url"], "{url}");
    }
}
