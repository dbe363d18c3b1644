//! Collects what the citations of some entities need, leaving out what the caller may not see.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    Lifecycle,
    metadata::ReferenceKind,
    values::{Attribution, Date, Reference},
};

use crate::{
    catalog::{
        Result,
        access::View,
        derived::{RollupQuery, Source, read_rollups},
        model::{Entity, Facet, Key, TABLE_COLLECTIONS},
        settings::Settings,
        store::{Sql, sql},
    },
    formats::{Circumstances, Citation, Credit, Credits, Named, Site},
};

/// The most agents that a citation takes from an entity's contents.
const MAX_ROLLED_UP_CREDITS: usize = 100;

/// The agents that some entities refer to, by their ids.
pub(super) struct Agents<'a>(HashMap<String, Arc<Entity>>, &'a Site);

impl<'a> Agents<'a> {
    pub async fn load(view: View<'_>, ids: &[&str], site: &'a Site) -> Result<Self> {
        Ok(Self(view.by_ids(ids).await?, site))
    }

    /// A tombstone keeps its credit. An erased person has no name left to credit.
    pub fn get(&self, id: &Reference) -> Option<Named> {
        let agent = self.0.get(id.as_str()).filter(|agent| agent.kind().is_agent())?;
        (agent.is_active() || agent.tombstone.is_some() && agent.metadata.name().is_some())
            .then(|| agent.named(self.1))
    }

    fn credits(&self, own: &[Attribution], of_contents: &[Attribution]) -> Credits {
        let count = own.len() + of_contents.len();
        let (own, of_contents) = (self.named(own), self.named(of_contents));
        Credits { are_all_named: own.len() + of_contents.len() == count, own, of_contents }
    }

    fn named(&self, all: &[Attribution]) -> Vec<Credit> {
        let credit = |credit: &Attribution| {
            let name_only = || credit.name.clone().map(|name| Named { name, ..Named::default() });
            let agent = credit.agent.as_ref().and_then(|id| self.get(id)).or_else(name_only)?;
            Some((agent, credit.roles.to_vec()))
        };
        all.iter().filter_map(credit).collect()
    }
}

/// One citation for each entity, in their order. `installation` is the publisher of what names none.
pub async fn cite(
    view: View<'_>,
    entities: &[Arc<Entity>],
    site: &Site,
    installation: &str,
) -> Result<Vec<Citation>> {
    let of_contents = credits_of_contents(view, entities).await?;
    let is_cited = |kind| matches!(kind, ReferenceKind::Attribution | ReferenceKind::Publisher);
    let own = entities.iter().flat_map(|entity| entity.metadata.references());
    let rolled_up = of_contents.iter().flatten().filter_map(|credit| credit.agent.as_ref());
    let ids = own.filter(|(kind, _)| is_cited(*kind)).map(|(_, id)| id);
    let ids = Vec::from_iter(ids.chain(rolled_up.map(|id| id.as_str())));
    let agents = Agents::load(view, &ids, site).await?;
    let first_published = first_published(view, entities, site).await?;

    let citation = |(entity, of_contents): (&Arc<Entity>, &Vec<Attribution>)| {
        let metadata = &entity.metadata;
        let mut publishers = metadata.offering().into_iter().flat_map(|own| own.publishers.iter());
        let known = Circumstances {
            credits: agents.credits(metadata.contribution().attributions, of_contents),
            publisher: publishers.find_map(|id| agents.get(id)),
            // The name of the software is no publisher.
            installation: Some(installation).filter(|name| *name != Settings::DEFAULT_NAME),
            first_published: first_published.get(&entity.key).cloned(),
            updated: Date::at(entity.updated_at),
        };
        Citation::new(entity.named(site), metadata, known)
    };
    Ok(entities.iter().zip(&of_contents).map(citation).collect())
}

/// For each entity, the attributions that roll up into it and that it does not declare.
async fn credits_of_contents(
    view: View<'_>,
    entities: &[Arc<Entity>],
) -> Result<Vec<Vec<Attribution>>> {
    let query = RollupQuery {
        facet: Facet::Attribution,
        source: Source::All,
        first: MAX_ROLLED_UP_CREDITS,
    };
    let containers = entities.iter().filter(|entity| entity.kind().is_container());
    let counts = match &Vec::from_iter(containers.cloned())[..] {
        [] => HashMap::new(),
        containers => read_rollups(view, query, containers).await?,
    };
    let undeclared = |entity: &Arc<Entity>| {
        let Some(counts) = counts.get(&entity.key) else { return Ok(Vec::new()) };
        let all = counts.attributions(entity, query)?.into_iter();
        Ok(all.filter(|credit| !credit.is_declared).map(|credit| credit.value).collect())
    };
    entities.iter().map(undeclared).collect()
}

/// When those without a date were first published, if that was in fonds: here, or in the installation
/// that exported them.
async fn first_published(
    view: View<'_>,
    entities: &[Arc<Entity>],
    site: &Site,
) -> Result<HashMap<Key, Date>> {
    let undated = entities.iter().filter(|entity| {
        entity.lifecycle != Lifecycle::Draft && Citation::lacks_date(&entity.metadata)
    });
    // Redaction can take an entity's origin away, so a missing one is looked up.
    let (imported, others): (Vec<_>, Vec<_>) =
        undated.cloned().partition(|entity| entity.origin.is_some());
    let others = view.rows_by_keys(others.iter().map(|entity| entity.key)).await?;
    let (mut dates, mut keys) = (HashMap::new(), Vec::new());
    for entity in imported.iter().chain(others.values()) {
        let origin = entity.origin()?.filter(|origin| origin.spelling.has_computed());
        let year = origin
            .and_then(|origin| Citation::year_in_source(&origin.spelling, &entity.named(site)));
        dates.extend(year.map(|year| (entity.key, year)));
        keys.extend((entity.origin.is_none() || entity.version > 1).then_some(entity.key));
    }
    for (key, moment) in published_here(view, keys).await? {
        dates.extend(Date::at(moment).and_then(|date| Some((key, date.day().parse().ok()?))));
    }
    Ok(dates)
}

/// When entities were published, if they were drafts here or were made here. The day of an import
/// says nothing about what it brought, nor about an owner or a collection that it made for its records.
async fn published_here(view: View<'_>, keys: Vec<Key>) -> Result<Vec<(Key, i64)>> {
    if keys.is_empty() {
        return Ok(Vec::new());
    }
    let moments = sql!(
        "SELECT e.key, COALESCE((SELECT MIN(r.updated_at) FROM revision r WHERE r.key = e.key AND r.lifecycle = 'active'), e.updated_at)
         FROM entity e WHERE e.key {} AND (
           EXISTS (SELECT 1 FROM revision r WHERE r.key = e.key AND r.lifecycle = 'draft')
           OR e.origin IS NULL AND e.edited AND NOT EXISTS (
             SELECT 1 FROM entity o WHERE o.origin IS NOT NULL AND o.created_at = e.created_at AND o.key IN (
               (SELECT MIN(f.key) FROM entity f WHERE f.owner_key = e.key AND f.kind = 'record'),
               (SELECT MIN(f.key) FROM entity f WHERE f.project_key = e.key AND f.kind = 'record')))
           AND NOT EXISTS (SELECT 1 FROM source_entry s WHERE s.entity_key = e.key
             AND (SELECT format FROM source WHERE key = s.source_key) = {}))",
        Sql::among_keys(keys),
        TABLE_COLLECTIONS
    );
    view.db.tuples(moments).await
}
