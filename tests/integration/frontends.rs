//! What frontends rely on, beyond lists and look-ups.

use serde_json::json;

use crate::{
    app::{TestApp, column, items},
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

#[tokio::test]
async fn each_list_of_memberships_equals_its_deprecated_list_of_members() {
    let app = app().await;
    app.admin()
        .run(&[r#"createCollection(input: { id: "other", members: [{ id: "c", role: "R" }, { id: "x", location: "y" }] })"#])
        .await;
    let fields = "index role location description datatype entity { id } collection { id }";
    for (id, new, old, arguments, length) in [
        ("inner", "memberships", "members", "last: 2", 2),
        ("inner", "membershipSlice", "slice", "start: 1, end: 2", 1),
        ("outer", "expandedMemberships", "expand", "depth: 1", 4),
        ("outer", "flattenedMemberships", "flatten", "first: 9", 3),
        ("inner", "membershipUnion", "union", r#"with: "other""#, 4),
        ("other", "membershipIntersection", "intersection", r#"with: "inner""#, 1),
    ] {
        let query = format!(
            r#"{{ collection(id: "{id}") {{ new: {new}({arguments}) {{ nodes {{ id: memberId {fields} }} }}
                old: {old}({arguments}) {{ nodes {{ id {fields} }} }} }} }}"#
        );
        let both = app.admin().get(&query).await;
        assert_eq!(both["new"], both["old"], "{new}");
        assert_eq!(items(&both["new"]["nodes"]).len(), length, "{new}");
    }
}

#[tokio::test]
async fn an_earlier_version_has_one_id_of_its_own_wherever_it_shows() {
    let app = app().await;
    app.admin()
        .run(&[
            r#"freezeCollection(id: "inner", newId: "frozen")"#,
            r#"updateRecord(id: "a", patch: { label: { lang: "en", value: "Renamed" } })"#,
            r#"tombstone(id: "a", reason: "Lost")"#,
        ])
        .await;
    let query = r#"fragment Shown on Entity { id entityId name version lifecycle tombstone { reason } } {
        entityVersion(id: "a", version: 1) { ...Shown }
        node(id: "a~version~1") { ...Shown }
        past: record(id: "a~version~1") { ...Shown }
        record(id: "a") { id name versions(first: 1) { nodes { entityVersion { ...Shown } } } }
        collection(id: "frozen") { frozenVersion { id } memberships(first: 2) { nodes { entity { ...Shown } } } }
        deprecated: record(id: "a", version: 1) { id name lifecycle }
        never: node(id: "a~version~9") { id } }"#;
    let data = app.anonymous().data(query, json!({})).await;
    let first = json!({ "id": "a~version~1", "entityId": "a", "name": "Record a", "version": 1,
        "lifecycle": "TOMBSTONE", "tombstone": { "reason": "Lost" } });
    for place in [
        "/entityVersion",
        "/node",
        "/past",
        "/record/versions/nodes/0/entityVersion",
        "/collection/memberships/nodes/0/entity",
    ] {
        assert_eq!(data.pointer(place), Some(&first), "{place}");
    }
    assert_eq!([&data["record"]["id"], &data["record"]["name"]], ["a", "Renamed"]);
    assert_eq!(data["collection"]["memberships"]["nodes"][1]["entity"]["id"], "b");
    assert_eq!(data["collection"]["frozenVersion"]["id"], "inner~version~1");
    assert_eq!(data["deprecated"], json!({ "id": "a", "name": "Record a", "lifecycle": "ACTIVE" }));
    assert!(data["never"].is_null());
}

#[tokio::test]
async fn the_viewer_is_the_caller_with_its_role() {
    let app = app().await;
    let query = "{ viewer { name role projectIds } }";
    assert!(app.anonymous().get(query).await.is_null());
    assert_eq!(
        app.admin().get(query).await,
        json!({ "name": "admin", "role": "ADMIN", "projectIds": null })
    );
    assert_eq!(
        app.user("reader", &["0A01"]).get(query).await,
        json!({ "name": "reader of 0A01", "role": "READER", "projectIds": ["0A01"] })
    );
}

#[tokio::test]
async fn permissions_say_which_mutations_succeed() {
    for (role, projects, expected) in [
        ("reader", &[][..], 0),
        ("editor", &["0B02"], 1),
        ("editor", &["0A01"], 14),
        ("admin", &[], 15),
    ] {
        let app = app().await;
        app.admin()
            .run(&[
                r#"createCollection(input: { id: "draft", project: "0A01", name: "D" })"#,
                r#"createCollection(input: { id: "scrap", project: "0A01", name: "S" })"#,
                r#"freezeCollection(id: "inner", newId: "frozen")"#,
                r#"assignProfile(project: "0A01", profile: "basic")"#,
                r#"tombstone(id: "c", reason: "Lost")"#,
            ])
            .await;
        app.admin()
            .mutate(
                r#"registerFacility(ror: "0aaaaaa11", organization: {}, collection: {}) { ror }"#,
            )
            .await;
        let (client, mut successes) = (app.user(role, projects), 0);
        let update =
            |kind: &str| format!(r#"update{kind}(id: "ID", patch: {{ sourceVersion: 2 }})"#);
        let add = r#"addMembers(collection: "ID", members: { id: "x", location: "y" })"#;
        for (permission, mutation, ids) in [
            ("canUpdate", &*update("Record"), &["a", "c"][..]),
            ("canUpdate", &update("Collection"), &["inner", "draft", "frozen"]),
            ("canUpdate", &update("Person"), &["ida"]),
            ("canUpdate", &update("Organization"), &["org", "ror:0aaaaaa11"]),
            ("canUpdate", &update("UmbrellaProject"), &["u"]),
            ("canChangeMembers", add, &["inner", "draft", "frozen", "a"]),
            (
                "canTombstone",
                r#"tombstone(id: "ID", reason: "R")"#,
                &["b", "c", "draft", "frozen", "outer", "ida"],
            ),
            ("canDelete", r#"delete(id: "ID")"#, &["scrap", "a", "ror:0aaaaaa11"]),
            ("canPublish", r#"publish(id: "ID")"#, &["draft", "c", "ror:0aaaaaa11"]),
        ] {
            for id in ids {
                let query =
                    format!(r#"{{ entity(id: "{id}") {{ permissions {{ {permission} }} }} }}"#);
                let is_permitted = client.get(&query).await["permissions"][permission] == true;
                let mutation = format!("mutation {{ {} {{ id }} }}", mutation.replace("ID", id));
                let response = client.send(&mutation, json!({})).await;
                assert_eq!(
                    is_permitted,
                    response.get("errors").is_none(),
                    "{role} of {projects:?}: {mutation}: {response}"
                );
                successes += usize::from(is_permitted);
            }
        }
        assert_eq!(successes, expected, "{role} of {projects:?}");
    }
}

#[tokio::test]
async fn ancestors_begin_at_the_root() {
    let app = app().await;
    // A collection of another owner lists `outer`, and is not its place.
    app.admin()
        .run(&[
            r#"createCollection(publish: true, input: { name: "L", members: { id: "outer" } })"#,
        ])
        .await;
    for (id, expected) in
        [("a", "u 0A01 0A01-d"), ("inner", "u 0A01 outer"), ("0A01", "u"), ("u", ""), ("ida", "")]
    {
        let entity = app
            .anonymous()
            .get(&format!(r#"{{ entity(id: "{id}") {{ ancestors {{ id }} }} }}"#))
            .await;
        assert_eq!(column(&entity["ancestors"], "id").join(" "), expected, "{id}");
    }
}

#[tokio::test]
async fn neighbors_follow_the_order_and_the_filter() {
    let app = app().await;
    app.admin().run(&[r#"moveMember(collection: "inner", member: "c", index: 0)"#]).await;
    for (id, arguments, expected) in [
        ("inner", r#"of: "a""#, "c a b"),
        ("inner", r#"of: "c""#, "- c a"),
        ("inner", r#"of: "b""#, "a b -"),
        ("inner", r#"of: "b", orderBy: { field: NAME, direction: DESC }"#, "c b a"),
        ("inner", r#"of: "b", filter: { ids: ["b", "c"] }"#, "c b -"),
        ("inner", r#"of: "a", filter: { ids: ["b", "c"] }"#, "- - -"),
        ("inner", r#"of: "ida""#, "- - -"),
        ("inner~version~1", r#"of: "b""#, "a b c"),
    ] {
        let query = format!(
            r#"{{ collection(id: "{id}") {{ neighbors({arguments}) {{ previous {{ memberId }} current {{ memberId }} next {{ memberId }} }} }} }}"#
        );
        let found = app.anonymous().get(&query).await;
        let member = |place| found["neighbors"][place]["memberId"].as_str().unwrap_or("-");
        assert_eq!(["previous", "current", "next"].map(member).join(" "), expected, "{arguments}");
    }
}

#[tokio::test]
async fn every_kind_has_a_summary() {
    let app = app().await;
    let described = r#"description: [{ lang: "en", value: "<p>Ice</p><p>and snow</p>" }, { lang: "de", value: "Eis" }]"#;
    app.admin()
        .run(&[
            &format!(r#"updateUmbrellaProject(id: "u", patch: {{ {described} }})"#),
            &format!(r#"updateDataset(id: "0A01-d", patch: {{ {described} }})"#),
            &format!(r#"updateRecord(id: "a", patch: {{ {described} }})"#),
            r#"updatePerson(id: "ida", patch: { jobTitles: ["Guide", "Farmer"] })"#,
            r#"updateOrganization(id: "org", patch: { address: { street: "S", postalCode: "1", locality: "Sarven", country: "Orvaz" } })"#,
        ])
        .await;
    let query = r#"query($id: ID!) { entity(id: $id) { summary german: summary(lang: "de") } }"#;
    for (id, summary, german) in [
        ("u", "Ice and snow", "Eis"),
        ("0A01", "Letters from a valley.", "Letters from a valley."),
        ("0A01-d", "Ice and snow", "Eis"),
        ("inner", "Some letters", "Some letters"),
        ("a", "Ice and snow", "Eis"),
        ("ida", "Guide, Farmer", "Guide, Farmer"),
        ("org", "Sarven, Orvaz", "Sarven, Orvaz"),
    ] {
        let found = app.anonymous().get_with(query, json!({ "id": id })).await;
        assert_eq!(found, json!({ "summary": summary, "german": german }));
    }
    assert!(app.anonymous().get_with(query, json!({ "id": "b" })).await["summary"].is_null());
}

#[tokio::test]
async fn every_custom_scalar_names_its_specification() {
    let schema = TestApp::new()
        .await
        .anonymous()
        .get("{ __schema { types { kind name specifiedByURL } } }")
        .await;
    let scalars = items(&schema["types"]).iter().filter(|one| one["kind"] == "SCALAR");
    let without = scalars.filter(|one| one["specifiedByURL"].is_null()).map(|one| &one["name"]);
    assert_eq!(Vec::from_iter(without), ["Boolean", "Float", "ID", "Int", "String"]);
    assert!(include_str!("../../schema.graphql").contains("scalar JSON @specifiedBy("));
}

#[tokio::test]
async fn a_mistyped_query_is_told_what_is_wrong() {
    let app = TestApp::new().await;
    for (query, ending) in [
        ("{ records { nodes { nmae } } }", r#"Did you mean "name"?"#),
        ("{ records(frist: 1) { totalCount } }", r#"Did you mean "first"?"#),
        (
            "{ entity(id: 1) { label { text } } }",
            r#"Did you mean to use an inline fragment on "Record"?"#,
        ),
        ("{ qqqq }", r#"on type "Query"."#),
        (
            "mutation { updateRecord(id: 1, patch: { lable: null }) { id } }",
            "Did you mean `label`?",
        ),
        ("{\n  records { }\n}", "syntax error at line 2, column 13: found `}`, expected a field"),
        ("{ record(id: ) { id } }", "found `)`, expected a value"),
        ("{ records { totalCount }", "the query ends too early: close every bracket and string"),
        ("{ record(id: \"a) {\n id } }", "a string is not closed, or has a bad escape"),
    ] {
        let response = app.anonymous().send(query, json!({})).await;
        let message = response["errors"][0]["message"].as_str().unwrap();
        assert!(message.ends_with(ending) && !message.contains('\n'), "{query} gave {message}");
    }
}
