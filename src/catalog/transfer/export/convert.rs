//! Puts entities into the format being written, and reports what it lacks or cannot carry.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::values::AccessRights;
use serde_json::Value;

use super::{Export, Exported};
use crate::{
    catalog::{
        Result,
        model::{Entity, Key, Origin, Unreadable},
        read::{Extent, add_citations, add_computed_values, load_entries, redact_for_export},
    },
    formats::{Computed, Entry, Written},
    profiles::Finding,
};

impl Export<'_> {
    /// Returns each as written, with the ids of the agents that it refers to.
    pub(super) async fn convert(
        &mut self,
        entities: &[Arc<Entity>],
    ) -> Result<Vec<(Written, Vec<String>)>> {
        let entities = &redact_for_export(self.view, entities).await?;
        let mut entries = load_entries(self.view, entities, Extent::Whole).await?;
        let mut origins = Vec::new();
        for entity in entities {
            origins.push(entity.origin()?.filter(|origin| origin.format == self.format.name()));
        }
        let is_unedited_from_source =
            |entity: &Entity, origin: &Origin| !entity.edited && origin.rolled_up.is_none();
        let subjects = entities.iter().zip(&mut entries).zip(&origins);
        let subjects = subjects.filter(|((entity, _), origin)| {
            !origin.as_ref().is_some_and(|origin| is_unedited_from_source(entity, origin))
        });
        let mut subjects = Vec::from_iter(subjects.map(|(pair, _)| pair));
        add_computed_values(self.view, &mut subjects, Extent::Whole).await?;
        add_citations(self.view, &mut subjects, &self.site, self.installation).await?;

        let (owners, mut converted) = (self.view.owners_of(entities).await?, Vec::new());
        for ((entity, mut entry), origin) in entities.iter().zip(entries).zip(origins) {
            entry.links.datasets.retain(|id| !self.omitted_datasets.contains(id));
            entry.links.has_own_list = self.has_own_list;
            self.state_rights(entity, &owners, &mut entry);
            let is_native = origin.is_some();
            entry.computed.site = (entity.edited || !is_native).then(|| self.site.clone());
            if !is_native && !self.format.allows_extras(entity.kind()) {
                entry.metadata.identity.extras = None;
            }
            let json = match origin {
                Some(origin) => self.write_native(&mut entry, origin),
                None => self.format.write(&entry),
            };
            if entity.edited || !is_native {
                self.report_gaps(entity, &json, is_native)?;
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
            let (kind, nesting) = (entity.kind(), self.format.nesting(&entry));
            converted.push((Written { kind, id: entity.id.clone(), json, nesting }, agents));
        }
        Ok(converted)
    }

    /// An entry has the rights that its entity declares, unless those would mislead: where the format
    /// cannot carry a limit that bears on it, and where the caller gets it without links.
    fn state_rights(&self, entity: &Entity, owners: &HashMap<Key, Arc<Entity>>, entry: &mut Entry) {
        let viewer = self.view.viewer;
        let is_lost = |one: &Entity| {
            one.metadata.usage.access_rights.is_some_and(|rights| rights != AccessRights::Open)
                && !self.format.keeps_rights_of(one.kind())
        };
        // An unchanged project is exported equal to its source, whatever other formats have said of it.
        let line = entity.owner_chain(owners).filter(|one| Some(one.key) != self.unchanged_project);
        let rights = viewer.rights(entity, owners);
        if rights.access == Some(AccessRights::Embargoed) && viewer.withholds_links(entity, &rights)
        {
            viewer.declare_rights(entity.owner_chain(owners), &mut entry.metadata);
        } else if line.clone().any(is_lost) {
            viewer.declare_rights(line, &mut entry.metadata);
        }
    }

    /// In its own format an entity gets nothing added. If its source carried computed values, it
    /// keeps those while they still hold, and gets the present ones after that.
    fn write_native(&self, entry: &mut Entry, mut origin: Origin) -> Value {
        let bare = Computed {
            agent_names: entry.computed.agent_names.clone(),
            site: entry.computed.site.clone(),
            ..Computed::default()
        };
        let present = std::mem::replace(&mut entry.computed, bare);
        let mut json = self.format.write(entry);
        if origin.rolled_up.is_some_and(|then| {
            then != present.rollup_hash() || !origin.spelling.restores_computed(&json)
        }) {
            origin.spelling.forget_computed();
            entry.computed = Computed { pid: None, ..present };
            json = self.format.write(entry);
        }
        origin.spelling.restore(&mut json);
        json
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

    fn report_gaps(&mut self, entity: &Entity, json: &Value, is_native: bool) -> Result<()> {
        if self.written.contains(&entity.key) {
            return Ok(());
        }
        let (place, name) = (Finding::about(entity.kind(), &entity.id), self.format.name());
        // In its own format, the import has told what it lacks, and no edit has added to that.
        let violations = if is_native {
            Vec::new()
        } else {
            self.profiles
                .built_in(self.format.profile_of(&entity.id))?
                .check(entity.kind(), json)?
        };
        for violation in violations {
            self.outcome.report.violation(place.clone(), violation);
        }
        if !is_native {
            self.outcome.report_unreadable(entity, name)?;
        }
        if entity.metadata.is_guarded()
            && !self.format.read(entity.kind(), &entity.id, json).0.metadata.is_guarded()
        {
            let message = format!(
                "it is restricted, and {name} cannot enforce that: the file has what the public does not get"
            );
            self.outcome.report.notice(place.clone(), "restricted", message);
        }
        for field in self.format.fields_lost(&entity.id, &entity.metadata, json)? {
            self.outcome.report.notice(
                place.clone(),
                &field,
                format!("{name} has no place for all of its `{field}`"),
            );
        }
        Ok(())
    }
}

impl Exported {
    /// What could not be read is in no field, so only the format of its source can have it.
    pub(super) fn report_unreadable(&mut self, entity: &Entity, written_as: &str) -> Result<()> {
        for Unreadable { format, pointer, value } in entity.unreadable_values()? {
            let message = format!(
                "{:.60} at `{pointer}` of its source could not be read, so {written_as} lacks it: correct it, or export as {format}",
                value.to_string()
            );
            let topic = format!("unreadable {}", pointer.replace(|c: char| c.is_ascii_digit(), ""));
            self.report.notice(Finding::about(entity.kind(), &entity.id), &topic, message);
        }
        Ok(())
    }
}
