//! The change feed. The numbers of its changes are in the order of commits, so a reader who follows them misses nothing.

use fonds_entity::{
    Kind,
    tables::{change, entity},
};
use sea_orm::{QueryFilter, sea_query::ExprTrait};
use tokio::sync::watch;

use super::{
    Result,
    access::{Caller, Viewer},
    changes::{Change, HIDDEN, LogPosition, TOUCHED, commit_time, log_end},
    handle::Catalog,
    operations::end_embargoes,
    store::{Alias, Compare, Db, Pool, Sql, Subquery, sql},
};
use crate::catalog::model::keys_by_ids;

#[derive(Clone, Debug, Default)]
pub struct ChangeFilter {
    pub project: Option<String>,
    pub collection: Option<String>,
    pub kinds: Option<Vec<Kind>>,
}

pub struct Changes {
    pub changes: Vec<Change>,
    pub has_more: bool,
    /// The cursor to go on from. It is past the changes that were skipped as hidden or filtered
    /// out.
    pub frontier: String,
}

/// A cursor after which only future changes come.
pub async fn latest_cursor(catalog: &Catalog) -> Result<String> {
    Ok(log_end(catalog.store.db()).await?.encode())
}

pub async fn read_changes(
    catalog: &Catalog,
    caller: &Caller,
    filter: &ChangeFilter,
    after: Option<&str>,
    size: usize,
) -> Result<Changes> {
    let after = after.map(LogPosition::decode).transpose()?.unwrap_or_default();
    end_embargoes(catalog).await?;
    // A filter can pass over the whole log.
    let has_filter =
        filter.project.is_some() || filter.collection.is_some() || filter.kinds.is_some();
    let read = |pool| Box::pin(read_changes_from(catalog, pool, caller, filter, after, size));
    catalog.store.read(has_filter, read).await
}

async fn read_changes_from(
    catalog: &Catalog,
    pool: &Pool,
    caller: &Caller,
    filter: &ChangeFilter,
    after: LogPosition,
    size: usize,
) -> Result<Changes> {
    // The viewer and the log must come from one snapshot. An older viewer would skip a revealed
    // entity for good.
    let snapshot = pool.snapshot().await?;
    let db = Db::Transaction(&snapshot);
    let viewer = Viewer::load(db, caller, &catalog.settings).await?;
    let head = log_end(db).await?;
    let after = after.resume(db, head).await?;
    let page = sql!(
        "{} SELECT c.seq, c.action, c.key, c.id, c.kind, c.version, {} AS at
         FROM change c LEFT JOIN entity e ON e.key = c.key
         WHERE c.seq > {} AND c.action NOT IN ({}, {}) AND {} AND (e.key IS NULL OR {}) AND (NOT c.under_embargo OR {}) AND {} ORDER BY c.seq LIMIT {}",
        filter.preamble(&viewer),
        commit_time(),
        after,
        TOUCHED,
        HIDDEN,
        viewer.readable("c"),
        viewer.readable("e"),
        viewer.covering("c"),
        filter.condition(&viewer),
        size as i64 + 1
    );
    let mut changes: Vec<Change> = db.models(page).await?;
    let has_more = changes.len() > size;
    changes.truncate(size);
    // Their entities are read next, and must be no older than they.
    if !changes.is_empty() {
        catalog.cache.invalidate_if_behind(head.seq);
    }
    let frontier = match changes.last() {
        _ if !has_more => head,
        Some(last) => LogPosition { seq: last.seq, at: Some(last.at) },
        None => LogPosition { seq: after, at: None },
    };
    Ok(Changes { changes, has_more, frontier: frontier.encode() })
}

/// Starts a statement with the table `nest`: the keys of a collection and of those in it, at any depth.
pub(super) fn collections_under(id: &str, viewer: &Viewer) -> Sql {
    sql!(
        "WITH RECURSIVE nest (key) AS (
           SELECT h.key FROM entity h WHERE h.id = {} AND h.kind = 'collection' AND {}
           UNION SELECT h.key FROM nest n JOIN member m ON m.holder_key = n.key AND m.kind = 'collection'
             JOIN entity h ON h.key = m.entity_key AND {})",
        id, viewer.readable("h"), viewer.condition("h")
    )
}

impl ChangeFilter {
    fn preamble(&self, viewer: &Viewer) -> Sql {
        self.collection.as_deref().map_or_else(Sql::default, |id| collections_under(id, viewer))
    }

    fn condition(&self, viewer: &Viewer) -> Sql {
        // A change also shows where the entity has just left: a move in its old project, unless an
        // embargo hides that it was there, and a tombstone in the collections that it was in.
        let project = |id: &str| {
            let key = keys_by_ids([id]).filter(viewer.readable(entity::Entity)).scalar();
            let left = || "c".column(change::Column::LeftProjectKey);
            let is_hidden = left().among_keys(viewer.embargoed.iter().copied());
            let has_left = left().eq(key.clone()).and(is_hidden.not());
            Sql::from("c".column(change::Column::ProjectKey).eq(key).or(has_left))
        };
        let in_nest = "(c.key IN (SELECT key FROM nest)
            OR EXISTS (SELECT 1 FROM member m WHERE m.entity_key = c.key AND m.holder_key IN (SELECT key FROM nest))
            OR (c.action = 'tombstoned' AND EXISTS (
              SELECT 1 FROM former_member m JOIN revision r ON r.key = m.holder_key AND r.version = m.until - 1
              WHERE m.entity_key = c.key AND r.lifecycle <> 'draft' AND m.holder_key IN (SELECT key FROM nest))))";
        let kinds = |kinds: &Vec<Kind>| {
            "c".column(change::Column::Kind)
                .among_strings(kinds.iter().map(|kind| kind.code()))
                .into()
        };
        let conditions = [
            self.project.as_deref().map(project),
            self.collection.as_ref().map(|_| Sql::text(in_nest)),
            self.kinds.as_ref().map(kinds),
        ];
        Sql::all(conditions.into_iter().flatten())
    }
}

/// A receiver that is woken whenever there may be something new in the log.
pub fn watch_changes(catalog: &Catalog) -> watch::Receiver<()> {
    let (receiver, is_first) = catalog.notifier.subscribe();
    if is_first {
        let catalog = catalog.clone();
        tokio::spawn(async move {
            let read_end = || async {
                end_embargoes(&catalog).await?;
                log_end(catalog.store.db()).await
            };
            catalog.notifier.poll(read_end).await;
        });
    }
    receiver
}
