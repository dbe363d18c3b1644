//! Writes the files of a unit, and streams its project's records into them.

use std::{
    fs::{self, File},
    io::BufWriter,
    sync::Arc,
};

use fonds_entity::Kind;

use super::Export;
use crate::{
    catalog::{
        Result,
        access::View,
        model::{Entity, Key, find},
        store::{Sql, sql},
    },
    formats::{FileWriter, Unit},
};

impl Export<'_> {
    pub(super) async fn write_unit(
        &mut self,
        mut unit: Unit,
        project: Option<&Entity>,
        source: Option<Key>,
    ) -> Result<()> {
        let mut records = Records::of(project.map_or(0, |project| project.key), source);
        let mut batch = records.next(self.view).await?;
        unit.has_records = !batch.is_empty() && self.format.holds(Kind::Record);
        for file in self.format.lay_out(unit) {
            let mut writer = FileWriter::begin(&file, self.create(&file.path)?)?;
            while file.records_key.is_some() && !batch.is_empty() {
                for (record, _) in self.convert(&batch).await? {
                    writer.record(&record.json)?;
                }
                batch = records.next(self.view).await?;
            }
            writer.finish()?;
        }
        while !batch.is_empty() {
            batch.iter().for_each(|record| self.leave_out(record));
            batch = records.next(self.view).await?;
        }
        Ok(())
    }

    /// Creates a file, and numbers its name if that is taken: sources from different folders may
    /// have had the same name.
    pub(super) fn create(&mut self, wanted: &str) -> Result<BufWriter<File>> {
        let (stem, extension) = wanted.rsplit_once('.').unwrap_or((wanted, ""));
        let mut path = wanted.to_owned();
        for number in 2.. {
            if self.paths.insert(path.to_lowercase()) {
                break;
            }
            path = format!("{stem}-{number}.{extension}");
        }
        let full = self.folder.join(&path);
        full.parent().map(fs::create_dir_all).transpose()?;
        self.outcome.files.push(path);
        Ok(BufWriter::new(File::create(full)?))
    }
}

/// A project's records: first those of its source in that order, then the others.
struct Records {
    project: Key,
    source: Key,
    is_past_source: bool,
    after: (i64, Key),
}

impl Records {
    fn of(project: Key, source: Option<Key>) -> Self {
        Self {
            project,
            source: source.unwrap_or(0),
            is_past_source: source.is_none(),
            after: (-1, 0),
        }
    }

    async fn next(&mut self, view: View<'_>) -> Result<Vec<Arc<Entity>>> {
        loop {
            let wanted = sql!(
                "e.project_key = {} AND e.kind = 'record' AND {}",
                self.project,
                view.viewer.condition("e")
            );
            let (position, key) = self.after;
            let batch = match self.is_past_source {
                false => sql!(
                    "SELECT s.position, e.* FROM source_entry s {} entity e ON e.key = s.entity_key
                     WHERE s.source_key = {} AND (s.position, s.entity_key) > ({}, {}) AND {} ORDER BY s.position, s.entity_key",
                    Sql::then_join(), self.source, position, key, wanted
                ),
                true => sql!(
                    "SELECT e.key AS position, e.* FROM entity e WHERE e.key > {} AND {}
                     AND NOT EXISTS (SELECT 1 FROM source_entry s WHERE s.entity_key = e.key AND s.source_key = {}) ORDER BY e.key",
                    key, wanted, self.source
                ),
            };
            let rows = view.db.rows(find::one_batch(view.db, batch).await?).await?;
            match rows.last() {
                Some(last) => {
                    self.after = (last.try_get("", "position")?, last.try_get("", "key")?)
                }
                None if self.is_past_source => {}
                None => {
                    (self.is_past_source, self.after) = (true, (-1, 0));
                    continue;
                }
            }
            return rows.iter().map(Entity::from_row).collect();
        }
    }
}
