//! Creates and changes entities. One call can make many edits, and makes all of them or none.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{Kind, metadata::Metadata};

use super::{
    list_changes::ListChanges, references::check_references, revise::Reviser,
    spellings::prune_spellings, target::write_to,
};
use crate::{
    catalog::{
        Error, Result, Subject,
        access::Caller,
        handle::Catalog,
        model::{Entity, Key, find},
        validation::{Violations, validate_entities},
        write::{MemberEdit, Repeatable, Revision, Write, repeatable},
    },
    profiles::Violation,
};

#[derive(Clone)]
pub enum Target {
    /// Without an id, one is minted.
    New {
        id: Option<String>,
        publish: bool,
    },
    Existing {
        id: String,
        expected_version: Option<i32>,
    },
}

type Patch = Repeatable<Metadata, Result<()>>;

#[derive(Clone)]
pub struct Edit {
    pub kind: Kind,
    pub target: Target,
    pub patch: Option<Patch>,
    /// The values that the patch leaves out, since they could not be read. With any, the edit is
    /// refused, but only after the rest has been checked too.
    pub malformed: Vec<Violation>,
    /// Gives some value to each field that the patch clears. See `clear_unreadable`.
    pub cleared: Option<Patch>,
    /// The kind and id of the owner of a new entity, of the dataset that a record moves to, or of
    /// the first owner of a collection.
    pub owner: Option<(Kind, String)>,
    /// The collection that lists a new collection. Without one, its owner does.
    pub parent: Option<String>,
    /// The umbrella project that a project joins, or none to leave the one that it is in.
    pub umbrella: Option<Option<String>>,
    pub members: Vec<MemberEdit>,
    /// The collection whose fields a new one starts with.
    pub template: Option<String>,
    /// For a new entity outside any project. Without one, a collection needs only a name.
    pub profile: Option<&'static str>,
    /// An admin's reason for changing a locked field.
    pub override_reason: Option<String>,
}

impl Edit {
    pub fn new(kind: Kind, target: Target) -> Self {
        Self {
            kind,
            target,
            patch: None,
            malformed: Vec::new(),
            cleared: None,
            owner: None,
            parent: None,
            umbrella: None,
            members: Vec::new(),
            template: None,
            profile: None,
            override_reason: None,
        }
    }

    /// Adds a change to its patch.
    pub fn then(
        mut self,
        change: impl FnOnce(&mut Metadata) + Clone + Send + Sync + 'static,
    ) -> Self {
        let first = self.patch.take();
        self.patch = Some(repeatable(move |metadata: &mut Metadata| {
            first.map_or(Ok(()), |first| first(metadata)).map(|()| change(metadata))
        }));
        self
    }

    fn may_move(&self) -> bool {
        matches!(self.target, Target::Existing { .. }) && self.owner.is_some()
    }

    fn mentioned_ids(&self) -> impl Iterator<Item = &str> {
        let own = match &self.target {
            Target::New { id, .. } => id.as_deref(),
            Target::Existing { id, .. } => Some(id.as_str()),
        };
        let owner = self.owner.as_ref().map(|(_, id)| id.as_str());
        [own, owner, self.parent.as_deref(), self.umbrella.as_ref().and_then(Option::as_deref)]
            .into_iter()
            .flatten()
    }
}

/// Returns the entities as they now are, in the order of the edits.
pub async fn save(
    catalog: &Catalog,
    caller: &Caller,
    edits: Vec<Edit>,
) -> Result<Vec<Arc<Entity>>> {
    let ids = Vec::from_iter(edits.iter().flat_map(Edit::mentioned_ids).map(str::to_owned));
    write_to(catalog, caller, ids).run(|write| save_in(write, edits.clone())).await
}

async fn save_in(mut write: Write, edits: Vec<Edit>) -> Result<Vec<Arc<Entity>>> {
    let saved = apply_edits(&mut write, edits).await?;
    write.commit().await?;
    Ok(saved)
}

pub async fn apply_edits(write: &mut Write, edits: Vec<Edit>) -> Result<Vec<Arc<Entity>>> {
    let mut wrong = Violations::default();
    let stored = store_edits(write, edits, &mut wrong).await?;
    wrong.into_result(write.view(), &write.profiles()).await.map(|()| stored)
}

/// Stores the edits whatever malformed values and violations it adds to `wrong`, so the caller must check
/// that before the commit. It fails if any edit is refused, with all that is wrong so far.
pub async fn store_edits(
    write: &mut Write,
    edits: Vec<Edit>,
    wrong: &mut Violations,
) -> Result<Vec<Arc<Entity>>> {
    let only = if let [edit] = &edits[..] { Some((0, edit.kind)) } else { None };
    let outcome = store_all(write, edits, wrong).await;
    match wrong.tolerate(only, outcome, Subject::Whole) {
        Ok(Some(stored)) if !wrong.has_refusals() => return Ok(stored),
        // This may only follow from going on without what was refused.
        Err(Error::Forbidden(_) | Error::LimitExceeded(_)) if wrong.has_refusals() => {}
        outcome => drop(outcome?),
    }
    std::mem::take(wrong).into_result(write.view(), &write.profiles()).await.map(|()| Vec::new())
}

async fn store_all(
    write: &mut Write,
    edits: Vec<Edit>,
    wrong: &mut Violations,
) -> Result<Vec<Arc<Entity>>> {
    let ids: Vec<&str> = edits.iter().flat_map(Edit::mentioned_ids).collect();
    let mentioned = find::by_ids(write.db(), &ids).await?;
    // Records that stay where they are change nothing but themselves, so their owners and agents
    // can come from the cache.
    let is_of_records = write.is_of_records_only()
        && edits.iter().all(|edit| edit.kind == Kind::Record && !edit.may_move());
    write.set_cache_use(is_of_records);
    let projects: HashSet<_> = mentioned.values().filter_map(|entity| entity.project_key).collect();
    let projects = write.published_records().rows_by_keys(projects).await?;
    let (mut revisions, mut lists) = (Vec::new(), Vec::new());
    for (index, mut edit) in edits.into_iter().enumerate() {
        write.allow_override(edit.override_reason.as_deref())?;
        let mut reviser =
            Reviser { mentioned: &mentioned, projects: &projects, wrong, index, kind: edit.kind };
        let Some(revision) = reviser.revise(write, &mut edit).await? else { continue };
        lists.push(ListChanges::plan(write, &mut reviser, edit, &revision).await?);
        revisions.push(revision);
    }
    check_references(write, &mut revisions, wrong).await?;
    // What has no owner has no place to be stored in, and a new rule would hold up all writers in vain.
    let is_worth_storing = |Revision { before, after }: &Revision| {
        let has_place =
            after.owner_key.is_some() || !matches!(after.kind(), Kind::Record | Kind::Dataset);
        has_place
            && after.metadata.rule() == before.as_ref().and_then(|before| before.metadata.rule())
    };
    let planned = revisions
        .into_iter()
        .zip(lists)
        .filter(|(one, _)| !wrong.has_refusals() || is_worth_storing(one));
    let (mut revisions, lists): (Vec<_>, Vec<_>) = planned.unzip();
    prune_spellings(write, &mut revisions).await?;

    let holders = lists.iter().flat_map(ListChanges::holders);
    let mut affected: Vec<_> = revisions
        .iter()
        .filter_map(|revision| revision.before.as_ref())
        .chain(holders)
        .cloned()
        .collect();
    let left: HashSet<_> = revisions.iter().flat_map(Revision::owners_left).collect();
    affected.extend(find::by_keys(write.db(), left).await?.into_values());
    affected.retain(|entity| entity.is_active());
    // An edit may add no violation. For records, the earlier ones are worked out only if the result
    // has any.
    let early = if is_of_records { None } else { Some(violations_of(write, &affected).await?) };

    let mut stored = write.store(revisions).await?;
    for (entity, list) in stored.iter().zip(lists) {
        list.apply(write, entity, wrong).await?;
    }
    let mut to_validate = stored.clone();
    if !is_of_records {
        let keys: Vec<Key> = stored.iter().chain(&affected).map(|entity| entity.key).collect();
        let fresh = find::by_keys(write.db(), keys).await?;
        stored
            .iter_mut()
            .for_each(|entity| *entity = fresh.get(&entity.key).unwrap_or(entity).clone());
        to_validate = fresh.into_values().collect();
    }
    to_validate.retain(|entity| entity.is_active());
    to_validate.sort_by_key(|entity| entity.key);
    let mut found = violations_of(write, &to_validate).await?;
    let mut tolerated = match early {
        None if found.values().any(|all| !all.is_empty()) => {
            violations_of(write, &affected).await?
        }
        early => early.unwrap_or_default(),
    };
    write.set_cache_use(false);
    for entity in &to_validate {
        let [before, after] =
            [&mut tolerated, &mut found].map(|all| all.remove(&entity.key).unwrap_or_default());
        wrong.add(entity, Violation::added(before, after));
    }
    Ok(stored)
}

pub async fn violations_of(
    write: &mut Write,
    entities: &[Arc<Entity>],
) -> Result<HashMap<Key, Vec<Violation>>> {
    let library = write.profiles();
    let violations = validate_entities(write.published().await?, &library, entities).await?;
    Ok(entities.iter().map(|entity| entity.key).zip(violations).collect())
}
