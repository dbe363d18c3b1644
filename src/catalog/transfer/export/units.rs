//! Decides which entities go into a file together. An unedited source gets exactly those that it
//! came with; whatever is new or edited brings along the agents that it refers to.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{Kind, metadata::Tie, tables::source};

use super::Export;
use crate::{
    catalog::{
        Result,
        model::{Entity, Key},
        store::{Sql, sql},
    },
    formats::{Envelope, Layout, Unit},
};

/// The entities of one unit, records aside.
struct UnitContents {
    id: String,
    /// The source of the same id in the format being written.
    source: Option<Key>,
    positions: HashMap<Key, i64>,
    entities: Vec<Arc<Entity>>,
    wanted_agents: BTreeSet<String>,
}

impl UnitContents {
    fn is_unedited_from_source(&self, entity: &Entity) -> bool {
        !entity.edited && self.positions.contains_key(&entity.key)
    }
}

impl Export<'_> {
    pub(super) async fn project(
        &mut self,
        project: Arc<Entity>,
        hosts_leftovers: bool,
    ) -> Result<()> {
        let mut contents = self.start_unit(&project.id).await?;
        contents.entities.insert(0, project.clone());
        for kind in [Kind::Dataset, Kind::Collection] {
            contents
                .entities
                .extend(self.select(kind, sql!("e.project_key = {}", project.key)).await?);
        }
        let is_changed = project.edited || contents.source.is_none();
        self.has_own_list =
            is_changed && contents.entities.iter().any(|entity| entity.kind() == Kind::Collection);
        self.unchanged_project = (!is_changed).then_some(project.key);
        let umbrella =
            sql!("e.key IN (SELECT holder_key FROM member WHERE entity_key = {})", project.key);
        let umbrellas = self.select(Kind::UmbrellaProject, umbrella).await?;
        if !umbrellas.is_empty()
            && (contents.positions.is_empty() || umbrellas.iter().any(|umbrella| umbrella.edited))
        {
            contents.entities.retain(|entity| entity.kind() != Kind::UmbrellaProject);
            contents.entities.extend(umbrellas);
        } else if umbrellas.is_empty() {
            contents
                .entities
                .retain(|entity| entity.kind() != Kind::UmbrellaProject || !entity.edited);
        }

        let unedited_from_source = sql!(
            "NOT e.edited AND EXISTS (SELECT 1 FROM source_entry s WHERE s.entity_key = e.key AND s.source_key = {})",
            contents.source.unwrap_or(0)
        );
        for implied in contents
            .entities
            .iter()
            .filter(|entity| entity.is_implied() && contents.source.is_some())
        {
            let named_by = sql!(
                "SELECT 1 FROM entity e WHERE e.owner_key = {} AND {} AND NOT ({}) LIMIT 1",
                implied.key,
                self.view.viewer.condition("e"),
                unedited_from_source.clone()
            );
            if self.view.db.rows(named_by).await?.is_empty() {
                self.omitted_datasets.insert(implied.id.clone());
            }
        }
        contents.entities.retain(|entity| !self.omitted_datasets.contains(&entity.id));

        let credited = sql!(
            "SELECT DISTINCT t.value FROM entity e {} term t ON t.entity_key = e.key AND t.field = {}
             WHERE e.project_key = {} AND e.kind = 'record' AND {} AND NOT ({})",
            Sql::then_join(),
            Tie::Attribution.code(),
            project.key,
            self.view.viewer.condition("e"),
            unedited_from_source
        );
        contents.wanted_agents.extend(self.view.db.tuples::<String>(credited).await?);
        self.finish_unit(contents, Some(&project), hosts_leftovers).await
    }

    /// An entity outside any project's file, with the collections that it owns.
    pub(super) async fn standalone(&mut self, root: Arc<Entity>) -> Result<()> {
        let mut contents = self.start_unit(&root.id).await?;
        contents
            .entities
            .extend(self.select(Kind::Collection, sql!("e.owner_key = {}", root.key)).await?);
        contents.entities.insert(0, root);
        self.finish_unit(contents, None, false).await
    }

    /// The collections that nothing owns, and the agents that no file has yet.
    pub(super) async fn leftovers(&mut self) -> Result<()> {
        let mut contents = self.start_unit("").await?;
        contents.entities.extend(self.select(Kind::Collection, sql!("e.owner_key IS NULL")).await?);
        self.finish_unit(contents, None, true).await
    }

    /// Starts with the agents and the umbrella project that the source lists.
    async fn start_unit(&self, id: &str) -> Result<UnitContents> {
        let db = self.view.db;
        let sources: Vec<source::Model> =
            db.models(sql!("SELECT * FROM source WHERE id = {}", id)).await?;
        let source = sources
            .iter()
            .find(|source| source.format == self.format.name())
            .map(|source| source.key);
        let lists_contents = source.filter(|_| self.format.layout() != Layout::Entities);
        let listing = lists_contents.map_or_else(
            || sources.iter().map(|source| source.key).collect(),
            |source| vec![source],
        );
        let listed = sql!(
            "e.key IN (SELECT entity_key FROM source_entry WHERE NOT dropped AND source_key {})",
            Sql::among_keys(listing)
        );
        let mut entities = Vec::new();
        for kind in [Kind::UmbrellaProject, Kind::Person, Kind::Organization] {
            entities.extend(self.select(kind, listed.clone()).await?);
        }
        let positions = sql!(
            "SELECT s.entity_key, s.position FROM source_entry s {} entity e ON e.key = s.entity_key
             WHERE s.source_key = {} AND e.kind <> 'record'",
            Sql::then_join(),
            lists_contents.unwrap_or(0)
        );
        let positions = db.tuples(positions).await?.into_iter().collect();
        Ok(UnitContents {
            id: id.to_owned(),
            source,
            positions,
            entities,
            wanted_agents: BTreeSet::new(),
        })
    }

    async fn finish_unit(
        &mut self,
        mut contents: UnitContents,
        project: Option<&Entity>,
        takes_leftovers: bool,
    ) -> Result<()> {
        let mut unit = Unit { id: contents.id.clone(), ..Unit::default() };
        let mut included = HashSet::new();
        let mut waiting = std::mem::take(&mut contents.entities);
        if takes_leftovers {
            for kind in [Kind::Person, Kind::Organization] {
                waiting.extend(
                    self.select(kind, sql!("TRUE"))
                        .await?
                        .into_iter()
                        .filter(|agent| !self.written.contains(&agent.key)),
                );
            }
        }
        let has_file = project.is_some() || self.format.layout() != Layout::Projects;
        let mut placed = Vec::new();
        while !waiting.is_empty() {
            let has_own_file = |entity: &Entity| {
                self.format.layout() == Layout::Entities && self.written.contains(&entity.key)
            };
            waiting.retain(|entity| included.insert(entity.key) && !has_own_file(entity));
            let (held, left_out): (Vec<_>, Vec<_>) =
                waiting.drain(..).partition(|entity| has_file && self.format.holds(entity.kind()));
            left_out.iter().for_each(|entity| self.leave_out(entity));
            for (entity, (written, agents)) in held.iter().zip(self.convert(&held).await?) {
                if !contents.is_unedited_from_source(entity) {
                    contents.wanted_agents.extend(agents);
                }
                placed.push((
                    contents.positions.get(&entity.key).copied().unwrap_or(i64::MAX),
                    entity.key,
                    written,
                ));
            }
            let wanted = Vec::from_iter(std::mem::take(&mut contents.wanted_agents));
            waiting.extend(
                self.view
                    .by_ids(&wanted)
                    .await?
                    .into_values()
                    .filter(|entity| entity.kind().is_agent() && entity.is_active()),
            );
        }
        self.written.extend(included);

        placed.sort_by_key(|(position, key, written)| (written.id != unit.id, *position, *key));
        unit.entities = placed.into_iter().map(|(_, _, written)| written).collect();
        if unit.entities.is_empty() {
            return Ok(());
        }
        if self.view.viewer.may_have_source_of(project.map_or(0, |project| project.key)) {
            unit = self.with_envelopes(unit).await?;
        }
        self.write_unit(unit, project, contents.source).await
    }

    pub(super) async fn with_envelopes(&self, mut unit: Unit) -> Result<Unit> {
        let ids = unit.entities.iter().map(|entity| entity.id.as_str()).chain([unit.id.as_str()]);
        let envelopes = self.envelopes(ids.collect()).await?;
        unit.envelopes.extend(envelopes);
        Ok(unit)
    }

    /// The envelopes of the sources with these ids in the format being written, oldest first.
    pub(super) async fn envelopes(&self, ids: Vec<&str>) -> Result<Vec<(String, Envelope)>> {
        let envelopes = sql!(
            "SELECT id, envelope FROM source WHERE format = {} AND id {} ORDER BY key",
            self.format.name(),
            Sql::among_strings(ids)
        );
        let rows: Vec<(String, String)> = self.view.db.tuples(envelopes).await?;
        rows.into_iter().map(|(id, envelope)| Ok((id, serde_json::from_str(&envelope)?))).collect()
    }
}
