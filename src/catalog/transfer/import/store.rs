//! Makes the revision for a staged entity. One that is unchanged since its last import is skipped, so
//! that edits made in the catalog survive.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::Kind;

use super::{
    Import,
    catalog_names::{rename, renaming},
    reimport::Reimport,
    rows::Row,
    sources::Entries,
    staging::{MappedItem, StagedFile, StagedItem},
};
use crate::{
    catalog::{
        Error, Result,
        model::{Entity, Key, Origin},
        rules::Matcher,
        write::Revision,
    },
    formats::{Entry, Remarks, Spelling, digest},
    profiles::{Finding, Profile, Violation},
};

/// A staged entity, mapped to the model and ready to be stored.
pub struct Candidate {
    pub staged: StagedItem,
    pub entry: Entry,
    pub remarks: Remarks,
    /// The datasets that a project names, which need not be those of its file.
    pub named_datasets: Vec<String>,
    /// Whether a project's list is that of its file's outermost collections.
    pub has_implied_list: bool,
    /// The dataset that lists a record.
    pub listed_by: Option<String>,
    /// A member that it lists twice with different details.
    pub repeated_member: Option<String>,
    /// Whether it is a row of a table that is new, or differs from the one that was last imported.
    pub is_changed_row: bool,
    /// The key of its source, for a record whose revision still lacks its origin.
    pub origin_due: Option<Key>,
    /// How its JSON fails a profile, if that has been checked ahead.
    pub checked: Option<(Arc<Profile>, Vec<Violation>)>,
}

impl Candidate {
    pub(super) fn spelling(&self) -> Spelling {
        let written = self.staged.format.write(&self.entry);
        Spelling::between(&written, &self.staged.item.json, &self.remarks)
    }
}

impl<'a> Import<'a> {
    pub(super) fn file(&self, staged: &StagedItem) -> &'a StagedFile {
        &self.staging.files[staged.file]
    }

    pub(super) fn finding(&self, staged: &StagedItem) -> Finding {
        Finding::about(staged.item.kind, &staged.item.id).in_file(&self.file(staged).label)
    }

    pub(super) fn candidate(&self, (staged, (mut entry, remarks)): MappedItem) -> Candidate {
        let item = &staged.item;
        let is_ruled = entry.metadata.rule().is_some();
        let links = &mut entry.links;
        // The rule selects the members, whatever a file lists beside it.
        links.members.take_if(|_| is_ruled);
        let mut details = HashMap::new();
        let repeated_member = links
            .members
            .iter()
            .flatten()
            .find(|member| **details.entry(&member.id).or_insert(&member.details) != member.details)
            .map(|member| member.id.clone());
        let named_datasets = std::mem::take(&mut links.datasets);
        let has_implied_list = item.kind == Kind::Project && links.members.is_none();
        if let Some(implied) = item.implied.clone() {
            (links.project, links.umbrella, links.datasets) =
                (implied.project, implied.umbrella, implied.datasets);
            links.dataset = implied.dataset.or(links.dataset.take());
            links.project_name = implied.project_name.or(links.project_name.take());
            links.members = match (item.kind, links.members.take(), implied.members) {
                (Kind::UmbrellaProject, Some(named), Some(implied)) => {
                    Some([implied, named].concat())
                }
                (_, named, implied) => named.or(implied),
            };
        }
        for member in links.members.iter_mut().flatten() {
            member.id = self.merges.survivor(&member.id).to_owned();
        }
        let mut seen = HashSet::new();
        links
            .members
            .iter_mut()
            .for_each(|members| members.retain(|member| seen.insert(member.id.clone())));
        Candidate {
            staged,
            entry,
            remarks,
            named_datasets,
            has_implied_list,
            listed_by: None,
            repeated_member,
            is_changed_row: false,
            origin_due: None,
            checked: None,
        }
    }

    pub(super) async fn position_in(
        &mut self,
        source: &str,
        staged: &StagedItem,
    ) -> Result<(Key, i64)> {
        let file = self.file(staged);
        if !self.sources.is_open(file.format, source) {
            self.authorize_source(source).await?;
        }
        self.sources.next_position(&mut self.write, source, staged, file).await
    }

    pub(super) async fn revision_for(
        &mut self,
        candidate: &mut Candidate,
        existing: Option<Arc<Entity>>,
        entries: &mut Entries,
    ) -> Result<Option<Revision>> {
        let (kind, id) = (candidate.entry.kind(), candidate.entry.id.clone());
        let existing = match existing {
            Some(other) if other.kind() != kind => {
                return Err(Error::Conflict(format!(
                    "{kind} `{id}` has the id of {other}: give it another"
                )));
            }
            existing => existing,
        };
        if !candidate.entry.links.records.is_empty() {
            self.staging.add_listing(&id, &candidate.entry.links.records).await?;
        }
        let owner = self.owner_of(candidate, existing.as_deref()).await?;
        self.authorize_place(existing.as_ref(), owner.as_ref()).await?;
        let sheet = candidate.staged.format.spreadsheet().zip(owner.clone());
        let source = match (&sheet, owner.as_ref().and_then(|owner| owner.project_key)) {
            (Some((_, dataset)), _) => dataset.id.clone(),
            (None, Some(project)) => self.owner_by_key(project).await?.id.clone(),
            (None, None) => candidate.staged.item.source.clone(),
        };
        let place = self.position_in(&source, &candidate.staged).await?;
        // A record that another dataset now lists has changed, though its own text has not.
        let listed = candidate.listed_by.as_deref().map(|dataset| digest(&dataset.into()));
        let mut hash = candidate.staged.hash.clone() + &listed.unwrap_or_default();

        let existing = match sheet {
            Some((sheet, dataset)) => {
                hash.push_str(sheet.columns_hash(&self.file(&candidate.staged).envelope));
                let earlier =
                    existing.as_ref().and_then(|record| entries.hash(record.key, place.0));
                candidate.is_changed_row = earlier != Some(&hash);
                if let Some(record) = existing {
                    let row = Row { sheet, dataset, place, hash };
                    return self.update_from_row(row, candidate, record, entries).await;
                }
                self.check_new_row(sheet, candidate).map(|()| None)?
            }
            None => existing,
        };

        let name = self.catalog_name(candidate, existing.as_deref()).await?;
        let mut revision = match existing {
            Some(entity) => {
                match self
                    .compare_with_stored(candidate, &entity, (place.0, &hash), entries)
                    .await?
                {
                    Reimport::Unchanged => {
                        if entity.tombstone.is_none() {
                            entries.set(entity.key, place, hash);
                        }
                        let renamed = renaming(entity, name)?;
                        let counts = self.outcome.entities.entry(kind).or_default();
                        *(if renamed.is_some() {
                            &mut counts.updated
                        } else {
                            &mut counts.unchanged
                        }) += 1;
                        return Ok(renamed);
                    }
                    how => {
                        self.check_owner(&entity, owner.as_deref()).await?;
                        self.overwrite(candidate, entity, how, place.0)?
                    }
                }
            }
            None => {
                let mut revision = self
                    .write
                    .create(id, candidate.entry.metadata.clone(), self.options.lifecycle_of(kind))
                    .await?;
                revision.after.edited = false;
                revision
            }
        };
        self.set_status(&mut revision, candidate, place.0);
        if let Some(rule) = revision.after.metadata.rule() {
            Matcher::new(rule).map_err(|error| error.at(&revision.after))?;
        }
        if let Some((pointer, found, expected)) = candidate.remarks.fatal() {
            let violation = Violation::new(candidate.staged.locate(pointer), Some(found), expected);
            return Err(Error::BadInput(violation.to_string()));
        }
        if let Some(member) = &candidate.repeated_member {
            return Err(Error::Conflict(format!(
                "{} lists `{member}` twice with different details: keep one",
                revision.after
            )));
        }
        if let Some(owner) = &owner {
            revision.set_owner(owner)?;
            (candidate.entry.links.dataset, candidate.entry.links.project) =
                (Some(owner.id.clone()), Some(source));
        }
        match kind {
            Kind::Record => candidate.origin_due = Some(place.0),
            _ => set_origin(&mut revision.after, candidate, place.0)?,
        }
        if let Some(name) = name {
            rename(&mut revision.after, &name)?;
        }
        revision.after.edited |= self.merges.follow(&mut revision.after.metadata);
        self.erased.remove_from(&mut revision.after)?;
        entries.set(revision.after.key, place, hash);

        let counts = self.outcome.entities.entry(kind).or_default();
        *(if revision.before.is_some() { &mut counts.updated } else { &mut counts.created }) += 1;
        if candidate.entry.links.members.is_some() {
            self.rewritten.insert(revision.after.key, revision.after.edited);
        }
        Ok(Some(revision))
    }

    async fn check_owner(&mut self, existing: &Entity, owner: Option<&Entity>) -> Result<()> {
        let present =
            if existing.kind() == Kind::Record { existing.project_key } else { existing.owner_key };
        let claiming = owner.map(|owner| owner.project_key.unwrap_or(owner.key));
        if present == claiming {
            return Ok(());
        }
        let mut names = Vec::new();
        for key in [present, claiming] {
            names.push(match key {
                Some(key) => self.owner_by_key(key).await?.to_string(),
                None => "no project".to_owned(),
            });
        }
        Err(Error::Conflict(format!(
            "{existing} belongs to {}: give the new one another id",
            names.join(", and cannot be taken over by ")
        )))
    }
}

pub fn set_origin(entity: &mut Entity, candidate: &Candidate, source_key: Key) -> Result<()> {
    let format = candidate.staged.format;
    let mut origin = Origin {
        rolled_up: None,
        format: format.name().to_owned(),
        source_key,
        spelling: candidate.spelling(),
        records: candidate.entry.links.records.clone(),
    };
    origin.rolled_up = origin.first_rollup_hash(entity.kind());
    entity.origin = Some(serde_json::to_string(&origin)?);
    format.profile_of(&entity.id).clone_into(&mut entity.profile);
    Ok(())
}
