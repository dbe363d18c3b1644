//! Gives records the documents that rules look into, and goes through all records for one rule.

use std::sync::Arc;

use serde_json::Value;

use super::Matcher;
use crate::{
    catalog::{
        Entity, Key, Reader, Result, View,
        deadline::allow_fan_out,
        entity::batch_after,
        render::Extent,
        store::{Sql, sql},
    },
    formats::{Format, SNAPSHOT},
};

impl View<'_> {
    /// A record's fields under their DaSCH names, beside those of the format that it came in. Its
    /// links are left out, since a match would give a withheld one away.
    pub(in crate::catalog) async fn documents(self, records: &[Arc<Entity>]) -> Result<Vec<Value>> {
        let mut documents = Vec::with_capacity(records.len());
        for (record, mut entry) in records.iter().zip(self.entries(records, Extent::Sample).await?)
        {
            entry.metadata.remove_links();
            let source = record.origin()?.and_then(|origin| <dyn Format>::named(&origin.format));
            let mut document = match source {
                Some(format) => record.write(format, &entry)?,
                None => serde_json::Map::new().into(),
            };
            entry.computed.pid = record.minted_pid.clone();
            if let (Value::Object(all), Value::Object(own)) =
                (&mut document, SNAPSHOT.write(&entry))
            {
                all.retain(|name, _| !["file", "distribution"].contains(&name.as_str()));
                all.extend(own);
                all.extend(
                    ["id", "ods:id"].map(|name| (name.to_owned(), record.id.as_str().into())),
                );
                all.insert("project".to_owned(), entry.links.project.into());
            }
            documents.push(document);
        }
        Ok(documents)
    }

    /// The next batch of published records in a rule's scope, each with whether it matches.
    pub(in crate::catalog) async fn scan(
        self,
        rule: &Matcher,
        after: Key,
    ) -> Result<Vec<(Arc<Entity>, bool)>> {
        allow_fan_out();
        let scope = (!rule.projects.is_empty()).then(|| {
            sql!(
                "e.project_key IN (SELECT key FROM entity WHERE id {})",
                Sql::among_strings(&rule.projects)
            )
        });
        let wanted = sql!(
            "e.kind = 'record' AND e.lifecycle = 'active' AND {}",
            Sql::all(scope.into_iter().chain([self.viewer.condition("e")]))
        );
        let records = self.db.entities(batch_after(after, wanted)).await?;
        let documents = self.documents(&records).await?;
        Ok(records
            .into_iter()
            .zip(documents.iter().map(|document| rule.matches(document)))
            .collect())
    }
}

/// What a rule would select.
#[derive(Default)]
pub struct Preview {
    pub records: Vec<Arc<Entity>>,
    pub has_more: bool,
    /// Exact only if it was asked for.
    pub count: i64,
}

impl Reader {
    /// It may read every record, so it is for those who could save the rule.
    pub async fn preview(
        &self,
        rule: &Matcher,
        after: Key,
        size: usize,
        counts: bool,
    ) -> Result<Preview> {
        self.caller.check_may_write()?;
        let (viewer, mut preview) = (self.viewer().await?, Preview::default());
        let mut place = if counts { 0 } else { after };
        while (counts || !preview.has_more)
            && let batch = self.view(&viewer).scan(rule, place).await?
            && let Some((last, _)) = batch.last()
        {
            place = last.key;
            for (record, _) in batch.into_iter().filter(|(_, matches)| *matches) {
                preview.count += 1;
                match preview.records.len() < size {
                    _ if record.key <= after => {}
                    true => preview.records.push(record),
                    false => preview.has_more = true,
                }
            }
        }
        Ok(preview)
    }
}
