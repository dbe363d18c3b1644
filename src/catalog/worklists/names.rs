//! The credited names that are linked to nobody.

use std::{cmp::Reverse, collections::HashMap, sync::Arc};

use fonds_entity::{
    Kind,
    tables::{entity, rollup},
    values::Attribution,
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QuerySelect,
    sea_query::{Expr, ExprTrait, Func},
};

use super::scope::{drafts, in_scope, load_in_order, next_batch};
use crate::catalog::{
    Error, Result, Subject,
    access::{Caller, Role, View},
    handle::Catalog,
    model::{Entity, Facet, find::BATCH},
    operations::{Edit, Target, apply_edits, attempts},
    reader::Reader,
    resources::Charge,
    review::{Batch, Listed, Slice, load_batch},
    store::{Compare, Subquery, Wanted},
    write::Write,
};

/// The memory of a name among the counts, without its text.
const ENTRY_BYTES: usize = 100;

/// Nothing for a frozen collection, which cannot be changed.
fn names_in(entity: &Entity) -> Vec<&str> {
    let credits = entity.metadata.contribution().attributions.iter();
    let unlinked = credits
        .filter(|credit| credit.agent.is_none() && entity.capabilities().properties_are_mutable);
    let mut names = Vec::from_iter(unlinked.filter_map(|credit| credit.name.as_deref()));
    names.sort_unstable();
    names.dedup();
    names
}

/// Each with the number of entities that credit it, the most frequent first.
pub async fn unlinked_names(
    reader: &Reader,
    project: Option<&str>,
    slice: Slice,
) -> Result<Listed<(String, i64)>> {
    reader.caller.require(Role::Editor)?;
    let viewer = reader.viewer().await?;
    let view = reader.view(&viewer);
    let mut counts = names_of_published_records(view, project).await?;
    let mut charge = Charge::new(counts.keys().map(|name| name.len() + ENTRY_BYTES).sum())?;
    let mut add = |batch: &[Arc<Entity>]| -> Result<()> {
        for name in batch.iter().flat_map(|entity| names_in(entity)) {
            let count = counts.entry(name.to_owned()).or_default();
            charge.add(if *count == 0 { name.len() + ENTRY_BYTES } else { 0 })?;
            *count += 1;
        }
        Ok(())
    };
    let containers = Vec::from_iter(Kind::ALL.into_iter().filter(|kind| kind.is_container()));
    let mut after = 0;
    while let batch = next_batch(view, project, &containers, None, after).await?
        && let Some(last) = batch.last()
    {
        after = last.key;
        add(&batch)?;
    }
    for keys in drafts(view, project).await?.chunks(BATCH) {
        let mut batch = load_in_order(view, keys).await?;
        batch.retain(|entity| entity.kind() == Kind::Record);
        add(&batch)?;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_unstable_by(|a, b| (Reverse(a.1), &a.0).cmp(&(Reverse(b.1), &b.0)));
    Ok(slice.of_all(counts))
}

/// From the roll-ups of their datasets, so that no record is read.
async fn names_of_published_records(
    view: View<'_>,
    project: Option<&str>,
) -> Result<HashMap<String, i64>> {
    let datasets = in_scope(view, project).filter(entity::Column::Kind.eq_const(Kind::Dataset));
    // A name's row has its count, and the rows of its roles have its spelling.
    let records = Expr::case(rollup::Column::Variant.eq(""), rollup::Column::Records.into_expr())
        .finally(0_i64);
    let names = rollup::Entity::find()
        .filter(rollup::Column::ContainerKey.among(datasets.only(entity::Column::Key)))
        .filter(rollup::Column::Facet.eq(Facet::Attribution.code()))
        .filter(rollup::Column::Value.like("name %"))
        .group_by(rollup::Column::Value)
        .select_only()
        .expr(rollup::Column::Body.max())
        .expr(Func::cast_as(Func::sum(records), "BIGINT"));
    let mut counts = HashMap::new();
    for (body, count) in view.db.in_lane().tuples::<(String, i64)>(names).await? {
        let credit: Attribution = serde_json::from_str(&body)?;
        counts.extend(credit.name.filter(|_| count > 0).map(|name| (name, count)));
    }
    Ok(counts)
}

/// Credits an agent in place of a name, wherever the caller may change that. None if nothing has the name.
pub async fn link_name(
    catalog: &Catalog,
    caller: &Caller,
    name: &str,
    agent: &str,
    project: Option<&str>,
) -> Result<Option<Batch>> {
    let link = |write| link_in(write, name, agent, project);
    load_batch(catalog, attempts(catalog, caller, Wanted::default()).run(link).await?).await
}

async fn link_in(
    mut write: Write,
    name: &str,
    agent: &str,
    project: Option<&str>,
) -> Result<Option<i64>> {
    let found = write.view().by_id(agent).await?.filter(|found| found.kind().is_agent());
    let found = found.ok_or_else(|| {
        Error::not_found("person or organization", agent).about(Subject::id(agent))
    })?;
    write.label().note.get_or_insert_with(|| format!("Links the name `{name}` to {found}."));
    // This only spares reading most rows. It is a test for a substring that both databases have.
    let metadata = || entity::Column::Metadata.into_expr();
    let without_name = Func::cust("REPLACE").args([
        metadata(),
        Expr::val(serde_json::to_string(name)?),
        Expr::val(""),
    ]);
    let has_name = metadata().ne(without_name);
    let mut after = 0;
    while let batch =
        next_batch(write.view(), project, &Kind::ALL, Some(has_name.clone()), after).await?
        && let Some(last) = batch.last()
    {
        after = last.key;
        let edit = |entity: &Entity| {
            let (name, agent) = (name.to_owned(), agent.to_owned());
            let target = Target::Existing { id: entity.id.clone(), expected_version: None };
            Edit::new(entity.kind(), target).then(move |metadata| metadata.link_name(&name, &agent))
        };
        let edits = Vec::from_iter(
            batch
                .iter()
                .filter(|entity| names_in(entity).contains(&name))
                .map(|entity| edit(entity)),
        );
        apply_edits(&mut write, edits).await?;
    }
    write.commit_batch().await
}
