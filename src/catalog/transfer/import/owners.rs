//! Finds the owner of each imported entity. A missing owner refuses the import.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    Kind, Lifecycle,
    metadata::{Dataset, KindFields, Metadata, Project},
};

use super::{Import, take::Reading};
use crate::{
    catalog::{
        Error, Result,
        model::{Entity, Key, find, mint_id},
        store::sql,
    },
    profiles::{self, Finding},
};

/// The owners found so far.
#[derive(Default)]
pub struct Owners {
    by_name: HashMap<(Kind, String), Arc<Entity>>,
    by_key: HashMap<Key, Arc<Entity>>,
    /// For a project, where its records go if nothing else says so.
    default_datasets: HashMap<Key, Arc<Entity>>,
}

impl Import<'_> {
    pub(super) async fn owner_of(
        &mut self,
        reading: &Reading,
        existing: Option<&Entity>,
    ) -> Result<Option<Arc<Entity>>> {
        let links = &reading.entry.links;
        Ok(match (reading.entry.kind(), &links.project, &links.umbrella) {
            (Kind::Record, ..) => Some(self.dataset_of(reading, existing).await?),
            (Kind::Dataset | Kind::Collection, Some(project), _) => {
                Some(self.named(Kind::Project, project, reading).await?)
            }
            (Kind::Collection, None, Some(umbrella)) => {
                Some(self.named(Kind::UmbrellaProject, umbrella, reading).await?)
            }
            (Kind::Dataset, None, _) => {
                return Err(Error::BadInput(format!(
                    "dataset `{}` has no project: add one to the file",
                    reading.entry.id
                )));
            }
            _ => None,
        })
    }

    pub(super) async fn owner_by_key(&mut self, key: Key) -> Result<Arc<Entity>> {
        if let Some(known) = self.owners.by_key.get(&key) {
            return Ok(known.clone());
        }
        let owner = find::by_key(self.write.db(), key).await?;
        Ok(self.owners.by_key.entry(key).or_insert(owner).clone())
    }

    async fn dataset_of(
        &mut self,
        reading: &Reading,
        existing: Option<&Entity>,
    ) -> Result<Arc<Entity>> {
        if reading.spooled.format.spreadsheet().is_some() {
            return self.dataset_of_row(reading, existing).await;
        }
        let (id, links) = (&reading.entry.id, &reading.entry.links);
        if let (Some(named), Some(listing)) = (&links.dataset, &reading.listed_by)
            && named != listing
        {
            let message = format!(
                "it names dataset `{named}` and goes there, though dataset `{listing}` lists it"
            );
            self.outcome.report.notice(self.finding(&reading.spooled), "named and listed", message);
        }
        if let Some(dataset) =
            links.dataset.as_ref().or(reading.listed_by.as_ref()).or(self.options.dataset.as_ref())
        {
            let dataset = self.named(Kind::Dataset, dataset, reading).await?;
            // A project that the file itself holds is binding. One read from an identifier is a hint.
            if let Some(project) =
                reading.spooled.item.implied.as_ref().and_then(|implied| implied.project.as_ref())
                && dataset.project_key
                    != Some(self.named(Kind::Project, project, reading).await?.key)
            {
                return Err(Error::Conflict(format!(
                    "record `{id}` of project `{project}` cannot go into {dataset}, which another project owns"
                )));
            }
            return Ok(dataset);
        }
        let present = existing.filter(|record| record.kind() == Kind::Record);
        // A source system only says where a new record goes.
        if let Some(dataset) = present
            .filter(|record| record.profile == reading.spooled.format.profile())
            .filter(|_| links.project_name.is_some())
            .and_then(|record| record.owner_key)
        {
            return self.owner_by_key(dataset).await;
        }
        let Some(project) = &links.project else {
            return Err(Error::BadInput(format!(
                "record `{id}` names no dataset or project: say where it goes with --dataset"
            )));
        };
        let project = self.named(Kind::Project, project, reading).await?;
        match present
            .filter(|record| record.project_key == Some(project.key))
            .and_then(|record| record.owner_key)
        {
            Some(dataset) => self.owner_by_key(dataset).await,
            None => self.default_dataset(&project, reading).await,
        }
    }

    /// `--dataset` comes before the column, so that an export can go into another dataset.
    async fn dataset_of_row(
        &mut self,
        reading: &Reading,
        existing: Option<&Entity>,
    ) -> Result<Arc<Entity>> {
        let (asked, named) = (self.options.dataset.as_ref(), reading.entry.links.dataset.as_ref());
        if let Some((asked, named)) = asked.zip(named).filter(|(asked, named)| asked != named) {
            let message =
                format!("it names dataset `{named}`, but goes into `{asked}` as --dataset says");
            self.outcome.report.notice(self.finding(&reading.spooled), "named and asked", message);
        }
        if self.options.stand_in_owners {
            let project = self.stand_in(Kind::Project, None, reading).await?;
            return self.stand_in(Kind::Dataset, Some(&project), reading).await;
        }
        let present = existing.filter(|record| record.kind() == Kind::Record);
        match (asked.or(named), present.and_then(|record| record.owner_key)) {
            (Some(dataset), _) => self.named(Kind::Dataset, dataset, reading).await,
            (None, Some(dataset)) => self.owner_by_key(dataset).await,
            (None, None) => Err(Error::BadInput(format!(
                "record `{}` names no dataset: say where it goes with --dataset",
                reading.entry.id
            ))),
        }
    }

    async fn stand_in(
        &mut self,
        kind: Kind,
        owner: Option<&Entity>,
        reading: &Reading,
    ) -> Result<Arc<Entity>> {
        let slot = (kind, String::new());
        if let Some(known) = self.owners.by_name.get(&slot) {
            return Ok(known.clone());
        }
        let made = self.make(mint_id()?, Metadata::empty(kind), owner, reading).await?;
        Ok(self.owners.by_name.entry(slot).or_insert(made).clone())
    }

    /// By id, and a project also by shortcode.
    async fn named(&mut self, kind: Kind, name: &str, reading: &Reading) -> Result<Arc<Entity>> {
        let slot = (kind, name.to_owned());
        if let Some(known) = self.owners.by_name.get(&slot) {
            return Ok(known.clone());
        }
        let db = self.write.db();
        let mut found = find::by_id(db, name).await?.filter(|entity| entity.kind() == kind);
        if found.is_none() && kind == Kind::Project {
            let mut projects = find::by_shortcode(db, name).await?;
            found = projects.pop().filter(|_| projects.is_empty());
        }
        let owner = match found {
            Some(owner) => owner,
            None if kind == Kind::Project && reading.entry.links.project_name.is_some() => {
                if let Some(other) = find::by_id(db, name).await? {
                    return Err(Error::Conflict(format!(
                        "record `{}` needs a project `{name}`, but {other} has that id: name a dataset with --dataset",
                        reading.entry.id
                    )));
                }
                let mut metadata = Metadata::empty(kind);
                if let Some(project) = Project::of_mut(&mut metadata.fields) {
                    project.name.clone_from(&reading.entry.links.project_name);
                }
                self.outcome.entities.entry(kind).or_default().created += 1;
                self.make(name.to_owned(), metadata, None, reading).await?
            }
            None if self.options.stand_in_owners && kind == Kind::Project => {
                let message =
                    format!("project `{name}` is not among these files; an import needs it");
                self.outcome.report.notice(
                    Finding::default().in_file(&self.file(&reading.spooled).label),
                    "no project",
                    message,
                );
                self.make(name.to_owned(), Metadata::empty(kind), None, reading).await?
            }
            None => {
                let (owned, id) = (reading.entry.kind(), &reading.entry.id);
                let remedy =
                    if kind == Kind::Project { ", or name a dataset with --dataset" } else { "" };
                return Err(Error::NotFound(format!(
                    "{owned} `{id}` belongs to {kind} `{name}`, which is not there: import that with it or before it{remedy}"
                )));
            }
        };
        Ok(self.owners.by_name.entry(slot).or_insert(owner).clone())
    }

    /// The project's only dataset, or else `<project>-records`.
    async fn default_dataset(
        &mut self,
        project: &Entity,
        reading: &Reading,
    ) -> Result<Arc<Entity>> {
        if let Some(known) = self.owners.default_datasets.get(&project.key) {
            return Ok(known.clone());
        }
        let db = self.write.db();
        let datasets = sql!(
            "SELECT e.* FROM entity e WHERE e.owner_key = {} AND e.kind = 'dataset' AND e.lifecycle = 'active' LIMIT 2",
            project.key
        );
        let id = format!("{}-records", project.id);
        let dataset = match (&find::select(db, datasets).await?[..], find::by_id(db, &id).await?) {
            ([only], _) => only.clone(),
            (_, Some(made))
                if made.kind() == Kind::Dataset && made.owner_key == Some(project.key) =>
            {
                made
            }
            (_, Some(other)) => {
                return Err(Error::Conflict(format!(
                    "the records of {project} need a dataset `{id}`, but {other} has that id: name one with --dataset"
                )));
            }
            (_, None) => {
                let mut metadata = Metadata::empty(Kind::Dataset);
                if let Some(dataset) = Dataset::of_mut(&mut metadata.fields) {
                    dataset.title = Some(format!("Records of {}", project.name()));
                }
                if !self.options.stand_in_owners {
                    self.outcome.entities.entry(Kind::Dataset).or_default().created += 1;
                }
                self.make(id, metadata, Some(project), reading).await?
            }
        };
        Ok(self.owners.default_datasets.entry(project.key).or_insert(dataset).clone())
    }

    /// An owner that no file holds.
    async fn make(
        &mut self,
        id: String,
        metadata: Metadata,
        owner: Option<&Entity>,
        reading: &Reading,
    ) -> Result<Arc<Entity>> {
        let mut revision = self.write.create(id, metadata, Lifecycle::Active)?;
        let format = reading.spooled.format;
        // What is later made in a project takes its profile.
        let profile = if format.holds(Kind::Project) { format.profile() } else { profiles::BASIC };
        profile.clone_into(&mut revision.after.profile);
        revision.after.edited = false;
        owner.map(|owner| revision.set_owner(owner)).transpose()?;
        self.write
            .store(vec![revision])
            .await?
            .pop()
            .ok_or_else(|| Error::internal("a new entity was not stored"))
    }
}
