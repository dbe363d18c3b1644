//! Merges duplicate agents, and erases a person.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    Kind,
    metadata::Metadata,
    tables::member,
    values::{RelatedPid, Relationship},
};

use super::{
    edit::prune_spellings,
    erased::{Erased, blank, remove_traces},
    target::{begin_write, find_target},
    tombstone::{Withdrawal, withdraw},
};
use crate::catalog::{
    Error, Result,
    access::{Caller, Role},
    handle::Catalog,
    model::{BATCH, Entity, FORMER_PID, among_ties, find},
    resources::allow_fan_out,
    store::{Db, sql},
    write::{Intent, ResolvedMember, Revision, Write, members_where},
};

/// Moves every reference to the agent that is kept, tombstones the other, and returns the first.
pub async fn merge_agents(
    catalog: &Catalog,
    caller: &Caller,
    keep: &str,
    duplicate: &str,
) -> Result<Arc<Entity>> {
    let mut write = begin_write(catalog, caller).await?;
    let duplicate = find_target(&write, duplicate, None).await?;
    let kept = write.view().by_id(keep).await?.ok_or_else(|| Error::not_found("entity", keep))?;
    kept.check_referable()?;
    write.check_intent(&kept, Intent::MergeInto)?;
    if !kept.kind().is_agent() || kept.kind() != duplicate.kind() || kept.key == duplicate.key {
        return Err(Error::BadInput(format!(
            "{duplicate} cannot be merged into {kept}: give two persons, or two organizations"
        )));
    }
    write.check_intent(&duplicate, Intent::MergeAway)?;
    redirect_references(&mut write, &duplicate, &kept).await?;
    redirect_memberships(&mut write, &duplicate, &kept).await?;
    let related = kept
        .pid()
        .map(|pid| RelatedPid { pid: pid.to_owned(), relationship: Relationship::IsDuplicateOf });
    let mut withdrawal =
        Withdrawal::new(&format!("It is a duplicate of {kept}."), related.into_iter().collect())?;
    withdrawal.merged_into = Some(kept.id.clone());
    withdraw(&mut write, vec![Revision::of(duplicate)], &withdrawal).await?;
    write.commit_returning(kept.key).await
}

/// Leaves a tombstone with the id and a minted PID, so that no import brings the details back.
/// Those who were merged with the person are the same person, and are erased too.
pub async fn erase_person(
    catalog: &Catalog,
    caller: &Caller,
    id: &str,
    reason: &str,
) -> Result<Arc<Entity>> {
    caller.require(Role::Admin)?;
    let withdrawal = Withdrawal::new(reason, Vec::new())?;
    let mut write = begin_write(catalog, caller).await?;
    let person = write.view().by_id(id).await?.filter(|entity| entity.kind() == Kind::Person);
    let person = person.ok_or_else(|| Error::not_found(Kind::Person, id))?;
    let merges = load_merges(write.db()).await?;
    let survivor = merges.survivor(id);
    let same: Vec<&str> = merges
        .0
        .keys()
        .map(String::as_str)
        .filter(|other| merges.survivor(other) == survivor)
        .chain([survivor])
        .collect();
    for entity in find::by_ids(write.db(), &same).await?.into_values() {
        erase(&mut write, entity, withdrawal.clone()).await?;
    }
    let traces = Erased::load(write.db()).await?.traces(write.db(), sql!("TRUE")).await?;
    remove_traces(&mut write, traces).await?;
    let erased = write.commit_returning(person.key).await?;
    catalog.store.drop_old_pages().await;
    Ok(erased)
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

pub async fn load_merges(db: Db<'_>) -> Result<Merges> {
    let withdrawn = sql!(
        "SELECT e.* FROM entity e WHERE e.kind IN ('person', 'organization') AND e.lifecycle = 'tombstone'"
    );
    let merge = |agent: Arc<Entity>| {
        Some((agent.id.clone(), agent.tombstone.as_ref()?.merged_into.clone()?))
    };
    Ok(Merges(find::select(db, withdrawn).await?.into_iter().filter_map(merge).collect()))
}

async fn erase(write: &mut Write, person: Arc<Entity>, mut withdrawal: Withdrawal) -> Result<()> {
    withdrawal.merged_into =
        person.tombstone.as_ref().and_then(|tombstone| tombstone.merged_into.clone());
    let (mut revision, empty) = (Revision::of(person.clone()), Metadata::empty(Kind::Person));
    (revision.after.metadata, revision.after.origin) = (empty, None);
    withdraw(write, vec![revision], &withdrawal).await?;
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
        write.db().execute(erase).await?;
    }
    Ok(())
}

async fn redirect_references(write: &mut Write, from: &Entity, to: &Entity) -> Result<()> {
    allow_fan_out();
    let mut after = 0;
    loop {
        let referring = sql!(
            "SELECT e.* FROM entity e WHERE e.key IN (SELECT entity_key FROM term WHERE field {} AND value = {} AND entity_key > {})
             AND e.lifecycle <> 'tombstone' ORDER BY e.key LIMIT {}",
            among_ties(), from.id.as_str(), after, BATCH as i64
        );
        let (batch, mut revisions) = (find::select(write.db(), referring).await?, Vec::new());
        if batch.is_empty() {
            return Ok(());
        }
        for entity in batch {
            after = entity.key;
            if !entity.capabilities().properties_are_mutable {
                continue;
            }
            authorize_redirect(write, &entity, from).await?;
            let mut revision = Revision::of(entity);
            revision.after.metadata.redirect(&from.id, &to.id);
            revision.after.edited = true;
            revisions.push(revision);
        }

        prune_spellings(write, &mut revisions).await?;
        write.store(revisions).await?;
    }
}

/// The agent that is kept takes the other's place and role, unless it is a member already.
async fn redirect_memberships(write: &mut Write, from: &Entity, to: &Arc<Entity>) -> Result<()> {
    for row in write
        .db()
        .models::<member::Model>(sql!("SELECT * FROM member WHERE entity_key = {}", from.key))
        .await?
    {
        let holder = find::by_key(write.db(), row.holder_key).await?;
        if holder.tombstone.is_some() || !holder.capabilities().membership_is_mutable {
            continue;
        }
        authorize_redirect(write, &holder, from).await?;
        let (index, joining) =
            (row.position as usize, ResolvedMember::of(to.clone(), row.details()));
        write.remove_members(&holder, vec![row]).await?;
        if members_where(write.db(), &holder, sql!("m.entity_key = {}", to.key)).await?.is_empty() {
            write.insert_members(&holder, vec![joining], Some(index)).await?;
        }
    }
    Ok(())
}

/// Does not name the referrer, which the caller may not see.
async fn authorize_redirect(write: &Write, referrer: &Entity, agent: &Entity) -> Result<()> {
    write.authorize(referrer).await.map_err(|error| match error {
        Error::Forbidden(_) => Error::Forbidden(format!(
            "{agent} is referred to by something that the token may not change"
        )),
        other => other,
    })
}
