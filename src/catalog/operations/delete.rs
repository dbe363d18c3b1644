//! Deletes drafts. What was once published is never deleted, and neither is what a list refers to.

use fonds_entity::tables::member;

use super::target::{begin_write, find_target};
use crate::catalog::{
    Error, Result,
    access::Caller,
    derived::delete_from_index,
    handle::Catalog,
    model::{Entity, Key, find},
    resources::allow_fan_out,
    store::{Sql, sql},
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
    let mut write = begin_write(catalog, caller).await?;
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
    let deleted = sql!(
        "(SELECT {} UNION SELECT key FROM entity WHERE {} = {}
          UNION SELECT key FROM entity WHERE id {} AND lifecycle || '' = 'draft')",
        draft.key,
        draft.owning_column(),
        draft.key,
        Sql::among_strings(companions)
    );
    if !cascade
        && let Some(owned) = write
            .db()
            .tuples(sql!("SELECT key FROM entity WHERE owner_key = {} LIMIT 1", draft.key))
            .await?
            .pop()
    {
        let owned = write.view().name_if_visible(owned).await?;
        return Err(Error::Conflict(format!(
            "{draft} owns {owned}: delete that first, or give `cascade: true`"
        )));
    }
    allow_fan_out();
    unlist(&mut write, &draft, &deleted).await?;
    write.db().execute(delete_from_index(sql!("IN {}", deleted.clone()))).await?;

    // A draft owns nothing active and passes nothing up, so no other roll-up changes.
    write.published().await?;
    write.log_deleted(sql!("e.key IN {}", deleted.clone())).await?;
    write.db().execute(sql!("DELETE FROM member WHERE holder_key IN {}", deleted.clone())).await?;
    let count = write.db().execute(sql!("DELETE FROM entity WHERE key IN {}", deleted)).await?;
    write.commit().await?;
    Ok(count)
}

/// Takes a draft off its owner's list. Any other list that holds it refuses the deletion.
async fn unlist(write: &mut Write, draft: &Entity, deleted: &Sql) -> Result<()> {
    let listings = sql!(
        "SELECT * FROM member WHERE entity_key IN {} AND holder_key NOT IN {} LIMIT 2",
        deleted.clone(),
        deleted.clone()
    );
    for row in write.db().models::<member::Model>(listings).await? {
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
