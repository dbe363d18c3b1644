//! The lists of what needs work, and the mutations that change many entities.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, column, items},
    builders::{dasch_file, person, record, url, with},
    corpus::{imported, operation},
    proposals::{accept, propose},
    undo::undo,
};

/// Each group as its reason and its ids.
fn groups(duplicates: &Value) -> Vec<String> {
    let line = |group: &Value| {
        format!(
            "{} {}",
            group["reason"].as_str().unwrap(),
            column(&group["agents"], "id").join(" ")
        )
    };
    items(&duplicates["nodes"]).iter().map(line).collect()
}

async fn count(client: &Client<'_>, filter: &str) -> Value {
    client.get(&format!("{{ records(filter: {{ {filter} }}) {{ totalCount }} }}")).await["totalCount"].take()
}

#[tokio::test]
async fn incomplete_entities_are_paged_beyond_a_hundred_and_found_by_field() {
    let lacking = |index: usize| {
        with(
            record(&format!("r{index}")),
            json!({ if index.is_multiple_of(50) { "license" } else { "copyright" }: null }),
        )
    };
    let app = TestApp::with(&[
        dasch_file("0A01", (0..150).map(lacking).collect()),
        dasch_file("0B02", vec![record("whole"), lacking(151)]),
    ])
    .await;
    let editor = app.user("editor", &["0A01"]);
    let query = "query($after: String, $filter: IncompleteFilter) { incompleteEntities(first: 120, after: $after, filter: $filter) {
        totalCount pageInfo { hasNextPage endCursor } nodes { entity { id } violations { pointer } } } }";
    let first = editor.get_with(query, json!({ "filter": { "kind": "RECORD" } })).await;
    let second = editor
        .get_with(
            query,
            json!({ "filter": { "kind": "RECORD" }, "after": first["pageInfo"]["endCursor"] }),
        )
        .await;
    assert_eq!(
        json!([
            first["totalCount"],
            first["pageInfo"]["hasNextPage"],
            second["pageInfo"]["hasNextPage"]
        ]),
        json!([150, true, false])
    );
    assert_eq!(
        (items(&second["nodes"]).len(), &second["nodes"][0]["entity"]["id"]),
        (30, &json!("r120"))
    );

    let unlicensed = editor.get_with(query, json!({ "filter": { "field": "license" } })).await;
    assert_eq!(unlicensed["totalCount"], 3);
    assert_eq!(
        unlicensed["nodes"][1],
        json!({ "entity": { "id": "r50" }, "violations": [{ "pointer": "/license" }] })
    );
    assert_eq!(
        editor.get_with(query, json!({ "filter": { "kind": "RECORD", "profile": "basic" } })).await
            ["totalCount"],
        0
    );
    assert_eq!(
        app.admin()
            .get_with(query, json!({ "filter": { "kind": "RECORD", "project": "0B02" } }))
            .await["totalCount"],
        1
    );
}

#[tokio::test]
async fn duplicates_share_an_identifier_an_address_or_nearly_a_name() {
    let named = |id, given: &str, family: &str, more| {
        with(with(person(id), json!({ "givenNames": [given], "familyNames": [family] })), more)
    };
    let orcid = |address| json!({ "authorityRefs": [url(address)] });
    let persons = json!([
        person("ida"),
        named("o1", "Urs", "Alder", orcid("https://orcid.org/0000-0002-1825-0097")),
        named("o2", "Urs", "Alder", orcid("http://orcid.org/0000-0002-1825-0097/")),
        named("e1", "Eva", "Birch", json!({ "email": "Eva@example.org" })),
        named("e2", "E.", "Larch", json!({ "email": "eva@example.org" })),
        named("n1", "Jörg", "Müller", json!({})),
        named("n2", "MUELLER", "Joerg", json!({})),
        named("n3", "Jörg Peter", "Müller", json!({})),
        named("t1", "Katharina", "Vonmoos", json!({})),
        named("t2", "Katarina", "Vonmoos", json!({})),
        named("x1", "Jan", "Roth", json!({})),
        named("x2", "Jon", "Roth", json!({})),
    ]);
    let app = TestApp::with(&[with(
        dasch_file("0A01", vec![record("r")]),
        json!({ "persons": persons }),
    )])
    .await;
    let (admin, query) = (app.admin(), "{ duplicateAgents { nodes { reason agents { id } } } }");
    assert_eq!(
        groups(&admin.get(query).await),
        ["ORCID o1 o2", "EMAIL e1 e2", "NAME n1 n2 n3", "NAME t1 t2"]
    );
    admin.run(&[r#"mergeAgents(keep: "o1", duplicate: "o2")"#]).await;
    assert_eq!(groups(&admin.get(query).await)[0], "EMAIL e1 e2");
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn the_contract_finds_the_real_persons_who_share_an_orcid() {
    let app = imported("dasch-v2").await;
    let found = groups(&app.admin().get(&operation("Duplicates")).await);
    assert!(found.contains(&"ORCID person-291 person-294".to_owned()), "{found:?}");
}

#[tokio::test]
async fn a_name_is_linked_wherever_the_caller_may_edit() {
    let app = TestApp::with(&[
        dasch_file("0A01", vec![record("a"), record("b"), record("d")]),
        dasch_file("0B02", vec![record("e")]),
    ])
    .await;
    let (admin, editor) = (app.admin(), app.user("editor", &["0A01"]));
    admin
        .run(&[
            r#"assignProfile(project: "0A01", profile: "basic")"#,
            r#"assignProfile(project: "0B02", profile: "basic")"#,
        ])
        .await;
    let credit = r#"{ name: "I. \"Ida\" Roth", roles: "Scribe" }"#;
    for (id, credits) in [
        ("a", credit.to_owned()),
        ("b", format!(r#"{{ agent: "ida", roles: "Author" }} {credit}"#)),
        ("d", r#"{ name: "Anon", roles: "Scribe" }"#.to_owned()),
        ("e", credit.to_owned()),
    ] {
        admin
            .run(&[&format!(r#"updateRecord(id: "{id}", patch: {{ attributions: [{credits}] }})"#)])
            .await;
    }
    let (names, name) = ("{ unlinkedNames { nodes { name count } } }", r#"I. "Ida" Roth"#);
    assert_eq!(
        editor.get(names).await["nodes"],
        json!([{ "name": name, "count": 2 }, { "name": "Anon", "count": 1 }])
    );

    let link =
        |agent| format!(r#"linkName(name: {name:?}, agent: "{agent}") {{ id changeCount }}"#);
    editor.cannot(&link("a"), "NOT_FOUND", &["person"]).await;
    let batch = editor.mutate(&link("ida")).await;
    assert_eq!(batch["changeCount"], 2);
    assert_eq!(
        admin.get(r#"{ record(id: "b") { attributions { roles } } }"#).await["attributions"],
        json!([{ "roles": ["Author", "Scribe"] }])
    );
    assert_eq!(column(&admin.get(names).await["nodes"], "name"), ["Anon", name]);
    assert!(editor.mutate(&link("ida")).await.is_null());
    undo(&editor, batch["id"].as_str().unwrap()).await;
    assert_eq!(admin.get(names).await["nodes"][0]["count"], 3);
    admin
        .run(&[
            &format!(r#"createRecord(input: {{ dataset: "0A01-d", label: {{ lang: "en", value: "A draft" }}, attributions: [{credit}] }})"#),
            &format!(r#"createDataset(input: {{ project: "0A01", title: "A draft", attributions: [{credit}] }})"#),
        ])
        .await;
    assert_eq!(editor.get(names).await["nodes"][0]["count"], 4);
    app.check();
}

#[tokio::test]
async fn a_filter_changes_all_its_records_or_none() {
    let records = (0..1100).map(|index| record(&format!("r{index}"))).collect();
    let app =
        TestApp::with(&[dasch_file("0A01", records), dasch_file("0B02", vec![record("other")])])
            .await;
    let editor = app.user("editor", &["0A01"]);
    let arguments =
        |filter: &str, patch: &str| format!("filter: {{ {filter} }}, patch: {{ {patch} }}");
    let update = |filter, patch| {
        format!("updateRecordsWhere({}) {{ id changeCount }}", arguments(filter, patch))
    };
    let (texts, own_texts, images) = (
        r#"typeOfData: "Text""#,
        r#"typeOfData: "Text", project: "0A01""#,
        r#"typeOfData: "Image""#,
    );
    editor.cannot(&update("", images), "BAD_USER_INPUT", &["every record"]).await;
    editor.cannot(&update(texts, images), "FORBIDDEN", &["other"]).await;
    editor.cannot(&update(own_texts, "license: null"), "VALIDATION_FAILED", &["license"]).await;

    assert_eq!(editor.mutate(&update(own_texts, images)).await["changeCount"], 1100);
    assert_eq!(count(&editor, texts).await, 1);
    let id = propose(
        &app.user("contributor", &["0A01"]),
        &format!("{{ updateRecordsWhere: {{ {} }} }}", arguments(images, texts)),
    )
    .await;
    assert_eq!(count(&editor, texts).await, 1);
    editor.mutate(&accept(&id, "")).await;
    assert_eq!(count(&editor, texts).await, 1101);
    app.check();
}

#[tokio::test]
async fn a_worklist_of_several_projects_has_each_entity_once_in_the_order_of_creation() {
    let lacking = |id: String| with(record(&id), json!({ "license": null }));
    let file = |project: &str, count: usize| {
        dasch_file(project, (0..count).map(|index| lacking(format!("{project}-{index}"))).collect())
    };
    let app = TestApp::with(&[file("0A01", 600), file("0B02", 2), file("0C03", 600)]).await;
    let query = r#"query($after: String) { incompleteEntities(first: 100, after: $after, filter: { field: "license", kind: RECORD }) {
        totalCount pageInfo { endCursor } nodes { entity { id } } } }"#;
    let editor = app.user("editor", &["0C03", "0A01"]);
    let first = editor.get(query).await;
    assert_eq!(first["totalCount"], 1200);
    let second = editor.get_with(query, json!({ "after": first["pageInfo"]["endCursor"] })).await;
    let ids = [first, second].into_iter().flat_map(|page| items(&page["nodes"]).to_vec());
    assert_eq!(
        Vec::from_iter(ids.map(|node| node["entity"]["id"].clone())),
        Vec::from_iter((0..200).map(|index| json!(format!("0A01-{index}"))))
    );
}
