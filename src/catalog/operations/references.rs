//! Checks what an edit says about other entities: its references, the projects of a rule, and a
//! shortcode.

use std::collections::HashSet;

use fonds_entity::{Kind, Lifecycle, metadata::Fields};

use crate::catalog::{
    Error, Fault, Result, Subject,
    access::View,
    model::{Entity, find},
    store::SHORTCODES,
    validation::Violations,
    write::{Intent, Revision, Write},
};

/// A new reference must lead to an agent. One that an import left open may stay.
pub async fn check_references(
    write: &Write,
    revisions: &mut [Revision],
    wrong: &mut Violations,
) -> Result<()> {
    let mut added = Vec::new();
    for (index, Revision { before, after }) in revisions.iter().enumerate() {
        let known: HashSet<_> =
            before.iter().flat_map(|before| before.metadata.references()).collect();
        added.extend(
            after
                .metadata
                .references()
                .into_iter()
                .filter(|reference| !known.contains(reference))
                .map(|(reference_kind, id)| (index, after, reference_kind, id)),
        );
    }
    let agents = write.view().by_ids(&added.iter().map(|(.., id)| *id).collect::<Vec<_>>()).await?;
    let mut unknown = Vec::new();
    for (index, entity, reference_kind, id) in added {
        let allowed = agents.get(id).map_or(Ok(()), |agent| {
            agent
                .check_referable()
                .and_then(|()| write.check_intent(agent, Intent::ReferTo(reference_kind)))
        });
        if wrong.tolerate(wrong.edit_of(entity), allowed, Subject::id(id))?.is_some()
            && !agents.get(id).is_some_and(|agent| reference_kind.accepts(agent.kind()))
        {
            let error = Error::not_found(reference_kind.target(), id)
                .at(format_args!("the {} of {entity}", reference_kind.code()));
            wrong.add_unknown_reference(entity, id, &error);
            unknown.push((index, id.to_owned()));
            if unknown.len() == Fault::MAX {
                return std::mem::take(wrong).into_result(write.view(), &write.profiles()).await;
            }
        }
    }
    // The write goes on, to find what else is wrong. Profiles see hidden agents, and would give
    // one away, so these references now lead to an id that nothing can have.
    for (index, id) in unknown {
        if let Some(revision) = revisions.get_mut(index) {
            revision.after.metadata.redirect(&id, &format!("?\t{id}"));
        }
    }
    Ok(())
}

/// A mistyped project would make a rule select nothing, in silence.
pub async fn check_scope(view: View<'_>, collection: &Entity) -> Result<()> {
    let ids = Vec::from_iter(
        collection
            .metadata
            .rule()
            .into_iter()
            .flat_map(|rule| rule.projects.iter())
            .map(|id| id.as_str()),
    );
    let found = view.by_ids(&ids).await?;
    let unknown = ids
        .iter()
        .filter(|id| found.get(**id).is_none_or(|project| project.kind() != Kind::Project));
    let refusal = |id: &&str| {
        Error::not_found(Kind::Project, id).at("`rule.projects`").about(Subject::id(*id))
    };
    Error::collect::<()>(unknown.map(refusal).map(Err))?;
    check_scope_is_published(view, collection).await
}

/// A published rule shows its projects' ids to everyone.
pub async fn check_scope_is_published(view: View<'_>, collection: &Entity) -> Result<()> {
    let Some(rule) = collection.metadata.rule().filter(|_| collection.is_active()) else {
        return Ok(());
    };
    let ids: Vec<&str> = rule.projects.iter().map(|id| id.as_str()).collect();
    let found = view.by_ids(&ids).await?;
    for project in ids.iter().filter_map(|id| found.get(*id)) {
        let problem = match (project.lifecycle, project.catalog_restriction()) {
            (Lifecycle::Draft, _) => "is a draft: publish that first",
            (_, Some(_)) => "is a restricted catalog: take it out of `rule.projects`",
            _ => continue,
        };
        return Err(Error::Conflict(format!(
            "the rule of {collection} names {project}, which {problem}"
        )));
    }
    Ok(())
}

pub async fn check_shortcode(write: &mut Write, revision: &Revision) -> Result<()> {
    let shortcode = |entity: &Entity| match &entity.metadata.fields {
        Fields::Project(project) => project.shortcode.clone(),
        _ => None,
    };
    let Some(code) = shortcode(&revision.after)
        .filter(|code| revision.before.as_deref().and_then(shortcode).as_ref() != Some(code))
    else {
        return Ok(());
    };
    write.lock([SHORTCODES]).await?;
    let view = write.view();
    let users = find::by_shortcode(view.db, &code).await?;
    match users.iter().map(|user| user.key).find(|key| *key != revision.after.key) {
        Some(other) => Err(Error::Conflict(format!(
            "the shortcode `{code}` is taken by {}: choose another",
            view.name_if_visible(other).await?
        ))),
        None => Ok(()),
    }
}
