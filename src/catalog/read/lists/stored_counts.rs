//! Gives the length of a list of records from the table `record_count`, where that has it.

use std::collections::HashMap;

use fonds_entity::{
    Kind,
    tables::{entity, record_count},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QuerySelect,
    sea_query::{Expr, ExprTrait, Func},
};

use super::{
    condition::Condition,
    listing::{Listing, Relation},
};
use crate::catalog::{
    Result,
    access::{View, Viewer},
    derived::ALL_RECORDS,
    model::Key,
    store::{Alias, Compare, Sql, Subquery, all_of, sql},
};

/// None for a list whose length is not kept.
pub async fn stored_counts(
    view: View<'_>,
    listing: &Listing,
    parents: &[Key],
) -> Result<Option<HashMap<Key, i64>>> {
    let viewer = view.viewer;
    // A dataset may be open to this caller within a project that is not.
    let sees_parts = !viewer.datasets.is_empty() && !viewer.embargoed.is_empty();
    if listing.kind != Some(Kind::Record) || listing.search.is_some() || sees_parts {
        return Ok(None);
    }
    let named = |id: &String, kind: Kind| {
        let is_of_kind =
            entity::Column::Kind.unindexed_text().eq(Expr::Constant(kind.code().into()));
        entity::Column::Id.eq(id).and(is_of_kind)
    };
    let holder = match (listing.relation, &listing.conditions[..]) {
        (Relation::All, []) => None,
        (Relation::Owned | Relation::InProject, []) => {
            Some(entity::Column::Key.into_expr().equals(("p", "value")))
        }
        (Relation::All, [Condition::InProject(id)]) => Some(named(id, Kind::Project)),
        (Relation::All, [Condition::OwnedBy(id)]) => Some(named(id, Kind::Dataset)),
        _ => return Ok(None),
    };
    let count = match holder {
        None => count_of_all(viewer),
        Some(holder) => count_in(viewer, holder),
    };
    let counts = sql!("SELECT p.value, CAST({} AS BIGINT) FROM {}", count, Sql::table_of(parents));
    Ok(Some(view.db.tuples(counts).await?.into_iter().collect()))
}

/// All records, less those of the projects that are hidden or too new for this viewer.
fn count_of_all(viewer: &Viewer) -> Sql {
    let (key, beyond) = (record_count::Column::Key, &viewer.beyond_horizon);
    let kind = entity::Entity::find()
        .filter(entity::Column::Key.into_expr().eq(key.into_expr()))
        .only(entity::Column::Kind);
    let is_too_new = key
        .gte(beyond.first().unwrap_or(Key::MAX))
        .and(beyond.excludes(key.unindexed_number()).not())
        .and(kind.scalar().eq_const(Kind::Project));
    let published = stored(key.eq(ALL_RECORDS))
        .sub(stored(key.among_keys(hidden_projects(viewer))))
        .sub(stored(is_too_new));
    with_drafts(viewer, published, all_of([]))
}

/// The records of the project or dataset that meets a condition.
fn count_in(viewer: &Viewer, holder: Expr) -> Sql {
    use entity::Column::{Key, OwnerKey, ProjectKey};
    let is_inside = "e"
        .column(ProjectKey)
        .eq(ProjectKey.into_expr())
        .and(Key.into_expr().is_in([ProjectKey, OwnerKey].map(|column| "e".column(column))));
    let published = stored(record_count::Column::Key.into_expr().eq(Key.into_expr()));
    let is_shown = ProjectKey
        .among_keys(hidden_projects(viewer))
        .not()
        .and(viewer.beyond_horizon.excludes(ProjectKey.unindexed_number()));
    sql!(
        "COALESCE((SELECT {} FROM entity WHERE {}), 0)",
        with_drafts(viewer, published, is_inside),
        holder.and(is_shown)
    )
}

fn hidden_projects(viewer: &Viewer) -> impl Iterator<Item = Key> {
    viewer.embargoed.iter().copied().filter(|key| !viewer.beyond_horizon.contains(*key))
}

/// The sum of the counts that meet a condition.
fn stored(condition: Expr) -> Expr {
    let sum = Func::coalesce([record_count::Column::Count.sum(), Expr::Constant(0.into())]);
    record_count::Entity::find().filter(condition).select_only().expr(sum).scalar()
}

/// Adds the drafts `e` that meet a condition, for a viewer who sees any.
fn with_drafts(viewer: &Viewer, published: Expr, condition: Expr) -> Sql {
    if !viewer.sees_drafts {
        return published.into();
    }
    sql!(
        "{} + (SELECT COUNT(*) FROM entity e {} WHERE e.lifecycle = 'draft' AND e.kind || '' = 'record' AND {})",
        published,
        Sql::dialects(sql!("INDEXED BY entity_in_draft"), Sql::default()),
        condition.and(viewer.readable("e"))
    )
}
