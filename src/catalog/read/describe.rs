//! Collects what landing pages, citations and OAI-PMH say about an entity, leaving out what the
//! caller may not see.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    Kind,
    metadata::{Declared, KindFields, Project, ReferenceKind},
    values::{List, Reference},
};

use super::{
    cite::{Agents, cite},
    entries::{Extent, add_computed_values},
    lists::{Listing, Relation, Window, read_pages},
};
use crate::{
    catalog::{
        Result,
        access::View,
        model::{Entity, Key},
    },
    formats::{Description, Entry, Site},
};

type Lists = HashMap<Key, Vec<Arc<Entity>>>;

/// `installation` is the publisher of what names none.
pub async fn describe(
    view: View<'_>,
    entities: &[Arc<Entity>],
    site: &Site,
    installation: &str,
) -> Result<Vec<Description>> {
    let mut entries: Vec<_> = entities.iter().map(|entity| entity.entry()).collect();
    add_computed_values(
        view,
        &mut entities.iter().zip(&mut entries).collect::<Vec<_>>(),
        Extent::Page,
    )
    .await?;
    let owners = view.owners_of(entities).await?;
    let references = entities.iter().flat_map(|entity| entity.metadata.references());
    let funders = references.filter(|(kind, _)| *kind == ReferenceKind::Funder).map(|(_, id)| id);
    let funders = Agents::load(view, &Vec::from_iter(funders), site).await?;
    let agent = |id: &Reference| funders.get(id);
    let citations = Box::pin(cite(view, entities, site, installation)).await?;
    let (mut holders, mut parts) = load_neighbours(view, entities).await?;

    let mut all = Vec::with_capacity(entities.len());
    for ((entity, entry), citation) in entities.iter().zip(entries).zip(citations) {
        let Entry { mut metadata, computed, .. } = entry;
        let rights = view.viewer.rights(entity, &owners);
        let are_links_withheld = view.viewer.withholds_links(entity, &rights);
        if are_links_withheld {
            metadata.remove_links();
        }
        metadata.remove_html();
        let (own, rolled_up) = (metadata.contribution(), computed.rolled_up);
        let mut funding = Vec::new();
        for project in Project::of(&metadata.fields).iter() {
            for grant in project.grants.iter() {
                let funders = Vec::from_iter(grant.funders.iter().filter_map(agent).map(Some));
                funding.extend(
                    if funders.is_empty() { vec![None] } else { funders }
                        .into_iter()
                        .map(|funder| (funder, Some(grant.clone()))),
                );
            }
            let has_no_grant =
                |id: &&Reference| project.grants.iter().all(|grant| !grant.funders.contains(id));
            funding.extend(
                project
                    .funders
                    .iter()
                    .filter(has_no_grant)
                    .filter_map(agent)
                    .map(|funder| (Some(funder), None)),
            );
        }
        let owner = entity
            .owner_key
            .and_then(|key| owners.get(&key))
            .filter(|owner| view.viewer.sees(owner));
        let holders = holders.remove(&entity.key).unwrap_or_default();
        let wholes = owner
            .into_iter()
            .chain(holders.iter().filter(|holder| Some(holder.key) != entity.owner_key));
        all.push(Description {
            citation,
            version: entity.version,
            rights: rights.access,
            embargo_until: rights.embargo_until,
            are_links_withheld: are_links_withheld
                || (metadata.is_guarded() && !view.viewer.may_edit_guarded(entity)),
            values: Declared {
                licenses: List([own.licenses, &rolled_up.licenses].concat()),
                copyright: List([own.copyright, &rolled_up.copyright].concat()),
                attributions: List::default(),
                type_of_data: List([own.type_of_data, &rolled_up.type_of_data].concat()),
                languages: List([own.languages, &rolled_up.languages].concat()),
            },
            funding,
            site: site.clone(),
            installation: installation.to_owned(),
            wholes: wholes.map(|whole| whole.named(site)).collect(),
            parts: parts
                .remove(&entity.key)
                .iter()
                .flatten()
                .map(|part| part.named(site))
                .collect(),
            metadata,
        });
    }
    Ok(all)
}

/// For each entity, the first page of the lists that hold it, and the first page of what it owns or
/// lists.
async fn load_neighbours(view: View<'_>, entities: &[Arc<Entity>]) -> Result<(Lists, Lists)> {
    let (mut holders, mut parts) = (Lists::new(), Lists::new());
    let lists: [(&[Kind], _, _); 4] = [
        (&Kind::ALL, None, Relation::Holding),
        (&[Kind::Project], Some(Kind::Dataset), Relation::Owned),
        (&[Kind::Dataset], Some(Kind::Record), Relation::Owned),
        (&[Kind::UmbrellaProject, Kind::Project, Kind::Collection], None, Relation::Listed),
    ];
    for (kinds, kind, relation) in lists {
        let keys = Vec::from_iter(
            entities
                .iter()
                .filter(|entity| kinds.contains(&entity.kind()))
                .map(|entity| entity.key),
        );
        if keys.is_empty() {
            continue;
        }
        let found = if relation == Relation::Holding { &mut holders } else { &mut parts };
        for (key, page) in read_pages(
            view,
            &Listing::new(kind, relation),
            &Window::first(Extent::Page.limit()),
            &keys,
            usize::MAX,
        )
        .await?
        {
            found
                .entry(key)
                .or_default()
                .extend(page.hits.into_iter().filter_map(|hit| hit.entity));
        }
    }
    Ok((holders, parts))
}
