//! Writes what is remembered of imported files, and keeps what that overwrites, for an undo.

use fonds_entity::tables::{former_source_entry, source, source_entry};
use sea_orm::{
    ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter,
    sea_query::{Expr, OnConflict},
};

use super::transaction::Write;
use crate::catalog::{Result, model::Key, store::Compare};

/// In place of an entity's key, for a source's envelope.
pub const ENVELOPE: Key = 0;

/// An entry as it was, if it was there, and as it is to be.
pub type EntryChange = (Option<source_entry::Model>, source_entry::Model);

impl Write {
    pub async fn find_or_create_source(&mut self, format: &str, id: &str) -> Result<source::Model> {
        let known = source::Entity::find()
            .filter(source::Column::Id.eq(id))
            .filter(source::Column::Format.eq(format));
        let row = match known.one(&self.db()).await? {
            Some(row) => row,
            None => {
                let (format, id, envelope) = (format.to_owned(), id.to_owned(), "{}".to_owned());
                let row = source::Model { key: self.new_key().await?, format, id, envelope };
                source::Entity::insert(row.clone().into_active_model())
                    .exec_without_returning(&self.db())
                    .await?;
                row
            }
        };
        self.recorded.iter_mut().for_each(|recorded| _ = recorded.sources.insert(row.key));
        Ok(row)
    }

    pub async fn set_envelope(
        &mut self,
        source: &mut source::Model,
        envelope: String,
    ) -> Result<()> {
        if envelope == source.envelope {
            return Ok(());
        }
        let hash = std::mem::replace(&mut source.envelope, envelope);
        let former = source_entry::Model {
            source_key: source.key,
            entity_key: ENVELOPE,
            position: 0,
            hash,
            dropped: false,
        };
        self.keep_entries([(former, true)]).await?;
        source::Entity::update_many()
            .col_expr(source::Column::Envelope, Expr::value(&source.envelope))
            .filter(source::Column::Key.eq(source.key))
            .exec(&self.db())
            .await?;
        Ok(())
    }

    pub async fn source_entries(&self, entities: Vec<Key>) -> Result<Vec<source_entry::Model>> {
        let entries = source_entry::Entity::find()
            .filter(source_entry::Column::EntityKey.among_keys(entities));
        Ok(entries.all(&self.db()).await?)
    }

    pub async fn save_entries(&mut self, mut changes: Vec<EntryChange>) -> Result<()> {
        use source_entry::Column::{Dropped, EntityKey, Hash, Position, SourceKey};
        changes.sort_unstable_by_key(|(_, entry)| entry.entity_key);
        // An undo deletes the entries of what was created.
        let of_stored = changes.iter().filter(|(_, entry)| !self.keys.is_own(entry.entity_key));
        let former = Vec::from_iter(
            of_stored.map(|(old, new)| (old.as_ref().unwrap_or(new).clone(), old.is_some())),
        );
        self.keep_entries(former).await?;
        if let Some(recorded) = &mut self.recorded {
            recorded.entities.extend(changes.iter().map(|(_, entry)| entry.entity_key));
        }

        let mut replace = OnConflict::columns([EntityKey, SourceKey]);
        replace.update_columns([Position, Hash, Dropped]);
        let (changed, new): (Vec<_>, Vec<_>) =
            changes.into_iter().partition(|(old, _)| old.is_some());
        let rows =
            |changes: Vec<EntryChange>| Vec::from_iter(changes.into_iter().map(|(_, entry)| entry));
        self.db().insert(rows(new)).await?;
        self.db().upsert(rows(changed), Some(replace)).await
    }

    pub async fn delete_entries(&mut self, entries: Vec<source_entry::Model>) -> Result<()> {
        let mut keys =
            Vec::from_iter(entries.iter().map(|entry| (entry.source_key, entry.entity_key)));
        self.keep_entries(entries.into_iter().map(|entry| (entry, true))).await?;
        keys.sort_unstable();
        for of_source in keys.chunk_by(|a, b| a.0 == b.0) {
            source_entry::Entity::delete_many()
                .filter(
                    source_entry::Column::SourceKey
                        .unindexed_number()
                        .among_keys(of_source.first().map(|(source, _)| *source)),
                )
                .filter(
                    source_entry::Column::EntityKey
                        .among_keys(of_source.iter().map(|(_, entity)| *entity)),
                )
                .exec(&self.db())
                .await?;
        }
        Ok(())
    }

    /// The key of all that this write keeps for an undo.
    pub(super) async fn source_change(&mut self) -> Result<Key> {
        let key = match self.label.source_change {
            Some(key) => key,
            None => self.new_key().await?,
        };
        Ok(*self.label.source_change.insert(key))
    }

    /// Each with whether it was there. Only the first state of an entry in this write is kept.
    async fn keep_entries(
        &mut self,
        entries: impl IntoIterator<Item = (source_entry::Model, bool)>,
    ) -> Result<()> {
        let entries = Vec::from_iter(entries);
        if entries.is_empty() {
            return Ok(());
        }
        let source_change = self.source_change().await?;
        let row = |(entry, existed): (source_entry::Model, bool)| {
            let source_entry::Model { source_key, entity_key, position, hash, dropped } = entry;
            former_source_entry::Model {
                source_change,
                entity_key,
                source_key,
                position: existed.then_some(position),
                hash,
                dropped,
            }
        };
        self.db()
            .upsert(
                entries.into_iter().map(row).collect(),
                Some(OnConflict::new().do_nothing().to_owned()),
            )
            .await
    }
}
