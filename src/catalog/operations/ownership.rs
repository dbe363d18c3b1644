//! Decides who owns a collection.

use std::sync::Arc;

use fonds_entity::Kind;

use crate::catalog::{
    Error, Result,
    access::Role,
    model::{Ancestry, Entity, find},
    write::{Revision, Write},
};

/// A new collection belongs to the owner of the collection that it goes into, if that has one.
pub async fn inherit_owner(write: &Write, revision: &mut Revision, parent: &Entity) -> Result<()> {
    match parent.owner_key {
        Some(owner) => revision.set_owner(&*find::by_key(write.db(), owner).await?),
        None => Ok(()),
    }
}

/// A stored collection keeps its owner. One that has none can get one, from an admin.
pub fn check_may_get_owner(write: &Write, collection: &Entity, owner: &Entity) -> Result<()> {
    if collection.kind() != Kind::Collection || collection.owner_key == Some(owner.key) {
        return Ok(());
    }
    write.viewer().caller.require(Role::Admin)?;
    let reserved = write.policies().iter().find_map(|policy| policy.reserves(collection));
    match collection.owner_key.map(|_| "it has an owner already").or(reserved) {
        Some(reason) => {
            Err(Error::Conflict(format!("{collection} cannot be given to {owner}: {reason}")))
        }
        None => Ok(()),
    }
}

/// The new owner of a stored collection, unless that contains it already and so need not list it.
pub async fn owner_to_join(write: &Write, revision: &Revision) -> Result<Option<Arc<Entity>>> {
    let Revision { before: Some(before), after } = revision else { return Ok(None) };
    let is_new = after.kind() == Kind::Collection && before.owner_key.is_none();
    let Some(owner) = after.owner_key.filter(|_| is_new) else { return Ok(None) };
    match Ancestry::load(write.db(), &[after]).await?.containers.contains_key(&owner) {
        true => Ok(None),
        false => find::by_key(write.db(), owner).await.map(Some),
    }
}
