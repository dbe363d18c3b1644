//! Tombstones what a source once listed and no longer does.

use std::{collections::HashSet, sync::Arc};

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
        model::{BATCH, Entity, Key},
        operations::{Withdrawal, first_active_in, withdraw},
        store::{Compare, Sql, sql},
        write::Revision,
    },
    profiles::Finding,
};

impl Import<'_> {
    /// Contents are pruned before their owners, and agents after the entities that refer to them.
    pub(super) async fn prune(&mut self) -> Result<()> {
        let sources = std::mem::take(&mut self.sources).into_all();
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
            gone.retain(|entity| {
                self.sees(entity)
                    && !source.ids.contains(&entity.id)
                    && !records.contains(&entity.id)
            });
            if !gone.is_empty() {
                self.drop_from(source, gone).await?;
            }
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
