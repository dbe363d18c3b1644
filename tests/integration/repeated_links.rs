//! A value that equals a withheld link is withheld with it.

use serde_json::{Value, json};

use crate::{
    app::{Client, TestApp, items},
    builders::{collection, dasch_file, record, url, with},
    catalogs::{federal, federal_dataset, livewire, livewire_dataset},
    corpus::corpus,
};

const LINK: &str = "https://files.example.org/sealed.csv";
const OTHER: &str = "https://example.org/about";
const EMBARGO: &str = r#"patch: { accessRights: EMBARGOED, embargoUntil: "2090-06-01" }"#;

/// The answers to a query and to some paths.
async fn answers(client: &Client<'_>, query: &str, paths: &[&str]) -> Vec<String> {
    let mut all = vec![client.data(query, json!({})).await.to_string()];
    for path in paths {
        let (status, body) = client.fetch(path).await;
        assert_eq!(status, 200, "{path}: {body}");
        all.push(body);
    }
    all
}

#[track_caller]
fn assert_all_have(answers: &[String], text: &str, expected: bool) {
    for answer in answers {
        assert_eq!(answer.contains(text), expected, "{text} in {answer}");
    }
}

#[tokio::test]
async fn an_embargo_withholds_every_copy_of_a_download_url() {
    let own = json!({
        "landingPage": format!(" {LINK}"), "describedBy": LINK, "references": [LINK, OTHER], "description": LINK,
        "mirror": LINK, "more": { "copies": [LINK, "kept"] },
        "distribution": [{ "downloadURL": LINK, "mediaType": "text/csv", "conformsTo": LINK }],
    });
    let file =
        with(federal([with(federal_dataset("snow"), own)]), json!({ "identifier": "agency" }));
    let app = TestApp::with(&[file]).await;
    let query = r#"{ dataset(id: "agency/snow") { ...all versions { nodes { snapshot diff entity { ...all } } } }
        search(text: "snow sealed") { totalCount } }
        fragment all on Dataset { landingPage describedBy references { url } description { text } extras
          distributions { mediaType conformsTo downloadUrl } }"#;
    let paths = [
        "/e/agency%2Fsnow",
        "/data.json",
        "/export/dasch/agency",
        "/export/dcat-us/agency",
        "/export/livewire/agency",
        "/export/schema-org/agency%2Fsnow",
    ];
    let public = app.anonymous();
    assert_all_have(&answers(&public, query, &paths).await, LINK, true);

    app.admin().run(&[&format!(r#"updateDataset(id: "agency/snow", {EMBARGO})"#)]).await;
    assert_all_have(&answers(&app.admin(), query, &paths[2..]).await, LINK, true);
    assert_all_have(&answers(&public, query, &paths).await, LINK, false);
    let found = public.data(query, json!({})).await;
    assert_eq!(found["search"]["totalCount"], 0);
    let left = ["references", "extras", "distributions"].map(|field| &found["dataset"][field]);
    assert_eq!(
        json!(left),
        json!([
            [{ "url": OTHER }],
            { "more": { "copies": ["kept"] } },
            [{ "mediaType": "text/csv", "conformsTo": null, "downloadUrl": null }],
        ])
    );
    app.set_clock("2090-06-01T00:00:00Z");
    assert_all_have(&answers(&public, query, &paths).await, LINK, true);
}

#[tokio::test]
async fn so_it_is_for_a_contact() {
    let own = json!({ "distribution": [{ "downloadURL": LINK, "mediaType": "text/csv" }] });
    let file =
        with(federal([with(federal_dataset("snow"), own)]), json!({ "identifier": "agency" }));
    let app = TestApp::with(&[file]).await;
    let query = r#"{ dataset(id: "agency/snow") { contacts { role } } }"#;
    let agent = r#"{ dataset(id: "agency/snow") { contactPoints { id } } }"#;
    let agent = app.admin().get(agent).await["contactPoints"][0]["id"].take();
    let contacts = format!(r#"patch: {{ contacts: [{{ agent: {agent}, role: "{LINK}" }}] }}"#);
    app.admin().run(&[&format!(r#"updateDataset(id: "agency/snow", {contacts})"#)]).await;
    assert_eq!(app.anonymous().get(query).await["contacts"], json!([{ "role": LINK }]));
    app.admin().run(&[&format!(r#"updateDataset(id: "agency/snow", {EMBARGO})"#)]).await;
    assert_eq!(app.anonymous().get(query).await["contacts"], json!([{ "role": null }]));
}

#[tokio::test]
async fn so_it_is_for_records_collections_and_their_frozen_copies() {
    let filed = json!({ "file": { "url": LINK }, "provenance": LINK, "mirror": LINK });
    let offered =
        json!({ "records": ["r"], "distribution": url(LINK), "urls": [url(LINK), url(OTHER)] });
    let listing = json!({ "collections": [collection("box", offered)] });
    let app =
        TestApp::with(&[with(dasch_file("0A01", vec![with(record("r"), filed)]), listing)]).await;
    let (admin, public) = (app.admin(), app.anonymous());
    let described = format!(r#"patch: {{ descriptiveMetadata: {{ at: "{LINK}" }} }}"#);
    admin.run(&[&format!(r#"updateCollection(id: "box", {described})"#)]).await;
    let query = r#"{ record(id: "r") { provenance extras } collections { nodes { urls { url } descriptiveMetadata } } }"#;
    let paths = ["/e/r", "/e/box", "/v1/collections/box", "/export/dasch/0A01", "/export/csv/r"];
    assert_all_have(&answers(&public, query, &paths).await, LINK, true);

    admin
        .run(&[
            &format!(r#"updateDataset(id: "0A01-d", {EMBARGO})"#),
            &format!(r#"updateCollection(id: "box", {EMBARGO})"#),
            r#"freezeCollection(id: "box")"#,
        ])
        .await;
    let found = answers(&public, query, &paths).await;
    assert_all_have(&found, LINK, false);
    assert_all_have(&found[..1], OTHER, true);
}

#[tokio::test]
async fn a_restriction_or_an_access_role_withholds_the_copies_of_only_its_own_links() {
    let base = livewire_dataset("a")["distribution"][0].take();
    let open = with(base.clone(), json!({ "identifier": "open", "accessURL": OTHER }));
    let guarded = with(
        base,
        json!({ "accessURL": OTHER, "downloadURL": LINK, "mediaType": "text/csv", "accessRole": ["api"] }),
    );
    let repeating = |id: &str, restriction: &str| {
        let own = json!({ "accessRestriction": restriction, "landingPage": LINK, "describedBy": OTHER, "distribution": [open, guarded] });
        with(livewire_dataset(id), own)
    };
    let app =
        TestApp::with(&[livewire("trucks", [repeating("a", "none"), repeating("b", "project")])])
            .await;
    let query = "{ datasets { nodes { landingPage describedBy distributions { accessUrl } } } }";
    let paths = ["/export/livewire/trucks", "/data.json"];
    assert_all_have(&answers(&app.admin(), query, &paths[..1]).await, LINK, true);
    assert_all_have(&answers(&app.anonymous(), query, &paths).await, LINK, false);
    let left = |link: Option<&str>| json!({ "landingPage": null, "describedBy": link, "distributions": [{ "accessUrl": link }, { "accessUrl": null }] });
    assert_eq!(app.anonymous().get(query).await["nodes"], json!([left(Some(OTHER)), left(None)]));
}

#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn embargoes_on_the_datasets_of_the_fda_withhold_the_landing_pages_that_are_downloads() {
    let app = TestApp::new().await;
    app.fonds(&["import", corpus("data/dcat-us/fda.json").to_str().unwrap()]).ok();
    let query = "{ datasets(first: 100) { nodes { id landingPage distributions { accessUrl downloadUrl } } } }";
    let before = app.anonymous().get(query).await["nodes"].take();
    for dataset in items(&before) {
        app.admin().run(&[&format!("updateDataset(id: {}, {EMBARGO})", dataset["id"])]).await;
    }
    let (after, mut repeats) = (app.anonymous().get(query).await["nodes"].take(), 0);
    for (before, after) in items(&before).iter().zip(items(&after)) {
        let page = &before["landingPage"];
        let is_page = |one: &Value| one["accessUrl"] == *page || one["downloadUrl"] == *page;
        let is_repeat = page.is_string() && items(&before["distributions"]).iter().any(is_page);
        assert_eq!(after["landingPage"], *if is_repeat { &Value::Null } else { page });
        repeats += usize::from(is_repeat);
    }
    assert!(repeats >= 48, "{repeats}");
}
