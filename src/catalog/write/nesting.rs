//! What no list may do: hold a member twice, form a cycle, nest without end, or put a project into
//! a second umbrella project.

use std::sync::Arc;

use fonds_entity::{Kind, tables::member};
use sea_orm::{QueryFilter, QuerySelect};

use super::{
    members::ResolvedMember,
    positions::{members_of, places_in_umbrellas},
};
use crate::catalog::{
    Error, Fault, Result, Subject,
    access::View,
    model::{Ancestry, Entity, Key, MAX_NESTING, height},
    store::Compare,
};

pub async fn check_unlisted(
    view: View<'_>,
    holder: &Entity,
    joining: &[ResolvedMember],
) -> Result<()> {
    let ids = member::Column::Id.among_strings(joining.iter().map(|member| &member.id));
    let listed = members_of(holder.key).filter(ids).limit(Fault::MAX as u64).all(&view.db).await?;
    let refusal = |row: member::Model| {
        Error::Conflict(format!("`{}` is a member of {holder} already", row.id))
            .about(Subject::Id(row.id))
    };
    Error::collect::<()>(listed.into_iter().map(refusal).map(Err))?;
    if holder.kind() != Kind::UmbrellaProject {
        return Ok(());
    }
    let projects = joining.iter().filter(|member| member.kind == Some(Kind::Project));
    let taken = places_in_umbrellas(Vec::from_iter(projects.map(|member| &member.id)));
    match taken.all(&view.db).await?.pop() {
        Some(member::Model { id: project, holder_key: other, .. }) => {
            Err(Error::Conflict(format!(
                "project `{project}` cannot be in both {} and {holder}: take it out of one",
                view.name_if_visible(other).await?
            ))
            .about(Subject::Id(project)))
        }
        None => Ok(()),
    }
}

pub async fn check_nesting(
    view: View<'_>,
    holder: &Entity,
    entities: &[Arc<Entity>],
    containers: &[Key],
) -> Result<()> {
    if containers.is_empty() {
        return Ok(());
    }
    let ancestry = Ancestry::load(view.db, &[holder]).await?;
    for entity in entities
        .iter()
        .filter(|entity| entity.key == holder.key || ancestry.containers.contains_key(&entity.key))
    {
        if let Some(path) = ancestry.path(entity.key, holder.key) {
            let mut steps = Vec::new();
            for key in path {
                steps.push(view.name_if_visible(key).await?);
            }
            let cycle = steps.join(" holds ");
            return Err(Error::Conflict(format!(
                "{holder} cannot hold {entity}, since that would make a cycle: {cycle} holds {entity}" )).about(Subject::id(&entity.id)));
        }
    }
    let is_collection = |entity: &Entity| entity.kind() == Kind::Collection;
    let between = usize::from(is_collection(holder))
        + usize::from(entities.iter().any(|entity| is_collection(entity)));
    if ancestry.depth_of(holder.key) + between + height(view.db, containers).await? > MAX_NESTING {
        return Err(Error::LimitExceeded(format!(
            "the new members of {holder} would nest collections more than {MAX_NESTING} deep"
        )));
    }
    Ok(())
}
