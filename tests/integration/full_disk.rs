//! A disk that takes no more: nothing is half written, and all goes on once there is room.

#![cfg(target_os = "linux")]

use std::{
    fs::{self, File},
    io,
    os::unix::fs::{MetadataExt, chown},
    process::Command,
};

use serde_json::json;
use tempfile::TempDir;

use crate::{
    app::{Run, TestApp},
    builders::{dasch_file, record, with},
    database::{dump, execute, texts},
    stored::Stored,
};

/// A file system in memory.
struct SmallDisk(TempDir);

impl SmallDisk {
    fn mount() -> Self {
        let folder = TempDir::new().unwrap();
        let options = ["-t", "tmpfs", "-o", "size=32m", "tmpfs"];
        Run::of(Command::new("mount").args(options).arg(folder.path())).ok();
        Self(folder)
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    fn fill_up_to(&self, room: u64) {
        let mut filler = File::create(self.path("filler")).unwrap();
        let error = io::copy(&mut io::repeat(1), &mut filler).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::StorageFull);
        filler.set_len(filler.metadata().unwrap().len() - room).unwrap();
    }

    fn make_room(&self) {
        fs::remove_file(self.path("filler")).unwrap();
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        _ = Command::new("umount").arg("--lazy").arg(self.0.path()).status();
    }
}

#[tokio::test]
#[ignore = "mounts a file system: run it as root, with --ignored"]
async fn a_full_disk_refuses_writes_until_there_is_room() {
    let (disk, stored) = (SmallDisk::mount(), Stored::latest());
    let server = std::env::var("FONDS_TEST_POSTGRES").ok();
    let name = format!("small_{:x}", fastrand::u64(..));
    let database = match &server {
        Some(server) => {
            let (space, data) = (disk.path("space"), texts(server, &["SHOW data_directory"]).await);
            fs::create_dir(&space).unwrap();
            chown(&space, Some(fs::metadata(&data[0]).unwrap().uid()), None).unwrap();
            execute(server, &format!("CREATE TABLESPACE {name} LOCATION '{space}'")).await;
            execute(server, &format!("CREATE DATABASE {name} TABLESPACE {name}")).await;
            format!("{}/{name}", server.rsplit_once('/').unwrap().0)
        }
        None => disk.path("fonds.db"),
    };
    stored.restore_into(&database);
    let app = stored.serve(database, TempDir::new().unwrap()).await;
    let (before, admin) = (app.dump().await, app.admin());
    let file = [dasch_file("0E05", (0..300).map(|number| record(&format!("r{number}"))).collect())];
    let noise = String::from_iter((0..200_000).map(|_| fastrand::alphanumeric()));
    let edit = r#"mutation($extras: JSON) { updateRecord(id: "lace", patch: { extras: $extras }) { id } }"#;
    let extras = json!({ "extras": { "noise": noise } });

    for room in [0, 100_000] {
        disk.fill_up_to(room);
        app.import(&file, &[]).refused("UNAVAILABLE", &["the disk is full"]);
        let response = admin.send(edit, extras.clone()).await;
        assert_eq!(response["errors"][0]["extensions"]["code"], "UNAVAILABLE", "{response}");
        assert_eq!(admin.ids(&["records"]).await.len(), 8);
        disk.make_room();
        assert!(before == app.dump().await);
    }
    disk.fill_up_to(0);
    app.fonds(&["backup", &disk.path("b")]).refused("UNAVAILABLE", &["No space left"]);
    disk.make_room();

    app.import(&file, &[]).ok();
    admin.data(edit, extras).await;
    app.check();
    if let Some(server) = server {
        execute(&server, &format!("DROP DATABASE {name} WITH (FORCE)")).await;
        execute(&server, &format!("DROP TABLESPACE {name}")).await;
    }
}

/// SQLite's file must grow to take the committed part of the log, and the rest leaves it no room.
#[tokio::test]
#[ignore = "mounts a file system: run it as root, with --ignored"]
async fn a_full_disk_gets_back_what_a_failed_write_has_put_into_the_log() {
    let (disk, stored) = (SmallDisk::mount(), Stored::latest());
    stored.restore_into(&disk.path("fonds.db"));
    let app = stored.serve(disk.path("fonds.db"), TempDir::new().unwrap()).await;
    let noise = |bytes| json!({ "noise": "n".repeat(bytes) });
    let edit = r#"mutation($extras: JSON) { updateRecord(id: "lace", patch: { extras: $extras }) { id } }"#;
    app.admin().data(edit, json!({ "extras": noise(100_000) })).await;
    disk.fill_up_to(1_000_000);

    let file = dasch_file("0E05", vec![with(record("large"), noise(2_000_000))]);
    app.import(&[file], &[]).refused("UNAVAILABLE", &["the disk is full"]);
    fs::write(disk.path("other"), vec![1; 800_000]).unwrap();
    disk.make_room();
    app.check();
    let record = app.admin().get(r#"{ record(id: "lace") { extras } }"#).await;
    assert!(record["extras"] == noise(100_000));
}

/// With a limit on the size of files, in blocks of 512 bytes, which needs no privilege.
fn cramped(app: &TestApp, blocks: u32, arguments: &[&str]) -> Run {
    let script = format!(r#"trap '' XFSZ; ulimit -f {blocks}; exec "$@""#);
    let mut command = Command::new("sh");
    command.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_fonds")]).args(arguments);
    Run::of(command.env("FONDS_DATABASE", &app.database).current_dir(app.path("")))
}

#[tokio::test]
async fn a_backup_that_finds_no_room_leaves_the_earlier_one() {
    let app = Stored::latest().restored().await;
    let earlier = fs::read(Stored::latest().backup()).unwrap();
    cramped(&app, 2, &["backup", app.write("backups/b", &earlier)])
        .refused("UNAVAILABLE", &["cannot write to backups/b"]);
    assert!(fs::read(app.path("backups/b")).unwrap() == earlier);
    assert_eq!(fs::read_dir(app.path("backups")).unwrap().count(), 1);
}

#[tokio::test]
async fn a_restore_that_finds_no_room_can_be_repeated() {
    let (app, backup) = (TestApp::new().await, Stored::latest().backup());
    let file = app.path("new.db").display().to_string();
    let restore = ["restore", &backup, "--database", &file];
    for blocks in [0, 100] {
        cramped(&app, blocks, &restore).refused("UNAVAILABLE", &["new.db", "the disk is full"]);
    }
    app.fonds(&["token", "list", "--database", &file]).ok();
    let empty = dump(&file, &[]).await;
    cramped(&app, 100, &restore).refused("UNAVAILABLE", &["the disk is full"]);
    assert_eq!(dump(&file, &[]).await, empty);
    app.fonds(&restore).ok();
    app.fonds(&["check", "--database", &file]).ok();
}
