//! Gives the length of a list of records from the table `record_count`, where that has it.

use std::collections::HashMap;

use fonds_entity::Kind;
use sea_orm::sea_query::Expr;

use super::{
    condition::Condition,
    listing::{Listing, Relation},
};
use crate::catalog::{
    Result,
    access::View,
    derived::ALL_RECORDS,
    model::Key,
    store::{Compare, Sql, sql},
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
    let holder = match (listing.relation, &listing.conditions[..]) {
        (Relation::All, []) => None,
        (Relation::Owned | Relation::InProject, []) => Some(sql!("h.key = p.value")),
        (Relation::All, [Condition::InProject(id)]) => {
            Some(sql!("h.id = {} AND h.kind || '' = 'project'", id.as_str()))
        }
        (Relation::All, [Condition::OwnedBy(id)]) => {
            Some(sql!("h.id = {} AND h.kind || '' = 'dataset'", id.as_str()))
        }
        _ => return Ok(None),
    };
    let drafts = |condition: Sql| match viewer.sees_drafts {
        true => sql!(
            "(SELECT COUNT(*) FROM entity e {} WHERE e.lifecycle = 'draft' AND e.kind || '' = 'record' AND {} AND {})",
            Sql::dialects(sql!("INDEXED BY entity_in_draft"), Sql::default()),
            condition,
            viewer.readable("e")
        ),
        false => sql!("0"),
    };
    let stored =
        |among: Sql| sql!("(SELECT COALESCE(SUM(count), 0) FROM record_count WHERE key {})", among);
    let beyond = &viewer.beyond_horizon;
    let is_known = |table, column| beyond.excludes(Expr::col((table, column)).unindexed_number());
    let hidden =
        Sql::among_keys(viewer.embargoed.iter().copied().filter(|key| !beyond.contains(*key)));
    let unknown = sql!(
        ">= {} AND NOT {} AND (SELECT kind FROM entity WHERE key = record_count.key) = 'project'",
        beyond.first().unwrap_or(Key::MAX),
        is_known("record_count", "key")
    );
    let count = match holder {
        None => sql!(
            "{} - {} - {} + {}",
            stored(sql!("= {}", ALL_RECORDS)),
            stored(hidden),
            stored(unknown),
            drafts(sql!("TRUE"))
        ),
        Some(holder) => sql!(
            "COALESCE((SELECT {} + {} FROM entity h WHERE {} AND NOT (h.project_key {}) AND {}), 0)",
            stored(sql!("= h.key")),
            drafts(sql!("e.project_key = h.project_key AND h.key IN (e.project_key, e.owner_key)")),
            holder,
            hidden,
            is_known("h", "project_key")
        ),
    };
    let counts = sql!("SELECT p.value, CAST({} AS BIGINT) FROM {}", count, Sql::table_of(parents));
    Ok(Some(view.db.tuples(counts).await?.into_iter().collect()))
}
