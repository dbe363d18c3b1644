//! Changes the lists of collections, projects and umbrella projects, within their capabilities.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use fonds_entity::{
    Kind,
    tables::{entity, member},
    values::MemberDetails,
};
use sea_orm::{
    ColumnTrait,
    sea_query::{Expr, ExprTrait},
};

use super::{
    attempts::Repeatable,
    capabilities::{check_fit, check_placing, check_room},
    member_rows::container_keys,
    nesting::{check_nesting, check_unlisted},
    policy::Intent,
    positions::{make_room, members_where, renumber},
    transaction::Write,
};
use crate::catalog::{
    Error, Result, Subject,
    model::{Entity, find},
    read::is_numbered,
    store::Compare,
};

#[derive(Clone, Debug, Default)]
pub struct NewMember {
    pub id: String,
    pub details: MemberDetails,
    /// Without one it goes to the end.
    pub index: Option<usize>,
}

type DetailsPatch = Repeatable<MemberDetails, ()>;

#[derive(Clone)]
pub enum MemberEdit {
    Add(Vec<NewMember>),
    Remove(Vec<String>),
    Update(String, DetailsPatch),
    /// Puts it in place of the member at that index.
    Replace(usize, Box<NewMember>),
    Move(String, usize),
    /// These members take this order, within the places that they hold.
    Reorder(Vec<String>),
    /// These become the members of one kind.
    Set(Kind, Vec<String>),
    /// These become the members of all kinds. Those that have not arrived stay.
    Restore(Vec<NewMember>),
}

/// A member that is about to be added to a list: an entity, one that an import has named before its
/// arrival, or an outside object, which has no kind.
#[derive(Clone)]
pub struct ResolvedMember {
    pub id: String,
    pub kind: Option<Kind>,
    pub details: MemberDetails,
    pub entity: Option<Arc<Entity>>,
}

impl ResolvedMember {
    pub fn of(entity: Arc<Entity>, details: MemberDetails) -> Self {
        Self { id: entity.id.clone(), kind: Some(entity.kind()), details, entity: Some(entity) }
    }
}

impl Write {
    /// An entity that joins a list now, with no details but that date.
    pub fn joining(&self, entity: Arc<Entity>) -> ResolvedMember {
        ResolvedMember::of(
            entity,
            MemberDetails { date_added: Some(self.now), ..Default::default() },
        )
    }

    pub async fn edit_members(&mut self, holder: &Entity, edit: MemberEdit) -> Result<()> {
        if !matches!(edit, MemberEdit::Restore(_)) {
            self.check_membership_is_mutable(holder)?;
        }
        match edit {
            MemberEdit::Add(members) => self.add_members(holder, members).await,
            MemberEdit::Remove(ids) => {
                let leaving = self.visible_members(holder, &ids).await?;
                self.remove_members(holder, leaving).await
            }
            MemberEdit::Update(id, patch) => self.update_member(holder, id, patch).await,
            MemberEdit::Replace(index, member) => self.replace_member(holder, index, *member).await,
            MemberEdit::Move(id, index) => {
                holder.check_is_ordered()?;
                match self.visible_members(holder, &[id]).await?.pop() {
                    Some(row) if usize::try_from(row.position) != Ok(index) => {
                        self.move_row(holder, row, index).await
                    }
                    _ => Ok(()),
                }
            }
            MemberEdit::Reorder(ids) => {
                holder.check_is_ordered()?;
                let members = self.visible_members(holder, &ids).await?;
                self.reorder_members(holder, members).await
            }
            MemberEdit::Restore(members) => {
                let joining = self.resolve_members(holder, members, None).await?;
                let replaced =
                    member::Column::Kind.is_null().or(self.viewer.condition(entity::Entity));
                self.set_members(holder, joining, replaced).await
            }
            MemberEdit::Set(kind, ids) => {
                let members =
                    ids.into_iter().map(|id| NewMember { id, ..NewMember::default() }).collect();
                let joining = self.resolve_members(holder, members, Some(kind)).await?;
                let replaced = member::Column::Kind
                    .eq_const(kind)
                    .and(without_entity_or(self.viewer.condition(entity::Entity)));
                self.set_members(holder, joining, replaced).await
            }
        }
    }

    /// Those without an index are appended first, and then the others go in from the lowest index up.
    async fn add_members(&mut self, holder: &Entity, mut members: Vec<NewMember>) -> Result<()> {
        if !holder.capabilities().appends_to_end {
            members.sort_by_key(|member| member.index);
        }
        let indexes: Vec<_> = members.iter().map(|member| member.index).collect();
        let joining = self.resolve_members(holder, members, None).await?;
        check_unlisted(self.view(), holder, &joining).await?;
        check_room(self.db(), holder, indexes.len()).await?;
        let mut joining = joining.into_iter();
        for run in indexes.chunk_by(|a, b| a.map(|index| index.saturating_add(1)) == *b) {
            let (index, run) = (
                run.first().copied().flatten(),
                joining.by_ref().take(run.len()).collect::<Vec<_>>(),
            );
            if let (Some(index), Some(first)) = (index, run.first()) {
                check_placing(self.db(), holder, &first.id, index).await?;
            }
            self.insert_members(holder, run, index).await?;
        }
        Ok(())
    }

    async fn update_member(
        &mut self,
        holder: &Entity,
        id: String,
        patch: DetailsPatch,
    ) -> Result<()> {
        let Some(row) = self.visible_members(holder, &[id]).await?.pop() else { return Ok(()) };
        let (entity, mut details) =
            (find::by_keys(self.db(), row.entity_key).await?.into_values().next(), row.details());
        patch(&mut details);
        let mut member = ResolvedMember { id: row.id.clone(), kind: row.kind, details, entity };
        check_fit(holder, &mut member)?;
        if member.details == row.details() {
            return Ok(());
        }
        if member.kind.is_none() && member.details.location.is_none() && row.location.is_some() {
            return Err(Error::Forbidden(format!(
                "`{}` is an outside object, and must keep a `location`",
                row.id
            )));
        }
        if member.details.date_updated == row.date_updated {
            member.details.date_updated = Some(self.now);
        }
        self.rewrite_rows(holder, vec![row.with_details(member.details)]).await
    }

    async fn replace_member(
        &mut self,
        holder: &Entity,
        index: usize,
        member: NewMember,
    ) -> Result<()> {
        holder.check_is_ordered()?;
        let at_index = is_numbered(member::Entity)
            .and(member::Column::Position.eq(index.try_into().unwrap_or(i64::MAX)))
            .and(without_entity_or(self.viewer.condition(entity::Entity)));
        let leaving = members_where(self.db(), holder, at_index).await?;
        if leaving.is_empty() {
            return Err(Error::BadInput(format!(
                "{holder} has no member at the index {index}: check the index"
            ))
            .about(Subject::Index));
        }
        let joining = self.resolve_members(holder, vec![member], None).await?;
        self.remove_members(holder, leaving).await?;
        self.insert_members(holder, joining, Some(index)).await
    }

    /// What the caller cannot see is an outside object to it, as is what is absent.
    async fn resolve_members(
        &self,
        holder: &Entity,
        members: Vec<NewMember>,
        kind: Option<Kind>,
    ) -> Result<Vec<ResolvedMember>> {
        let ids: Vec<_> = members.iter().map(|member| member.id.as_str()).collect();
        check_distinct(&ids)?;
        let found = self.view().by_ids(&ids).await?;
        let resolve = |NewMember { id, mut details, .. }| {
            details.date_added.get_or_insert(self.now);
            let entity =
                found.get(&id).filter(|entity| kind.is_none_or(|kind| entity.kind() == kind));
            let refusal = match (entity, kind) {
                (Some(entity), _) => match entity.check_referable() {
                    Ok(()) => return Ok(ResolvedMember::of(entity.clone(), details)),
                    Err(refusal) => refusal,
                },
                (None, Some(kind)) => Error::not_found(kind, &id),
                (None, None) if details.location.is_some() => {
                    return Ok(ResolvedMember { id, kind, details, entity: None });
                }
                (None, None) => Error::NotFound(format!(
                    "there is no entity `{id}`: check the id, or give the `location` of an outside object"
                )),
            };
            Err(refusal.about(Subject::Id(id)))
        };
        let joining = Error::collect(members.into_iter().map(resolve))?;
        for entity in joining.iter().filter_map(|member| member.entity.as_ref()) {
            if holder.kind() == Kind::UmbrellaProject && entity.kind() == Kind::Project {
                self.authorize(entity).await?;
            }
        }
        Ok(joining)
    }

    /// In the order of `ids`.
    async fn visible_members(&self, holder: &Entity, ids: &[String]) -> Result<Vec<member::Model>> {
        check_distinct(ids)?;
        let visible = member::Column::Id
            .among_strings(ids)
            .and(without_entity_or(self.viewer.readable(entity::Entity)));
        let rows = members_where(self.db(), holder, visible).await?;
        let mut found: HashMap<_, _> = rows.into_iter().map(|row| (row.id.clone(), row)).collect();
        let row = |id: &String| {
            found.remove(id).ok_or_else(|| holder.no_such_member(id).about(Subject::id(id)))
        };
        Error::collect(ids.iter().map(row))
    }

    /// Puts `wanted` in place of the members that meet a condition. The others stay.
    pub async fn set_members(
        &mut self,
        holder: &Entity,
        wanted: Vec<ResolvedMember>,
        replaced: Expr,
    ) -> Result<()> {
        let ids: Vec<String> = wanted.iter().map(|member| member.id.clone()).collect();
        let staying = self.retain_members(holder, &wanted, replaced).await?;
        let joining = wanted.into_iter().filter(|member| !staying.contains(&member.id)).collect();
        self.insert_members(holder, joining, None).await?;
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
        wanted: &[ResolvedMember],
        replaced: Expr,
    ) -> Result<HashSet<String>> {
        let mut details = HashMap::new();
        for mut member in wanted.iter().cloned() {
            check_fit(holder, &mut member)?;
            details.insert(member.id, member.details.undated());
        }
        let present = replaced.or(member::Column::Id.among_strings(details.keys()));
        let present = members_where(self.db(), holder, present).await?.into_iter();
        let (staying, leaving): (Vec<_>, Vec<_>) =
            present.partition(|row| details.get(&row.id) == Some(&row.details().undated()));
        self.remove_members(holder, leaving).await?;
        Ok(staying.into_iter().map(|row| row.id).collect())
    }

    pub async fn insert_members(
        &mut self,
        holder: &Entity,
        mut joining: Vec<ResolvedMember>,
        index: Option<usize>,
    ) -> Result<()> {
        if joining.is_empty() {
            return Ok(());
        }
        self.check_membership_is_mutable(holder)?;
        check_unlisted(self.view(), holder, &joining).await?;
        Error::collect(joining.iter_mut().map(|member| check_fit(holder, member)))?;
        let entities: Vec<_> = joining.iter().filter_map(|member| member.entity.clone()).collect();
        for entity in &entities {
            self.check_intent(entity, Intent::AddToList)?;
        }
        let tombstones = entities.iter().filter(|entity| entity.tombstone.is_some()).count();
        check_room(self.db(), holder, joining.len() - tombstones).await?;
        check_nesting(self.view(), holder, &entities, &container_keys(&entities)).await?;
        let places = make_room(self.db(), holder, index, joining.len()).await?;
        self.insert_rows(holder, places.into_iter().zip(joining).collect()).await
    }

    pub async fn remove_members(
        &mut self,
        holder: &Entity,
        leaving: Vec<member::Model>,
    ) -> Result<()> {
        if !leaving.is_empty() {
            self.check_membership_is_mutable(holder)?;
        }
        self.delete_rows(holder, leaving).await
    }

    async fn reorder_members(
        &mut self,
        holder: &Entity,
        members: Vec<member::Model>,
    ) -> Result<()> {
        let mut ranks: Vec<_> = members.iter().map(|row| row.rank).collect();
        ranks.sort_unstable();
        let placed = members.into_iter().zip(ranks).filter(|(row, rank)| row.rank != *rank);
        let moved: Vec<_> = placed.map(|(row, rank)| member::Model { rank, ..row }).collect();
        let Some(first) = moved.first().map(|row| row.rank) else { return Ok(()) };
        self.check_membership_is_mutable(holder)?;
        self.rewrite_rows(holder, moved).await?;
        renumber(self.db(), holder.key, first).await
    }

    /// The write that makes a collection static can still give it its members.
    pub(super) fn check_membership_is_mutable(&self, holder: &Entity) -> Result<()> {
        let reason = match holder.metadata.collection() {
            Some(collection) if collection.rule.is_some() => {
                "its rule selects them, so `membershipIsMutable` is false"
            }
            Some(collection)
                if !collection.capabilities.membership_is_mutable
                    && !self.lists.mutable.contains(&holder.key) =>
            {
                "`membershipIsMutable` is false"
            }
            _ => return Ok(()),
        };
        Err(Error::Forbidden(format!("the members of {holder} cannot be changed: {reason}")))
    }
}

/// A condition on a member's entity, which outside objects and awaited members pass.
fn without_entity_or(condition: Expr) -> Expr {
    member::Column::EntityKey.is_null().or(condition)
}

fn check_distinct(ids: &[impl AsRef<str>]) -> Result<()> {
    let mut seen = HashSet::new();
    match ids.iter().map(AsRef::as_ref).find(|id| !seen.insert(*id)) {
        Some(id) => {
            Err(Error::Conflict(format!("the member `{id}` is given twice: give each once"))
                .about(Subject::id(id)))
        }
        None => Ok(()),
    }
}
