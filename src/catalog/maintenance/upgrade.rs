//! Brings what an earlier release has derived from the entities up to date. No entity gets a new version.

use fonds_entity::{
    Kind, Lifecycle,
    tables::{change, entity, revision},
};
use sea_orm::{
    ActiveEnum, ActiveValue::Set, ColumnTrait, EntityTrait, QueryFilter, sea_query::ExprTrait,
};

use super::check::rederive;
use crate::catalog::{
    Result,
    access::Caller,
    changes::Action,
    handle::Catalog,
    model::Checkpoint,
    operations::write_alone,
    store::{Alias, Compare, Db, Sql, Subquery, all_of, sql},
    transfer::named_catalogs,
    write::Write,
};

/// The first format version whose sort keys, terms, words and roll-ups are as this release writes them.
const DERIVED_SINCE: usize = 3;
/// The first format version whose writes have batches, and the last that needs an upgrade.
pub const BATCHES_SINCE: usize = 4;

/// In one write. If that is cut short, the next process to open the catalog starts it again.
pub async fn upgrade(catalog: &Catalog) -> Result<()> {
    if !is_due(catalog.store.db()).await? {
        return Ok(());
    }
    let write = write_alone(catalog, &Caller::command_line()).await?;
    // Another process may have done it meanwhile.
    match is_due(write.db()).await? {
        true => upgrade_in(write).await,
        false => Ok(()),
    }
}

async fn is_due(db: Db<'_>) -> Result<bool> {
    Ok(Checkpoint::UpgradeFrom.get::<usize>(db).await?.is_some())
}

async fn upgrade_in(mut write: Write) -> Result<()> {
    add_earlier_batches(write.db()).await?;
    if Checkpoint::UpgradeFrom.get(write.db()).await? < Some(DERIVED_SINCE) {
        write = upgrade_derived(write).await?;
    }
    Checkpoint::UpgradeFrom.clear(write.db()).await?;
    write.commit().await
}

/// A commit whose author cannot be told, since all that it changed has been deleted, gets none.
async fn add_earlier_batches(db: Db<'_>) -> Result<()> {
    let count =
        |action: Action| sql!("COUNT(CASE WHEN c.action = {} THEN 1 END)", action.to_value());
    let batches = sql!(
        "INSERT INTO batch (key, first_seq, at, author, created, updated, published, tombstoned, deleted)
         SELECT g.last_seq, g.first_seq, g.at, COALESCE(r.updated_by, e.updated_by), g.c1, g.c2, g.c3, g.c4, g.c5 FROM (
           SELECT t.last_seq, t.first_seq, t.at, MAX(c.seq) AS sample, {} AS c1, {} AS c2, {} AS c3, {} AS c4, {} AS c5
           FROM (SELECT last_seq, at, COALESCE(LAG(last_seq) OVER (ORDER BY last_seq), 0) + 1 AS first_seq FROM commit_time) t
           {} change c ON c.seq >= t.first_seq AND c.seq <= t.last_seq AND {}
           WHERE t.last_seq < COALESCE((SELECT MIN(key) FROM batch), {}) GROUP BY t.last_seq, t.first_seq, t.at) g
         {} change s ON s.seq = g.sample AND s.action <> 'deleted'
         LEFT JOIN revision r ON r.key = s.key AND r.version = s.version LEFT JOIN entity e ON e.key = s.key
         WHERE e.key IS NOT NULL",
        count(Action::Created), count(Action::Updated), count(Action::Published), count(Action::Tombstoned), count(Action::Deleted),
        Sql::then_join(), Action::is_edit("c"), i64::MAX, Sql::then_join()
    );
    db.execute(batches).await.map(drop)
}

async fn upgrade_derived(write: Write) -> Result<Write> {
    tracing::info!("upgrading the catalog, which takes a pass over all entities");
    write.db().prepare_for_bulk().await?;
    name_catalogs(&write).await?;
    let mut write = rederive(write).await?;
    log_hidden_earlier(&mut write).await?;
    write.log_repair(Vec::new()).await?;
    Checkpoint::UpgradedAt.set(write.db(), write.now()).await?;
    Ok(write)
}

/// Catalogs without a title used to go by their ids.
async fn name_catalogs(write: &Write) -> Result<()> {
    for catalog in named_catalogs(write.published_records()).await? {
        let row = catalog.to_row(write.today())?;
        let named = entity::ActiveModel {
            metadata: Set(row.metadata),
            origin: Set(row.origin),
            ..Default::default()
        };
        let update = entity::Entity::update_many().set(named);
        update.filter(entity::Column::Key.eq(catalog.key)).exec(&write.db()).await?;
    }
    Ok(())
}

/// Earlier releases did not log that something public was hidden, but their entries show that it was
/// public. They do not show Livewire's restrictions, so a catalog that ever had those is left out.
async fn log_hidden_earlier(write: &mut Write) -> Result<()> {
    let (db, e) = (write.db(), |column| "e".column(column));
    let in_same_project = change::Column::ProjectKey.into_expr().eq(e(entity::Column::ProjectKey));
    let public_entries = change::Entity::find()
        .filter(change::Column::Key.into_expr().eq(e(entity::Column::Key)))
        .filter(change::Column::Lifecycle.ne_const(Lifecycle::Draft))
        .filter(change::Column::IsPrivate.eq(false))
        .filter(change::Column::UnderEmbargo.eq(false))
        .filter(in_same_project.or(e(entity::Column::ProjectKey).is_null()));

    let field = || "\"accessRestriction\"".to_owned();
    let versions = revision::Entity::find()
        .filter(revision::Column::Key.into_expr().eq(entity::Column::Key.into_expr()))
        .filter(db.contains(revision::Column::Metadata, field()));
    let livewire = entity::Entity::find()
        .filter(entity::Column::Kind.eq_const(Kind::Project))
        .filter(db.contains(entity::Column::Metadata, field()).or(versions.exists()))
        .only(entity::Column::Key);

    let public = write.public_viewer().await?;
    let were_public = all_of([
        public.readable("e").not(),
        e(entity::Column::ProjectKey).among(livewire).false_or_null(),
        e(entity::Column::Kind).among_const([Kind::Dataset, Kind::Collection, Kind::Record]),
        public_entries.exists(),
    ]);
    write.log_hidden(were_public).await
}
