//! What is in a container at any depth: its members, theirs, and what the projects and datasets
//! among them own. Nothing is reached through a container that the caller does not see.

use fonds_entity::{Kind, tables::entity};
use sea_orm::QueryFilter;

use crate::catalog::{
    access::View,
    model::keys_by_ids,
    store::{Compare, Sql, sql},
};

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

/// The other way round: a row for each entity in the table `hit` and each collection that it is in,
/// with the collection's id as `value` and its key as `sample`.
pub fn collections_of_hits(view: View<'_>) -> Sql {
    let join = Sql::then_join;
    sql!(
        "WITH RECURSIVE parent (hit, key) AS MATERIALIZED (
           SELECT e.key, l.holder_key FROM hit e {} member l ON l.entity_key IN (e.key,
             CASE WHEN e.kind IN ('dataset', 'record') THEN e.project_key END,
             CASE WHEN e.kind = 'record' THEN e.owner_key END)),
         above (start, key, kind, id) AS (
           SELECT c.key, c.key, c.kind, c.id FROM entity c WHERE c.key IN (SELECT key FROM parent) AND {}
           UNION SELECT a.start, c.key, c.kind, c.id FROM above a
             {} member l ON l.entity_key = a.key {} entity c ON c.key = l.holder_key AND {})
         SELECT a.id AS value, a.key AS sample FROM parent p JOIN above a ON a.start = p.key
         WHERE a.kind = 'collection' GROUP BY p.hit, a.key, a.id",
        join(),
        view.viewer.condition("c"),
        join(),
        join(),
        view.viewer.condition("c")
    )
}
