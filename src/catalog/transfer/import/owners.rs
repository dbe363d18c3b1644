//! Finds the owner of each imported entity. A missing owner refuses the import.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle,
    metadata::{Dataset, KindFields, Metadata, Project},
    tables::entity,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};

use super::{Import, store::Candidate};
use crate::{
    catalog::{
        Error, Result,
        model::{Entity, Key, find, mint_id},
        store::{Compare, Db},
        write::Revision,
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
    /// The same for a table, by the index of its file.
    pub table_datasets: HashMap<usize, Arc<Entity>>,
}

/// The id, or else the first of `ID-2`, `ID-3` and so on, that is neither stored nor `taken`.
pub async fn free_id(db: Db<'_>, id: &str, taken: &HashSet<String>) -> Result<String> {
    let (mut free, mut number) = (id.to_owned(), 1);
    while taken.contains(&free) || find::holder_of_id(db, &free).await?.is_some() {
        number += 1;
        free = format!("{id}-{number}");
    }
    Ok(free)
}

impl Import<'_> {
    pub(super) async fn owner_of(
        &mut self,
        candidate: &Candidate,
        existing: Option<&Entity>,
    ) -> Result<Option<Arc<Entity>>> {
        let links = &candidate.entry.links;
        Ok(match (candidate.entry.kind(), &links.project, &links.umbrella) {
            (Kind::Record, ..) => Some(self.dataset_of(candidate, existing).await?),
            (Kind::Dataset | Kind::Collection, Some(project), _) => {
                Some(self.find_owner(Kind::Project, project, candidate).await?)
            }
            (Kind::Collection, None, Some(umbrella)) => {
                Some(self.find_owner(Kind::UmbrellaProject, umbrella, candidate).await?)
            }
            (Kind::Dataset, None, _) => {
                return Err(Error::BadInput(format!(
                    "dataset `{}` has no project: add one to the file",
                    candidate.entry.id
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
        candidate: &Candidate,
        existing: Option<&Entity>,
    ) -> Result<Arc<Entity>> {
        if candidate.staged.format.spreadsheet().is_some() {
            return self.dataset_of_row(candidate, existing).await;
        }
        let (id, links) = (&candidate.entry.id, &candidate.entry.links);
        if let (Some(named), Some(listing)) = (&links.dataset, &candidate.listed_by)
            && named != listing
        {
            let message = format!(
                "it names dataset `{named}` and goes there, though dataset `{listing}` lists it"
            );
            self.outcome.report.notice(
                self.finding(&candidate.staged),
                "named and listed",
                message,
            );
        }
        if let Some(dataset) = links
            .dataset
            .as_ref()
            .or(candidate.listed_by.as_ref())
            .or(self.options.dataset.as_ref())
        {
            let dataset = self.find_owner(Kind::Dataset, dataset, candidate).await?;
            // A project that the file itself holds is binding. One read from an identifier is a hint.
            if let Some(project) =
                candidate.staged.item.implied.as_ref().and_then(|implied| implied.project.as_ref())
                && dataset.project_key
                    != Some(self.find_owner(Kind::Project, project, candidate).await?.key)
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
            .filter(|record| record.profile == candidate.staged.format.profile())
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
        let project = self.find_owner(Kind::Project, project, candidate).await?;
        match present
            .filter(|record| record.project_key == Some(project.key))
            .and_then(|record| record.owner_key)
        {
            Some(dataset) => self.owner_by_key(dataset).await,
            None => self.default_dataset(&project, candidate).await,
        }
    }

    /// `--dataset` comes before the column, so that an export can go into another dataset.
    async fn dataset_of_row(
        &mut self,
        candidate: &Candidate,
        existing: Option<&Entity>,
    ) -> Result<Arc<Entity>> {
        let (asked, named) =
            (self.options.dataset.as_ref(), candidate.entry.links.dataset.as_ref());
        if let Some((asked, named)) = asked.zip(named).filter(|(asked, named)| asked != named) {
            let message =
                format!("it names dataset `{named}`, but goes into `{asked}` as --dataset says");
            self.outcome.report.notice(self.finding(&candidate.staged), "named and asked", message);
        }
        if self.options.placeholder_owners {
            let project = self.placeholder_owner(Kind::Project, None, candidate).await?;
            return self.placeholder_owner(Kind::Dataset, Some(&project), candidate).await;
        }
        let present = existing.filter(|record| record.kind() == Kind::Record);
        if let Some(own) = self.options.dataset_in_project() {
            return match present.and_then(|record| record.owner_key) {
                Some(dataset) => self.owner_by_key(dataset).await,
                None => self.dataset_for_table(&own, candidate).await,
            };
        }
        let destination = &self.file(&candidate.staged).destination;
        let present = present.and_then(|record| record.owner_key).filter(|_| destination.is_edit);
        match (asked.or(named), present, &destination.dataset) {
            (Some(dataset), ..) => self.find_owner(Kind::Dataset, dataset, candidate).await,
            (None, Some(dataset), _) => self.owner_by_key(dataset).await,
            (None, None, Some(dataset)) => self.dataset_for_table(dataset, candidate).await,
            (None, None, None) => Err(Error::BadInput(format!(
                "record `{}` names no dataset: say where it goes with --dataset",
                candidate.entry.id
            ))),
        }
    }

    async fn placeholder_owner(
        &mut self,
        kind: Kind,
        owner: Option<&Entity>,
        candidate: &Candidate,
    ) -> Result<Arc<Entity>> {
        let slot = (kind, String::new());
        if let Some(known) = self.owners.by_name.get(&slot) {
            return Ok(known.clone());
        }
        let made = self.create_owner(mint_id()?, Metadata::empty(kind), owner, candidate).await?;
        Ok(self.owners.by_name.entry(slot).or_insert(made).clone())
    }

    /// Finds an owner by its id, and a project also by its shortcode.
    async fn find_owner(
        &mut self,
        kind: Kind,
        name: &str,
        candidate: &Candidate,
    ) -> Result<Arc<Entity>> {
        let slot = (kind, name.to_owned());
        if let Some(known) = self.owners.by_name.get(&slot) {
            return Ok(known.clone());
        }
        let db = self.write.db();
        let mut found = find::holder_of_id(db, name)
            .await?
            .filter(|entity| entity.kind() == kind && self.sees(entity));
        if found.is_none() && kind == Kind::Project {
            let mut projects = find::by_shortcode(db, name).await?;
            projects.retain(|project| self.sees(project));
            found = projects.pop().filter(|_| projects.is_empty());
        }
        let owner = match found {
            Some(owner) => owner,
            None if kind == Kind::Project && candidate.entry.links.project_name.is_some() => {
                if let Some(other) = find::holder_of_id(db, name).await? {
                    self.check_sees([&other])?;
                    return Err(Error::Conflict(format!(
                        "record `{}` needs a project `{name}`, but {other} has that id: name a dataset with --dataset",
                        candidate.entry.id
                    )));
                }
                let mut metadata = Metadata::empty(kind);
                if let Some(project) = Project::of_mut(&mut metadata.fields) {
                    project.name.clone_from(&candidate.entry.links.project_name);
                }
                self.outcome.entities.entry(kind).or_default().created += 1;
                self.create_owner(name.to_owned(), metadata, None, candidate).await?
            }
            None if self.options.placeholder_owners && kind == Kind::Project => {
                let message =
                    format!("project `{name}` is not among these files; an import needs it");
                self.outcome.report.notice(
                    Finding::default().in_file(&self.file(&candidate.staged).label),
                    "no project",
                    message,
                );
                self.create_owner(name.to_owned(), Metadata::empty(kind), None, candidate).await?
            }
            None => {
                let (owned, id) = (candidate.entry.kind(), &candidate.entry.id);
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
        project: &Arc<Entity>,
        candidate: &Candidate,
    ) -> Result<Arc<Entity>> {
        if let Some(known) = self.owners.default_datasets.get(&project.key) {
            return Ok(known.clone());
        }
        let db = self.write.db();
        let datasets = entity::Entity::find()
            .filter(entity::Column::OwnerKey.eq(project.key))
            .filter(entity::Column::Kind.eq_const(Kind::Dataset))
            .filter(entity::Column::Lifecycle.eq_const(Lifecycle::Active))
            .limit(2);
        self.authorize(project).await?;
        let id = format!("{}-records", project.id);
        let holder = find::holder_of_id(db, &id).await?;
        let dataset = match (&find::load(db, datasets).await?[..], holder) {
            ([only], _) => only.clone(),
            (_, Some(made))
                if made.kind() == Kind::Dataset && made.owner_key == Some(project.key) =>
            {
                made
            }
            (_, Some(other)) => {
                self.check_sees([&other])?;
                return Err(Error::Conflict(format!(
                    "the records of {project} need a dataset `{id}`, but {other} has that id: name one with --dataset"
                )));
            }
            (_, None) => {
                let mut metadata = Metadata::empty(Kind::Dataset);
                if let Some(dataset) = Dataset::of_mut(&mut metadata.fields) {
                    dataset.title = Some(format!("Records of {}", project.name()));
                }
                if !self.options.placeholder_owners {
                    self.outcome.entities.entry(Kind::Dataset).or_default().created += 1;
                }
                self.create_owner(id, metadata, Some(project), candidate).await?
            }
        };
        Ok(self.owners.default_datasets.entry(project.key).or_insert(dataset).clone())
    }

    /// A new container that no file holds, not stored yet.
    pub(super) async fn create_implied(
        &mut self,
        id: String,
        metadata: Metadata,
    ) -> Result<Revision> {
        let holder = find::by_id(self.write.db(), &id).await?;
        self.write.free_ids(holder).await?;
        let lifecycle = self.options.lifecycle_of(metadata.fields.kind());
        self.write.create(id, metadata, lifecycle).await
    }

    /// Creates an owner that no file holds.
    pub(super) async fn create_owner(
        &mut self,
        id: String,
        metadata: Metadata,
        owner: Option<&Entity>,
        candidate: &Candidate,
    ) -> Result<Arc<Entity>> {
        let mut revision = self.create_implied(id, metadata).await?;
        let format = candidate.staged.format;
        // Entities that are created in a project later take its profile.
        let profile = if format.holds(Kind::Project) { format.profile() } else { profiles::BASIC };
        profile.clone_into(&mut revision.after.profile);
        revision.after.edited = false;
        owner.map(|owner| revision.set_owner(owner)).transpose()?;
        self.store(vec![revision])
            .await?
            .pop()
            .ok_or_else(|| Error::internal("a new entity was not stored"))
    }
}
