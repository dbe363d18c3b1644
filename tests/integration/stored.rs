//! The databases and backups of each format version, which `scripts/store-version` has made.

use std::{
    fs::{self, File},
    io::Read,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use flate2::read::GzDecoder;
use fonds_migration::{Migrator, MigratorTrait};
use serde_json::json;
use tempfile::TempDir;

use crate::{
    app::{Run, TestApp, assert_same_json, items, new_database},
    builders::record_input,
    corpus::read_json,
    database::{dump, execute, is_postgres, tables, texts, views},
    undo::undo,
};

pub struct Stored(PathBuf);

pub fn gunzip(path: &Path) -> Vec<u8> {
    let mut content = Vec::new();
    GzDecoder::new(File::open(path).unwrap()).read_to_end(&mut content).unwrap();
    content
}

impl Stored {
    fn all() -> impl Iterator<Item = Self> {
        (1..=Migrator::migrations().len()).map(|version| {
            let folder =
                Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/stored/{version}"));
            assert!(folder.exists(), "version {version} is not stored: run scripts/store-version");
            Self(folder)
        })
    }

    pub fn latest() -> Self {
        Self::all().last().unwrap()
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    pub fn backup(&self) -> String {
        self.0.join("catalog.backup").display().to_string()
    }

    pub async fn serve(&self, database: String, folder: TempDir) -> TestApp {
        TestApp::open(database, self.text("token").trim().to_owned(), folder).await
    }

    pub fn restore_into(&self, database: &str) {
        let mut fonds = Command::new(env!("CARGO_BIN_EXE_fonds"));
        Run::of(fonds.args(["restore", &self.backup(), "--database", database])).ok();
    }

    pub async fn restored(&self) -> TestApp {
        let folder = TempDir::new().unwrap();
        let database = new_database(folder.path()).await;
        self.restore_into(&database);
        self.serve(database, folder).await
    }

    /// The database as it was stored, which fonds has not opened yet.
    async fn unpacked(&self) -> (String, TempDir) {
        let folder = TempDir::new().unwrap();
        let database = new_database(folder.path()).await;
        if is_postgres(&database) {
            let script = String::from_utf8(gunzip(&self.0.join("postgres.sql.gz"))).unwrap();
            execute(&database, &script).await;
        } else {
            fs::write(&database, gunzip(&self.0.join("sqlite.db.gz"))).unwrap();
        }
        (database, folder)
    }

    async fn opened(&self) -> TestApp {
        let (database, folder) = self.unpacked().await;
        self.serve(database, folder).await
    }

    /// It answers as it did when it was stored, and takes writes.
    pub async fn assert_is_whole_in(&self, app: &TestApp) {
        app.check();
        let (admin, mut answers) = (app.admin(), read_json(&self.0.join("answers.json")));
        // Before version 3 a catalog without a title went by its id. The upgrade names it.
        for project in answers["data"]["projects"]["nodes"].as_array_mut().unwrap() {
            if project["name"] == "snow" {
                project["name"] = "Snow Office".into();
            }
        }
        let found = admin.data(&self.text("questions.graphql"), json!({})).await;
        assert_same_json(&found, &answers["data"], "");
        // Version 3 added a table under its own headers.
        let table = if self.0.join("sources/csv.GP1.csv").exists() { " GP1" } else { "" };
        assert_eq!(
            app.anonymous().ids(&["records"]).await.join(" "),
            format!("twill damask satin lace 007{table} 008")
        );
        assert_eq!(app.fonds(&["token", "list"]).ok().stdout, "keeper\tadmin\tall projects\n");
        self.assert_exports_equal_sources(app);

        let before = app.dump().await;
        Run::of(app.command(&["import"]).args(self.sources())).ok();
        assert!(before == app.dump().await, "the sources are no longer known to be unchanged");

        let cursor = answers["data"]["changes"]["pageInfo"]["endCursor"].clone();
        let input = record_input("tweed", "patterns");
        admin.run(&[&format!("createRecord(publish: true, input: {input})")]).await;
        assert_eq!(admin.follow("", cursor).await.0, ["CREATED tweed 1", "UPDATED images 2"]);
        assert_eq!(admin.ids(&[r#"search(text: "tweed")"#]).await, ["tweed"]);
        app.check();
    }

    /// Each is named `FORMAT.ID.EXTENSION`, with the id percent-encoded.
    fn sources(&self) -> Vec<PathBuf> {
        let mut sources: Vec<_> = fs::read_dir(self.0.join("sources"))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect();
        sources.sort();
        assert!(!sources.is_empty());
        sources
    }

    fn assert_exports_equal_sources(&self, app: &TestApp) {
        for path in self.sources() {
            let name = path.file_stem().unwrap().to_str().unwrap();
            let (format, id) = name.split_once('.').unwrap();
            let exported = app.fonds(&["export", "--format", format, &percent_decoded(id)]).ok();
            match format {
                "csv" => {
                    assert!(exported.stdout.lines().eq(fs::read_to_string(&path).unwrap().lines()))
                }
                _ => assert_same_json(&exported.json(), &read_json(&path), name),
            }
        }
    }
}

fn percent_decoded(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8().unwrap().into_owned()
}

#[tokio::test]
async fn the_database_of_each_version_is_whole() {
    for stored in Stored::all() {
        stored.assert_is_whole_in(&stored.opened().await).await;
    }
}

#[tokio::test]
async fn the_backup_of_each_version_is_whole() {
    for stored in Stored::all() {
        stored.assert_is_whole_in(&stored.restored().await).await;
    }
}

/// So a migration cannot be edited once its version is stored.
#[tokio::test]
async fn each_version_is_migrated_to_the_tables_of_a_new_database() {
    let mut new = tables(&TestApp::new().await.database).await;
    new.sort();
    for stored in Stored::all() {
        let mut migrated = tables(&stored.opened().await.database).await;
        migrated.sort();
        assert_eq!(migrated, new);
    }
}

#[tokio::test]
async fn the_latest_version_has_rows_in_every_table() {
    let app = Stored::latest().opened().await;
    let rows = dump(&app.database, &[]).await;
    // These concern only running servers, and are in no backup.
    let is_lasting = |name: &str| !["reservation", "job", "session"].contains(&name);
    for (table, _) in tables(&app.database).await.iter().filter(|(name, _)| is_lasting(name)) {
        assert!(rows.iter().any(|row| row.starts_with(&format!("{table} "))), "{table} is empty");
    }
}

#[tokio::test]
async fn each_version_gets_a_view_for_each_kind_with_all_columns_of_an_entity() {
    for stored in Stored::all() {
        let app = stored.opened().await;
        let database = &app.database;
        let (_, columns) =
            tables(database).await.into_iter().find(|(name, _)| name == "entity").unwrap();
        let views = views(database).await;
        assert_eq!(views.len(), 7);
        for (view, own_columns) in views {
            assert_eq!(own_columns, columns, "{view}");
            let kind = view.replace("_p", "P");
            let in_view = [format!("SELECT id FROM {view} ORDER BY key")];
            let in_table = [format!("SELECT id FROM entity WHERE kind = '{kind}' ORDER BY key")];
            let ids = texts(database, &in_view).await;
            assert!(!ids.is_empty(), "{view}");
            assert_eq!(ids, texts(database, &in_table).await);
        }
    }
}

#[tokio::test]
async fn processes_that_start_together_migrate_a_database_once() {
    let stored = Stored::all().next().unwrap();
    let (database, folder) = stored.unpacked().await;
    let start = |_| {
        let mut fonds = Command::new(env!("CARGO_BIN_EXE_fonds"));
        fonds.args(["token", "list", "--database", &database]);
        fonds.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    for process in Vec::from_iter((0..6).map(start)) {
        let output = process.wait_with_output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
    stored.assert_is_whole_in(&stored.serve(database, folder).await).await;
}

#[tokio::test]
async fn earlier_history_gets_batches_that_can_be_undone() {
    let first = Stored::all().next().unwrap();
    for app in [first.opened().await, first.restored().await] {
        let admin = app.admin();
        let all = admin.get("{ batches(first: 100) { nodes { id author changeCount changes(first: 100) { nodes { action entityId } } } } }").await;
        let all = items(&all["nodes"]);
        let having = |action: &str, id: &str| {
            let change = json!({ "action": action, "entityId": id });
            all.iter().find(|batch| items(&batch["changes"]["nodes"]).contains(&change)).unwrap()
        };
        assert!(all.iter().all(|batch| batch["author"] == "command line"
            && batch["changeCount"] == items(&batch["changes"]["nodes"]).len()));
        assert_eq!(having("CREATED", "twill"), &all[0]);
        undo(&admin, having("TOMBSTONED", "felt")["id"].as_str().unwrap()).await;
        assert_eq!(
            admin.get(r#"{ record(id: "felt") { lifecycle } }"#).await["lifecycle"],
            "ACTIVE"
        );
        app.check();
    }
}
