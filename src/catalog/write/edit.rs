//! Creates and changes entities on a caller's word: many in one call, all or none.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{Kind, Lifecycle, metadata::Metadata, tables::member};

use super::{MemberEdit, Revision, Write, check_version, objections::Objections};
use crate::{
    catalog::{
        Caller, Catalog, Entity, Error, Key, Result, identifiers::mint_id, render::Extent,
        store::sql,
    },
    formats::Format,
    profiles::{self, Violation},
};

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

type Patch = Box<dyn FnOnce(&mut Metadata) -> Result<()> + Send + Sync>;

pub struct Edit {
    pub kind: Kind,
    pub target: Target,
    pub patch: Option<Patch>,
    /// The kind and id of the owner of a new entity, or of the dataset that a record moves to.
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
    /// Why what is locked may change.
    pub override_reason: Option<String>,
}

impl Edit {
    pub fn new(kind: Kind, target: Target) -> Self {
        Self {
            kind,
            target,
            patch: None,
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
    pub fn then(mut self, change: impl FnOnce(&mut Metadata) + Send + Sync + 'static) -> Self {
        let first = self.patch.take();
        self.patch = Some(Box::new(move |metadata| {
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

impl Catalog {
    /// Returns the entities as they now are, in the order of the edits.
    pub async fn save(&self, caller: &Caller, edits: Vec<Edit>) -> Result<Vec<Arc<Entity>>> {
        let mut write = self.begin(caller).await?;
        let saved = write.save(edits).await?;
        write.commit().await?;
        Ok(saved)
    }
}

impl Write {
    pub(super) async fn save(&mut self, edits: Vec<Edit>) -> Result<Vec<Arc<Entity>>> {
        let ids: Vec<&str> = edits.iter().flat_map(Edit::mentioned_ids).collect();
        let mentioned = self.db().by_ids(&ids).await?;
        // Records that stay where they are change nothing but themselves, so their owners and agents
        // can come from the cache.
        let is_of_records = !self.restructures
            && edits.iter().all(|edit| edit.kind == Kind::Record && !edit.may_move());
        self.published.lookout = is_of_records.then(|| self.lookout.clone());
        let projects: HashSet<_> =
            mentioned.values().filter_map(|entity| entity.project_key).collect();
        let projects = self.published_records().rows_by_keys(projects).await?;
        let (mut revisions, mut lists) = (Vec::new(), Vec::new());
        for mut edit in edits {
            self.allow_override(edit.override_reason.as_deref())?;
            let revision = self.revise(&mut edit, &mentioned, &projects).await?;
            lists.push(self.plan_lists(edit, &revision, &mentioned).await?);
            revisions.push(revision);
        }
        self.check_references(&revisions).await?;
        self.prune_spellings(&mut revisions).await?;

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
        affected.extend(self.db().by_keys(left).await?.into_values());
        affected.retain(|entity| entity.is_active());
        // What a record lacked can be worked out afterwards, and only if it lacks something then.
        let early = if is_of_records { None } else { Some(self.violations_of(&affected).await?) };

        let mut stored = self.store(revisions).await?;
        for (entity, list) in stored.iter().zip(lists) {
            self.change_lists(entity, list).await?;
        }
        let mut judged = stored.clone();
        if !is_of_records {
            let keys: Vec<Key> = stored.iter().chain(&affected).map(|entity| entity.key).collect();
            let fresh = self.db().by_keys(keys).await?;
            stored
                .iter_mut()
                .for_each(|entity| *entity = fresh.get(&entity.key).unwrap_or(entity).clone());
            judged = fresh.into_values().collect();
        }
        judged.retain(|entity| entity.is_active());
        judged.sort_by_key(|entity| entity.key);
        let mut found = self.violations_of(&judged).await?;
        let mut tolerated = match early {
            None if found.values().any(|all| !all.is_empty()) => {
                self.violations_of(&affected).await?
            }
            early => early.unwrap_or_default(),
        };
        self.published.lookout = None;
        let mut objections = Objections::default();
        for entity in &judged {
            let [before, after] =
                [&mut tolerated, &mut found].map(|all| all.remove(&entity.key).unwrap_or_default());
            objections.add(entity, Violation::added(before, after));
        }
        objections.into_result(self.view()).await.map(|()| stored)
    }

    async fn violations_of(
        &mut self,
        entities: &[Arc<Entity>],
    ) -> Result<HashMap<Key, Vec<Violation>>> {
        let violations = self.published().await?.check_stored(entities).await?;
        Ok(entities.iter().map(|entity| entity.key).zip(violations).collect())
    }

    async fn revise(
        &mut self,
        edit: &mut Edit,
        mentioned: &Mentioned,
        projects: &HashMap<Key, Arc<Entity>>,
    ) -> Result<Revision> {
        let mut revision = match &edit.target {
            Target::Existing { id, expected_version } => {
                let entity = self.changeable(mentioned, edit.kind, id).await?;
                check_version(&entity, *expected_version)?;
                Revision::of(entity)
            }
            Target::New { id, publish } => {
                self.check_is_free(id.as_ref().and_then(|id| mentioned.get(id)).map(Arc::as_ref))?;
                let id = id.clone().map_or_else(mint_id, Ok)?;
                let lifecycle = if *publish { Lifecycle::Active } else { Lifecycle::Draft };
                let metadata = match &edit.template {
                    Some(template) => {
                        self.view().collection(template).await?.metadata.as_template()
                    }
                    None => Metadata::empty(edit.kind),
                };
                self.create(id, metadata, lifecycle)?
            }
        };
        if let Some((kind, id)) = &edit.owner {
            revision.set_owner(&*self.changeable(mentioned, *kind, id).await?)?;
        }
        if revision.before.is_none() {
            match (edit.kind, revision.after.project_key.and_then(|key| projects.get(&key))) {
                (Kind::Project, _) => self.authorize_new_project(&revision.after)?,
                (_, Some(project)) => revision.after.profile.clone_from(&project.profile),
                (Kind::Collection, None) => {
                    edit.profile.unwrap_or(profiles::BASIC).clone_into(&mut revision.after.profile)
                }
                _ => edit
                    .profile
                    .unwrap_or(profiles::DEFAULT)
                    .clone_into(&mut revision.after.profile),
            }
        }
        if let Some(patch) = edit.patch.take() {
            patch(&mut revision.after.metadata)?;
            revision.after.metadata.normalize();
        }
        // No edit takes an entity out from under Livewire's rules.
        let project = revision.after.project_key.and_then(|key| projects.get(&key));
        if revision.before.as_ref().or(project).is_some_and(|model| model.metadata.is_livewire()) {
            revision.after.metadata.make_livewire();
        }
        revision.after.edited |= revision.is_change();
        self.check_shortcode(&revision).await?;
        self.check_scope(&revision).await?;
        self.authorize_identifiers(&revision).await?;
        Ok(revision)
    }

    async fn changeable(&self, mentioned: &Mentioned, kind: Kind, id: &str) -> Result<Arc<Entity>> {
        let found =
            mentioned.get(id).filter(|entity| entity.kind() == kind && self.viewer.sees(entity));
        let entity = found.ok_or_else(|| Error::not_found(kind, id))?;
        self.authorize(entity).await?;
        entity.check_editable()?;
        Ok(entity.clone())
    }

    async fn plan_lists(
        &self,
        edit: Edit,
        revision: &Revision,
        mentioned: &Mentioned,
    ) -> Result<ListChanges> {
        let mut changes = ListChanges { own: edit.members, ..ListChanges::default() };
        if revision.before.is_none() && edit.kind == Kind::Collection {
            changes.joins = match edit.parent.map(|id| (Kind::Collection, id)).or(edit.owner) {
                Some((kind, id)) => Some(self.changeable(mentioned, kind, &id).await?),
                None => None,
            };
        }
        let Some(umbrella) = edit.umbrella else { return Ok(changes) };
        let present = sql!(
            "SELECT * FROM member WHERE holder_kind = 'umbrellaProject' AND kind = 'project' AND id = {}",
            revision.after.id.as_str()
        );
        if let Some(row) = self.db().models::<member::Model>(present).await?.pop() {
            let holder = self.db().by_key(row.holder_key).await?;
            if Some(&holder.id) == umbrella.as_ref() {
                return Ok(changes);
            }
            // A project may always leave, and one that it cannot see has no hold on it.
            changes.leaves = Some((holder, row));
        }
        if let Some(id) = umbrella {
            changes.joins = Some(self.changeable(mentioned, Kind::UmbrellaProject, &id).await?);
        }
        Ok(changes)
    }

    async fn change_lists(&mut self, entity: &Arc<Entity>, changes: ListChanges) -> Result<()> {
        if let Some((holder, row)) = changes.leaves {
            self.remove_members(
                &holder,
                vec![member::Model { entity_key: Some(entity.key), ..row }],
            )
            .await?;
        }
        if let Some(holder) = changes.joins {
            self.insert_members(&holder, vec![self.joining(entity.clone())], None).await?;
        }
        for edit in changes.own {
            self.edit_members(entity, edit).await?;
        }
        Ok(())
    }

    /// An edited field loses its source's spelling for good.
    pub async fn prune_spellings(&self, revisions: &mut [Revision]) -> Result<()> {
        for revision in revisions.iter_mut().filter(|revision| revision.is_change()) {
            let Some(mut origin) =
                revision.after.origin()?.filter(|origin| !origin.spelling.is_empty())
            else {
                continue;
            };
            let Some(format) = <dyn Format>::named(&origin.format) else { continue };
            for entry in self
                .published_records()
                .entries(&[Arc::new(revision.after.clone())], Extent::Whole)
                .await?
            {
                origin.spelling.prune(&format.write(&entry));
            }
            revision.after.origin = Some(serde_json::to_string(&origin)?);
        }
        Ok(())
    }
}
