//! Stores the staged entities of a kind, batch by batch.
//!
//! A batch of records passes four steps, and up to three batches are under way at a time, so that the
//! database and another core work side by side. Another thread reads the batch, `store` plans it,
//! another thread works out what needs no database, and then it is written.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::Kind;
use tokio::task::{JoinHandle, spawn_blocking};

use super::{
    Import, Progress,
    sources::Entries,
    staging::{MappedItem, StagedItem},
    store::{Candidate, set_origin},
};
use crate::{
    catalog::{
        Error, Result,
        model::{Entity, Key, find},
        validation::Library,
        write::Revision,
    },
    profiles::Profile,
};

/// What is to be written for a batch.
struct Plan {
    /// Each with its revision, unless it is unchanged.
    candidates: Vec<(Candidate, Option<Revision>)>,
    /// What an earlier file of this import has had too, with its place in this one's source.
    repeats: Vec<(StagedItem, (Key, i64))>,
    /// The entities that were there before, by id.
    known: HashMap<String, Arc<Entity>>,
    entries: Entries,
}

impl Plan {
    /// Works out the records' spellings, and checks each against the profile that is likely to apply.
    fn complete(mut self, asked: Option<Arc<Profile>>, library: &Library) -> Result<Self> {
        for (candidate, revision) in &mut self.candidates {
            if let Some((revision, source)) = revision.as_mut().zip(candidate.origin_due.take()) {
                set_origin(&mut revision.after, candidate, source)?;
            }
            let StagedItem { item, format, .. } = &candidate.staged;
            let profile =
                asked.clone().map_or_else(|| library.built_in(format.profile_of(&item.id)), Ok)?;
            if profile.reads(*format) {
                let violations =
                    profile.clone().for_kind(item.kind)?.check(item.kind, &item.json)?;
                candidate.checked = Some((profile, violations));
            }
        }
        Ok(self)
    }
}

type Completing = Option<JoinHandle<Result<Plan>>>;

impl Import<'_> {
    pub(super) async fn store_kind(&mut self, kind: Kind) -> Result<()> {
        let (staging, mut completing) = (self.staging, None);
        let mut batch = staging.batch(kind, 0).await?;
        for number in staging.batches(kind) {
            let (stored, next) = tokio::join!(
                self.take_batch(kind, batch, &mut completing),
                staging.batch(kind, number + 1)
            );
            batch = stored.and(next)?;
        }
        self.write_completed(completing).await
    }

    async fn take_batch(
        &mut self,
        kind: Kind,
        batch: Vec<MappedItem>,
        completing: &mut Completing,
    ) -> Result<()> {
        let plan = self.plan_batch(batch).await?;
        // The plan for another kind may depend on the batch before it.
        if kind != Kind::Record {
            return self.write_plan(kind, plan).await;
        }
        let (asked, library) = (self.options.profile.clone(), self.write.profiles());
        let earlier = completing.replace(spawn_blocking(move || plan.complete(asked, &library)));
        self.write_completed(earlier).await
    }

    async fn write_completed(&mut self, completing: Completing) -> Result<()> {
        let Some(plan) = completing else { return Ok(()) };
        self.write_plan(Kind::Record, plan.await.map_err(Error::internal)??).await
    }

    async fn plan_batch(&mut self, batch: Vec<MappedItem>) -> Result<Plan> {
        let mut batch = self.use_known_organizations(batch).await?;
        self.link_names(&mut batch).await?;
        let ids: Vec<&str> = batch.iter().map(|(staged, _)| staged.item.id.as_str()).collect();
        let mut known = find::by_ids(self.write.db(), &ids).await?;
        let undone = Vec::from_iter(
            known.extract_if(|_, entity| entity.is_undone()).map(|(_, entity)| entity),
        );
        self.write.free_ids(undone).await?;
        self.check_sees(known.values())?;
        let mut listed = self.staging.listing_datasets(ids).await?;
        let keys = known.values().map(|entity| entity.key).collect();
        let mut entries = Entries::load(&self.write, keys).await?;
        let (mut candidates, mut repeats) = (Vec::with_capacity(batch.len()), Vec::new());
        for (staged, read) in batch {
            if staged.is_repeat {
                let place = self.position_in(&staged.item.source, &staged).await?;
                repeats.push((staged, place));
                continue;
            }
            let mut candidate = self.candidate((staged, read));
            candidate.listed_by = listed.remove(&candidate.entry.id);
            let existing = known.get(&candidate.entry.id).cloned();
            let revision = self.revision_for(&mut candidate, existing, &mut entries).await;
            let revision =
                revision.map_err(|error| error.at(self.staging.place(&candidate.staged)))?;
            if let Some(before) = revision
                .as_ref()
                .filter(|one| self.options.draft && one.is_change())
                .and_then(|one| one.before.as_ref())
            {
                self.options
                    .check_may_change(before)
                    .map_err(|error| error.at(self.staging.place(&candidate.staged)))?;
            }
            candidates.push((candidate, revision));
        }
        Ok(Plan { candidates, repeats, known, entries })
    }

    async fn write_plan(&mut self, kind: Kind, plan: Plan) -> Result<()> {
        let Plan { candidates, repeats, mut known, mut entries } = plan;
        self.done += (candidates.len() + repeats.len()) as u64;
        let (candidates, revisions): (Vec<_>, Vec<_>) = candidates.into_iter().unzip();
        let stored = self.store(revisions.into_iter().flatten().collect()).await?;
        known.extend(stored.into_iter().map(|entity| (entity.id.clone(), entity)));
        // A shared entity, such as a person, belongs to each source that holds it. An entity in a
        // project has one source only.
        for (repeat, place) in repeats {
            if let Some(entity) = known
                .get(&repeat.item.id)
                .filter(|entity| entity.project_key.is_none() && entity.tombstone.is_none())
            {
                entries.set(entity.key, place, repeat.hash);
            }
        }
        entries.save(&mut self.write).await?;
        for candidate in candidates.iter().filter(|one| one.staged.item.placement.is_some()) {
            if let Some(record) = known.get(&candidate.entry.id) {
                self.placements.note(candidate, record, self.write.is_new(record));
            }
        }
        if !kind.is_container() {
            self.validate_batch(&candidates, &known).await?;
        }
        (self.options.progress)(Progress::Stored { done: self.done, of: self.staging.length });
        // Freeing a batch takes as long as planning it.
        spawn_blocking(move || drop((candidates, known)));
        Ok(())
    }
}
