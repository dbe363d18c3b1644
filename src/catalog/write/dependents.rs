//! Tells harvesters of what changes without being edited. An entity's description repeats things that
//! belong to others: its owners' rights, its agents' names, the PIDs of its parts and of what lists it,
//! its roll-ups and its sets. When one of those changes, the entity gets a `touched` entry in the log.
//!
//! A change that the public cannot see touches nothing that it can, since that would give the change away.

use std::collections::BTreeSet;

use fonds_entity::{
    Kind, Lifecycle,
    metadata::ReferenceKind,
    tables::{entity, member, term},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait},
};

use super::{
    change::{Changed, keys_where},
    transaction::Write,
};
use crate::catalog::{
    Result,
    access::Viewer,
    changes::TOUCHED,
    derived::{containers_crediting, containers_gated_by},
    model::{BATCH, Key, living_descendants},
    resources::allow_fan_out,
    store::{Alias, Compare, Subquery, all_of},
};

impl Write {
    /// Before the rows are written, logs what the public is about to lose sight of. Returns the keys
    /// of those changed entities that it has seen so far.
    pub(super) async fn log_disappearances(&mut self, changes: &[Changed]) -> Result<Vec<Key>> {
        let notable = Vec::from_iter(changes.iter().filter(|one| {
            one.before.is_some() && (one.changes_appearance() || one.hides_contents(&self.today))
        }));
        if notable.is_empty() {
            return Ok(Vec::new());
        }
        let public = self.public_viewer_for(&notable).await?;
        let (mut seen, mut hidden, mut projects) = (Vec::new(), Vec::new(), Vec::new());
        for change in notable {
            let after = &change.after;
            if change.before.as_ref().is_some_and(|before| public.sees(before)) {
                seen.push(after.key);
                let is_hidden = !public.sees(after) || after.catalog_restriction().is_some();
                hidden.extend(is_hidden.then_some(after.key));
                projects.extend(change.hides_contents(&self.today).then_some(after.key));
            }
        }
        let is_old = self.is_old();
        if !hidden.is_empty() {
            self.log_hidden(key().among_keys(hidden).and(is_old.clone())).await?;
        }
        if !projects.is_empty() {
            let project = || "e".column(entity::Column::ProjectKey);
            let owned = project().among_keys(projects.clone()).and(project().ne(key()));
            self.touch_around_projects(&projects).await?;
            self.log_hidden(all_of([owned, is_old, public.readable("e")])).await?;
        }
        Ok(seen)
    }

    /// After the rows are written. `seen` is from [`Self::log_disappearances`].
    pub(super) async fn touch_dependents(
        &mut self,
        changes: &[Changed],
        seen: &[Key],
    ) -> Result<()> {
        self.touch_owned(&keys_where(changes, Changed::changes_what_is_inherited)).await?;

        let notable = Vec::from_iter(changes.iter().filter(|one| one.changes_appearance()));
        if notable.is_empty() {
            return Ok(());
        }
        let public = self.public_viewer_for(&notable).await?;
        let (mut keys, mut holders, mut agents) = (Vec::new(), Vec::new(), Vec::new());
        for Changed { before, after, .. } in notable {
            let (was_seen, is_seen) = (seen.contains(&after.key), public.sees(after));
            if !was_seen && !is_seen {
                continue;
            }
            keys.push(after.key);
            let earlier_owner = before.as_ref().and_then(|before| before.owner_key);
            self.to_touch.extend(earlier_owner.filter(|_| was_seen));
            self.to_touch.extend(after.owner_key.filter(|_| is_seen));
            match after.kind() {
                kind if kind.is_agent() => agents.push(after.id.clone()),
                Kind::Record | Kind::Dataset => {}
                kind => holders.extend(before.as_ref().map(|_| (after.key, kind))),
            }
        }
        let listing = member::Entity::find().filter(member::Column::EntityKey.among_keys(keys));
        let listing: Vec<Key> = self.db().tuples(listing.only(member::Column::HolderKey)).await?;
        self.to_touch.extend(listing);
        self.touch_listed(&holders).await?;
        self.touch_referrers(&agents, &public).await
    }

    /// Touches all that some projects, datasets or umbrella projects own, at any depth.
    pub async fn touch_owned(&mut self, owners: &[Key]) -> Result<()> {
        if owners.is_empty() {
            return Ok(());
        }
        allow_fan_out();
        for column in [entity::Column::OwnerKey, entity::Column::ProjectKey] {
            self.touch_once("e".column(column).among_keys(owners.iter().copied())).await?;
        }
        Ok(())
    }

    /// When an embargo or a restriction begins or ends, so does the part of a project's contents in
    /// the containers above them, and the members of its collections leave or join those sets.
    pub(super) async fn touch_around_projects(&mut self, projects: &[Key]) -> Result<()> {
        allow_fan_out();
        let public = Viewer::public_without_agents(self.db(), &self.catalog.settings).await?;
        self.to_touch.extend(containers_gated_by(self.db(), projects, &public.embargoed).await?);
        let collections = entity::Entity::find()
            .filter(entity::Column::ProjectKey.among_keys(projects.iter().copied()))
            .filter(entity::Column::Kind.eq_const(Kind::Collection))
            .filter(entity::Column::Lifecycle.eq_const(Lifecycle::Active))
            .filter(entity::Column::IsPrivate.eq(false))
            .only(entity::Column::Key);
        let collections: Vec<Key> = self.db().tuples(collections).await?;
        let holders = collections.into_iter().map(|key| (key, Kind::Collection));
        self.touch_listed(&Vec::from_iter(holders)).await
    }

    /// Touches the members of some lists, and of a collection those at any depth, which are in its set.
    async fn touch_listed(&mut self, holders: &[(Key, Kind)]) -> Result<()> {
        if holders.is_empty() {
            return Ok(());
        }
        allow_fan_out();
        let keys = holders.iter().map(|(key, _)| *key);
        let members = member::Entity::find().filter(member::Column::HolderKey.among_keys(keys));
        self.touch_once(key().among(members.only(member::Column::EntityKey))).await?;
        let collections = holders.iter().filter(|(_, kind)| *kind == Kind::Collection);
        let collections = Vec::from_iter(collections.map(|(key, _)| *key));
        self.touch_each(living_descendants(self.db(), &collections).await?).await
    }

    /// Touches what credits some agents, and the containers that they roll up into.
    async fn touch_referrers(&mut self, agents: &[String], public: &Viewer) -> Result<()> {
        if agents.is_empty() {
            return Ok(());
        }
        allow_fan_out();
        let named_as =
            [ReferenceKind::Attribution, ReferenceKind::Funder, ReferenceKind::Publisher];
        let referring = term::Entity::find()
            .filter(term::Column::Field.among_strings(named_as.map(ReferenceKind::code)))
            .filter(term::Column::Value.among_strings(agents))
            .only(term::Column::EntityKey);
        self.touch_once(key().among(referring)).await?;
        self.to_touch.extend(containers_crediting(self.db(), agents, &public.embargoed).await?);
        Ok(())
    }

    /// Before the commit, touches the containers whose parts or roll-ups have changed.
    pub(super) async fn touch_containers(&mut self) -> Result<()> {
        let (mut containers, changed) =
            (std::mem::take(&mut self.to_touch), self.rollups.take_changed());
        if !changed.is_empty() {
            let public = Viewer::public_without_agents(self.db(), &self.catalog.settings).await?;
            containers.extend(changed.visible(&public.embargoed));
        }
        self.touch_each(containers).await
    }

    pub async fn touch_each(&mut self, keys: BTreeSet<Key>) -> Result<()> {
        let old = Vec::from_iter(keys.into_iter().filter(|key| !self.keys.is_own(*key)));
        for batch in old.chunks(BATCH) {
            self.touch_once(key().among_keys(batch.iter().copied())).await?;
        }
        Ok(())
    }

    /// Touches the published entities `e` that meet a condition, unless this write has logged them.
    async fn touch_once(&mut self, condition: Expr) -> Result<()> {
        let is_unlogged = self.has_logged(key()).not();
        let is_published =
            "e".column(entity::Column::Lifecycle).unindexed_text().eq_const(Lifecycle::Active);
        self.log_as(TOUCHED, all_of([condition, is_published, is_unlogged])).await.map(drop)
    }

    /// Whether the entity `e` was there before this write.
    fn is_old(&self) -> Expr {
        self.keys.own.excludes(key().unindexed_number())
    }
}

/// The key of the entity `e`.
fn key() -> Expr {
    "e".column(entity::Column::Key)
}
