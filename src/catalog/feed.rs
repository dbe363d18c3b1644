//! The change feed. Writers take turns and number their changes as they go, so the numbers are in
//! the order of commits, and a reader who follows them misses nothing.

use async_graphql::Enum;
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use fonds_entity::{Kind, text::prefix};
use sea_orm::{DeriveActiveEnum, EnumIter, FromQueryResult};

use super::{
    Caller, Catalog, Error, Result,
    store::{Db, Pool, Sql, sql},
    viewer::Viewer,
};

/// The action of an entry that is for harvesters and caches alone: the entity has no new version, but other sets, rights or another source.
pub(super) const TOUCHED: &str = "touched";

/// What happened to an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Enum, EnumIter, DeriveActiveEnum)]
#[graphql(name = "ChangeAction")]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "camelCase")]
pub enum Action {
    /// It was created or imported.
    Created,
    /// Its fields, its members or its place changed.
    Updated,
    /// A draft was published, or a pruned entity came back.
    Published,
    /// It became a tombstone.
    Tombstoned,
    /// A draft was deleted.
    Deleted,
    /// The embargo or restriction that hid it has ended. Its version is the same as before.
    Revealed,
}

#[derive(Clone, Debug, FromQueryResult)]
pub struct Change {
    seq: i64,
    pub action: Action,
    pub key: i64,
    pub id: String,
    pub kind: Kind,
    pub version: i32,
    /// When it was committed, in milliseconds since 1970.
    pub at: i64,
}

#[derive(Clone, Debug, Default)]
pub struct ChangeFilter {
    pub project: Option<String>,
    pub collection: Option<String>,
    pub kinds: Option<Vec<Kind>>,
}

pub struct Changes {
    pub changes: Vec<Change>,
    pub has_more: bool,
    /// A cursor up to which all has been looked at, hidden changes too.
    pub frontier: String,
}

impl Change {
    pub fn cursor(&self) -> String {
        Position { seq: self.seq, at: None }.encode()
    }
}

/// A place in the log. A database that is replaced by an older copy gives out some numbers again, so
/// a subscription also keeps the time of the commit, which tells the two apart.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Position {
    seq: i64,
    at: Option<i64>,
}

impl Position {
    fn encode(self) -> String {
        let at = self.at.map(|at| format!(" {at}")).unwrap_or_default();
        BASE64_URL_SAFE_NO_PAD.encode(format!("change {}{at}", self.seq))
    }

    fn decode(cursor: &str) -> Result<Self> {
        let read = || {
            let text = String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?;
            let mut numbers = text.strip_prefix("change ")?.splitn(2, ' ').map(str::parse);
            Some(Self { seq: numbers.next()?.ok()?, at: numbers.next().transpose().ok()? })
        };
        read().ok_or_else(|| {
            Error::BadInput(format!(
                "`{}` is not a cursor of the change feed: take one from a change",
                prefix(cursor, 80)
            ))
        })
    }

    /// The number after which a reader goes on: its own, unless the log has lost that commit.
    async fn resume(self, db: Db<'_>, head: Self) -> Result<i64> {
        let Some(at) = self.at else {
            return match self.seq <= head.seq {
                true => Ok(self.seq),
                false => Err(Error::BadInput(
                    "the cursor is beyond the end of the change feed, as after a return to an older copy of the database: start again without it".to_owned(),
                )),
            };
        };
        // The log's times never go back, so what the older copy has added since is later than `at`.
        let last_shared = sql!(
            "SELECT COALESCE(
               (SELECT c.seq FROM (SELECT CAST({} AS BIGINT) AS seq) c WHERE {} = {}),
               (SELECT last_seq FROM commit_time WHERE last_seq <= {} AND at <= {} ORDER BY last_seq DESC LIMIT 1), 0)",
            self.seq,
            commit_time(),
            at,
            self.seq,
            at
        );
        Ok(db.tuples(last_shared).await?.pop().unwrap_or(0))
    }
}

pub(super) async fn head(db: Db<'_>) -> Result<Position> {
    let last = sql!("SELECT last_seq, at FROM commit_time ORDER BY last_seq DESC LIMIT 1");
    Ok(db.tuples(last).await?.pop().map(|(seq, at)| Position { seq, at }).unwrap_or_default())
}

impl Catalog {
    /// A cursor after which only future changes come.
    pub async fn latest_cursor(&self) -> Result<String> {
        Ok(head(self.store.db()).await?.encode())
    }

    pub async fn changes(
        &self,
        caller: &Caller,
        filter: &ChangeFilter,
        after: Option<&str>,
        size: usize,
    ) -> Result<Changes> {
        let after = after.map(Position::decode).transpose()?.unwrap_or_default();
        self.end_embargoes().await?;
        // A filter can pass over the whole log.
        let has_filter =
            filter.project.is_some() || filter.collection.is_some() || filter.kinds.is_some();
        let read = |pool| Box::pin(self.read_changes(pool, caller, filter, after, size));
        self.store.read(has_filter, read).await
    }

    async fn read_changes(
        &self,
        pool: &Pool,
        caller: &Caller,
        filter: &ChangeFilter,
        after: Position,
        size: usize,
    ) -> Result<Changes> {
        // With a viewer older than the log, a revealed entity would be passed over for good.
        let snapshot = pool.snapshot().await?;
        let db = Db::Transaction(&snapshot);
        let viewer = Viewer::load(db, caller, self).await?;
        let head = head(db).await?;
        let after = after.resume(db, head).await?;
        let page = sql!(
            "{} SELECT c.seq, c.action, c.key, c.id, c.kind, c.version, {} AS at
             FROM change c LEFT JOIN entity e ON e.key = c.key
             WHERE c.seq > {} AND c.action <> {} AND {} AND (e.key IS NULL OR {}) AND (NOT c.under_embargo OR {}) AND {} ORDER BY c.seq LIMIT {}",
            filter.preamble(&viewer),
commit_time(),
            after,
TOUCHED,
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
            self.cache.hear_of(head.seq);
        }
        let frontier = match changes.last() {
            _ if !has_more => head,
            Some(last) => Position { seq: last.seq, at: Some(last.at) },
            None => Position { seq: after, at: None },
        };
        Ok(Changes { changes, has_more, frontier: frontier.encode() })
    }

    /// An embargo ends on its day without this. The log learns of it from the next write, or here.
    pub(super) async fn end_embargoes(&self) -> Result<()> {
        let due = sql!("SELECT 1 FROM entity WHERE hides_until <= {} LIMIT 1", self.today());
        if self.store.db().rows(due).await?.is_empty() {
            return Ok(());
        }
        self.begin(&Caller::command_line()).await?.commit().await
    }
}

/// When the change `c` was committed.
pub(super) fn commit_time() -> Sql {
    sql!("(SELECT at FROM commit_time WHERE last_seq >= c.seq ORDER BY last_seq LIMIT 1)")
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
            let key = sql!(
                "(SELECT h.key FROM entity h WHERE h.id = {} AND {})",
                id,
                viewer.readable("h")
            );
            let embargoed = Sql::among_keys(viewer.embargoed.iter().copied());
            sql!(
                "(c.project_key = {} OR (c.left_project_key = {} AND NOT (c.left_project_key {})))",
                key.clone(),
                key,
                embargoed
            )
        };
        let in_nest = "(c.key IN (SELECT key FROM nest)
            OR EXISTS (SELECT 1 FROM member m WHERE m.entity_key = c.key AND m.holder_key IN (SELECT key FROM nest))
            OR (c.action = 'tombstoned' AND EXISTS (
              SELECT 1 FROM former_member m JOIN revision r ON r.key = m.holder_key AND r.version = m.until - 1
              WHERE m.entity_key = c.key AND r.lifecycle <> 'draft' AND m.holder_key IN (SELECT key FROM nest))))";
        let kinds = |kinds: &Vec<Kind>| {
            sql!("c.kind {}", Sql::among_strings(kinds.iter().map(|kind| kind.code())))
        };
        let conditions = [
            self.project.as_deref().map(project),
            self.collection.as_ref().map(|_| Sql::text(in_nest)),
            self.kinds.as_ref().map(kinds),
        ];
        Sql::all(conditions.into_iter().flatten())
    }
}
