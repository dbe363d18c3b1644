//! The GraphQL language where async-graphql departs from the specification.

use serde_json::json;

use crate::app::{TestApp, assert_mentions};

#[tokio::test]
async fn rejects_an_invalid_query_before_anything_runs() {
    let app = TestApp::new().await;
    let half = r#"mutation($v: String) { a: createOrganization(input: { id: "o", name: "X", url: { url: "https://example.org" } }) { id }
        b: updateOrganization(id: "o", expectedVersion: $v, patch: {}) { id } }"#;
    for (query, words) in [
        (half, "used as Int"),
        ("query($a: [Nope] = [1]) { __typename }", "[Nope]"),
        ("query($a: Project = {}) { __typename }", "no input type"),
        ("query($v: String) { projects { totalCount @include(if: $v) } }", "used as Boolean!"),
        ("query($v: ID) { ...F } fragment F on Query { entity(id: $v) { id } }", "used as ID!"),
        ("query($v: String) { projects(filter: { ids: [$v] }) { totalCount } }", "used as ID!"),
        ("{ __typename { x } }", "__typename"),
        ("{ __typename @foo }", "foo"),
        ("{ __typename @skip(if: $undefined) }", "undefined"),
    ] {
        let response = app.admin().send(query, json!({ "v": "1" })).await;
        assert_eq!(response.get("data"), None, "{query}");
        assert_mentions(&response["errors"].to_string(), &["BAD_USER_INPUT", words]);
    }
    assert_eq!(app.admin().ids(&["organizations"]).await, [""; 0]);
}

#[tokio::test]
async fn runs_what_is_valid() {
    let app = TestApp::new().await;
    let create = r#"mutation($t: String) { createOrganization(input: { id: "o", name: "\uD83D\uDE00\u{1F600}\u{22}\\u{22} [ # ]",
        url: { url: "https://example.org", type: $t } }) { name url { type } } }"#;
    assert_eq!(
        app.admin().get(create).await,
        json!({ "name": "😀😀\"\\u{22} [ # ]", "url": { "type": "URL" } })
    );
    for (query, expected) in [
        (
            "query($s: Boolean ! = true) { entity(id: \"o\") { __typename @include(if: $s) } }",
            json!({ "__typename": "Organization" }),
        ),
        (
            "query($s: Boolean = true) { entity(id: \"o\") { id __typename @skip(if: $s) } }",
            json!({ "id": "o" }),
        ),
        (
            "query($k: [ Kind! ] ) { search(text: \"\", filter: { kind: $k }) { totalCount } }",
            json!({ "totalCount": 1 }),
        ),
        ("{ entity(id: \"o\") { ... on # which\n Organization { id } } }", json!({ "id": "o" })),
        (
            "{ entity(id: \"o\") { ... on Project { ... { x: shortcode } } ... on Organization { ... { x: email } } } }",
            json!({ "x": null }),
        ),
    ] {
        assert_eq!(app.anonymous().get(query).await, expected, "{query}");
    }
}
