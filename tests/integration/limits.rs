//! The limits on a query, at their defaults. `tests/clients` tries the flags, the time and the rate.

use axum::http::StatusCode;
use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, items},
    batching::archive,
};

/// Refused by name, before any statement.
async fn rejects(app: &TestApp, query: &str, variables: Value, limit: &str) {
    let before = app.service.statement_count();
    let response = app.anonymous().send(query, variables).await;
    assert_eq!(response["errors"][0]["extensions"]["code"], "LIMIT_EXCEEDED", "{response}");
    assert_mentions(response["errors"][0]["message"].as_str().unwrap(), &[limit]);
    assert_eq!((response.get("data"), app.service.statement_count()), (None, before));
}

fn repeated(count: usize, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn rejects_long_or_deeply_bracketed_text() {
    let app = TestApp::new().await;
    rejects(&app, &" ".repeat(200_000), json!({}), "--max-query-bytes").await;
    for opening in ["", r#"a: "\\", "#, r#"a: """ \""" """, "#, "# \"\n"] {
        let query = format!("{{ records({opening} filter: {}", "[".repeat(10_000));
        rejects(&app, &query, json!({}), "brackets").await;
    }
    let in_string = format!(r#"{{ entity(id: "{}") {{ id }} }}"#, "[".repeat(100));
    assert_eq!(app.anonymous().get(&in_string).await, json!(null));
}

#[tokio::test]
async fn allows_20_levels_and_rejects_21() {
    let app = TestApp::new().await;
    let nested = |leaf| {
        let (down, up) = ("project { datasets(first: 1) { nodes { ".repeat(5), "} } }".repeat(5));
        format!("{{ record(id: 1) {{ dataset {{ {down} {leaf} {up} }} }} }}")
    };
    app.anonymous().get(&nested("project { description { text } }")).await;
    rejects(
        &app,
        &nested("project { description { translations { lang } } }"),
        json!({}),
        "--max-depth",
    )
    .await;
}

#[tokio::test]
async fn allows_200_aliases_and_rejects_more() {
    let app = TestApp::new().await;
    let aliases = |count| repeated(count, |number| format!("a{number}:id"));
    app.anonymous().get(&format!("{{ entity(id: 1) {{ {} }} }}", aliases(200))).await;
    for query in [
        format!("{{ entity(id: 1) {{ {} }} }}", aliases(201)),
        format!("{{ entity(id: 1) {{ {} }} }}", aliases(10_000)),
        format!(
            "{{ entity(id: 1) {{ ...F }} record(id: 1) {{ ...F }} }} fragment F on Entity {{ {} }}",
            aliases(101)
        ),
    ] {
        rejects(&app, &query, json!({}), "--max-aliases").await;
    }
}

#[tokio::test]
async fn rejects_fragments_that_explode_nest_without_end_or_cycle() {
    let app = TestApp::new().await;
    let fragments = |count, spreads: usize| {
        let next = |number| {
            format!(
                "fragment F{number} on Query {{ {} }}",
                format!("...F{} ", number + 1).repeat(spreads)
            )
        };
        format!("{} fragment F{count} on Query {{ __typename }}", repeated(count, next))
    };
    assert_eq!(app.anonymous().get(&format!("{{ ...F0 }} {}", fragments(10, 2))).await, "Query");
    rejects(&app, &format!("{{ ...F0 }} {}", fragments(30, 2)), json!({}), "--max-selections")
        .await;
    rejects(&app, &format!("{{ ...F0 }} {}", fragments(2000, 1)), json!({}), "nested fragments")
        .await;
    let client = app.anonymous();
    client
        .refused(
            &format!("{{ __typename }} {}", fragments(30, 2)),
            "BAD_USER_INPUT",
            &["never used"],
        )
        .await;
    client
        .refused(
            "{ ...F } fragment F on Query { ...F ...F }",
            "BAD_USER_INPUT",
            &["spreads itself"],
        )
        .await;

    let by_type = "versions(first: 1) { nodes { entity { ... on Record { id } ".repeat(6);
    let query =
        format!("{{ entity(id: 1) {{ ... on Record {{ id }} {by_type} {} }} }}", "} } }".repeat(6));
    rejects(&app, &query, json!({}), "--max-selections").await;
}

#[tokio::test]
async fn rejects_introspection_that_multiplies() {
    let query =
        "{ __schema { types { fields { type { fields { type { fields { name } } } } } } } }";
    rejects(&TestApp::new().await, query, json!({}), "introspection").await;
}

#[tokio::test]
async fn allows_a_walk_down_at_the_default_sizes_and_rejects_a_cycle_of_full_pages() {
    let app = TestApp::demo().await;
    let walk = "{ umbrellaProjects { nodes { projects { nodes { attributions { agent { name } } datasets { nodes { records {
        totalCount edges { node { name attributions { agent { name } } collections { nodes { name } } } } } } } } } } } }";
    assert!(app.anonymous().get(walk).await.to_string().contains("Vanishing"));

    let cycle = |size| {
        format!(
            "projects({size}) {{ nodes {{ datasets({size}) {{ edges {{ node {{ project {{ datasets({size}) {{ nodes {{ id }} }} }} }} }} }} }} }}"
        )
    };
    app.anonymous().get(&format!("{{ {} }}", cycle("first: 400"))).await;
    for (query, variables) in [
        (format!("{{ {} }}", cycle("first: 1000")), json!({})),
        (format!("{{ {} }}", cycle("last: 1000")), json!({})),
        (format!("{{ a: {0} b: {0} }}", cycle("first: 400")), json!({})),
        (format!("query($n: Int) {{ {} }}", cycle("first: $n")), json!({ "n": 1000 })),
        (
            format!(
                "query($n: Int = 1000) {{ ...F }} fragment F on Query {{ {} }}",
                cycle("first: $n")
            ),
            json!({}),
        ),
    ] {
        rejects(&app, &query, variables, "--max-cost").await;
    }
    rejects(
        &app,
        "{ projects { nodes { datasets(first: 1001) { totalCount } } } }",
        json!({}),
        "--max-page-size",
    )
    .await;
}

#[tokio::test]
async fn counts_entities_as_they_are_shown() {
    let app = archive(2, 2, 5).await;
    let run = |limit: &str, query: &str| app.fonds(&["query", "--max-entities", limit, query]);
    for (query, count) in [
        (
            "{ projects { nodes { datasets { nodes { records { totalCount nodes { id } pageInfo { endCursor } } } } } } }",
            26,
        ),
        ("{ records { nodes { dataset { records { nodes { id } } } } } }", 140),
        ("{ records { nodes { versions { nodes { version } } } } }", 40),
    ] {
        run(&count.to_string(), query).ok();
        let refused = run(&(count - 1).to_string(), query);
        assert_eq!(refused.json()["data"], json!(null));
        refused.refused("--max-entities", &[]);
    }
}

#[tokio::test]
async fn rejects_a_response_or_arguments_that_would_fill_the_memory() {
    let app = archive(1, 1, 5).await;
    let text = "x".repeat(100_000);
    app.admin().get_with("mutation($text: String) { updateProject(id: \"0000\", patch: { provenance: $text }) { id } }", json!({ "text": text })).await;
    let query = |count| {
        format!(
            "{{ records {{ nodes {{ project {{ {} }} }} }} }}",
            repeated(count, |number| format!("a{number}: provenance"))
        )
    };
    let run = |count| app.fonds(&["query", "--max-response-bytes", "10000000", &query(count)]);
    run(10).ok();
    run(30).refused("--max-response-bytes", &[]);
    let long_alias = format!(
        "{{ records {{ nodes {{ project {{ records {{ nodes {{ {}: id }} }} }} }} }} }}",
        "a".repeat(90_000)
    );
    app.fonds(&["query", "--max-response-bytes", "1000000", &long_alias])
        .refused("--max-response-bytes", &[]);
    let spread = format!(
        "{{ {} }} fragment F on Query {{ records(filter: {{ ids: [{}] }}) {{ totalCount }} }}",
        "...F ".repeat(5000),
        "1 ".repeat(30_000)
    );
    rejects(&app, &spread, json!({}), "bytes of arguments").await;

    let copies = format!(
        "query($id: ID!) {{ records(filter: {{ ids: [{}] }}) {{ totalCount }} }}",
        "$id ".repeat(10_000)
    );
    rejects(&app, &copies, json!({ "id": text }), "--max-response-bytes").await;
    let for_each = "query($id: ID!) { records(first: 1000) { nodes { collections(filter: { ids: [$id] }) { totalCount } } } }";
    rejects(&app, for_each, json!({ "id": text.repeat(10) }), "--max-response-bytes").await;
}

#[tokio::test]
async fn allows_a_batch_of_20_and_rejects_larger_or_deeper_bodies() {
    let app = TestApp::new().await;
    let post =
        async |body: String| app.http(app.anonymous().request().body(body.into()).unwrap()).await;
    let batch = |length| json!(vec![json!({ "query": "{ __typename }" }); length]).to_string();
    assert_eq!(items(&post(batch(20)).await.2.parse().unwrap()).len(), 20);
    let with = |value: String| {
        format!(r#"{{ "query": "{{ __typename }}", "variables": {{ "a": {value} }} }}"#)
    };
    let nested = |depth: usize| with("[".repeat(depth - 2) + &"]".repeat(depth - 2));
    assert_eq!(post(nested(64)).await.0, StatusCode::OK);
    for (body, status, limit) in [
        (batch(21), StatusCode::BAD_REQUEST, "--max-batch"),
        (nested(65), StatusCode::BAD_REQUEST, "64 deep"),
        (with(format!("[{}0]", "0,".repeat(2_000_000))), StatusCode::BAD_REQUEST, "values"),
        (" ".repeat(17 << 20), StatusCode::PAYLOAD_TOO_LARGE, "--max-body-bytes"),
    ] {
        let (found, _, body) = post(body).await;
        assert_eq!(found, status);
        assert_mentions(&body, &["LIMIT_EXCEEDED", limit]);
    }
}
