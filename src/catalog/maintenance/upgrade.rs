//! Brings what an earlier release has derived from the entities up to date. No entity gets a new version.

use fonds_entity::{
    Kind, Lifecycle,
    tables::{change, entity, revision},
};
use sea_orm::{ActiveValue::Set, ColumnTrait, EntityTrait, QueryFilter, sea_query::ExprTrait};

use super::check::rederive;
use crate::catalog::{
    Result,
    access::Caller,
    handle::Catalog,
    model::Checkpoint,
    operations::write_alone,
    store::{Alias, Compare, Db, Subquery, all_of},
    transfer::named_catalogs,
    write::Write,
};

/// The first format version whose sort keys, terms, words and roll-ups are as this release writes them.
pub const DERIVED_SINCE: usize = 3;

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

async fn upgrade_in(write: Write) -> Result<()> {
    tracing::info!("upgrading the catalog, which takes a pass over all entities");
    write.db().prepare_for_bulk().await?;
    name_catalogs(&write).await?;
    let mut write = rederive(write).await?;
    log_hidden_earlier(&mut write).await?;
    write.log_repair(Vec::new()).await?;
    Checkpoint::UpgradedAt.set(write.db(), write.now()).await?;
    Checkpoint::UpgradeFrom.clear(write.db()).await?;
    write.commit().await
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
