//! The part of an undo that history does not cover: deleted drafts, spellings, and what is remembered of sources.

use std::collections::BTreeMap;

use fonds_entity::{
    Kind, Lifecycle,
    tables::{entity, former_entity, former_source_entry, source, source_entry},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::{Expr, ExprTrait},
};

use super::{
    apply::{Applier, Known, save_entries},
    batches::Batch,
    members::{MemberChange, Place},
    stored_edit::{Fields, Provenance, StoredEdit},
};
use crate::catalog::{
    Error, Result,
    model::{BATCH, Key, find},
    store::{Compare, Subquery},
    write::{ENVELOPE, FormerEntity, FormerPlace, Revision, Write},
};

async fn former_entities(
    write: &Write,
    batch: &Batch,
    condition: Expr,
) -> Result<Vec<(Key, FormerEntity)>> {
    let rows = former_entity::Entity::find()
        .filter(former_entity::Column::SourceChange.eq(batch.source_change.unwrap_or(0)))
        .filter(condition)
        .order_by_asc(former_entity::Column::EntityKey)
        .limit(BATCH as u64);
    let read = |row: former_entity::Model| Ok((row.entity_key, serde_json::from_str(&row.body)?));
    rows.all(&write.db()).await?.into_iter().map(read).collect()
}

/// The places that deleted drafts had in the lists of others, by holder.
#[derive(Default)]
pub struct FormerPlaces(BTreeMap<(Kind, String), Vec<MemberChange>>);

impl FormerPlaces {
    /// The edits that make some deleted drafts anew, with their keys. They must be at most a batch.
    pub async fn creations(
        &mut self,
        write: &Write,
        batch: &Batch,
        keys: Vec<Key>,
    ) -> Result<Vec<(Key, StoredEdit)>> {
        if keys.is_empty() {
            return Ok(Vec::new());
        }
        let mut edits = Vec::new();
        for (key, former) in
            former_entities(write, batch, former_entity::Column::EntityKey.among_keys(keys)).await?
        {
            let FormerEntity {
                id,
                metadata,
                origin,
                edited,
                profile,
                assigned_profile,
                owner,
                places,
            } = former;
            let fields = Fields::from_parts(&metadata, Lifecycle::Draft, owner, assigned_profile)?;
            let mut edit = StoredEdit::new(metadata.fields.kind(), id);
            (edit.fields, edit.provenance) = (
                Fields::default().changes_to(&fields),
                Some(Provenance { origin, edited, profile }),
            );
            for FormerPlace { holder, id, kind, index, details } in places {
                let list = if holder.1 == edit.id {
                    &mut edit.members
                } else {
                    self.0.entry(holder).or_default()
                };
                list.push(MemberChange {
                    id,
                    kind,
                    seen: None,
                    new: Some(Place { index, details }),
                });
            }
            edits.push((key, edit));
        }
        Ok(edits)
    }

    /// It comes after the other changes to lists, since a list that was deleted had lost these members by then.
    pub async fn restore(self, write: &mut Write, applier: &mut Applier) -> Result<()> {
        for ((kind, id), members) in self.0 {
            // It changes no field, so it does not matter which were seen.
            let edit =
                StoredEdit { members, seen: Some(String::new()), ..StoredEdit::new(kind, id) };
            applier.apply(write, vec![edit], Known::new()).await?;
        }
        applier.finish(write).await
    }
}

/// Of the entities that still have the fields which they had then, and that the caller may change.
pub async fn restore_spellings(write: &mut Write, batch: &Batch) -> Result<()> {
    let mut after = 0;
    while let page =
        former_entities(write, batch, former_entity::Column::EntityKey.gt(after)).await?
        && let Some(&(last, _)) = page.last()
    {
        after = last;
        let mut present =
            find::by_keys(write.db(), Vec::from_iter(page.iter().map(|(key, _)| *key))).await?;
        let mut revisions = Vec::new();
        for (key, former) in page {
            let Some(entity) =
                present.remove(&key).filter(|entity| entity.metadata == former.metadata)
            else {
                continue;
            };
            match write.authorize(&entity).await {
                Err(Error::Forbidden(_)) => continue,
                outcome => outcome?,
            }
            let mut revision = Revision::of(entity);
            let own = &mut revision.after;
            (own.origin, own.edited, own.profile) = (former.origin, former.edited, former.profile);
            revisions.push(revision);
        }
        write.store(revisions).await?;
    }
    Ok(())
}

/// Puts back the envelopes, and the order and the hashes of the entities, so that an export is as it was and
/// the same file can be imported again.
pub async fn restore_sources(write: &mut Write, batch: &Batch) -> Result<()> {
    use former_source_entry::Column::{EntityKey, SourceChange};
    let Some(change) = batch.source_change else { return Ok(()) };
    let former = || former_source_entry::Entity::find().filter(SourceChange.eq(change));
    for envelope in former().filter(EntityKey.eq(ENVELOPE)).all(&write.db()).await? {
        if let Some(mut row) =
            source::Entity::find_by_id(envelope.source_key).one(&write.db()).await?
        {
            write.set_envelope(&mut row, envelope.hash).await?;
        }
    }
    let mut after = ENVELOPE;
    loop {
        let next = former()
            .filter(EntityKey.gt(after))
            .only(EntityKey)
            .order_by_asc(EntityKey)
            .limit(BATCH as u64);
        let Some(last) = write.db().tuples::<Key>(next).await?.pop() else { return Ok(()) };
        let exists = entity::Entity::find()
            .filter(entity::Column::Key.into_expr().equals(EntityKey.as_column_ref()))
            .exists();
        let rows = former()
            .filter(EntityKey.between(after + 1, last))
            .filter(exists)
            .all(&write.db())
            .await?;
        let entry = |row: former_source_entry::Model| source_entry::Model {
            source_key: row.source_key,
            entity_key: row.entity_key,
            position: row.position.unwrap_or(0),
            hash: row.hash,
            dropped: row.dropped,
        };
        let (kept, added): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|row| row.position.is_some());
        save_entries(write, kept.into_iter().map(entry).collect()).await?;
        write.delete_entries(added.into_iter().map(entry).collect()).await?;
        after = last;
    }
}
