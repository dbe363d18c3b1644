//! Makes sure that a write has the lock of all that it changes, and of all that it counts into roll-ups.
//!
//! The stages of a write call these, so an operation need not. They do nothing for a write that runs
//! alone.

use std::collections::BTreeSet;

use fonds_entity::{Kind, tables::entity};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::transaction::Write;
use crate::catalog::{
    Error, Result,
    model::{Entity, Key},
    store::{AGENTS, COLLISION, Lock, MAX_LOCKS, Sql, Subquery, lock_of_row, sql, try_locks},
};

/// Its own, and for a collection of an umbrella project also that one's.
pub fn locks_of(entity: &Entity) -> impl Iterator<Item = Lock> + use<> {
    let own = if entity.kind().is_agent() { AGENTS } else { entity.key };
    let umbrella = entity.owner_key.filter(|_| entity.project_key.is_none());
    [entity.project_key.unwrap_or(own)].into_iter().chain(umbrella)
}

impl Write {
    /// Returns whether it lacked any. It fails with a collision if another write has one of them, or has
    /// changed what one stands for since this write began.
    pub async fn lock(&mut self, locks: impl IntoIterator<Item = Lock>) -> Result<bool> {
        let Some(beside) = &self.beside else { return Ok(false) };
        let is_missing = |lock: &Lock| !beside.held.contains(lock) && !self.keys.is_own(*lock);
        let missing = BTreeSet::from_iter(locks.into_iter().filter(is_missing));
        if missing.is_empty() {
            return Ok(false);
        }
        Box::pin(self.take_further(missing)).await.map(|()| true)
    }

    async fn take_further(&mut self, missing: BTreeSet<Lock>) -> Result<()> {
        if self.beside.iter().any(|beside| beside.held.len() + missing.len() > MAX_LOCKS) {
            return self.run_alone();
        }
        self.lessons.get().wanted.locks.extend(&missing);
        let among = || Sql::among_keys(missing.iter().copied());
        let changed = sql!(
            "SELECT 1 FROM change e WHERE e.seq >= {} AND e.seq < (SELECT next_key FROM counter)
               AND ({} {} OR e.left_project_key + 0 {}) LIMIT 1",
            self.counter.next_key,
            lock_of_row(),
            among(),
            among()
        );
        if try_locks(self.db(), &missing).await? != missing
            || !self.db().rows(changed).await?.is_empty()
        {
            return Err(Error::Internal(COLLISION.to_owned()));
        }
        self.beside.iter_mut().for_each(|beside| beside.held.extend(&missing));
        Ok(())
    }

    /// For a change that concerns every other write, such as a new rule.
    pub(super) fn run_alone(&self) -> Result<()> {
        if self.beside.is_none() {
            return Ok(());
        }
        self.lessons.get().wanted.runs_alone = true;
        Err(Error::Internal(COLLISION.to_owned()))
    }

    /// Nobody else can see what this write has created, so that needs no lock.
    pub(super) async fn lock_entities(&mut self, entities: Vec<&Entity>) -> Result<()> {
        let stored = entities
            .into_iter()
            .filter(|entity| !(entity.kind().is_agent() && self.is_new(entity)));
        let locks = BTreeSet::from_iter(stored.flat_map(locks_of));
        self.lock(locks).await.map(drop)
    }

    pub async fn lock_keys(&mut self, keys: &[Key]) -> Result<()> {
        if self.beside.is_none() || keys.is_empty() {
            return Ok(());
        }
        let among = Sql::among_keys(keys.iter().copied());
        let locks = sql!("SELECT DISTINCT {} FROM entity e WHERE e.key {}", lock_of_row(), among);
        let locks: Vec<Lock> = self.db().tuples(locks).await?;
        self.lock(locks).await.map(drop)
    }

    /// Locks all that some containers list, at any depth. What those own has their locks.
    pub async fn lock_contents(&mut self, containers: &[Key]) -> Result<()> {
        if self.beside.is_none() || containers.is_empty() {
            return Ok(());
        }
        let kinds = Kind::ALL.into_iter().filter(|kind| kind.is_container()).map(Kind::code);
        // With joins, PostgreSQL expects so many members that it reads all entities.
        let locks = sql!(
            "WITH RECURSIVE nest (key) AS (SELECT p.value FROM {} UNION SELECT m.entity_key FROM nest n,
               LATERAL (SELECT entity_key FROM member WHERE holder_key = n.key AND kind {} OFFSET 0) m)
             SELECT DISTINCT {} FROM nest n, LATERAL (SELECT entity_key FROM member WHERE holder_key = n.key OFFSET 0) m,
               LATERAL (SELECT key, kind, project_key FROM entity WHERE key = m.entity_key OFFSET 0) e
             WHERE e.kind NOT IN ('person', 'organization')",
            Sql::table_of(containers),
            Sql::among_strings(kinds),
            lock_of_row()
        );
        // A container that was not locked yet may have gained members meanwhile.
        loop {
            let locks: Vec<Lock> = self.db().tuples(locks.clone()).await?;
            if !self.lock(locks).await? {
                return Ok(());
            }
        }
    }

    /// The projects whose embargoes have ended, but for those that another write is changing.
    pub(super) async fn lock_ended_embargoes(&mut self) -> Result<Vec<Key>> {
        let ended = entity::Entity::find().filter(entity::Column::HidesUntil.lte(&self.today));
        let ended = ended.only(entity::Column::Key);
        let keys: Vec<Key> = self.db().tuples(ended.clone()).await?;
        let Some(held) = self.beside.as_ref().map(|beside| &beside.held) else { return Ok(keys) };
        // The next writes see to the rest. An import would keep their locks for long.
        let is_import = self.is_import_beside_others();
        let (own, others): (Vec<_>, Vec<_>) = keys.into_iter().partition(|key| held.contains(key));
        let wanted = own
            .into_iter()
            .chain(others.into_iter().filter(|_| !is_import))
            .take(MAX_LOCKS / 2)
            .collect();
        let had = try_locks(self.db(), &wanted).await?;
        // Their last holder may have logged them by now.
        let mut keys: Vec<Key> = self.db().tuples(ended).await?;
        keys.retain(|key| had.contains(key));
        self.beside.iter_mut().for_each(|beside| beside.held.extend(&had));
        Ok(keys)
    }
}
