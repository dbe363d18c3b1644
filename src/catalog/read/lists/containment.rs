//! What is in a container at any depth: its members, theirs, and what the projects and datasets
//! among them own. Nothing is reached through a container that the caller does not see.

use std::collections::{BTreeSet, HashMap};

use fonds_entity::{
    Kind,
    tables::{entity, member},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};

use crate::catalog::{
    Result,
    access::View,
    model::{Key, keys_by_ids},
    store::{Compare, Db, Sql, Subquery, sql},
};

/// Where more than one key in this many is wanted, reading the whole range is quicker than looking each up.
const DENSE: i64 = 16;

/// Defines the table `inside`, with the `key` of each container in a `root`, and of the root itself.
/// `roots` is a table `p` with their keys as `value`.
pub fn containers_inside(view: View<'_>, roots: Sql) -> Sql {
    sql!(
        "WITH RECURSIVE inside (root, key) AS (
           SELECT p.value, p.value FROM {}
           UNION SELECT i.root, c.key FROM inside i
             {} member l ON l.holder_key = i.key AND l.kind IN ('umbrellaProject', 'project', 'dataset', 'collection')
             {} entity c ON c.key = l.entity_key AND {})",
        roots,
        Sql::then_join(),
        Sql::then_join(),
        view.viewer.condition("c")
    )
}

/// Whether the entity `e` is in a collection with one of these ids.
pub fn is_in_collections(view: View<'_>, ids: &[String]) -> Sql {
    let collections = keys_by_ids(ids)
        .filter(entity::Column::Kind.eq_const(Kind::Collection))
        .filter(view.viewer.condition(entity::Entity));
    let roots = sql!("(SELECT key AS value FROM ({}) c) p", Sql::from(collections));
    sql!(
        "e.key IN ({} SELECT x.entity_key FROM inside i {} member x ON x.holder_key = i.key
           UNION ALL SELECT x.key FROM inside i {} entity x ON x.project_key = i.key AND x.kind IN ('dataset', 'record')
           UNION ALL SELECT x.key FROM inside i {} entity x ON x.owner_key = i.key AND x.kind = 'record')",
        containers_inside(view, roots),
        Sql::then_join(),
        Sql::then_join(),
        Sql::then_join()
    )
}

/// The containers that list some entities, and perhaps others between them. The keys must be sorted.
pub async fn holders_of(db: Db<'_>, keys: Vec<Key>) -> Result<HashMap<Key, Vec<Key>>> {
    let (Some(&first), Some(&last)) = (keys.first(), keys.last()) else {
        return Ok(HashMap::new());
    };
    let listed = match last - first < DENSE * keys.len() as i64 {
        true => member::Column::EntityKey.between(first, last),
        false => member::Column::EntityKey.among_keys(keys),
    };
    let places = member::Entity::find()
        .filter(listed)
        .only(member::Column::EntityKey)
        .column(member::Column::HolderKey);
    pairs(db, &["entity_key", "holder_key"], places.into()).await
}

/// For each of some containers, the collections that it is, or is in at any depth.
pub async fn collections_above(
    view: View<'_>,
    containers: BTreeSet<Key>,
) -> Result<HashMap<Key, Vec<Key>>> {
    let above = sql!(
        "WITH RECURSIVE above (start, key, kind) AS (
           SELECT c.key, c.key, c.kind FROM entity c WHERE c.key {} AND {}
           UNION SELECT a.start, c.key, c.kind FROM above a
             {} member l ON l.entity_key = a.key {} entity c ON c.key = l.holder_key AND {})
         SELECT start, key FROM above WHERE kind = 'collection'",
        Sql::among_keys(containers),
        view.viewer.condition("c"),
        Sql::then_join(),
        Sql::then_join(),
        view.viewer.condition("c")
    );
    pairs(view.db.in_lane(), &["start", "key"], above).await
}

/// The keys in the second column, by those in the first.
async fn pairs(
    db: Db<'_>,
    columns: &'static [&'static str],
    query: Sql,
) -> Result<HashMap<Key, Vec<Key>>> {
    let ((keys, values),): ((Vec<Key>, Vec<Key>),) = db.columns([(columns, query)]).await?;
    let mut grouped = HashMap::<Key, Vec<Key>>::new();
    keys.into_iter()
        .zip(values)
        .for_each(|(key, value)| grouped.entry(key).or_default().push(value));
    Ok(grouped)
}
