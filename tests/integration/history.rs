//! Versions: reading them, reverting to them, and writers who race for the next one.

use serde_json::{Value, json};

use crate::{
    app::{Run, TestApp, column, items},
    builders::{dasch_file, dataset, record, record_input, v1_file, with},
};

async fn app() -> TestApp {
    let file = dasch_file(
        "0A01",
        (0..6)
            .map(|index| with(record(&format!("r{index}")), json!({ "dataset": "0A01-d" })))
            .collect(),
    );
    TestApp::with(&[with(file, json!({ "datasets": [dataset("0A01-d"), dataset("other")] }))]).await
}

#[tokio::test]
async fn each_change_has_an_author_a_time_and_a_diff_that_leads_to_its_snapshot() {
    let app = app().await;
    app.set_clock("2040-01-02T03:04:05Z");
    let resize = r#"updateRecord(id: "r0", patch: { size: "2 pages", audience: ["Pupils"] })"#;
    app.user("editor", &["0A01"])
        .run(&[resize, resize, r#"moveRecord(id: "r0", dataset: "other")"#])
        .await;
    let versions = app.anonymous().get(r#"{ entity(id: "r0") { versions { totalCount nodes { version author createdAt diff snapshot } } } }"#).await["versions"].take();
    assert_eq!(versions["totalCount"], 3);
    assert_eq!(
        column(&versions["nodes"], "author"),
        ["command line", "editor of 0A01", "editor of 0A01"]
    );
    assert_eq!(versions["nodes"][1]["createdAt"], "2040-01-02T03:04:05.000Z");
    assert_eq!(
        versions["nodes"][2]["diff"],
        json!([{ "op": "replace", "path": "/dataset", "value": "other" }])
    );
    let mut replayed = json!({});
    for version in items(&versions["nodes"]) {
        json_patch::patch(
            &mut replayed,
            &serde_json::from_value::<json_patch::Patch>(version["diff"].clone()).unwrap(),
        )
        .unwrap();
        assert_eq!(replayed, version["snapshot"]);
    }
    assert_eq!(replayed["size"], "2 pages");
}

#[tokio::test]
async fn versions_page_in_both_directions_with_the_same_diffs() {
    let app = app().await;
    for size in 2..=7 {
        app.admin()
            .run(&[&format!(r#"updateRecord(id: "r0", patch: {{ size: "{size}" }})"#)])
            .await;
    }
    let read = async |arguments: &str| {
        let query = format!(
            r#"{{ record(id: "r0") {{ versions({arguments}) {{ pageInfo {{ hasNextPage hasPreviousPage }} nodes {{ version diff }} }} }} }}"#
        );
        app.anonymous().get(&query).await["versions"].take()
    };
    let all = read("first: 100").await["nodes"].take();
    for (arguments, range, has_previous, has_next) in [
        ("first: 2", 0..2, false, true),
        (r#"first: 2, after: "v2""#, 2..4, true, true),
        (r#"first: 2, after: "v5""#, 5..7, true, false),
        ("last: 3", 4..7, true, false),
        (r#"last: 2, before: "v5""#, 2..4, true, true),
        (r#"last: 2, before: "v3""#, 0..2, false, true),
        (r#"after: "v7""#, 7..7, true, false),
    ] {
        let expected = json!({ "pageInfo": { "hasNextPage": has_next, "hasPreviousPage": has_previous }, "nodes": items(&all)[range] });
        assert_eq!(read(arguments).await, expected, "{arguments}");
    }
    app.anonymous()
        .refused(
            r#"{ record(id: "r0") { versions(after: "x") { totalCount } } }"#,
            "BAD_USER_INPUT",
            &["cursor"],
        )
        .await;
}

#[tokio::test]
async fn an_entity_is_read_at_a_version_and_reverted_to_it() {
    let app = app().await;
    let admin = app.admin();
    admin
        .run(&[
            r#"updateRecord(id: "r0", patch: { copyright: "New" })"#,
            r#"moveRecord(id: "r0", dataset: "other")"#,
            r#"moveRecord(id: "r1", dataset: "other")"#,
        ])
        .await;
    let at = async |version: &str| {
        app.anonymous()
            .get(&format!(
                r#"{{ record(id: "r0", version: {version}) {{ copyright dataset {{ id }} }} }}"#
            ))
            .await
    };
    let original = json!({ "copyright": "Ida's heirs", "dataset": { "id": "0A01-d" } });
    assert_eq!(
        (at("1").await, at("4").await, at("-1").await),
        (original.clone(), Value::Null, Value::Null)
    );

    admin
        .cannot(
            r#"revert(id: "r0", version: 9) { id }"#,
            "NOT_FOUND",
            &["record `r0` has no version 9"],
        )
        .await;
    admin
        .cannot(
            r#"revert(id: "r0", version: 1, expectedVersion: 2) { id }"#,
            "CONFLICT",
            &["version 3, not 2"],
        )
        .await;
    assert_eq!(admin.mutate(r#"revert(id: "r0", version: 1) { version }"#).await["version"], 4);
    assert_eq!(at("null").await, original);
    assert_eq!(
        admin.get(r#"{ dataset(id: "other") { copyright } }"#).await["copyright"],
        json!(["Ida's heirs"])
    );
}

#[tokio::test]
async fn every_past_membership_can_be_read_and_restored() {
    let app = app().await;
    let admin = app.admin();
    admin.run(&[r#"createCollection(input: { id: "c", name: "C" }, publish: true)"#]).await;
    let members = async |version: String| {
        let query = format!(
            r#"{{ collection(id: "c", version: {version}) {{ members {{ totalCount nodes {{ id index role }} }} records {{ nodes {{ id }} }} }} }}"#
        );
        app.anonymous().get(&query).await
    };
    let mut random = fastrand::Rng::with_seed(4);
    let mut past = vec![members("null".into()).await];
    for step in 0..140 {
        let (id, index, other) = (random.u8(..6), random.u8(..3), random.u8(..6));
        let mut restored = None;
        let edit = match random.u8(..7) {
            0..3 => format!(
                r#"addMembers(collection: "c", members: {{ id: "r{id}", role: "{step}" }}, index: {index})"#
            ),
            3 => format!(r#"removeMembers(collection: "c", members: "r{id}")"#),
            4 => format!(r#"moveMember(collection: "c", member: "r{id}", index: {index})"#),
            5 => format!(r#"reorderMembers(collection: "c", members: ["r{id}", "r{other}"])"#),
            _ => format!(
                r#"revert(id: "c", version: {})"#,
                restored.insert(random.usize(..past.len())).to_owned() + 1
            ),
        };
        let response =
            admin.send(&format!("mutation {{ done: {edit} {{ version }} }}"), json!({})).await;
        let now = members("null".into()).await;
        assert!(restored.is_none_or(|index| past[index] == now), "{edit}: {response}");
        if response["data"]["done"]["version"] == past.len() + 1 {
            past.push(now);
        }
    }
    assert!(past.len() > 25);
    for (index, expected) in past.iter().enumerate() {
        assert_eq!(members((index + 1).to_string()).await, *expected, "version {}", index + 1);
    }
}

#[tokio::test]
async fn a_new_member_costs_the_same_rows_in_a_collection_of_any_size() {
    let app = app().await;
    app.admin()
        .run(&[r#"createCollection(input: { id: "c", name: "C", members: { id: "r0" } })"#])
        .await;
    let mut sizes = Vec::new();
    for index in 1..6 {
        app.admin()
            .run(&[&format!(r#"addMembers(collection: "c", members: {{ id: "r{index}" }})"#)])
            .await;
        sizes.push(app.dump().await.len());
    }
    assert!(sizes.windows(2).all(|pair| pair[1] - pair[0] == sizes[1] - sizes[0]), "{sizes:?}");
}

#[tokio::test]
async fn the_versions_of_a_draft_stay_with_editors() {
    let app = app().await;
    let create = format!("createRecord(input: {})", record_input("new", "0A01-d"));
    app.admin()
        .run(&[
            &create,
            r#"updateRecord(id: "new", patch: { copyright: "Final" })"#,
            r#"publish(id: "new")"#,
        ])
        .await;
    let query = r#"{ record(id: "new") { versions { totalCount nodes { version } } } first: record(id: "new", version: 1) { copyright } }"#;
    assert_eq!(
        app.anonymous().data(query, json!({})).await,
        json!({ "record": { "versions": { "totalCount": 1, "nodes": [{ "version": 3 }] } }, "first": null })
    );
    assert_eq!(
        app.user("editor", &["0A01"]).data(query, json!({})).await["first"]["copyright"],
        "C"
    );
}

#[tokio::test]
async fn sixteen_writers_lose_no_edit_and_the_feed_has_each_once() {
    let app = app().await;
    let (admin, public) = (app.admin(), app.anonymous());
    let (_, start) = public.follow("", Value::Null).await;
    let read = r#"{ record(id: "r0") { version audience } }"#;
    let write = r#"mutation($version: Int, $audience: [String!]) { updateRecord(id: "r0", expectedVersion: $version, patch: { audience: $audience }) { id } }"#;
    // Half of them are other processes.
    let writer = async |name: usize| {
        loop {
            let mut record = admin.get(read).await;
            record["audience"].as_array_mut().unwrap().push(name.to_string().into());
            let response = if name.is_multiple_of(2) {
                admin.send(write, record).await
            } else {
                let mut command =
                    app.command(&["query", write, "--variables", &record.to_string()]);
                tokio::task::spawn_blocking(move || Run::of(&mut command).json()).await.unwrap()
            };
            match response.get("errors") {
                Some(errors) => assert_eq!(errors[0]["extensions"]["code"], "CONFLICT", "{errors}"),
                None => return,
            }
        }
    };
    let follower = async {
        let (mut seen, mut cursor) = (Vec::new(), start);
        while seen.last().is_none_or(|last| last != "UPDATED r0 17") {
            let changes;
            (changes, cursor) = public.follow("", cursor).await;
            seen.extend(changes);
            tokio::time::sleep(std::time::Duration::from_millis(20)).await;
        }
        seen
    };
    let (_, seen) = tokio::join!(futures_util::future::join_all((0..16).map(writer)), follower);
    assert_eq!(seen, (2..=17).map(|version| format!("UPDATED r0 {version}")).collect::<Vec<_>>());
    let versions = public.get(r#"{ record(id: "r0") { versions { nodes { version entity { ... on Record { audience } } } } } }"#).await;
    let lengths: Vec<_> = items(&versions["versions"]["nodes"])
        .iter()
        .map(|node| (node["version"].as_u64().unwrap(), items(&node["entity"]["audience"]).len()))
        .collect();
    assert_eq!(lengths, (1..=17).zip(0..).collect::<Vec<_>>());
}

#[tokio::test]
async fn the_list_of_a_project_has_a_past_too() {
    let app = TestApp::with(&[v1_file("0A01")]).await;
    let admin = app.admin();
    let listed = async |version| {
        admin.ids(&[&format!(r#"project(id: "0A01", version: {version})"#), "collections"]).await
    };
    admin
        .run(&[
            r#"createCollection(input: { id: "c", name: "C", project: "0A01" })"#,
            r#"publish(id: "c")"#,
            r#"updateProject(id: "0A01", patch: { accessRights: EMBARGOED })"#,
            r#"updateProject(id: "0A01", patch: { collections: [] })"#,
            r#"revert(id: "0A01", version: 3)"#,
        ])
        .await;
    for (version, length) in [(1, 0), (2, 1), (3, 1), (4, 0), (5, 1)] {
        assert_eq!(listed(version).await.len(), length, "version {version}");
    }
}
