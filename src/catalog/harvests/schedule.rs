//! Starts the harvests that are due.

use std::time::Duration;

use fonds_entity::tables::harvest;
use sea_orm::{EntityTrait, QueryOrder};
use tokio::{task::JoinSet, time::sleep};

use super::{claim::claim, run::Run};
use crate::catalog::{Result, handle::Catalog};

const POLL: Duration = Duration::from_secs(2);
/// On one server.
const MOST_AT_ONCE: usize = 4;

/// It never returns. Its runs end with it, and are taken up again once their leases have lapsed.
pub async fn run_due_harvests(catalog: &Catalog) {
    let mut runs = JoinSet::new();
    loop {
        while runs.try_join_next().is_some() {}
        if let Err(error) = start_due(catalog, &mut runs).await {
            tracing::debug!("harvests cannot be started: {}", error.full_text());
        }
        sleep(POLL).await;
    }
}

async fn start_due(catalog: &Catalog, runs: &mut JoinSet<()>) -> Result<()> {
    let all = harvest::Entity::find()
        .order_by_asc(harvest::Column::DueAt)
        .all(&catalog.store.watching())
        .await?;
    catalog
        .jobs
        .harvests
        .send_replace(all.iter().map(|row| (row.name.clone(), row.succeeded_at)).collect());
    let now = catalog.now().as_millisecond();
    for row in all.into_iter().filter(|row| row.due_at.is_some_and(|due| due <= now)) {
        if runs.len() < MOST_AT_ONCE
            && let Some((claim, _)) = claim(catalog, &row).await?
        {
            runs.spawn(Run { catalog: catalog.clone(), row, claim }.in_background());
        }
    }
    Ok(())
}

/// In milliseconds since 1970, by the name of each harvest. This asks nothing of the database.
pub fn last_successes(catalog: &Catalog) -> Vec<(String, Option<i64>)> {
    catalog.jobs.harvests.borrow().clone()
}
