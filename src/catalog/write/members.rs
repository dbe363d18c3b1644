//! Changes the lists of collections, projects and umbrella projects. Their indexes stay free of gaps.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{Kind, Lifecycle, tables::member};

use super::Write;
use crate::catalog::{
    Caller, Entity, Error, Key, Result,
    identifiers::check_id,
    store::{Db, Sql, sql},
    viewer::Viewer,
};

#[derive(Clone, Debug)]
pub struct NewMember {
    pub id: String,
    pub role: Option<String>,
}

#[derive(Clone, Debug)]
pub enum MemberEdit {
    /// At an index, or at the end.
    Add(Vec<NewMember>, Option<usize>),
    Remove(Vec<String>),
    Move(String, usize),
    /// These members take this order, within the places that they hold.
    Reorder(Vec<String>),
    /// These become the members of one kind.
    Set(Kind, Vec<String>),
    /// These become the members of all kinds. Those that have not arrived stay.
    Restore(Vec<NewMember>),
}

/// A member on its way into a list. An import may name one that has not arrived.
#[derive(Clone)]
pub struct Joining {
    pub id: String,
    pub kind: Kind,
    pub role: Option<String>,
    pub entity: Option<Arc<Entity>>,
}

impl Joining {
    pub fn of(entity: Arc<Entity>, role: Option<String>) -> Self {
        Self { id: entity.id.clone(), kind: entity.kind(), role, entity: Some(entity) }
    }
}

impl Write {
    pub(super) async fn edit_members(&mut self, holder: &Entity, edit: MemberEdit) -> Result<()> {
        match edit {
            MemberEdit::Add(members, index) => {
                let joining = self.find_joining(holder, members, None).await?;
                self.insert_members(holder, joining, index).await
            }
            MemberEdit::Remove(ids) => {
                let leaving = self.visible_members(holder, &ids).await?;
                self.remove_members(holder, leaving).await
            }
            MemberEdit::Move(id, index) => {
                let moving = self.visible_members(holder, &[id]).await?;
                self.move_member(holder, moving, index).await
            }
            MemberEdit::Reorder(ids) => {
                let members = self.visible_members(holder, &ids).await?;
                self.reorder_members(holder, members).await
            }
            MemberEdit::Restore(members) => {
                let joining = self.find_joining(holder, members, None).await?;
                self.set_members(holder, joining, self.viewer.condition("e")).await
            }
            MemberEdit::Set(kind, ids) => {
                let members = ids.into_iter().map(|id| NewMember { id, role: None }).collect();
                let joining = self.find_joining(holder, members, Some(kind)).await?;
                let replaced = sql!(
                    "m.kind = {} AND (m.entity_key IS NULL OR {})",
                    kind,
                    self.viewer.condition("e")
                );
                self.set_members(holder, joining, replaced).await
            }
        }
    }

    async fn find_joining(
        &self,
        holder: &Entity,
        members: Vec<NewMember>,
        kind: Option<Kind>,
    ) -> Result<Vec<Joining>> {
        let ids: Vec<_> = members.iter().map(|member| member.id.as_str()).collect();
        check_distinct(&ids)?;
        let found = self.view().by_ids(&ids).await?;
        let mut joining = Vec::new();
        for NewMember { id, role } in members {
            let entity =
                found.get(&id).filter(|entity| kind.is_none_or(|kind| entity.kind() == kind));
            let entity = entity.ok_or_else(|| {
                Error::not_found(kind.map_or("entity".to_owned(), |kind| kind.to_string()), &id)
            })?;
            entity.check_referable()?;
            if holder.kind() == Kind::UmbrellaProject && entity.kind() == Kind::Project {
                self.authorize(entity).await?;
            }
            joining.push(Joining::of(entity.clone(), role));
        }
        Ok(joining)
    }

    /// In the order of `ids`.
    async fn visible_members(&self, holder: &Entity, ids: &[String]) -> Result<Vec<member::Model>> {
        check_distinct(ids)?;
        let visible = sql!(
            "m.id {} AND (m.entity_key IS NULL OR {})",
            Sql::among_strings(ids),
            self.viewer.readable("e")
        );
        let mut found: HashMap<_, _> = self
            .members_where(holder, visible)
            .await?
            .into_iter()
            .map(|row| (row.id.clone(), row))
            .collect();
        let missing =
            |id| Error::NotFound(format!("`{id}` is not a member of {holder}: check the id"));
        ids.iter().map(|id| found.remove(id).ok_or_else(|| missing(id))).collect()
    }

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

    /// Puts `wanted` in place of the members that meet a condition. The others stay.
    pub async fn set_members(
        &mut self,
        holder: &Entity,
        wanted: Vec<Joining>,
        replaced: Sql,
    ) -> Result<()> {
        let ids: Vec<String> = wanted.iter().map(|member| member.id.clone()).collect();
        let staying = self.retain_members(holder, &wanted, replaced).await?;
        self.insert_members(
            holder,
            wanted.into_iter().filter(|member| !staying.contains(&member.id)).collect(),
            None,
        )
        .await?;
        if !staying.is_empty() {
            let members = self.visible_members(holder, &ids).await?;
            self.reorder_members(holder, members).await?;
        }
        Ok(())
    }

    /// The first half of [`Self::set_members`]. Returns the ids of the wanted ones that are there.
    pub async fn retain_members(
        &mut self,
        holder: &Entity,
        wanted: &[Joining],
        replaced: Sql,
    ) -> Result<HashSet<String>> {
        let roles: HashMap<_, _> = wanted.iter().map(|member| (&member.id, &member.role)).collect();
        let present = self
            .members_where(
                holder,
                sql!("(({}) OR m.id {})", replaced, Sql::among_strings(roles.keys())),
            )
            .await?;
        let (staying, leaving): (Vec<_>, Vec<_>) =
            present.into_iter().partition(|row| roles.get(&row.id) == Some(&&row.role));
        self.remove_members(holder, leaving).await?;
        Ok(staying.into_iter().map(|row| row.id).collect())
    }

    pub(super) async fn insert_members(
        &mut self,
        holder: &Entity,
        joining: Vec<Joining>,
        index: Option<usize>,
    ) -> Result<()> {
        if joining.is_empty() {
            return Ok(());
        }
        let entities: Vec<_> = joining.iter().filter_map(|member| member.entity.clone()).collect();
        let containers = container_keys(&entities);
        self.check_unlisted(holder, &joining).await?;
        self.check_nesting(holder, &entities, &containers).await?;
        let (rank, position) = self.make_room(holder, index, joining.len()).await?;
        let since = self
            .list_version(holder.key, !self.is_quiet(holder, &entities, joining.len()).await?)
            .await?;
        let mut rows = Vec::with_capacity(joining.len());
        for (Joining { id, kind, role, entity }, offset) in joining.into_iter().zip(0..) {
            check_id(&id).map_err(|error| error.at(holder))?;
            let (key, entity_key) = (self.new_key(), entity.map(|entity| entity.key));
            let (rank, position) = (rank + offset, position + offset);
            rows.push(member::Model {
                key,
                holder_key: holder.key,
                holder_kind: holder.kind(),
                id,
                entity_key,
                kind,
                rank,
                position,
                role,
                since,
            });
        }
        let db = Db::Transaction(&self.transaction);
        self.ledger.take_out(db, &entities, &containers).await?;
        db.insert(member::Entity, rows, None).await?;
        self.ledger.put_in(db, &entities, &containers).await
    }

    pub(super) async fn remove_members(
        &mut self,
        holder: &Entity,
        leaving: Vec<member::Model>,
    ) -> Result<()> {
        if leaving.is_empty() {
            return Ok(());
        }
        let keys: Vec<_> = leaving.iter().filter_map(|row| row.entity_key).collect();
        let entities: Vec<_> = self.db().by_keys(keys).await?.into_values().collect();
        let containers = container_keys(&entities);
        let version = self
            .list_version(
                holder.key,
                holder.kind() == Kind::Collection
                    || leaving.len() > entities.len()
                    || entities.iter().any(|entity| entity.lifecycle != Lifecycle::Draft),
            )
            .await?;

        let db = Db::Transaction(&self.transaction);
        self.ledger.take_out(db, &entities, &containers).await?;
        retire(db, &leaving, version).await?;
        close_gaps(db, holder.key).await?;
        self.ledger.put_in(db, &entities, &containers).await
    }

    async fn move_member(
        &mut self,
        holder: &Entity,
        mut moving: Vec<member::Model>,
        index: usize,
    ) -> Result<()> {
        if moving.iter().all(|row| row.position == index as i64) {
            return Ok(());
        }
        let version = self.list_version(holder.key, true).await?;
        retire(self.db(), &moving, version).await?;
        close_gaps(self.db(), holder.key).await?;
        let (rank, position) = self.make_room(holder, Some(index), 1).await?;
        moving
            .iter_mut()
            .for_each(|row| (row.rank, row.position, row.since) = (rank, position, version));
        self.db().insert(member::Entity, moving, None).await
    }

    async fn reorder_members(
        &mut self,
        holder: &Entity,
        members: Vec<member::Model>,
    ) -> Result<()> {
        let mut places: Vec<_> = members.iter().map(|row| (row.rank, row.position)).collect();
        places.sort_unstable();
        let placed = members.into_iter().zip(places).filter(|(row, (rank, _))| row.rank != *rank);
        let mut moved: Vec<_> =
            placed.map(|(row, (rank, position))| member::Model { rank, position, ..row }).collect();
        if moved.is_empty() {
            return Ok(());
        }
        let version = self.list_version(holder.key, true).await?;
        retire(self.db(), &moved, version).await?;
        moved.iter_mut().for_each(|row| row.since = version);
        self.db().insert(member::Entity, moved, None).await
    }

    /// Returns the rank and the position of the first of `count` new members.
    async fn make_room(
        &self,
        holder: &Entity,
        index: Option<usize>,
        count: usize,
    ) -> Result<(i64, i64)> {
        let db = self.db();
        let end = sql!(
            "SELECT rank + 1, position + 1 FROM member WHERE holder_key = {} ORDER BY rank DESC LIMIT 1",
            holder.key
        );
        let (end_rank, length) = db.tuples(end).await?.pop().unwrap_or((0, 0));
        let index = index.map_or(length, |index| index as i64);
        if index == length {
            return Ok((end_rank, length));
        }
        let displaced = sql!(
            "SELECT rank FROM member WHERE holder_key = {} AND position = {}",
            holder.key,
            index
        );
        let Some(rank) = db.tuples::<i64>(displaced).await?.pop() else {
            return Err(Error::BadInput(format!(
                "{holder} has no index {index}: give one from 0 to {length}"
            )));
        };
        let count = count as i64;
        db.execute(sql!("UPDATE member SET rank = rank + {}, position = position + {} WHERE holder_key = {} AND rank >= {}", count, count, holder.key, rank)).await?;
        // Former members move along, so that each earlier version keeps its order.
        db.execute(sql!(
            "UPDATE former_member SET rank = rank + {} WHERE holder_key = {} AND rank >= {}",
            count,
            holder.key,
            rank
        ))
        .await?;
        Ok((rank, index))
    }

    /// Making something hidden gives its project no version, which would tell the public of it.
    async fn is_quiet(
        &self,
        holder: &Entity,
        entities: &[Arc<Entity>],
        count: usize,
    ) -> Result<bool> {
        let is_making =
            count == entities.len() && entities.iter().all(|entity| self.is_new(entity));
        if holder.kind() == Kind::Collection || !is_making {
            return Ok(false);
        }
        let public = Viewer::load(self.db(), &Caller::anonymous(), &self.catalog).await?;
        Ok(!entities.iter().any(|entity| public.sees(entity)))
    }

    /// What was listed quietly as a draft joins its lists in a version of their own when it appears.
    pub(super) async fn announce(&mut self, published: &[Arc<Entity>]) -> Result<()> {
        let public = Viewer::load(self.db(), &Caller::anonymous(), &self.catalog).await?;
        let appearing = Sql::among_keys(
            published.iter().filter(|entity| public.sees(entity)).map(|entity| entity.key),
        );
        let places = sql!("SELECT key, holder_key FROM member WHERE entity_key {} AND holder_kind <> 'collection'
               AND EXISTS (SELECT 1 FROM entity h WHERE h.key = holder_key AND h.lifecycle = 'active')", appearing);
        for (place, holder) in self.db().tuples::<(Key, Key)>(places).await? {
            let version = self.list_version(holder, true).await?;
            self.db()
                .execute(sql!(
                    "UPDATE member SET since = {} WHERE key = {}",
                    i64::from(version),
                    place
                ))
                .await?;
        }
        Ok(())
    }
}

fn container_keys(entities: &[Arc<Entity>]) -> Vec<Key> {
    entities.iter().filter(|entity| entity.kind().is_container()).map(|entity| entity.key).collect()
}

fn check_distinct(ids: &[impl AsRef<str>]) -> Result<()> {
    let mut seen = HashSet::new();
    match ids.iter().map(AsRef::as_ref).find(|id| !seen.insert(*id)) {
        Some(id) => {
            Err(Error::Conflict(format!("the member `{id}` is given twice: give each once")))
        }
        None => Ok(()),
    }
}

/// Ends the places of some members with a version of their holder, and keeps them for history.
async fn retire(db: Db<'_>, rows: &[member::Model], version: i32) -> Result<()> {
    let (keys, version) = (Sql::among_keys(rows.iter().map(|row| row.key)), i64::from(version));
    let columns = sql!("key, holder_key, id, entity_key, kind, rank, role, since");
    let keep = sql!(
        "INSERT INTO former_member ({}, until) SELECT {}, {} FROM member WHERE key {} AND since < {}",
        columns.clone(),
        columns,
        version,
        keys.clone(),
        version
    );
    db.execute(keep).await?;
    db.execute(sql!("DELETE FROM member WHERE key {}", keys)).await.map(drop)
}

async fn close_gaps(db: Db<'_>, holder: Key) -> Result<()> {
    let renumber = sql!(
        "UPDATE member SET position = n.place
         FROM (SELECT key, ROW_NUMBER() OVER (ORDER BY rank) - 1 AS place FROM member WHERE holder_key = {}) n
         WHERE member.key = n.key AND member.position <> n.place",
        holder
    );
    db.execute(renumber).await.map(drop)
}
