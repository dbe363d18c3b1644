//! What an edit does to lists, which follows once its entity is stored.

use std::sync::Arc;

use fonds_entity::{Kind, tables::member};

use super::{edit::Edit, ownership::owner_to_join, revise::Reviser};
use crate::catalog::{
    Result, Subject,
    model::{Entity, find},
    validation::Violations,
    write::{MemberEdit, Revision, Write, places_in_umbrellas},
};

#[derive(Default)]
pub struct ListChanges {
    own: Vec<MemberEdit>,
    leaves: Option<(Arc<Entity>, member::Model)>,
    joins: Option<Arc<Entity>>,
}

impl ListChanges {
    pub async fn plan(
        write: &Write,
        reviser: &mut Reviser<'_>,
        edit: Edit,
        revision: &Revision,
    ) -> Result<Self> {
        let mut changes = Self { own: edit.members, ..Self::default() };
        if revision.before.is_some() || edit.kind != Kind::Collection {
            changes.joins = owner_to_join(write, revision).await?;
        } else if let Some((kind, id)) = edit.parent.map(|id| (Kind::Collection, id)).or(edit.owner)
        {
            changes.joins = reviser.changeable(write, kind, &id).await?;
        }
        let Some(umbrella) = edit.umbrella else { return Ok(changes) };
        if let Some(row) = places_in_umbrellas([&revision.after.id]).one(&write.db()).await? {
            let holder = find::by_key(write.db(), row.holder_key).await?;
            if Some(&holder.id) == umbrella.as_ref() {
                return Ok(changes);
            }
            // A project may always leave, and one that it cannot see has no hold on it.
            changes.leaves = Some((holder, row));
        }
        if let Some(id) = umbrella {
            changes.joins = reviser.changeable(write, Kind::UmbrellaProject, &id).await?;
        }
        Ok(changes)
    }

    /// The other entities whose lists change.
    pub fn holders(&self) -> impl Iterator<Item = &Arc<Entity>> {
        self.leaves.iter().map(|(holder, _)| holder).chain(&self.joins)
    }

    pub async fn apply(
        self,
        write: &mut Write,
        entity: &Arc<Entity>,
        wrong: &mut Violations,
    ) -> Result<()> {
        let index = wrong.edit_of(entity);
        if let Some((holder, row)) = self.leaves {
            let row = member::Model { entity_key: Some(entity.key), ..row };
            write.remove_members(&holder, vec![row]).await?;
        }
        if let Some(holder) = self.joins {
            let joined =
                write.insert_members(&holder, vec![write.joining(entity.clone())], None).await;
            wrong.tolerate(
                index,
                joined.map_err(|error| error.plain()),
                Subject::id(&holder.id),
            )?;
        }
        for edit in self.own {
            wrong.tolerate(index, write.edit_members(entity, edit).await, Subject::Whole)?;
        }
        Ok(())
    }
}
