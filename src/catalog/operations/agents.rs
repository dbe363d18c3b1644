//! Merges duplicate agents, and erases a person.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle,
    metadata::{KindFields, Metadata, Organization, ReferenceKind},
    organization, person,
    tables::{entity, former_source_entry, member, revision, source, source_entry, term},
    values::{RelatedPid, Relationship, Tombstone},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QuerySelect,
    sea_query::{Expr, ExprTrait},
};

use super::{
    erased::{Erased, blank, forget_earlier_spellings, remove_traces},
    spellings::prune_spellings,
    target::{find_target, write_alone},
    tombstone::{Withdrawal, withdraw},
};
use crate::catalog::{
    Error, Result, Subject,
    access::Caller,
    handle::Catalog,
    model::{Entity, FORMER_PID, Key, batch_after, find},
    resources::allow_fan_out,
    store::{Compare, Db, Subquery},
    write::{Intent, ResolvedMember, Revision, Write, members_where},
};

/// Moves every reference to the agent that is kept, gives it what it lacks of the other, tombstones
/// the other, and returns the first.
pub async fn merge_agents(
    catalog: &Catalog,
    caller: &Caller,
    keep: &str,
    duplicate: &str,
) -> Result<Arc<Entity>> {
    let mut write = write_alone(catalog, caller).await?;
    let duplicate = find_target(&write, duplicate, None).await?;
    let kept = write
        .view()
        .by_id(keep)
        .await?
        .ok_or_else(|| Error::not_found("entity", keep).about(Subject::id(keep)))?;
    let allowed =
        kept.check_referable().and_then(|()| write.check_intent(&kept, Intent::MergeInto));
    allowed.map_err(|error| error.about(Subject::id(keep)))?;
    if !kept.kind().is_agent() || kept.kind() != duplicate.kind() || kept.key == duplicate.key {
        return Err(Error::BadInput(format!(
            "{duplicate} cannot be merged into {kept}: give two persons, or two organizations"
        )));
    }
    write.check_intent(&duplicate, Intent::MergeAway)?;
    complete(&mut write, &kept, &duplicate).await?;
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

/// Nothing passes to an agent that the caller may not change, or from a hidden agent to a public one.
async fn complete(write: &mut Write, kept: &Arc<Entity>, duplicate: &Entity) -> Result<()> {
    match write.authorize(kept).await {
        Err(Error::Forbidden(_)) => return Ok(()),
        allowed => allowed?,
    }
    let public = write.public_viewer().await?;
    if public.sees(kept) && !public.sees(duplicate) {
        return Ok(());
    }
    let mut other = duplicate.metadata.clone();
    if let Some(own) = Organization::of_mut(&mut other.fields)
        && let Some(parent) = &own.parent
        && is_at_or_below(write.db(), parent, [&kept.id, &duplicate.id]).await?
    {
        own.parent = None;
    }
    let mut revision = Revision::of(kept.clone());
    let metadata = &mut revision.after.metadata;
    // An organization that was part of its duplicate would become its own parent.
    if let Some(own) = Organization::of_mut(&mut metadata.fields) {
        own.parent.take_if(|parent| parent.as_str() == duplicate.id);
    }
    metadata.complete_from(&other);
    revision.after.edited |= revision.is_change();
    prune_spellings(write, std::slice::from_mut(&mut revision)).await?;
    write.store(vec![revision]).await.map(drop)
}

/// Whether an organization is one of two, or part of one at any depth.
async fn is_at_or_below(db: Db<'_>, id: &str, tops: [&String; 2]) -> Result<bool> {
    let (mut next, mut passed) = (Some(id.to_owned()), HashSet::new());
    while let Some(id) = next.filter(|id| passed.insert(id.clone())) {
        if tops.contains(&&id) {
            return Ok(true);
        }
        let parent = |found: Arc<Entity>| Organization::of(&found.metadata.fields)?.parent.clone();
        next = find::by_id(db, &id).await?.and_then(parent).map(|parent| parent.0);
    }
    Ok(false)
}

/// Leaves a tombstone with the id and a minted PID, so that no import brings the details back.
/// Those who were merged with the person are the same person, and are erased too.
/// Returns their ids too.
pub async fn erase_within(
    write: &mut Write,
    id: &str,
    withdrawal: Withdrawal,
) -> Result<(Key, Vec<String>)> {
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
        erase(write, entity, withdrawal.clone()).await?;
    }
    let traces = Erased::load(write.db()).await?.traces(write.db(), None).await?;
    remove_traces(write, traces).await?;
    Ok((person.key, same.into_iter().map(str::to_owned).collect()))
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
    let persons = person::Entity::find()
        .filter(person::Column::Lifecycle.eq_const(Lifecycle::Tombstone))
        .only(person::Column::Id)
        .column(person::Column::Tombstone);
    let organizations = organization::Entity::find()
        .filter(organization::Column::Lifecycle.eq_const(Lifecycle::Tombstone))
        .only(organization::Column::Id)
        .column(organization::Column::Tombstone);
    let withdrawn = persons.union_all(organizations).into_tuple().all(&db).await?;
    let merge = |(id, tombstone): (String, Option<Tombstone>)| Some((id, tombstone?.merged_into?));
    Ok(Merges(withdrawn.into_iter().filter_map(merge).collect()))
}

async fn erase(write: &mut Write, person: Arc<Entity>, mut withdrawal: Withdrawal) -> Result<()> {
    withdrawal.merged_into =
        person.tombstone.as_ref().and_then(|tombstone| tombstone.merged_into.clone());
    let (mut revision, empty) = (Revision::of(person.clone()), Metadata::empty(Kind::Person));
    (revision.after.metadata, revision.after.origin) = (empty, None);
    withdraw(write, vec![revision], &withdrawal).await?;
    let db = &write.db();
    revision::Entity::update_many()
        .col_expr(revision::Column::Metadata, Expr::val(blank()))
        .col_expr(revision::Column::Tombstone, Expr::null())
        .filter(revision::Column::Key.eq(person.key))
        .exec(db)
        .await?;
    term::Entity::delete_many()
        .filter(term::Column::EntityKey.eq(person.key))
        .filter(term::Column::Field.eq(FORMER_PID))
        .exec(db)
        .await?;
    source_entry::Entity::delete_many()
        .filter(source_entry::Column::EntityKey.eq(person.key))
        .exec(db)
        .await?;
    forget_earlier_spellings(write.db(), revision::Column::Key.eq(person.key)).await?;
    let own_sources =
        source::Entity::find().filter(source::Column::Id.eq(&person.id)).only(source::Column::Key);
    former_source_entry::Entity::delete_many()
        .filter(
            former_source_entry::Column::EntityKey
                .eq(person.key)
                .or(former_source_entry::Column::SourceKey.among(own_sources)),
        )
        .exec(db)
        .await?;
    // The name of a file may be that of the person.
    source::Entity::update_many()
        .col_expr(source::Column::Envelope, Expr::val("{}"))
        .filter(source::Column::Id.eq(&person.id))
        .exec(db)
        .await?;
    Ok(())
}

async fn redirect_references(write: &mut Write, from: &Entity, to: &Entity) -> Result<()> {
    allow_fan_out();
    let mut after = 0;
    loop {
        // From the index of terms alone, so that a batch reads no rows but its own.
        let keys = term::Entity::find()
            .filter(term::Column::Field.among_strings(ReferenceKind::ALL.map(ReferenceKind::code)))
            .filter(term::Column::Value.eq(&from.id))
            .filter(term::Column::EntityKey.gt(after))
            .only(term::Column::EntityKey);
        let referring = entity::Entity::find()
            .filter(entity::Column::Key.among(keys))
            .filter(entity::Column::Lifecycle.ne_const(Lifecycle::Tombstone));
        let (batch, mut revisions) =
            (find::load(write.db(), batch_after(after, referring)).await?, Vec::new());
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
    let places = member::Entity::find().filter(member::Column::EntityKey.eq(from.key));
    for row in places.all(&write.db()).await? {
        let holder = find::by_key(write.db(), row.holder_key).await?;
        if holder.tombstone.is_some() || !holder.capabilities().membership_is_mutable {
            continue;
        }
        authorize_redirect(write, &holder, from).await?;
        let (index, joining) =
            (row.position as usize, ResolvedMember::of(to.clone(), row.details()));
        write.remove_members(&holder, vec![row]).await?;
        if members_where(write.db(), &holder, member::Column::EntityKey.eq(to.key))
            .await?
            .is_empty()
        {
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
