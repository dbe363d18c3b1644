//! Exports into one file, for the formats in which each entity is a document of its own.

use std::sync::Arc;

use fonds_entity::{
    Kind,
    tables::{entity, source, source_entry},
};
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect, RelationTrait,
    Select,
};

use super::{Export, member_keys};
use crate::{
    catalog::{
        Error, Result,
        access::Viewer,
        model::{Entity, Key, find},
        store::{Compare, whole_rows},
    },
    formats::{Envelope, FileWriter, Unit, in_list},
};

impl Export<'_> {
    /// The entity itself if the format has its kind, else those that it owns, and without one all.
    /// `viewer` also sees drafts.
    pub(super) async fn documents(
        &mut self,
        root: Option<Arc<Entity>>,
        viewer: &Viewer,
    ) -> Result<()> {
        let (format, mut unit) = (self.format, Unit::default());
        let scope = match root.as_deref() {
            None => Condition::all(),
            Some(root) if format.holds(root.kind()) => entity::Column::Key.eq(root.key).into(),
            Some(root) if root.kind() == Kind::Project => {
                entity::Column::ProjectKey.eq(root.key).into()
            }
            Some(root) if root.kind() == Kind::UmbrellaProject => Condition::any()
                .add(entity::Column::OwnerKey.eq(root.key))
                .add(entity::Column::ProjectKey.in_subquery(member_keys(root.key))),
            Some(root) => entity::Column::OwnerKey.eq(root.key).into(),
        };
        let kinds = Kind::ALL.into_iter().filter(|kind| format.holds(*kind)).map(Kind::code);
        let visible = match format.has_lifecycle() {
            true => viewer.readable(entity::Entity),
            false => self.is_visible(),
        };
        // The index of the scope is more selective than that of the kind.
        let kind = entity::Column::Kind.unindexed_text();
        let wanted =
            entity::Entity::find().filter(scope).filter(kind.among_strings(kinds)).filter(visible);

        let mut batch = self.after(&wanted, 0).await?;
        if let Some(root) = root.as_deref().filter(|_| batch.is_empty()) {
            return Err(Error::BadInput(format!(
                "{root} has nothing that {} has a place for: use the format dasch",
                format.name()
            )));
        }
        let envelope = match viewer.may_see_spelling_of(root.as_ref().map_or(0, |root| root.key)) {
            true => self.shared_envelope(&wanted).await?,
            false => Envelope::new(),
        };
        let came_in_list = envelope.get("frame").is_some_and(|frame| frame["only"][0].is_null());
        let is_asked_for = root.as_deref().is_some_and(|root| format.holds(root.kind()));
        if batch.len() == 1 && (is_asked_for || !came_in_list) {
            unit.entities.extend(
                self.convert(&std::mem::take(&mut batch))
                    .await?
                    .into_iter()
                    .map(|(written, _)| written),
            );
        }
        unit.id = root.map(|root| root.id.clone()).unwrap_or_default();
        unit.envelopes.insert(unit.id.clone(), envelope.clone());
        for file in format.lay_out(unit) {
            let mut writer = FileWriter::begin(&file, self.create(&file.path)?)?;
            while let Some(last) = batch.last().map(|last| last.key) {
                for (written, _) in self.convert(&batch).await? {
                    writer.record(&in_list(&envelope, &written.id, written.json))?;
                }
                batch = self.after(&wanted, last).await?;
            }
            writer.finish()?;
        }
        Ok(())
    }

    async fn after(&self, wanted: &Select<entity::Entity>, key: Key) -> Result<Vec<Arc<Entity>>> {
        let batch =
            wanted.clone().filter(entity::Column::Key.gt(key)).order_by_asc(entity::Column::Key);
        find::select(self.view.db, find::one_batch(self.view.db, whole_rows(batch).into()).await?)
            .await
    }

    /// The envelope of the sources of the wanted entities, if they all have the same one.
    async fn shared_envelope(&self, wanted: &Select<entity::Entity>) -> Result<Envelope> {
        let db = self.view.db;
        let entries = db.join_in_order(wanted.clone(), entity::Relation::SourceEntries.def());
        let envelopes = db
            .join_in_order(entries, source_entry::Relation::Source.def())
            .filter(source::Column::Format.eq(self.format.name()))
            .select_only()
            .column(source::Column::Envelope)
            .distinct()
            .limit(2);
        match &envelopes.into_tuple::<String>().all(&db).await?[..] {
            [only] => Ok(serde_json::from_str(only)?),
            _ => Ok(Envelope::new()),
        }
    }
}
