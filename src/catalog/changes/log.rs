//! The entries of the change log, and places in it.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use fonds_entity::{
    Kind,
    tables::{change, commit_time},
    text::prefix,
};
use sea_orm::{
    ActiveEnum, ColumnTrait, DeriveActiveEnum, EntityTrait, EnumIter, FromQueryResult, QueryOrder,
    QuerySelect, sea_query::Expr,
};

use crate::catalog::{
    Error, Result,
    store::{Alias, Compare, Db, Sql, sql},
};

/// The action of an entry that the change feed leaves out. It tells caches and harvesters that an
/// entity's description, sets or source have changed without a new version.
pub const TOUCHED: &str = "touched";

/// The feed leaves this out too. It tells harvesters that a public entity is no longer shown, and has
/// the entity's columns as they last were in public.
pub const HIDDEN: &str = "hidden";

/// What happened to an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "camelCase")]
pub enum Action {
    Created,
    Updated,
    Published,
    Tombstoned,
    Deleted,
    /// The embargo or restriction that hid it has ended.
    Revealed,
}

impl Action {
    /// Those that somebody asks for, and that a batch counts.
    pub const EDITS: [Self; 5] =
        [Self::Created, Self::Updated, Self::Published, Self::Tombstoned, Self::Deleted];

    /// Whether the entry that goes by `alias` has one of those.
    pub(in crate::catalog) fn is_edit(alias: impl Alias) -> Expr {
        alias.column(change::Column::Action).among_const(Self::EDITS)
    }
}

#[derive(Clone, Debug, FromQueryResult)]
pub struct Change {
    pub(in crate::catalog) seq: i64,
    pub action: Action,
    pub key: i64,
    pub id: String,
    pub kind: Kind,
    pub version: i32,
    /// When it was committed, in milliseconds since 1970.
    pub at: i64,
}

impl Change {
    pub(in crate::catalog) fn of(row: change::Model, at: i64) -> Result<Self> {
        let change::Model { seq, action, key, id, kind, version, .. } = row;
        Ok(Self { seq, action: Action::try_from_value(&action)?, key, id, kind, version, at })
    }

    pub fn cursor(&self) -> String {
        LogPosition { seq: self.seq, at: None }.encode()
    }
}

/// A place in the log. A database that is replaced by an older copy gives out some numbers again, so
/// a subscription also keeps the time of the commit, which tells the two apart.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct LogPosition {
    pub seq: i64,
    pub at: Option<i64>,
}

impl LogPosition {
    pub fn encode(self) -> String {
        let at = self.at.map(|at| format!(" {at}")).unwrap_or_default();
        BASE64_URL_SAFE_NO_PAD.encode(format!("change {}{at}", self.seq))
    }

    pub fn decode(cursor: &str) -> Result<Self> {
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

    /// The number after which to go on reading. If the log has lost this commit, it is the last one
    /// that both copies share.
    pub async fn resume(self, db: Db<'_>, head: Self) -> Result<i64> {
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

pub async fn log_end(db: Db<'_>) -> Result<LogPosition> {
    let last =
        commit_time::Entity::find().order_by_desc(commit_time::Column::LastSeq).one(&db).await?;
    Ok(last.map(|last| LogPosition { seq: last.last_seq, at: Some(last.at) }).unwrap_or_default())
}

/// When the first write was committed.
pub async fn first_commit_at(db: Db<'_>) -> Result<Option<i64>> {
    let first = commit_time::Entity::find().select_only().expr(commit_time::Column::At.min());
    Ok(first.into_tuple().one(&db).await?.flatten())
}

/// When the change `c` was committed.
pub fn commit_time() -> Sql {
    sql!("(SELECT at FROM commit_time WHERE last_seq >= c.seq ORDER BY last_seq LIMIT 1)")
}
