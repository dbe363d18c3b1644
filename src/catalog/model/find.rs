//! Looks entities up in the database. These functions see every entity, hidden ones too, so what
//! reaches a caller must go through a `View`.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{Kind, tables::entity};
use sea_orm::{EntityTrait, QueryFilter, Select};

use super::{
    entity::{Entity, Key},
    keys::folded_key,
    terms::SHORTCODE,
};
use crate::catalog::{
    Error, Result,
    store::{Compare, Db, Sql, sql, whole_rows},
};

pub const BATCH: usize = 1000;

/// A batch of an export also ends with this much stored text, since a request has only so much memory.
pub const BATCH_BYTES: i64 = 2 << 20;

/// Selects the next entities `e` that meet a condition, in the order of their keys.
pub fn batch_after(after: Key, condition: Sql) -> Sql {
    sql!(
        "SELECT e.* FROM entity e WHERE e.key > {} AND {} ORDER BY e.key LIMIT {}",
        after,
        condition,
        BATCH as i64
    )
}

/// Runs a statement that selects `e.*` from `entity e`.
pub async fn select(db: Db<'_>, sql: Sql) -> Result<Vec<Arc<Entity>>> {
    db.rows(sql).await?.into_iter().map(|row| Entity::from_row(&row)).collect()
}

/// Runs a query on `entity` or on the view of one kind, and gives the entities whole.
pub async fn load<E: EntityTrait>(db: Db<'_>, query: Select<E>) -> Result<Vec<Arc<Entity>>> {
    select(db, whole_rows(query).into()).await
}

/// Limits a statement that selects `e.*` in some order to one batch, which long entities make shorter.
pub async fn one_batch(db: Db<'_>, select: Sql) -> Result<Sql> {
    let lengths = sql!(
        "SELECT CAST(octet_length(b.metadata) AS BIGINT) FROM ({} LIMIT {}) b",
        select.clone(),
        BATCH as i64
    );
    let mut bytes = 0;
    let fitting = db.tuples::<i64>(lengths).await?.into_iter().take_while(|length| {
        bytes += length;
        bytes <= BATCH_BYTES
    });
    Ok(sql!("{} LIMIT {}", select, fitting.count().max(1) as i64))
}

/// The next batch of what an entity owns at any depth, of one kind.
pub async fn owned_by(
    db: Db<'_>,
    owner: &Entity,
    kind: Kind,
    after: Key,
    condition: Sql,
) -> Result<Vec<Arc<Entity>>> {
    let owned =
        sql!("e.{} = {} AND e.kind = {} AND {}", owner.owning_column(), owner.key, kind, condition);
    select(db, batch_after(after, owned)).await
}

pub async fn by_keys(
    db: Db<'_>,
    keys: impl IntoIterator<Item = Key>,
) -> Result<HashMap<Key, Arc<Entity>>> {
    let keys: Vec<_> = keys.into_iter().collect();
    if keys.is_empty() {
        return Ok(HashMap::new());
    }
    let found =
        load(db, entity::Entity::find().filter(entity::Column::Key.among_keys(keys))).await?;
    Ok(found.into_iter().map(|entity| (entity.key, entity)).collect())
}

pub async fn by_ids<S: AsRef<str> + Sync>(
    db: Db<'_>,
    ids: &[S],
) -> Result<HashMap<String, Arc<Entity>>> {
    if ids.is_empty() {
        return Ok(HashMap::new());
    }
    let found =
        load(db, entity::Entity::find().filter(entity::Column::Id.among_strings(ids))).await?;
    Ok(found.into_iter().map(|entity| (entity.id.clone(), entity)).collect())
}

pub async fn by_id(db: Db<'_>, id: &str) -> Result<Option<Arc<Entity>>> {
    Ok(by_ids(db, &[id]).await?.remove(id))
}

pub async fn by_key(db: Db<'_>, key: Key) -> Result<Arc<Entity>> {
    let found = by_keys(db, [key]).await?.remove(&key);
    found.ok_or_else(|| Error::internal(format_args!("no entity has the key {key}")))
}

/// The oldest first. Only imports can make a shortcode repeat.
pub async fn by_shortcode(db: Db<'_>, code: &str) -> Result<Vec<Arc<Entity>>> {
    let keys = sql!(
        "SELECT entity_key FROM term WHERE field = {} AND value = {}",
        SHORTCODE,
        folded_key(code)
    );
    select(db, sql!("SELECT e.* FROM entity e WHERE e.key IN ({}) ORDER BY e.key", keys)).await
}
