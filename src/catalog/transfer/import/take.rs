//! Stores the spooled entities. One that came the same way before is skipped, so edits survive.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{Kind, Lifecycle};

use super::{
    Import, Progress,
    again::Return,
    rows::Row,
    sources::Entries,
    spool::{Read, Spooled, SpooledFile},
};
use crate::{
    catalog::{
        Error, Result,
        model::{Entity, Key, Origin, find},
        rules::Matcher,
        write::Revision,
    },
    formats::{Entry, Remarks, Spelling, Spreadsheet, digest},
    profiles::{Finding, Violation},
};

/// A spooled entity in the model's terms.
pub struct Reading {
    pub spooled: Spooled,
    pub entry: Entry,
    pub remarks: Remarks,
    /// The datasets that a project names, which need not be those of its file.
    pub named_datasets: Vec<String>,
    /// Whether a project's list is that of its file's outermost collections.
    pub has_implied_list: bool,
    /// The dataset that lists a record.
    pub listed_by: Option<String>,
    /// One that is listed twice, and not in the same way.
    pub repeated_member: Option<String>,
}

impl Reading {
    pub(super) fn spelling(&self) -> Spelling {
        let written = self.spooled.format.write(&self.entry);
        Spelling::between(&written, &self.spooled.item.json, &self.remarks)
    }
}

impl<'a> Import<'a> {
    pub(super) fn file(&self, spooled: &Spooled) -> &'a SpooledFile {
        &self.spool.files[spooled.file]
    }

    pub(super) fn finding(&self, spooled: &Spooled) -> Finding {
        Finding::about(spooled.item.kind, &spooled.item.id).in_file(&self.file(spooled).label)
    }

    pub(super) fn read(&self, (spooled, (mut entry, remarks)): Read) -> Reading {
        let item = &spooled.item;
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
        Reading {
            spooled,
            entry,
            remarks,
            named_datasets,
            has_implied_list,
            listed_by: None,
            repeated_member,
        }
    }

    pub(super) async fn take_all(&mut self, kind: Kind) -> Result<()> {
        let (spool, mut batch) = (self.spool, self.spool.batch(kind, 0).await?);
        for number in spool.batches(kind) {
            self.done += batch.len() as u64;
            let (taken, next) = tokio::join!(self.take(kind, batch), spool.batch(kind, number + 1));
            batch = taken.and(next)?;
            (self.options.progress)(Progress::Stored { done: self.done, of: self.spool.length });
        }
        Ok(())
    }

    async fn take(&mut self, kind: Kind, batch: Vec<Read>) -> Result<()> {
        let ids: Vec<&str> = batch.iter().map(|(spooled, _)| spooled.item.id.as_str()).collect();
        let mut known = find::by_ids(self.write.db(), &ids).await?;
        let mut listed = self.spool.listed(ids).await?;
        let mut entries =
            Entries::load(self.write.db(), known.values().map(|entity| entity.key).collect())
                .await?;
        let (mut readings, mut repeats, mut revisions) = (Vec::new(), Vec::new(), Vec::new());
        for (spooled, read) in batch {
            if spooled.is_repeat {
                let place = self.place(&spooled.item.source, &spooled).await?;
                repeats.push((spooled, place));
                continue;
            }
            let mut reading = self.read((spooled, read));
            reading.listed_by = listed.remove(&reading.entry.id);
            let existing = known.get(&reading.entry.id).cloned();
            let revision = self.revise(&mut reading, existing, &mut entries).await;
            revisions
                .extend(revision.map_err(|error| error.at(self.spool.place(&reading.spooled)))?);
            readings.push(reading);
        }
        known.extend(
            self.write
                .store(revisions)
                .await?
                .into_iter()
                .map(|entity| (entity.id.clone(), entity)),
        );
        // What is shared belongs to each file that holds it. What is owned has one source only.
        for (repeat, place) in repeats {
            if let Some(entity) = known
                .get(&repeat.item.id)
                .filter(|entity| entity.project_key.is_none() && entity.tombstone.is_none())
            {
                entries.note(entity.key, place, repeat.hash);
            }
        }
        entries.save(self.write.db()).await?;
        if kind.is_container() { Ok(()) } else { self.judge(&readings, &known).await }
    }

    async fn place(&mut self, source: &str, spooled: &Spooled) -> Result<(Key, i64)> {
        let file = self.file(spooled);
        self.sources.next_place(&mut self.write, source, spooled, file).await
    }

    async fn revise(
        &mut self,
        reading: &mut Reading,
        existing: Option<Arc<Entity>>,
        entries: &mut Entries,
    ) -> Result<Option<Revision>> {
        let (kind, id) = (reading.entry.kind(), reading.entry.id.clone());
        let existing = match existing {
            Some(other) if other.kind() != kind => {
                return Err(Error::Conflict(format!(
                    "{kind} `{id}` has the id of {other}: give it another"
                )));
            }
            existing => existing,
        };
        if !reading.entry.links.records.is_empty() {
            self.spool.list(&id, &reading.entry.links.records).await?;
        }
        let owner = self.owner_of(reading, existing.as_deref()).await?;
        let sheet = reading.spooled.format.spreadsheet().zip(owner.clone());
        let source = match (&sheet, owner.as_ref().and_then(|owner| owner.project_key)) {
            (Some((_, dataset)), _) => dataset.id.clone(),
            (None, Some(project)) => self.owner_by_key(project).await?.id.clone(),
            (None, None) => reading.spooled.item.source.clone(),
        };
        let place = self.place(&source, &reading.spooled).await?;
        // A record that another dataset now lists has changed, though its own text has not.
        let listed = reading.listed_by.as_deref().map(|dataset| digest(&dataset.into()));
        let mut hash = reading.spooled.hash.clone() + &listed.unwrap_or_default();

        let existing = match sheet {
            Some((sheet, dataset)) => {
                hash.push_str(Spreadsheet::shape(&self.file(&reading.spooled).envelope));
                if let Some(record) = existing {
                    let row = Row { sheet, dataset, place, hash };
                    return self.take_row(row, reading, record, entries).await;
                }
                self.check_new_row(sheet, reading).map(|()| None)?
            }
            None => existing,
        };

        let mut revision = match existing {
            Some(entity) => {
                match self.judge_return(reading, &entity, (place.0, &hash), entries).await? {
                    Return::Same => {
                        if entity.tombstone.is_none() {
                            entries.note(entity.key, place, hash);
                        }
                        self.outcome.entities.entry(kind).or_default().unchanged += 1;
                        return Ok(None);
                    }
                    how => {
                        self.check_owner(&entity, owner.as_deref()).await?;
                        self.overwrite(reading, entity, how, place.0)?
                    }
                }
            }
            None => {
                let mut revision =
                    self.write.create(id, reading.entry.metadata.clone(), Lifecycle::Active)?;
                revision.after.edited = false;
                revision
            }
        };
        self.set_status(&mut revision, reading, place.0);
        if let Some(rule) = revision.after.metadata.rule() {
            Matcher::new(rule).map_err(|error| error.at(&revision.after))?;
        }
        if let Some((pointer, found, expected)) = reading.remarks.fatal() {
            let violation = Violation::new(reading.spooled.locate(pointer), Some(found), expected);
            return Err(Error::BadInput(violation.to_string()));
        }
        if let Some(member) = &reading.repeated_member {
            return Err(Error::Conflict(format!(
                "{} lists `{member}` twice with different details: keep one",
                revision.after
            )));
        }
        if let Some(owner) = &owner {
            revision.set_owner(owner)?;
            (reading.entry.links.dataset, reading.entry.links.project) =
                (Some(owner.id.clone()), Some(source));
        }
        self.set_origin(&mut revision.after, reading, place.0)?;
        revision.after.edited |= self.merges.follow(&mut revision.after.metadata);
        self.erased.remove_from(&mut revision.after)?;
        entries.note(revision.after.key, place, hash);

        let counts = self.outcome.entities.entry(kind).or_default();
        *(if revision.before.is_some() { &mut counts.updated } else { &mut counts.created }) += 1;
        if reading.entry.links.members.is_some() {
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

    fn set_origin(&self, entity: &mut Entity, reading: &Reading, source_key: Key) -> Result<()> {
        let format = reading.spooled.format;
        let mut origin = Origin {
            rolled_up: None,
            format: format.name().to_owned(),
            source_key,
            spelling: reading.spelling(),
            records: reading.entry.links.records.clone(),
        };
        origin.rolled_up = origin.first_rollup_hash(entity.kind());
        entity.origin = Some(serde_json::to_string(&origin)?);
        format.profile_of(&entity.id).clone_into(&mut entity.profile);
        Ok(())
    }
}
