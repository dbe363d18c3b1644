//! What `--hide-emails` takes from an entity on its way to an anonymous caller.

use std::sync::Arc;

use fonds_entity::metadata::Fields;

use crate::catalog::model::Entity;

/// The same for everyone, since a hash could be checked against a list of likely addresses.
const HIDDEN_NAME: &str = "(hidden)";

/// The name of a token or a provider's subject may be an address, or have one inside.
pub fn holds_address(name: &str) -> bool {
    name.contains('@')
}

pub fn hide_emails(entity: &mut Arc<Entity>) {
    if !(entity.metadata.may_have_emails()
        || entity.tombstone.is_some()
        || holds_address(&entity.created_by)
        || holds_address(&entity.updated_by))
    {
        return;
    }
    let Entity { metadata, tombstone, created_by, updated_by, .. } = Arc::make_mut(entity);
    metadata.remove_emails();
    let mut authors = vec![created_by, updated_by];
    // An export writes authors into `ownership` and a tombstone's parties, and an import keeps those.
    if let Fields::Collection(collection) = &mut metadata.fields {
        authors.extend(&mut Arc::make_mut(collection).ownership);
    }
    if let Some(tombstone) = tombstone {
        authors.push(&mut tombstone.agent);
        for party in &mut tombstone.parties {
            party.email = None;
            authors.extend(&mut party.name);
        }
    }
    for name in authors.into_iter().filter(|name| holds_address(name)) {
        HIDDEN_NAME.clone_into(name);
    }
}
