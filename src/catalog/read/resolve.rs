//! Finds an entity by any of its identifiers, in any of their spellings.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::tables::{entity, term};
use sea_orm::{ColumnTrait, QueryFilter, QuerySelect};

use crate::catalog::{
    Result,
    access::View,
    model::{
        Entity, FORMER_PID, IDENTIFIERS, Key, MINTED_PID, SHORTCODE, folded_key, identifier_key,
        with_term,
    },
    store::{Compare, Sql, Subquery, sql},
};

/// If several projects have one shortcode, the oldest is found.
pub async fn find_by_shortcodes(
    view: View<'_>,
    codes: &[&String],
) -> Result<HashMap<String, Arc<Entity>>> {
    let oldest = with_term(view.db, SHORTCODE)
        .filter(term::Column::Value.among_strings(codes.iter().map(|code| folded_key(code))))
        .filter(view.viewer.condition(entity::Entity))
        .only(term::Column::Value)
        .expr(entity::Column::Key.min())
        .group_by(term::Column::Value);
    let keys: HashMap<String, Key> = view.db.tuples(oldest).await?.into_iter().collect();
    let projects = view.by_keys(keys.values().copied().collect()).await?;
    let pair = |code: &&String| {
        Some(((*code).clone(), projects.get(keys.get(&folded_key(code))?)?.clone()))
    };
    Ok(codes.iter().filter_map(pair).collect())
}

/// An ARK that was minted here comes first, and then an id. Among those with one PID, a living
/// entity comes before a tombstone, a present PID before a former one, and then the highest.
pub async fn resolve_identifiers(
    view: View<'_>,
    identifiers: &[&String],
) -> Result<HashMap<String, Arc<Entity>>> {
    let keys = identifiers
        .iter()
        .zip(0..)
        .map(|(identifier, index)| (index, identifier_key(identifier)))
        .collect();
    let best = sql!(
        "SELECT x.key FROM term t {} entity x ON x.key = t.entity_key WHERE t.field {} AND t.value = p.value AND {}
         ORDER BY t.field <> {}, x.lifecycle = 'tombstone', t.field = {}, CASE x.kind WHEN 'umbrellaProject' THEN 0 WHEN 'project' THEN 1
           WHEN 'dataset' THEN 2 WHEN 'collection' THEN 3 ELSE 4 END, x.key LIMIT 1",
        Sql::then_join(),
        Sql::among_strings(IDENTIFIERS), view.viewer.readable("x"),
        MINTED_PID,
        FORMER_PID
    );
    let found: Vec<(i64, Option<i64>)> =
        view.db.tuples(sql!("SELECT p.key, ({}) FROM {}", best, Sql::table_of_pairs(keys))).await?;
    let entities = view.by_keys(found.iter().filter_map(|(_, key)| *key).collect()).await?;
    let pair = |(index, key): (i64, Option<i64>)| {
        Some(((*identifiers.get(index as usize)?).clone(), entities.get(&key?)?.clone()))
    };
    let mut resolved: HashMap<_, _> = found.into_iter().filter_map(pair).collect();
    for (id, entity) in view.by_ids(identifiers).await? {
        let is_meant = |pid| identifier_key(pid) == identifier_key(&id);
        if !resolved.get(&id).is_some_and(|other| other.minted_pids().any(is_meant)) {
            resolved.insert(id, entity);
        }
    }
    Ok(resolved)
}
