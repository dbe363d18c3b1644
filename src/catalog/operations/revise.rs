//! Turns one edit into the revision of its entity, and notes all that is wrong with it on the way.
//!
//! What is refused is left out, and the rest is still checked. The write is then rolled back.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    Kind, Lifecycle,
    metadata::{Collection, KindFields, Metadata},
};

use super::{
    edit::{Edit, Target},
    ownership::{check_may_get_owner, inherit_owner},
    profiles::first_profile,
    references::{check_scope, check_shortcode},
    spellings::{clear_unreadable, drop_replaced_dating},
    target::{check_is_free, check_version},
};
use crate::catalog::{
    Error, Result, Subject,
    model::{Entity, Key, mint_id},
    rules::Matcher,
    validation::{Violations, malformed_values},
    write::{Revision, Write},
};

pub struct Reviser<'a> {
    /// The entities that the call mentions, hidden ones too.
    pub mentioned: &'a HashMap<String, Arc<Entity>>,
    /// Their projects.
    pub projects: &'a HashMap<Key, Arc<Entity>>,
    pub wrong: &'a mut Violations,
    /// Of the edit, among those of its call.
    pub index: usize,
    pub kind: Kind,
}

impl Reviser<'_> {
    fn tolerate<T>(&mut self, outcome: Result<T>, subject: Subject) -> Result<Option<T>> {
        self.wrong.tolerate(Some((self.index, self.kind)), outcome, subject)
    }

    /// An entity that the edit names beside its own. None if it is refused.
    pub async fn changeable(
        &mut self,
        write: &Write,
        kind: Kind,
        id: &str,
    ) -> Result<Option<Arc<Entity>>> {
        self.tolerate(self.find(write, kind, id).await, Subject::id(id))
    }

    async fn find(&self, write: &Write, kind: Kind, id: &str) -> Result<Arc<Entity>> {
        let found = self
            .mentioned
            .get(id)
            .filter(|entity| entity.kind() == kind && write.viewer().sees(entity));
        let entity = found.ok_or_else(|| Error::not_found(kind, id))?;
        write.authorize(entity).await?;
        entity.check_editable().map(|()| entity.clone())
    }

    /// None if there is no entity to change.
    pub async fn revise(&mut self, write: &mut Write, edit: &mut Edit) -> Result<Option<Revision>> {
        let mut revision = match edit.target.clone() {
            Target::Existing { id, expected_version } => {
                let Some(entity) =
                    self.tolerate(self.find(write, edit.kind, &id).await, Subject::Target)?
                else {
                    self.note_malformed(edit, &id);
                    return Ok(None);
                };
                self.tolerate(check_version(&entity, expected_version), Subject::Whole)?;
                Revision::of(entity)
            }
            Target::New { id, publish } => self.create(write, edit, id, publish).await?,
        };
        self.wrong.note_edit(&revision.after, self.index);
        self.place(write, edit, &mut revision).await?;
        if let Some(patch) = edit.patch.take() {
            patch(&mut revision.after.metadata)?;
            // Before normalizing drops empty places, so that the indexes are those of the input.
            edit.malformed.extend(malformed_values(&revision.after.metadata));
            revision.after.metadata.normalize();
            drop_replaced_dating(&mut revision.after)?;
        }
        self.note_malformed(edit, &revision.after.id);
        if let Some(fill) = edit.cleared.take() {
            clear_unreadable(write, &mut revision.after, &*fill).await?;
        }
        self.check(write, &mut revision).await?;
        Ok(Some(revision))
    }

    fn note_malformed(&mut self, edit: &mut Edit, id: &str) {
        for violation in std::mem::take(&mut edit.malformed) {
            self.wrong.add_malformed(self.index, (edit.kind, id), violation);
        }
    }

    async fn create(
        &mut self,
        write: &mut Write,
        edit: &Edit,
        id: Option<String>,
        publish: bool,
    ) -> Result<Revision> {
        let lifecycle = if publish { Lifecycle::Active } else { Lifecycle::Draft };
        let mut metadata = Metadata::empty(edit.kind);
        if let Some(template) = &edit.template
            && let Some(found) =
                self.tolerate(write.view().collection(template).await, Subject::id(template))?
        {
            metadata = found.metadata.as_template();
        }
        let minted = mint_id()?;
        if let Some(id) = id {
            let created =
                match check_is_free(write.view(), self.mentioned.get(&id).map(Arc::as_ref)) {
                    Ok(()) => write.create(id.clone(), metadata.clone(), lifecycle).await,
                    Err(error) => Err(error),
                };
            if let Some(revision) = self.tolerate(created, Subject::Field("/id"))? {
                return Ok(revision);
            }
            self.wrong.note_stand_in(minted.clone(), &id);
        }
        write.create(minted, metadata, lifecycle).await
    }

    /// Gives it its owner, and a new entity its profile.
    async fn place(
        &mut self,
        write: &mut Write,
        edit: &mut Edit,
        revision: &mut Revision,
    ) -> Result<()> {
        let inherits = edit.owner.is_none();
        if let Some((kind, id)) = edit.owner.take()
            && let Some(owner) = self.changeable(write, kind, &id).await?
        {
            let allowed = revision
                .before
                .iter()
                .try_for_each(|before| check_may_get_owner(write, before, &owner));
            let placed =
                self.tolerate(allowed.and_then(|()| revision.set_owner(&owner)), Subject::id(&id))?;
            edit.owner = placed.map(|()| (kind, id));
        }
        if revision.before.is_none() {
            let project = revision.after.project_key.and_then(|key| self.projects.get(&key));
            match edit.kind {
                Kind::Project => write.authorize_new_project(&revision.after)?,
                kind => first_profile(kind, project.map(Arc::as_ref), edit.profile)
                    .clone_into(&mut revision.after.profile),
            }
        }
        // After the profile has been chosen, so that a part of a collection still needs only a name.
        if let Some(id) = edit.parent.take_if(|_| inherits)
            && let Some(parent) = self.changeable(write, Kind::Collection, &id).await?
        {
            let placed =
                self.tolerate(inherit_owner(write, revision, &parent).await, Subject::id(&id))?;
            edit.parent = placed.map(|()| id);
        }
        Ok(())
    }

    async fn check(&mut self, write: &mut Write, revision: &mut Revision) -> Result<()> {
        let project = revision.after.project_key.and_then(|key| self.projects.get(&key));
        for policy in write.policies() {
            policy.complete_edit(revision, project.map(Arc::as_ref));
            self.tolerate(policy.check_edit(revision), Subject::Whole)?;
        }
        revision.after.edited |= revision.is_change();
        self.tolerate(check_shortcode(write, revision).await, Subject::Field("/shortcode"))?;
        self.check_rule(write, revision).await?;
        let subject = match (&revision.after.metadata.identity.pid, &revision.before) {
            (Some(_), _) => Subject::Field("/pid"),
            (None, None) => Subject::Field("/id"),
            (None, Some(_)) => Subject::Whole,
        };
        self.tolerate(write.authorize_identifiers(std::slice::from_ref(revision)).await, subject)
            .map(drop)
    }

    /// A refused rule is taken out again, since what it selects could tell of a hidden project.
    async fn check_rule(&mut self, write: &Write, revision: &mut Revision) -> Result<()> {
        let earlier = revision.before.as_ref().and_then(|before| before.metadata.rule());
        let Some(rule) = revision.after.metadata.rule().filter(|rule| Some(*rule) != earlier)
        else {
            return Ok(());
        };
        let outcomes = [
            check_scope(write.view(), &revision.after).await,
            Matcher::new(rule).map(drop).map_err(|error| error.at(&revision.after)),
        ];
        let mut holds = true;
        for outcome in outcomes {
            holds &= self.tolerate(outcome, Subject::Field("/rule"))?.is_some();
        }
        if !holds && let Some(own) = Collection::of_mut(&mut revision.after.metadata.fields) {
            own.rule = earlier.cloned();
        }
        Ok(())
    }
}
