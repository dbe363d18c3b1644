//! Stores a batch of entities in stages, and keeps all that is derived from them up to date.

use std::{
    collections::{BTreeMap, BTreeSet, HashSet},
    sync::Arc,
};

use fonds_entity::{Kind, Lifecycle, metadata::Metadata, tables::entity, text::prefix};

use super::{
    capabilities::check_collection_change,
    change::{Changed, LogEntry, entities_where, keys_where, needs_rule_applied},
    policy::Watched,
    revision::Revision,
    rows::{write_entities, write_terms},
    transaction::Write,
};
use crate::{
    catalog::{
        Error, Result, Subject,
        access::came_with_restricted_catalog,
        changes::Action,
        model::{Entity, Key, check_id},
        store::{Alias, Compare, Db, Sql, sql},
    },
    profiles,
};

impl Write {
    /// Returns the entities as they now are, in the same order.
    pub async fn store(&mut self, revisions: Vec<Revision>) -> Result<Vec<Arc<Entity>>> {
        // 1. Lock and check each revision, and give it its version and PID.
        self.lock_for(&revisions).await?;
        let mut changes = self.prepare_all(revisions)?;
        let stored = entities_where(&changes, |_| true);
        changes.retain(|one| one.before.as_ref() != Some(&one.after));
        if let Some(recorded) = &mut self.recorded {
            recorded.entities.extend(changes.iter().map(|one| one.after.key));
        }

        // 2. Write the rows. While the old ones are still there, what is about to be hidden is logged,
        //    and what the entities count for in roll-ups is subtracted. That is added again once the
        //    new rows are in their lists.
        let seen = self.log_disappearances(&changes).await?;
        let recount = Recount::of(&changes);
        self.lock_contents(&recount.moved_containers).await?;
        let db = Db::Transaction(&self.transaction);
        self.rollups.subtract(db, &recount.before, &recount.moved_containers).await?;
        self.added_records += write_entities(db, &changes, &self.today).await?;
        write_terms(db, &changes).await?;
        self.note_references(&changes).await?;
        self.link_waiting_members(&entities_where(&changes, |one| one.before.is_none())).await?;
        let db = Db::Transaction(&self.transaction);
        self.rollups.add(db, &recount.after, &recount.moved_containers).await?;

        // 3. Add to the change log, which copies from the new rows.
        self.log_changes(&changes).await?;
        self.touch_dependents(&changes, &seen).await?;

        // 4. Update the lists that depend on these entities. That logs the collections after them.
        self.update_lists_of_tombstones(keys_where(&changes, Changed::changes_tombstone)).await?;
        self.update_rule_members(&changes).await?;
        self.keep_respelled(&changes).await?;
        self.note_rows(changes.len()).await?;
        Ok(stored)
    }

    /// A new entity, not stored yet.
    pub async fn create(
        &mut self,
        id: String,
        metadata: Metadata,
        lifecycle: Lifecycle,
    ) -> Result<Revision> {
        let kind = metadata.fields.kind();
        check_id(&id)?;
        self.policies.iter().try_for_each(|policy| policy.check_new_id(&self.viewer, &id, kind))?;
        let key = self.new_key().await?;
        let after = Entity {
            key,
            id,
            owner_key: None,
            project_key: (kind == Kind::Project).then_some(key),
            lifecycle,
            version: 1,
            created_at: self.now,
            updated_at: self.now,
            created_by: self.author(),
            updated_by: self.author(),
            reason: None,
            tombstone: None,
            is_past: false,
            present_rights: None,
            minted_pid: None,
            profile: profiles::DEFAULT.to_owned(),
            assigned_profile: None,
            footprint: Default::default(),
            edited: true,
            metadata,
            origin: None,
        };
        Ok(Revision { before: None, after })
    }

    /// Gives other ids to those of some entities that have been undone, so that new ones can take theirs.
    pub async fn free_ids(
        &mut self,
        entities: impl IntoIterator<Item = Arc<Entity>>,
    ) -> Result<()> {
        let undone = entities.into_iter().filter(|entity| entity.is_undone());
        let mut revisions = Vec::from_iter(undone.map(Revision::of));
        if revisions.is_empty() {
            return Ok(());
        }
        self.lock_for(&revisions).await?;
        for Revision { after, .. } in &mut revisions {
            after.id = format!("{}~undone~{}", prefix(&after.id, 900), after.key);
        }
        let ids = Sql::table_of_pairs(
            revisions.iter().map(|one| (one.after.key, one.after.id.clone())).collect(),
        );
        for (table, column) in [("entity", "key"), ("member", "entity_key")] {
            let [table, column] = [table, column].map(Sql::text);
            self.db()
                .execute(sql!(
                    "UPDATE {} SET id = p.value FROM {} WHERE {}.{} = p.key",
                    table.clone(),
                    ids.clone(),
                    table,
                    column
                ))
                .await?;
        }
        // A proposal has the new entity alone, and frees its id again when it is accepted.
        let recorded = self.recorded.take();
        let stored = self.store(revisions).await;
        self.recorded = recorded;
        stored.map(drop)
    }

    async fn lock_for(&mut self, revisions: &[Revision]) -> Result<()> {
        // Every other write would go on with the old rules.
        if revisions.iter().any(|one| needs_rule_applied(one.before.as_deref(), &one.after)) {
            self.run_alone()?;
        }
        let mut entities = Vec::with_capacity(2 * revisions.len());
        for Revision { before, after } in revisions {
            entities.extend(before.as_deref().into_iter().chain([after]));
        }
        self.lock_entities(entities).await
    }

    fn prepare_all(&mut self, revisions: Vec<Revision>) -> Result<Vec<Changed>> {
        let (mut changes, mut ids) = (Vec::with_capacity(revisions.len()), HashSet::new());
        for revision in revisions {
            self.changes_structure |= revision.after.kind() != Kind::Record;
            self.prepare_collection(&revision)?;
            let change = self.prepare(revision)?;
            let after = &change.after;
            if !ids.insert(after.id.clone()) {
                return Err(Error::Conflict(format!(
                    "{after} is given twice in one call: give each entity once"
                ))
                .about(Subject::id(&after.id)));
            }
            if self.policies.iter().any(|policy| policy.watches(after, change.has_new_version)) {
                self.watched.push(Watched {
                    key: after.key,
                    id: after.id.clone(),
                    kind: after.kind(),
                });
            }
            changes.push(change);
        }
        Ok(changes)
    }

    /// Checks a change to a collection, and notes what it means for the collection's members.
    fn prepare_collection(&mut self, revision: &Revision) -> Result<()> {
        let Revision { before, after } = revision;
        let Some(collection) = after.metadata.collection() else { return Ok(()) };
        check_collection_change(revision)?;
        let earlier = before.as_ref().and_then(|before| before.metadata.collection());
        if earlier.is_none_or(|earlier| earlier.capabilities.membership_is_mutable) {
            self.lists.mutable.insert(after.key);
        }
        if earlier.is_some_and(|earlier| earlier.capabilities != collection.capabilities) {
            self.lists.to_recheck.push(Arc::new(after.clone()));
        }
        self.rules = None;
        Ok(())
    }

    /// Gives a changed entity its new version, and a published one its PID.
    fn prepare(&mut self, revision: Revision) -> Result<Changed> {
        let (is_change, is_move) = (revision.is_change(), revision.is_move());
        let reason = self.check_locked_fields(&revision)?;
        let Revision { before, mut after } = revision;
        let action = match (before.as_ref().map(|before| before.lifecycle), after.lifecycle) {
            (None, _) => Action::Created,
            (Some(before), after) if before == after => Action::Updated,
            (_, Lifecycle::Tombstone) => Action::Tombstoned,
            _ => Action::Published,
        };
        // A change of its list in this write may have given a container its version already.
        let is_version =
            is_change && (!after.kind().is_container() || self.versioned.insert(after.key));
        let log_entry = if is_version || action != Action::Updated {
            Some(LogEntry::Action(action))
        } else {
            let differs = before.as_deref() != Some(&after);
            (differs && !self.versioned.contains(&after.key)).then_some(LogEntry::Touched)
        };
        let has_new_version = is_version && before.is_some();
        if has_new_version {
            (after.version, after.reason) = (after.version.saturating_add(1), reason);
            (after.updated_at, after.updated_by) = (self.now, self.author());
        }
        if after.lifecycle != Lifecycle::Draft && after.pid().is_none() {
            after.minted_pid = Some(self.catalog.mint_pid()?);
        }
        Ok(Changed { before, after: Arc::new(after), log_entry, has_new_version, is_move })
    }

    /// Returns the admin's reason, for history, if the revision needs an override.
    fn check_locked_fields(&self, revision: &Revision) -> Result<Option<String>> {
        match self.policies.iter().try_for_each(|policy| policy.check_locked_fields(revision)) {
            Ok(()) => Ok(None),
            Err(refusal) => self.override_reason.clone().map(Some).ok_or(refusal),
        }
    }

    /// The agents of a hidden catalog show while something visible refers to them, so a change to a record
    /// can outdate the viewers too.
    async fn note_references(&mut self, changes: &[Changed]) -> Result<()> {
        let mut agents = BTreeSet::new();
        for Changed { before, after, is_move, .. } in changes {
            let earlier = before.as_ref().map(|own| own.metadata.references()).unwrap_or_default();
            let present = after.metadata.references();
            if *is_move || earlier != present {
                agents.extend(earlier.into_iter().chain(present).map(|(_, id)| id));
            }
        }
        self.changes_references |= !agents.is_empty();
        if !agents.is_empty() && !self.changes_structure {
            self.changes_structure =
                came_with_restricted_catalog(self.db(), Vec::from_iter(agents)).await?;
        }
        Ok(())
    }

    async fn log_changes(&mut self, changes: &[Changed]) -> Result<()> {
        let mut entries: BTreeMap<LogEntry, Vec<Key>> = BTreeMap::new();
        for (entry, key) in changes.iter().filter_map(|one| Some((one.log_entry?, one.after.key))) {
            entries.entry(entry).or_default().push(key);
        }
        for (entry, keys) in entries {
            match entry {
                LogEntry::Action(action) => {
                    self.log(action, "e".column(entity::Column::Key).among_keys(keys)).await?
                }
                LogEntry::Touched => self.touch(keys).await?,
            }
        }
        self.log_revealed(&keys_where(changes, |one| one.reveals_contents(&self.today))).await?;
        for collection in &entities_where(changes, Changed::becomes_public) {
            self.touch_members(collection, std::slice::from_ref(collection)).await?;
        }
        Ok(())
    }

    async fn update_rule_members(&mut self, changes: &[Changed]) -> Result<()> {
        self.apply_rules_to(&entities_where(changes, Changed::is_record)).await?;
        for change in
            changes.iter().filter(|one| needs_rule_applied(one.before.as_deref(), &one.after))
        {
            self.apply_rule(&change.after, change.had_rule()).await?;
        }
        Ok(())
    }
}

/// The entities whose part in the roll-ups changes.
struct Recount {
    before: Vec<Arc<Entity>>,
    after: Vec<Arc<Entity>>,
    /// All that is inside these is counted anew too.
    moved_containers: Vec<Key>,
}

impl Recount {
    fn of(changes: &[Changed]) -> Self {
        let counted = changes.iter().filter(|one| one.changes_rollups());
        let (before, after): (Vec<_>, _) =
            counted.map(|one| (one.before.clone(), one.after.clone())).unzip();
        let moved_containers =
            keys_where(changes, |one| one.is_move && one.after.kind().is_container());
        Self { before: before.into_iter().flatten().collect(), after, moved_containers }
    }
}
