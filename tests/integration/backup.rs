//! `fonds backup` and `fonds restore`. On PostgreSQL these tests also move between the two databases.

use std::{fs, io::Write, path::Path, process::Stdio};

use flate2::{Compression, write::GzEncoder};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{
    app::{TestApp, assert_mentions, assert_same_json, items},
    builders::{dasch_file, record, record_input},
    database::{dump, is_postgres, tables},
    export::whole_model,
    stored::{Stored, gunzip},
};

/// The restore of a backup has its own.
const MIGRATIONS: &str = "seaql_migrations";

/// Backs up, and serves the restored copy.
async fn copy(app: &TestApp, database: String) -> TestApp {
    app.fonds(&["backup", "copy.backup"]).ok();
    app.fonds(&["restore", "copy.backup", "--database", &database]).ok();
    TestApp::open(database, app.admin_token.clone(), TempDir::new().unwrap()).await
}

fn sqlite(app: &TestApp, name: &str) -> String {
    app.path(name).display().to_string()
}

fn lines(path: &Path) -> Vec<String> {
    String::from_utf8(gunzip(path)).unwrap().lines().map(str::to_owned).collect()
}

fn gzip(lines: &[String]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    lines.iter().for_each(|line| writeln!(encoder, "{line}").unwrap());
    encoder.finish().unwrap()
}

#[tokio::test]
async fn a_copy_gives_the_same_answers_on_either_database() {
    let app = TestApp::demo().await;
    let edits = include_str!("../../src/demo/edits.graphql");
    app.admin().data(edits, json!({})).await;
    let answers = async |app: &TestApp| {
        let mut found = Vec::new();
        for text in ["glacier", "seraphine", r#"\"mountain guide\""#] {
            let mut ids = app.anonymous().ids(&[&format!(r#"search(text: "{text}")"#)]).await;
            ids.sort();
            assert!(!ids.is_empty(), "{text}");
            found.push(ids);
        }
        let changes = app.admin().follow("", Value::Null).await;
        json!([whole_model(&app.admin()).await, found, changes])
    };
    let there = copy(&app, sqlite(&app, "there.db")).await;
    let back = copy(&there, app.another_database().await).await;
    let expected = answers(&app).await;
    assert_same_json(&answers(&there).await, &expected, "there");
    assert_same_json(&answers(&back).await, &expected, "back");
    assert!(dump(&app.database, &[MIGRATIONS]).await == dump(&back.database, &[MIGRATIONS]).await);
}

#[tokio::test]
async fn every_kind_of_row_survives_and_writes_go_on() {
    let stored = Stored::latest();
    let app = stored.restored().await;
    let copied = copy(&app, sqlite(&app, "copy.db")).await;
    stored.assert_is_whole_in(&copied).await;
}

#[tokio::test]
async fn a_backup_has_every_column_of_every_table() {
    let app = TestApp::new().await;
    app.fonds(&["backup", "b"]).ok();
    let lines = lines(&app.path("b")).into_iter().map(|line| line.parse::<Value>().unwrap());
    let heading = |line: Value| {
        let table = line.get("table")?.as_str()?.to_owned();
        let columns = items(&line["columns"]).iter().map(|name| name.as_str().unwrap().to_owned());
        let mut columns = Vec::from_iter(columns);
        columns.sort();
        Some((table, columns))
    };
    let (mut kept, mut all) =
        (Vec::from_iter(lines.filter_map(heading)), tables(&app.database).await);
    all.retain(|(table, _)| {
        ![MIGRATIONS, "search", "reservation", "job", "session"].contains(&table.as_str())
    });
    kept.sort();
    all.sort();
    assert_eq!(kept, all);
}

#[tokio::test]
async fn a_backup_made_during_writes_is_of_one_moment() {
    let records = (0..1100).map(|number| record(&format!("r{number}"))).collect();
    let app = TestApp::with(&[dasch_file("0A01", records)]).await;
    let (mut backup, mut written) =
        (app.command(&["backup", "b"]).stderr(Stdio::null()).spawn().unwrap(), 0);
    while backup.try_wait().unwrap().is_none() {
        let input = record_input(&format!("new{written}"), "0A01-d");
        app.admin().run(&[&format!("createRecord(publish: true, input: {input})")]).await;
        written += 1;
    }
    assert!(backup.wait().unwrap().success() && written > 1);

    let database = app.another_database().await;
    app.fonds(&["restore", "b", "--database", &database]).ok();
    let restored = TestApp::open(database, app.admin_token.clone(), TempDir::new().unwrap()).await;
    restored.check();
    let rows = restored.dump().await;
    let count =
        |table| rows.iter().filter(|row| row.starts_with(table) && row.contains("new")).count();
    assert_eq!(count("entity "), count("change "));
    let total = restored.admin().get("{ records { totalCount } }").await;
    assert_eq!(total["totalCount"], 1100 + count("entity "));
}

#[tokio::test]
async fn a_server_on_the_empty_database_shows_what_is_restored() {
    let (stored, app) = (Stored::latest(), TestApp::new().await);
    let empty = stored.serve(app.another_database().await, TempDir::new().unwrap()).await;
    assert_eq!(empty.anonymous().ids(&["records"]).await.len(), 0);
    stored.restore_into(&empty.database);
    assert_eq!(
        empty.anonymous().ids(&["records"]).await.join(" "),
        "twill damask satin lace 007 GP1 008"
    );
}

#[tokio::test]
async fn rejects_a_database_that_is_not_empty() {
    for (app, table) in [(TestApp::demo().await, "`entity`"), (TestApp::new().await, "`token`")] {
        let before = app.dump().await;
        app.fonds(&["restore", &Stored::latest().backup()])
            .refused("CONFLICT", &["not empty", table]);
        assert!(before == app.dump().await);
    }
}

#[tokio::test]
async fn rejects_a_file_that_is_not_whole_and_makes_no_database() {
    let (app, source) = (TestApp::new().await, Stored::latest().backup());
    let (whole, lines) = (fs::read(&source).unwrap(), lines(Path::new(&source)));
    let replaced = |old: &str, new: &str| {
        gzip(&Vec::from_iter(lines.iter().map(|line| line.replace(old, new))))
    };
    let mut newer = lines.clone();
    newer[0] = json!({ "format": "fonds backup", "version": 999, "release": "9.0.0", "madeAt": "2040-01-01T00:00:00Z", "more": 1 }).to_string();
    let database = app.another_database().await;
    for (content, words) in [
        (Vec::new(), "not a backup"),
        (b"{}\n".to_vec(), "not a backup"),
        (whole[..whole.len() / 2].to_vec(), "cut short"),
        (whole[..whole.len() - 1].to_vec(), "cut short"),
        (gzip(&lines[..lines.len() - 1]), "cut short"),
        ([&whole[..], &whole[..]].concat(), "more after its end"),
        (replaced("Damask", "Danask"), "checksum"),
        (replaced("false", "0"), "no row of the table `entity`"),
        (replaced("sort_name", "name"), "the table `entity` should begin"),
        (gzip(&newer), "newer release, 9.0.0, in format version 999"),
    ] {
        app.fonds(&["restore", app.write("b", content), "--database", &database])
            .refused("BAD_USER_INPUT", &["b: ", words]);
    }
    app.fonds(&["restore", "absent", "--database", &database])
        .refused("BAD_USER_INPUT", &["absent: cannot be read"]);
    assert!(if is_postgres(&database) {
        tables(&database).await.is_empty()
    } else {
        !Path::new(&database).exists()
    });
}

#[cfg(unix)]
#[tokio::test]
async fn replaces_an_earlier_backup_and_nothing_else() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let (app, stored) = (TestApp::new().await, Stored::latest());
    app.write("b", fs::read(stored.backup()).unwrap());
    assert_mentions(&app.fonds(&["backup", "b"]).ok().stderr, &["Backed up 0 entities to b."]);
    assert!(!lines(&app.path("b")).concat().contains("Damask"));
    assert_eq!(fs::metadata(app.path("b")).unwrap().permissions().mode() & 0o777, 0o600);

    stored.restore_into(&sqlite(&app, "own.db"));
    symlink("own.db", app.path("link")).unwrap();
    fs::hard_link(app.path("own.db"), app.path("twin")).unwrap();
    app.write("folder/notes", "Mine");
    let files = || ["own.db", "folder/notes"].map(|name| fs::read(app.path(name)).unwrap());
    let before = files();
    for (name, words) in [
        ("own.db", "the database itself"),
        ("folder/../own.db", "the database itself"),
        ("own.db-wal", "the database itself"),
        ("link", "the database itself"),
        ("twin", "not a backup"),
        ("folder/notes", "not a backup"),
        ("folder", "no plain file"),
    ] {
        app.fonds(&["backup", name, "--database", "own.db"]).refused("CONFLICT", &[name, words]);
    }
    app.fonds(&["backup", "absent/b"]).refused("error", &["cannot write to absent/b"]);
    assert!(before == files());
}

#[tokio::test]
async fn a_mistyped_database_is_neither_backed_up_nor_found_sound() {
    let app = TestApp::new().await;
    let (database, earlier) =
        (app.another_database().await, fs::read(Stored::latest().backup()).unwrap());
    for command in [&["backup", app.write("b", &earlier)][..], &["check"]] {
        app.fonds(&[command, &["--database", &database]].concat())
            .refused("NOT_FOUND", &["there is no catalog"]);
    }
    assert!(fs::read(app.path("b")).unwrap() == earlier);
}
