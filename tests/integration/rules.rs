//! Rule-based collections, and frozen ones.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, assert_mentions, column},
    builders::{CC0, dasch_file, record, record_input, v2_project, v2_record, with},
    export::assert_survives_as_dasch,
    rest::{outside, rda_collection},
};

async fn app() -> TestApp {
    let image = |id| {
        with(
            record(id),
            json!({ "typeOfData": "Image", "size": "2", "weight": 2.0, "tags": ["Straße", true] }),
        )
    };
    let filed = with(
        record("t"),
        json!({ "rights": "restricted", "file": { "url": "https://example.org/t" }, "keywords": [{ "de": "Ägypten" }, { "en": "Maps" }] }),
    );
    let mut embargoed = dasch_file("0B02", vec![image("hidden")]);
    embargoed["project"]["permissions"] = json!("embargo");
    TestApp::with(&[
        dasch_file("0A01", vec![image("i"), filed]),
        embargoed,
        v2_project("0C03"),
        json!([v2_record("0C03", "m")]),
    ])
    .await
}

const IMAGES: &str = r#"{ type: EQUALS, key: "$.typeOfData", value: "image" }"#;

fn create(id: &str, rule: &str) -> String {
    format!(
        r#"createCollection(publish: true, input: {{ id: "{id}", name: "{id}", rule: {rule} }})"#
    )
}

async fn records(client: &Client<'_>, id: &str) -> String {
    client
        .ids(&[&format!(r#"collection(id: "{id}")"#), "records"])
        .await
        .join(" ")
        .replace("http://rdfh.ch/0C03/", "")
}

#[tokio::test]
async fn a_rule_selects_what_its_preview_shows() {
    let app = app().await;
    let editor = app.user("editor", &["0A01"]);
    let not_image = format!("{{ type: NOT, predicates: [{IMAGES}] }}");
    for (number, (rule, expected)) in [
        (IMAGES, "i"),
        (r#"{ type: EQUALS, key: "$[ods:id]", value: ["T", "i"] }"#, "i t"),
        (r#"{ type: IN, key: "$['ods:id']", values: ["t", "hidden"] }"#, "t"),
        (r#"{ type: EQUALS, key: "$.size", value: 2 }"#, "i"),
        (r#"{ type: EQUALS, key: "$.weight", value: "2" }"#, "i"),
        (r#"{ type: AND, predicates: [{ type: EQUALS, key: "$.tags", value: "STRASSE" }, { type: EQUALS, key: "$.tags[*]", value: "True" }] }"#, "i"),
        (r#"{ type: EQUALS, key: "$.keywords[*].*", value: "ägypten" }"#, "t"),
        (r#"{ type: EQUALS, key: "$.legalInfo.license.licenseIdentifier", value: "cc0" }"#, "m"),
        (r#"{ type: EQUALS, key: "$.copyright", value: "the mill" }"#, "m"),
        (r#"{ type: EQUALS, key: "$.dataset", value: "0A01-d" }"#, "i t"),
        (r#"{ type: NOT, key: "$.size", value: 2 }"#, "t m"),
        (&not_image, "t m"),
        (r#"{ type: NOT, key: "$.size", values: [2], projects: "0C03" }"#, "m"),
        (&format!(r#"{{ type: OR, predicates: [{IMAGES}, {{ type: EQUALS, key: "$..en", value: "m" }}] }}"#), "i m"),
        (r#"{ type: EQUALS, key: "$..url", value: "https://example.org/t" }"#, ""),
    ].into_iter().enumerate() {
        let preview = editor.get(&format!("{{ previewRule(rule: {rule}) {{ totalCount nodes {{ id }} }} }}")).await;
        editor.run(&[&create(&number.to_string(), rule)]).await;
        assert_eq!(records(&app.anonymous(), &number.to_string()).await, expected, "{rule}");
        assert_eq!(column(&preview["nodes"], "id").join(" ").replace("http://rdfh.ch/0C03/", ""), expected, "{rule}");
        assert_eq!(preview["totalCount"], expected.split_whitespace().count());
    }
    assert_eq!(records(&app.admin(), "0").await, "i hidden");
    let page = editor.get(&format!("{{ previewRule(rule: {not_image}, first: 1) {{ pageInfo {{ hasNextPage endCursor }} }} }}")).await;
    let rest = format!("previewRule(rule: {not_image}, after: {})", page["pageInfo"]["endCursor"]);
    assert_eq!(
        (&page["pageInfo"]["hasNextPage"], editor.ids(&[&rest]).await.len()),
        (&json!(true), 1)
    );
    app.check();
}

#[tokio::test]
async fn rules_and_frozen_copies_survive_as_dasch() {
    let app = TestApp::with(&[v2_project("0C03"), json!([v2_record("0C03", "m")])]).await;
    let rule = r#"{ type: NOT, projects: "0C03", predicates: [{ type: IN, key: "$.a", values: [1, "b"] }] }"#;
    app.admin().run(&[&create("c", rule), r#"freezeCollection(id: "c", newId: "f")"#]).await;
    assert_eq!(records(&app.anonymous(), "f").await, "m");
    assert_survives_as_dasch(&app).await;
    app.check();
}

#[tokio::test]
async fn rejects_a_bad_rule_with_its_position() {
    let app = app().await;
    let inside = |rule: &str| format!("{{ type: OR, predicates: [{IMAGES}, {rule}] }}");
    let nested = |depth| {
        (1..depth)
            .fold(IMAGES.to_owned(), |rule, _| format!("{{ type: NOT, predicates: [{rule}] }}"))
    };
    for (rule, code, words) in [
        (
            inside(r#"{ type: EQUALS, key: "$.a[", value: 1 }"#),
            "BAD_USER_INPUT",
            "`rule.predicates[1].key` is `$.a[`",
        ),
        (
            inside(r#"{ type: EQUALS, key: "$..a..b..c", value: 1 }"#),
            "BAD_USER_INPUT",
            "`rule.predicates[1].key`",
        ),
        (
            inside(r#"{ type: EQUALS, key: "$.a" }"#),
            "BAD_USER_INPUT",
            "`rule.predicates[1].value` is missing",
        ),
        (
            inside(r#"{ type: IN, key: "$.a", values: [{ a: 1 }] }"#),
            "BAD_USER_INPUT",
            "`rule.predicates[1].values`",
        ),
        (
            inside("{ type: NOT, value: 1 }"),
            "BAD_USER_INPUT",
            "`rule.predicates[1].key` is missing",
        ),
        (inside("{ type: AND }"), "BAD_USER_INPUT", "`rule.predicates[1].predicates` is missing"),
        (inside(r#"{ key: "$.a", value: 1 }"#), "BAD_USER_INPUT", "`rule.predicates[1].type`"),
        (
            inside(r#"{ type: LIKE, key: "$.a", value: 1 }"#),
            "BAD_USER_INPUT",
            "`input.rule.predicates[1].type`",
        ),
        (
            r#"{ type: IN, key: "$.a", values: 1, projects: "0Z" }"#.to_owned(),
            "NOT_FOUND",
            "project `0Z`",
        ),
        (nested(17), "LIMIT_EXCEEDED", "16 deep"),
    ] {
        app.admin().cannot(&format!("{} {{ id }}", create("c", &rule)), code, &[words]).await;
    }
    app.admin().run(&[&create("c", &nested(16))]).await;
    let unknown = with(
        rda_collection("d", json!({})),
        json!({ "rule": { "type": "or", "predicates": [{ "type": "like" }] } }),
    );
    app.admin()
        .denied("POST /collections", json!([unknown]), 400, &["/0/rule/predicates/0/type"])
        .await;
    app.import(&[unknown], &[]).refused("BAD_USER_INPUT", &["0.json", "`rule.predicates[0].type`"]);
    app.check();
}

#[tokio::test]
async fn members_and_roll_ups_follow_the_records_and_not_the_hand() {
    let app = app().await;
    let (admin, public) = (app.admin(), app.anonymous());
    let rule = json!({ "rule": { "type": "equals", "key": "$.typeOfData", "value": "image" } });
    admin.rest("POST /collections", json!([with(rda_collection("c", json!({})), rule)])).await;
    for (mutation, expected) in [
        (format!("createRecord(input: {})", record_input("new", "0A01-d")).as_str(), "i"),
        (r#"publish(id: "new")"#, "i new"),
        (r#"updateRecord(id: "t", patch: { typeOfData: "Image" })"#, "i t new"),
        (r#"tombstone(id: "i", reason: "R")"#, "t new"),
        (r#"revert(id: "t", version: 1)"#, "new"),
    ] {
        admin.run(&[mutation]).await;
        assert_eq!(records(&public, "c").await, expected);
    }
    let state = r#"{ collection(id: "c") { version licenses(source: COMPUTED) { uri recordCount } members { nodes { index } } } }"#;
    let expected = json!({ "version": 5, "licenses": [{ "uri": CC0, "recordCount": 1 }], "members": { "nodes": [{ "index": null }] } });
    assert_eq!(public.get(state).await, expected);
    admin.run(&[r#"updateRecord(id: "hidden", patch: { typeOfData: "Text" })"#]).await;
    assert_eq!(public.get(state).await, expected);
    assert_eq!(public.listed("/collections/c/members?version=3").await, "i t new");

    admin.denied("POST /collections/c/members", json!([outside("x")]), 403, &["rule"]).await;
    admin
        .cannot(r#"removeMembers(collection: "c", members: "new") { id }"#, "FORBIDDEN", &["rule"])
        .await;
    admin.run(&[r#"updateCollection(id: "c", patch: { rule: { type: NOT, key: "$.a", value: 1, projects: "0C03" } })"#]).await;
    assert_eq!(records(&admin, "c").await, "m");
    admin
        .run(&[
            r#"revert(id: "c", version: 5)"#,
            r#"updateCollection(id: "c", patch: { rule: null })"#,
            r#"addMembers(collection: "c", members: { id: "t" })"#,
        ])
        .await;
    assert_eq!(admin.get(state).await["members"]["nodes"], json!([{ "index": 0 }, { "index": 1 }]));
    admin
        .cannot(
            &format!(r#"updateCollection(id: "c", patch: {{ rule: {IMAGES} }}) {{ id }}"#),
            "CONFLICT",
            &["has members"],
        )
        .await;
    app.check();
}

#[tokio::test]
async fn a_frozen_collection_keeps_its_members_at_their_versions() {
    let app = app().await;
    let (admin, public) = (app.admin(), app.anonymous());
    admin
        .run(&[&create("c", r#"{ type: EQUALS, key: "$.publisher", value: "valley archive" }"#)])
        .await;
    let frozen = admin.mutate(r#"freezeCollection(id: "c", newId: "f") { pid howToCite isFrozen rule { type } frozenFrom { id version pid } }"#).await;
    assert!(
        frozen["howToCite"].as_str().unwrap().ends_with(frozen["pid"].as_str().unwrap())
            && frozen["pid"] != frozen["frozenFrom"]["pid"]
    );
    assert_eq!(
        (&frozen["isFrozen"], &frozen["rule"], &frozen["frozenFrom"]["version"]),
        (&json!(true), &json!(null), &json!(1))
    );
    admin
        .run(&[
            r#"updateRecord(id: "t", patch: { publisher: "Other" })"#,
            r#"tombstone(id: "i", reason: "R")"#,
            r#"freezeCollection(id: "f", newId: "g")"#,
        ])
        .await;
    for id in ["f", "g"] {
        let query = format!(
            r#"{{ collection(id: "{id}") {{ version records {{ totalCount nodes {{ id version lifecycle publisher file {{ url }} }} }} }} }}"#
        );
        let kept = |id, lifecycle, file| json!({ "id": id, "version": 1, "lifecycle": lifecycle, "publisher": "Valley Archive", "file": file });
        let nodes = json!([
            kept("i", "TOMBSTONE", json!(null)),
            kept("t", "ACTIVE", json!({ "url": null }))
        ]);
        assert_eq!(
            public.get(&query).await,
            json!({ "version": 1, "records": { "totalCount": 2, "nodes": nodes } })
        );
    }
    assert_eq!(
        (records(&admin, "f").await.as_str(), records(&admin, "c").await.as_str()),
        ("i t hidden", "hidden")
    );
    admin
        .cannot(
            r#"removeMembers(collection: "f", members: "t") { id }"#,
            "FORBIDDEN",
            &["membershipIsMutable"],
        )
        .await;
    admin.cannot(r#"updateCollection(id: "f", patch: { capabilities: { membershipIsMutable: true } }) { id }"#, "FORBIDDEN", &["propertiesAreMutable"]).await;

    let by_outsider: Value = app
        .user("editor", &["elsewhere"])
        .rest("POST /collections/f/ops/freeze", json!(null))
        .await;
    assert_eq!(records(&admin, by_outsider["id"].as_str().unwrap()).await, "i t");
    app.check();
}

#[tokio::test]
async fn the_frozen_copy_of_what_is_hidden_is_hidden() {
    let app = app().await;
    let admin = app.admin();
    admin.run(&[
        r#"createCollection(input: { id: "embargoed", project: "0B02" })"#,
        r#"createCollection(publish: true, input: { id: "private", name: "P", hasAccessRestrictions: true })"#,
        r#"freezeCollection(id: "embargoed")"#,
        r#"freezeCollection(id: "private")"#,
    ]).await;
    assert_eq!(
        (
            admin.ids(&["collections"]).await.len(),
            app.anonymous().ids(&["collections"]).await.len()
        ),
        (4, 0)
    );
    app.check();
}

#[tokio::test]
async fn clearing_a_rule_does_not_count_what_is_hidden() {
    let app = app().await;
    let editor = app.user("editor", &["0A01"]);
    editor
        .run(&[
            &create("c", r#"{ type: EQUALS, key: "$.id", value: "hidden" }"#),
            r#"updateCollection(id: "c", patch: { rule: null, capabilities: { maxLength: 1 } })"#,
        ])
        .await;
    let added = editor
        .mutate(
            r#"addMembers(collection: "c", members: { id: "t" }) { members { nodes { index } } }"#,
        )
        .await;
    assert_eq!(added["members"]["nodes"], json!([{ "index": 0 }]));
    app.check();
}

#[tokio::test]
async fn an_import_takes_a_rule_whole_or_not_at_all() {
    let app = app().await;
    let file = |rule: Value| with(rda_collection("c", json!({})), json!({ "rule": rule }));
    let images = json!({ "type": "equals", "key": "$.typeOfData", "value": "image" });
    app.import(&[file(images.clone())], &[]).ok();
    for (rule, place) in [
        (json!("junk"), "/rule"),
        (json!({ "type": "and", "predicates": [images, "junk"] }), "/rule/predicates/1"),
        (with(images.clone(), json!({ "projects": [{}] })), "/rule/projects/0"),
    ] {
        app.import(&[file(rule)], &[]).refused("BAD_USER_INPUT", &[place]);
    }
    let misspelt = file(with(images.clone(), json!({ "project": ["0A01"] })));
    app.admin().denied("PUT /collections/c", misspelt, 400, &["/rule"]).await;

    app.import(&[file(Value::Null)], &[]).ok();
    let elsewhere = app.import(&[file(with(images, json!({ "projects": ["nope"] })))], &[]).ok();
    assert_mentions(&elsewhere.stderr, &["project `nope`"]);
    assert_eq!(records(&app.admin(), "c").await, "");
    app.admin().run(&[r#"revert(id: "c", version: 2)"#, r#"revert(id: "c", version: 1)"#]).await;
    assert_eq!(records(&app.admin(), "c").await, "i hidden");
    app.check();
}

#[tokio::test]
async fn a_catalog_with_a_frozen_collection_imports_its_own_export() {
    let app = app().await;
    app.admin().run(&[&create("c", IMAGES), r#"freezeCollection(id: "c", newId: "f")"#]).await;
    for format in ["dasch", "rda", "opends"] {
        app.import(&[app.export(format, "f")], &[]).ok();
    }
    assert_eq!(app.admin().get(r#"{ collection(id: "f") { version } }"#).await["version"], 1);
    app.check();
}
