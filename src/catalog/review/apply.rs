//! Applies stored edits in a write, with its caller's rights. What conflicts is left out, and noted.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{Kind, Lifecycle, metadata::Metadata, tables::source_entry};

use serde_json::Value;

use super::{
    members::{MemberChange, append, list_of, take_out},
    stored_edit::{
        ASSIGNED_PROFILE, Fields, LIFECYCLE, MEMBERS, OWNER, Provenance, StoredEdit, owner_ids,
    },
    withdrawals::{delete_drafts, obstacles},
};
use crate::{
    catalog::{
        Error, Fault, Result, Subject,
        access::Role,
        model::{BATCH, Entity, Key, find},
        operations::{
            announce, check_references, check_scope, check_shortcode, is_erased, prune_spellings,
            violations_of,
        },
        validation::Violations,
        write::{Revision, Write, is_repeated_in_files},
    },
    profiles::Violation,
};

/// Where some edits come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// They are checked as a mutation is.
    Edits,
    /// They may be incomplete, and refer to what has not arrived.
    Import,
    /// They put back what was there, whatever its profile says now.
    Undo,
}

pub struct Applier {
    purpose: Purpose,
    pub checks_profiles: bool,
    /// For each key that a source had when the edits were made, the one that it has here.
    pub sources: HashMap<Key, Key>,
    pub wrong: Violations,
    conflicts: Vec<Error>,
    conflict_count: usize,
    lists: Vec<(Key, Vec<MemberChange>)>,
    /// They are validated last, with all that rolls up into them. Each has its earlier violations.
    containers: Vec<(Key, Vec<Violation>)>,
    published: Vec<Key>,
}

/// The entities that some edits name, and the owners that they give them.
pub type Known = HashMap<String, Arc<Entity>>;

impl Applier {
    pub fn new(purpose: Purpose) -> Self {
        Self {
            purpose,
            checks_profiles: purpose == Purpose::Edits,
            sources: HashMap::new(),
            wrong: Violations::default(),
            conflicts: Vec::new(),
            conflict_count: 0,
            lists: Vec::new(),
            containers: Vec::new(),
            published: Vec::new(),
        }
    }

    pub fn conflict(&mut self, (kind, id): (Kind, &str), field: &str, problem: &str) {
        self.conflict_count += 1;
        if self.conflicts.len() < Fault::MAX {
            let mut error = Error::Conflict(format!("{kind} `{id}`: `{field}` {problem}"))
                .about(Subject::Whole);
            if let Error::Invalid { faults, .. } = &mut error {
                for fault in faults {
                    (fault.finding.kind, fault.finding.entity) = (Some(kind), Some(id.to_owned()));
                    fault.field_path = [field].into();
                }
            }
            self.conflicts.push(error);
        }
    }

    /// Fails with all conflicts so far, if there are any.
    pub fn check_conflicts(&mut self) -> Result<()> {
        let (count, mut outcome) =
            (self.conflict_count, Error::collect::<()>(self.conflicts.drain(..).map(Err)));
        if let Err(Error::Invalid { message, faults, .. }) = &mut outcome {
            let first = faults.first().map_or("", |fault| &fault.finding.message);
            let cases =
                if count == 1 { "1 conflict".to_owned() } else { format!("{count} conflicts") };
            *message = format!(
                "nothing was changed, because of {cases} with later edits: skip those, or mend them. {first}"
            );
        }
        outcome.map(drop)
    }

    /// Fails with the conflicts, or else notes their number in the batch and returns the first of them.
    pub fn settle_conflicts(
        &mut self,
        write: &mut Write,
        are_skipped: bool,
    ) -> Result<Vec<String>> {
        if !are_skipped {
            self.check_conflicts()?;
        }
        write.label().skipped = (self.conflict_count > 0).then_some(self.conflict_count as i64);
        Ok(self.conflicts.iter().map(Error::to_string).collect())
    }

    /// The edits must be of one step, and steps must come in their order. `known` has entities that need not be read again.
    pub async fn apply(
        &mut self,
        write: &mut Write,
        edits: Vec<StoredEdit>,
        mut known: Known,
    ) -> Result<()> {
        let owners = edits.iter().filter_map(|edit| edit.field(OWNER)?.new.as_str());
        let ids = HashSet::<&str>::from_iter(edits.iter().map(|edit| &*edit.id).chain(owners));
        let unknown = Vec::from_iter(ids.into_iter().filter(|id| !known.contains_key(*id)));
        known.extend(find::by_ids(write.db(), &unknown).await?);
        let new_ids = HashSet::<&String>::from_iter(
            edits.iter().filter(|edit| edit.seen.is_none()).map(|edit| &edit.id),
        );
        let undone = Vec::from_iter(
            known
                .extract_if(|id, entity| entity.is_undone() && new_ids.contains(id))
                .map(|(_, entity)| entity),
        );
        write.free_ids(undone).await?;
        let owners = owner_ids(write.db(), known.values().map(Arc::as_ref)).await?;
        let obstacles = obstacles(write.db(), &edits, &known, self.purpose).await?;

        let (mut revisions, mut deleted, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        for mut edit in edits {
            let present = known.get(&edit.id).cloned();
            if let Some(entity) = present.as_ref().filter(|_| !edit.is_shown())
                && is_only_repeated(write, entity).await?
            {
                entries.extend(self.entries_of(entity.key, edit.entries));
                continue;
            }
            let fields = present
                .as_ref()
                .map(|present| Fields::of(present, &owners))
                .transpose()?
                .unwrap_or_default();
            let obstacle =
                present.as_ref().and_then(|present| obstacles.get(&present.key)).copied();
            let is_as_seen = edit.seen.as_ref().is_none_or(|seen| *seen == fields.hash());
            if !self
                .may_go_ahead(write, &edit, present.as_deref(), (&fields, is_as_seen), obstacle)
                .await?
            {
                continue;
            }
            if edit.field(LIFECYCLE).is_some_and(|field| field.new.is_null()) {
                deleted.extend(present);
            } else if let Some(revision) =
                self.revise(write, &mut edit, present, (fields, is_as_seen), &known).await?
            {
                let key = revision.after.key;
                self.lists.extend((!edit.members.is_empty()).then_some((key, edit.members)));
                entries.extend(self.entries_of(key, edit.entries));
                revisions.push(revision);
            }
        }
        self.store(write, revisions).await?;
        delete_drafts(write, deleted).await?;
        save_entries(write, entries).await
    }

    /// Notes why an edit cannot be applied at all.
    async fn may_go_ahead(
        &mut self,
        write: &Write,
        edit: &StoredEdit,
        present: Option<&Entity>,
        (fields, is_as_seen): (&Fields, bool),
        obstacle: Option<&str>,
    ) -> Result<bool> {
        let is_undo = self.purpose == Purpose::Undo;
        let problem = match present {
            None if edit.seen.is_none() => return Ok(true),
            Some(_) if edit.seen.is_none() => ("id", "has been taken since"),
            Some(entity) if !write.viewer().sees(entity) => {
                return Err(Error::Forbidden(
                    "this changes something that the caller may not see".to_owned(),
                ));
            }
            None if is_undo || !edit.is_shown() => return Ok(false),
            Some(entity)
                if is_undo
                    && entity.is_undone()
                    && edit.field(LIFECYCLE).is_none_or(|_| edit.is_withdrawal()) =>
            {
                return Ok(false);
            }
            Some(entity) if entity.kind() == edit.kind => {
                write.authorize(entity).await?;
                let lifecycle = edit.field(LIFECYCLE);
                let is_creation_undone = is_undo && edit.is_withdrawal();
                match obstacle {
                    Some(obstacle) => (LIFECYCLE, obstacle),
                    _ if is_erased(entity) => (LIFECYCLE, "has changed for good, by an erasure"),
                    _ if lifecycle.is_some_and(|field| field.conflicts_with(fields)) => {
                        (LIFECYCLE, "has changed since")
                    }
                    _ if lifecycle.is_none() && entity.tombstone.is_some() && edit.is_shown() => {
                        (LIFECYCLE, "has changed since")
                    }
                    _ if is_creation_undone
                        && edit.tombstone.as_ref().is_none_or(|own| own.is_undone)
                        && !is_as_seen =>
                    {
                        (LIFECYCLE, "cannot be taken back, since that would lose a later edit")
                    }
                    _ => return Ok(true),
                }
            }
            _ => ("id", "has been deleted since"),
        };
        self.conflict((edit.kind, &edit.id), problem.0, problem.1);
        Ok(false)
    }

    /// None if its owner cannot take it.
    async fn revise(
        &mut self,
        write: &mut Write,
        edit: &mut StoredEdit,
        present: Option<Arc<Entity>>,
        (mut fields, is_as_seen): (Fields, bool),
        known: &Known,
    ) -> Result<Option<Revision>> {
        let subject = (edit.kind, edit.id.as_str());
        let (earlier_owner, mut is_whole) = (fields.get(OWNER).clone(), true);
        for field in std::mem::take(&mut edit.fields) {
            match field.conflicts_with(&fields) {
                true => {
                    is_whole = false;
                    self.conflict(subject, field.name(), "has been changed since");
                }
                false => fields.set(&field.path, field.new),
            }
        }
        let (lifecycle, owner) =
            (fields.lifecycle()?.unwrap_or(Lifecycle::Draft), fields.get(OWNER).clone());
        let assigned_profile = fields.get(ASSIGNED_PROFILE).as_str().map(str::to_owned);
        let mut revision = match present {
            Some(present) => Revision::of(present),
            None => write.create(edit.id.clone(), Metadata::empty(edit.kind), lifecycle).await?,
        };
        let after = &mut revision.after;
        if after.assigned_profile != assigned_profile {
            write.viewer().caller.require(Role::Admin)?;
            after.assigned_profile = assigned_profile;
        }
        if lifecycle != after.lifecycle || after.tombstone.is_none() {
            after.tombstone = edit.tombstone.take().filter(|_| lifecycle == Lifecycle::Tombstone);
            for tombstone in after.tombstone.iter_mut() {
                tombstone.pruned_by = tombstone.pruned_by.map(|source| self.source(source));
                if self.purpose == Purpose::Edits {
                    tombstone.date = write.now();
                }
            }
        }
        (after.lifecycle, after.metadata) = (lifecycle, fields.into_metadata(edit.kind)?);
        let is_published = lifecycle == Lifecycle::Active
            && revision.before.as_ref().is_some_and(|before| !before.is_active());
        if (owner != earlier_owner || is_published)
            && !self.place(write, &mut revision, &owner, known).await?
        {
            self.conflict(subject, OWNER, "is a draft, a tombstone or gone");
            return Ok(None);
        }
        if revision.before.is_none() && edit.kind == Kind::Project {
            write.authorize_new_project(&revision.after)?;
        }
        match edit.provenance.take() {
            Some(provenance) if is_as_seen && is_whole => {
                self.restore(&mut revision.after, provenance)?
            }
            provenance => {
                if let Some(provenance) = provenance.filter(|_| revision.before.is_none()) {
                    revision.after.profile = provenance.profile;
                }
                revision.after.edited |= revision.is_change();
                prune_spellings(write, std::slice::from_mut(&mut revision)).await?;
            }
        }

        Ok(Some(revision))
    }

    /// Returns whether the owner can take it.
    async fn place(
        &self,
        write: &Write,
        revision: &mut Revision,
        owner: &Value,
        known: &Known,
    ) -> Result<bool> {
        let Some(id) = owner.as_str() else {
            let after = &mut revision.after;
            (after.owner_key, after.project_key) =
                (None, (after.kind() == Kind::Project).then_some(after.key));
            return Ok(true);
        };
        let owner = match known.get(id) {
            Some(owner) => Some(owner.clone()),
            None => write.view().by_id(id).await?,
        };
        let fits = |owner: &Arc<Entity>| match revision.after.kind() {
            Kind::Record => owner.kind() == Kind::Dataset,
            kind => {
                owner.kind() == Kind::Project
                    || (kind, owner.kind()) == (Kind::Collection, Kind::UmbrellaProject)
            }
        };
        let Some(owner) = owner.filter(fits).filter(|owner| write.viewer().sees(owner)) else {
            return Ok(false);
        };
        if revision.after.owner_key != Some(owner.key) {
            write.authorize(&owner).await?;
        }
        Ok(revision.set_owner(&owner).is_ok())
    }

    fn source(&self, key: Key) -> Key {
        self.sources.get(&key).copied().unwrap_or(key)
    }

    fn entries_of(
        &self,
        entity_key: Key,
        entries: Vec<(Key, i64, String, bool)>,
    ) -> Vec<source_entry::Model> {
        let entry = |(source, position, hash, dropped)| source_entry::Model {
            source_key: self.source(source),
            entity_key,
            position,
            hash,
            dropped,
        };
        entries.into_iter().map(entry).collect()
    }

    fn restore(
        &self,
        entity: &mut Entity,
        Provenance { origin, edited, profile }: Provenance,
    ) -> Result<()> {
        (entity.origin, entity.edited, entity.profile) = (origin, edited, profile);
        if let Some(mut origin) =
            entity.origin()?.filter(|origin| self.source(origin.source_key) != origin.source_key)
        {
            origin.source_key = self.source(origin.source_key);
            entity.origin = Some(serde_json::to_string(&origin)?);
        }
        Ok(())
    }

    async fn store(&mut self, write: &mut Write, mut revisions: Vec<Revision>) -> Result<()> {
        write.authorize_identifiers(&revisions).await?;
        if self.purpose == Purpose::Edits {
            check_references(write, &mut revisions, &mut self.wrong).await?;
            for revision in &revisions {
                check_shortcode(write, revision).await?;
                if revision.after.metadata.rule()
                    != revision.before.as_ref().and_then(|before| before.metadata.rule())
                {
                    check_scope(write.view(), &revision.after).await?;
                }
            }
        }
        let befores = revisions.iter().filter_map(|revision| revision.before.clone());
        let (active, drafts): (Vec<_>, Vec<_>) = befores.partition(|before| before.is_active());
        let mut earlier = self.checked_violations(write, &active).await?;
        let drafts = HashSet::<Key>::from_iter(
            drafts.iter().filter(|one| one.tombstone.is_none()).map(|draft| draft.key),
        );

        let mut stored = write.store(revisions).await?;
        stored.retain(|entity| entity.is_active());
        let (containers, others): (Vec<_>, Vec<_>) =
            stored.into_iter().partition(|entity| entity.kind().is_container());
        for container in containers {
            self.published.extend(drafts.get(&container.key));
            self.containers
                .push((container.key, earlier.remove(&container.key).unwrap_or_default()));
        }
        self.validate(write, &others, earlier).await
    }

    /// None where profiles do not count.
    async fn checked_violations(
        &self,
        write: &mut Write,
        entities: &[Arc<Entity>],
    ) -> Result<HashMap<Key, Vec<Violation>>> {
        if !self.checks_profiles || entities.is_empty() {
            return Ok(HashMap::new());
        }
        violations_of(write, entities).await
    }

    /// An edit may add no violation.
    async fn validate(
        &mut self,
        write: &mut Write,
        entities: &[Arc<Entity>],
        mut earlier: HashMap<Key, Vec<Violation>>,
    ) -> Result<()> {
        let mut found = self.checked_violations(write, entities).await?;
        for entity in entities {
            let [before, after] =
                [&mut earlier, &mut found].map(|all| all.remove(&entity.key).unwrap_or_default());
            self.wrong.add(entity, Violation::added(before, after));
        }
        Ok(())
    }

    /// After the last edits: changes the lists, and validates the containers.
    pub async fn finish(&mut self, write: &mut Write) -> Result<()> {
        write.finish_deferred().await?;
        write.pause_rollups();
        let mut tails = Vec::new();
        for (holder, mut changes) in std::mem::take(&mut self.lists) {
            let (holder, present) =
                (find::by_key(write.db(), holder).await?, list_of(write.db(), holder).await?);
            if holder.metadata.rule().is_some() {
                continue;
            }
            let rows = HashMap::<&str, _>::from_iter(present.iter().map(|row| (&*row.id, row)));
            for change in changes
                .extract_if(.., |change| change.conflicts_with(rows.get(&*change.id).copied()))
            {
                let is_seen =
                    change.kind.is_none() || write.view().by_id(&change.id).await?.is_some();
                let name = if is_seen { format!("`{}`", change.id) } else { "a member".to_owned() };
                self.conflict(
                    (holder.kind(), &holder.id),
                    MEMBERS,
                    &format!("has another change to {name} since"),
                );
            }
            let joining = changes
                .iter()
                .filter(|change| change.seen.is_none() && change.kind == Some(Kind::Project));
            for change in joining.filter(|_| holder.kind() == Kind::UmbrellaProject) {
                if let Some(project) = find::by_id(write.db(), &change.id).await? {
                    write.authorize(&project).await?;
                }
            }
            tails.push((take_out(write, &holder, present, changes).await?, holder));
        }
        for (members, holder) in tails {
            append(write, &holder, members).await?;
        }
        write.resume_rollups().await?;
        let published = find::by_keys(write.db(), std::mem::take(&mut self.published)).await?;
        announce(write, &Vec::from_iter(published.into_values())).await?;
        for batch in std::mem::take(&mut self.containers)
            .chunks(BATCH)
            .filter(|_| self.checks_profiles)
            .collect::<Vec<_>>()
        {
            let mut entities = Vec::from_iter(
                find::by_keys(write.db(), batch.iter().map(|(key, _)| *key)).await?.into_values(),
            );
            entities.sort_by_key(|entity| entity.key);
            self.validate(write, &entities, batch.iter().cloned().collect()).await?;
        }
        Ok(())
    }
}

/// Whether it is one that the files of many projects repeat, and that the caller sees but may not change.
async fn is_only_repeated(write: &Write, entity: &Entity) -> Result<bool> {
    if !is_repeated_in_files(entity.kind()) || !write.viewer().sees(entity) {
        return Ok(false);
    }
    match write.authorize(entity).await {
        Err(Error::Forbidden(_)) => Ok(true),
        outcome => outcome.map(|()| false),
    }
}

/// Writes those that differ from the stored ones.
pub async fn save_entries(write: &mut Write, entries: Vec<source_entry::Model>) -> Result<()> {
    if entries.is_empty() {
        return Ok(());
    }
    let stored =
        write.source_entries(entries.iter().map(|entry| entry.entity_key).collect()).await?;
    let key = |entry: &source_entry::Model| (entry.entity_key, entry.source_key);
    let mut stored =
        HashMap::<_, _>::from_iter(stored.into_iter().map(|entry| (key(&entry), entry)));
    let changes = entries.into_iter().map(|entry| (stored.remove(&key(&entry)), entry));
    write.save_entries(changes.filter(|(old, new)| old.as_ref() != Some(new)).collect()).await
}
