//! The one read rule: what a caller may see. It is stated twice: `sees` tests an entity in memory,
//! and `readable` gives the same test as SQL.

use std::{ops::Range, sync::Arc};

use fonds_entity::{
    Lifecycle, dataset,
    metadata::{Collection, KindFields},
    project,
    tables::{entity, member, reviewed_project},
    values::{Reference, Restriction},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QuerySelect, Select,
    sea_query::{Expr, ExprTrait, Func},
};

use super::{
    caller::{Caller, Role},
    emails::hide_emails,
    viewer_cache::SharedResults,
};
use crate::catalog::{
    Result,
    changes::CacheSnapshot,
    model::{AccessColumns, Entity, HasAccessColumns, Key},
    settings::Settings,
    store::{Alias, Compare, Db, KeyRanges, Subquery, all_of},
};

#[derive(Clone, Debug)]
pub struct Viewer {
    pub(in crate::catalog) caller: Caller,
    /// The projects to which the caller's role applies; none for all.
    projects: Option<Vec<Key>>,
    /// Further datasets to which the role applies.
    pub(in crate::catalog) datasets: Vec<Key>,
    /// The projects whose contents are hidden from this caller, by an embargo or a restriction. Sorted.
    pub(in crate::catalog) embargoed: Vec<Key>,
    /// The restricted catalogs and their agents, which are hidden themselves. Sorted.
    pub(in crate::catalog) restricted: Vec<Key>,
    /// The ids of those catalogs.
    restricted_ids: Vec<String>,
    pub(in crate::catalog) sees_drafts: bool,
    /// While a contributor's proposal is tried out, its later edits must find the drafts that it makes.
    pub(in crate::catalog) sees_own_drafts: bool,
    /// The projects in which this editor must propose.
    pub(in crate::catalog) reviewed: Vec<Key>,
    pub(in crate::catalog) hides_emails: bool,
    pub(in crate::catalog) today: String,
    /// A viewer loads the hidden projects once. A project that is committed later is missing from
    /// that list, so nothing with one of these keys is shown.
    pub(in crate::catalog) beyond_horizon: KeyRanges,
    /// Without a snapshot, the cache is not used.
    pub(in crate::catalog) snapshot: Option<CacheSnapshot>,
    /// For an anonymous caller.
    pub(super) results: Option<SharedResults>,
}

impl Viewer {
    pub(in crate::catalog) async fn load(
        db: Db<'_>,
        caller: &Caller,
        settings: &Settings,
    ) -> Result<Self> {
        let mut viewer = Self::load_without_agents(db, caller, settings).await?;
        if !viewer.restricted.is_empty() {
            let agents = viewer.agents_of_hidden_catalogs(db).await?;
            viewer.restricted.extend(agents);
            viewer.restricted.sort_unstable();
        }
        Ok(viewer)
    }

    /// What an anonymous caller sees of all kinds but agents. It must not be asked about those.
    pub(in crate::catalog) async fn public_without_agents(
        db: Db<'_>,
        settings: &Settings,
    ) -> Result<Self> {
        Self::load_without_agents(db, &Caller::anonymous(), settings).await
    }

    async fn load_without_agents(db: Db<'_>, caller: &Caller, settings: &Settings) -> Result<Self> {
        let (today, hides_emails) =
            (settings.today(), settings.hide_emails && caller.is_anonymous());
        let projects = match &caller.projects {
            _ if caller.role.is_none() => Some(Vec::new()),
            Some(ids) => Some(keys_in(db, project::Entity, ids).await?),
            None => None,
        };
        let datasets = if caller.role.is_none() { &[][..] } else { &caller.grants.datasets };
        let mut viewer = Self {
            caller: caller.clone(),
            projects,
            datasets: keys_in(db, dataset::Entity, datasets).await?,
            embargoed: Vec::new(),
            restricted: Vec::new(),
            restricted_ids: Vec::new(),
            sees_drafts: caller.has(Role::Editor),
            sees_own_drafts: false,
            reviewed: Vec::new(),
            hides_emails,
            today,
            beyond_horizon: KeyRanges::default(),
            snapshot: None,
            results: None,
        };
        if !caller.has(Role::Admin) {
            viewer.find_hidden_projects(db).await?;
        }
        if caller.role == Some(Role::Editor) {
            viewer.reviewed = db.tuples(reviewed_project::Entity::find()).await?;
        }
        Ok(viewer)
    }

    async fn find_hidden_projects(&mut self, db: Db<'_>) -> Result<()> {
        let guarded = guarded_projects(&self.today);
        for (project, id, restriction) in
            db.tuples::<(Key, String, Option<String>)>(guarded).await?
        {
            let restriction = restriction.as_deref().map(serde_json::from_str).transpose()?;
            if !self.admits(restriction.unwrap_or(Restriction::Project), Some(project), false) {
                self.embargoed.push(project);
                self.restricted.extend(restriction.map(|_| project));
                self.restricted_ids.extend(restriction.map(|_| id));
            }
        }
        self.embargoed.sort_unstable();
        self.restricted.sort_unstable();
        Ok(())
    }

    pub(in crate::catalog) fn with_snapshot(self, snapshot: Option<CacheSnapshot>) -> Self {
        let unused = snapshot.as_ref().and_then(CacheSnapshot::unused_keys).cloned();
        Self { snapshot, ..self }.with_horizon(unused.unwrap_or_default())
    }

    /// Hides all that has a key which was unused when the hidden projects were loaded.
    pub(in crate::catalog) fn with_horizon(self, unused: KeyRanges) -> Self {
        let beyond_horizon =
            if self.caller.has(Role::Admin) { KeyRanges::default() } else { unused };
        Self { beyond_horizon, ..self }
    }

    /// For keys that the caller's own write is about to use.
    pub(in crate::catalog) fn extend_horizon(&mut self, keys: Range<Key>) {
        self.beyond_horizon.set(keys, false);
    }

    /// The entity without what is withheld from the caller, or `None` if it is hidden.
    pub(in crate::catalog) fn show(&self, mut entity: Arc<Entity>) -> Option<Arc<Entity>> {
        self.sees(&entity).then(|| {
            self.redact(&mut entity);
            entity
        })
    }

    /// Whether the caller may have an entity's text as its source spelled it, which no redaction
    /// reaches.
    pub(in crate::catalog) fn may_see_spelling_of(&self, key: Key) -> bool {
        !self.hides_emails && !self.embargoed.contains(&key)
    }

    /// The same viewer, but it sees no drafts. Exports and profiles deal with what is published.
    pub(in crate::catalog) fn without_drafts(&self) -> Self {
        Self { sees_drafts: false, sees_own_drafts: false, ..self.clone() }
    }

    /// Whether the caller's role applies to a project, or to what has none.
    pub(in crate::catalog) fn covers(&self, project: Option<Key>) -> bool {
        self.projects
            .as_ref()
            .is_none_or(|own| project.is_some_and(|project| own.contains(&project)))
    }

    /// For a project that the caller is bound to, and has just made.
    pub(in crate::catalog) fn extend_to(&mut self, project: Key) {
        self.projects.iter_mut().for_each(|own| own.push(project));
    }

    pub(in crate::catalog) fn made(&self, entity: &impl HasAccessColumns) -> bool {
        let entity = entity.access_columns();
        entity.project_key.is_none() && entity.created_by == self.caller.name
    }

    /// Whether it is a dataset that the caller is bound to, or a record of one.
    pub(in crate::catalog) fn is_bound_to(&self, entity: &impl HasAccessColumns) -> bool {
        let AccessColumns { key, owner_key, .. } = entity.access_columns();
        self.datasets.iter().any(|dataset| *dataset == key || Some(*dataset) == owner_key)
    }

    /// Whether the caller's role applies to it.
    pub(in crate::catalog) fn is_own(&self, entity: &impl HasAccessColumns) -> bool {
        self.covers(entity.access_columns().project_key)
            || self.made(entity)
            || self.is_bound_to(entity)
    }

    pub(in crate::catalog) fn sees(&self, entity: &impl HasAccessColumns) -> bool {
        let AccessColumns { key, project_key, lifecycle, is_private, created_by, .. } =
            entity.access_columns();
        let sees_draft =
            || self.sees_drafts || self.sees_own_drafts && created_by == self.caller.name;
        // A project stays in view under its own embargo.
        let is_embargoed = project_key.is_some_and(|project| {
            project != key && self.embargoed.binary_search(&project).is_ok()
        });
        (lifecycle != Lifecycle::Draft || self.is_own(entity) && sees_draft())
            && (!is_private || self.is_own(entity))
            && (!is_embargoed || self.is_bound_to(entity))
            && !self.beyond_horizon.contains(key)
            && self.restricted.binary_search(&project_key.unwrap_or(key)).is_err()
    }

    /// Whether the caller sees it in a list, which no tombstone is in.
    pub(in crate::catalog) fn condition(&self, alias: impl Alias) -> Expr {
        alias
            .column(entity::Column::Lifecycle)
            .ne_const(Lifecycle::Tombstone)
            .and(self.readable(alias))
    }

    /// The same for a member and its entity, if it has one. What was frozen stays, even as a tombstone.
    pub(in crate::catalog) fn member_condition(
        &self,
        member: impl Alias,
        entity: impl Alias,
    ) -> Expr {
        let is_living = entity.column(entity::Column::Lifecycle).ne_const(Lifecycle::Tombstone);
        let is_pinned = member.column(member::Column::PinnedVersion).is_not_null();
        let has_no_entity = member.column(member::Column::EntityKey).is_null();
        has_no_entity.or(is_living.or(is_pinned).and(self.readable(entity)))
    }

    /// [`Self::sees`], for the entity, version or change that goes by `alias`.
    pub(in crate::catalog) fn readable(&self, alias: impl Alias) -> Expr {
        use entity::Column::{CreatedBy, IsPrivate, Key, ProjectKey};
        let is_own = self.projects.as_ref().map(|_| {
            let is_maker = alias.column(CreatedBy).eq(&self.caller.name);
            self.covering(alias).or(alias.column(ProjectKey).is_null().and(is_maker))
        });
        let is_published = alias.column(entity::Column::Lifecycle).ne_const(Lifecycle::Draft);
        let is_public = alias.column(IsPrivate).not();
        let lifecycle = match is_own {
            _ if self.caller.is_anonymous() => Some(is_published.and(is_public)),
            Some(is_own) if self.sees_drafts => Some(is_published.and(is_public).or(is_own)),
            is_own if self.sees_own_drafts => {
                let is_maker = alias.column(CreatedBy).eq(&self.caller.name);
                Some(
                    is_published
                        .clone()
                        .and(is_public)
                        .or(all_of(is_own).and(is_published.or(is_maker))),
                )
            }
            Some(is_own) => Some(is_published.and(is_public.or(is_own))),
            None => (!self.sees_drafts).then_some(is_published),
        };
        let embargo = (!self.embargoed.is_empty()).then(|| {
            // A project stays in view under its own embargo.
            let project = Func::cust("NULLIF").args([ProjectKey, Key].map(|key| alias.column(key)));
            let project = Expr::from(Func::coalesce([project.into(), Expr::Constant(0.into())]));
            self.or_in_datasets(project.among_keys(self.embargoed.iter().copied()).not(), alias)
        });
        let restriction = (!self.restricted.is_empty()).then(|| {
            let project =
                Expr::from(Func::coalesce([ProjectKey, Key].map(|key| alias.column(key))));
            project.among_keys(self.restricted.iter().copied()).not()
        });
        let known = self
            .beyond_horizon
            .first()
            .map(|_| self.beyond_horizon.excludes(alias.column(Key).unindexed_number()));
        all_of(lifecycle.into_iter().chain(embargo).chain(restriction).chain(known))
    }

    /// Whether the caller's role applies to a project or to a dataset, given by their keys.
    pub(in crate::catalog) fn covering_keys(&self, project: Expr, dataset: Expr) -> Expr {
        all_of(self.projects.as_ref().map(|own| {
            project
                .among_keys(own.iter().copied())
                .or(dataset.among_keys(self.datasets.iter().copied()))
        }))
    }

    /// Whether the caller's role applies to the project or dataset of what goes by `alias`.
    pub(in crate::catalog) fn covering(&self, alias: impl Alias) -> Expr {
        all_of(self.projects.as_ref().map(|own| {
            let in_projects =
                alias.column(entity::Column::ProjectKey).among_keys(own.iter().copied());
            self.or_in_datasets(in_projects, alias)
        }))
    }

    /// [`Self::covering`] on `entity`, as a condition for each project and dataset. None for all, or for many.
    pub(in crate::catalog) fn covering_one_by_one(&self) -> Option<Vec<Expr>> {
        use entity::Column::{Key, OwnerKey, ProjectKey};
        let projects = self.projects.as_ref()?.iter().map(|key| ProjectKey.eq(*key));
        let datasets = self.datasets.iter().flat_map(|key| [Key.eq(*key), OwnerKey.eq(*key)]);
        Some(Vec::from_iter(projects.chain(datasets))).filter(|all| all.len() <= 20)
    }

    /// Whether the caller's role applies to a project, given by its key, and nothing in it is hidden from such an editor.
    pub(in crate::catalog) fn covering_whole(&self, project: Expr) -> Expr {
        let own = self.projects.as_ref().map(|own| project.clone().among_keys(own.iter().copied()));
        let is_hidden = project.clone().among_keys(self.embargoed.iter().copied());
        all_of(own).and(is_hidden.not()).and(self.beyond_horizon.excludes(project))
    }

    /// [`Self::is_bound_to`] as an alternative to a condition.
    fn or_in_datasets(&self, condition: Expr, alias: impl Alias) -> Expr {
        if self.datasets.is_empty() {
            return condition;
        }
        let is_own = |column| alias.column(column).among_keys(self.datasets.iter().copied());
        condition.or(is_own(entity::Column::Key)).or(is_own(entity::Column::OwnerKey))
    }

    /// The entity without what the settings and its own restrictions keep from this caller.
    pub(in crate::catalog) fn redact(&self, entity: &mut Arc<Entity>) {
        self.withhold_restricted(entity);
        // Ids and copies in `extras` are plain text, so nothing tells which of them are hidden.
        if entity.metadata.lists_contents() && !self.is_own(entity) {
            let entity = Arc::make_mut(entity);
            entity.metadata.remove_content_lists();
            entity.origin = None;
        }
        self.redact_rule(entity);
        if self.hides_emails {
            hide_emails(entity);
        }
    }

    /// A catalog can be restricted after a rule has named it. The collection's editors keep its id,
    /// since the rule would select from all projects if they saved it without.
    fn redact_rule(&self, entity: &mut Arc<Entity>) {
        let is_hidden = |id: &Reference| self.restricted_ids.contains(&id.0);
        let names_any =
            entity.metadata.rule().is_some_and(|rule| rule.projects.iter().any(is_hidden));
        if names_any && !(self.caller.has(Role::Editor) && self.is_own(entity)) {
            let entity = Arc::make_mut(entity);
            let rule =
                Collection::of_mut(&mut entity.metadata.fields).and_then(|own| own.rule.as_mut());
            rule.into_iter().for_each(|rule| rule.projects.retain(|id| !is_hidden(id)));
            entity.origin = None;
        }
    }
}

/// The keys of the entities of one kind that have some ids.
async fn keys_in<E: EntityTrait>(db: Db<'_>, kind: E, ids: &[String]) -> Result<Vec<Key>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let wanted = E::find().filter(kind.column(entity::Column::Id).among_strings(ids));
    db.tuples(wanted.select_only().expr(kind.column(entity::Column::Key))).await
}

/// The key, id and restriction of each project that is restricted, and of each under an embargo.
fn guarded_projects(today: &str) -> Select<entity::Entity> {
    // The table's partial indexes find these few. The view `project` would read all projects.
    let projects = || entity::Entity::find().only(entity::Column::Key).column(entity::Column::Id);
    let restricted = projects()
        .column(entity::Column::Restriction)
        .filter(entity::Column::Restriction.is_not_null());
    let embargoed = projects().expr(Expr::null()).filter(entity::Column::HidesUntil.gt(today));
    restricted.union_all(embargoed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::store::{Location, Sql, Store, sql};

    #[tokio::test]
    async fn finding_the_hidden_projects_reads_no_other_entity() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&Location::File(folder.path().join("db")), None, 1).await.unwrap();
        let explain = sql!("EXPLAIN QUERY PLAN {}", Sql::from(guarded_projects("2030-01-01")));
        let steps: Vec<(i64, i64, i64, String)> = store.db().tuples(explain).await.unwrap();
        for index in ["entity_restricted", "entity_under_embargo"] {
            assert!(steps.iter().any(|(.., step)| step.contains(index)), "{steps:?}");
        }
    }
}
