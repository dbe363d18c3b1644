//! Tombstones what a source once listed and no longer does.

use std::{
    collections::{BTreeSet, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle,
    metadata::ReferenceKind,
    tables::{entity, source_entry, term},
    values::REGISTRY,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, RelationTrait};

use super::{Import, sources::OpenSource};
use crate::{
    catalog::{
        Error, Result,
        model::{BATCH, Entity, Key, find},
        operations::{Withdrawal, first_active_in, withdraw},
        store::{Compare, Sql, sql},
        write::Revision,
    },
    formats::Deletions,
    profiles::Finding,
};

impl Import<'_> {
    /// Tombstones what the files call deleted, and if that is asked for, what they leave out.
    pub(super) async fn drop_what_is_gone(&mut self) -> Result<()> {
        let mut sources = std::mem::take(&mut self.sources);
        for file in &self.staging.files {
            if let Some(Deletions { source, ids, .. }) = &file.deletions {
                self.authorize_source(source).await?;
                let source = sources.open(&mut self.write, file.format, source).await?;
                self.drop_deleted(source, ids).await?;
            }
        }
        if self.options.prune {
            self.prune(&sources.all()).await?;
        }
        self.sources = sources;
        Ok(())
    }

    async fn drop_deleted(&mut self, source: &mut OpenSource, ids: &[String]) -> Result<()> {
        // Such a file need list nothing else.
        source.has_contents |= !ids.is_empty();
        let (mut owners, mut datasets) = (HashSet::new(), BTreeSet::new());
        for ids in ids.chunks(BATCH) {
            let mut gone = Vec::from_iter(find::by_ids(self.write.db(), ids).await?.into_values());
            datasets
                .extend(gone.iter().filter(|one| one.kind() == Kind::Dataset).map(|one| one.key));
            gone.retain(|entity| entity.kind() == Kind::Record);
            owners.extend(gone.iter().filter_map(|record| record.owner_key));
            gone.sort_by_key(|record| record.key);
            self.drop_seen(source, gone).await?;
        }
        // A dataset that was deleted before its records has stayed until now.
        let entries = self.write.source_entries(Vec::from_iter(owners)).await?;
        let dropped =
            entries.iter().filter(|entry| entry.dropped && entry.source_key == source.row.key);
        datasets.extend(dropped.map(|entry| entry.entity_key));
        for keys in Vec::from_iter(datasets).chunks(BATCH) {
            let mut gone = find::by_keys(self.write.db(), keys.iter().copied()).await?;
            self.drop_seen(source, keys.iter().filter_map(|key| gone.remove(key)).collect())
                .await?;
        }
        Ok(())
    }

    async fn drop_seen(&mut self, source: &OpenSource, mut gone: Vec<Arc<Entity>>) -> Result<()> {
        gone.retain(|entity| self.sees(entity));
        if gone.is_empty() { Ok(()) } else { self.drop_from(source, gone).await }
    }

    /// Contents are pruned before their owners, and agents after the entities that refer to them.
    async fn prune(&mut self, sources: &[&OpenSource]) -> Result<()> {
        for kind in [
            Kind::Record,
            Kind::Collection,
            Kind::Dataset,
            Kind::UmbrellaProject,
            Kind::Person,
            Kind::Organization,
        ] {
            // Where records have a file of their own, a call without that file says nothing of them.
            let is_apart = |source: &OpenSource| !source.format.layout().has_whole_sources();
            for source in sources
                .iter()
                .filter(|source| !is_apart(source) || (kind == Kind::Record && source.has_records))
            {
                self.prune_kind(source, kind).await?;
            }
        }
        Ok(())
    }

    async fn prune_kind(&mut self, source: &OpenSource, kind: Kind) -> Result<()> {
        let mut after = (-1_i64, 0_i64);
        loop {
            let listed = sql!(
                "SELECT s.position, e.* FROM source_entry s {} entity e ON e.key = s.entity_key
                 WHERE s.source_key = {} AND (s.position, s.entity_key) > ({}, {}) AND e.kind = {}
                 ORDER BY s.position, s.entity_key LIMIT {}",
                Sql::then_join(),
                source.row.key,
                after.0,
                after.1,
                kind,
                BATCH as i64
            );
            let rows = self.write.db().rows(listed).await?;
            let Some(last) = rows.last() else { return Ok(()) };
            after = (last.try_get("", "position")?, last.try_get("", "key")?);
            let mut gone = rows.iter().map(Entity::from_row).collect::<Result<Vec<_>>>()?;
            let records = self
                .staging
                .staged_ids(
                    gone.iter()
                        .filter(|_| kind == Kind::Record)
                        .map(|record| record.id.as_str())
                        .collect(),
                )
                .await?;
            gone.retain(|entity| !source.ids.contains(&entity.id) && !records.contains(&entity.id));
            self.drop_seen(source, gone).await?;
        }
    }

    async fn drop_from(&mut self, source: &OpenSource, gone: Vec<Arc<Entity>>) -> Result<()> {
        let entries =
            self.write.source_entries(gone.iter().map(|entity| entity.key).collect()).await?;
        let listing = entries.into_iter().filter(|entry| !entry.dropped);
        let (own, others): (Vec<_>, Vec<_>) =
            listing.partition(|entry| entry.source_key == source.row.key);
        let drop = |entry: source_entry::Model| {
            (Some(entry.clone()), source_entry::Model { dropped: true, ..entry })
        };
        self.write.save_entries(own.into_iter().map(drop).collect()).await?;
        let elsewhere = HashSet::<Key>::from_iter(others.into_iter().map(|entry| entry.entity_key));
        let mut revisions = Vec::new();
        for entity in gone.into_iter().filter(|entity| entity.is_active()) {
            let reason = match elsewhere.contains(&entity.key) {
                // It is normal for several sources to list an agent, so this gets no warning.
                true if source.format.spreadsheet().is_none() => continue,
                true => Some("another source lists it"),
                false => self.reason_to_stay(&entity, source).await?,
            };
            match reason {
                Some(reason) => {
                    let message = format!("its source no longer lists it, but it stays: {reason}");
                    self.outcome.report.notice(
                        Finding::about(entity.kind(), &entity.id),
                        reason,
                        message,
                    );
                }
                None => {
                    self.note_change_of(&entity);
                    self.outcome.entities.entry(entity.kind()).or_default().tombstoned += 1;
                    revisions.push(Revision::of(entity));
                }
            }
        }
        if let Some(first) = revisions.iter().find(|one| !one.after.kind().is_agent()) {
            self.check_is_not_empty(source, &first.after)?;
        }
        revisions.iter().try_for_each(|one| self.options.check_may_change(&one.after))?;
        self.authorize_revisions(&revisions).await?;
        withdraw(&mut self.write, revisions, &Withdrawal::pruned(source.row.key)).await
    }

    /// A feed that lists nothing has more often failed than withdrawn everything.
    fn check_is_not_empty(&self, source: &OpenSource, gone: &Entity) -> Result<()> {
        let is_feed = source.format.takes_id() || source.row.id == REGISTRY;
        if !is_feed || source.has_contents || self.options.allow_empty {
            return Ok(());
        }
        Err(Error::BadInput(format!(
            "the file of `{}` is empty, so --prune would tombstone all that it had, such as {gone}: give --allow-empty if that is meant",
            source.row.id
        )))
    }

    async fn reason_to_stay(
        &mut self,
        entity: &Entity,
        source: &OpenSource,
    ) -> Result<Option<&'static str>> {
        let (owner, moved) = match source.format.spreadsheet() {
            Some(_) => (entity.owner_key, "it has been moved to another dataset"),
            None => (entity.project_key, "it has been moved to another project"),
        };
        if let Some(owner) = owner
            && self.owner_by_key(owner).await?.id != source.row.id
        {
            return Ok(Some(moved));
        }
        if entity.kind().is_container() {
            return Ok(first_active_in(self.write.db(), entity)
                .await?
                .map(|_| "it still owns something"));
        }
        let db = self.write.db();
        let referring = db
            .join_in_order(term::Entity::find(), term::Relation::Entity.def())
            .filter(term::Column::Field.among_strings(ReferenceKind::ALL.map(ReferenceKind::code)))
            .filter(term::Column::Value.eq(&entity.id))
            .filter(entity::Column::Lifecycle.ne_const(Lifecycle::Tombstone));
        let is_referred_to = entity.kind().is_agent() && referring.one(&db).await?.is_some();
        Ok(is_referred_to.then_some("something still refers to it"))
    }
}
