//! The rows of a list: their ranks, their indexes, their history and their part in roll-ups.
//! Whether a change is allowed has been decided before.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{Kind, Lifecycle, tables::member};

use super::{Joining, Write};
use crate::catalog::{
    Caller, Entity, Error, Key, Result,
    identifiers::check_id,
    read::MEMBER_COLUMNS,
    store::{Db, Sql, sql},
    viewer::Viewer,
};

/// The position of what a rule has selected. An index would tell of hidden records that match.
pub const UNORDERED: i64 = -1;

/// 1 if the member `m` with the entity `e` takes up an index, else 0.
const COUNTS: &str =
    "CASE WHEN e.lifecycle = 'tombstone' AND m.pinned_version IS NULL THEN 0 ELSE 1 END";

/// Between the ranks of neighbours. Cursors hold ranks, so these stay when a member is put between.
const RANK_GAP: i64 = 1 << 24;

/// A rank and a position.
pub(super) type Place = (i64, i64);

pub(super) fn container_keys(entities: &[Arc<Entity>]) -> Vec<Key> {
    entities.iter().filter(|entity| entity.kind().is_container()).map(|entity| entity.key).collect()
}

/// Selects the `key` and the due `place` of a list's members from a rank on, the first being at `start`.
pub fn numbering(holder: Key, from: i64, start: i64) -> Sql {
    sql!(
        "SELECT m.key, {} + SUM({}) OVER (ORDER BY m.rank) - {} AS place
         FROM member m LEFT JOIN entity e ON e.key = m.entity_key WHERE m.holder_key = {} AND m.rank >= {}",
        start,
        Sql::text(COUNTS),
        Sql::text(COUNTS),
        holder,
        from
    )
}

impl Write {
    /// The condition is about the member `m` and its entity `e`.
    pub(super) async fn members_where(
        &self,
        holder: &Entity,
        condition: Sql,
    ) -> Result<Vec<member::Model>> {
        let query = sql!(
            "SELECT m.* FROM member m LEFT JOIN entity e ON e.key = m.entity_key WHERE m.holder_key = {} AND {}",
            holder.key,
            condition
        );
        self.db().models(query).await
    }

    pub(super) async fn put_rows(
        &mut self,
        holder: &Entity,
        joining: Vec<(Place, Joining)>,
    ) -> Result<()> {
        if joining.is_empty() {
            return Ok(());
        }
        let entities: Vec<_> =
            joining.iter().filter_map(|(_, member)| member.entity.clone()).collect();
        let is_making =
            joining.len() == entities.len() && entities.iter().all(|entity| self.is_new(entity));
        // What is hidden gives no version where that would tell the public of it: to a project in
        // which it is made, and to a collection whose rule it meets.
        let may_be_quiet =
            holder.metadata.rule().is_some() || (holder.kind() != Kind::Collection && is_making);
        let shows = !may_be_quiet || self.any_is_public(&entities).await?;
        let since = self.list_version(holder, shows).await?;
        let is_frozen = holder.is_frozen();
        let mut rows = Vec::with_capacity(joining.len());
        for ((rank, position), Joining { id, kind, details, entity }) in joining {
            check_id(&id).map_err(|error| error.at(holder))?;
            let row = member::Model {
                key: self.new_key(),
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
            self.unsettled.insert(holder.key);
        }
        let (db, containers) = (Db::Transaction(&self.transaction), container_keys(&entities));
        self.ledger.take_out(db, &entities, &containers).await?;
        db.insert(rows).await?;
        self.ledger.put_in(db, &entities, &containers).await?;
        self.touch_members(holder, &entities).await
    }

    pub(super) async fn take_rows(
        &mut self,
        holder: &Entity,
        leaving: Vec<member::Model>,
    ) -> Result<()> {
        let Some(first) = leaving.iter().map(|row| row.rank).min() else { return Ok(()) };
        let keys: Vec<_> = leaving.iter().filter_map(|row| row.entity_key).collect();
        let entities: Vec<_> = self.db().by_keys(keys).await?.into_values().collect();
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
        self.ledger.take_out(db, &entities, &containers).await?;
        self.retire(&leaving, version).await?;
        self.ledger.put_in(db, &entities, &containers).await?;
        if holder.metadata.rule().is_some() {
            Ok(())
        } else {
            self.close_gaps(holder.key, first).await
        }
    }

    /// Gives members that stay other places or details.
    pub(super) async fn rewrite_rows(
        &mut self,
        holder: &Entity,
        mut rows: Vec<member::Model>,
    ) -> Result<()> {
        let version = self.list_version(holder, true).await?;
        self.retire(&rows, version).await?;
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
        self.retire(std::slice::from_ref(&row), since).await?;
        self.close_gaps(holder.key, row.rank).await?;
        let (rank, position) =
            self.make_room(holder, Some(index), 1).await?.pop().unwrap_or_default();
        self.db().insert(vec![member::Model { rank, position, since, ..row }]).await?;
        self.close_gaps(holder.key, rank).await
    }

    /// Ends the places of some members with a version of their holder, and keeps them for history.
    async fn retire(&self, rows: &[member::Model], version: i32) -> Result<()> {
        let (keys, version) = (Sql::among_keys(rows.iter().map(|row| row.key)), i64::from(version));
        let keep = sql!(
            "INSERT INTO former_member ({}, until) SELECT {}, {} FROM member WHERE key {} AND since < {}",
            Sql::text(MEMBER_COLUMNS),
            Sql::text(MEMBER_COLUMNS),
            version,
            keys.clone(),
            version
        );
        self.db().execute(keep).await?;
        self.db().execute(sql!("DELETE FROM member WHERE key {}", keys)).await.map(drop)
    }

    /// The last rank before another, and the position that follows it.
    async fn last_before(&self, holder: Key, before: i64) -> Result<(Option<i64>, i64)> {
        let last = sql!(
            "SELECT m.rank, m.position + {} FROM member m LEFT JOIN entity e ON e.key = m.entity_key
             WHERE m.holder_key = {} AND m.rank < {} ORDER BY m.rank DESC LIMIT 1",
            Sql::text(COUNTS),
            holder,
            before
        );
        Ok(self.db().tuples(last).await?.pop().unwrap_or((None, 0)))
    }

    /// With the members that the caller may not see, and without tombstones.
    pub(super) async fn length(&self, holder: &Entity) -> Result<i64> {
        Ok(self.last_before(holder.key, i64::MAX).await?.1)
    }

    /// Returns the places for `count` new members.
    pub(super) async fn make_room(
        &self,
        holder: &Entity,
        index: Option<usize>,
        count: usize,
    ) -> Result<Vec<Place>> {
        let (db, (last, length)) = (self.db(), self.last_before(holder.key, i64::MAX).await?);
        let (index, count) =
            (index.map_or(length, |index| index.try_into().unwrap_or(i64::MAX)), count as i64);
        let places = |after: i64, step: i64| {
            (0..count).map(|n| (after + (n + 1) * step, index + n)).collect()
        };
        if index == length {
            return Ok(places(last.unwrap_or(0), RANK_GAP));
        }
        let displaced = sql!(
            "SELECT rank FROM member WHERE holder_key = {} AND position >= 0 AND position = {} ORDER BY rank LIMIT 1",
            holder.key,
            index
        );
        let Some(rank) = db.tuples::<i64>(displaced).await?.pop() else {
            return Err(Error::BadInput(format!(
                "{holder} has no index {index}: give one from 0 to {length}"
            )));
        };
        let room = (count + 1) * RANK_GAP;
        let after = self.last_before(holder.key, rank).await?.0.unwrap_or(rank - room);
        let shift = if rank - after > count { 0 } else { room };
        let later = sql!("WHERE holder_key = {} AND rank >= {}", holder.key, rank);
        db.execute(sql!(
            "UPDATE member SET rank = rank + {}, position = position + {} {}",
            shift,
            count,
            later.clone()
        ))
        .await?;
        if shift > 0 {
            // Former members move along, so that each earlier version keeps its order.
            db.execute(sql!("UPDATE former_member SET rank = rank + {} {}", shift, later)).await?;
        }
        Ok(places(after, (rank + shift - after) / (count + 1)))
    }

    /// Numbers a list anew from a rank on.
    pub(super) async fn close_gaps(&self, holder: Key, from: i64) -> Result<()> {
        let renumber = sql!(
            "UPDATE member SET position = n.place FROM ({}) n
             WHERE member.key = n.key AND member.position <> n.place AND member.position >= 0",
            numbering(holder, from, self.last_before(holder, from).await?.1)
        );
        self.db().execute(renumber).await.map(drop)
    }

    /// A tombstone keeps its row, since an import may bring it back, and gives up its index. The
    /// lists are numbered anew at the commit, once.
    pub(super) async fn unsettle_lists_of(&mut self, entities: Vec<Key>) -> Result<()> {
        if !entities.is_empty() {
            let holders = sql!(
                "SELECT DISTINCT holder_key FROM member WHERE entity_key {} AND position >= 0 AND pinned_version IS NULL",
                Sql::among_keys(entities)
            );
            let holders: Vec<Key> = self.db().tuples(holders).await?;
            self.unsettled.extend(holders);
        }
        Ok(())
    }

    pub(super) async fn public(&self) -> Result<Viewer> {
        Viewer::load(self.db(), &Caller::anonymous(), &self.catalog).await
    }

    async fn any_is_public(&self, entities: &[Arc<Entity>]) -> Result<bool> {
        let public = self.public().await?;
        Ok(entities.iter().any(|entity| public.sees(entity)))
    }

    /// What was listed quietly as a draft joins its lists in a version of their own when it appears.
    pub(super) async fn announce(&mut self, published: &[Arc<Entity>]) -> Result<()> {
        let public = self.public().await?;
        let appearing =
            published.iter().filter(|entity| public.sees(entity)).map(|entity| entity.key);
        let places = sql!(
            "SELECT key, holder_key FROM member WHERE entity_key {} AND holder_kind <> 'collection'
               AND EXISTS (SELECT 1 FROM entity h WHERE h.key = holder_key AND h.lifecycle = 'active')",
            Sql::among_keys(appearing)
        );
        for (place, holder) in self.db().tuples::<(Key, Key)>(places).await? {
            let holder = self.db().by_key(holder).await?;
            let version = i64::from(self.list_version(&holder, true).await?);
            self.db()
                .execute(sql!("UPDATE member SET since = {} WHERE key = {}", version, place))
                .await?;
        }
        Ok(())
    }

    /// Connects new entities to the lists that named them before they arrived.
    pub(super) async fn link_arrivals(&self, arrivals: &[Arc<Entity>]) -> Result<()> {
        if arrivals.is_empty() {
            return Ok(());
        }
        let ids = Sql::among_strings(arrivals.iter().map(|entity| &entity.id));
        let rows: Vec<member::Model> = self
            .db()
            .models(sql!("SELECT * FROM member WHERE id {} AND entity_key + 0 IS NULL", ids))
            .await?;
        let holders = self
            .db()
            .by_keys(rows.iter().map(|row| row.holder_key).collect::<HashSet<_>>())
            .await?;
        let mut in_charge = HashSet::new();
        for holder in holders.values() {
            match self.authorize(holder).await {
                Err(Error::Forbidden(_)) => {}
                allowed => _ = in_charge.insert(allowed.map(|()| holder.key)?),
            }
        }
        let arrivals: HashMap<_, _> = arrivals.iter().map(|entity| (&entity.id, entity)).collect();
        let takes = |row: &&member::Model| {
            let (Some(holder), Some(entity)) =
                (holders.get(&row.holder_key), arrivals.get(&row.id))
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
                        && in_charge.contains(&holder.key)))
                && (entity.kind() != Kind::Collection
                    || collection.capabilities.allows_sub_collections)
        };
        let linked: Vec<Key> = rows.iter().filter(takes).map(|row| row.key).collect();
        if !linked.is_empty() {
            let link = sql!(
                "UPDATE member SET entity_key = e.key, kind = e.kind FROM entity e WHERE member.key {} AND e.id = member.id",
                Sql::among_keys(linked)
            );
            self.db().execute(link).await?;
        }
        Ok(())
    }
}
