//! Decides which entities go into a file together. An unedited source gets exactly those that it
//! came with; whatever is new or edited brings along the agents that it refers to.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind,
    metadata::ReferenceKind,
    project,
    tables::{entity, source, source_entry, term},
    umbrella_project,
};
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    RelationTrait, sea_query::Expr,
};

use super::Export;
use crate::{
    catalog::{
        Result,
        model::{Entity, Key},
        store::{Compare, Subquery},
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
                .extend(self.select(kind, entity::Column::ProjectKey.eq(project.key)).await?);
        }
        let is_changed = project.edited || contents.source.is_none();
        self.has_own_list =
            is_changed && contents.entities.iter().any(|entity| entity.kind() == Kind::Collection);
        self.unchanged_project = (!is_changed).then_some(project.key);
        let holders =
            self.view.db.find_linked(project::Umbrella, |key| key.among_keys([project.key]));
        let umbrella = entity::Column::Key.among(holders.only(umbrella_project::Column::Key));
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

        let db = self.view.db;
        let in_source = source_entry::Entity::find()
            .filter(Condition::from(source_entry::Relation::Entity.def()))
            .filter(source_entry::Column::SourceKey.eq(contents.source.unwrap_or(0)));
        let new_or_edited = entity::Entity::find().filter(self.is_visible()).filter(
            Condition::any()
                .add(entity::Column::Edited.eq(true))
                .add(Expr::not_exists(in_source.into_query())),
        );
        for implied in contents
            .entities
            .iter()
            .filter(|entity| entity.is_implied() && contents.source.is_some())
        {
            let records = new_or_edited.clone().filter(entity::Column::OwnerKey.eq(implied.key));
            let first = records.select_only().column(entity::Column::Key).into_tuple::<Key>();
            if first.one(&db).await?.is_none() {
                self.omitted_datasets.insert(implied.id.clone());
            }
        }
        contents.entities.retain(|entity| !self.omitted_datasets.contains(&entity.id));

        let credited = db
            .join_in_order(new_or_edited, entity::Relation::Terms.def())
            .filter(entity::Column::ProjectKey.eq(project.key))
            .filter(entity::Column::Kind.eq_const(Kind::Record))
            .filter(term::Column::Field.eq(ReferenceKind::Attribution.code()))
            .select_only()
            .column(term::Column::Value)
            .distinct();
        contents.wanted_agents.extend(credited.into_tuple::<String>().all(&db).await?);
        self.finish_unit(contents, Some(&project), hosts_leftovers).await
    }

    /// An entity outside any project's file, with the collections that it owns.
    pub(super) async fn standalone(&mut self, root: Arc<Entity>) -> Result<()> {
        let mut contents = self.start_unit(&root.id).await?;
        contents
            .entities
            .extend(self.select(Kind::Collection, entity::Column::OwnerKey.eq(root.key)).await?);
        contents.entities.insert(0, root);
        self.finish_unit(contents, None, false).await
    }

    /// The collections that nothing owns, and the agents that no file has yet.
    pub(super) async fn leftovers(&mut self) -> Result<()> {
        let mut contents = self.start_unit("").await?;
        contents
            .entities
            .extend(self.select(Kind::Collection, entity::Column::OwnerKey.is_null()).await?);
        self.finish_unit(contents, None, true).await
    }

    /// Starts with the agents and the umbrella project that the source lists.
    async fn start_unit(&self, id: &str) -> Result<UnitContents> {
        let db = self.view.db;
        let sources = source::Entity::find().filter(source::Column::Id.eq(id)).all(&db).await?;
        let source = sources
            .iter()
            .find(|source| source.format == self.format.name())
            .map(|source| source.key);
        let lists_contents = source.filter(|_| self.format.layout() != Layout::Entities);
        let listing = lists_contents.map_or_else(
            || sources.iter().map(|source| source.key).collect(),
            |source| vec![source],
        );
        let listed = source_entry::Entity::find()
            .filter(source_entry::Column::Dropped.eq(false))
            .filter(source_entry::Column::SourceKey.among_keys(listing))
            .select_only()
            .column(source_entry::Column::EntityKey);
        let listed = entity::Column::Key.in_subquery(listed.into_query());
        let mut entities = Vec::new();
        for kind in [Kind::UmbrellaProject, Kind::Person, Kind::Organization] {
            entities.extend(self.select(kind, listed.clone()).await?);
        }
        let positions = db
            .join_in_order(source_entry::Entity::find(), source_entry::Relation::Entity.def())
            .filter(source_entry::Column::SourceKey.eq(lists_contents.unwrap_or(0)))
            .filter(entity::Column::Kind.ne_const(Kind::Record))
            .select_only()
            .columns([source_entry::Column::EntityKey, source_entry::Column::Position]);
        let positions = positions.into_tuple().all(&db).await?.into_iter().collect();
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
                    self.select(kind, Condition::all())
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
        if self.view.viewer.may_see_spelling_of(project.map_or(0, |project| project.key)) {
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
        let sources = source::Entity::find()
            .filter(source::Column::Format.eq(self.format.name()))
            .filter(source::Column::Id.among_strings(ids))
            .order_by_asc(source::Column::Key)
            .all(&self.view.db)
            .await?;
        sources.into_iter().map(|row| Ok((row.id, serde_json::from_str(&row.envelope)?))).collect()
    }
}
