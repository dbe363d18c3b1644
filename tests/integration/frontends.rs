//! What frontends rely on, beyond lists and look-ups.

use serde_json::json;

use crate::{
    app::TestApp,
    builders::{collection, dasch_file, record, umbrella, url, with},
};

/// The umbrella project `u` has the project `0A01`, whose collection `outer` has `inner`, which has
/// the records `a`, `b` and `c`.
async fn app() -> TestApp {
    let more = json!({
        "umbrellaProject": umbrella("u", &["0A01"]),
        "collections": [
            collection("outer", json!({ "collections": ["inner"] })),
            collection("inner", json!({ "records": ["a", "b", "c"] })),
        ],
        "organizations": [{ "__id": "org", "name": "Org", "url": url("https://example.org/") }],
    });
    TestApp::with(&[with(dasch_file("0A01", ["a", "b", "c"].map(record).into()), more)]).await
}

#[tokio::test]
async fn node_finds_every_kind() {
    let app = app().await;
    let query = "query($id: ID!) { node(id: $id) { __typename id ... on Entity { version } } }";
    for (id, kind) in [
        ("u", "UmbrellaProject"),
        ("0A01", "Project"),
        ("0A01-d", "Dataset"),
        ("inner", "Collection"),
        ("a", "Record"),
        ("ida", "Person"),
        ("org", "Organization"),
    ] {
        let found = app.anonymous().get_with(query, json!({ "id": id })).await;
        assert_eq!(found, json!({ "__typename": kind, "id": id, "version": 1 }));
    }
    assert!(app.anonymous().get_with(query, json!({ "id": "absent" })).await.is_null());
}
