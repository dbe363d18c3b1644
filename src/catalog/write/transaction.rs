//! The transaction of a write, and what it has to remember until the commit.

use std::{
    collections::{BTreeSet, HashSet},
    sync::Arc,
};

use fonds_entity::text::clean;

use super::{
    attempts::SharedLessons,
    batch::BatchLabel,
    bulk::Growth,
    capabilities::check_members_fit,
    change::Changed,
    entries::Entries,
    job::JobResult,
    keys::Keys,
    policy::{Policy, Watched},
    positions::renumber,
};
use crate::catalog::{
    Error, Result,
    access::{Caller, Role, View, Viewer},
    changes::CacheSnapshot,
    derived::PendingRollups,
    handle::Catalog,
    model::{Entity, Key},
    resources::{UnlimitedMemory, check_deadline},
    rules::Rules,
    store::{Beside, Counter, Db, IMPORTS, Locked, Transaction},
    validation::Library,
};

/// Rolls back unless it is committed. Its fields are private to this folder.
pub struct Write {
    pub(super) catalog: Catalog,
    pub(super) transaction: Transaction,
    pub(super) policies: &'static [&'static dyn Policy],
    pub(super) viewer: Viewer,
    /// Sees all that is published and no draft. Profiles check that, whoever writes.
    published: Viewer,
    pub(super) snapshot: CacheSnapshot,
    pub(super) label: BatchLabel,
    /// Of the job that it completes.
    pub(super) job: Option<JobResult>,
    /// None unless it is in bulk.
    pub(super) growth: Option<Growth>,
    /// None unless its changes are to be read before it is rolled back.
    pub(super) recorded: Option<Recorded>,
    pub(super) rollups: PendingRollups,
    pub(super) lists: ListState,
    /// The containers that have their new version already: one write is one version.
    pub(super) versioned: HashSet<Key>,
    /// The containers whose parts have changed. They are logged once, before the commit.
    pub(super) to_touch: BTreeSet<Key>,
    /// What the policies want to know of before the commit.
    pub(super) watched: Vec<Watched>,
    /// The rules of all rule-based collections, once a record has needed them.
    pub(super) rules: Option<Rules>,
    /// Why an admin changes locked fields.
    pub(super) override_reason: Option<String>,
    /// The table `counter` as the write found it.
    pub(super) counter: Counter,
    /// Whether it has changed more than records.
    pub(super) changes_structure: bool,
    /// Whether it has changed which agents a visible record refers to.
    pub(super) changes_references: bool,
    /// Whether it has logged an entity as touched, which takes no lock.
    pub(super) has_touched: bool,
    /// None if it runs alone.
    pub(super) beside: Option<Beside>,
    pub(super) lessons: SharedLessons,
    pub(super) keys: Keys,
    /// How much further the counter moves than its keys and its entries take it.
    pub(super) skipped_keys: i64,
    pub(super) entries: Entries,
    /// The change to the number of all published records.
    pub(super) added_records: i64,
    pub(super) today: String,
    /// Milliseconds since 1970.
    pub(super) now: i64,
    pub(super) memory: UnlimitedMemory,
}

/// The keys of what a write has changed.
#[derive(Default)]
pub struct Recorded {
    pub entities: BTreeSet<Key>,
    /// Those of them whose lists have changed.
    pub holders: HashSet<Key>,
    pub sources: BTreeSet<Key>,
}

/// What a write has to remember of the member lists that it changes.
#[derive(Default)]
pub(super) struct ListState {
    /// Whether the write gives whole lists, so that a new rule may take the place of members.
    pub are_replaced: bool,
    /// The collections that are new, or whose members could be changed when the write began.
    pub mutable: HashSet<Key>,
    /// The lists whose indexes must be worked out again before the commit.
    pub to_renumber: BTreeSet<Key>,
    /// The collections with new capabilities, which their members must meet before the commit.
    pub to_recheck: Vec<Arc<Entity>>,
}

impl Write {
    /// Waits for the locks. None if they are optional, and not free.
    pub(super) async fn begin(
        catalog: &Catalog,
        caller: &Caller,
        policies: &'static [&'static dyn Policy],
        lessons: SharedLessons,
    ) -> Result<Option<Self>> {
        // If the time is up already, the error must not blame another writer.
        check_deadline()?;
        let (settings, today) = (&catalog.settings, catalog.settings.today());
        let wanted = lessons.get().wanted.clone();
        let Some(Locked { transaction, counter, first_embargo_end, beside }) =
            catalog.store.lock(&wanted).await?
        else {
            return Ok(None);
        };
        let memory = UnlimitedMemory::begin();
        let db = Db::Transaction(&transaction);
        let snapshot = catalog.cache.snapshot_for_write(&catalog.store, counter).await?;
        let viewer = catalog.viewers.get_for_write(db, caller, settings, &snapshot).await?;
        let (viewer, keys, entries) = match &beside {
            Some(beside) => (
                viewer.with_horizon(beside.unused.clone()),
                Keys::unreserved(),
                Entries::Staged(Vec::new()),
            ),
            None => (viewer, Keys::starting_at(counter.next_key), Entries::AmongKeys(None)),
        };
        let published = Viewer::load(db, &Caller::command_line(), settings).await?.without_drafts();
        let label = match caller.name == Caller::COMMAND_LINE {
            true => BatchLabel::new(
                settings.author.clone().unwrap_or_else(|| caller.name.clone()),
                settings.note.clone(),
            ),
            false => BatchLabel::new(caller.name.clone(), None),
        };
        let mut write = Self {
            label,
            job: None,
            growth: None,
            recorded: None,
            catalog: catalog.clone(),
            transaction,
            policies,
            viewer,
            published,
            snapshot,
            rollups: PendingRollups::default(),
            lists: ListState::default(),
            versioned: HashSet::new(),
            to_touch: BTreeSet::new(),
            watched: Vec::new(),
            rules: None,
            override_reason: None,
            counter,
            changes_structure: false,
            changes_references: false,
            has_touched: false,
            beside,
            lessons,
            keys,
            skipped_keys: 0,
            entries,
            added_records: 0,
            today,
            now: catalog.now().as_millisecond(),
            memory,
        };
        if first_embargo_end.is_some_and(|day| day <= write.today) {
            let ended = write.lock_ended_embargoes().await?;
            write.log_revealed(&ended).await?;
        }
        Ok(Some(write))
    }

    /// The transaction. Reading through it shows every entity, hidden ones too.
    pub fn db(&self) -> Db<'_> {
        Db::Transaction(&self.transaction)
    }

    pub fn viewer(&self) -> &Viewer {
        &self.viewer
    }

    /// What the caller sees.
    pub fn view(&self) -> View<'_> {
        View { db: self.db(), viewer: &self.viewer }
    }

    /// What is published, with all roll-ups up to date.
    pub async fn published(&mut self) -> Result<View<'_>> {
        self.resume_rollups().await?;
        self.rollups.flush(Db::Transaction(&self.transaction)).await?;
        Ok(self.published_records())
    }

    /// For changing many lists: what is in them is counted once, when roll-ups are resumed or read.
    pub fn pause_rollups(&mut self) {
        self.rollups.pause();
    }

    pub async fn resume_rollups(&mut self) -> Result<()> {
        self.rollups.resume(Db::Transaction(&self.transaction)).await
    }

    /// The same for reading entities that have no roll-ups, so the pending ones need not be written yet.
    pub fn published_records(&self) -> View<'_> {
        View { db: self.db(), viewer: &self.published }
    }

    /// What an anonymous caller would see.
    pub async fn public_viewer(&self) -> Result<Viewer> {
        Viewer::load(self.db(), &Caller::anonymous(), &self.catalog.settings).await
    }

    /// The same for the entities of some changes. Finding the hidden agents takes longer, and is done only for agents.
    pub(super) async fn public_viewer_for(&self, changes: &[&Changed]) -> Result<Viewer> {
        match changes.iter().any(|one| one.after.kind().is_agent()) {
            true => self.public_viewer().await,
            false => Viewer::public_without_agents(self.db(), &self.catalog.settings).await,
        }
    }

    pub(super) fn is_import_beside_others(&self) -> bool {
        self.beside.iter().any(|beside| beside.held.contains(&IMPORTS))
    }

    pub fn profiles(&self) -> Arc<Library> {
        self.catalog.profiles.clone()
    }

    pub fn policies(&self) -> &'static [&'static dyn Policy] {
        self.policies
    }

    /// Milliseconds since 1970. All that the write stores has this time.
    pub fn now(&self) -> i64 {
        self.now
    }

    pub fn today(&self) -> &str {
        &self.today
    }

    pub fn author(&self) -> String {
        self.label.author.clone()
    }

    /// From now on it notes what it changes.
    pub fn start_recording(&mut self) {
        self.recorded.get_or_insert_default();
    }

    pub fn take_recorded(&mut self) -> Recorded {
        self.recorded.take().unwrap_or_default()
    }

    /// For a write that will be rolled back: lets it do what its caller may only propose.
    pub fn try_out(&mut self) {
        self.start_recording();
        self.waive_review();
        self.viewer.sees_own_drafts = self.viewer.caller.role == Some(Role::Contributor);
        self.override_reason = Some(String::new());
    }

    /// For the reviewer's write.
    pub fn waive_review(&mut self) {
        self.viewer.reviewed.clear();
    }

    /// Lets it change a list that is fixed, since what is in that is about to be deleted.
    pub fn allow_changing_list(&mut self, holder: Key) {
        self.lists.mutable.insert(holder);
    }

    /// Makes all servers load anew what is hidden from whom, and who must propose.
    pub fn outdate_viewers(&mut self) {
        self.changes_structure = true;
        self.advance_counter();
    }

    /// Whether it has written nothing but records so far.
    pub fn is_of_records_only(&self) -> bool {
        !self.changes_structure
    }

    /// Lets the views of what is published take owners and agents from the cache. That is right only
    /// while the write changes nothing but records.
    pub fn set_cache_use(&mut self, is_on: bool) {
        self.published.snapshot = is_on.then(|| self.snapshot.clone());
    }

    /// For a write that gives whole lists, as an import does: a new rule may then replace members.
    pub fn allow_replacing_lists(&mut self) {
        self.lists.are_replaced = true;
    }

    /// With a reason, lets the write change the fields that a policy has locked.
    pub fn allow_override(&mut self, reason: Option<&str>) -> Result<()> {
        let Some(reason) = reason else { return Ok(()) };
        self.viewer.caller.require(Role::Admin)?;
        let blank = || Error::BadInput("the reason for the override is blank: say why".to_owned());
        self.override_reason = Some(clean(reason).ok_or_else(blank)?);
        Ok(())
    }

    /// For a write that takes no key. A replica's lag is told from its counter, so that must move.
    pub fn advance_counter(&mut self) {
        self.skipped_keys += 1;
    }

    /// Those that were there before, and to which it has given a new version.
    pub fn changed_containers(&self) -> Vec<Key> {
        self.versioned.iter().copied().filter(|key| !self.keys.is_own(*key)).collect()
    }

    /// Whether this write has created it.
    pub fn is_new(&self, entity: &Entity) -> bool {
        self.keys.is_own(entity.key)
    }

    /// Does the work that has to wait until all entities and lists have been changed. The commit does
    /// it too, so call this only to read its results.
    pub async fn finish_deferred(&mut self) -> Result<()> {
        // A policy may store further entities that are watched.
        while !self.watched.is_empty() {
            let watched = std::mem::take(&mut self.watched);
            for policy in self.policies {
                policy.before_commit(self, &watched).await?;
            }
        }
        for holder in std::mem::take(&mut self.lists.to_renumber) {
            renumber(self.db(), holder, i64::MIN).await?;
        }
        for collection in std::mem::take(&mut self.lists.to_recheck) {
            check_members_fit(self.db(), &collection).await?;
        }
        Ok(())
    }
}
