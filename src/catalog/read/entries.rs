//! Turns stored entities into the entries that formats write.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle, collection, dataset,
    metadata::{KindFields, Project, ReferenceKind},
    tables::{entity, member, source_entry},
    values::List,
};
use sea_orm::{
    ColumnTrait, EntityTrait, JoinType, Order, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    sea_query::{ExprTrait, NullOrdering},
};

use super::cite::cite;
use crate::{
    catalog::{
        Result,
        access::{Role, View},
        derived::{RolledUp, RollupQuery, Source, read_rollups},
        model::{Entity, Facet, Key},
        store::{Compare, Sql, Subquery, sql},
    },
    formats::{Card, Entry, Listed, Site, registered_doi},
};

/// A check needs only to know whether a list is empty. An export needs all of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Sample,
    /// As much as a description shows.
    Page,
    Whole,
}

impl Extent {
    pub fn limit(self) -> usize {
        match self {
            Self::Sample => 1,
            Self::Page => 100,
            Self::Whole => i32::MAX as usize,
        }
    }
}

/// Removes what is withheld from the caller. An entity that may have lost something also loses its
/// source's spelling, which would put that back in an export.
pub async fn redact_for_export(
    view: View<'_>,
    entities: &[Arc<Entity>],
) -> Result<Vec<Arc<Entity>>> {
    if view.viewer.caller.has(Role::Admin) {
        return Ok(entities.to_vec());
    }
    let (owners, viewer) = (view.owners_of(entities).await?, view.viewer);
    let censor = |entity: &Arc<Entity>| {
        let (mut shown, is_withheld) =
            (entity.clone(), viewer.withholds_links(entity, &viewer.rights(entity, &owners)));
        viewer.redact(&mut shown);
        let is_guarded = entity.metadata.is_guarded() && !viewer.may_edit_guarded(entity);
        if is_withheld {
            Arc::make_mut(&mut shown).metadata.remove_links();
        }
        if is_withheld || is_guarded || !viewer.may_see_spelling_of(entity.key) {
            Arc::make_mut(&mut shown).origin = None;
        }
        shown
    };
    Ok(entities.iter().map(censor).collect())
}

/// The entries that a format would write, with their links to other entities and without computed
/// values.
pub async fn load_entries(
    view: View<'_>,
    entities: &[Arc<Entity>],
    extent: Extent,
) -> Result<Vec<Entry>> {
    let records = entities.iter().filter(|entity| entity.kind() == Kind::Record);
    let owners = view.owners_of(&Vec::from_iter(records.cloned())).await?;
    let id_of = |key: Option<Key>| Some(owners.get(&key?)?.id.clone());
    let mut entries = Vec::with_capacity(entities.len());
    for entity in entities {
        let mut entry = entity.entry();
        (entry.status, entry.tombstone) = (Some(entity.lifecycle), entity.tombstone.clone());
        let links = &mut entry.links;
        match entity.kind() {
            Kind::Record => {
                (links.dataset, links.project) =
                    (id_of(entity.owner_key), id_of(entity.project_key))
            }
            Kind::Dataset => links.records = still_listed(view, entity).await?,
            Kind::Person | Kind::Organization => {}
            // An export has the rule, and not what it selects.
            Kind::Collection if extent == Extent::Whole && entity.metadata.rule().is_some() => {}
            kind => {
                links.members = Some(load_members(view, entity.key, extent).await?);
                if kind == Kind::Project {
                    links.datasets = dataset_ids(view, entity, extent).await?;
                }
            }
        }
        entries.push(entry);
    }
    Box::pin(add_cards(view, entities, &mut entries)).await.map(|()| entries)
}

/// Catalogs spell out the agents of a project or dataset, with the organizations above those.
async fn add_cards(view: View<'_>, entities: &[Arc<Entity>], entries: &mut [Entry]) -> Result<()> {
    let mut subjects: Vec<_> = entities
        .iter()
        .zip(entries)
        .filter(|(entity, _)| entity.metadata.catalogued().is_some())
        .collect();
    let projects = subjects.iter().filter_map(|(entity, _)| entity.owner_key);
    let projects = view.rows_by_keys(projects.collect::<BTreeSet<_>>()).await?;
    let mut wanted = BTreeSet::new();
    for (entity, entry) in &mut subjects {
        let project =
            entity.owner_key.and_then(|key| Project::of(&projects.get(&key)?.metadata.fields));
        entry.cards.inherited_contacts =
            project.map(|project| project.contact_points.to_vec()).unwrap_or_default();
        let own = entity
            .metadata
            .references()
            .into_iter()
            .filter(|(reference_kind, _)| !matches!(reference_kind, ReferenceKind::Funder));
        wanted.extend(
            own.map(|(_, id)| id.to_owned())
                .chain(entry.cards.inherited_contacts.iter().map(|id| id.to_string())),
        );
    }
    let mut cards = BTreeMap::new();
    while !wanted.is_empty() {
        let found = view.by_ids(&Vec::from_iter(std::mem::take(&mut wanted))).await?;
        for (id, agent) in found.into_iter().filter(|(_, agent)| agent.is_active()) {
            let card = Card::of(&agent.metadata);
            wanted.extend(card.parent.as_deref().cloned());
            cards.insert(id, card);
        }
        wanted.retain(|id| !cards.contains_key(id));
    }
    let cards = Arc::new(cards);
    subjects.into_iter().for_each(|(_, entry)| entry.cards.known = Some(cards.clone()));
    Ok(())
}

async fn load_members(view: View<'_>, holder: Key, extent: Extent) -> Result<Vec<Listed>> {
    // A member that has not been imported yet is left out. If it later arrived hidden, its leaving
    // the list would give that away.
    let is_shown = (!view.viewer.caller.has(Role::Admin)).then(|| {
        member::Column::EntityKey
            .is_not_null()
            .or(member::Column::HolderKind.eq_const(Kind::Collection))
    });
    let of_kind = |kind: Option<Kind>| {
        let first =
            member::Entity::find()
                .left_join(entity::Entity)
                .filter(member::Column::HolderKey.eq(holder))
                .filter(kind.map_or(member::Column::Kind.is_null(), |kind| {
                    member::Column::Kind.eq_const(kind)
                }))
                .filter(view.viewer.member_condition(member::Entity, entity::Entity))
                .apply_if(is_shown.clone(), QueryFilter::filter)
                .order_by_asc(member::Column::Rank)
                .limit(extent.limit() as u64);
        sql!("SELECT * FROM ({}) listed", first)
    };
    let kinds = Kind::ALL.map(Some).into_iter().chain([None]);
    let rows: Vec<member::Model> = view
        .db
        .models(sql!("{} ORDER BY rank", Sql::join(" UNION ALL ", kinds.map(of_kind))))
        .await?;
    Ok(rows
        .into_iter()
        .map(|row| Listed { details: row.details(), id: row.id, kind: row.kind, index: None })
        .collect())
}

/// In the order of the project's source, and then in that of their making.
async fn dataset_ids(view: View<'_>, project: &Entity, extent: Extent) -> Result<Vec<String>> {
    let source = project.origin()?.map_or(0, |origin| origin.source_key);
    let in_source = dataset::Entity::belongs_to(source_entry::Entity)
        .from(dataset::Column::Key)
        .to(source_entry::Column::EntityKey)
        .on_condition(move |_, _| source_entry::Column::SourceKey.eq(source).into());
    let ids = dataset::Entity::find()
        .join(JoinType::LeftJoin, in_source.into())
        .filter(dataset::Column::ProjectKey.eq(project.key))
        .filter(view.viewer.condition(dataset::Entity))
        .order_by_with_nulls(source_entry::Column::Position, Order::Asc, NullOrdering::Last)
        .order_by_asc(dataset::Column::Key)
        .limit(extent.limit() as u64)
        .only(dataset::Column::Id);
    view.db.tuples(ids).await
}

/// The records that a dataset's source listed, but for those that have been moved or withdrawn.
async fn still_listed(view: View<'_>, dataset: &Entity) -> Result<Vec<String>> {
    let mut listed = dataset.origin()?.map(|origin| origin.records).unwrap_or_default();
    if !listed.is_empty() {
        let has_moved =
            entity::Column::Edited.eq(true).and(entity::Column::OwnerKey.ne(dataset.key));
        let moved = entity::Entity::find()
            .filter(entity::Column::Id.among_strings(&listed))
            .filter(has_moved.or(entity::Column::Lifecycle.eq_const(Lifecycle::Tombstone)))
            .only(entity::Column::Id);
        let moved: HashSet<String> = view.db.tuples(moved).await?.into_iter().collect();
        listed.retain(|id| !moved.contains(id));
    }
    Ok(listed)
}

/// For each entity, the ids of the collections that list it.
pub async fn parent_ids(view: View<'_>, keys: Vec<Key>) -> Result<HashMap<Key, Vec<String>>> {
    let mut parents: HashMap<Key, Vec<String>> = HashMap::new();
    if keys.is_empty() {
        return Ok(parents);
    }
    let pairs = view
        .db
        .find_linked(collection::ParentCollections, |key| key.among_keys(keys))
        .filter(view.viewer.condition(collection::Entity))
        .order_by_asc(collection::Column::Key)
        .only(member::Column::EntityKey)
        .column(collection::Column::Id);
    for (key, id) in view.db.tuples(pairs).await? {
        parents.entry(key).or_default().push(id);
    }
    Ok(parents)
}

/// For showing to the caller in a format: with computed values, and without members or links.
pub async fn load_summaries(
    view: View<'_>,
    entities: &[Arc<Entity>],
    site: &Site,
    installation: &str,
) -> Result<Vec<Entry>> {
    let mut entries: Vec<_> = entities.iter().map(|entity| entity.entry()).collect();
    let owners = view.owners_of(entities).await?;
    for (entity, entry) in entities.iter().zip(&mut entries) {
        match view.viewer.withholds_links(entity, &view.viewer.rights(entity, &owners)) {
            true => entry.metadata.remove_links(),
            false => entry.metadata.omit_links(),
        }
    }
    let mut subjects = Vec::from_iter(entities.iter().zip(&mut entries));
    add_computed_values(view, &mut subjects, Extent::Sample).await?;
    add_citations(view, &mut subjects, site, installation).await?;
    Ok(entries)
}

/// Gives a generated citation to each entry that has no given one.
pub async fn add_citations(
    view: View<'_>,
    subjects: &mut [(&Arc<Entity>, &mut Entry)],
    site: &Site,
    installation: &str,
) -> Result<()> {
    let uncited = subjects.iter_mut().filter(|(entity, _)| entity.lacks_given_citation());
    let (entities, entries): (Vec<_>, Vec<_>) =
        uncited.map(|(entity, entry)| (Arc::clone(entity), entry)).unzip();
    let citations = Box::pin(cite(view, &entities, site, installation)).await?;
    for (entry, citation) in entries.into_iter().zip(citations) {
        entry.computed.citation = Some(citation.text);
    }
    Ok(())
}

/// Adds to each entry its computed values: roll-ups, inherited rights, the PID and the names of
/// agents.
pub async fn add_computed_values(
    view: View<'_>,
    subjects: &mut [(&Arc<Entity>, &mut Entry)],
    extent: Extent,
) -> Result<()> {
    let entities: Vec<_> = subjects.iter().map(|(entity, _)| Arc::clone(entity)).collect();
    let owners = view.owners_of(&entities).await?;
    let records = subjects.iter().filter(|(_, entry)| entry.kind() == Kind::Record);
    let credited: Vec<&str> =
        records.flat_map(|(_, entry)| entry.metadata.references()).map(|(_, id)| id).collect();
    let agents = view.by_ids(&credited).await?;
    let collections = subjects.iter().filter(|(_, entry)| entry.kind() == Kind::Collection);
    let mut parents = parent_ids(view, collections.map(|(entity, _)| entity.key).collect()).await?;
    for (entity, entry) in subjects.iter_mut() {
        let owner = entity.owner_key.and_then(|key| owners.get(&key));
        let names = entry
            .metadata
            .references()
            .into_iter()
            .filter_map(|(_, id)| Some((id.to_owned(), agents.get(id)?.name().into_owned())));
        entry.computed.agent_names = names.collect();
        entry.computed.inherited_rights =
            owner.and_then(|owner| view.viewer.rights(owner, &owners).access);
        entry.computed.owner = Some(owner.map_or(&entity.created_by, |owner| &owner.id).clone());
        entry.computed.parents = parents.remove(&entity.key).unwrap_or_default();
        (entry.computed.version, entry.computed.created_at) =
            (Some(entity.version), Some(entity.created_at));
        entry.computed.pid = entity.pid().map(str::to_owned);
        entry.computed.doi = registered_doi(entity.minted_pid.as_deref()).map(str::to_owned);
    }

    let containers: Vec<_> =
        entities.into_iter().filter(|entity| entity.kind().is_container()).collect();
    if containers.is_empty() {
        return Ok(());
    }
    fn undeclared<T>(values: Vec<RolledUp<T>>) -> List<T> {
        values.into_iter().filter(|value| !value.is_declared).map(|value| value.value).collect()
    }
    for facet in Facet::ALL {
        let query = RollupQuery { facet, source: Source::All, first: extent.limit() };
        let by_container = read_rollups(view, query, &containers).await?;
        for (entity, entry) in subjects.iter_mut() {
            let (Some(counts), rolled_up) =
                (by_container.get(&entity.key), &mut entry.computed.rolled_up)
            else {
                continue;
            };
            match facet {
                Facet::License => rolled_up.licenses = undeclared(counts.licenses(entity, query)?),
                Facet::Copyright => rolled_up.copyright = undeclared(counts.texts(entity, query)?),
                Facet::Attribution => {
                    rolled_up.attributions = undeclared(counts.attributions(entity, query)?)
                }
                Facet::TypeOfData => {
                    rolled_up.type_of_data = undeclared(counts.texts(entity, query)?)
                }
                Facet::Language => {
                    rolled_up.languages = undeclared(counts.languages(entity, query)?)
                }
                Facet::LanguageRange => {}
            }
        }
    }
    Ok(())
}
