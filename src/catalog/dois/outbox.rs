//! Finds the DOIs that are to be made or sent, for as long as a server runs.

use std::{sync::Arc, time::Duration};

use fonds_entity::{
    Kind,
    tables::{change, doi, doi_project},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::{Expr, ExprTrait},
};
use tokio::time::sleep;

use super::{
    client::Client,
    register::{obstacle, register_doi},
    send::send,
};
use crate::catalog::{
    Error, Result,
    access::Caller,
    changes::{MAX_STALENESS, log_end},
    handle::Catalog,
    model::{BATCH, Checkpoint, Entity, Key, find},
    store::{Compare, Db, Subquery},
};

const POLL: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);
const AT_ONCE: u64 = 100;
/// How much longer than its request a DOI is kept from other servers.
const MARGIN: Duration = Duration::from_secs(10);
/// Those that a project gives DOIs to.
const KINDS: [Kind; 2] = [Kind::Dataset, Kind::Collection];

enum Round {
    Done,
    HasMore,
    /// With how long DataCite asks to wait.
    Outage(Duration),
}

/// It never returns.
pub async fn send_dois(catalog: &Catalog) {
    let Some(account) = catalog.settings.datacite.clone() else {
        return std::future::pending().await;
    };
    let (lease, mut pause, mut client) = (account.timeout + MARGIN, POLL, None);
    loop {
        let round = async {
            let client = match &client {
                Some(client) => client,
                None => client.insert(Client::new(account.clone()).await?),
            };
            scan_new_projects(catalog).await?;
            follow_log(catalog).await?;
            send_due(catalog, client, lease).await
        };
        let longer = (2 * pause).clamp(POLL, LONGEST_PAUSE);
        pause = match Box::pin(round).await {
            Ok(Round::Done) => POLL,
            Ok(Round::HasMore) => Duration::ZERO,
            Ok(Round::Outage(wait)) => wait.clamp(longer, LONGEST_PAUSE),
            Err(error) => {
                tracing::warn!(error = error.full_text(), "DOIs cannot be sent");
                longer
            }
        };
        sleep(pause).await;
    }
}

/// After a restore, since DataCite may have been told more than the backup knows.
pub async fn resend_dois(db: Db<'_>) -> Result<()> {
    doi::Entity::update_many()
        .col_expr(doi::Column::SentHash, Expr::val(""))
        .col_expr(doi::Column::DueAt, Expr::val(0_i64))
        .exec(&db)
        .await?;
    Ok(())
}

async fn follow_log(catalog: &Catalog) -> Result<()> {
    let db = catalog.store.db();
    let (marked, end) =
        (Checkpoint::DoisMarkedUntil.get(db).await?.unwrap_or(0), log_end(db).await?.seq);
    if marked >= end {
        return Ok(());
    }
    // Until then, a server might still work out a DOI from what was there before.
    sleep(MAX_STALENESS).await;
    let entries = || change::Entity::find().filter(change::Column::Seq.between(marked + 1, end));
    let projects = doi_project::Entity::find().only(doi_project::Column::Key);
    let candidates = entries()
        .filter(change::Column::Kind.is_in(KINDS))
        .filter(change::Column::ProjectKey.among(projects))
        .only(change::Column::Key)
        .distinct();
    let candidates: Vec<Key> = db.tuples(candidates).await?;
    for keys in candidates.chunks(BATCH) {
        let entities = find::by_keys(db, keys.iter().copied()).await?;
        register_fitting(catalog, Vec::from_iter(entities.into_values())).await?;
    }
    let transaction = catalog.store.begin_without_locks().await?;
    let db = Db::Transaction(&transaction);
    // First, since its row makes servers take turns.
    Checkpoint::DoisMarkedUntil.set(db, end).await?;
    doi::Entity::update_many()
        .col_expr(doi::Column::Changes, Expr::col(doi::Column::Changes).add(1))
        .filter(doi::Column::EntityKey.among(entries().only(change::Column::Key)))
        .exec(&db)
        .await?;
    transaction.commit().await
}

async fn scan_new_projects(catalog: &Catalog) -> Result<()> {
    let db = catalog.store.db();
    let new = doi_project::Entity::find().filter(doi_project::Column::IsScanned.eq(false));
    for row in new.all(&db).await? {
        for project in find::by_keys(db, [row.key]).await?.into_values() {
            for kind in KINDS {
                let mut after = 0;
                while let batch =
                    find::owned_by(db, &project, kind, after, |_| Expr::value(true)).await?
                    && let Some(last) = batch.last()
                {
                    after = last.key;
                    register_fitting(catalog, batch).await?;
                }
            }
        }
        let transaction = catalog.store.begin_without_locks().await?;
        doi_project::Entity::update_many()
            .col_expr(doi_project::Column::IsScanned, Expr::val(true))
            .filter(doi_project::Column::Key.eq(row.key))
            .exec(&Db::Transaction(&transaction))
            .await?;
        transaction.commit().await?;
    }
    Ok(())
}

/// One that lacks something gets its DOI with the change that mends that.
async fn register_fitting(catalog: &Catalog, mut entities: Vec<Arc<Entity>>) -> Result<()> {
    entities.retain(|entity| {
        (entity.kind() == Kind::Dataset || entity.is_frozen())
            && entity.is_active()
            && obstacle(catalog, entity).is_none()
    });
    for entity in entities {
        if let Err(error @ (Error::Busy(_) | Error::Unavailable(_) | Error::Internal(_))) =
            Box::pin(register_doi(catalog, &Caller::command_line(), &entity.id)).await
        {
            return Err(error);
        }
    }
    Ok(())
}

/// Changes come before the daily look at all. It stops at the first that finds DataCite unavailable.
async fn send_due(catalog: &Catalog, client: &Client, lease: Duration) -> Result<Round> {
    let now = catalog.now().as_millisecond();
    let has_changed = || Expr::col(doi::Column::Changes).gt(Expr::col(doi::Column::ChangesDone));
    let due = doi::Entity::find()
        .filter(has_changed().or(doi::Column::DueAt.lte(now)))
        .filter(doi::Column::LeasedUntil.lt(now))
        .order_by_desc(has_changed())
        .order_by_asc(doi::Column::LeasedUntil)
        .limit(AT_ONCE);
    let due = due.all(&catalog.store.db()).await?;
    let round = if due.len() as u64 == AT_ONCE { Round::HasMore } else { Round::Done };
    for row in due {
        if let Some(wait) = Box::pin(send(catalog, client, row, lease)).await? {
            return Ok(Round::Outage(wait));
        }
    }
    Ok(round)
}
