//! Each capability allows one thing and rejects another, through every front door.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp},
    builders::{dasch_file, record, with},
    rest::{mapped, open_collection, outside},
};

/// One change to the collection `c`, over REST and in GraphQL.
type Change = (&'static str, Value, String);

fn add(member: Value, arguments: &str) -> Change {
    (
        "POST /collections/c/members",
        json!([member]),
        format!(r#"addMembers(collection: "c", {arguments})"#),
    )
}

fn add_plain(id: &str) -> Change {
    add(outside(id), &format!(r#"members: {{ id: "{id}", location: "x" }}"#))
}

fn add_at(index: usize) -> Change {
    add(
        mapped("n", json!({ "index": index })),
        &format!(r#"members: {{ id: "n", location: "x" }}, index: {index}"#),
    )
}

fn add_with_role() -> Change {
    add(
        mapped("n", json!({ "role": "key" })),
        r#"members: { id: "n", location: "x", role: "key" }"#,
    )
}

fn add_typed(datatype: &str) -> Change {
    add(
        with(outside("n"), json!({ "datatype": datatype })),
        &format!(r#"members: {{ id: "n", location: "x", datatype: "{datatype}" }}"#),
    )
}

fn remove() -> Change {
    (
        "DELETE /collections/c/members/a",
        json!(null),
        r#"removeMembers(collection: "c", members: "a")"#.to_owned(),
    )
}

fn move_up() -> Change {
    (
        "PUT /collections/c/members/b/properties/index",
        json!("0"),
        r#"moveMember(collection: "c", member: "b", index: 0)"#.to_owned(),
    )
}

fn replace() -> Change {
    (
        "PUT /collections/c/ops/replace/0",
        outside("n"),
        r#"replaceMember(collection: "c", index: 0, member: { id: "n", location: "x" })"#
            .to_owned(),
    )
}

fn describe() -> Change {
    (
        "PUT /collections/c/members/a/properties/description",
        json!("A"),
        r#"updateMember(collection: "c", member: "a", patch: { description: "A" })"#.to_owned(),
    )
}

fn set(capability: &str, value: Value) -> Change {
    let mutation = format!(
        r#"updateCollection(id: "c", patch: {{ capabilities: {{ {capability}: {value} }} }})"#
    );
    ("PUT /collections/c", json!({ "capabilities": { capability: value } }), mutation)
}

fn rename() -> Change {
    (
        "PUT /collections/c",
        json!({ "description": { "name": "N" } }),
        r#"updateCollection(id: "c", patch: { name: "N" })"#.to_owned(),
    )
}

/// `c` has the members `a` and `b` of the type `Text`. `sub` is a collection, and `r` and `image` are records.
fn file(capability: &str, value: &Value) -> Value {
    let typed = |id| with(outside(id), json!({ "datatype": "Text" }));
    let mut collection = with(open_collection("c"), json!({ "members": [typed("a"), typed("b")] }));
    collection["capabilities"][capability] = value.clone();
    json!([collection, open_collection("sub")])
}

async fn app(capability: &str, value: &Value) -> TestApp {
    let records = vec![record("r"), with(record("image"), json!({ "typeOfData": "Image" }))];
    TestApp::with(&[dasch_file("0A01", records), file(capability, value)]).await
}

async fn members(client: &Client<'_>) -> String {
    client.listed("/collections/c/members").await
}

async fn allows(capability: &str, value: Value, (call, body, mutation): Change, expected: &str) {
    let (over_rest, over_graphql) = (app(capability, &value).await, app(capability, &value).await);
    over_rest.admin().rest(call, body).await;
    over_graphql.admin().run(&[&mutation]).await;
    let capabilities =
        async |app: &TestApp| app.anonymous().read("/collections/c/capabilities").await;
    assert_eq!(capabilities(&over_rest).await, capabilities(&over_graphql).await);
    for app in [over_rest, over_graphql] {
        assert_eq!(members(&app.anonymous()).await, expected);
        assert_eq!(app.anonymous().read("/collections/c").await["version"], 2);
    }
}

async fn rejects(capability: &str, value: Value, status: u16, changes: Vec<Change>) {
    let (app, code) =
        (app(capability, &value).await, if status == 403 { "FORBIDDEN" } else { "BAD_USER_INPUT" });
    for (call, body, mutation) in changes {
        app.admin().denied(call, body, status, &[capability]).await;
        app.admin().cannot(&format!("{mutation} {{ id }}"), code, &[capability]).await;
    }
}

#[tokio::test]
async fn is_ordered() {
    allows("isOrdered", json!(true), move_up(), "b a").await;
    allows("isOrdered", json!(true), replace(), "n b").await;
    rejects("isOrdered", json!(false), 400, vec![move_up(), replace(), add_at(0)]).await;
    let app = app("isOrdered", &json!(false)).await;
    assert_eq!(
        app.anonymous().read("/collections/c/members/a").await["mappings"]["index"],
        json!(null)
    );
    app.anonymous().denied("GET /collections/c/ops/slice", json!(null), 400, &["isOrdered"]).await;
    app.anonymous()
        .refused(
            r#"{ collection(id: "c") { slice(start: 0) { totalCount } } }"#,
            "BAD_USER_INPUT",
            &["isOrdered"],
        )
        .await;
}

#[tokio::test]
async fn appends_to_end() {
    allows("appendsToEnd", json!(false), add_at(1), "a n b").await;
    allows("appendsToEnd", json!(true), add_at(2), "a b n").await;
    rejects("appendsToEnd", json!(true), 400, vec![add_at(1)]).await;
}

#[tokio::test]
async fn supports_roles() {
    allows("supportsRoles", json!(true), add_with_role(), "a b n").await;
    let give = r#"updateMember(collection: "c", member: "a", patch: { role: "key" })"#.to_owned();
    rejects(
        "supportsRoles",
        json!(false),
        400,
        vec![add_with_role(), ("PUT /collections/c/members/a/properties/role", json!("key"), give)],
    )
    .await;
}

#[tokio::test]
async fn membership_is_mutable() {
    allows("membershipIsMutable", json!(true), remove(), "b").await;
    allows("membershipIsMutable", json!(false), rename(), "a b").await;
    rejects(
        "membershipIsMutable",
        json!(false),
        403,
        vec![add_plain("n"), remove(), move_up(), replace(), describe()],
    )
    .await;
    let app = app("membershipIsMutable", &json!(false)).await;
    app.admin()
        .cannot(
            r#"createCollection(input: { parent: "c" }) { id }"#,
            "FORBIDDEN",
            &["membershipIsMutable"],
        )
        .await;
}

#[tokio::test]
async fn properties_are_mutable() {
    allows("propertiesAreMutable", json!(true), rename(), "a b").await;
    allows("propertiesAreMutable", json!(false), add_plain("n"), "a b n").await;
    rejects(
        "propertiesAreMutable",
        json!(false),
        403,
        vec![rename(), set("propertiesAreMutable", json!(true))],
    )
    .await;
}

#[tokio::test]
async fn restricted_to_type() {
    allows("restrictedToType", json!("Text"), add_typed("Text"), "a b n").await;
    allows("restrictedToType", json!("Text"), add_plain("r"), "a b r").await;
    rejects(
        "restrictedToType",
        json!("Text"),
        400,
        vec![
            add_typed("Map"),
            add_plain("n"),
            add_plain("image"),
            set("restrictedToType", json!("Map")),
        ],
    )
    .await;
}

#[tokio::test]
async fn max_length() {
    allows("maxLength", json!(3), add_plain("n"), "a b n").await;
    allows("maxLength", json!(2), replace(), "n b").await;
    allows("maxLength", json!(3), set("maxLength", json!(2)), "a b").await;
    allows("maxLength", json!(3), set("appendsToEnd", json!(true)), "a b").await;
    rejects("maxLength", json!(2), 403, vec![add_plain("n")]).await;
    rejects(
        "maxLength",
        json!(2),
        400,
        vec![set("maxLength", json!(1)), set("maxLength", json!(-2))],
    )
    .await;
}

#[tokio::test]
async fn allows_sub_collections() {
    allows("allowsSubCollections", json!(true), add_plain("sub"), "a b sub").await;
    rejects("allowsSubCollections", json!(false), 400, vec![add_plain("sub")]).await;
}

#[tokio::test]
async fn an_import_is_held_to_them_too() {
    let with_role = mapped("n", json!({ "role": "key" }));
    for (capability, value, member) in [
        ("supportsRoles", json!(false), with_role),
        ("membershipIsMutable", json!(false), outside("n")),
        ("restrictedToType", json!("Text"), outside("n")),
        ("maxLength", json!(2), outside("n")),
        ("allowsSubCollections", json!(false), outside("sub")),
    ] {
        let (app, mut changed) = (app(capability, &value).await, file(capability, &value));
        changed[0]["members"].as_array_mut().unwrap().push(member);
        app.import(&[changed], &[]).refused(capability, &[]);
        assert_eq!(members(&app.anonymous()).await, "a b");
    }
    let app = app("propertiesAreMutable", &json!(false)).await;
    app.import(&[file("propertiesAreMutable", &json!(true))], &[])
        .refused("propertiesAreMutable", &[]);
}
