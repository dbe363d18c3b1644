//! Tells what files, an entity or a whole project lack for a profile, and changes nothing.

use std::{fs, sync::Arc};

use fonds_entity::Kind;

use super::{
    Caller, Catalog, Entity, Error, ImportOptions, Imported, Location, Reader, Result, Role,
    Scratch, Settings, View, Viewer, completeness::Subject, deadline::allow_fan_out,
};
use crate::{
    formats::{Format, Input},
    profiles::{Finding, Profile, Report},
};

#[derive(Default)]
pub struct Validation {
    pub entities: u64,
    pub report: Report,
}

impl Catalog {
    /// Imports into a throwaway database, so that roll-ups count and the structure is checked too.
    pub async fn validate_files(
        settings: Settings,
        inputs: Vec<Input>,
        options: ImportOptions,
    ) -> Result<Imported> {
        let folder = Scratch::temporary()?;
        let scratch = Self::open(
            &Location::File(folder.path().join("fonds.db")),
            Settings { cache_bytes: 0, replica: None, ..settings },
        )
        .await?;
        let options = ImportOptions { dry_run: true, stand_in_owners: true, ..options };
        let checked = scratch.import(&Caller::command_line(), inputs, &options).await;
        scratch.close().await;
        checked
    }
}

impl Reader {
    pub async fn validate_text(
        &self,
        text: &str,
        format: Option<&'static dyn Format>,
        profile: Option<Arc<Profile>>,
    ) -> Result<Validation> {
        self.caller.require(Role::Editor)?;
        let folder = Scratch::temporary()?;
        let file = folder.path().join("document");
        fs::write(&file, text)?;
        let input = Input::file(file, Input::DEFAULT_MAX_ENTITY_BYTES);
        let inputs = vec![Input { label: "document".to_owned(), file_name: None, ..input }];
        let options = ImportOptions { format, profile, ..ImportOptions::default() };
        let checked =
            Catalog::validate_files(Settings::clone(&self.catalog.settings), inputs, options)
                .await?;
        Ok(Validation {
            entities: checked.entities.values().map(|counts| counts.created).sum(),
            report: checked.report,
        })
    }

    /// A report quotes values, so it is for those who may change the entity. With `and_contents`, a
    /// project comes with all that it owns, drafts too.
    pub async fn validate_stored(
        &self,
        id: &str,
        profile: Option<Arc<Profile>>,
        and_contents: bool,
    ) -> Result<Validation> {
        self.caller.require(Role::Editor)?;
        // A cached row may have an outdated source spelling.
        let viewer = Viewer::clone(&*self.viewer().await?).with(None);
        let view = self.view(&viewer);
        let root = view.by_id(id).await?.ok_or_else(|| Error::not_found("entity", id))?;
        if root.project_key.is_some() && !viewer.is_own(&root) {
            return Err(Error::Forbidden(format!(
                "`{}` may not validate {root}: it belongs to a project that the token is not bound to",
                self.caller.name
            )));
        }
        let mut validation = Validation::default();
        validation.add(view, vec![root.clone()], profile.as_ref()).await?;
        for kind in
            [Kind::Dataset, Kind::Collection, Kind::Record].into_iter().filter(|_| and_contents)
        {
            allow_fan_out();
            let mut after = 0;
            while let batch = view.db.owned_by(&root, kind, after, viewer.condition("e")).await?
                && let Some(last) = batch.last()
            {
                after = last.key;
                validation.add(view, batch, profile.as_ref()).await?;
            }
        }
        Ok(validation)
    }
}

impl Validation {
    async fn add(
        &mut self,
        view: View<'_>,
        entities: Vec<Arc<Entity>>,
        asked: Option<&Arc<Profile>>,
    ) -> Result<()> {
        let entities = view.censored(&entities).await?;
        let violations = match asked {
            Some(asked) => {
                let subject = |entity| Subject { entity, profile: asked.clone(), json: None };
                view.check(entities.iter().map(subject).collect()).await?
            }
            None => view.check_stored(&entities).await?,
        };
        self.entities += entities.len() as u64;
        for (entity, violations) in entities.iter().zip(violations) {
            for violation in violations {
                self.report.violation(Finding::about(entity.kind(), &entity.id), violation);
            }
        }
        Ok(())
    }
}
