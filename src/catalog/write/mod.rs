//! The one write path. Mutations and imports alike authorize, check the version, apply, and
//! validate inside one [`Write`], and whatever is refused leaves the database as it was.
//!
//! Writers take turns, on PostgreSQL as on SQLite. So a check that passes here (no cycle, no other
//! owner) still holds at the commit, without a lock for each rule.

mod agents;
mod authorize;
mod capabilities;
mod delete;
mod edit;
mod erased;
mod erased_earlier;
mod freeze;
mod lock;
mod log;
mod members;
mod mentions;
mod objections;
mod places;
mod publish;
mod registry;
mod revert;
mod select;
mod store;
mod structure;
mod tombstone;

use std::{
    collections::{BTreeSet, HashSet},
    sync::Arc,
};

pub use agents::Merges;
pub use edit::{Edit, Target};
pub use erased::Erased;
pub use freeze::Freezing;
pub use members::{Joining, MemberEdit, NewMember};
pub use places::{UNORDERED, numbering};
pub use select::Rules;
pub use store::Revision;
pub use structure::MAX_NESTING;
pub use tombstone::Withdrawal;

use super::{
    Account, Caller, Catalog, Entity, Error, Key, Result, View,
    cache::Lookout,
    check_deadline,
    rollup::Ledger,
    store::{Counter, Db, Sql, Transaction, sql},
    viewer::Viewer,
};

pub struct Write {
    catalog: Catalog,
    transaction: Transaction,
    viewer: Viewer,
    /// Profiles judge what is published, whoever writes.
    published: Viewer,
    ledger: Ledger,
    /// The containers that have their new version already: one write is one version.
    versioned: HashSet<Key>,
    /// The collections that are new, or whose members could be changed when the write began.
    was_open: HashSet<Key>,
    /// The lists to number anew, and to hold against their capabilities, before the commit.
    unsettled: BTreeSet<Key>,
    reshaped: Vec<Arc<Entity>>,
    /// The collections of facilities that it has written, which the registry must list.
    unregistered: BTreeSet<Key>,
    /// The ids of the organizations that have a new version, which their facilities must get too.
    changed_organizations: Vec<String>,
    /// Of all rule-based collections, once a record has needed them.
    rules: Option<select::Rules>,
    /// Whether it speaks for whole lists, so that a new rule may take the place of members.
    pub replaces_lists: bool,
    override_reason: Option<String>,
    /// As the write found it.
    found: Counter,
    /// Whether it has changed more than records.
    restructures: bool,
    lookout: Lookout,
    next_key: Key,
    /// The number of the last entry that it has put into the change log.
    last_change: Option<i64>,
    today: String,
    /// Milliseconds since 1970.
    pub now: i64,
}

impl Catalog {
    pub(super) async fn begin(&self, caller: &Caller) -> Result<Write> {
        caller.check_may_write()?;
        // Time that is up before the wait for the lock is no other writer's doing.
        check_deadline()?;
        let today = self.today();
        let (transaction, found, has_ended_embargo) = self.store.lock(&today).await?;
        Account::current().inspect(Account::begin_write);
        let db = Db::Transaction(&transaction);
        let lookout = self.lookout_for_write(found).await?;
        let viewer = self.viewer_for_write(db, caller, &lookout).await?;
        let published = Viewer::load(db, &Caller::command_line(), self).await?.without_drafts();
        let now = self.now().as_millisecond();
        let mut write = Write {
            catalog: self.clone(),
            transaction,
            viewer,
            published,
            ledger: Ledger::default(),
            versioned: HashSet::new(),
            was_open: HashSet::new(),
            unsettled: BTreeSet::new(),
            reshaped: Vec::new(),
            unregistered: BTreeSet::new(),
            changed_organizations: Vec::new(),
            rules: None,
            replaces_lists: false,
            override_reason: None,
            found,
            restructures: false,
            lookout,
            next_key: found.next_key,
            last_change: None,
            today,
            now,
        };
        if has_ended_embargo {
            let ended =
                sql!("SELECT key FROM entity WHERE hides_until <= {}", write.today.as_str());
            let ended = write.db().tuples(ended).await?;
            write.reveal(&ended).await?;
        }
        Ok(write)
    }
}

impl Write {
    pub fn db(&self) -> Db<'_> {
        Db::Transaction(&self.transaction)
    }

    pub fn view(&self) -> View<'_> {
        View { db: self.db(), viewer: &self.viewer }
    }

    /// What is published, with all roll-ups up to date.
    pub async fn published(&mut self) -> Result<View<'_>> {
        self.ledger.flush(Db::Transaction(&self.transaction)).await?;
        Ok(self.published_records())
    }

    /// The same for entities without roll-ups, which lets the pending counts go on adding up.
    pub fn published_records(&self) -> View<'_> {
        View { db: self.db(), viewer: &self.published }
    }

    /// Keys are never used twice, and rise in the order of creation.
    pub fn new_key(&mut self) -> Key {
        self.next_key += 1;
        self.next_key - 1
    }

    /// For a write that takes no key, so that a replica which lacks it is seen to lag.
    pub fn move_counter(&mut self) {
        self.new_key();
    }

    pub fn author(&self) -> String {
        self.viewer.caller.name.clone()
    }

    pub fn is_new(&self, entity: &Entity) -> bool {
        entity.key >= self.found.next_key
    }

    /// What waits until all lists have been changed.
    pub async fn settle(&mut self) -> Result<()> {
        if !self.unregistered.is_empty() {
            Box::pin(self.list_facilities()).await?;
        }
        if !self.changed_organizations.is_empty() {
            Box::pin(self.version_facilities()).await?;
        }
        for holder in std::mem::take(&mut self.unsettled) {
            self.close_gaps(holder, i64::MIN).await?;
        }
        for collection in std::mem::take(&mut self.reshaped) {
            self.check_members_fit(&collection).await?;
        }
        Ok(())
    }

    pub async fn commit(mut self) -> Result<()> {
        self.settle().await?;
        self.ledger.flush(Db::Transaction(&self.transaction)).await?;
        if self.next_key != self.found.next_key {
            self.db().execute_together(self.closing_statements()).await?;
        }
        Account::current().inspect(Account::commit_write);
        let outcome = self.transaction.commit().await;
        self.catalog.tell_of_write(self.last_change.is_some() && outcome.is_ok());
        outcome
    }

    /// Moves the counter on, notes the time, and tells the other servers.
    fn closing_statements(&self) -> Vec<Sql> {
        let structure = self.found.structure + i64::from(self.restructures);
        let count =
            sql!("UPDATE counter SET next_key = {}, structure = {}", self.next_key, structure);
        let Some(last) = self.last_change else { return vec![count] };
        // The log's times never go back, whatever the clocks of several servers do.
        let time = sql!(
            "INSERT INTO commit_time VALUES ({}, {}({}, COALESCE((SELECT at FROM commit_time ORDER BY last_seq DESC LIMIT 1), 0)))",
            last,
            Sql::greatest(),
            self.catalog.now().as_millisecond()
        );
        let notification = self.db().is_postgres().then(|| self.catalog.notification(last));
        [count, time].into_iter().chain(notification).collect()
    }

    /// Commits, and returns an entity as the write has left it.
    pub(super) async fn finish_with(self, key: Key) -> Result<Arc<Entity>> {
        let entity = self.db().by_key(key).await?;
        self.commit().await.map(|()| entity)
    }

    /// Names an entity in a message, unless it is hidden from the caller.
    async fn mention(&self, key: Key) -> Result<String> {
        let entity = self.db().by_key(key).await?;
        Ok(if self.viewer.sees(&entity) {
            entity.to_string()
        } else {
            format!("another {}", entity.kind())
        })
    }

    /// `user` is what has an id already. It goes unnamed if it is hidden.
    fn check_is_free(&self, user: Option<&Entity>) -> Result<()> {
        let Some(user) = user else { return Ok(()) };
        let name =
            if self.viewer.sees(user) { user.to_string() } else { "something else".to_owned() };
        Err(Error::Conflict(format!(
            "the id `{}` is taken by {name}: choose another, or leave it out to have one minted",
            user.id
        )))
    }

    /// Finds an entity that the caller may change, at the version that the caller expects.
    async fn target(&self, id: &str, expected_version: Option<i32>) -> Result<Arc<Entity>> {
        // Whole, since what is kept from the caller would otherwise be lost in the write.
        let entity = self.db().by_id(id).await?.filter(|entity| self.viewer.sees(entity));
        let entity = entity.ok_or_else(|| Error::not_found("entity", id))?;
        self.authorize(&entity).await?;
        entity.check_editable()?;
        check_version(&entity, expected_version)?;
        Ok(entity)
    }
}

fn check_version(entity: &Entity, expected: Option<i32>) -> Result<()> {
    match expected {
        Some(expected) if expected != entity.version => Err(Error::Conflict(format!(
            "{entity} is at version {}, not {expected}: read it again and retry",
            entity.version
        ))),
        _ => Ok(()),
    }
}
