//! Connections: both directions, every order, and cursors.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, column},
    builders::{collection, dasch_file, record, with},
};

/// In the order of creation. `ärger` and `Arger` tie, and only folding puts them before `b`.
const NAMES: [(&str, &str, &str); 7] = [
    ("r5", "Zürich", "1901-01-01"),
    ("R3", "ärger", "1850"),
    ("r1", "b", "1999-12-31"),
    ("r7", "Straße", ""),
    ("r2", "Arger", "1850"),
    ("é6", "strasse 2", "1901-01-01T10:00:00Z"),
    ("r4", "Ωmega", "1700-05"),
];

async fn app() -> TestApp {
    let records = NAMES.map(|(id, name, date)| {
        with(record(id), json!({ "label": { "en": name }, "dateCreated": date }))
    });
    let members = json!({ "records": ["r1", "r2", "R3", "r4", "r5", "é6", "r7"] });
    TestApp::with(&[with(
        dasch_file("0A01", records.to_vec()),
        json!({ "collections": [collection("c", members)] }),
    )])
    .await
}

/// Follows the cursors of the list that `template` has at `LIST`, two items at a time.
async fn walk(client: &Client<'_>, template: &str, order: &str, backwards: bool) -> Vec<String> {
    let (size, from, more, next) = match backwards {
        true => ("last", "before", "hasPreviousPage", "startCursor"),
        false => ("first", "after", "hasNextPage", "endCursor"),
    };
    let list = format!(
        "{size}: 2, {from}: $cursor, orderBy: {order}) {{ totalCount pageInfo {{ {more} {next} }} nodes {{ id }} }}"
    );
    let query = format!("query($cursor: String) {{ {} }}", template.replace("LIST", &list));
    let (mut pages, mut cursor) = (Vec::new(), Value::Null);
    loop {
        let root = client.get_with(&query, json!({ "cursor": cursor })).await;
        let page = root.get("list").unwrap_or(&root);
        assert_eq!(page["totalCount"], 7, "{query}");
        pages.insert(if backwards { 0 } else { pages.len() }, column(&page["nodes"], "id"));
        if page["pageInfo"][more] == false {
            assert_eq!(pages.len(), 4, "{query}");
            return pages.concat();
        }
        cursor = page["pageInfo"][next].clone();
    }
}

#[tokio::test]
async fn every_list_pages_in_every_order_and_direction() {
    let app = app().await;
    let lists = [
        "records(LIST",
        r#"dataset(id: "0A01-d") { list: records(LIST }"#,
        r#"project(id: "0A01") { list: records(LIST }"#,
        r#"person(id: "ida") { list: records(LIST }"#,
        r#"collection(id: "c") { list: records(recursive: true, LIST }"#,
        r#"collection(id: "c") { list: records(LIST }"#,
        r#"collection(id: "c") { list: members(LIST }"#,
    ];
    let created = NAMES.map(|(id, ..)| id);
    for (index, list) in lists.into_iter().enumerate() {
        // Ties keep the list's own order.
        let (own, tie) = if index >= 5 {
            (["r1", "r2", "R3", "r4", "r5", "é6", "r7"], ["r2", "R3"])
        } else {
            (created, ["R3", "r2"])
        };
        for (field, ascending) in [
            ("POSITION", own),
            ("CREATED_AT", created),
            ("UPDATED_AT", own),
            ("NAME", [tie[0], tie[1], "r1", "r7", "é6", "r5", "r4"]),
            ("ID", ["R3", "r1", "r2", "r4", "r5", "r7", "é6"]),
            ("DATE", ["r4", tie[0], tie[1], "r5", "é6", "r1", "r7"]),
        ] {
            // `r7` has no date, and is last in both directions.
            let mut descending = ascending;
            descending[..if field == "DATE" { 6 } else { 7 }].reverse();
            for (direction, expected) in [("ASC", ascending), ("DESC", descending)] {
                let order = format!("{{ field: {field}, direction: {direction} }}");
                for backwards in [false, true] {
                    assert_eq!(
                        walk(&app.anonymous(), list, &order, backwards).await,
                        expected,
                        "{list} {order} {backwards}"
                    );
                }
            }
        }
    }
}

#[tokio::test]
async fn two_cursors_mark_a_range() {
    let app = app().await;
    let cursors =
        column(&app.anonymous().get("{ records { edges { cursor } } }").await["edges"], "cursor");
    let range = format!(r#"records(after: "{}", before: "{}")"#, cursors[1], cursors[4]);
    assert_eq!(app.anonymous().ids(&[&range]).await, ["r1", "r7"]);
}

#[tokio::test]
async fn a_cursor_outlives_the_members_before_it() {
    let app = app().await;
    let page = app
        .admin()
        .get(r#"{ collection(id: "c") { members(first: 2) { pageInfo { endCursor } } } }"#)
        .await;
    app.admin().mutate(r#"removeMembers(collection: "c", members: ["r1", "r2"]) { id }"#).await;
    let next = format!("members(first: 2, after: {})", page["members"]["pageInfo"]["endCursor"]);
    assert_eq!(app.admin().ids(&[r#"collection(id: "c")"#, &next]).await, ["R3", "r4"]);
}

#[tokio::test]
async fn rejects_a_cursor_of_another_list_or_order() {
    let app = app().await;
    let client = app.anonymous();
    let cursor = client
        .get("{ records(orderBy: { field: NAME }) { pageInfo { endCursor } } }")
        .await["pageInfo"]["endCursor"]
        .to_string();
    for list in [
        format!("records(after: {cursor})"),
        format!("persons(after: {cursor}, orderBy: {{ field: NAME }})"),
        r#"records(before: "!?")"#.to_owned(),
    ] {
        client
            .refused(
                &format!("{{ {list} {{ totalCount }} }}"),
                "BAD_USER_INPUT",
                &["is not a cursor"],
            )
            .await;
    }
}

#[tokio::test]
async fn allows_pages_from_0_to_1000_and_rejects_others() {
    let app = app().await;
    let client = app.anonymous();
    assert_eq!(
        client.get("{ records(first: 0) { nodes { id } pageInfo { hasNextPage } } }").await,
        json!({ "nodes": [], "pageInfo": { "hasNextPage": true } })
    );
    assert_eq!(client.ids(&["records(first: 1000)"]).await.len(), 7);
    client
        .refused("{ records(first: 1001) { totalCount } }", "LIMIT_EXCEEDED", &["1001", "1000"])
        .await;
    client.refused("{ records(last: -1) { totalCount } }", "BAD_USER_INPUT", &["-1"]).await;
    client
        .refused(
            "{ records(first: 1, last: 1) { totalCount } }",
            "BAD_USER_INPUT",
            &["first", "last"],
        )
        .await;
}
