//! Exports into one file, for the formats in which each entity is a document of its own.

use std::sync::Arc;

use fonds_entity::Kind;

use super::Export;
use crate::{
    catalog::{
        Error, Result,
        access::Viewer,
        model::{Entity, Key, find},
        store::{Sql, sql},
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
            None => sql!("TRUE"),
            Some(root) if format.holds(root.kind()) => sql!("e.key = {}", root.key),
            Some(root) if root.kind() == Kind::Project => sql!("e.project_key = {}", root.key),
            Some(root) if root.kind() == Kind::UmbrellaProject => sql!(
                "(e.owner_key = {} OR e.project_key IN (SELECT entity_key FROM member WHERE holder_key = {}))",
                root.key,
                root.key
            ),
            Some(root) => sql!("e.owner_key = {}", root.key),
        };
        let kinds = Kind::ALL.into_iter().filter(|kind| format.holds(*kind)).map(Kind::code);
        let visible = if format.has_lifecycle() {
            viewer.readable("e")
        } else {
            self.view.viewer.condition("e")
        };
        let wanted = Sql::all([scope, sql!("e.kind || '' {}", Sql::among_strings(kinds)), visible]);

        let mut batch = self.after(&wanted, 0).await?;
        if let Some(root) = root.as_deref().filter(|_| batch.is_empty()) {
            return Err(Error::BadInput(format!(
                "{root} has nothing that {} has a place for: use the format dasch",
                format.name()
            )));
        }
        let envelope = match viewer.may_have_source_of(root.as_ref().map_or(0, |root| root.key)) {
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

    async fn after(&self, wanted: &Sql, key: Key) -> Result<Vec<Arc<Entity>>> {
        let batch = sql!(
            "SELECT e.* FROM entity e WHERE {} AND e.key > {} ORDER BY e.key",
            wanted.clone(),
            key
        );
        find::select(self.view.db, find::one_batch(self.view.db, batch).await?).await
    }

    /// The envelope of the sources of the wanted entities, if they all have the same one.
    async fn shared_envelope(&self, wanted: &Sql) -> Result<Envelope> {
        let envelopes = sql!(
            "SELECT DISTINCT o.envelope FROM entity e {} source_entry s ON s.entity_key = e.key
             {} source o ON o.key = s.source_key WHERE {} AND o.format = {} LIMIT 2",
            Sql::then_join(),
            Sql::then_join(),
            wanted.clone(),
            self.format.name()
        );
        match &self.view.db.tuples::<String>(envelopes).await?[..] {
            [only] => Ok(serde_json::from_str(only)?),
            _ => Ok(Envelope::new()),
        }
    }
}
