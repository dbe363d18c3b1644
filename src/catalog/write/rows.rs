//! Writes the rows of changed entities, and the rows that are derived from each entity alone.

use std::collections::BTreeSet;

use fonds_entity::tables::{entity, term};
use sea_orm::{Iterable, sea_query::OnConflict};

use super::{
    change::{Changed, keys_where},
    log::copy_to_history,
};
use crate::catalog::{
    Result,
    derived::{CountChanges, IndexUpdate},
    model::{FORMER_PID, delete_terms, identifier_key, terms_of},
    store::{Db, Sql, storable},
};

/// The database inserts these while the next are made.
const ROWS_AT_ONCE: usize = 250;

/// Writes the entities, with their history, their words in the search index and the counts of records.
/// Returns the change to the count of all records, which it leaves to the commit.
pub(super) async fn write_entities(db: Db<'_>, changes: &[Changed], today: &str) -> Result<i64> {
    let (new, changed): (Vec<_>, Vec<_>) = changes.iter().partition(|one| one.before.is_none());
    let rows = |changes: &[&Changed]| -> Result<Vec<_>> {
        changes.iter().map(|one| one.after.to_row(today)).collect()
    };
    for part in new.chunks(ROWS_AT_ONCE) {
        db.insert(rows(part)?).await?;
    }
    let (mut search, mut counts) = (IndexUpdate::default(), CountChanges::default());
    for Changed { before, after, .. } in changes {
        search.add(before.as_deref(), after);
        before.iter().for_each(|before| counts.add(before, -1));
        counts.add(after, 1);
    }
    let total = counts.take_total();
    let on_conflict = update_on_conflict(changes.iter().any(Changed::changes_indexed_columns));
    let mut updates = Sql::inserts(rows(&changed)?, Some(on_conflict)).into_iter();
    // One round trip does all of a small edit. History must copy the rows before they are updated.
    let first = [
        copy_to_history(&keys_where(changes, |one| one.has_new_version)),
        updates.next(),
        search.removal(),
        search.insertion(db),
        counts.addition(),
    ];
    db.write_together(first.into_iter().flatten().collect(), changes.len()).await?;
    for update in updates {
        db.execute(update).await?;
    }
    Ok(total)
}

/// SQLite rewrites each index that has a column which is set, so those that stay are left out.
fn update_on_conflict(changes_indexed_columns: bool) -> OnConflict {
    use entity::Column::{Date, Id, IsPrivate, Key, Kind, Lifecycle, OwnerKey, ProjectKey};
    let changes = |column: &entity::Column| match column {
        Key | Id | Kind => false,
        OwnerKey | ProjectKey | Lifecycle | IsPrivate | Date => changes_indexed_columns,
        _ => true,
    };
    OnConflict::column(Key).update_columns(entity::Column::iter().filter(changes)).to_owned()
}

/// Replaces the terms of the entities whose terms have changed.
pub(super) async fn write_terms(db: Db<'_>, changes: &[Changed]) -> Result<()> {
    let (mut stale, mut rows, mut former_pids) = (Vec::new(), Vec::new(), Vec::new());
    for change @ Changed { before, after, .. } in changes {
        let terms = terms_of(after);
        if before.as_ref().is_some_and(|before| terms_of(before) == terms) {
            continue;
        }
        stale.extend(before.as_ref().map(|before| before.key));
        let row = |(field, value): (&str, String)| term::Model {
            entity_key: after.key,
            field: field.to_owned(),
            value,
        };
        // Two values may differ only in what cannot be stored.
        let terms = terms.into_iter().map(|(field, value)| (field, storable(value)));
        rows.extend(BTreeSet::from_iter(terms).into_iter().map(row));
        former_pids.extend(change.former_pid().map(|pid| row((FORMER_PID, identifier_key(pid)))));
    }
    if !stale.is_empty() {
        db.execute(delete_terms(stale)).await?;
    }
    db.insert(rows).await?;
    db.upsert(former_pids, Some(OnConflict::new().do_nothing().to_owned())).await
}
