//! The members of collections: order, roles, and no cycles.

use serde_json::json;

use crate::{
    app::{Client, TestApp, column, items},
    builders::{collection, dasch_file, record, with},
};

async fn app(collections: &[&str]) -> TestApp {
    let app = TestApp::with(&[dasch_file(
        "0A01",
        (0..8).map(|index| record(&format!("r{index}"))).collect(),
    )])
    .await;
    for id in collections {
        app.admin()
            .mutate(&format!(
                r#"createCollection(input: {{ id: "{id}", name: "{id}" }}, publish: true) {{ id }}"#
            ))
            .await;
    }
    app
}

fn add(collection: &str, member: &str) -> String {
    format!(r#"addMembers(collection: "{collection}", members: [{{ id: "{member}" }}]) {{ id }}"#)
}

async fn members(client: &Client<'_>) -> (Vec<String>, i64) {
    let collection =
        client.get(r#"{ collection(id: "c") { version members { nodes { id index } } } }"#).await;
    let nodes = &collection["members"]["nodes"];
    assert!(
        items(nodes).iter().zip(0..).all(|(member, index)| member["index"] == index),
        "{nodes}"
    );
    (column(nodes, "id"), collection["version"].as_i64().unwrap())
}

#[tokio::test]
async fn random_edits_keep_the_order_of_a_plain_list() {
    let app = app(&["c"]).await;
    let admin = app.admin();
    let mut random = fastrand::Rng::with_seed(7);
    let (mut model, mut version): (Vec<String>, i64) = (Vec::new(), 1);
    for _ in 0..120 {
        let before = model.clone();
        let absent = (0..8).map(|index| format!("r{index}")).filter(|id| !model.contains(id));
        let (joining, mut chosen) =
            (random.choose_multiple(absent, 2), random.choose_multiple(model.clone(), 3));
        random.shuffle(&mut chosen);
        let (field, arguments) = match random.usize(..5) {
            1 if !chosen.is_empty() => {
                model.retain(|id| !chosen.contains(id));
                ("removeMembers", format!("members: {chosen:?}"))
            }
            2 if !chosen.is_empty() => {
                let index = random.usize(..model.len());
                model.retain(|id| *id != chosen[0]);
                model.insert(index, chosen[0].clone());
                ("moveMember", format!("member: {:?}, index: {index}", chosen[0]))
            }
            3 => {
                model
                    .iter_mut()
                    .filter(|id| chosen.contains(id))
                    .zip(&chosen)
                    .for_each(|(place, id)| place.clone_from(id));
                ("reorderMembers", format!("members: {chosen:?}"))
            }
            _ => {
                let index = random.usize(..=model.len());
                model.splice(index..index, joining.clone());
                (
                    "addMembers",
                    format!(
                        "index: {index}, members: [{}]",
                        joining
                            .iter()
                            .map(|id| format!("{{ id: {id:?} }}"))
                            .collect::<Vec<_>>()
                            .join(" ")
                    ),
                )
            }
        };
        admin
            .mutate(&format!(
                r#"{field}(collection: "c", expectedVersion: {version}, {arguments}) {{ id }}"#
            ))
            .await;
        version += i64::from(model != before);
        assert_eq!(members(&admin).await, (model.clone(), version), "{field} {arguments}");
    }
}

#[tokio::test]
async fn a_member_is_of_any_kind_and_has_a_role_in_each_collection() {
    let app = app(&["c", "other"]).await;
    let admin = app.admin();
    admin.mutate(r#"addMembers(collection: "c", members: [{ id: "r1", role: "cover" }, { id: "ida" }, { id: "0A01-d" }]) { id }"#).await;
    admin.mutate(&add("other", "r1")).await;
    let query = |id| {
        format!(
            r#"{{ collection(id: "{id}") {{ members {{ nodes {{ role entity {{ __typename }} }} }} }} }}"#
        )
    };
    let member =
        |role: Option<&str>, kind| json!({ "role": role, "entity": { "__typename": kind } });
    assert_eq!(
        admin.get(&query("c")).await["members"]["nodes"],
        json!([member(Some("cover"), "Record"), member(None, "Person"), member(None, "Dataset")])
    );
    assert_eq!(
        admin.get(&query("other")).await["members"]["nodes"],
        json!([member(None, "Record")])
    );
    assert_eq!(
        admin.ids(&[r#"collection(id: "c")"#, r#"members(filter: { role: "cover" })"#]).await,
        ["r1"]
    );
    assert_eq!(admin.ids(&[r#"collection(id: "c")"#, "records(recursive: true)"]).await.len(), 8);
    assert_eq!(admin.ids(&[r#"person(id: "ida")"#, "memberOf"]).await, ["c"]);
}

#[tokio::test]
async fn rejects_faulty_changes_whole() {
    let app = app(&["c"]).await;
    let admin = app.admin();
    admin.mutate(&add("c", "r0")).await;
    for (change, code, words) in [
        (r#"addMembers(members: [{ id: "r1" }, { id: "absent" }]"#, "NOT_FOUND", "`absent`"),
        (r#"addMembers(members: [{ id: "r1" }, { id: "r0" }]"#, "CONFLICT", "`r0` is a member"),
        (r#"addMembers(members: [{ id: "r1" }, { id: "r1" }]"#, "CONFLICT", "twice"),
        (r#"addMembers(members: [{ id: "r1" }], index: 2"#, "BAD_USER_INPUT", "from 0 to 1"),
        (
            r#"addMembers(members: [{ id: "r1" }], expectedVersion: 1"#,
            "CONFLICT",
            "version 2, not 1",
        ),
        (r#"removeMembers(members: ["r0", "r1"]"#, "NOT_FOUND", "`r1` is not a member"),
        (r#"moveMember(member: "r0", index: 1"#, "BAD_USER_INPUT", "from 0 to 0"),
    ] {
        admin.cannot(&format!(r#"{change}, collection: "c") {{ id }}"#), code, &[words]).await;
    }
}

#[tokio::test]
async fn allows_a_diamond_and_rejects_a_cycle() {
    let app = app(&["a", "b", "c"]).await;
    let admin = app.admin();
    for (holder, member) in [("a", "b"), ("b", "c"), ("a", "c")] {
        admin.mutate(&add(holder, member)).await;
    }
    assert_eq!(admin.ids(&[r#"collection(id: "c")"#, "parents"]).await, ["a", "b"]);
    admin
        .cannot(
            &add("c", "b"),
            "CONFLICT",
            &["cycle: collection `b` holds collection `c` holds collection `b`"],
        )
        .await;
    admin.cannot(&add("c", "a"), "CONFLICT", &["cycle", "`a`", "`c`"]).await;
    admin.cannot(&add("a", "a"), "CONFLICT", &["cycle"]).await;
    admin.mutate(r#"updateProject(id: "0A01", patch: { collections: ["a"] }) { id }"#).await;
    admin.cannot(&add("c", "0A01"), "CONFLICT", &["cycle", "project `0A01`"]).await;
}

#[tokio::test]
async fn two_servers_cannot_close_a_cycle_between_them() {
    let app = app(&["a", "b"]).await;
    let spawn = |holder, member| {
        let mut command =
            app.command(&["query", &format!("mutation {{ {} }}", add(holder, member))]);
        command
            .stdout(std::process::Stdio::null())
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap()
    };
    let mut statuses =
        [spawn("a", "b"), spawn("b", "a")].map(|mut child| child.wait().unwrap().code());
    statuses.sort();
    assert_eq!(statuses, [Some(0), Some(1)]);
}

#[tokio::test]
async fn allows_64_levels_and_rejects_65() {
    let chain = (0..64).map(|level| {
        collection(
            &format!("c{level}"),
            if level < 63 {
                json!({ "collections": [format!("c{}", level + 1)] })
            } else {
                json!({ "records": ["r"] })
            },
        )
    });
    let app = TestApp::with(&[with(
        dasch_file("0A01", vec![record("r")]),
        json!({ "collections": chain.collect::<Vec<_>>() }),
    )])
    .await;
    assert_eq!(
        app.anonymous().ids(&[r#"collection(id: "c0")"#, "records(recursive: true)"]).await,
        ["r"]
    );
    app.admin()
        .cannot(
            r#"createCollection(input: { members: [{ id: "c0" }] }) { id }"#,
            "LIMIT_EXCEEDED",
            &["64"],
        )
        .await;
    app.admin()
        .cannot(r#"createCollection(input: { parent: "c63" }) { id }"#, "LIMIT_EXCEEDED", &["64"])
        .await;
}

#[tokio::test]
async fn under_dasch_a_collection_holds_collections_or_records() {
    let app = TestApp::demo().await;
    app.admin()
        .cannot(&add("family-papers", "plate-1893-tongue"), "VALIDATION_FAILED", &["not both"])
        .await;
}
