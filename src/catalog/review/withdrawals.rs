//! What keeps a stored edit from withdrawing its entity, and the deletion of drafts that an undo calls for.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use fonds_entity::{
    Lifecycle,
    metadata::ReferenceKind,
    tables::{entity, member, term},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QuerySelect, RelationTrait, sea_query::ExprTrait,
};

use super::{apply::Purpose, stored_edit::StoredEdit};
use crate::catalog::{
    Result,
    model::{Entity, Key, find},
    operations::delete_rows,
    store::{Compare, Db, Subquery},
    write::Write,
};

/// For each entity that cannot be withdrawn, the reason. What the same batch has put into it is gone by now.
pub async fn obstacles(
    db: Db<'_>,
    edits: &[StoredEdit],
    known: &HashMap<String, Arc<Entity>>,
    purpose: Purpose,
) -> Result<HashMap<Key, &'static str>> {
    let leaving =
        edits.iter().filter(|edit| edit.is_withdrawal()).filter_map(|edit| known.get(&edit.id));
    let (agents, others): (Vec<_>, Vec<_>) = leaving.partition(|entity| entity.kind().is_agent());
    let mut obstacles = HashMap::new();
    for owner in others.into_iter().filter(|entity| entity.kind().is_container()) {
        // A draft may stay in a tombstone, but not in what is deleted.
        let staying = if owner.is_active() { Lifecycle::Active } else { Lifecycle::Draft };
        let owned = entity::Entity::find().filter(entity::Column::OwnerKey.eq(owner.key));
        if db
            .any(owned.filter(entity::Column::Lifecycle.unindexed_text().eq_const(staying)))
            .await?
        {
            obstacles.insert(owner.key, "cannot end, since it owns something that stays");
        }
    }
    if purpose == Purpose::Undo && !agents.is_empty() {
        let credited = db
            .join_in_order(term::Entity::find(), term::Relation::Entity.def())
            .filter(term::Column::Field.among_strings(ReferenceKind::ALL.map(ReferenceKind::code)))
            .filter(term::Column::Value.among_strings(agents.iter().map(|agent| &agent.id)))
            .filter(entity::Column::Lifecycle.ne_const(Lifecycle::Tombstone))
            .filter(
                entity::Column::Key
                    .unindexed_number()
                    .among_keys(agents.iter().map(|agent| agent.key))
                    .not(),
            );
        for id in db.tuples::<String>(credited.only(term::Column::Value).distinct()).await? {
            obstacles.extend(
                known.get(&id).map(|agent| {
                    (agent.key, "cannot end, since something that stays refers to it")
                }),
            );
        }
    }
    Ok(obstacles)
}

/// They leave all lists.
pub async fn delete_drafts(write: &mut Write, drafts: Vec<Arc<Entity>>) -> Result<()> {
    if drafts.is_empty() {
        return Ok(());
    }
    let keys = Vec::from_iter(drafts.iter().map(|draft| draft.key));
    write.lock_keys(&keys).await?;
    write.lock_contents(&keys).await?;
    let deleted = entity::Entity::find()
        .filter(entity::Column::Key.among_keys(keys.clone()))
        .only(entity::Column::Key);
    write.keep_drafts(&deleted).await?;
    let places = member::Entity::find().filter(member::Column::EntityKey.among_keys(keys));
    let mut by_holder = BTreeMap::<Key, Vec<_>>::new();
    for row in places.all(&write.db()).await? {
        by_holder.entry(row.holder_key).or_default().push(row);
    }
    for (holder, rows) in by_holder {
        write.allow_changing_list(holder);
        write.remove_members(&*find::by_key(write.db(), holder).await?, rows).await?;
    }
    delete_rows(write, deleted).await.map(drop)
}
