//! Inserts and deletes the rows of a list, with their history and their part in roll-ups.
//! `members.rs` has already decided whether the change is allowed.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle,
    tables::{entity, member},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, RelationTrait,
    sea_query::{Expr, ExprTrait},
};

use super::{
    capabilities::check_fit,
    members::ResolvedMember,
    positions::{Place, list_length, make_room, renumber},
    transaction::Write,
};
use crate::catalog::{
    Error, Result,
    model::{Entity, Key, check_id, find},
    read::{MEMBER_COLUMNS, is_numbered},
    store::{Compare, Db, Sql, Subquery, sql},
};

pub fn container_keys(entities: &[Arc<Entity>]) -> Vec<Key> {
    entities.iter().filter(|entity| entity.kind().is_container()).map(|entity| entity.key).collect()
}

impl Write {
    pub(super) async fn insert_rows(
        &mut self,
        holder: &Entity,
        joining: Vec<(Place, ResolvedMember)>,
    ) -> Result<()> {
        if joining.is_empty() {
            return Ok(());
        }
        let entities: Vec<_> =
            joining.iter().filter_map(|(_, member)| member.entity.clone()).collect();
        self.lock_members(&entities).await?;
        let are_all_new =
            joining.len() == entities.len() && entities.iter().all(|entity| self.is_new(entity));
        // A new version would tell the public that something hidden has joined. So a hidden entity
        // gives none to the project that it is created in, or to a collection whose rule it meets.
        let may_hide_version =
            holder.metadata.rule().is_some() || (holder.kind() != Kind::Collection && are_all_new);
        let shows = !may_hide_version || self.any_is_public(&entities).await?;
        let since = self.list_version(holder, shows).await?;
        let is_frozen = holder.is_frozen();
        let mut rows = Vec::with_capacity(joining.len());
        for ((rank, position), ResolvedMember { id, kind, details, entity }) in joining {
            check_id(&id).map_err(|error| error.at(holder))?;
            let row = member::Model {
                key: self.new_key().await?,
                holder_key: holder.key,
                holder_kind: holder.kind(),
                id,
                entity_key: entity.as_ref().map(|entity| entity.key),
                kind,
                rank,
                position,
                since,
                pinned_version: is_frozen.then(|| entity.map_or(1, |entity| entity.version)),
                role: None,
                location: None,
                description: None,
                datatype: None,
                ontology: None,
                extras: None,
                date_added: None,
                date_updated: None,
            };
            rows.push(row.with_details(details));
        }
        if !is_frozen && entities.iter().any(|entity| entity.tombstone.is_some()) {
            self.lists.to_renumber.insert(holder.key);
        }
        let (db, containers) = (Db::Transaction(&self.transaction), container_keys(&entities));
        self.rollups.subtract(db, &entities, &containers).await?;
        let count = rows.len();
        db.insert(rows).await?;
        self.rollups.add(db, &entities, &containers).await?;
        self.note_rows(count).await?;
        self.touch_members(holder, &entities).await
    }

    pub(super) async fn delete_rows(
        &mut self,
        holder: &Entity,
        leaving: Vec<member::Model>,
    ) -> Result<()> {
        let Some(first) = leaving.iter().map(|row| row.rank).min() else { return Ok(()) };
        let keys: Vec<_> = leaving.iter().filter_map(|row| row.entity_key).collect();
        let entities: Vec<_> = find::by_keys(self.db(), keys).await?.into_values().collect();
        self.lock_members(&entities).await?;
        let shows = match holder.kind() {
            _ if holder.metadata.rule().is_some() => self.any_is_public(&entities).await?,
            Kind::Collection => true,
            _ => {
                leaving.len() > entities.len()
                    || entities.iter().any(|entity| entity.lifecycle != Lifecycle::Draft)
            }
        };
        let version = self.list_version(holder, shows).await?;

        let (db, containers) = (Db::Transaction(&self.transaction), container_keys(&entities));
        self.rollups.subtract(db, &entities, &containers).await?;
        self.move_to_history(&leaving, version).await?;
        self.rollups.add(db, &entities, &containers).await?;
        self.touch_members(holder, &entities).await?;
        if holder.metadata.rule().is_some() {
            Ok(())
        } else {
            renumber(self.db(), holder.key, first).await
        }
    }

    /// They and all that is in them are about to be counted anew.
    async fn lock_members(&mut self, members: &[Arc<Entity>]) -> Result<()> {
        self.lock_entities(Vec::from_iter(members.iter().map(Arc::as_ref))).await?;
        self.lock_contents(&container_keys(members)).await
    }

    /// Gives members that stay other places or details.
    pub(super) async fn rewrite_rows(
        &mut self,
        holder: &Entity,
        mut rows: Vec<member::Model>,
    ) -> Result<()> {
        let version = self.list_version(holder, true).await?;
        self.move_to_history(&rows, version).await?;
        rows.iter_mut().for_each(|row| row.since = version);
        self.db().insert(rows).await
    }

    pub(super) async fn move_row(
        &mut self,
        holder: &Entity,
        row: member::Model,
        index: usize,
    ) -> Result<()> {
        let since = self.list_version(holder, true).await?;
        self.move_to_history(std::slice::from_ref(&row), since).await?;
        renumber(self.db(), holder.key, row.rank).await?;
        let (rank, position) =
            make_room(self.db(), holder, Some(index), 1).await?.pop().unwrap_or_default();
        self.db().insert(vec![member::Model { rank, position, since, ..row }]).await?;
        renumber(self.db(), holder.key, rank).await
    }

    /// Moves members' rows to `former_member`, where they hold up to this version of their holder.
    async fn move_to_history(&self, rows: &[member::Model], version: i32) -> Result<()> {
        let leaving = member::Column::Key.among_keys(rows.iter().map(|row| row.key));
        let keep = sql!(
            "INSERT INTO former_member ({}, until) SELECT {}, {} FROM member WHERE {}",
            Sql::text(MEMBER_COLUMNS),
            Sql::text(MEMBER_COLUMNS),
            i64::from(version),
            leaving.clone().and(member::Column::Since.lt(version))
        );
        self.db().execute(keep).await?;
        member::Entity::delete_many().filter(leaving).exec(&self.db()).await?;
        Ok(())
    }

    /// A tombstone keeps its row, since an import may bring it back, and gives up its index. The
    /// lists are numbered anew at the commit, once.
    pub(super) async fn update_lists_of_tombstones(&mut self, entities: Vec<Key>) -> Result<()> {
        if !entities.is_empty() {
            self.drop_revived_that_do_not_fit(&entities).await?;
            let holders = member::Entity::find()
                .filter(member::Column::EntityKey.among_keys(entities))
                .filter(is_numbered(member::Entity).and(member::Column::PinnedVersion.is_null()))
                .only(member::Column::HolderKey)
                .distinct();
            let holders: Vec<Key> = self.db().tuples(holders).await?;
            self.lock_keys(&holders).await?;
            self.lists.to_renumber.extend(holders);
        }
        Ok(())
    }

    async fn any_is_public(&self, entities: &[Arc<Entity>]) -> Result<bool> {
        let public = self.public_viewer().await?;
        Ok(entities.iter().any(|entity| public.sees(entity)))
    }

    /// A draft joins its owner's list without giving the owner a new version. The owner gets that
    /// when the draft is published.
    pub async fn version_lists_of_published(&mut self, published: &[Arc<Entity>]) -> Result<()> {
        let public = self.public_viewer().await?;
        let appearing =
            published.iter().filter(|entity| public.sees(entity)).map(|entity| entity.key);
        let places = self
            .db()
            .join_in_order(member::Entity::find(), member::Relation::Holder.def())
            .filter(member::Column::EntityKey.among_keys(appearing))
            .filter(member::Column::HolderKind.ne_const(Kind::Collection))
            .filter(entity::Column::Lifecycle.eq_const(Lifecycle::Active))
            .only(member::Column::Key)
            .column(member::Column::HolderKey);
        for (place, holder) in self.db().tuples::<(Key, Key)>(places).await? {
            let holder = find::by_key(self.db(), holder).await?;
            let version = self.list_version(&holder, true).await?;
            member::Entity::update_many()
                .col_expr(member::Column::Since, Expr::val(version))
                .filter(member::Column::Key.eq(place))
                .exec(&self.db())
                .await?;
        }
        Ok(())
    }

    /// Connects new entities to the lists that an earlier import has named them in.
    pub(super) async fn link_waiting_members(&mut self, created: &[Arc<Entity>]) -> Result<()> {
        if created.is_empty() {
            return Ok(());
        }
        let rows = member::Entity::find()
            .filter(member::Column::Id.among_strings(created.iter().map(|entity| &entity.id)))
            .filter(member::Column::EntityKey.unindexed_number().is_null())
            .all(&self.db())
            .await?;
        let holders =
            find::by_keys(self.db(), rows.iter().map(|row| row.holder_key).collect::<HashSet<_>>())
                .await?;
        let mut changeable = HashSet::new();
        for holder in holders.values() {
            match self.authorize(holder).await {
                Err(Error::Forbidden(_)) => {}
                allowed => _ = changeable.insert(allowed.map(|()| holder.key)?),
            }
        }
        let created: HashMap<_, _> = created.iter().map(|entity| (&entity.id, entity)).collect();
        let takes = |row: &&member::Model| {
            let (Some(holder), Some(entity)) = (holders.get(&row.holder_key), created.get(&row.id))
            else {
                return false;
            };
            let Some(collection) = holder.metadata.collection() else {
                return row.kind == Some(entity.kind());
            };
            // Nobody can hide an outside object, or change another's list or what is frozen, by taking an id.
            let is_outside = row.kind.is_none();
            (self.is_new(holder) || !holder.is_frozen())
                && (!is_outside
                    || (entity.lifecycle != Lifecycle::Draft
                        && !entity.metadata.is_private()
                        && changeable.contains(&holder.key)))
                && (entity.kind() != Kind::Collection
                    || collection.capabilities.allows_sub_collections)
        };
        let (linked, lists): (Vec<Key>, BTreeSet<Key>) =
            rows.iter().filter(takes).map(|row| (row.key, row.holder_key)).unzip();
        if !linked.is_empty() {
            let lists =
                Vec::from_iter(lists.iter().filter_map(|key| holders.get(key).map(Arc::as_ref)));
            self.lock_entities(lists).await?;
            let link = sql!(
                "UPDATE member SET entity_key = e.key, kind = e.kind FROM entity e WHERE member.key {} AND e.id = member.id",
                Sql::among_keys(linked)
            );
            self.db().execute(link).await?;
        }
        Ok(())
    }

    /// An entity that stops being a tombstone leaves the collections whose capabilities no longer
    /// allow it.
    async fn drop_revived_that_do_not_fit(&mut self, entities: &[Key]) -> Result<()> {
        let rows = self
            .db()
            .join_in_order(member::Entity::find(), member::Relation::Entity.def())
            .filter(member::Column::EntityKey.among_keys(entities.iter().copied()))
            .filter(entity::Column::Lifecycle.ne_const(Lifecycle::Tombstone))
            .filter(member::Column::HolderKind.eq_const(Kind::Collection))
            .filter(is_numbered(member::Entity).and(member::Column::PinnedVersion.is_null()))
            .order_by_desc(member::Column::Rank)
            .all(&self.db())
            .await?;
        let keys = rows.iter().flat_map(|row| row.entity_key.into_iter().chain([row.holder_key]));
        let (known, mut numbered) =
            (find::by_keys(self.db(), keys.collect::<HashSet<_>>()).await?, HashSet::new());
        for row in rows {
            let (Some(holder), Some(entity)) =
                (known.get(&row.holder_key), row.entity_key.and_then(|key| known.get(&key)))
            else {
                continue;
            };
            let mut fits =
                check_fit(holder, &mut ResolvedMember::of(entity.clone(), row.details())).is_ok();
            if let Some(most) = holder.capabilities().max_length {
                if numbered.insert(holder.key) {
                    renumber(self.db(), holder.key, i64::MIN).await?;
                }
                fits &= list_length(self.db(), holder).await? <= most;
            }
            if !fits {
                self.delete_rows(holder, vec![row]).await?;
            }
        }
        Ok(())
    }
}
