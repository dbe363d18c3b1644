//! Merges duplicate agents, and erases a person.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    Kind,
    metadata::Metadata,
    tables::member,
    values::{RelatedPid, Relationship, Ror},
};

use super::{Erased, Joining, Revision, Withdrawal, Write, erased::blank};
use crate::catalog::{
    Caller, Catalog, Entity, Error, Result, Role,
    deadline::allow_fan_out,
    hierarchy::BATCH,
    store::sql,
    terms::{FORMER_PID, among_ties},
};

impl Catalog {
    /// Moves every reference to the agent that is kept, tombstones the other, and returns the first.
    pub async fn merge_agents(
        &self,
        caller: &Caller,
        keep: &str,
        duplicate: &str,
    ) -> Result<Arc<Entity>> {
        let mut write = self.begin(caller).await?;
        let duplicate = write.target(duplicate, None).await?;
        let kept =
            write.view().by_id(keep).await?.ok_or_else(|| Error::not_found("entity", keep))?;
        kept.check_referable()?;
        kept.check_is_no_draft_institution("nothing can be merged into it")?;
        if !kept.kind().is_agent() || kept.kind() != duplicate.kind() || kept.key == duplicate.key {
            return Err(Error::BadInput(format!(
                "{duplicate} cannot be merged into {kept}: give two persons, or two organizations"
            )));
        }
        if Ror::of_organization(&duplicate.id).is_some() {
            return Err(Error::Conflict(format!(
                "{duplicate} is that of a facility: keep it, and merge the other into it"
            )));
        }
        write.redirect_references(&duplicate, &kept).await?;
        write.redirect_memberships(&duplicate, &kept).await?;
        let related = kept.pid().map(|pid| RelatedPid {
            pid: pid.to_owned(),
            relationship: Relationship::IsDuplicateOf,
        });
        let mut withdrawal = Withdrawal::new(
            &format!("It is a duplicate of {kept}."),
            related.into_iter().collect(),
        )?;
        withdrawal.merged_into = Some(kept.id.clone());
        write.withdraw(vec![Revision::of(duplicate)], &withdrawal).await?;
        write.finish_with(kept.key).await
    }

    /// Leaves a tombstone with the id and a minted PID, so that no import brings the details back.
    /// Those who were merged with the person are the same person, and are erased too.
    pub async fn erase_person(
        &self,
        caller: &Caller,
        id: &str,
        reason: &str,
    ) -> Result<Arc<Entity>> {
        caller.require(Role::Admin)?;
        let withdrawal = Withdrawal::new(reason, Vec::new())?;
        let mut write = self.begin(caller).await?;
        let person = write.view().by_id(id).await?.filter(|entity| entity.kind() == Kind::Person);
        let person = person.ok_or_else(|| Error::not_found(Kind::Person, id))?;
        let merges = write.merges().await?;
        let survivor = merges.survivor(id);
        let same: Vec<&str> = merges
            .0
            .keys()
            .map(String::as_str)
            .filter(|other| merges.survivor(other) == survivor)
            .chain([survivor])
            .collect();
        for entity in write.db().by_ids(&same).await?.into_values() {
            write.erase(entity, withdrawal.clone()).await?;
        }
        let traces = Erased::load(write.db()).await?.traces(write.db(), sql!("TRUE")).await?;
        write.remove_traces(traces).await?;
        let erased = write.finish_with(person.key).await?;
        self.store.drop_old_pages().await;
        Ok(erased)
    }
}

/// For each agent that was merged, the id of the one that it was merged into.
pub struct Merges(HashMap<String, String>);

impl Merges {
    /// The id that stands for an agent now.
    pub fn survivor<'a>(&'a self, id: &'a str) -> &'a str {
        // Only a living agent can be kept, so the chain has no loop.
        std::iter::successors(Some(id), |id| self.0.get(*id).map(String::as_str))
            .last()
            .unwrap_or(id)
    }

    /// Keeps a file or an earlier version from undoing a merge. Returns whether it changed anything.
    pub fn follow(&self, metadata: &mut Metadata) -> bool {
        let references = metadata.references().into_iter().map(|(_, id)| id);
        let merged: Vec<String> =
            references.filter(|id| self.0.contains_key(*id)).map(str::to_owned).collect();
        merged.iter().for_each(|id| metadata.redirect(id, self.survivor(id)));
        !merged.is_empty()
    }
}

impl Write {
    pub async fn merges(&self) -> Result<Merges> {
        let withdrawn = sql!(
            "SELECT e.* FROM entity e WHERE e.kind IN ('person', 'organization') AND e.lifecycle = 'tombstone'"
        );
        let merge = |agent: Arc<Entity>| {
            Some((agent.id.clone(), agent.tombstone.as_ref()?.merged_into.clone()?))
        };
        Ok(Merges(self.db().entities(withdrawn).await?.into_iter().filter_map(merge).collect()))
    }

    async fn erase(&mut self, person: Arc<Entity>, mut withdrawal: Withdrawal) -> Result<()> {
        withdrawal.merged_into =
            person.tombstone.as_ref().and_then(|tombstone| tombstone.merged_into.clone());
        let (mut revision, empty) = (Revision::of(person.clone()), Metadata::empty(Kind::Person));
        (revision.after.metadata, revision.after.origin) = (empty, None);
        self.withdraw(vec![revision], &withdrawal).await?;
        for erase in [
            sql!(
                "UPDATE revision SET metadata = {}, tombstone = NULL WHERE key = {}",
                blank()?,
                person.key
            ),
            sql!("DELETE FROM term WHERE entity_key = {} AND field = {}", person.key, FORMER_PID),
            sql!("DELETE FROM source_entry WHERE entity_key = {}", person.key),
            // The name of a file may be that of the person.
            sql!("UPDATE source SET envelope = {} WHERE id = {}", "{}", person.id.as_str()),
        ] {
            self.db().execute(erase).await?;
        }
        Ok(())
    }

    async fn redirect_references(&mut self, from: &Entity, to: &Entity) -> Result<()> {
        allow_fan_out();
        let mut after = 0;
        loop {
            let referring = sql!(
                "SELECT e.* FROM entity e WHERE e.key IN (SELECT entity_key FROM term WHERE field {} AND value = {} AND entity_key > {})
                 AND e.lifecycle <> 'tombstone' ORDER BY e.key LIMIT {}",
                among_ties(), from.id.as_str(), after, BATCH as i64
            );
            let (batch, mut revisions) = (self.db().entities(referring).await?, Vec::new());
            if batch.is_empty() {
                return Ok(());
            }
            for entity in batch {
                after = entity.key;
                if !entity.capabilities().properties_are_mutable {
                    continue;
                }
                self.authorize_redirect(&entity, from).await?;
                let mut revision = Revision::of(entity);
                revision.after.metadata.redirect(&from.id, &to.id);
                revision.after.edited = true;
                revisions.push(revision);
            }

            self.prune_spellings(&mut revisions).await?;
            self.store(revisions).await?;
        }
    }

    /// The agent that is kept takes the other's place and role, unless it is a member already.
    async fn redirect_memberships(&mut self, from: &Entity, to: &Arc<Entity>) -> Result<()> {
        for row in self
            .db()
            .models::<member::Model>(sql!("SELECT * FROM member WHERE entity_key = {}", from.key))
            .await?
        {
            let holder = self.db().by_key(row.holder_key).await?;
            if holder.tombstone.is_some() || !holder.capabilities().membership_is_mutable {
                continue;
            }
            self.authorize_redirect(&holder, from).await?;
            let (index, joining) = (row.position as usize, Joining::of(to.clone(), row.details()));
            self.remove_members(&holder, vec![row]).await?;
            if self.members_where(&holder, sql!("m.entity_key = {}", to.key)).await?.is_empty() {
                self.insert_members(&holder, vec![joining], Some(index)).await?;
            }
        }
        Ok(())
    }

    /// Does not name the referrer, which the caller may not see.
    async fn authorize_redirect(&self, referrer: &Entity, agent: &Entity) -> Result<()> {
        self.authorize(referrer).await.map_err(|error| match error {
            Error::Forbidden(_) => Error::Forbidden(format!(
                "{agent} is referred to by something that the token may not change"
            )),
            other => other,
        })
    }
}
