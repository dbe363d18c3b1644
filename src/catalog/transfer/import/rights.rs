//! Holds an import to the rights of its caller. An admin passes all of these checks.

use std::sync::Arc;

use fonds_entity::Kind;

use super::{Import, ImportOptions};
use crate::catalog::{
    Error, Result,
    access::{Caller, Role},
    model::{Entity, find},
    operations::{check_is_free, check_scope, check_shortcode},
    write::{ResolvedMember, Revision, is_repeated_in_files, sharing_projects},
};

impl ImportOptions {
    /// What can be told without reading the files.
    pub fn authorize(&self, caller: &Caller) -> Result<()> {
        caller.require(Role::Contributor)?;
        if self.override_reason.is_some() {
            caller.require(Role::Admin)?;
        }
        if self.dry_run || self.proposal.is_some() { Ok(()) } else { caller.check_may_write() }
    }
}

impl Import<'_> {
    fn is_unrestricted(&self) -> bool {
        self.write.viewer().caller.has(Role::Admin)
    }

    pub(super) fn sees(&self, entity: &Entity) -> bool {
        self.write.is_new(entity) || self.write.viewer().sees(entity)
    }

    /// A file may not use the id of what its caller does not see. It is told no more than a mutation is.
    pub(super) fn check_sees<'e>(
        &self,
        entities: impl IntoIterator<Item = &'e Arc<Entity>>,
    ) -> Result<()> {
        let hidden = entities.into_iter().filter(|entity| !self.sees(entity));
        check_is_free(self.write.view(), hidden.min_by_key(|entity| entity.key).map(Arc::as_ref))
    }

    pub(super) async fn authorize(&self, entity: &Arc<Entity>) -> Result<()> {
        if self.is_unrestricted() || self.write.is_new(entity) {
            return Ok(());
        }
        self.check_sees([entity])?;
        self.write.authorize(entity).await
    }

    /// Even an unchanged entity gets a place in the file's source.
    pub(super) async fn authorize_place(
        &self,
        existing: Option<&Arc<Entity>>,
        owner: Option<&Arc<Entity>>,
    ) -> Result<()> {
        for entity in
            existing.filter(|entity| !is_repeated_in_files(entity.kind())).into_iter().chain(owner)
        {
            self.authorize(entity).await?;
        }
        Ok(())
    }

    /// A source has the id of the entity whose export it shapes.
    pub(super) async fn authorize_source(&self, id: &str) -> Result<()> {
        if self.is_unrestricted() {
            return Ok(());
        }
        match find::holder_of_id(self.write.db(), id).await? {
            Some(entity) => self.authorize(&entity).await,
            None => Ok(()),
        }
    }

    /// A project joins an umbrella project only by the will of its own editors.
    pub(super) async fn authorize_joining(
        &self,
        umbrella: &Entity,
        members: &[ResolvedMember],
    ) -> Result<()> {
        if self.is_unrestricted() {
            return Ok(());
        }
        let present = sharing_projects(self.write.db(), umbrella).await?;
        for entity in members.iter().filter_map(|member| member.entity.as_ref()) {
            if entity.kind() == Kind::Project && !present.contains(&entity.key) {
                self.authorize(entity).await?;
            }
        }
        Ok(())
    }

    /// Stores revisions, if the caller may make them. Their owners must have been authorized.
    pub(super) async fn store(&mut self, revisions: Vec<Revision>) -> Result<Vec<Arc<Entity>>> {
        self.authorize_revisions(&revisions).await.map_err(Error::plain)?;
        self.write.store(revisions).await
    }

    pub(super) async fn authorize_revisions(&mut self, revisions: &[Revision]) -> Result<()> {
        if self.is_unrestricted() {
            return Ok(());
        }
        for revision @ Revision { before, after } in revisions {
            match before {
                Some(before) => self.authorize(before).await?,
                None if after.kind() == Kind::Project => self.write.authorize_new_project(after)?,
                None => {}
            }
            check_shortcode(&mut self.write, revision).await?;
            if after.metadata.rule() != before.as_ref().and_then(|before| before.metadata.rule()) {
                check_scope(self.write.view(), after).await?;
            }
        }
        self.write.authorize_identifiers(revisions).await
    }
}
