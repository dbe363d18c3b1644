//! Writes the rows of changed entities, and the rows that are derived from each entity alone.

use fonds_entity::tables::{entity, term};
use sea_orm::{IdenStatic, Iterable};

use super::{
    change::{Changed, keys_where},
    log::copy_to_history,
};
use crate::catalog::{
    Result,
    derived::{CountChanges, IndexUpdate},
    model::{FORMER_PID, delete_terms, identifier_key, terms_of},
    store::{Db, Sql, sql},
};

/// Writes the entities, with their history, their words in the search index and the counts of records.
pub(super) async fn write_entities(db: Db<'_>, changes: &[Changed], today: &str) -> Result<()> {
    let (mut new_rows, mut changed_rows) = (Vec::new(), Vec::new());
    let (mut search, mut counts) = (IndexUpdate::default(), CountChanges::default());
    for Changed { before, after, .. } in changes {
        if before.is_some() { &mut changed_rows } else { &mut new_rows }.push(after.to_row(today)?);
        search.add(before.as_deref(), after);
        before.iter().for_each(|before| counts.add(before, -1));
        counts.add(after, 1);
    }
    db.insert(new_rows).await?;
    let on_conflict = update_on_conflict(changes.iter().any(Changed::changes_indexed_columns));
    let mut updates = Sql::inserts(changed_rows, on_conflict).into_iter();
    // One round trip does all of a small edit. History must copy the rows before they are updated.
    let first = [
        copy_to_history(&keys_where(changes, |one| one.has_new_version)),
        updates.next(),
        search.removal(),
        search.insertion(db),
        counts.addition(),
    ];
    db.execute_together(first.into_iter().flatten().collect()).await?;
    for update in updates {
        db.execute(update).await?;
    }
    Ok(())
}

/// SQLite rewrites each index that has a column which is set, so those that stay are left out.
fn update_on_conflict(changes_indexed_columns: bool) -> Sql {
    use entity::Column::{Date, Id, IsPrivate, Key, Kind, Lifecycle, OwnerKey, ProjectKey};
    let changes = |column: &entity::Column| match column {
        Key | Id | Kind => false,
        OwnerKey | ProjectKey | Lifecycle | IsPrivate | Date => changes_indexed_columns,
        _ => true,
    };
    let set = |column: entity::Column| {
        sql!("{} = excluded.{}", Sql::text(column.as_str()), Sql::text(column.as_str()))
    };
    sql!(
        "ON CONFLICT (key) DO UPDATE SET {}",
        Sql::join(", ", entity::Column::iter().filter(changes).map(set))
    )
}

/// Replaces the terms of the entities whose terms have changed.
pub(super) async fn write_terms(db: Db<'_>, changes: &[Changed]) -> Result<()> {
    let (mut stale, mut rows) = (Vec::new(), Vec::new());
    for change @ Changed { before, after, .. } in changes {
        let terms = terms_of(after);
        if before.as_ref().is_some_and(|before| terms_of(before) == terms) {
            continue;
        }
        stale.extend(before.as_ref().map(|before| before.key));
        let former_pid = change.former_pid().map(|pid| (FORMER_PID, identifier_key(pid)));
        rows.extend(terms.into_iter().chain(former_pid).map(|(field, value)| term::Model {
            entity_key: after.key,
            field: field.to_owned(),
            value,
        }));
    }
    if !stale.is_empty() {
        db.execute(delete_terms(stale)).await?;
    }
    db.upsert(rows, sql!("ON CONFLICT DO NOTHING")).await
}
