//! Numbers a write's entries in the change log, so that the numbers are in the order of commits.
//!
//! A write that runs alone numbers them as it goes. Beside other writes that is done in a short last step,
//! while the counter is locked. Too many entries for that are numbered far ahead of the counter, and the
//! last step only moves the counter past them.

use std::ops::Range;

use fonds_entity::tables::change;
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait},
};

use super::transaction::Write;
use crate::catalog::{
    Result,
    changes::TOUCHED,
    model::Key,
    store::{Compare, Sql, Subquery, sql},
};

/// Inserting this many takes the last step some 20 ms.
const MOST_STAGED: usize = 2000;

/// How far ahead a write numbers its entries, and how many it has room for. An import goes further, since
/// it must number them anew if a write with higher numbers commits first.
const FAR: i64 = 1 << 28;
const FAR_FOR_IMPORTS: i64 = 1 << 32;

const COLUMNS: &str = "action, key, id, kind, version, lifecycle, owner_key, project_key, created_by, is_private, under_embargo, left_project_key";

pub(super) enum Entries {
    /// They are numbered among the write's keys. With the number of the last.
    AmongKeys(Option<i64>),
    /// For each the key of its entity, and its row as JSON with a number from 0.
    Staged(Vec<(Key, String)>),
    /// The numbers that they have taken.
    Ahead(Range<i64>),
}

/// Inserts staged entries, numbered from `first` on.
pub(super) fn insert_staged(staged: &[(Key, String)], first: Sql) -> Sql {
    let rows = Vec::from_iter(staged.iter().map(|(_, row)| row.as_str())).join(",");
    sql!(
        "INSERT INTO change (seq, {}) SELECT {} + seq, {} FROM json_populate_recordset(CAST(NULL AS change), CAST({} AS json))",
        Sql::text(COLUMNS),
        first,
        Sql::text(COLUMNS),
        format!("[{rows}]")
    )
}

impl Write {
    /// Logs the entities `e` that meet a condition, as they now are. Returns their number.
    pub(super) async fn log_as(&mut self, action: &str, condition: Expr) -> Result<i64> {
        self.has_touched |= action == TOUCHED;
        let numbered_from = |first: i64| {
            sql!(
                "SELECT {} + ROW_NUMBER() OVER (ORDER BY e.key) AS seq, {} AS action, e.key, e.id, e.kind, e.version, e.lifecycle, e.owner_key, e.project_key, e.created_by, e.is_private,
                   EXISTS (SELECT 1 FROM entity p WHERE p.key = e.project_key AND p.key <> e.key AND p.hides_until IS NOT NULL) AS under_embargo,
                   (SELECT r.project_key FROM revision r WHERE r.key = e.key AND r.version = e.version - 1
                      AND r.project_key <> e.project_key AND r.lifecycle = e.lifecycle) AS left_project_key
                 FROM entity e WHERE {}",
                first - 1,
                action,
                condition.clone()
            )
        };
        if let Entries::Staged(staged) = &self.entries {
            let rows = sql!(
                "SELECT c.key, CAST(to_json(c) AS TEXT) FROM ({} OFFSET 0) c LIMIT {}",
                numbered_from(staged.len() as i64),
                MOST_STAGED as i64 + 1
            );
            let (room, rows) = (MOST_STAGED - staged.len(), self.db().tuples(rows).await?);
            match &mut self.entries {
                Entries::Staged(staged) if rows.len() <= room => {
                    let count = rows.len() as i64;
                    staged.extend(rows);
                    return Ok(count);
                }
                _ => Box::pin(self.number_ahead()).await?,
            }
        }
        let first = match &self.entries {
            Entries::Ahead(taken) => taken.end,
            _ => self.keys.free.start,
        };
        let insert =
            sql!("INSERT INTO change (seq, {}) {}", Sql::text(COLUMNS), numbered_from(first));
        let next = first + self.db().execute(insert).await? as i64;
        match &mut self.entries {
            Entries::Ahead(taken) => taken.end = next,
            _ if next == first => {}
            entries => {
                (*entries, self.keys.free.start) = (Entries::AmongKeys(Some(next - 1)), next)
            }
        }
        Ok(next - first)
    }

    /// Gives all entries so far numbers that are far ahead of the counter.
    pub(super) async fn number_ahead(&mut self) -> Result<()> {
        let far = if self.is_import_beside_others() { FAR_FOR_IMPORTS } else { FAR };
        let first = self.reserve(far, far).await?.start;
        let numbering = match &self.entries {
            Entries::Staged(staged) => insert_staged(staged, first.into()),
            Entries::Ahead(taken) => change::Entity::update_many()
                .col_expr(
                    change::Column::Seq,
                    change::Column::Seq.into_expr().add(first - taken.start),
                )
                .filter(change::Column::Seq.between(taken.start, taken.end - 1))
                .into(),
            Entries::AmongKeys(_) => return Ok(()),
        };
        self.entries = Entries::Ahead(first..first + self.db().execute(numbering).await? as i64);
        Ok(())
    }

    /// Whether this write has logged the entity with this key.
    pub(super) fn has_logged(&self, key: Expr) -> Expr {
        let numbers = match &self.entries {
            Entries::Staged(staged) => return key.among_keys(staged.iter().map(|(key, _)| *key)),
            Entries::Ahead(taken) => taken.clone(),
            Entries::AmongKeys(_) => self.counter.next_key..self.keys.free.start,
        };
        change::Entity::find()
            .filter(change::Column::Key.into_expr().eq(key))
            .filter(change::Column::Seq.between(numbers.start, numbers.end - 1))
            .exists()
    }
}
