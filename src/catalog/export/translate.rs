//! Puts entities into the format being written, and reports what it lacks or cannot carry.

use std::sync::Arc;

use fonds_entity::metadata::Metadata;
use serde_json::{Map, Value};

use super::Export;
use crate::{
    catalog::{Entity, Result, render::Extent},
    formats::{Computed, Written},
    profiles::{Finding, Profile},
};

impl Export<'_> {
    /// Returns each as written, with the ids of the agents that it refers to.
    pub(super) async fn translate(
        &mut self,
        entities: &[Arc<Entity>],
    ) -> Result<Vec<(Written, Vec<String>)>> {
        let mut entries = self.view.entries(entities, Extent::Whole).await?;
        let mut is_native = Vec::new();
        for entity in entities {
            is_native
                .push(entity.origin()?.is_some_and(|origin| origin.format == self.format.name()));
        }
        // In its own format an entity gets nothing added, but an edit may have brought in an agent.
        let subjects = entities.iter().zip(&mut entries).zip(&is_native);
        let mut subjects: Vec<_> = subjects
            .filter(|((entity, _), is_native)| entity.edited || !**is_native)
            .map(|(pair, _)| pair)
            .collect();
        self.view.compute(&mut subjects, Extent::Whole).await?;

        let mut translated = Vec::new();
        for ((entity, mut entry), is_native) in entities.iter().zip(entries).zip(is_native) {
            entry.links.datasets.retain(|id| !self.unspoken.contains(id));
            if is_native {
                entry.computed =
                    Computed { agent_names: entry.computed.agent_names, ..Computed::default() };
            } else if !self.format.allows_extras() {
                entry.metadata.identity.extras = None;
            }
            let json = entity.write(self.format, &entry)?;
            if entity.edited || !is_native {
                self.report_gaps(entity, &json)?;
            }
            let credited = entry
                .computed
                .rolled_up
                .attributions
                .iter()
                .filter_map(|credit| credit.agent.as_deref().cloned());
            let agents = entity
                .metadata
                .references()
                .into_iter()
                .map(|(_, id)| id.to_owned())
                .chain(credited)
                .collect();
            if !self.written.contains(&entity.key) {
                *self.outcome.entities.entry(entity.kind()).or_default() += 1;
            }
            translated.push((Written { kind: entity.kind(), id: entity.id.clone(), json }, agents));
        }
        Ok(translated)
    }

    pub(super) fn leave_out(&mut self, entity: &Entity) {
        if !entity.is_implied() && !self.written.contains(&entity.key) {
            let message =
                format!("it is left out, since {} has no place for it", self.format.name());
            self.outcome.report.notice(
                Finding::about(entity.kind(), &entity.id),
                "left out",
                message,
            );
        }
    }

    fn report_gaps(&mut self, entity: &Entity, json: &Value) -> Result<()> {
        if self.written.contains(&entity.key) {
            return Ok(());
        }
        let (place, name) = (Finding::about(entity.kind(), &entity.id), self.format.name());
        for violation in Profile::named(name)?.check(entity.kind(), json)? {
            self.outcome.report.violation(place.clone(), violation);
        }
        // Reading it back shows what did not get through.
        let carried = fields_of(&self.format.read(entity.kind(), &entity.id, json).0.metadata)?;
        let size = |value: &Value| value.as_array().map_or(1, Vec::len);
        for (field, value) in fields_of(&entity.metadata)? {
            if carried.get(&field).map_or(0, size) < size(&value) {
                self.outcome.report.notice(
                    place.clone(),
                    &field,
                    format!("{name} has no place for all of its `{field}`"),
                );
            }
        }
        Ok(())
    }
}

/// The fields that have a value, by their names in GraphQL.
fn fields_of(metadata: &Metadata) -> Result<Map<String, Value>> {
    let mut groups = serde_json::to_value(metadata)?;
    groups["fields"] = groups["fields"][metadata.fields.kind().code()].take();
    Ok(groups
        .as_object()
        .into_iter()
        .flat_map(Map::values)
        .filter_map(Value::as_object)
        .flat_map(Map::clone)
        .collect())
}
