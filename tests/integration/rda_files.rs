//! The format `rda`.

use serde_json::{Value, json};

use crate::{
    app::TestApp,
    builders::with,
    export::assert_survives_as_dasch,
    rda::with_letters,
    rest::{mapped, open_collection, outside, rda_collection},
};

#[tokio::test]
async fn the_format_rda_comes_back_equal_and_survives_as_dasch() {
    let members = json!([
        mapped("b", json!({ "index": 1, "role": "x", "dateAdded": "2020-01-01T10:00:00Z" })),
        with(mapped("inner", json!({ "index": 0 })), json!({ "md5": "0" }))
    ]);
    let outer = with(
        rda_collection(
            "outer",
            json!({ "isOrdered": true, "supportsRoles": true, "metadataIsMutable": false, "membershipIsMutable": false }),
        ),
        json!({ "members": members }),
    );
    let inner = with(
        open_collection("inner"),
        json!({ "description": { "title": " Inner" }, "members": [{ "id": "r" }] }),
    );
    for file in [
        json!({ "contents": [outer, inner], "next_cursor": "abc" }),
        json!([outer, inner]),
        outer.clone(),
    ] {
        let app = with_letters().await;
        app.import(std::slice::from_ref(&file), &["--strict"]).ok();
        assert_eq!(app.anonymous().listed("/collections/outer/members").await, "inner b");
        assert_eq!(app.export("rda", "outer"), outer);
        let before = app.dump().await;
        app.import(std::slice::from_ref(&file), &[]).ok();
        assert!(before == app.dump().await);
        let alone = TestApp::with(std::slice::from_ref(&file)).await;
        assert_eq!(alone.fonds(&["export", "--format", "rda"]).ok().json(), file);
        assert_survives_as_dasch(&alone).await;
    }
    let app = with_letters().await;
    let exported = app
        .fonds(&["export", "--format", "rda", "letters", "--public-url", "https://example.org/"])
        .ok()
        .json();
    assert_eq!(
        exported["members"],
        json!([{ "id": "r", "location": "https://example.org/e/r", "mappings": { "index": 0 } }])
    );
}

#[tokio::test]
async fn a_file_gives_members_the_order_of_a_request_and_drops_none() {
    let file = |members: Value| with(open_collection("c"), json!({ "members": members }));
    let app = TestApp::new().await;
    let twice = json!([outside("a"), with(outside("a"), json!({ "description": "Other" }))]);
    app.import(&[file(twice)], &[]).refused("CONFLICT", &["`a` twice"]);
    let members = json!([
        mapped("a", json!({ "index": 1 })),
        mapped("b", json!({ "index": 0 })),
        outside("c2")
    ]);
    app.import(&[file(members)], &[]).ok();
    assert_eq!(app.anonymous().listed("/collections/c/members").await, "b a c2");
}
