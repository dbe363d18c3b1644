//! Warns of identifiers that cannot be right, and of PIDs that several entities have.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use crate::{
    catalog::{
        Result,
        access::View,
        model::{Entity, IDENTIFIERS, Key, find, identifier_key},
        store::{Sql, sql},
    },
    formats::identifier_faults,
};

pub struct IdentifierWarning {
    /// The same for warnings that are repeats of one another.
    pub topic: String,
    pub message: String,
}

/// The warnings for each entity, in their order.
pub async fn check_identifiers(
    view: View<'_>,
    entities: &[&Arc<Entity>],
) -> Result<Vec<Vec<IdentifierWarning>>> {
    let pids = entities
        .iter()
        .filter(|entity| entity.tombstone.is_none())
        .flat_map(|entity| entity.given_pids());
    let shared = holders_of_shared(view, pids.map(identifier_key).collect()).await?;
    let warnings = |entity: &&Arc<Entity>| {
        let faults = identifier_faults(&entity.metadata).into_iter();
        let mut all = Vec::from_iter(faults.map(|(what, text, fault)| IdentifierWarning {
            topic: format!("{what} {fault}"),
            message: format!("its {what} `{text:.80}` {fault}"),
        }));
        let repeat = entity.given_pids().into_iter().find_map(|pid| {
            let holders = shared.get(&identifier_key(pid))?;
            let other = holders.iter().find(|other| other.key != entity.key)?;
            Some(format!("its PID `{pid:.120}` is also that of {other}"))
        });
        all.extend(repeat.map(|message| IdentifierWarning { topic: "shared PID".into(), message }));
        all
    };
    Ok(entities.iter().map(warnings).collect())
}

/// For each of the keys that several living entities have, the oldest and the newest of those.
async fn holders_of_shared(
    view: View<'_>,
    keys: HashSet<String>,
) -> Result<HashMap<String, Vec<Arc<Entity>>>> {
    if keys.is_empty() {
        return Ok(HashMap::new());
    }
    // A subquery for each value. Given a list of them during an import, when it has no statistics,
    // PostgreSQL reads all identifiers for each batch.
    let has_it = sql!("t.field {} AND t.value = p.value", Sql::among_strings(IDENTIFIERS));
    let holder = |aggregate| {
        sql!(
            "(SELECT {}(x.key) FROM term t {} entity x ON x.key = t.entity_key WHERE {} AND {})",
            Sql::text(aggregate),
            Sql::then_join(),
            has_it.clone(),
            view.viewer.condition("x")
        )
    };
    let repeated = sql!(
        "SELECT p.value, {}, {} FROM {} WHERE (SELECT COUNT(*) FROM term t WHERE {}) > 1",
        holder("MIN"),
        holder("MAX"),
        Sql::table_of_pairs(keys.into_iter().map(|key| (0, key)).collect()),
        has_it.clone()
    );
    let rows: Vec<(String, Option<Key>, Option<Key>)> = view.db.tuples(repeated).await?;
    let shared = rows.into_iter().filter(|(_, oldest, newest)| oldest != newest);
    let rows = Vec::from_iter(
        shared.filter_map(|(value, oldest, newest)| Some((value, oldest?, newest?))),
    );
    let holders = rows.iter().flat_map(|(_, oldest, newest)| [*oldest, *newest]);
    let holders = find::by_keys(view.db, Vec::from_iter(holders)).await?;
    let pair = |(value, oldest, newest): (String, Key, Key)| {
        (value, [oldest, newest].iter().filter_map(|key| holders.get(key).cloned()).collect())
    };
    Ok(rows.into_iter().map(pair).collect())
}
