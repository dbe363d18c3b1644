//! Looks entities up in the database. These functions see every entity, hidden ones too, so what
//! reaches a caller must go through a `View`.

use std::{
    collections::HashMap,
    sync::{Arc, LazyLock},
};

use fonds_entity::{
    Kind, Lifecycle, collection, dataset, project, record,
    tables::{entity, term},
    umbrella_project,
};
use sea_orm::{
    ColumnTrait, EntityTrait, IdenStatic, Iterable, QueryFilter, QueryOrder, QuerySelect, Related,
    Select,
    sea_query::{Expr, ExprTrait},
};

use super::{
    entity::{Entity, Key},
    keys::folded_key,
    terms::{SHORTCODE, with_term},
};
use crate::catalog::{
    Error, Result,
    store::{Alias, Compare, Db, Sql, Subquery, sql, whole_rows},
};

pub const BATCH: usize = 1000;

/// A batch of an export also ends with this much stored text, since a request has only so much memory.
pub const BATCH_BYTES: i64 = 2 << 20;

/// Selects the keys of the entities with some ids.
pub fn keys_by_ids(ids: impl IntoIterator<Item: AsRef<str>>) -> Select<entity::Entity> {
    entity::Entity::find().filter(entity::Column::Id.among_strings(ids)).only(entity::Column::Key)
}

/// Limits a query on `entity`, or on the view of a kind, to the next batch in the order of keys.
pub fn batch_after<E: EntityTrait>(after: Key, select: Select<E>) -> Select<E> {
    let key = || E::default().column(entity::Column::Key);
    select.filter(key().gt(after)).order_by_asc(key()).limit(BATCH as u64)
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

/// The next batch of what an entity owns at any depth, of one kind. `condition` is given the name of
/// that kind's view.
pub async fn owned_by(
    db: Db<'_>,
    owner: &Entity,
    kind: Kind,
    after: Key,
    condition: impl FnOnce(&'static str) -> Expr,
) -> Result<Vec<Arc<Entity>>> {
    fn related<O: EntityTrait + Related<E>, E: EntityTrait>(
        owners: O,
        owned: E,
        (owner, after, condition): (Key, Key, impl FnOnce(&'static str) -> Expr),
    ) -> Sql {
        let query = O::find_related().filter(owners.column(entity::Column::Key).eq(owner));
        whole_rows(batch_after(after, query.filter(condition(owned.table_name())))).into()
    }
    let wanted = (owner.key, after, condition);
    let query = match (owner.kind(), kind) {
        (Kind::UmbrellaProject, Kind::Collection) => {
            related(umbrella_project::Entity, collection::Entity, wanted)
        }
        (Kind::Project, Kind::Dataset) => related(project::Entity, dataset::Entity, wanted),
        (Kind::Project, Kind::Collection) => related(project::Entity, collection::Entity, wanted),
        (Kind::Project, Kind::Record) => related(project::Entity, record::Entity, wanted),
        (Kind::Dataset, Kind::Record) => related(dataset::Entity, record::Entity, wanted),
        _ => return Ok(Vec::new()),
    };
    select(db, query).await
}

/// A condition for [`owned_by`].
pub fn in_lifecycle(lifecycle: Lifecycle) -> impl FnOnce(&'static str) -> Expr {
    move |view| view.column(entity::Column::Lifecycle).eq_const(lifecycle)
}

/// Those of `entity e`, without the ones that only serve to sort and filter, since the driver copies each.
pub fn read_columns() -> &'static str {
    use entity::Column::{
        AccessRights, Date, FoldedNames, HidesUntil, IsPrivate, Kind, Restriction, SortName,
    };
    static COLUMNS: LazyLock<String> = LazyLock::new(|| {
        let is_read = |column: &entity::Column| {
            !matches!(
                column,
                Kind | SortName
                    | FoldedNames
                    | Date
                    | AccessRights
                    | IsPrivate
                    | HidesUntil
                    | Restriction
            )
        };
        Vec::from_iter(
            entity::Column::iter().filter(is_read).map(|column| format!("e.{}", column.as_str())),
        )
        .join(", ")
    });
    &COLUMNS
}

async fn look_up(db: Db<'_>, condition: Expr) -> Result<Vec<Arc<Entity>>> {
    // `Entity::find` would first list all columns.
    let query = sql!("SELECT {} FROM entity e WHERE {}", Sql::text(read_columns()), condition);
    select(db, query).await
}

pub async fn by_keys(
    db: Db<'_>,
    keys: impl IntoIterator<Item = Key>,
) -> Result<HashMap<Key, Arc<Entity>>> {
    let keys: Vec<_> = keys.into_iter().collect();
    if keys.is_empty() {
        return Ok(HashMap::new());
    }
    let found = look_up(db, "e".column(entity::Column::Key).among_keys(keys)).await?;
    Ok(found.into_iter().map(|entity| (entity.key, entity)).collect())
}

pub async fn by_ids<S: AsRef<str> + Sync>(
    db: Db<'_>,
    ids: &[S],
) -> Result<HashMap<String, Arc<Entity>>> {
    if ids.is_empty() {
        return Ok(HashMap::new());
    }
    let found = look_up(db, "e".column(entity::Column::Id).among_strings(ids)).await?;
    Ok(found.into_iter().map(|entity| (entity.id.clone(), entity)).collect())
}

/// For a list that is short, and asked for often. If PostgreSQL saw it, it would plan anew each time.
pub async fn by_few_ids(db: Db<'_>, ids: Vec<String>) -> Result<HashMap<String, Arc<Entity>>> {
    if ids.len() == 1 || !db.is_postgres() {
        return by_ids(db, &ids).await;
    }
    let among = Expr::cust_with_values("id = ANY(CAST((SELECT $1) AS TEXT[]))", [ids]);
    Ok(look_up(db, among).await?.into_iter().map(|entity| (entity.id.clone(), entity)).collect())
}

pub async fn by_id(db: Db<'_>, id: &str) -> Result<Option<Arc<Entity>>> {
    Ok(by_ids(db, &[id]).await?.remove(id))
}

/// The same as [`by_ids`] for an import, which may take the id of what has been undone.
pub async fn holders_of_ids<S: AsRef<str> + Sync>(
    db: Db<'_>,
    ids: &[S],
) -> Result<HashMap<String, Arc<Entity>>> {
    let mut found = by_ids(db, ids).await?;
    found.retain(|_, entity| !entity.is_undone());
    Ok(found)
}

pub async fn holder_of_id(db: Db<'_>, id: &str) -> Result<Option<Arc<Entity>>> {
    Ok(holders_of_ids(db, &[id]).await?.remove(id))
}

pub async fn by_key(db: Db<'_>, key: Key) -> Result<Arc<Entity>> {
    let found = by_keys(db, [key]).await?.remove(&key);
    found.ok_or_else(|| Error::internal(format_args!("no entity has the key {key}")))
}

/// The oldest first. Only imports can make a shortcode repeat.
pub async fn by_shortcode(db: Db<'_>, code: &str) -> Result<Vec<Arc<Entity>>> {
    let users = with_term(db, SHORTCODE).filter(term::Column::Value.eq(folded_key(code)));
    load(db, users.order_by_asc(entity::Column::Key)).await
}
