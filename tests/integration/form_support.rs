//! What the API offers for building forms: an entity as a patch, what a profile requires, and who may propose.

use serde_json::json;

use crate::app::{TestApp, column, items};

#[tokio::test]
async fn an_entity_as_a_patch_changes_nothing() {
    let app = TestApp::demo().await;
    app.admin().run(&[r#"createCollection(input: { extras: { a: [1] }, rule: { type: IN, key: "$.size", values: ["2", 2] } })"#]).await;
    let (admin, before) = (app.admin(), app.admin().get("{ batches { totalCount } }").await);
    let all =
        admin.get(r#"{ search(text: "", first: 1000) { nodes { __typename id asPatch } } }"#).await;
    for entity in items(&all["nodes"]) {
        let kind = entity["__typename"].as_str().unwrap();
        assert_ne!(entity["asPatch"], json!({}));
        admin.data(&format!("mutation ($id: ID!, $asPatch: {kind}Patch!) {{ update{kind}(id: $id, patch: $asPatch) {{ id }} }}"), entity.clone()).await;
    }
    assert_eq!(admin.get("{ batches { totalCount } }").await, before);
}

#[tokio::test]
async fn the_requirements_have_the_names_of_the_patch_in_any_format() {
    let app = TestApp::new().await;
    for (kind, profile, expected) in [
        ("RECORD", "basic", "label"),
        ("PERSON", "basic", "familyNames"),
        (
            "DATASET",
            "dcat-us",
            "title description keywords contacts publishers bureauCodes programCodes",
        ),
        ("COLLECTION", "dissco-record", "name"),
        ("ORGANIZATION", "dissco-record", "name"),
        (
            "PROJECT",
            "dasch-v2",
            "name shortcode officialName status teaserText description abstract startDate keywords \
             disciplines temporalCoverage spatialCoverage accessRights attributions typeOfData languages",
        ),
    ] {
        let found = app
            .admin()
            .get(&format!(
                r#"{{ requirements(kind: {kind}, profile: "{profile}") {{ requiredFields }} }}"#
            ))
            .await;
        let names = Vec::from_iter(
            items(&found["requiredFields"]).iter().map(|name| name.as_str().unwrap()),
        );
        assert_eq!(names.join(" "), expected, "{kind} in {profile}");
    }
}

#[tokio::test]
async fn those_may_propose_whose_role_covers_the_entity() {
    let app = TestApp::demo().await;
    app.admin().run(&[r#"requireReview(project: "letters")"#]).await;
    for (role, project, expected) in [
        ("reader", "letters", false),
        ("contributor", "letters", true),
        ("contributor", "glaciers", false),
        ("editor", "letters", true),
        ("editor", "glaciers", false),
    ] {
        let record = app
            .user(role, &[project])
            .get(r#"{ record(id: "tariff-1882") { permissions { canPropose canUpdate } } }"#)
            .await;
        assert_eq!(
            record["permissions"],
            json!({ "canPropose": expected, "canUpdate": false }),
            "{role} of {project}"
        );
    }
}

#[tokio::test]
async fn a_text_selects_the_records_that_a_search_finds() {
    let app = TestApp::demo().await;
    for text in ["glacier", "zumgrat caucasus", "tariff-1882"] {
        let mut found = app
            .anonymous()
            .ids(&[&format!(r#"search(text: "{text}", filter: {{ kind: RECORD }})"#)])
            .await;
        let mut selected =
            app.anonymous().ids(&[&format!(r#"records(filter: {{ text: "{text}" }})"#)]).await;
        found.sort();
        selected.sort();
        assert!(!found.is_empty());
        assert_eq!(selected, found, "{text}");
    }
    let blank = r#"updateRecordsWhere(filter: { text: " " }, patch: { size: "1" }) { id }"#;
    app.admin().cannot(blank, "BAD_USER_INPUT", &["the filter is empty"]).await;
    let wordless = r#"{ records(filter: { text: "?!" }) { totalCount } }"#;
    assert_eq!(app.admin().get(wordless).await["totalCount"], 0);
}

#[tokio::test]
async fn pages_that_end_early_add_up_to_all_incomplete_entities() {
    let app = TestApp::demo().await;
    let admin = app.admin();
    admin.run(&[r#"createRecord(input: { dataset: "interviews" })"#; 3]).await;
    let ids = |page: &serde_json::Value| {
        column(&items(&page["nodes"]).iter().map(|node| node["entity"].clone()).collect(), "id")
    };
    let whole = ids(&admin.get("{ incompleteEntities { nodes { entity { id } } } }").await);
    let query = "query ($after: String) { incompleteEntities(first: 2, after: $after, checkAtMost: 7) { pageInfo { hasNextPage endCursor } nodes { entity { id } } } }";
    let mut pages = vec![admin.get_with(query, json!({})).await];
    while let Some(info) =
        pages.last().map(|page| page["pageInfo"].clone()).filter(|info| info["hasNextPage"] == true)
    {
        pages.push(admin.get_with(query, json!({ "after": info["endCursor"] })).await);
    }
    assert_eq!((ids(&pages[0]).len(), whole.len()), (0, 3));
    assert_eq!(Vec::from_iter(pages.iter().flat_map(ids)), whole);
}

#[tokio::test]
async fn a_draft_lacks_just_what_keeps_it_from_being_published() {
    let app = TestApp::demo().await;
    let fields = r#"label: { lang: "en", value: "L" }, publisher: "P", copyright: "C", license: { uri: "https://example.org/", date: "2020-01-01" }"#;
    let admin = app.admin();
    admin.run(&[&format!(r#"createRecord(input: {{ id: "d", dataset: "interviews", {fields}, attributions: {{ name: "N", roles: "R" }} }})"#)]).await;
    let lacks = r#"{ fieldViolations(id: "d") { fieldPath } }"#;
    assert_eq!(
        admin.get(lacks).await,
        json!([{ "fieldPath": ["attributions", 0, "agent"] }, { "fieldPath": ["accessRights"] }])
    );
    admin.run(&[r#"updateRecord(id: "d", patch: { accessRights: OPEN, attributions: { agent: "sarven-archive", roles: "R" } })"#]).await;
    assert_eq!(admin.get(lacks).await, json!([]));
    admin.run(&[r#"publish(id: "d")"#]).await;
}
