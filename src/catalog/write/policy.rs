//! The places at which a standard's own rules, such as Livewire's, can take part in a write.

use std::sync::Arc;

use fonds_entity::{Kind, metadata::ReferenceKind};
use futures_util::future::BoxFuture;

use super::{revision::Revision, transaction::Write};
use crate::catalog::{
    Result,
    access::Viewer,
    model::{Entity, Key},
    store::Db,
};

/// What a write is about to do with an entity that is stored already.
#[derive(Clone, Copy)]
pub enum Intent {
    ReferTo(ReferenceKind),
    AddToList,
    Publish,
    /// Keep it, and merge another agent into it.
    MergeInto,
    /// Merge it into another agent.
    MergeAway,
}

/// An entity that a write has stored and that a policy [watches](Policy::watches).
pub struct Watched {
    pub key: Key,
    pub id: String,
    pub kind: Kind,
}

/// A write asks every policy at each of these points. By default a policy allows all and does nothing.
pub trait Policy: Sync {
    /// Before an entity is created.
    fn check_new_id(&self, _: &Viewer, _id: &str, _: Kind) -> Result<()> {
        Ok(())
    }

    /// Why a caller who is bound to projects may not change this entity, which belongs to none.
    fn reserves(&self, _: &Entity) -> Option<&'static str> {
        None
    }

    fn check_intent(&self, _: &Entity, _: Intent) -> Result<()> {
        Ok(())
    }

    /// After an edit's patch has been applied. `project` is the one that owns the entity.
    fn complete_edit(&self, _: &mut Revision, _project: Option<&Entity>) {}

    /// After an edit has been completed. An import does not come here, since it keeps what it cannot read.
    fn check_edit(&self, _: &Revision) -> Result<()> {
        Ok(())
    }

    /// Fails if the revision changes a locked field. An admin can override that with a reason.
    fn check_locked_fields(&self, _: &Revision) -> Result<()> {
        Ok(())
    }

    /// Whether the policy fills this entity's list itself, so that a change to it is nobody's edit.
    fn maintains_list_of(&self, _: &Entity) -> bool {
        false
    }

    /// Before a draft is deleted. Returns the id of another draft that goes with it.
    fn before_delete<'a>(
        &self,
        _: Db<'a>,
        _draft: &'a Entity,
    ) -> BoxFuture<'a, Result<Option<&'a str>>> {
        Box::pin(async { Ok(None) })
    }

    /// After an entity has been published. Publishes the drafts that go with it, and returns them.
    fn after_publish<'a>(
        &self,
        _: &'a mut Write,
        _: &'a Entity,
    ) -> BoxFuture<'a, Result<Vec<Arc<Entity>>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    /// Whether [`Self::before_commit`] must be told that this entity has been stored.
    fn watches(&self, _: &Entity, _has_new_version: bool) -> bool {
        false
    }

    /// Is called only if something is watched, and is given what any policy watches.
    fn before_commit<'a>(&self, _: &'a mut Write, _: &'a [Watched]) -> BoxFuture<'a, Result<()>> {
        Box::pin(async { Ok(()) })
    }
}
