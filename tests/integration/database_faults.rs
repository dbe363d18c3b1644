//! A database that cannot be used gets a clear error, and is left as it was.

use std::{fs, process::Stdio};

use sea_orm::{ConnectionTrait, TransactionTrait};

use crate::{
    app::{Run, TestApp, assert_mentions},
    database::{connect, dump, execute, is_postgres},
    stored::Stored,
};

const WRITE: [&str; 3] = ["token", "revoke", "keeper"];

/// A SQLite file byte for byte, with the names of the files beside it.
async fn state(database: &str) -> (Vec<String>, Vec<u8>) {
    if is_postgres(database) {
        return (dump(database, &[]).await, Vec::new());
    }
    let folder = fs::read_dir(std::path::Path::new(database).parent().unwrap()).unwrap();
    let mut names = Vec::from_iter(folder.map(|entry| format!("{:?}", entry.unwrap().path())));
    names.sort();
    (names, fs::read(database).unwrap())
}

/// By a command that writes, one that reads, and the server.
async fn assert_refused_unharmed(app: &TestApp, database: &str, words: &[&str]) {
    let (before, backup) = (state(database).await, Stored::latest().backup());
    for command in [
        &WRITE[..],
        &["restore", &backup],
        &["check", "--repair"],
        &["export", "--format", "dasch"],
        &["serve", "--listen", "127.0.0.1:0"],
    ] {
        app.fonds(&[command, &["--database", database]].concat())
            .refused("UNAVAILABLE", &[&["cannot open the database"], words].concat());
    }
    assert!(before == state(database).await, "{words:?}");
}

/// One that no process has open.
async fn catalog(app: &TestApp) -> String {
    let database = app.another_database().await;
    Stored::latest().restore_into(&database);
    database
}

#[tokio::test]
async fn rejects_a_file_that_is_not_a_database() {
    let app = TestApp::new().await;
    let backup = fs::read(Stored::latest().backup()).unwrap();
    for content in [b"\n".to_vec(), b"{}".to_vec(), b"id,label\n".repeat(1000), backup] {
        let file = app.path(app.write("files/notes", content)).display().to_string();
        assert_refused_unharmed(&app, &file, &["notes: ", "not a database"]).await;
    }
    for (path, words) in [("files", "it is a folder"), ("absent/fonds.db", "there is no folder")] {
        app.fonds(&["token", "list", "--database", path]).refused("UNAVAILABLE", &[path, words]);
    }
}

#[tokio::test]
async fn allows_an_empty_file() {
    let app = TestApp::new().await;
    let restore = ["restore", &Stored::latest().backup(), "--database", app.write("new.db", "")];
    assert_mentions(&app.fonds(&restore).ok().stderr, &["Restored"]);
}

#[tokio::test]
async fn rejects_a_damaged_file() {
    let app = TestApp::new().await;
    let file = app.path(app.write("files/cut.db", "")).display().to_string();
    Stored::latest().restore_into(&file);
    let whole = fs::read(&file).unwrap();
    fs::write(&file, &whole[..whole.len() / 2]).unwrap();
    assert_refused_unharmed(&app, &file, &["damaged", "restore a backup"]).await;

    // An index that claims another column than it holds, which only a check comes across.
    fs::write(&file, whole).unwrap();
    let damage = "PRAGMA writable_schema = ON;
        UPDATE sqlite_schema SET sql = replace(sql, 'sort_name', 'id') WHERE name = 'entity_by_kind_name'";
    execute(&file, damage).await;
    app.fonds(&["check", "--database", &file])
        .refused("INTERNAL", &["damaged", "entity_by_kind_name"]);
}

#[tokio::test]
async fn rejects_the_database_of_another_program() {
    let app = TestApp::new().await;
    for schema in [
        "CREATE TABLE invoice (total INTEGER); INSERT INTO invoice VALUES (7)",
        "CREATE TABLE invoice (total INTEGER); CREATE TABLE seaql_migrations (version TEXT, applied_at BIGINT);
         INSERT INTO seaql_migrations VALUES ('m0001_invoices', 0)",
    ] {
        let database = app.another_database().await;
        execute(&database, schema).await;
        assert_refused_unharmed(&app, &database, &["another program", "`invoice`"]).await;
        if is_postgres(&database) {
            execute(&database, "CREATE SCHEMA fonds").await;
            Stored::latest().restore_into(&format!("{database}?options[search_path]=fonds"));
        }
    }
}

#[tokio::test]
async fn rejects_a_database_from_a_newer_release() {
    let app = TestApp::new().await;
    let database = catalog(&app).await;
    execute(&database, "INSERT INTO seaql_migrations VALUES ('m9999_future', 0)").await;
    assert_refused_unharmed(&app, &database, &["newer release", "upgrade fonds"]).await;
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn rejects_a_write_to_what_is_read_only() {
    use std::{
        os::unix::fs::{MetadataExt, PermissionsExt},
        path::Path,
        process::Command,
    };

    let app = TestApp::new().await;
    let database = catalog(&app).await;
    let before = state(&database).await;
    if is_postgres(&database) {
        let url = format!("{database}?options[default_transaction_read_only]=on");
        app.fonds(&[&WRITE[..], &["--database", &url]].concat())
            .refused("UNAVAILABLE", &["the database is read-only"]);
        app.fonds(&["backup", "b", "--database", &url]).ok();
        let stranger = format!("{database}?options[role]=pg_monitor");
        app.fonds(&[&WRITE[..], &["--database", &stranger]].concat())
            .refused("UNAVAILABLE", &["lacks a right"]);
    } else {
        // Root may write anything, unless it gives that right up.
        let is_root = fs::metadata(&database).unwrap().uid() == 0;
        let launcher =
            if is_root { &["setpriv", "--bounding-set=-dac_override"][..] } else { &["env"] };
        let file = Path::new(&database);
        for place in [file, file.parent().unwrap()] {
            let mode = fs::metadata(place).unwrap().permissions();
            fs::set_permissions(place, PermissionsExt::from_mode(0o555)).unwrap();
            let mut fonds = Command::new(launcher[0]);
            fonds.args(&launcher[1..]).arg(env!("CARGO_BIN_EXE_fonds")).args(WRITE);
            let run = Run::of(fonds.args(["--database", &database]));
            fs::set_permissions(place, mode).unwrap();
            run.refused("UNAVAILABLE", &[&format!("{} is read-only", place.display())]);
        }
    }
    assert!(before == state(&database).await);
    app.fonds(&[&WRITE[..], &["--database", &database]].concat()).ok();
}

/// Both at once, since fonds waits half a minute for a lock.
#[tokio::test]
async fn gives_up_on_a_database_that_stays_locked() {
    let app = TestApp::new().await;
    let against_readers = match is_postgres(&app.database) {
        true => "LOCK TABLE seaql_migrations",
        false => "PRAGMA locking_mode = EXCLUSIVE; UPDATE counter SET next_key = next_key + 1",
    };
    // Unlike the revocation of a token, an import needs the counter.
    let file = app.write("p.json", r#"{ "project": { "__id": "mills", "name": "Mills" } }"#);
    let mut waiting = Vec::new();
    for lock in ["UPDATE counter SET next_key = next_key + 1", against_readers] {
        let database = catalog(&app).await;
        let (before, holder) = (dump(&database, &[]).await, connect(&database).await);
        let transaction = holder.begin().await.unwrap();
        transaction.execute_unprepared(lock).await.unwrap();
        let mut command = app.command(&["import", file, "--database", &database]);
        let writer = command.stderr(Stdio::piped()).spawn().unwrap();
        waiting.push((database, before, holder, transaction, writer));
    }
    // Neither waits for a writer.
    app.fonds(&["backup", "b", "--database", &waiting[0].0]).ok();
    app.fonds(&["check", "--database", &waiting[0].0]).ok();

    // Only a writer is named.
    let mut name = match is_postgres(&app.database) {
        true => Some("held by the session".to_owned()),
        false => cfg!(target_os = "linux")
            .then(|| format!("held by the process {} (integration", std::process::id())),
    };
    for (database, before, holder, transaction, writer) in waiting {
        let output = writer.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        let message = String::from_utf8(output.stderr).unwrap();
        assert_mentions(&message, &["UNAVAILABLE", "locked by another process"]);
        assert_mentions(&message, name.take().as_deref().as_slice());
        transaction.rollback().await.unwrap();
        holder.close().await.unwrap();
        assert!(before == dump(&database, &[]).await);
        app.fonds(&["import", file, "--database", &database]).ok();
    }
}
