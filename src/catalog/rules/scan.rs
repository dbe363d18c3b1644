//! Gives records the documents that rules look into, and goes through all records for one rule.

use std::sync::Arc;

use fonds_entity::{Lifecycle, record};
use sea_orm::{EntityTrait, QueryFilter, QueryTrait};
use serde_json::Value;

use super::matcher::Matcher;
use crate::{
    catalog::{
        Result,
        access::View,
        model::{Entity, Key, batch_after, find, keys_by_ids},
        read::{Extent, load_entries},
        resources::allow_fan_out,
        store::Compare,
    },
    formats::{Format, SNAPSHOT},
};

/// The JSON that a rule is tested against: a record's fields under their DaSCH names, beside those
/// of the format that it came in. Its links are left out, since a match would give a withheld one
/// away.
pub async fn rule_documents(view: View<'_>, records: &[Arc<Entity>]) -> Result<Vec<Value>> {
    let mut documents = Vec::with_capacity(records.len());
    for (record, mut entry) in
        records.iter().zip(load_entries(view, records, Extent::Sample).await?)
    {
        entry.metadata.remove_links();
        let source = record.origin()?.and_then(|origin| <dyn Format>::named(&origin.format));
        let mut document = match source {
            Some(format) => record.write(format, &entry)?,
            None => serde_json::Map::new().into(),
        };
        entry.computed.pid = record.minted_pids().next().map(str::to_owned);
        if let (Value::Object(all), Value::Object(own)) = (&mut document, SNAPSHOT.write(&entry)) {
            all.retain(|name, _| !["file", "distribution"].contains(&name.as_str()));
            all.extend(own);
            all.extend(["id", "ods:id"].map(|name| (name.to_owned(), record.id.as_str().into())));
            all.insert("project".to_owned(), entry.links.project.into());
        }
        documents.push(document);
    }
    Ok(documents)
}

/// The next batch of published records in a rule's scope, each with whether it matches.
pub async fn scan_records(
    view: View<'_>,
    rule: &Matcher,
    after: Key,
) -> Result<Vec<(Arc<Entity>, bool)>> {
    allow_fan_out();
    let scope = (!rule.projects.is_empty())
        .then(|| record::Column::ProjectKey.among(keys_by_ids(&rule.projects)));
    let wanted = record::Entity::find()
        .filter(record::Column::Lifecycle.eq_const(Lifecycle::Active))
        .filter(view.viewer.condition(record::Entity))
        .apply_if(scope, QueryFilter::filter);
    let records = find::load(view.db, batch_after(after, wanted)).await?;
    let documents = rule_documents(view, &records).await?;
    Ok(records.into_iter().zip(documents.iter().map(|document| rule.matches(document))).collect())
}
