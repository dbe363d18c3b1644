//! Who may change what. An editor who is bound to no project may change everything.

use std::collections::HashSet;

use fonds_entity::{
    Kind, Lifecycle, organization, project,
    tables::{entity, member, term},
    umbrella_project,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select, sea_query::ExprTrait};

use super::{
    policy::{Intent, Policy},
    revision::Revision,
    transaction::Write,
};
use crate::catalog::{
    Error, Result,
    access::{Role, View, Viewer},
    model::{Entity, IDENTIFIERS, Key, find, identifier_key, referrers},
    store::{Compare, Db, Subquery},
};

/// What an editor's right to change an entity comes to.
pub enum Authority {
    Granted,
    /// With the reason.
    Denied(&'static str),
    /// It belongs to no project, and [`is_unshared`] decides.
    UnlessShared,
}

pub fn authority(viewer: &Viewer, policies: &[&dyn Policy], entity: &Entity) -> Authority {
    let reserved = || policies.iter().find_map(|policy| policy.reserves(entity));
    Authority::Denied(match (entity.kind(), entity.owner_key) {
        _ if entity.metadata.restriction().is_some_and(|given| !viewer.has_factors_for(given)) => {
            "it needs a sign-in with more than one factor"
        }
        _ if entity.project_key.is_some_and(|project| viewer.reviewed.contains(&project))
            && viewer.is_own(entity) =>
        {
            "its project requires review, so use `propose`"
        }
        _ if viewer.covers(entity.project_key) || viewer.is_bound_to(entity) => {
            return Authority::Granted;
        }
        _ if entity.project_key.is_some() => {
            "it belongs to a project that the token is not bound to"
        }
        _ if let Some(reason) = reserved() => reason,
        (Kind::Collection, None) if viewer.made(entity) => return Authority::Granted,
        (Kind::Collection, None) => "it belongs to the caller who made it",
        _ => return Authority::UnlessShared,
    })
}

/// Whether the caller's role covers every project that shares the entity.
pub async fn is_unshared(view: View<'_>, entity: &Entity) -> Result<bool> {
    let projects = sharing_projects(view.db, entity).await?;
    Ok(projects.into_iter().all(|project| view.viewer.covers(Some(project))))
}

impl Write {
    pub async fn authorize(&self, entity: &Entity) -> Result<()> {
        // Only a suggestion is tried out without a role, and that may be about all that its author sees.
        if self.viewer.caller.role < Some(Role::Contributor) && self.recorded.is_some() {
            return Ok(());
        }
        let reason = match authority(&self.viewer, self.policies, entity) {
            Authority::Granted => return Ok(()),
            Authority::Denied(reason) => reason,
            Authority::UnlessShared if is_unshared(self.view(), entity).await? => return Ok(()),
            Authority::UnlessShared => "it is shared with a project that the token is not bound to",
        };
        Err(Error::Forbidden(format!(
            "`{}` may not change {entity}: {reason}",
            self.viewer.caller.name
        )))
    }

    /// Asks the policies whether this may be done with an entity.
    pub fn check_intent(&self, entity: &Entity, intent: Intent) -> Result<()> {
        self.policies.iter().try_for_each(|policy| policy.check_intent(entity, intent))
    }

    /// A new id or PID must not be one that already resolves to something that the caller may not
    /// change.
    pub async fn authorize_identifiers(&self, revisions: &[Revision]) -> Result<()> {
        // One statement tells that of all. Only a refusal has to find the revision to blame.
        if self.viewer.covers(None) || self.may_claim(revisions).await? {
            return Ok(());
        }
        for revision in revisions {
            if !self.may_claim(std::slice::from_ref(revision)).await? {
                return Err(Error::Conflict(format!(
                    "`{}` identifies something of another project: choose another",
                    claimed_identifiers(revision).join("` or `")
                )));
            }
        }
        Ok(())
    }

    async fn may_claim(&self, revisions: &[Revision]) -> Result<bool> {
        let keys =
            Vec::from_iter(revisions.iter().flat_map(claimed_identifiers).map(identifier_key));
        if keys.is_empty() {
            return Ok(true);
        }
        let own = revisions.iter().map(|revision| revision.after.key);
        let holders = self
            .db()
            .find_related(term::Entity, entity::Entity)
            .filter(term::Column::Field.among_strings(IDENTIFIERS))
            .filter(term::Column::Value.among_strings(keys))
            .filter(entity::Column::Key.among_keys(own).not())
            .filter(entity::Column::Lifecycle.ne_const(Lifecycle::Draft));
        for holder in find::load(self.db(), holders).await? {
            match self.authorize(&holder).await {
                Err(Error::Forbidden(_)) => return Ok(false),
                outcome => outcome?,
            }
        }
        Ok(true)
    }

    /// A bound editor may make only a project that the token already names.
    pub fn authorize_new_project(&mut self, project: &Entity) -> Result<()> {
        let caller = &self.viewer.caller;
        if caller.projects.as_ref().is_some_and(|bound| !bound.contains(&project.id)) {
            return Err(Error::Forbidden(format!(
                "`{}` is bound to other projects, and may not create {project}",
                caller.name
            )));
        }
        self.viewer.extend_to(project.key);
        Ok(())
    }
}

fn claimed_identifiers(Revision { before, after }: &Revision) -> Vec<&str> {
    let earlier: HashSet<_> = before.iter().flat_map(|before| before.given_pids()).collect();
    let new_pids = after.given_pids().into_iter().filter(|pid| !earlier.contains(pid));
    new_pids.chain(before.is_none().then_some(after.id.as_str())).collect()
}

/// The projects that refer to an agent, or that are in an umbrella project. A project also
/// refers to the organizations of its persons, and to the agents of its umbrella project.
pub async fn sharing_projects(db: Db<'_>, entity: &Entity) -> Result<Vec<Key>> {
    let projects_of = |umbrellas: Select<entity::Entity>| {
        db.find_linked(umbrella_project::Projects, |key| key.among(umbrellas))
            .filter(member::Column::HolderKind.eq_const(Kind::UmbrellaProject))
            .only(project::Column::Key)
    };
    if !entity.kind().is_agent() {
        let umbrella = entity::Entity::find_by_id(entity.owner_key.unwrap_or(entity.key));
        return db.tuples(projects_of(umbrella.only(entity::Column::Key))).await;
    }
    let affiliates = db.find_linked(organization::Affiliates, |id| id.eq(&entity.id));
    let agents = entity::Entity::find_by_id(entity.key)
        .only(entity::Column::Id)
        .union_all(affiliates.only(entity::Column::Id));
    let referrers = referrers(db, entity.kind(), |id| id.among(agents));
    let listed = projects_of(referrers.clone().only(entity::Column::Key));
    let owning = referrers.filter(entity::Column::ProjectKey.is_not_null());
    db.tuples(owning.only(entity::Column::ProjectKey).union(listed)).await
}

/// The files of many projects repeat these, so giving an unchanged one a place in a source needs no right to it.
pub fn is_repeated_in_files(kind: Kind) -> bool {
    kind.is_agent() || kind == Kind::UmbrellaProject
}
