//! Writes history and the change log, by copying from the entities' rows.

use std::sync::Arc;

use fonds_entity::{
    Kind, Lifecycle,
    tables::{entity, revision},
};
use sea_orm::{
    ActiveEnum,
    ActiveValue::{NotSet, Set},
    ColumnTrait, EntityTrait, IdenStatic, Iterable, QueryFilter, QuerySelect,
    sea_query::{Expr, ExprTrait},
};

use super::{locks::locks_of, transaction::Write};
use crate::catalog::{
    Result,
    changes::{Action, HIDDEN, RESET_DISTANCE, TOUCHED},
    model::{Entity, Key, descendants},
    store::{Alias, Compare, Sql, Subquery, all_of, sql},
};

/// Keeps the present version of entities that are about to get a new one.
pub fn copy_to_history(keys: &[Key]) -> Option<Sql> {
    let names = || revision::Column::iter().map(|column| column.as_str());
    let rows = entity::Entity::find()
        .filter(entity::Column::Key.among_keys(keys.iter().copied()))
        .select_only()
        .exprs(names().map(Expr::col));
    let copy = sql!("INSERT INTO revision ({}) {}", Sql::join(", ", names().map(Sql::text)), rows);
    (!keys.is_empty()).then_some(copy)
}

impl Write {
    /// Logs the entities `e` that meet a condition, as they now are.
    pub(super) async fn log(&mut self, action: Action, condition: Expr) -> Result<()> {
        let entries = self.log_as(&action.to_value(), condition).await?;
        self.label.count(action, entries);
        Ok(())
    }

    /// Logs the entities `e` that meet a condition as deleted. It must come before their rows are.
    pub async fn log_deleted(&mut self, condition: Expr) -> Result<()> {
        self.changes_structure = true;
        self.log(Action::Deleted, condition).await
    }

    /// Logs the entities `e` that meet a condition as hidden from now on.
    pub async fn log_hidden(&mut self, condition: Expr) -> Result<()> {
        self.log_as(HIDDEN, condition).await.map(drop)
    }

    /// Logs what has joined or left a public list, so that harvesters fetch it again. For a
    /// collection that is also all that is in those members, since their sets change.
    pub async fn touch_members(&mut self, holder: &Entity, members: &[Arc<Entity>]) -> Result<()> {
        let old = Vec::from_iter(
            members
                .iter()
                .filter(|member| !self.is_new(member) || member.kind() == Kind::Collection)
                .cloned(),
        );
        if old.is_empty() {
            return Ok(());
        }
        let public = self.public_viewer().await?;
        if !public.sees(holder) {
            return Ok(());
        }
        let nested = old
            .iter()
            .filter(|member| {
                [holder.kind(), member.kind()] == [Kind::Collection; 2] && public.sees(member)
            })
            .map(|member| member.key);
        let inside = descendants(self.db(), &Vec::from_iter(nested)).await?;
        let keys =
            old.iter().map(|member| member.key).chain(inside).filter(|key| !self.keys.is_own(*key));
        self.touch(keys.collect()).await
    }

    pub async fn touch(&mut self, keys: Vec<Key>) -> Result<()> {
        if keys.is_empty() {
            Ok(())
        } else {
            self.log_as(TOUCHED, "e".column(entity::Column::Key).among_keys(keys)).await.map(drop)
        }
    }

    /// Tells harvesters of some entities, and makes all servers empty their caches.
    pub async fn log_repair(&mut self, keys: Vec<Key>) -> Result<()> {
        (self.changes_structure, self.rules) = (true, None);
        // No entry of the log stands for a repaired count.
        self.skipped_keys += RESET_DISTANCE;
        self.touch(keys).await
    }

    /// Logs all that some projects own as revealed.
    pub(super) async fn log_revealed(&mut self, projects: &[Key]) -> Result<()> {
        if projects.is_empty() {
            return Ok(());
        }
        self.changes_structure = true;
        self.touch(projects.to_vec()).await?;
        entity::Entity::update_many()
            .col_expr(entity::Column::HidesUntil, Expr::null())
            .filter(entity::Column::Key.among_keys(projects.iter().copied()))
            .filter(entity::Column::HidesUntil.lte(&self.today))
            .exec(&self.db())
            .await?;
        let owned = all_of([
            "e".column(entity::Column::ProjectKey).among_keys(projects.iter().copied()),
            "e".column(entity::Column::Key).ne("e".column(entity::Column::ProjectKey)),
            "e".column(entity::Column::Lifecycle).ne_const(Lifecycle::Draft),
        ]);
        self.log(Action::Revealed, owned).await?;
        self.touch_around_projects(projects).await
    }

    /// The version in which an entity's list changes. With `shows`, the entity gets a new version
    /// for it.
    pub(super) async fn list_version(&mut self, holder: &Entity, shows: bool) -> Result<i32> {
        self.lock(locks_of(holder)).await?;
        // A list that a rule or a policy fills changes without anybody editing it.
        let follows = holder.metadata.rule().is_some()
            || self.policies.iter().any(|policy| policy.maintains_list_of(holder));
        // The members that a rule selects change nothing that `structure` stands for.
        self.changes_structure |= holder.metadata.rule().is_none();
        let holder = holder.key;
        if let Some(recorded) = self.recorded.as_mut().filter(|_| !follows) {
            recorded.entities.insert(holder);
            recorded.holders.insert(holder);
        }
        if shows {
            self.next_version(holder, !follows).await?;
        }
        let version = entity::Entity::find_by_id(holder).only(entity::Column::Version);
        Ok(self.db().tuples(version).await?.pop().unwrap_or(1))
    }

    /// Gives a container a new version with the same fields, unless this write has given it one.
    pub async fn next_version(&mut self, container: Key, is_edit: bool) -> Result<()> {
        if !self.versioned.insert(container) {
            return Ok(());
        }
        self.lock_keys(&[container]).await?;
        let stamp = entity::ActiveModel {
            updated_at: Set(self.now),
            updated_by: Set(self.author()),
            edited: if is_edit { Set(true) } else { NotSet },
            ..Default::default()
        };
        let bump = entity::Entity::update_many()
            .set(stamp)
            .col_expr(entity::Column::Version, Expr::col(entity::Column::Version).add(1))
            .filter(entity::Column::Key.eq(container));
        let statements = copy_to_history(&[container]).into_iter().chain([bump.into()]);
        self.db().execute_together(statements.collect()).await?;
        self.log(Action::Updated, "e".column(entity::Column::Key).eq(container)).await
    }
}
