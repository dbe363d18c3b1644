//! Keeps for an undo what history will not have.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use fonds_entity::{
    Kind,
    metadata::Metadata,
    tables::{entity, former_entity, member},
    values::MemberDetails,
};
use sea_orm::{
    EntityTrait, QueryFilter, QueryOrder, Select,
    sea_query::{ExprTrait, OnConflict},
};
use serde::{Deserialize, Serialize};

use super::{change::Changed, transaction::Write};
use crate::catalog::{
    Result,
    model::{BATCH, Entity, Key, find},
    store::Compare,
};

/// It is stored as JSON, so every later release must read it.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FormerEntity {
    pub id: String,
    pub metadata: Metadata,
    pub origin: Option<String>,
    pub edited: bool,
    pub profile: String,
    pub assigned_profile: Option<String>,
    /// For a deleted draft: the id of its owner, its members, and its places in the lists that stay.
    pub owner: Option<String>,
    pub places: Vec<FormerPlace>,
}

#[derive(Serialize, Deserialize)]
pub struct FormerPlace {
    pub holder: (Kind, String),
    pub id: String,
    pub kind: Option<Kind>,
    pub index: usize,
    pub details: MemberDetails,
}

impl FormerEntity {
    fn of(entity: &Entity) -> Self {
        Self {
            id: entity.id.clone(),
            metadata: entity.metadata.clone(),
            origin: entity.origin.clone(),
            edited: entity.edited,
            profile: entity.profile.clone(),
            assigned_profile: entity.assigned_profile.clone(),
            owner: None,
            places: Vec::new(),
        }
    }
}

impl Write {
    /// For the drafts whose keys a query selects, before they leave any list.
    pub async fn keep_drafts(&mut self, deleted: &Select<entity::Entity>) -> Result<()> {
        let mut all: Vec<Key> = self.db().tuples(deleted.clone()).await?;
        all.sort_unstable();
        for keys in all.chunks(BATCH) {
            let among = |column: member::Column| column.among_keys(keys.iter().copied());
            let rows = member::Entity::find()
                .filter(among(member::Column::HolderKey).or(among(member::Column::EntityKey)))
                .order_by_asc(member::Column::Rank)
                .all(&self.db())
                .await?;
            let drafts = find::by_keys(self.db(), keys.iter().copied()).await?;
            let above = drafts
                .values()
                .filter_map(|draft| draft.owner_key)
                .chain(rows.iter().map(|row| row.holder_key));
            let above = find::by_keys(self.db(), BTreeSet::from_iter(above)).await?;
            let mut places = HashMap::<Key, Vec<FormerPlace>>::new();
            for row in rows {
                // A list that is deleted too keeps its members itself.
                let keeper = if all.binary_search(&row.holder_key).is_ok() {
                    Some(row.holder_key)
                } else {
                    row.entity_key
                };
                let Some((keeper, holder)) = keeper.zip(above.get(&row.holder_key)) else {
                    continue;
                };
                let (holder, index) =
                    ((holder.kind(), holder.id.clone()), row.position.try_into().unwrap_or(0));
                let place = FormerPlace {
                    holder,
                    index,
                    details: row.details(),
                    id: row.id,
                    kind: row.kind,
                };
                places.entry(keeper).or_default().push(place);
            }
            let former = |draft: &Arc<Entity>| {
                let owner =
                    draft.owner_key.and_then(|key| above.get(&key)).map(|owner| owner.id.clone());
                let places = places.remove(&draft.key).unwrap_or_default();
                (draft.key, FormerEntity { owner, places, ..FormerEntity::of(draft) })
            };
            // A facility's draft has the address of an institution that may never have agreed, so nothing of it stays.
            let kept = drafts.values().filter(|one| !one.kind().is_agent() && one.ror().is_none());
            self.keep_former(kept.map(former).collect()).await?;
        }
        Ok(())
    }

    /// For what an import only spells anew, and so gives no new version.
    pub(super) async fn keep_respelled(&mut self, changes: &[Changed]) -> Result<()> {
        let respelled =
            changes.iter().filter(|one| self.growth.is_some() && !one.has_new_version).filter_map(
                |one| {
                    let before = one.before.as_ref().filter(|before| {
                        before.origin != one.after.origin && !self.is_new(before)
                    })?;
                    Some((before.key, FormerEntity::of(before)))
                },
            );
        self.keep_former(respelled.collect()).await
    }

    /// Only the first state of an entity in this write is kept.
    async fn keep_former(&mut self, entities: Vec<(Key, FormerEntity)>) -> Result<()> {
        if entities.is_empty() {
            return Ok(());
        }
        let source_change = self.source_change().await?;
        let row = |(entity_key, former): (Key, FormerEntity)| {
            let (kind, body) = (former.metadata.fields.kind(), serde_json::to_string(&former)?);
            Ok(former_entity::Model { source_change, entity_key, kind, body })
        };
        let rows = entities.into_iter().map(row).collect::<Result<_>>()?;
        self.db().upsert(rows, Some(OnConflict::new().do_nothing().to_owned())).await
    }
}
