//! What a row of a spreadsheet does to a record that is there already: it changes the fields that
//! the file has columns for, as an edit does.

use std::sync::Arc;

use fonds_entity::Lifecycle;

use super::{Import, again::Return, take::Reading};
use crate::{
    catalog::{Entity, Error, Key, Result, write::Revision},
    formats::Spreadsheet,
};

impl Import<'_> {
    /// Ids such as `1` are in many spreadsheets, so a row never takes over another dataset's record.
    pub(super) async fn check_dataset(&mut self, record: &Entity, dataset: &Entity) -> Result<()> {
        match record.owner_key.filter(|key| *key != dataset.key) {
            Some(other) => Err(Error::Conflict(format!(
                "{record} is in {}, and cannot go into {dataset} too: give the new one another id",
                self.owner_by_key(other).await?
            ))),
            None => Ok(()),
        }
    }

    /// None if nothing changes.
    pub(super) async fn update_from_row(
        &mut self,
        sheet: Spreadsheet,
        reading: &Reading,
        record: Arc<Entity>,
        (how, source): (Return, Key),
    ) -> Result<Option<Revision>> {
        let (item, file) = (&reading.spooled.item, &self.file(&reading.spooled).envelope);
        let mut revision = Revision::of(record.clone());
        let after = &mut revision.after;
        if after.tombstone.take().is_some() {
            after.lifecycle = Lifecycle::Active;
        }
        if how == Return::Changed {
            after.metadata = sheet.update(&record.metadata, item, file);
            let minted =
                record.minted_pid.as_ref().filter(|_| record.metadata.identity.pid.is_none());
            after.metadata.identity.pid.take_if(|pid| Some(&*pid) == minted);
            self.merges.follow(&mut after.metadata);
            if after.metadata != record.metadata {
                self.warn_of_override(reading, &record, source)?;
            }
            // A record from another format keeps that origin, so that its export there loses nothing.
            match record.origin()?.filter(|origin| origin.source_key == source) {
                Some(mut origin) => {
                    let earlier = std::mem::replace(&mut origin.spelling, reading.spelling());
                    Spreadsheet::keep_spelling(&mut origin.spelling, earlier, file);
                    origin.rolled_up = origin.first_rollup_hash(record.kind());
                    after.origin = Some(serde_json::to_string(&origin)?);
                    after.edited &= after.metadata != reading.entry.metadata;
                }
                None => after.edited |= after.metadata != record.metadata,
            }
        }
        self.write.prune_spellings(std::slice::from_mut(&mut revision)).await?;
        Ok((revision.is_change() || revision.after.origin != record.origin).then_some(revision))
    }
}
