//! An entity as it was, and as a write wants it to be.

use std::sync::Arc;

use fonds_entity::Lifecycle;

use crate::catalog::{
    Error, Result,
    model::{Entity, Key},
};

pub struct Revision {
    pub before: Option<Arc<Entity>>,
    pub after: Entity,
}

impl Revision {
    pub fn of(entity: Arc<Entity>) -> Self {
        Self { after: Entity::clone(&entity), before: Some(entity) }
    }

    /// Makes a draft active.
    pub fn publishing(draft: Arc<Entity>) -> Self {
        let mut revision = Self::of(draft);
        revision.after.lifecycle = Lifecycle::Active;
        revision
    }

    /// Whether a reader could tell the difference.
    pub fn is_change(&self) -> bool {
        self.before.as_ref().is_none_or(|before| {
            (&before.metadata, &before.tombstone, &before.assigned_profile)
                != (&self.after.metadata, &self.after.tombstone, &self.after.assigned_profile)
        }) || self.is_move()
    }

    /// Whether its lifecycle, owner or privacy changes, and so the containers in which it and its contents count.
    pub(super) fn is_move(&self) -> bool {
        self.before.as_ref().is_some_and(|before| {
            let place = |entity: &Entity| {
                (entity.lifecycle, entity.owner_key, entity.metadata.is_private())
            };
            place(before) != place(&self.after)
        })
    }

    /// The dataset and the project that a published record no longer rolls up into.
    pub fn owners_left(&self) -> Vec<Key> {
        let owners = |entity: &Entity| [entity.owner_key, entity.project_key];
        let earlier = self.before.iter().filter(|before| before.is_active());
        let earlier = earlier.flat_map(|before| owners(before));
        earlier.filter(|key| !owners(&self.after).contains(key)).flatten().collect()
    }

    /// Gives it to a dataset, project or umbrella project.
    pub fn set_owner(&mut self, owner: &Entity) -> Result<()> {
        if self.after.owner_key != Some(owner.key) || self.is_move() {
            owner.check_editable()?;
        }
        if self.after.is_active() && owner.lifecycle == Lifecycle::Draft {
            let entity = &self.after;
            return Err(Error::Conflict(format!(
                "{entity} cannot be published in {owner}, which is a draft: publish that first"
            )));
        }
        (self.after.owner_key, self.after.project_key) = (Some(owner.key), owner.project_key);
        Ok(())
    }
}
