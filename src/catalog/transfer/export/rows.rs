//! Exports records into one spreadsheet.

use std::{io::Seek, sync::Arc};

use fonds_entity::Kind;

use super::Export;
use crate::{
    catalog::{
        Error, Result,
        model::Entity,
        read::{Listing, Relation, Window, fitting_batch_size, read_page},
    },
    formats::{ExportFormat, RowFormat, RowWriter, WorkbookError, file_stem, write_workbook},
};

impl Export<'_> {
    /// A record, or those in a container at any depth, or else all.
    pub(super) async fn rows(
        &mut self,
        sheet: &dyn RowFormat,
        format: ExportFormat,
        root: Option<Arc<Entity>>,
    ) -> Result<()> {
        let mut writer = sheet.writer()?;
        match &root {
            Some(record) if record.kind() == Kind::Record => {
                self.add_rows(std::slice::from_ref(record), &mut *writer).await?
            }
            Some(agent) if agent.kind().is_agent() => {
                return Err(Error::BadInput(format!(
                    "{} has only records, and {agent} holds none: use the format dasch",
                    format.name()
                )));
            }
            container => self.add_contents(container.as_deref(), &mut *writer).await?,
        }
        let name = root.as_ref().map_or("records", |root| &root.id);
        let sources = match self.view.viewer.may_see_spelling_of(0) {
            true => self.envelopes(writer.datasets()).await?,
            false => Vec::new(),
        };
        let sources: Vec<_> = sources.into_iter().map(|(_, envelope)| envelope).collect();
        let mut file = self.create(&format!("{}.{}", file_stem(name), format.extension()))?;
        if format.is_text() {
            return Ok(writer.finish(&sources, &mut file)?);
        }
        let mut csv = tempfile::tempfile()?;
        writer.finish(&sources, &mut csv)?;
        csv.rewind()?;
        write_workbook(csv, file).map_err(|error| match error {
            WorkbookError::Io(error) => error.into(),
            refusal => Error::LimitExceeded(refusal.to_string()),
        })
    }

    async fn add_contents(
        &mut self,
        container: Option<&Entity>,
        writer: &mut dyn RowWriter,
    ) -> Result<()> {
        let relation = match container.map(Entity::kind) {
            None => Relation::All,
            Some(Kind::Dataset) => Relation::Owned,
            Some(Kind::Project) => Relation::InProject,
            Some(_) => Relation::Inside,
        };
        let (listing, parent) =
            (Listing::new(Some(Kind::Record), relation), container.map_or(0, |own| own.key));
        let mut window = Window::first(fitting_batch_size(self.view, &listing, parent).await?);
        loop {
            let page = read_page(self.view, &listing, &window, parent).await?;
            let records: Vec<_> = page.hits.iter().filter_map(|hit| hit.entity.clone()).collect();
            self.add_rows(&records, writer).await?;
            match page.hits.last().filter(|_| page.has_next) {
                Some(last) => window = window.after(last),
                None => return Ok(()),
            }
        }
    }

    async fn add_rows(
        &mut self,
        records: &[Arc<Entity>],
        writer: &mut dyn RowWriter,
    ) -> Result<()> {
        let datasets = self.view.owners_of(records).await?;
        for (record, (written, _)) in records.iter().zip(self.convert(records).await?) {
            let dataset = record.owner_key.and_then(|key| datasets.get(&key));
            writer.add(dataset.map_or("", |dataset| &dataset.id), written)?;
        }
        Ok(())
    }
}
