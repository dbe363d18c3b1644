//! OAI-PMH. `tests/python` has a real harvester and the official schemas.

use axum::http::Request;
use serde_json::json;

use crate::{
    app::{TestApp, assert_mentions},
    builders::{collection, dasch_file, record, with},
};

/// Each text that follows one mark, up to another.
pub fn between<'a>(text: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

async fn ask(app: &TestApp, query: &str) -> String {
    let (status, body) = app.anonymous().fetch(&format!("/oai?{query}")).await;
    assert_eq!(status, 200, "{body}");
    body
}

/// The ids of a list, through all its pages.
async fn harvest(app: &TestApp, arguments: &str) -> Vec<String> {
    let (mut ids, mut query) = (Vec::new(), format!("metadataPrefix=oai_dc&{arguments}"));
    loop {
        let page = ask(app, &format!("verb=ListIdentifiers&{query}")).await;
        ids.extend(
            between(&page, "<identifier>oai:127.0.0.1:", "<").into_iter().map(str::to_owned),
        );
        match between(&page, "<resumptionToken>", "<")[..] {
            [] | [""] => return ids,
            ref token => query = format!("resumptionToken={}", token[0]),
        }
    }
}

#[tokio::test]
async fn a_harvest_has_each_item_once_and_a_set_has_its_own() {
    let records = (0..205).map(|number| record(&format!("r{number}"))).collect();
    let collections = [
        collection("outer", json!({ "collections": ["in/ü:~"] })),
        collection("in/ü:~", json!({ "records": ["r7"] })),
    ];
    let app = TestApp::with(&[
        with(dasch_file("0A01", records), json!({ "collections": collections })),
        dasch_file("0B02", vec![record("b")]),
    ])
    .await;
    let mut all = harvest(&app, "").await;
    assert_eq!(all.len(), 212);
    all.sort();
    all.dedup();
    assert_eq!(all.len(), 212);

    assert_eq!(
        between(&ask(&app, "verb=ListSets").await, "<setSpec>", "<"),
        [
            "project-0A01",
            "project-0B02",
            "collection-outer",
            "collection-in~2F~C3~BC~3A~7E",
            "openaire_data"
        ]
    );
    assert_eq!(harvest(&app, "set=project-0B02").await, ["0B02", "0B02-d", "b"]);
    assert_eq!(harvest(&app, "set=collection-outer").await, ["outer", "in/%C3%BC:%7E", "r7"]);
    assert_eq!(harvest(&app, "set=collection-in~2F~C3~BC~3A~7E").await.len(), 2);
    let one =
        ask(&app, "verb=GetRecord&metadataPrefix=oai_datacite&identifier=oai:127.0.0.1:r7").await;
    assert_eq!(between(&one, "<setSpec>", "<").len(), 4);

    let post = Request::post("/oai")
        .header("content-type", "application/x-www-form-urlencoded")
        .body("verb=ListMetadataFormats".into());
    assert_eq!(
        between(&app.http(post.unwrap()).await.2, "<metadataPrefix>", "<"),
        ["oai_dc", "oai_datacite"]
    );
}

#[tokio::test]
async fn an_incremental_harvest_sees_edits_tombstones_new_members_and_the_end_of_an_embargo() {
    let mut embargoed = dasch_file("0B02", vec![record("late")]);
    embargoed["project"] = with(
        embargoed["project"].take(),
        json!({ "permissions": "embargo", "embargoPeriodDate": "2098-06-01" }),
    );
    let open = with(
        dasch_file("0A01", ["a", "b", "c", "d"].map(record).into()),
        json!({ "collections": [collection("list", json!({ "records": ["d"] }))] }),
    );
    let app = TestApp::with(&[open, embargoed]).await;
    app.set_clock("2098-01-01T10:00:00.500Z");
    app.admin()
        .run(&[
            r#"updateRecord(id: "a", patch: { size: "1" })"#,
            r#"tombstone(id: "b", reason: "R")"#,
            r#"addMembers(collection: "list", members: { id: "c" })"#,
        ])
        .await;
    // The dataset has lost a part, and the project a record in its roll-ups.
    assert_eq!(harvest(&app, "from=2098-01-01").await, ["a", "b", "0A01", "0A01-d", "list", "c"]);
    assert_eq!(
        harvest(&app, "from=2098-01-01T10:00:00Z&until=2098-01-01T10:00:00Z").await.len(),
        6
    );
    assert_eq!(harvest(&app, "from=2098-01-01&set=collection-list").await, ["list", "c"]);
    assert_eq!(harvest(&app, "until=2097-12-31").await, ["0B02", "d"]);
    let deleted =
        ask(&app, "verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:127.0.0.1:b").await;
    assert!(
        deleted.contains(r#"status="deleted""#) && !deleted.contains("<metadata>"),
        "{deleted}"
    );

    app.set_clock("2098-06-02T00:00:00Z");
    assert_eq!(harvest(&app, "from=2098-01-02").await, ["0B02", "0B02-d", "late"]);
    let project =
        ask(&app, "verb=GetRecord&metadataPrefix=oai_datacite&identifier=oai:127.0.0.1:0B02").await;
    assert_mentions(&project, &["c_abf2", r#"<date dateType="Available">2098-06-01"#]);
}

#[tokio::test]
async fn each_fault_has_the_code_of_the_protocol() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r")])]).await;
    let list = "verb=ListRecords&metadataPrefix=oai_dc";
    for (query, code) in [
        ("", "badVerb"),
        ("verb=Shout", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=a", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        (&format!("{list}&metadataPrefix=oai_dc"), "badArgument"),
        (&format!("{list}&resumptionToken=a"), "badArgument"),
        (&format!("{list}&from=2020-02-30"), "badArgument"),
        (&format!("{list}&from=2020-01-01&until=2021-01-01T00:00:00Z"), "badArgument"),
        (&format!("{list}&from=2021-01-01&until=2020-01-01"), "badArgument"),
        (&format!("{list}&until=2001-01-01"), "noRecordsMatch"),
        (&format!("{list}&from=9999-12-31"), "noRecordsMatch"),
        (&format!("{list}&set=project-absent"), "noRecordsMatch"),
        ("verb=ListRecords&metadataPrefix=marc", "cannotDisseminateFormat"),
        ("verb=ListRecords&resumptionToken=%00", "badResumptionToken"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:x:ida", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=%22%3C", "idDoesNotExist"),
    ] {
        let answer = ask(&app, query).await;
        assert_eq!(between(&answer, r#"<error code=""#, "\""), [code], "{query}");
        assert_eq!(
            answer.contains("<request>"),
            ["badVerb", "badArgument"].contains(&code),
            "{query}"
        );
    }
    assert_mentions(&ask(&TestApp::new().await, "verb=ListSets").await, &["noSetHierarchy"]);
}

#[tokio::test]
async fn an_incremental_harvest_sees_the_members_of_a_collection_that_becomes_public() {
    let app = TestApp::with(&[dasch_file("0A01", vec![record("r")])]).await;
    let admin = app.admin();
    admin.run(&[r#"createCollection(publish: true, input: { id: "c", name: "C", hasAccessRestrictions: true, members: { id: "r" } })"#]).await;
    app.set_clock("2098-01-01T10:00:00Z");
    admin.run(&[r#"updateCollection(id: "c", patch: { hasAccessRestrictions: false })"#]).await;
    assert_eq!(harvest(&app, "from=2098-01-01&set=collection-c").await, ["r", "c"]);
}
