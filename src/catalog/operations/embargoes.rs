//! Puts the end of an embargo into the change log.

use fonds_entity::{
    tables::{entity, term},
    values::Date,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select};

use super::target::attempts;
use crate::catalog::{
    Result,
    access::Caller,
    changes::first_commit_at,
    handle::Catalog,
    model::{BATCH, Checkpoint, EMBARGO_END, Key},
    store::{Db, ENDED_EMBARGOES, Subquery, Wanted},
    write::Write,
};

/// Readers go by the date, so an embargo ends on its day anyway. This makes an empty write if one
/// is due, since every write begins by logging the embargoes that have ended.
pub async fn end_embargoes(catalog: &Catalog) -> Result<()> {
    let due =
        entity::Entity::find().filter(entity::Column::HidesUntil.lte(catalog.settings.today()));
    if !catalog.store.db().any(due).await? {
        return Ok(());
    }
    match begin_unless_busy(catalog).await? {
        Some(write) => write.commit().await,
        None => Ok(()),
    }
}

/// On PostgreSQL a reader waits for no write. A later reader logs what this one has left.
async fn begin_unless_busy(catalog: &Catalog) -> Result<Option<Write>> {
    let wanted = Wanted { locks: [ENDED_EMBARGOES].into(), is_optional: true, ..Wanted::default() };
    attempts(catalog, &Caller::command_line(), wanted).try_begin().await
}

/// The embargo of a dataset, collection or record hides nothing but links, so only harvesters need to
/// be told of its end, which changes the rights that they are given.
pub async fn log_ended_inner_embargoes(catalog: &Catalog) -> Result<()> {
    let db = catalog.store.db();
    if !db.any(unlogged_ends(db, &catalog.settings.today()).await?).await? {
        return Ok(());
    }
    let Some(mut write) = begin_unless_busy(catalog).await? else { return Ok(()) };
    let ended = unlogged_ends(write.db(), write.today()).await?;
    let ended: Vec<Key> = write.db().tuples(ended.only(term::Column::EntityKey)).await?;
    for batch in ended.chunks(BATCH) {
        write.touch_owned(batch).await?;
    }
    write.touch_each(ended.into_iter().collect()).await?;
    Checkpoint::EmbargoesLoggedUntil.set(write.db(), write.today()).await?;
    write.commit().await
}

/// What had ended before the first write was never harvested with its embargo.
async fn unlogged_ends(db: Db<'_>, today: &str) -> Result<Select<term::Entity>> {
    let logged = match Checkpoint::EmbargoesLoggedUntil.get::<String>(db).await? {
        None => first_commit_at(db).await?.and_then(Date::at).map(|first| first.day().to_owned()),
        day => day,
    };
    Ok(term::Entity::find()
        .filter(term::Column::Field.eq(EMBARGO_END))
        .filter(term::Column::Value.gt(logged.unwrap_or_default()))
        .filter(term::Column::Value.lte(today)))
}
