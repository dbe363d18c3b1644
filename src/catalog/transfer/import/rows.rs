//! What a row of a spreadsheet does to a record that is there already: it changes the fields that
//! it has columns for, as an edit does.

use std::sync::Arc;

use fonds_entity::{Kind, Lifecycle, metadata::Metadata};

use super::{Import, sources::Entries, store::Candidate};
use crate::{
    catalog::{
        Error, Result,
        model::{Entity, Key},
        operations::prune_spellings,
        write::Revision,
    },
    formats::RowFormat,
};

pub struct Row {
    pub sheet: &'static dyn RowFormat,
    pub dataset: Arc<Entity>,
    /// The key of its source, and its position in that.
    pub place: (Key, i64),
    pub hash: String,
}

impl Import<'_> {
    pub(super) fn check_new_row(&self, sheet: &dyn RowFormat, candidate: &Candidate) -> Result<()> {
        let item = &candidate.staged.item;
        match sheet.is_footer(item, &self.file(&candidate.staged).envelope) {
            false => Ok(()),
            true => Err(Error::BadInput(format!(
                "`{:.60}` in the column `id` looks like a note or a total: remove the row, or give it a label",
                item.id
            ))),
        }
    }

    /// Returns `None` if nothing changes.
    pub(super) async fn update_from_row(
        &mut self,
        row: Row,
        candidate: &mut Candidate,
        record: Arc<Entity>,
        entries: &mut Entries,
    ) -> Result<Option<Revision>> {
        let (source, earlier) = (row.place.0, entries.hash(record.key, row.place.0));
        // Ids such as `1` are in many spreadsheets. One from this source may have been moved since.
        if let Some(other) =
            record.owner_key.filter(|key| *key != row.dataset.key && earlier.is_none())
        {
            return Err(Error::Conflict(format!(
                "{record} is in {}, and cannot go into {} too: give the new one another id",
                self.owner_by_key(other).await?,
                row.dataset
            )));
        }
        let mut revision = Revision::of(record.clone());
        if !self.stays_tombstone(candidate, &record, source) {
            if revision.after.tombstone.take().is_some() {
                revision.after.lifecycle = Lifecycle::Active;
            }
            self.complete_row(candidate, &record)?;
            let metadata = self.updated(row.sheet, candidate, &record);
            // The same row may say more than it did, as when a person that it names has arrived.
            let is_read_anew = metadata != record.metadata
                && !record.edited
                && record.origin()?.is_some_and(|origin| origin.source_key == source);
            if earlier != Some(&row.hash) || is_read_anew {
                self.apply_row(&row, candidate, metadata, &mut revision.after)?;
                prune_spellings(&self.write, std::slice::from_mut(&mut revision)).await?;
            } else if metadata != record.metadata {
                let message = "its row is as it was last imported, so what has changed since stays";
                self.outcome.report.notice(self.finding(&candidate.staged), message, message);
            }
            // An edit must not keep a record from being pruned by the source that brought it.
            let is_edit = record.origin()?.is_some_and(|origin| origin.source_key != source);
            entries.set_with_dropped(record.key, row.place, row.hash, is_edit);
        }
        let is_update = revision.is_change() || revision.after.origin != record.origin;
        let counts = self.outcome.entities.entry(Kind::Record).or_default();
        // A record that was made or edited in the catalog only learns how the file spells what it has.
        let is_counted =
            revision.is_change() || is_update && record.origin.is_some() && !record.edited;
        *(if is_counted { &mut counts.updated } else { &mut counts.unchanged }) += 1;
        Ok(is_update.then_some(revision))
    }

    /// Where several columns give one field, a row keeps what the record has from those that its
    /// file lacks.
    fn complete_row(&self, candidate: &mut Candidate, record: &Entity) -> Result<()> {
        let (table, format) = (&self.file(&candidate.staged).table, candidate.staged.format);
        let has_dating = record.metadata.declared_dating().is_some();
        if let Some(table) = table.as_ref().filter(|table| table.may_complete(has_dating)) {
            let row = &mut candidate.staged.item.json;
            table.complete(row, record.write(format, &record.entry())?);
            let (entry, remarks) = format.read(Kind::Record, &record.id, row);
            (candidate.entry.metadata, candidate.remarks) = (entry.metadata, remarks);
        }
        Ok(())
    }

    /// Applies a row to a record's metadata. This replaces the remarks on the row, since what is
    /// wrong with a cell may depend on the value that it replaces.
    fn updated(
        &self,
        sheet: &dyn RowFormat,
        candidate: &mut Candidate,
        record: &Entity,
    ) -> Metadata {
        let (old, file) = (&record.metadata, &self.file(&candidate.staged).envelope);
        let (mut new, remarks) = sheet.update(old, &candidate.staged.item, file);
        (candidate.remarks.unreadable, candidate.remarks.advice) =
            (remarks.unreadable, remarks.advice);
        // An export has a PID that was minted or taken from the id, which does not make that a given one.
        let computed = record.pid().filter(|_| old.identity.pid.is_none());
        new.identity.pid.take_if(|pid| Some(pid.as_str()) == computed);
        self.merges.follow(&mut new);
        new
    }

    /// A record from another source keeps that origin, so that its export there loses nothing.
    fn apply_row(
        &mut self,
        row: &Row,
        candidate: &Candidate,
        metadata: Metadata,
        record: &mut Entity,
    ) -> Result<()> {
        let is_change = metadata != record.metadata;
        if is_change {
            self.warn_of_override(candidate, record, row.place.0)?;
        }
        match record.origin()?.filter(|origin| origin.source_key == row.place.0) {
            Some(mut origin) => {
                let (item, file) = (&candidate.staged.item, &self.file(&candidate.staged).envelope);
                let earlier = std::mem::replace(&mut origin.spelling, candidate.spelling());
                row.sheet.keep_spelling(&mut origin.spelling, earlier, item, file);
                origin.rolled_up = origin.first_rollup_hash(Kind::Record);
                record.origin = Some(serde_json::to_string(&origin)?);
                record.edited &= metadata != candidate.entry.metadata;
            }
            None => record.edited |= is_change,
        }
        record.metadata = metadata;
        Ok(())
    }
}
