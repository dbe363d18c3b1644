//! Deletes drafts. What was once published is never deleted, and neither is what a list refers to.

use fonds_entity::{
    Kind, Lifecycle,
    tables::{entity, member, reviewed_project, rollup, source_entry, term},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, Select, sea_query::ExprTrait};

use super::target::{find_target, write_to};
use crate::catalog::{
    Error, Result,
    access::Caller,
    derived::delete_from_index,
    handle::Catalog,
    model::{Entity, Key, find, keys_by_ids},
    resources::allow_fan_out,
    store::{Alias, Compare, Subquery},
    write::Write,
};

/// Returns how many entities were deleted.
pub async fn delete(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    expected_version: Option<i32>,
    cascade: bool,
) -> Result<u64> {
    write_to(catalog, caller, [id])
        .run(|write| delete_in(write, id, expected_version, cascade))
        .await
}

async fn delete_in(
    mut write: Write,
    id: &str,
    expected_version: Option<i32>,
    cascade: bool,
) -> Result<u64> {
    let draft = find_target(&write, id, expected_version).await?;
    if draft.is_active() {
        return Err(Error::Conflict(format!(
            "{draft} is published, and only a draft can be deleted: use `tombstone`"
        )));
    }

    let mut companions = Vec::new();
    for policy in write.policies() {
        companions.extend(policy.before_delete(write.db(), &draft).await?);
    }
    // The draft, all that it owns, and the drafts that a policy deletes with it.
    let keys = || entity::Entity::find().only(entity::Column::Key);
    let is_draft = entity::Column::Lifecycle.unindexed_text().eq_const(Lifecycle::Draft);
    let deleted = keys()
        .filter(entity::Column::Key.eq(draft.key))
        .union_all(keys().filter(draft.owning_column().eq(draft.key)))
        .union_all(keys_by_ids(companions).filter(is_draft));
    let owned = keys().filter(entity::Column::OwnerKey.eq(draft.key));
    if !cascade && let Some(owned) = owned.into_tuple().one(&write.db()).await? {
        let owned = write.view().name_if_visible(owned).await?;
        return Err(Error::Conflict(format!(
            "{draft} owns {owned}: delete that first, or give `cascade: true`"
        )));
    }
    allow_fan_out();
    // The lists among them take their roll-ups along, which writes to their members would add to.
    let lists = keys().filter(entity::Column::Key.among(deleted.clone()));
    let lists = lists.filter(entity::Column::Kind.unindexed_text().ne_const(Kind::Record));
    let lists: Vec<Key> = write.db().tuples(lists).await?;
    write.lock_keys(&lists).await?;
    write.lock_contents(&lists).await?;
    write.keep_drafts(&deleted).await?;
    unlist(&mut write, &draft, &deleted).await?;
    let count = delete_rows(&mut write, deleted).await?;
    write.commit().await.map(|()| count)
}

/// For the drafts whose keys a query selects. They must be locked, and no other entity may list them or have them as its owner.
pub async fn delete_rows(write: &mut Write, deleted: Select<entity::Entity>) -> Result<u64> {
    write.db().execute(delete_from_index(|key| key.among(deleted.clone()))).await?;

    // A draft owns nothing active and passes nothing up, so no other roll-up changes.
    write.published().await?;
    write.log_deleted("e".column(entity::Column::Key).among(deleted.clone())).await?;
    let members =
        member::Entity::delete_many().filter(member::Column::HolderKey.among(deleted.clone()));
    members.exec(&write.db()).await?;
    // On PostgreSQL these tables have no foreign keys, since checking those took a third of an import.
    let terms = term::Entity::delete_many().filter(term::Column::EntityKey.among(deleted.clone()));
    let rollups =
        rollup::Entity::delete_many().filter(rollup::Column::ContainerKey.among(deleted.clone()));
    let entries = source_entry::Entity::delete_many()
        .filter(source_entry::Column::EntityKey.among(deleted.clone()));
    let reviewed = reviewed_project::Entity::delete_many()
        .filter(reviewed_project::Column::Key.among(deleted.clone()));
    write
        .db()
        .execute_together(vec![terms.into(), rollups.into(), entries.into(), reviewed.into()])
        .await?;
    let entities = entity::Entity::delete_many().filter(entity::Column::Key.among(deleted));
    let count = entities.exec(&write.db()).await?.rows_affected;

    Ok(count)
}

/// Takes a draft off its owner's list. Any other list that holds it refuses the deletion.
async fn unlist(write: &mut Write, draft: &Entity, deleted: &Select<entity::Entity>) -> Result<()> {
    let listings = member::Entity::find()
        .filter(member::Column::EntityKey.among(deleted.clone()))
        .filter(member::Column::HolderKey.among(deleted.clone()).not())
        .limit(2);
    for row in listings.all(&write.db()).await? {
        let owner: Option<Key> = draft
            .owner_key
            .filter(|owner| (*owner, Some(draft.key)) == (row.holder_key, row.entity_key));
        let Some(owner) = owner else {
            let holder = write.view().name_if_visible(row.holder_key).await?;
            return Err(Error::Conflict(format!(
                "{draft} cannot be deleted while {holder} lists `{}`: remove it there first",
                row.id
            )));
        };
        let owner = find::by_key(write.db(), owner).await?;
        write.remove_members(&owner, vec![row]).await?;
    }
    Ok(())
}
