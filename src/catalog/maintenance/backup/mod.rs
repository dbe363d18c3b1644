//! Copies all rows of one snapshot into a file that either database can take, and back. Both ways
//! stream, so memory does not depend on the number of records.

mod lines;
mod reader;
mod tables;
mod writer;

use std::{
    fs::File,
    io::{self, Seek, Write},
    path::{Path, PathBuf},
};

use fonds_entity::tables::{counter, entity};
use jiff::Timestamp;
use lines::Mark;
use reader::{Batch, Reader};
use sea_orm::EntityTrait;
use tables::TABLES;
use writer::Writer;

use super::upgrade::{BATCHES_SINCE, upgrade};
use crate::catalog::{
    Error, Result,
    access::{Caller, Role},
    derived::IndexUpdate,
    dois::resend_dois,
    handle::Catalog,
    model::{Checkpoint, Key, batch_after, find},
    store::{Db, Wanted},
};

pub use reader::is_backup;

/// A file that has been read to its end and found whole.
pub struct Backup {
    file: File,
    path: PathBuf,
    pub made_at: Timestamp,
    pub entities: u64,
    version: usize,
}

impl Backup {
    /// Needs no database, so that none is made for a file that will be refused.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            let file = File::open(path).map_err(unreadable)?;
            let (mut reader, mut entities) = (from_start(&file)?, 0);
            while let Some(Batch { table, rows }) = reader.next_batch()? {
                entities += if table.is(entity::Entity) { rows.len() as u64 } else { 0 };
            }
            let (made_at, version) = (reader.label.made_at, reader.label.version);
            Ok(Self { file, path: path.to_owned(), made_at, entities, version })
        };
        open().map_err(|error: Error| error.at(path.display()))
    }
}

fn from_start(mut file: &File) -> Result<Reader<&File>> {
    file.rewind().map_err(unreadable)?;
    Reader::start(file)
}

fn unreadable(error: io::Error) -> Error {
    Error::BadInput(format!("cannot be read: {error}"))
}

/// Holds up no reader or writer. `name` is for messages. Returns the number of entities.
pub async fn back_up(
    catalog: &Catalog,
    caller: &Caller,
    file: impl Write,
    name: &Path,
) -> Result<u64> {
    caller.require(Role::Admin)?;
    let unwritable = |error: io::Error| {
        Error::Unavailable(format!("cannot write to {}: {error}", name.display()))
    };
    let snapshot = catalog.store.snapshot().await?;
    let (mut writer, mut entities) = (Writer::start(file, catalog.now()).map_err(unwritable)?, 0);
    for table in TABLES.iter() {
        writer.line(&Mark::heading(table)).map_err(unwritable)?;
        let (columns, is_entity) = (&table.columns, table.is(entity::Entity));
        for query in table.queries() {
            let copy = |row| {
                let cells = columns.iter().enumerate().map(|(at, (_, of))| of.read(&row, at));
                entities += u64::from(is_entity);
                writer.line(&cells.collect::<Result<Vec<_>>>()?).map_err(unwritable)
            };
            snapshot.for_each_row(query, copy).await?;
        }
    }
    writer.finish().map_err(unwritable).map(|()| entities)
}

/// In one transaction, into an empty database. The backup of an earlier release is then upgraded.
pub async fn restore(catalog: &Catalog, caller: &Caller, backup: &Backup) -> Result<()> {
    caller.require(Role::Admin)?;
    let locked = catalog.store.lock(&Wanted { runs_alone: true, ..Wanted::default() }).await?;
    let transaction = locked.ok_or_else(|| Error::internal("a restore has no lock"))?.transaction;
    let db = Db::Transaction(&transaction);
    check_is_empty(db).await?;
    db.prepare_for_bulk().await?;
    insert_rows(db, &backup.file).await.map_err(|error| error.at(backup.path.display()))?;
    index_all(db).await?;
    resend_dois(db).await?;
    if backup.version < BATCHES_SINCE && Checkpoint::UpgradeFrom.get::<usize>(db).await?.is_none() {
        Checkpoint::UpgradeFrom.set(db, backup.version).await?;
    }
    transaction.commit().await?;
    catalog.cache.invalidate();
    catalog.notifier.note_write();
    catalog.store.update_statistics(backup.entities).await;
    Box::pin(upgrade(catalog)).await
}

async fn check_is_empty(db: Db<'_>) -> Result<()> {
    for table in TABLES.iter().filter(|table| !table.is(counter::Entity)) {
        if !db.rows(table.any_row()).await?.is_empty() {
            return Err(Error::Conflict(format!(
                "the database is not empty, since its table `{}` has rows: give a new one with --database",
                table.name
            )));
        }
    }
    Ok(())
}

async fn insert_rows(db: Db<'_>, file: &File) -> Result<()> {
    let mut reader = from_start(file)?;
    while let Some(Batch { table, rows }) = reader.next_batch()? {
        for insertion in table.insertions(rows) {
            db.execute(insertion).await.map_err(|error| match error {
                Error::Internal(cause) => Error::BadInput(format!(
                    "the database refuses a row of the table `{}`: {cause}",
                    table.name
                )),
                other => other,
            })?;
        }
    }
    Ok(())
}

async fn index_all(db: Db<'_>) -> Result<()> {
    let mut after = Key::MIN;
    while let batch = find::load(db, batch_after(after, entity::Entity::find())).await?
        && let Some(last) = batch.last()
    {
        after = last.key;
        db.execute_together(Vec::from_iter(IndexUpdate::of(&batch).insertion(db))).await?;
    }
    Ok(())
}
