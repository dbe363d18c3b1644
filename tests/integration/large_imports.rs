//! Imports of enough rows that they are written in bulk, and in the background.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_same_json},
    builders::{collection, dasch_file, record, with},
    oai::between,
};

fn records(count: usize) -> Vec<Value> {
    (0..count).map(|number| record(&format!("r{number}"))).collect()
}

#[tokio::test]
async fn texts_that_need_escapes_are_stored_as_they_are() {
    let texts = ["a\tb", "a\nb", "a\r\nb", r"a\b", r"\N", r"\.", "a\0b", "a\u{fffd}b"];
    let mut all = records(2300);
    for (record, text) in all.iter_mut().zip(texts.iter().cycle()) {
        record["label"] = json!({ "en": text });
        record["keywords"] = texts.iter().map(|text| json!({ "en": text })).collect();
    }
    let file = dasch_file("0A01", all);
    let app = TestApp::with(std::slice::from_ref(&file)).await;
    assert_same_json(&app.export("dasch", "0A01")["records"], &file["records"], "");
    app.check();
}

#[tokio::test]
async fn a_fault_in_a_late_batch_leaves_nothing_of_the_earlier_ones() {
    let app = TestApp::new().await;
    let mut all = records(2300);
    all[2200]["dataset"] = json!("absent");
    let before = app.dump().await;
    app.import(&[dasch_file("0A01", all)], &[]).refused("NOT_FOUND", &["absent", "/records/2200"]);
    assert!(app.dump().await == before);
}

#[tokio::test]
async fn records_count_once_under_many_rules_and_many_parents() {
    let inner = collection("inner", json!({ "records": ["r0", "r1", "r2"] }));
    let file = with(dasch_file("0A01", records(3)), json!({ "collections": [inner] }));
    let app = TestApp::with(std::slice::from_ref(&file)).await;
    for number in 0..5 {
        let rule = r#"rule: { type: EQUALS, key: "$.typeOfData", value: "text" }"#;
        let input = format!(r#"{{ id: "rule{number}", name: "R", {rule} }}"#);
        app.admin().run(&[&format!("createCollection(publish: true, input: {input})")]).await;
    }
    let parent = |number| collection(&format!("p{number}"), json!({ "collections": ["inner"] }));
    let collections = Value::from_iter((0..5).map(parent).chain([inner]));
    let more = json!({ "collections": collections, "records": records(150) });
    app.import(&[with(file, more)], &[]).ok();
    for (id, count) in [("rule4", 150), ("p4", 3)] {
        let query = format!(r#"{{ collection(id: "{id}") {{ licenses {{ recordCount }} }} }}"#);
        assert_eq!(app.anonymous().get(&query).await["licenses"][0]["recordCount"], count);
    }
    app.check();
}

#[tokio::test]
async fn the_files_of_a_large_sitemap_have_each_page_once() {
    let bare = |number| json!({ "__id": format!("r{number}") });
    let app = TestApp::with(&[dasch_file("0A01", (0..10_100).map(bare).collect())]).await;
    let index = app.anonymous().fetch("/sitemap.xml").await.1;
    let mut pages = Vec::new();
    for query in between(&index, "/sitemap.xml?", "</loc>") {
        let path = format!("/sitemap.xml?{}", query.replace("&amp;", "&"));
        let file = app.anonymous().fetch(&path).await.1;
        pages.extend(between(&file, "<loc>", "</loc>").into_iter().map(str::to_owned));
    }
    // The records, their project and dataset, a person, and the home page.
    assert_eq!((pages.len(), BTreeSet::from_iter(&pages).len()), (10_104, 10_104));
}

#[tokio::test]
async fn a_large_undo_and_its_undo_keep_the_search_index_whole() {
    let app = TestApp::new().await;
    let imported = app.import(&[dasch_file("0A01", records(300))], &["--json"]).ok().json();
    let admin = app.admin();
    let mut batch = imported["batch"].clone();
    for expected in [0, 1] {
        batch = crate::undo::undo(&admin, batch.as_str().unwrap()).await["id"].clone();
        assert_eq!(admin.ids(&[r#"search(text: "r299")"#]).await.len(), expected);
        app.check();
    }
}
