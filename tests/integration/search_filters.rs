//! Narrowing a search by the hierarchy and by agents, and a list of members by what they are not.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, items},
    builders::{dasch_file, dataset, record, with},
};

/// `outer` has `a`, the dataset `e` and `inner`, which has `a` and `b`. `c` is a record of `e`.
async fn app() -> TestApp {
    let credit = |role| json!({ "__type": "Attribution", "agent": "ida", "roles": [role] });
    let records = vec![
        with(
            record("a"),
            json!({ "attribution": [credit("Author"), credit("Editor")], "dataset": "0A01-d" }),
        ),
        with(
            record("b"),
            json!({ "dataset": "0A01-d", "typeOfData": "Image", "attribution": null }),
        ),
        with(record("c"), json!({ "dataset": "e", "typeOfData": "Image", "attribution": null })),
    ];
    let more = json!({ "datasets": [dataset("0A01-d"), dataset("e")] });
    let app = TestApp::with(&[with(dasch_file("0A01", records), more)]).await;
    app.admin()
        .run(&[
            r#"createCollection(input: { id: "inner", name: "Inner", members: [{ id: "a" }, { id: "b" }] })"#,
            r#"createCollection(input: { id: "outer", name: "Outer", members: [{ id: "a", role: "cover" }, { id: "e" }, { id: "inner" }] })"#,
        ])
        .await;
    app
}

async fn facets(app: &TestApp, filter: &str, arguments: &str) -> Value {
    let query = format!(
        r#"{{ search(text: "", filter: {{ {filter} }}) {{ facets({arguments}) {{ field values {{ value count }} }} }} }}"#
    );
    app.admin().get(&query).await["facets"].take()
}

#[tokio::test]
async fn datasets_collections_and_agents_count_what_their_filters_find() {
    let (app, mut found) = (app().await, Vec::new());
    for facet in items(&facets(&app, "kind: RECORD", "fields: [DATASET, COLLECTION, AGENT]").await)
    {
        for one in items(&facet["values"]) {
            let field = facet["field"].as_str().unwrap().to_lowercase();
            let search = format!(
                r#"search(text: "", filter: {{ kind: RECORD, {field}: {} }})"#,
                one["value"]
            );
            let ids = app.admin().ids(&[&search]).await;
            assert_eq!(one["count"], ids.len());
            found.push(format!("{}: {}", one["value"].as_str().unwrap(), ids.join(" ")));
        }
    }
    assert_eq!(found, ["0A01-d: a b", "e: c", "outer: a b c", "inner: a b", "ida: a"]);
    let mut all = app.admin().ids(&[r#"search(text: "", filter: { collection: "outer" })"#]).await;
    all.sort();
    assert_eq!(all, ["a", "b", "c", "e", "inner"]);
    let counts = facets(&app, "", "fields: COLLECTION").await;
    assert_eq!(
        counts[0]["values"],
        json!([{ "value": "outer", "count": 5 }, { "value": "inner", "count": 2 }])
    );
}

#[tokio::test]
async fn a_facet_can_be_counted_without_its_own_filter() {
    let app = app().await;
    let filter = r#"kind: RECORD, typeOfData: "Image", dataset: "0A01-d""#;
    let count = |value, count| json!({ "value": value, "count": count });
    let expected = json!([
        { "field": "TYPE_OF_DATA", "values": [count("Image", 1), count("Text", 1)] },
        { "field": "DATASET", "values": [count("0A01-d", 1), count("e", 1)] },
        { "field": "COLLECTION", "values": [count("inner", 1), count("outer", 1)] },
    ]);
    let fields = "fields: [TYPE_OF_DATA, DATASET, COLLECTION]";
    assert_eq!(facets(&app, filter, &format!("{fields}, withoutOwnFilter: true")).await, expected);
    assert_eq!(facets(&app, filter, fields).await[0]["values"], json!([count("Image", 1)]));
}

#[tokio::test]
async fn members_can_be_filtered_by_what_they_are_not() {
    let app = app().await;
    for (filter, expected) in [
        (r#"not: { role: "cover" }"#, "e inner"),
        (r#"not: { role: "cover", kind: DATASET }"#, "a e inner"),
        (r#"index: [0, 1], not: { kind: DATASET }"#, "a"),
        (r#"not: { index: [0, 1], not: { ids: "e" } }"#, "e inner"),
        ("not: {}", "a e inner"),
    ] {
        let query = format!(
            r#"{{ collection(id: "outer") {{ members(filter: {{ {filter} }}) {{ nodes {{ entity {{ id }} }} }} }} }}"#
        );
        let members = app.admin().get(&query).await["members"]["nodes"].take();
        let ids =
            Vec::from_iter(items(&members).iter().map(|one| one["entity"]["id"].as_str().unwrap()));
        assert_eq!(ids.join(" "), expected, "{filter}");
    }
}
