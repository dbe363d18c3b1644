//! The id and the name of a data catalog whose file has neither, and what a feed may prune.

use serde_json::{Value, json};

use crate::{
    app::{TestApp, assert_mentions, assert_same_json},
    builders::with,
    catalogs::{federal, federal_dataset},
    database::execute,
    registry::registry,
};

fn published_by(publisher: Value, identifiers: &[&str]) -> Vec<Value> {
    let dataset = |id: &&str| with(federal_dataset(id), json!({ "publisher": publisher }));
    identifiers.iter().map(dataset).collect()
}

fn office(name: &str, identifiers: &[&str]) -> Vec<Value> {
    published_by(json!({ "name": name }), identifiers)
}

async fn datasets(app: &TestApp) -> String {
    let mut ids = app.anonymous().ids(&["datasets"]).await;
    ids.sort();
    ids.join(" ")
}

async fn name(app: &TestApp, id: &str) -> Value {
    app.anonymous().get(&format!(r#"{{ project(id: "{id}") {{ name }} }}"#)).await["name"].take()
}

#[tokio::test]
async fn two_catalogs_with_one_derived_id_stay_apart() {
    for (publisher, id) in [(json!({ "source": "Tolls" }), "catalog"), (json!("Mill"), "mill")] {
        let feed = |ids: &[&str]| federal(published_by(publisher.clone(), ids));
        let app = TestApp::with(&[feed(&["a", "b"])]).await;
        let second = app.import(&[feed(&["x", "y"])], &["--prune"]).ok();
        assert_mentions(&second.stderr, &["a new catalog", &format!("--id {id}")]);
        app.import(&[feed(&["y", "z"])], &["--prune"]).ok();
        app.import(&[feed(&["a", "b", "c", "d", "e"])], &["--prune"]).ok();
        let expected = "#-2/y #-2/z #/a #/b #/c #/d #/e".replace('#', id);
        assert_eq!(datasets(&app).await, expected);
        app.check();
    }
}

#[tokio::test]
async fn files_of_one_import_are_told_apart_too() {
    let files = [&["a"], &["x"], &["a"]].map(|ids| federal(office("Mill", ids)));
    let app = TestApp::with(&files).await;
    assert_eq!(datasets(&app).await, "mill-2/x mill/a");
    assert_same_json(&app.export("dcat-us", "mill-2"), &files[1], "");
}

#[tokio::test]
async fn a_catalog_keeps_its_id_when_another_publisher_becomes_its_largest() {
    for is_of_earlier_release in [false, true] {
        let feed = |ferries: &[&str]| {
            federal([office("Tolls", &["a", "b"]), office("Ferries", ferries)].concat())
        };
        let app = TestApp::with(&[feed(&["c"])]).await;
        if is_of_earlier_release {
            execute(&app.database, "UPDATE source SET envelope = '{}'").await;
        }
        app.import(&[feed(&["c", "d", "e"])], &["--prune"]).ok();
        assert_eq!(datasets(&app).await, "tolls/a tolls/b tolls/c tolls/d tolls/e");
    }
}

#[tokio::test]
async fn a_feed_that_is_only_partly_like_a_catalog_needs_an_id() {
    let app = TestApp::with(&[federal(
        [office("Tolls", &["1", "2", "3"]), office("Ferries", &["4"])].concat(),
    )])
    .await;
    let other = json!({ "title": "Bridges", "description": "Spans", "keyword": ["steel"] });
    let before = app.dump().await;
    for feed in [
        office("Ferries", &["4"]),
        office("Roads", &["1", "2", "3"]),
        office("Tolls", &["1", "x"]),
        office("Tolls", &["1"]).into_iter().map(|one| with(one, other.clone())).collect(),
    ] {
        app.import(&[federal(feed)], &["--prune"]).refused("CONFLICT", &["--id tolls"]);
    }
    assert!(before == app.dump().await);

    // Without --prune, a feed of the same publisher that overlaps can only add to the catalog.
    app.import(&[federal(office("Tolls", &["1", "x"]))], &[]).ok();
    assert_eq!(datasets(&app).await, "tolls/1 tolls/2 tolls/3 tolls/4 tolls/x");
}

#[tokio::test]
async fn a_catalog_with_an_id_of_its_own_is_not_taken_for_a_feed_without_one() {
    let feed = federal(office("Mill", &["a"]));
    let named = with(feed.clone(), json!({ "identifier": "own" }));
    let app = TestApp::with(&[named]).await;
    app.import(&[feed], &[]).ok();
    assert_eq!(datasets(&app).await, "mill/a own/a");
}

#[tokio::test]
async fn an_empty_feed_prunes_only_if_that_is_meant() {
    let app = TestApp::with(&[federal(office("Mill", &["a", "b"]))]).await;
    for nothing in [json!([]), json!([null, {}])] {
        let run = app.import(&[federal(nothing)], &["--id", "mill", "--prune"]);
        run.refused("BAD_USER_INPUT", &["`mill` is empty", "--allow-empty"]);
    }
    let empty = [federal(json!([]))];
    app.import(&empty, &["--prune", "--allow-empty"]).refused("BAD_USER_INPUT", &["--id"]);
    assert_eq!(datasets(&app).await, "mill/a mill/b");
    app.import(&empty, &["--id", "mill", "--prune", "--allow-empty"]).ok();
    assert_eq!(datasets(&app).await, "");
    app.import(&[federal(office("Mill", &["b"]))], &["--prune"]).ok();
    assert_eq!(datasets(&app).await, "mill/b");

    app.import(&[registry()], &[]).ok();
    let emptied = with(registry(), json!({ "RegistryRecords": [] }));
    app.import(&[emptied], &["--prune"]).refused("BAD_USER_INPUT", &["--allow-empty"]);
}

#[tokio::test]
async fn a_catalog_without_a_title_is_called_by_its_top_publisher() {
    let under =
        |name: &str, above: &str| json!({ "name": name, "subOrganizationOf": { "name": above } });
    let file = federal(
        [
            published_by(under("Tolls", "Tolls"), &["a", "b", "c"]),
            published_by(under("Ferries", "Department of Ways"), &["d"]),
            published_by(under("Bridges", "Department of Ways"), &["e"]),
        ]
        .concat(),
    );
    let app = TestApp::with(&[file.clone(), federal(vec![federal_dataset("snow")])]).await;
    assert_eq!(name(&app, "tolls").await, "Department of Ways");
    assert_eq!(name(&app, "snow-office").await, "Valley Agency");
    assert_mentions(&app.anonymous().fetch("/e/tolls%2Fa").await.1, &[">Department of Ways</a>"]);
    assert_same_json(&app.export("dcat-us", "tolls"), &file, "");
    app.check();
}

#[tokio::test]
async fn a_given_name_stays_and_is_no_part_of_the_export() {
    for title in [json!(null), json!(" "), json!("Data")] {
        let file = [with(federal(office("Mill", &["a"])), json!({ "title": title }))];
        let app = TestApp::new().await;
        for given in ["Mill data", "Mill books"] {
            app.import(&file, &["--name", given]).ok();
            assert_mentions(&app.import(&file, &[]).ok().stdout, &["1 project: 0 new, 0 updated"]);
            assert_eq!(name(&app, "mill").await, given);
            assert_same_json(&app.export("dcat-us", "mill"), &file[0], "");
        }
        app.admin().run(&[r#"updateProject(id: "mill", patch: { name: "Edited" })"#]).await;
        app.import(&file, &[]).ok();
        assert_eq!(app.export("dcat-us", "mill")["title"], "Edited");
    }
    let app = TestApp::new().await;
    app.import(&[registry()], &["--name", "N"])
        .refused("BAD_USER_INPUT", &["--name is for a catalog"]);
}
