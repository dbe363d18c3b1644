//! The RDA Collections API, and its counterparts in GraphQL.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_same_json, column},
    builders::{CC_BY, collection, dasch_file, record, with},
    rest::{mapped, open_collection, outside, rda_collection},
};

pub async fn with_letters() -> TestApp {
    let collections = json!([collection("letters", json!({ "records": ["r"] }))]);
    TestApp::with(&[with(
        dasch_file("0A01", vec![record("r")]),
        json!({ "collections": collections }),
    )])
    .await
}

/// `top` holds `a`, `mid` and `z`; `mid` holds `b`, `low` and `a`; `low` holds `c` and `z`.
async fn nested() -> TestApp {
    let app = TestApp::new().await;
    let holding = |id, members: [&str; 3]| {
        with(
            open_collection(id),
            json!({ "members": members.iter().filter(|id| !id.is_empty()).map(|id| outside(id)).collect::<Vec<_>>() }),
        )
    };
    let all = json!([
        holding("top", ["a", "mid", "z"]),
        holding("mid", ["b", "low", "a"]),
        holding("low", ["c", "z", ""])
    ]);
    app.admin().rest("POST /collections", all).await;
    app
}

#[tokio::test]
async fn a_collection_comes_back_as_it_was_sent_with_the_defaults_filled_in() {
    let app = TestApp::new().await;
    let mut sent = with(
        rda_collection(
            "11.T/ab cd",
            json!({ "metadataIsMutable": true, "restrictedToType": null }),
        ),
        json!({ "description": { "dc:title": "Waveforms", "stations": [" A ", 2] }, "checksum": "x" }),
    );
    sent["properties"]["license"] = json!("http://creativecommons.org/licenses/by/4.0");
    sent["properties"]["dateCreated"] = json!("2017-03-04T05:06:07+01:00");
    let created = app.admin().rest("POST /collections/", json!([sent])).await[0].take();
    let capabilities = json!({ "isOrdered": false, "appendsToEnd": true, "supportsRoles": false, "membershipIsMutable": true,
        "propertiesAreMutable": true, "restrictedToType": "", "maxLength": -1 });
    let properties =
        with(sent["properties"].clone(), json!({ "hasAccessRestrictions": false, "memberOf": [] }));
    let own = json!({ "capabilities": capabilities, "properties": properties, "pid": created["pid"], "howToCite": created["howToCite"], "version": 1 });
    assert_same_json(&created, &with(sent, own), "");
    for path in ["/collections/11.T/ab%20cd", "/collections/11.T%2Fab%20cd/"] {
        assert_eq!(app.anonymous().read(path).await, created);
    }
    assert_eq!(app.anonymous().read("/collections/11.T/ab%20cd/capabilities").await, capabilities);
    let seen = app
        .anonymous()
        .get(r#"{ collection(id: "11.T/ab cd") { name lifecycle ownership licenses { uri } } }"#)
        .await;
    assert_eq!(
        seen,
        json!({ "name": "Waveforms", "lifecycle": "ACTIVE", "ownership": "Valley Archive", "licenses": [{ "uri": CC_BY }] })
    );

    let minted =
        app.admin().rest("POST /collections", json!([rda_collection("", json!({}))])).await[0]
            .take();
    assert!(
        minted["id"] == minted["pid"] && minted["id"].as_str().unwrap().starts_with("ark:/99999/")
    );
    assert_eq!(
        app.anonymous().read(&format!("/collections/{}", minted["id"].as_str().unwrap())).await,
        minted
    );
}

#[tokio::test]
async fn a_dasch_collection_shows_and_takes_changes_without_losing_anything() {
    let app = with_letters().await;
    let (admin, before) = (app.admin(), app.dump().await);
    let shown = app.anonymous().read("/collections/letters").await;
    let properties = json!({ "ownership": "0A01", "license": CC_BY, "modelType": "fonds:list", "descriptionOntology": "https://schema.org/" });
    assert_eq!(shown["properties"], with(shown["properties"].clone(), properties));
    assert_eq!(shown["description"], json!({ "name": "letters", "description": "Some letters" }));
    let member = json!({ "id": "r", "location": "http://archive.example.org/e/r", "description": "Record r", "datatype": "Text", "mappings": { "index": 0 } });
    assert_eq!(
        app.anonymous().read("/collections/letters/members").await,
        json!({ "contents": [member] })
    );
    assert_eq!(
        admin.rest("POST /collections/letters/ops/findMatch", member.clone()).await["contents"],
        json!([member])
    );

    admin.rest("PUT /collections/letters", shown.clone()).await;
    admin.rest("PUT /collections/letters/members/r", member).await;
    assert!(before == app.dump().await);

    admin
        .rest(
            "PUT /collections/letters",
            json!({ "description": with(shown["description"].clone(), json!({ "name": "Post" })) }),
        )
        .await;
    let seen = admin.get(r#"{ collection(id: "letters") { name version ownership languages { text } licenses(source: DECLARED) { uri } } }"#).await;
    assert_eq!(
        seen,
        json!({ "name": "Post", "version": 2, "ownership": null, "languages": [{ "text": "Latin" }], "licenses": [] })
    );
    admin.run(&[r#"updateCollection(id: "letters", patch: { name: "Mail" })"#]).await;
    assert_eq!(admin.read("/collections/letters").await["description"]["name"], "Mail");
    assert_eq!(
        admin.read("/collections/letters?version=1").await["description"]["name"],
        "letters"
    );
}

#[tokio::test]
async fn rejects_bad_requests_whole_and_names_the_fault() {
    let app = nested().await;
    let (admin, good) = (app.admin(), open_collection("new"));
    let flawed = |pointer: &str, value: Value| {
        let mut bad = with(open_collection("bad"), json!({ "description": {} }));
        bad["properties"]["dateCreated"] = json!("2020");
        *bad.pointer_mut(pointer).unwrap() = value;
        json!([good, bad])
    };
    for (call, body, status, words) in [
        (
            "POST /collections",
            flawed("/capabilities/isOrdered", json!("yes")),
            400,
            "/1/capabilities/isOrdered",
        ),
        (
            "POST /collections",
            flawed("/properties", json!({})),
            400,
            "/1/properties/ownership is missing",
        ),
        (
            "POST /collections",
            flawed("/properties/dateCreated", json!("soon")),
            400,
            "/1/properties/dateCreated",
        ),
        ("POST /collections", flawed("/description", json!("words")), 400, "/1/description"),
        ("POST /collections", flawed("/id", json!("top")), 409, "`top` is taken"),
        ("POST /collections", flawed("/id", json!("new")), 409, "twice"),
        ("POST /collections", json!([1]), 400, "/0"),
        ("PUT /collections/top", open_collection("other"), 400, "`id`"),
        ("PUT /collections/absent", good.clone(), 404, "`absent`"),
        ("POST /collections/top/members", json!([outside("n"), outside("a")]), 409, "`a`"),
        ("POST /collections/top/members", json!([outside("n"), outside("n")]), 409, "`n`"),
        ("POST /collections/top/members", json!([outside("n"), { "id": "m" }]), 400, "`location`"),
        ("POST /collections/top/members", json!([{ "location": "x" }]), 400, "`id`"),
        (
            "POST /collections/top/members",
            json!([mapped("n", json!({ "index": 9 }))]),
            400,
            "index 9",
        ),
        (
            "POST /collections/top/members",
            json!([mapped("n", json!({ "index": -1 }))]),
            400,
            "`index`",
        ),
        ("POST /collections/low/members", json!([outside("n"), outside("top")]), 409, "cycle"),
        ("POST /collections/top/members", json!([outside("top")]), 409, "cycle"),
        ("GET /collections/top/members/absent", json!(null), 404, "not a member"),
        ("DELETE /collections/top/members/absent", json!(null), 404, "not a member"),
        ("GET /collections/top/members?f_index=x", json!(null), 400, "`f_index`"),
        ("GET /collections/top/members?f_dateAdded=x", json!(null), 400, "`f_dateAdded`"),
        ("GET /collections/top/members?expandDepth=65", json!(null), 400, "`maxExpansionDepth`"),
        ("GET /collections?cursor=x", json!(null), 400, "`cursor`"),
        ("GET /collections?limit=1001", json!(null), 400, "--max-page-size"),
        ("GET /collections/top/ops/union/absent", json!(null), 404, "`absent`"),
        ("PATCH /collections/top", json!(null), 405, "GET, PUT, DELETE"),
        ("GET /nothing", json!(null), 404, "openapi.json"),
    ] {
        admin.denied(call, body, status, &[words]).await;
    }
}

#[tokio::test]
async fn members_and_their_properties_can_be_changed() {
    let app = nested().await;
    let (admin, path) = (app.admin(), "/collections/top/members/hdl/x");
    let twins = json!([
        with(outside("hdl/x"), json!({ "checksum": 7 })),
        with(outside("hdl/x"), json!({ "id": "alias" }))
    ]);
    let added = admin.rest("POST /collections/top/members", twins).await;
    assert!(
        added[0]["checksum"] == 7
            && added[1]["mappings"]["index"] == 4
            && added[0]["mappings"]["dateAdded"].is_string()
    );

    for (property, body, pointer, expected) in [
        ("role", r#""first draft""#, "/mappings/role", json!("first draft")),
        ("mappings.role", "default", "/mappings/role", json!("default")),
        ("description", "12", "/description", json!("12")),
        ("index", "0", "/mappings/index", json!(0)),
        ("index", r#""1""#, "/mappings/index", json!(1)),
    ] {
        let (status, member) =
            admin.raw(&format!("PUT {path}/properties/{property}/"), body.to_owned()).await;
        assert_eq!((status, member.pointer(pointer)), (200, Some(&expected)), "{member}");
        assert_eq!(admin.read(&format!("{path}/properties/{property}")).await, member);
    }
    assert_eq!(admin.listed("/collections/top/members").await, "a hdl/x mid z alias");
    admin.rest(&format!("DELETE {path}/properties/role"), json!(null)).await;
    admin.denied(&format!("GET {path}/properties/role"), json!(null), 404, &["`role`"]).await;
    admin
        .denied(&format!("DELETE {path}/properties/location"), json!(null), 403, &["`location`"])
        .await;
    admin.denied(&format!("PUT {path}/properties/id"), json!("y"), 403, &["`id`"]).await;

    let replaced = admin
        .rest(
            &format!("PUT {path}"),
            json!({ "id": "hdl/x", "location": "elsewhere", "datatype": "t" }),
        )
        .await;
    assert!(
        replaced.get("description").is_none() && replaced["mappings"]["dateUpdated"].is_string()
    );
    assert_eq!(replaced["mappings"]["dateAdded"], added[0]["mappings"]["dateAdded"]);
    admin.run(&[r#"updateMember(collection: "top", member: "hdl/x", patch: { datatype: null, role: "key" })"#]).await;
    let member = r#"{ members(filter: { role: "key" }) { nodes { id index location datatype entity { id } collection { id } } } }"#;
    let expected = json!([{ "id": "hdl/x", "index": 1, "location": "elsewhere", "datatype": null, "entity": null, "collection": { "id": "top" } }]);
    assert_eq!(admin.get(member).await["nodes"], expected);
    admin
        .cannot(
            r#"updateMember(collection: "top", member: "a", patch: { location: null }) { id }"#,
            "FORBIDDEN",
            &["`location`"],
        )
        .await;

    admin.run(&[r#"revert(id: "top", version: 1)"#]).await;
    assert_eq!(admin.listed("/collections/top/members").await, "a mid z");
    assert_eq!(admin.listed("/collections/top/members?version=2").await, "a mid z hdl/x alias");
}

#[tokio::test]
async fn filters_of_one_name_are_alternatives_and_of_several_must_all_hold() {
    let app = with_letters().await;
    let admin = app.admin();
    let typed = |id, datatype, role, added| {
        with(
            mapped(id, json!({ "role": role, "dateAdded": added })),
            json!({ "datatype": datatype }),
        )
    };
    let members = json!([typed("a", "wave", "x", "2020-01-01T10:00:00Z"), typed("b", "wave", "y", "2020-01-02T10:00:00Z"), typed("c", "map", "x", "2020-01-02T12:00:00+01:00"), { "id": "r" }]);
    admin
        .rest(
            "POST /collections",
            json!([
                with(open_collection("mine"), json!({ "members": members })),
                open_collection("empty")
            ]),
        )
        .await;
    for (path, expected) in [
        ("?f_modelType=list", "mine empty"),
        ("?f_modelType=list&f_modelType=fonds:list", "letters mine empty"),
        ("?f_ownership=0A01", "letters"),
        ("?f_ownership=Valley+Archive&f_memberType=Text", "mine"),
        ("?f_memberType=Text", "letters mine"),
        ("?f_memberType=map&f_memberType=none", "mine"),
        ("/mine/members?f_datatype=wave&f_datatype=Text", "a b r"),
        ("/mine/members?f_datatype=wave&f_role=x", "a"),
        ("/mine/members?f_index=3&f_index=1", "b r"),
        ("/mine/members?f_dateAdded=2020-01-02", "b c"),
        ("/mine/members?f_dateAdded=2020-01-02T12:00:00+01:00", "c"),
    ] {
        assert_eq!(admin.listed(&format!("/collections{path}")).await, expected, "{path}");
    }
    assert_eq!(
        column(&admin.walk("/collections/mine/members?f_role=x&limit=1").await.into(), "id"),
        ["a", "c"]
    );
    let found = admin
        .rest(
            "POST /collections/mine/ops/findMatch",
            json!({ "datatype": "wave", "mappings": { "role": "y" } }),
        )
        .await;
    assert_eq!(column(&found["contents"], "id"), ["b"]);
    assert_eq!(admin.ids(&[r#"collections(filter: { memberType: "map", modelType: "list", ownership: "Valley Archive" })"#]).await, ["mine"]);
}

#[tokio::test]
async fn the_operations_give_the_same_over_rest_and_graphql() {
    let app = nested().await;
    let client = app.anonymous();
    for (path, field, expected) in [
        ("ops/flatten", "flatten", "a b c z"),
        ("members?expandDepth=1", "expand(depth: 1)", "a mid b low z"),
        ("members?expandDepth=2", "expand(depth: 2)", "a mid b low c z"),
        ("ops/union/mid", r#"union(with: "mid")"#, "a mid z b low"),
        ("ops/union/top", r#"union(with: "top")"#, "a mid z"),
        ("ops/intersection/low", r#"intersection(with: "low")"#, "z"),
        ("ops/slice?start=1&end=2", "slice(start: 1, end: 2)", "mid"),
    ] {
        assert_eq!(client.listed(&format!("/collections/top/{path}")).await, expected);
        let list = client
            .get(&format!(
                r#"{{ collection(id: "top") {{ it: {field} {{ totalCount nodes {{ id }} }} }} }}"#
            ))
            .await;
        assert_eq!(column(&list["it"]["nodes"], "id").join(" "), expected);
        assert_eq!(list["it"]["totalCount"], expected.split(' ').count());
    }
    let measures =
        client.get(r#"{ collection(id: "top") { totalSize maxDepth childCount } }"#).await;
    assert_eq!(measures, json!({ "totalSize": 4, "maxDepth": 2, "childCount": 3 }));
    for (name, expected) in measures.as_object().unwrap() {
        assert_eq!(client.read(&format!("/collections/top/ops/{name}")).await, *expected);
    }
    assert_eq!(client.listed("/collections/low/ops/parents").await, "mid");
    assert_eq!(client.read("/collections/low").await["properties"]["memberOf"], json!(["mid"]));
    let places =
        client.rest("POST /ops/findMatch", json!({ "location": "https://example.org/z" })).await;
    assert_eq!(column(&places["contents"], "collection"), ["top", "low"]);
    assert_eq!(client.ids(&[r#"members(filter: { ids: "a" })"#]).await, ["a", "a"]);
    assert_eq!(
        client.read("/features").await["ruleBasedGeneration"],
        client.get("{ collectionFeatures { ruleBasedGeneration } }").await["ruleBasedGeneration"]
    );
}

#[tokio::test]
async fn an_outside_id_becomes_a_sub_collection_when_that_is_published() {
    let app = nested().await;
    let admin = app.admin();
    admin.run(&[r#"createCollection(input: { id: "b" })"#]).await;
    admin
        .rest(
            "POST /collections",
            json!([with(open_collection("c"), json!({ "members": [outside("deep")] }))]),
        )
        .await;
    assert_eq!(app.anonymous().listed("/collections/top/ops/flatten").await, "a b deep z");
    admin.denied("POST /collections/c/members", json!([outside("top")]), 409, &["cycle"]).await;
}

#[tokio::test]
async fn two_requests_at_once_form_no_cycle() {
    let app = TestApp::new().await;
    let admin = app.admin();
    admin.rest("POST /collections", json!([open_collection("a"), open_collection("b")])).await;
    let add = |id| json!([outside(id)]).to_string();
    let (one, other) = tokio::join!(
        admin.raw("POST /collections/a/members", add("b")),
        admin.raw("POST /collections/b/members", add("a"))
    );
    assert_eq!((one.0.min(other.0), one.0.max(other.0)), (201, 409));
}

#[tokio::test]
async fn a_deleted_collection_tells_when_and_why_and_leaves_no_gap() {
    let app = nested().await;
    app.set_clock("2031-05-06T07:08:09Z");
    app.admin().rest("DELETE /collections/mid?reason=Superseded", json!(null)).await;
    for call in [
        "GET /collections/mid",
        "GET /collections/mid/members",
        "DELETE /collections/mid",
        "GET /collections/top/ops/union/mid",
    ] {
        app.admin().denied(call, json!(null), 404, &["2031-05-06T07:08:09", "Superseded"]).await;
    }
    let client = app.anonymous();
    assert_eq!(
        client.get(r#"{ collection(id: "mid") { tombstone { reason } } }"#).await["tombstone"]["reason"],
        "Superseded"
    );
    assert_eq!(client.read("/collections/top/members/z").await["mappings"]["index"], 1);
    assert_eq!(client.read("/collections/low").await["properties"]["memberOf"], json!([]));
}

#[tokio::test]
async fn a_template_gives_its_capabilities_and_properties_but_no_members() {
    let app = nested().await;
    let admin = app.admin();
    let made = admin
        .rest(
            "POST /collections?template=top",
            json!([{ "id": "rest", "capabilities": { "maxLength": 2 } }]),
        )
        .await;
    admin.run(&[r#"createCollection(publish: true, input: { id: "graphql", name: "G", template: "top", capabilities: { maxLength: 2 } })"#]).await;
    let top = admin.read("/collections/top").await;
    for copy in [made[0].clone(), admin.read("/collections/graphql").await] {
        assert_eq!(
            copy["capabilities"],
            with(top["capabilities"].clone(), json!({ "maxLength": 2 }))
        );
        assert!(copy["properties"]["ownership"] == "Valley Archive" && copy["pid"] != top["pid"]);
        assert_eq!(
            admin.listed(&format!("/collections/{}/members", copy["id"].as_str().unwrap())).await,
            ""
        );
    }
}

#[tokio::test]
async fn a_stranger_changes_no_list_by_taking_the_id_of_an_outside_object() {
    let app = nested().await;
    let stranger = app.user("editor", &["elsewhere"]);
    let before = app.anonymous().listed("/collections/top/ops/flatten").await;
    stranger
        .rest(
            "POST /collections",
            json!([with(open_collection("z"), json!({ "members": [outside("inner")] }))]),
        )
        .await;
    assert_eq!(app.anonymous().listed("/collections/top/ops/flatten").await, before);
    stranger.rest("DELETE /collections/z", json!(null)).await;
    assert_eq!(app.anonymous().listed("/collections/top/ops/flatten").await, before);
}

#[tokio::test]
async fn a_cursor_stays_good_when_members_are_put_before_it() {
    let members = ["a", "b", "c", "d"].map(outside);
    let app = TestApp::with(&[with(open_collection("list"), json!({ "members": members }))]).await;
    let (admin, path) = (app.admin(), "/collections/list/members");
    let cursor =
        admin.read(&format!("{path}?limit=2")).await["next_cursor"].as_str().unwrap().to_owned();
    let put = async |number: usize, index: usize| {
        admin
            .rest(
                &format!("POST {path}"),
                json!([mapped(&number.to_string(), json!({ "index": index }))]),
            )
            .await
    };
    put(0, 1).await;
    put(1, 0).await;
    assert_eq!(admin.listed(&format!("{path}?cursor={cursor}")).await, "c d");
    for number in 2..32 {
        put(number, 2).await;
    }
    let crowded: Vec<_> = (2..32).rev().map(|number| number.to_string()).collect();
    assert_eq!(
        admin.listed(&format!("{path}?limit=50")).await,
        format!("1 a {} 0 b c d", crowded.join(" "))
    );
}

#[tokio::test]
async fn unknown_inner_properties_and_other_languages_are_kept() {
    let app = TestApp::new().await;
    let admin = app.admin();
    let mut given = with(
        rda_collection("c", json!({ "a/b": 1 })),
        json!({ "members": [mapped("m", json!({ "page": 3 }))] }),
    );
    given["properties"]["shelf"] = json!(2);
    admin.rest("POST /collections", json!([given])).await;
    admin.run(&[r#"updateCollection(id: "c", patch: { description: { text: [{ lang: "en", value: "Maps" }, { lang: "de", value: "Karten" }] } })"#]).await;
    let mut shown = admin.read("/collections/c").await;
    let page = &admin.read("/collections/c/members/m").await["mappings"]["page"];
    assert_eq!(
        json!([shown["capabilities"]["a/b"], shown["properties"]["shelf"], page]),
        json!([1, 2, 3])
    );
    shown["description"]["description"] = json!("Old maps");
    admin.rest("PUT /collections/c", shown).await;
    let texts = admin.get(r#"{ collection(id: "c") { description { en: text(lang: "en") de: text(lang: "de") } } }"#).await;
    assert_eq!(texts["description"], json!([{ "en": "Old maps", "de": "Karten" }]));
}
