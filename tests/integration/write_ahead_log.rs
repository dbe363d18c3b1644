//! SQLite's write-ahead log stays short. These use SQLite whatever the other tests do.

use std::{
    fs,
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use sea_orm::{ConnectionTrait, DatabaseConnection, DatabaseTransaction, TransactionTrait};
use serde_json::json;
use tempfile::TempDir;

use crate::{app::TestApp, database::connect, stored::Stored};

const MIB: u64 = 1 << 20;

async fn on_sqlite() -> TestApp {
    let (folder, stored) = (TempDir::new().unwrap(), Stored::latest());
    let file = folder.path().join("fonds.db").display().to_string();
    stored.restore_into(&file);
    stored.serve(file, folder).await
}

/// Puts over a mebibyte into the log, and gives the size of that.
async fn write(app: &TestApp) -> u64 {
    let edit = r#"mutation($extras: JSON) { updateRecord(id: "lace", patch: { extras: $extras }) { id } }"#;
    let noise = fastrand::u64(..).to_string().repeat(40_000);
    app.admin().data(edit, json!({ "extras": { "noise": noise } })).await;
    fs::metadata(format!("{}-wal", app.database)).unwrap().len()
}

async fn start_reading(db: &DatabaseConnection) -> DatabaseTransaction {
    let reader = db.begin().await.unwrap();
    reader.execute_unprepared("SELECT * FROM counter").await.unwrap();
    reader
}

#[tokio::test(flavor = "multi_thread")]
async fn stays_short_although_somebody_is_always_reading() {
    let app = on_sqlite().await;
    let (readers, is_done) =
        ([connect(&app.database).await, connect(&app.database).await], AtomicBool::new(false));
    let read = async {
        let mut earlier = None;
        for db in readers.iter().cycle().take_while(|_| !is_done.load(Ordering::Relaxed)) {
            if let Some(earlier) = earlier.replace(start_reading(db).await) {
                tokio::time::sleep(Duration::from_millis(100)).await;
                earlier.rollback().await.unwrap();
            }
        }
    };
    let longest = async {
        let mut longest = 0;
        for _ in 0..40 {
            longest = longest.max(write(&app).await);
        }
        is_done.store(true, Ordering::Relaxed);
        longest
    };
    let ((), longest) = tokio::join!(read, longest);
    // A busy machine may cost it one attempt.
    assert!(longest < 36 * MIB, "{longest}");
    app.check();
}

#[tokio::test(flavor = "multi_thread")]
async fn lets_writes_pass_a_long_reader_and_shrinks_after_it() {
    let app = on_sqlite().await;
    let db = connect(&app.database).await;
    let reader = start_reading(&db).await;
    while write(&app).await < 20 * MIB {}
    reader.rollback().await.unwrap();
    write(&app).await;
    assert!(write(&app).await <= 16 * MIB);
    app.check();
}
