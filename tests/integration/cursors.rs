//! A seeded property test: whatever is made of a cursor gives a page or a refusal.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use fastrand::Rng;
use serde_json::json;

use crate::{
    app::TestApp,
    builders::{collection, dasch_file, record, with},
    oai::between,
};

const CASES: usize = 60;

/// Mostly still decodable, with other values inside.
fn forged(cursor: &str, random: &mut Rng) -> String {
    let pieces = [
        "",
        "0",
        "-1",
        "9223372036854775807",
        "-9223372036854775808",
        "1e99",
        "\\u0000",
        "%00",
        "'",
        "\"",
        "é",
        "&",
        "=",
    ];
    if cursor == "v1" {
        return format!("v{}", random.choice(pieces).unwrap());
    }
    let inside = String::from_utf8(BASE64.decode(cursor).unwrap()).unwrap();
    let mut parts: Vec<&str> =
        inside.split_inclusive(|c: char| !c.is_ascii_alphanumeric()).collect();
    let index = random.usize(..parts.len());
    let end = parts[index].trim_start_matches(|c: char| c.is_ascii_alphanumeric());
    let new = [random.choice(pieces).unwrap(), end].concat();
    parts[index] = &new;
    match random.u8(..8) {
        0 => BASE64.encode((0..random.usize(1..40)).map(|_| random.u8(..)).collect::<Vec<_>>()),
        1 => cursor[..random.usize(1..cursor.len())].to_owned(),
        _ => BASE64.encode(parts.concat()),
    }
}

async fn app() -> TestApp {
    let ids: Vec<_> = (0..120).map(|index| format!("r{index}")).collect();
    let collections = [
        collection("inner", json!({ "records": ids })),
        collection("outer", json!({ "collections": ["inner"] })),
    ];
    let file = dasch_file("0A01", ids.iter().map(|id| record(id)).collect());
    TestApp::with(&[with(file, json!({ "collections": collections }))]).await
}

#[tokio::test]
async fn any_cursor_in_graphql_gives_a_page_or_a_refusal() {
    let (app, mut random) = (app().await, Rng::with_seed(1));
    for list in [
        "records(PAGE) LIST",
        "records(PAGE, orderBy: { field: NAME }) LIST",
        "records(PAGE, orderBy: { field: UPDATED_AT, direction: DESC }) LIST",
        r#"search(PAGE, text: "record") LIST"#,
        "changes(PAGE) LIST",
        r#"dataset(id: "0A01-d") { records(PAGE) LIST }"#,
        r#"collection(id: "inner") { members(PAGE) LIST }"#,
        r#"collection(id: "outer") { flatten(PAGE) LIST }"#,
        r#"record(id: "r1") { versions(PAGE) LIST }"#,
        r#"person(id: "ida") { attributions(PAGE) LIST }"#,
    ] {
        let send = async |page: &str| {
            let query =
                format!("{{ {list} }}").replace("LIST", "{ pageInfo { endCursor hasNextPage } }");
            app.anonymous().send(&query.replace("PAGE", page), json!({})).await
        };
        let first = send("first: 2").await.to_string();
        let (cursor, mut refused) = (between(&first, r#""endCursor":""#, "\"")[0], 0);
        for _ in 0..CASES {
            let side =
                if random.bool() && !list.starts_with("changes") { "before" } else { "after" };
            let page = format!("first: 2, {side}: {:?}", forged(cursor, &mut random));
            if let Some(errors) = send(&page).await.get("errors") {
                assert_eq!(
                    errors[0]["extensions"]["code"], "BAD_USER_INPUT",
                    "{list} {page}: {errors}"
                );
                refused += 1;
            }
        }
        assert!((1..CASES).contains(&refused), "{refused} for {list}");
    }
}

#[tokio::test]
async fn any_cursor_in_a_url_gives_a_page_or_a_refusal() {
    let (app, mut random) = (app().await, Rng::with_seed(2));
    for (first, [start, end], next) in [
        (
            "/v1/collections/inner/members?limit=2",
            [r#""next_cursor":""#, "\""],
            "/v1/collections/inner/members?cursor=",
        ),
        (
            "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc&from=2000-01-01",
            ["<resumptionToken>", "<"],
            "/oai?verb=ListIdentifiers&resumptionToken=",
        ),
        ("/search?q=record", ["after=", "&"], "/search?q=record&after="),
    ] {
        let page = app.anonymous().fetch(first).await.1;
        let cursor = between(&page, start, end)[0];
        for _ in 0..CASES {
            let path = format!("{next}{}", forged(cursor, &mut random));
            let (status, body) = app.anonymous().fetch(&path).await;
            assert!([200, 400].contains(&status), "{status} for {path}: {body}");
        }
    }
}
