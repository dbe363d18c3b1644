//! Creates and changes entities. One call can make many edits, and makes all of them or none.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{Kind, Lifecycle, metadata::Metadata, tables::member};

use super::{
    ownership::{check_may_get_owner, inherit_owner, owner_to_join},
    references::{check_references, check_scope, check_shortcode},
    spellings::{clear_unreadable, drop_replaced_dating, prune_spellings},
    target::{check_is_free, check_version, write_to},
};
use crate::{
    catalog::{
        Error, Result,
        access::Caller,
        handle::Catalog,
        model::{Entity, Key, find, mint_id},
        validation::{Violations, malformed_values, validate_entities},
        write::{MemberEdit, Repeatable, Revision, Write, places_in_umbrellas, repeatable},
    },
    profiles::{self, Violation},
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

/// What an edit does to lists, which follows once the entity is stored.
#[derive(Default)]
struct ListChanges {
    own: Vec<MemberEdit>,
    leaves: Option<(Arc<Entity>, member::Model)>,
    joins: Option<Arc<Entity>>,
}

/// The entities that a call mentions, hidden ones too.
type Mentioned = HashMap<String, Arc<Entity>>;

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

/// Stores the edits whatever it adds to `wrong`, so the caller must check that before the commit.
pub async fn store_edits(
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
        let revision = revise(write, &mut edit, &mentioned, &projects).await?;
        wrong.note_edit(&revision.after, index);
        for violation in std::mem::take(&mut edit.malformed) {
            wrong.add_malformed(&revision.after, violation);
        }
        lists.push(plan_lists(write, edit, &revision, &mentioned).await?);
        revisions.push(revision);
    }
    check_references(write, &mut revisions, wrong).await?;
    prune_spellings(write, &mut revisions).await?;

    let holders = lists
        .iter()
        .flat_map(|list| list.leaves.iter().map(|(holder, _)| holder).chain(&list.joins));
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
        change_lists(write, entity, list).await?;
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

async fn violations_of(
    write: &mut Write,
    entities: &[Arc<Entity>],
) -> Result<HashMap<Key, Vec<Violation>>> {
    let library = write.profiles();
    let violations = validate_entities(write.published().await?, &library, entities).await?;
    Ok(entities.iter().map(|entity| entity.key).zip(violations).collect())
}

async fn revise(
    write: &mut Write,
    edit: &mut Edit,
    mentioned: &Mentioned,
    projects: &HashMap<Key, Arc<Entity>>,
) -> Result<Revision> {
    let mut revision = match &edit.target {
        Target::Existing { id, expected_version } => {
            let entity = changeable(write, mentioned, edit.kind, id).await?;
            check_version(&entity, *expected_version)?;
            Revision::of(entity)
        }
        Target::New { id, publish } => {
            check_is_free(
                write.view(),
                id.as_ref().and_then(|id| mentioned.get(id)).map(Arc::as_ref),
            )?;
            let id = id.clone().map_or_else(mint_id, Ok)?;
            let lifecycle = if *publish { Lifecycle::Active } else { Lifecycle::Draft };
            let metadata = match &edit.template {
                Some(template) => write.view().collection(template).await?.metadata.as_template(),
                None => Metadata::empty(edit.kind),
            };
            write.create(id, metadata, lifecycle).await?
        }
    };
    if let Some((kind, id)) = &edit.owner {
        let owner = changeable(write, mentioned, *kind, id).await?;
        revision.before.iter().try_for_each(|before| check_may_get_owner(write, before, &owner))?;
        revision.set_owner(&owner)?;
    }
    if revision.before.is_none() {
        match (edit.kind, revision.after.project_key.and_then(|key| projects.get(&key))) {
            (Kind::Project, _) => write.authorize_new_project(&revision.after)?,
            (_, Some(project)) => revision.after.profile.clone_from(&project.profile),
            (Kind::Collection, None) => {
                edit.profile.unwrap_or(profiles::BASIC).clone_into(&mut revision.after.profile)
            }
            _ => edit.profile.unwrap_or(profiles::DEFAULT).clone_into(&mut revision.after.profile),
        }
    }
    // After the profile has been chosen, so that a part of a collection still needs only a name.
    if let (Some(parent), None) = (&edit.parent, &edit.owner) {
        let parent = changeable(write, mentioned, Kind::Collection, parent).await?;
        inherit_owner(write, &mut revision, &parent).await?;
    }
    if let Some(patch) = edit.patch.take() {
        patch(&mut revision.after.metadata)?;
        // Before normalizing drops empty places, so that the indexes are those of the input.
        edit.malformed.extend(malformed_values(&revision.after.metadata));
        revision.after.metadata.normalize();
        drop_replaced_dating(&mut revision.after)?;
    }
    if let Some(fill) = edit.cleared.take() {
        clear_unreadable(write, &mut revision.after, &*fill).await?;
    }

    let project = revision.after.project_key.and_then(|key| projects.get(&key));
    for policy in write.policies() {
        policy.complete_edit(&mut revision, project.map(Arc::as_ref));
        policy.check_edit(&revision)?;
    }
    revision.after.edited |= revision.is_change();
    check_shortcode(write, &revision).await?;
    check_scope(write.view(), &revision).await?;
    write.authorize_identifiers(&revision).await?;
    Ok(revision)
}

async fn changeable(
    write: &Write,
    mentioned: &Mentioned,
    kind: Kind,
    id: &str,
) -> Result<Arc<Entity>> {
    let found =
        mentioned.get(id).filter(|entity| entity.kind() == kind && write.viewer().sees(entity));
    let entity = found.ok_or_else(|| Error::not_found(kind, id))?;
    write.authorize(entity).await?;
    entity.check_editable()?;
    Ok(entity.clone())
}

async fn plan_lists(
    write: &Write,
    edit: Edit,
    revision: &Revision,
    mentioned: &Mentioned,
) -> Result<ListChanges> {
    let mut changes = ListChanges { own: edit.members, ..ListChanges::default() };
    if revision.before.is_none() && edit.kind == Kind::Collection {
        changes.joins = match edit.parent.map(|id| (Kind::Collection, id)).or(edit.owner) {
            Some((kind, id)) => Some(changeable(write, mentioned, kind, &id).await?),
            None => None,
        };
    } else {
        changes.joins = owner_to_join(write, revision).await?;
    }
    let Some(umbrella) = edit.umbrella else { return Ok(changes) };
    let present = places_in_umbrellas([&revision.after.id]);
    if let Some(row) = present.one(&write.db()).await? {
        let holder = find::by_key(write.db(), row.holder_key).await?;
        if Some(&holder.id) == umbrella.as_ref() {
            return Ok(changes);
        }
        // A project may always leave, and one that it cannot see has no hold on it.
        changes.leaves = Some((holder, row));
    }
    if let Some(id) = umbrella {
        changes.joins = Some(changeable(write, mentioned, Kind::UmbrellaProject, &id).await?);
    }
    Ok(changes)
}

async fn change_lists(write: &mut Write, entity: &Arc<Entity>, changes: ListChanges) -> Result<()> {
    if let Some((holder, row)) = changes.leaves {
        write
            .remove_members(&holder, vec![member::Model { entity_key: Some(entity.key), ..row }])
            .await?;
    }
    if let Some(holder) = changes.joins {
        write.insert_members(&holder, vec![write.joining(entity.clone())], None).await?;
    }
    for edit in changes.own {
        write.edit_members(entity, edit).await?;
    }
    Ok(())
}
