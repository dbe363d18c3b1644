//! The schema as a whole, and what fonds relies on in async-graphql.

use serde_json::json;

use crate::{
    app::{TestApp, items},
    builders::v1_file,
};

#[tokio::test]
async fn the_committed_schema_is_up_to_date() {
    let printed = TestApp::new().await.fonds(&["schema"]).ok().stdout;
    assert!(
        printed == include_str!("../../schema.graphql"),
        "run: cargo run -- schema > schema.graphql"
    );
}

#[tokio::test]
async fn every_type_field_and_argument_has_a_description() {
    let query = "fragment Own on __InputValue { name description }
        { __schema { types { name description fields(includeDeprecated: true) { name description args(includeDeprecated: true) { ...Own } } inputFields { ...Own } enumValues { name description } } } }";
    let schema = TestApp::new().await.anonymous().get(query).await;
    let mut lacking = Vec::new();
    for kind in items(&schema["types"])
        .iter()
        .filter(|kind| !["ID", "Int", "Float"].contains(&kind["name"].as_str().unwrap()))
    {
        let parts = ["fields", "inputFields", "enumValues"]
            .into_iter()
            .filter_map(|key| kind[key].as_array())
            .flatten();
        let all = parts
            .flat_map(|part| {
                [part].into_iter().chain(part["args"].as_array().into_iter().flatten())
            })
            .chain([kind]);
        lacking.extend(
            all.filter(|part| part["description"].is_null())
                .map(|part| format!("{}.{}", kind["name"], part["name"])),
        );
    }
    lacking.retain(|name| !name.starts_with("\"__"));
    assert_eq!(lacking, [""; 0]);
    assert!(items(&schema["types"]).len() > 50);
}

#[tokio::test]
async fn a_failed_field_nulls_its_nearest_nullable_parent() {
    let app = TestApp::with(&[v1_file("0A01")]).await;
    let response = app.anonymous().send(r#"{ project(id: "0A01") { id datasets(after: "x") { totalCount } } projects { totalCount } }"#, json!({})).await;
    assert_eq!(response["data"], json!({ "project": null, "projects": { "totalCount": 1 } }));
    assert_eq!(response["errors"][0]["path"], json!(["project", "datasets"]));
}

#[tokio::test]
async fn fields_come_in_the_order_of_the_query() {
    let app = TestApp::with(&[v1_file("0A01")]).await;
    let project = app
        .anonymous()
        .get(r#"{ project(id: "0A01") { licenses { uri } datasets { totalCount } id } }"#)
        .await;
    assert_eq!(
        project.as_object().unwrap().keys().collect::<Vec<_>>(),
        ["licenses", "datasets", "id"]
    );
}

#[tokio::test]
async fn a_failed_mutation_stops_the_later_ones() {
    let app = TestApp::new().await;
    let both = r#"publish(id: "absent") { id } createCollection(input: { name: "Later" }) { id }"#;
    app.admin().cannot(both, "NOT_FOUND", &["absent"]).await;
}

#[tokio::test]
async fn omitted_variables_take_their_defaults() {
    let app = TestApp::with(&[v1_file("0A01")]).await;
    let query = r#"query($first: Int, $source: RollupSource, $shown: Boolean = true) {
        projects(first: $first) { nodes { id @include(if: $shown) copyright(source: $source) } } }"#;
    assert_eq!(
        app.anonymous().get(query).await["nodes"],
        json!([{ "id": "0A01", "copyright": [] }])
    );
}

#[tokio::test]
async fn a_field_that_is_named_twice_runs_once() {
    let app = TestApp::new().await;
    let twice = r#"mutation { it: createCollection(input: { name: "A" }) { name } ...Again }
        fragment Again on Mutation { it: createCollection(input: { name: "A" }) { version } }"#;
    assert_eq!(app.admin().get(twice).await, json!({ "name": "A", "version": 1 }));
    assert_eq!(app.admin().get("{ collections { totalCount } }").await["totalCount"], 1);
    let clash = "{ projects { nodes { it: id } } projects { nodes { it: name } } }";
    app.admin().refused(clash, "BAD_USER_INPUT", &["`it`", "alias"]).await;
}

#[tokio::test]
async fn a_bad_variable_stops_every_mutation_before_it_runs() {
    let app = TestApp::new().await;
    let first = r#"a: createCollection(input: { name: "A" }) { id }"#;
    for (declared, input, words) in [
        ("$id: ID!", "{ id: $id }", &["`$id`", "required"]),
        ("$id: ID", "{ id: $id, nmae: 1 }", &["`input`", "`nmae`"]),
        ("$id: ID", "{ id: $id, members: [{ role: 1 }] }", &["`input.members[0].id`", "required"]),
    ] {
        let query = format!(
            "mutation({declared}) {{ {first} b: createCollection(input: {input}) {{ id }} }}"
        );
        app.admin().refused(&query, "BAD_USER_INPUT", words).await;
    }
    let query = "query($filter: RecordFilter) { records(filter: $filter) { totalCount } }";
    let response = app.admin().send(query, json!({ "filter": { "lifecycle": "GONE" } })).await;
    assert_eq!(
        response["errors"][0]["message"],
        r#"`$filter.lifecycle` is "GONE", which is no Lifecycle"#
    );
}
