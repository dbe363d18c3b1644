//! `_entities`. `tests/clients` puts a real gateway in front of it.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, column, items},
    batching::archive,
};

const ENTITIES: &str = "query($keys: [_Any!]!) { _entities(representations: $keys) {
    __typename ... on Entity { id } ... on Record { dataset { id } } } }";

fn key(kind: &str, id: &str) -> Value {
    json!({ "__typename": kind, "id": id })
}

#[tokio::test]
async fn finds_every_kind_by_its_key() {
    let app = TestApp::demo().await;
    let client = app.anonymous();
    let all = client.get(r#"{ search(text: "", first: 1000) { nodes { __typename id } } }"#).await;
    let found = client.get_with(ENTITIES, json!({ "keys": all["nodes"] })).await;
    assert_eq!(column(&found, "id"), column(&all["nodes"], "id"));
    assert_eq!(std::collections::BTreeSet::from_iter(column(&found, "__typename")).len(), 7);
}

#[tokio::test]
async fn a_key_that_is_unknown_hidden_or_malformed_spares_the_rest() {
    let app = archive(1, 1, 1).await;
    app.admin().run(&[r#"createCollection(input: { id: "draft" })"#]).await;
    let keys = json!([
        key("Record", "absent"), key("Collection", "draft"), key("Record", "0000"), { "__typename": "Record" },
        { "__typename": "Project", "shortcode": "0000" }, key("Entity", "0000-0"), key("Planet", "0000"),
    ]);
    let response = app.anonymous().send(ENTITIES, json!({ "keys": keys })).await;
    assert_eq!(
        response["data"]["_entities"],
        json!([null, null, null, null, key("Project", "0000"), key("Dataset", "0000-0"), null])
    );
    let paths: Vec<_> = items(&response["errors"]).iter().map(|error| &error["path"]).collect();
    assert_eq!(json!(paths), json!([["_entities", 3], ["_entities", 6]]));
    let as_admin =
        app.admin().get_with(ENTITIES, json!({ "keys": [key("Collection", "draft")] })).await;
    assert_eq!(as_admin[0]["id"], "draft");
}

#[tokio::test]
async fn many_keys_take_as_many_statements_as_few() {
    let statements = async |count: usize| {
        let app = archive(40, 1, 3).await;
        let keys = (0..count).map(|number| format!("{number:04X}")).flat_map(|code| {
            [
                key("Record", &format!("{code}-0-2")),
                json!({ "__typename": "Project", "shortcode": code.to_lowercase() }),
            ]
        });
        let before = app.service.statement_count();
        let found =
            app.anonymous().get_with(ENTITIES, json!({ "keys": keys.collect::<Vec<_>>() })).await;
        assert_eq!(column(&found, "id").len(), 2 * count);
        app.service.statement_count() - before
    };
    assert_eq!(statements(40).await, statements(1).await);
}
