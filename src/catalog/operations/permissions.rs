//! Tells what a caller may do with an entity, by the rules that a write would apply.

use fonds_entity::{Kind, Lifecycle};

use crate::catalog::{
    Result,
    access::{Role, View, Viewer},
    model::Entity,
    policies::POLICIES,
    reader::Reader,
    write::{Authority, Intent, authority, is_unshared},
};

/// A write that is permitted can still be refused for what it says, or for what else depends on
/// the entity.
#[derive(Default)]
pub struct Permissions {
    pub can_update: bool,
    pub can_change_members: bool,
    pub can_propose: bool,
    pub can_publish: bool,
    pub can_delete: bool,
    pub can_tombstone: bool,
}

/// An earlier version cannot be changed, so it has none.
pub async fn permissions(reader: &Reader, entity: &Entity) -> Result<Permissions> {
    if entity.is_past || entity.check_editable().is_err() || !reader.caller.has(Role::Contributor) {
        return Ok(Permissions::default());
    }
    let viewer = reader.viewer().await?;
    if !reader.caller.has(Role::Editor) || !has_authority(reader, &viewer, entity).await? {
        let mut unreviewed = Viewer::clone(&viewer);
        unreviewed.reviewed.clear();
        let can_propose = has_authority(reader, &unreviewed, entity).await?;
        return Ok(Permissions { can_propose, ..Permissions::default() });
    }
    let (is_draft, capabilities) = (entity.lifecycle == Lifecycle::Draft, entity.capabilities());
    // The organization of a draft facility is published and deleted only together with that.
    let stands_alone =
        POLICIES.iter().all(|policy| policy.check_intent(entity, Intent::Publish).is_ok());
    Ok(Permissions {
        can_update: capabilities.properties_are_mutable,
        can_change_members: entity.kind() == Kind::Collection && capabilities.membership_is_mutable,
        can_propose: true,
        can_publish: is_draft && stands_alone,
        can_delete: is_draft && stands_alone,
        can_tombstone: entity.is_active(),
    })
}

async fn has_authority(reader: &Reader, viewer: &Viewer, entity: &Entity) -> Result<bool> {
    match authority(viewer, &POLICIES, entity) {
        Authority::Granted => Ok(true),
        Authority::Denied(_) => Ok(false),
        Authority::UnlessShared => {
            // The lock is held meanwhile, so that a list of agents takes one slow read at a time.
            let mut known = reader.unshared.lock().await;
            if let Some(answer) = known.get(&entity.key) {
                return Ok(*answer);
            }
            let view = reader.view(viewer);
            let answer =
                Box::pin(is_unshared(View { db: view.db.in_lane(), ..view }, entity)).await?;
            known.insert(entity.key, answer);
            Ok(answer)
        }
    }
}
