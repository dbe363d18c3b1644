//! Makes a project and a dataset for a table that has none, so that it can be served at once.

use std::{collections::HashSet, sync::Arc};

use fonds_entity::{
    Kind,
    metadata::{Dataset, KindFields, Metadata, Project},
    values::{LangString, License},
};

use super::{
    ChosenDataset, Import, destination::PROJECT_SUFFIX, owners::free_id, store::Candidate,
};
use crate::catalog::{
    Error, Result,
    model::{Entity, find},
};

impl Import<'_> {
    pub(super) async fn dataset_for_table(
        &mut self,
        id: &str,
        candidate: &Candidate,
    ) -> Result<Arc<Entity>> {
        if let Some(known) = self.owners.table_datasets.get(&candidate.staged.file) {
            return Ok(known.clone());
        }
        let (dataset, new_project) = match find::holder_of_id(self.write.db(), id).await? {
            Some(dataset) if dataset.kind() == Kind::Dataset => (dataset, None),
            Some(other) => {
                self.check_sees([&other])?;
                return Err(Error::Conflict(format!(
                    "the table needs a dataset `{id}`, but {other} has that id: give another name with --name"
                )));
            }
            None => self.make_dataset(id, candidate).await?,
        };
        let file = self.file(&candidate.staged).label.clone();
        self.outcome.datasets.push(ChosenDataset { file, dataset: id.to_owned(), new_project });
        self.owners.table_datasets.insert(candidate.staged.file, dataset.clone());
        Ok(dataset)
    }

    /// They say no more than the file does. Also returns the project's id.
    async fn make_dataset(
        &mut self,
        id: &str,
        candidate: &Candidate,
    ) -> Result<(Arc<Entity>, Option<String>)> {
        let file = self.file(&candidate.staged);
        let name = file.destination.name.clone().or_else(|| Some(id.to_owned()));
        let (mut project, mut dataset) =
            (Metadata::empty(Kind::Project), Metadata::empty(Kind::Dataset));
        if let Some(project) = Project::of_mut(&mut project.fields) {
            project.name.clone_from(&name);
        }
        if let Some(dataset) = Dataset::of_mut(&mut dataset.fields) {
            let in_any_language = |text| LangString::single(LangString::UNKNOWN_LANGUAGE, text);
            dataset.title = name;
            dataset.description = file.about.description.clone().map(in_any_language);
        }
        dataset.declared.licenses =
            file.about.license.iter().cloned().map(License::named).collect();
        [&mut project, &mut dataset].into_iter().for_each(Metadata::normalize);

        let project_id = match &self.options.project {
            Some(given) => given.clone(),
            None => {
                free_id(self.write.db(), &format!("{id}{PROJECT_SUFFIX}"), &HashSet::new()).await?
            }
        };
        let stored = find::holder_of_id(self.write.db(), &project_id).await?;
        let (is_new, project) = match stored.filter(|stored| stored.kind() == Kind::Project) {
            Some(stored) => (false, stored),
            None => (true, self.create_owner(project_id, project, None, candidate).await?),
        };
        let dataset = self.create_owner(id.to_owned(), dataset, Some(&project), candidate).await?;
        for kind in [Kind::Dataset].into_iter().chain(is_new.then_some(Kind::Project)) {
            self.outcome.entities.entry(kind).or_default().created += 1;
        }
        Ok((dataset, is_new.then(|| project.id.clone())))
    }
}
