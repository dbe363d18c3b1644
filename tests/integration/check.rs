//! `fonds check`: each kind of derived data is damaged, found and mended.

use serde_json::json;
use walkdir::WalkDir;

use crate::{
    app::{TestApp, assert_mentions},
    builders::{dasch_file, record, record_input, with},
    corpus::corpus,
    database::{dump, execute, is_postgres},
    stored::Stored,
};

/// What a repair adds to, so that servers hear of it.
const LOG: [&str; 3] = ["change", "commit_time", "counter"];

fn key(id: &str) -> String {
    format!("(SELECT key FROM entity WHERE id = '{id}')")
}

async fn assert_found_and_mended(app: &TestApp, damage: &str, words: &[&str]) {
    execute(&app.database, damage).await;
    let damaged = app.dump().await;
    let found = app.fonds(&["check"]);
    assert_mentions(&found.stdout, words);
    found.refused("difference", &["--repair"]);
    assert!(damaged == app.dump().await, "a check has written");
    let mended = app.fonds(&["check", "--repair"]).ok();
    assert_mentions(&mended.stdout, words);
    assert_mentions(&mended.stderr, &["mended"]);
    app.check();
}

/// After each repair, every row must be as it was before.
async fn assert_undone(app: &TestApp, damages: &[(String, &str)]) {
    let sound = dump(&app.database, &LOG).await;
    for (damage, words) in damages {
        assert_found_and_mended(app, damage, &[words]).await;
        assert!(sound == dump(&app.database, &LOG).await, "{damage}");
    }
}

#[tokio::test]
async fn a_sound_catalog_is_left_alone() {
    let app = Stored::latest().restored().await;
    let before = app.dump().await;
    assert_eq!(app.fonds(&["check", "--repair"]).ok().stdout, "");
    assert!(before == app.dump().await);
}

#[tokio::test]
async fn mends_rollups() {
    let (app, looms) = (Stored::latest().restored().await, key("looms"));
    let damages = [
        (
            format!(
                "UPDATE rollup SET records = 9 WHERE container_key = {looms} AND value = 'image'"
            ),
            "project `looms`: roll-up: typeOfData `image` counts 2 (records: 9), not 2 (records: 2)",
        ),
        (
            "UPDATE rollup SET body = '\"Film\"' WHERE variant = 'Image'".to_owned(),
            r#"reads "Film", not "Image""#,
        ),
        (
            "UPDATE rollup SET gate = '' WHERE container_key = ".to_owned() + &key("recipes"),
            "does not belong",
        ),
        (
            "DELETE FROM rollup".to_owned(),
            "dataset `patterns`: roll-up: typeOfData `text` is missing",
        ),
    ];
    assert_undone(&app, &damages).await;
}

#[tokio::test]
async fn mends_counts_and_indexes() {
    let damages = [
        (
            "UPDATE record_count SET count = 70 WHERE key = 0".to_owned(),
            "the catalog: count of records: it is 70, not 8",
        ),
        (
            format!("DELETE FROM record_count WHERE key = {}", key("samples")),
            "dataset `samples`: count of records: it is 0, not 1",
        ),
        (
            format!(
                "UPDATE member SET position = -1 WHERE id = 'satin' AND holder_key = {}",
                key("show")
            ),
            "collection `show`: index: the member `satin` is at -1, not 1",
        ),
    ];
    assert_undone(&Stored::latest().restored().await, &damages).await;
}

#[tokio::test]
async fn mends_terms_and_columns() {
    let set = |setting, id| format!("UPDATE entity SET {setting} WHERE id = '{id}'");
    let damages = [
        (
            "DELETE FROM term WHERE field <> 'formerPid'".to_owned(),
            "project `looms`: term: keyword `crafts` is missing",
        ),
        (
            format!("INSERT INTO term VALUES ({}, 'keyword', 'x')", key("damask")),
            "record `damask`: term: keyword `x` does not belong",
        ),
        (
            set("sort_name = 'a', folded_names = '', date = '1900'", "lace"),
            "record `lace`: column: `sort_name` is not the key of its name",
        ),
        (set("access_rights = NULL", "lace"), "`access_rights` is NULL"),
        (set("is_private = TRUE", "patterns"), "`is_private`"),
        (set("hides_until = NULL", "dyes"), "project `dyes`: column: `hides_until`"),
        (set("restriction = NULL", "trucks"), "project `trucks`: column: `restriction`"),
    ];
    assert_undone(&Stored::latest().restored().await, &damages).await;
}

#[tokio::test]
async fn mends_the_search_index() {
    let (app, twill) = (Stored::latest().restored().await, key("twill"));
    let (row, words) =
        if is_postgres(&app.database) { ("key", "words") } else { ("rowid", "names") };
    let add = |key: &str| format!("INSERT INTO search ({row}, {words}) VALUES ({key}, 'zurich')");
    let wrong = "record `twill`: search index: its words are missing or out of date";
    let mut damages = vec![
        (format!("DELETE FROM search WHERE {row} = {twill}"), wrong),
        (format!("UPDATE search SET {words} = 'other' WHERE {row} = {twill}"), wrong),
        (add(&key("felt")), "record `felt`: search index: it has words"),
        (add("99999"), "the key 99999, which no entity has: search index"),
    ];
    if !is_postgres(&app.database) {
        damages.push((
            "DELETE FROM search_data WHERE id > 10".to_owned(),
            "the catalog: search index",
        ));
    }
    assert_undone(&app, &damages).await;
    assert_eq!(app.anonymous().ids(&[r#"search(text: "zurich")"#]).await, ["twill"]);
}

#[tokio::test]
async fn mends_what_a_rule_selects() {
    let (app, images) = (Stored::latest().restored().await, key("images"));
    let query = r#"{ collection(id: "images") { members { nodes { id index } } licenses { recordCount } } }"#;
    let sound = app.admin().get(query).await;
    let satin = format!("WHERE holder_key = {images} AND id = 'satin'");
    let replaced_by = |id| {
        let key = key(id);
        format!("UPDATE member SET id = '{id}', entity_key = {key}, rank = {key} {satin}")
    };
    let missing = "collection `images`: rule: record `satin` is missing";
    for (damage, words) in [
        (format!("DELETE FROM member {satin}"), missing),
        (format!("UPDATE member SET position = 3 {satin}"), missing),
        (replaced_by("lace"), "the member `lace` does not belong"),
        (replaced_by("felt"), "the member `felt` does not belong"),
        (replaced_by("ida"), "the member `ida` does not belong"),
    ] {
        assert_found_and_mended(&app, &damage, &[missing, words]).await;
        assert_eq!(app.admin().get(query).await, sound, "{damage}");
    }
}

#[tokio::test]
async fn mends_more_rows_than_a_batch_holds() {
    let own =
        |number| with(record(&format!("r{number}")), json!({ "copyright": format!("C{number}") }));
    let app = TestApp::with(&[dasch_file("0A01", (0..1010).map(own).collect())]).await;
    let damage = "DELETE FROM term WHERE entity_key > 900; DELETE FROM search; DELETE FROM rollup WHERE value LIKE 'c%7' OR value LIKE 'c1%'";
    assert_undone(&app, &[(damage.to_owned(), "record `r1009`: search index")]).await;
}

#[tokio::test]
async fn a_running_server_follows_a_repair() {
    let app = Stored::latest().restored().await;
    let damage = "UPDATE entity SET hides_until = NULL; DELETE FROM term WHERE field = 'rule'";
    execute(&app.database, damage).await;
    let create = async |id| {
        let input = record_input(id, "patterns");
        app.admin().run(&[&format!("createRecord(publish: true, input: {input})")]).await;
    };
    let images = async || app.anonymous().ids(&[r#"collection(id: "images")"#, "records"]).await;
    create("before").await;
    assert_eq!(images().await, ["damask", "satin", "madder"]);

    app.fonds(&["check", "--repair"]).ok();
    assert_eq!(images().await, ["damask", "satin", "before"]);
    create("after").await;
    assert_eq!(images().await, ["damask", "satin", "before", "after"]);
}

#[tokio::test]
async fn an_embargo_that_has_ended_unlogged_is_no_difference() {
    let app = Stored::latest().restored().await;
    app.set_clock("2001-01-01T00:00:00Z");
    app.admin().run(&[r#"updateProject(id: "dyes", patch: { embargoUntil: "2002-02-02" })"#]).await;
    assert!(app.dump().await.iter().any(|row| row.matches("2002-02-02").count() > 1));
    app.check();
}

#[tokio::test]
async fn names_an_entity_that_cannot_be_mended() {
    let app = Stored::latest().restored().await;
    let damage = "DELETE FROM term; UPDATE entity SET metadata = '{' WHERE id = 'lace'";
    execute(&app.database, damage).await;
    let before = app.dump().await;
    app.fonds(&["check", "--repair"]).refused("INTERNAL", &["damaged", "`lace`", "backup"]);
    assert!(before == app.dump().await);
}

/// Files that share an id go in one by one, and so make history.
#[tokio::test]
#[cfg_attr(not(corpus), ignore = "FONDS_CORPUS is not set")]
async fn all_real_files_leave_no_difference() {
    let (app, data) = (TestApp::new().await, corpus("data"));
    let import = |path: &std::path::Path| app.fonds(&["import", path.to_str().unwrap()]);
    for folder in ["dasch-v2", "dasch-v1", "dcat-us", "livewire", "latimer-core"] {
        import(&data.join(folder)).ok();
    }
    let singles =
        ["opends", "dcat-us-odd"].map(|folder| WalkDir::new(data.join(folder)).sort_by_file_name());
    for file in
        singles.into_iter().flatten().map(Result::unwrap).filter(|entry| entry.path().is_file())
    {
        import(file.path()).ok();
    }
    app.check();
}
